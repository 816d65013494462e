// Search as you type. NAMES, from names.js, holds [name, address, description] for each spec and attribute.
"use strict";
(() => {
  const MAX_RESULTS = 30;
  const input = document.getElementById("search");
  const results = document.getElementById("results");
  const fold = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
  const entries = NAMES.map(([name, address, about]) => ({ name, address, about, key: fold(name), text: fold(about) }));

  // Lower is better: the name itself, its start, any part of it, then the description.
  function rank({ key, text }, query) {
    const bare = query.startsWith("@") ? key : key.replace(/^@/, "");
    const place = [bare === query, bare.startsWith(query), key.includes(query)].indexOf(true);
    if (place >= 0) return 2 * place + (bare === key ? 0 : 1);
    return query.split(/\s+/).every((word) => key.includes(word) || text.includes(word)) ? 6 : Infinity;
  }

  function element(name, properties, ...children) {
    const made = Object.assign(document.createElement(name), properties);
    made.append(...children);
    return made;
  }

  function search() {
    const query = fold(input.value).replace(/[<>/]/g, "").trim();
    const found = entries
      .map((entry) => ({ ...entry, rank: rank(entry, query) }))
      .filter((entry) => entry.rank < Infinity)
      .sort((a, b) => a.rank - b.rank)
      .slice(0, MAX_RESULTS)
      .map(({ name, address, about }) =>
        element("li", {}, element("a", { href: address }, element("b", {}, name), element("span", {}, about))));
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
