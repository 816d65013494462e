// Uses the sites in a frame as a reader would, and leaves a list of [check, whether it holds] as
// the text of the body.
const frame = document.body.appendChild(document.createElement("iframe"));
const checks = [];
const check = (what, holds) => checks.push([what, Boolean(holds)]);
const loaded = () => new Promise((done) => (frame.onload = () => done(frame.contentDocument)));

function visit(address, width) {
  frame.style = `width: ${width}px; height: 800px; border: 0`;
  frame.src = address;
  return loaded();
}

// Types into the search box, and returns the names of the results that are shown.
function search(page, words) {
  const input = page.getElementById("search");
  input.focus();
  input.value = words;
  input.dispatchEvent(new Event("input"));

  const shown = [...page.querySelectorAll("#results b")].filter((name) => name.checkVisibility());
  return shown.map((name) => name.textContent);
}

const fits = (page) => page.documentElement.scrollWidth <= page.documentElement.clientWidth;

async function checkWidths() {
  const pages = [
    "index", "ref-entry", "ref-msDesc", "ref-att.global", "ref-model.phrase", "ref-teidata.point",
  ];

  const chapters = ["tei_lite/index", "tei_lite/chapter-U5-tables", "lex0-0.9.5/chapter-entries"];

  for (const width of [360, 1280]) {
    for (const name of [...pages.map((name) => `tei_all/${name}`), "ja/ref-p", ...chapters]) {
      const page = await visit(`${name}.html`, width);
      for (const details of page.querySelectorAll("details")) {
        details.open = true;
      }
      search(page, "e");

      const resultsFit = page.getElementById("results").getBoundingClientRect().left >= 0;
      check(`${name} fits in ${width} pixels`, fits(page) && resultsFit);
    }
  }
}

async function checkDiagramAndSearch() {
  let page = await visit("tei_all/ref-entry.html", 1280);

  const widths = (link) => [...link.children].map((part) => part.getBBox().width);
  const boxes = [...page.querySelectorAll("svg a")].map(widths);
  const wordsFit = boxes.every(([box, words]) => words < box);
  check("the diagram's words fit their boxes", boxes.length > 3 && wordsFit);

  check("a name is found first", search(page, "form")[0] === "form");
  check("the start of a name is found", search(page, "gramg")[0] === "gramGrp");
  check("an attribute is found", search(page, "@sortk")[0] === "@sortKey");
  check("a description is found", search(page, "etymological information").includes("etym"));
  check("nonsense finds nothing", search(page, "qqqq").length === 0);

  search(page, "<etym>");
  page.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
  page = await loaded();
  check("Enter opens the first result", page.querySelector("h1").textContent === "<etym>");
}

async function checkChapterSearch() {
  const page = await visit("tei_lite/ref-p.html", 1280);
  const found = search(page, "mimicking the traditional");
  check("a heading is found", search(page, "Page and Line Numbers")[0] === "5 Page and Line Numbers");
  check("a phrase of a chapter is found", /^\d/.test(found[0]));
}

async function checkJapanese() {
  const page = await visit("ja/ref-p.html", 1280);
  const isJapanese = page.documentElement.lang === "ja";
  check("labels follow --lang", isJapanese && page.body.innerText.includes("内容モデル"));
  check("Japanese is found", search(page, "段落").includes("p"));
}

async function checkHostileText() {
  for (const name of ["index", "ref-a"]) {
    const page = await visit(`hostile/${name}.html`, 1280);
    const isFound = search(page, "ran=1").length === 2;
    const markup = page.querySelector("img, body script, [onclick], [href^=javascript]");
    const isInert = !frame.contentWindow.ran && !markup;
    check(`hostile text is inert in ${name}`, isFound && isInert);
  }
}

checkWidths()
  .then(checkDiagramAndSearch)
  .then(checkChapterSearch)
  .then(checkJapanese)
  .then(checkHostileText)
  .catch((error) => check(String(error), false))
  .then(() => (document.body.textContent = JSON.stringify(checks)));
