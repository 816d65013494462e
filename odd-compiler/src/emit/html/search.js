// Search as you type. names.js holds [name, address, description] for each spec and attribute in NAMES,
// and [heading, address, text] for each section of the chapters in SECTIONS.
"use strict";
(() => {
  const MAX_RESULTS = 30;
  const CONTEXT = 20;
  const input = document.getElementById("search");
  const results = document.getElementById("results");
  const fold = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f<>/]/g, "").toLowerCase();
  const entry = (isSection) => ([name, address, about]) => ({ name, address, about, isSection, key: fold(name), text: fold(about) });
  // Made at the first search, so that long chapters do not slow every page down.
  let entries;

  // Lower is better: the name itself, its start, any part of it, then the whole phrase in the text, then its words.
  function rank({ key, text }, query) {
    const bare = query.startsWith("@") ? key : key.replace(/^@/, "");
    const place = [bare === query, bare.startsWith(query), key.includes(query)].indexOf(true);
    if (place >= 0) return 2 * place + (bare === key ? 0 : 1);
    if (text.includes(query)) return 6;
    return query.split(/\s+/).every((word) => key.includes(word) || text.includes(word)) ? 7 : Infinity;
  }

  // A description is shown from its start, and a section from shortly before the match.
  function excerpt({ about, text, isSection }, query) {
    if (!isSection) return about;
    const match = text.includes(query) ? text.indexOf(query) : text.indexOf(query.split(/\s+/)[0]);

    // Folding changes lengths, so the place is counted again in the text as it is written.
    let start = 0;
    for (let folded = 0; folded < match - CONTEXT; start++) folded += fold(about[start]).length;
    return (start ? "…" : "") + about.slice(start, start + 200);
  }

  function element(name, properties, ...children) {
    const made = Object.assign(document.createElement(name), properties);
    made.append(...children);
    return made;
  }

  function search() {
    const query = fold(input.value).trim();
    entries ??= [...NAMES.map(entry(false)), ...SECTIONS.map(entry(true))];
    const found = entries
      .map((entry) => ({ ...entry, rank: rank(entry, query) }))
      .filter((entry) => entry.rank < Infinity)
      .sort((a, b) => a.rank - b.rank)
      .slice(0, MAX_RESULTS)
      .map((entry) =>
        element("li", {}, element("a", { href: entry.address, className: entry.isSection ? "section" : "" },
          element("b", {}, entry.name), element("span", {}, excerpt(entry, query)))));
    results.replaceChildren(...(found.length ? found : [element("li", { className: "aside" }, results.dataset.none)]));
    results.hidden = !query;
  }

  document.addEventListener("keydown", (event) => {
    if (event.isComposing) return;
    const stops = [input, ...(results.hidden ? [] : results.querySelectorAll("a"))];
    const at = stops.indexOf(document.activeElement);
    if (event.key === "/" && at !== 0) input.focus();
    else if (at < 0) return;
    else if (event.key === "ArrowDown") stops[at + 1]?.focus();
    else if (event.key === "ArrowUp") stops[at - 1]?.focus();
    else if (event.key === "Enter" && at === 0) stops[1]?.click();
    else if (event.key === "Escape") [input.value, results.hidden] = ["", true];
    else return;
    event.preventDefault();
  });
  document.addEventListener("click", (event) => (event.target === input ? search() : (results.hidden = true)));
  input.addEventListener("input", search);
  input.parentElement.hidden = false;
})();
