// Uses the playground as people do. The tests share a page, and go on from each other.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

import { close, folder, served, Visit } from "./visit";

const SITE = `${served}playground/`;
const NO_ERRORS = /^The \w+ has no errors\.\s*$/;

const desktop = await Visit.start(`${SITE}index.html`, { viewport: { width: 1280, height: 800 } });
const { page } = desktop;
const { keyboard } = page;
after(close);

test("starts with a dictionary that is valid, beside its schema", async () => {
  assert.match(await desktop.findings("schema"), NO_ERRORS);
  assert.match(await desktop.findings("document"), NO_ERRORS);

  const left = await desktop.editor("Schema").boundingBox();
  const right = await desktop.editor("Document").boundingBox();
  assert.ok(left && right && left.x + left.width <= right.x);
});

test("the Tab key passes every control, and leaves the editors", async () => {
  const stops = [];
  while (stops.at(-1) !== "Licences" && stops.length < 20) {
    await keyboard.press("Tab");
    stops.push(await desktop.focused());
  }

  assert.deepEqual(stops, [
    ...["Open files…", "Open a folder…", "Schema file", "Source", "Save the schema", "Schema"],
    ...["Document", "Document file", "Save the document", "Document", "Licences"],
  ]);
});

test("the keyboard alone completes an element, and reaches its finding", async () => {
  await keyboard.press("Shift+Tab");
  await keyboard.press("ControlOrMeta+End");
  for (const key of [...Array<string>(4).fill("ArrowUp"), "End"]) {
    await keyboard.press(key);
  }

  // After the last sense of the last entry.
  await keyboard.type("<sen");
  await page.locator(".cm-tooltip-autocomplete:not([class*=disabled]) [aria-selected]").waitFor();
  await keyboard.press("Enter");
  await desktop.editor("Document").getByText("</sense><sense></sense>").waitFor();
  assert.match(await desktop.findings("document"), /Line 27, error: A sense needs a definition/);

  await keyboard.press("Tab");
  assert.match(await desktop.focused(), /^Line 27, /);
  await keyboard.press("Enter");
  assert.match(await page.evaluate(() => String(getSelection())), /^<sense/);

  for (const key of ["End", ...Array<string>("<sense></sense>".length).fill("Backspace")]) {
    await keyboard.press(key);
  }
  assert.match(await desktop.findings("document"), NO_ERRORS);
});

test("the keyboard alone opens the RNC, the Rust API and the reference pages", async () => {
  await page.getByRole("tab", { name: "Document" }).press("ArrowRight");
  await desktop.editor("RNC").getByText("default namespace").waitFor();

  await keyboard.press("ArrowRight");
  await desktop.editor("Rust API").getByText("use odd_runtime").first().waitFor();

  await keyboard.press("ArrowRight");
  const frame = page.frameLocator("iframe[sandbox=allow-scripts]");
  await frame.getByRole("link", { name: "usg", exact: true }).first().press("Enter");
  await frame.getByText("A period.", { exact: true }).waitFor();
  assert.equal(await page.getByLabel("Reference page").first().inputValue(), "ref-usg.html");
});

test("a change to the schema reaches the output and the document", async () => {
  await desktop.editor("Schema").getByText('"domain"').dblclick();
  await keyboard.insertText("subject");
  await page.frameLocator("iframe").getByText("subject", { exact: true }).first().waitFor();

  await page.getByRole("tab", { name: "Document" }).click();
  assert.match(await desktop.findings("document"), /Line 15, error: .*domain/);
});

test("the examples in RNC, in RNG and as a spec page fit the document too", async () => {
  for (const name of ["dictionary.rnc", "dictionary.rng", "usg.md"]) {
    await page.getByLabel("Schema file").selectOption(name);
    assert.match(await desktop.findings("schema"), NO_ERRORS, name);
    assert.match(await desktop.findings("document"), NO_ERRORS, name);
  }
});

test("with a faulty schema, the document is not called valid", async () => {
  await desktop.drop({ "broken.rnc": "start =\n  nowhere" });

  assert.match(await desktop.findings("schema"), /Line 2, error: .*nowhere/);
  assert.doesNotMatch(await desktop.findings("document"), /no errors/);

  await desktop.drop({ "shopping.txt": "Eggs and milk." });
  assert.match(await desktop.findings("schema"), /Line 1, error/);
});

test("an ODD needs no file for its own xml-model", async () => {
  await desktop.drop({
    "own.odd": `<?xml-model href="https://example.org/tei_odds.rng"?>
      <schemaSpec xmlns="http://www.tei-c.org/ns/1.0" ident="own" start="a">
        <elementSpec ident="a"><desc>A.</desc><content><empty/></content></elementSpec>
      </schemaSpec>`,
  });
  assert.match(await desktop.findings("schema"), NO_ERRORS);
});

test("dropped files get their roles, whatever their encodings", async () => {
  const document = '<?xml version="1.0" encoding="ISO-8859-1"?>\r\n<a b="é">ü<c/></a>';
  await desktop.drop({
    "a-part.rnc": 'b = attribute b { "é" }',
    "main.rnc": Buffer.from('\uFEFFinclude "a-part.rnc" start = element a { b, text }', "utf16le"),
    "letter.xml": Buffer.from(document, "latin1"),
  });

  assert.equal(await page.getByLabel("Schema file").inputValue(), "main.rnc");
  assert.match(await desktop.findings("document"), /has 1 error\.\s+Line 2, error/);
  assert.match(await page.locator("#document .cm-lintRange-error").first().innerText(), /^<?c?$/);

  const download = page.waitForEvent("download");
  await page.getByLabel("Save the document").click();
  const saved = readFileSync(await (await download).path(), "utf8");
  assert.equal(saved, document.replace('"ISO-8859-1"', '"UTF-8"     '));

  await desktop.drop({ "letter.xml": Buffer.from("<a>é</a>", "latin1") });
  assert.match(await page.getByRole("alert").innerText(), /letter\.xml cannot be read as UTF-8/);
});

test("a folder keeps its paths", async () => {
  const project = join(folder("BUILT"), "project");
  mkdirSync(join(project, "parts"), { recursive: true });
  writeFileSync(join(project, "parts/b.rnc"), "start = element b { empty }");
  writeFileSync(join(project, "whole.rnc"), 'include "parts/b.rnc"');
  writeFileSync(join(project, "b.xml"), "<b/>");

  await page.locator("#folder").setInputFiles(project);
  await page.getByText("The schema is project/whole.rnc").waitFor();
  assert.match(await desktop.findings("document"), NO_ERRORS);
});

test("work that takes too long can be stopped", async () => {
  const rules = (test: string) => `<schema xmlns="http://purl.oclc.org/dsdl/schematron"
    queryBinding="xslt2"><pattern><rule context="b"><report test="${test}">Seen.</report></rule>
    </pattern></schema>`;
  await desktop.drop({
    "slow.sch": rules("some $i in 1 to 5000, $j in 1 to 2000 satisfies $i * $j lt count(*)"),
    "many.xml": `<a>${"<b/>".repeat(5000)}</a>`,
  });

  await page.getByRole("button", { name: "Stop" }).click();
  assert.match(await desktop.findings("document"), /stopped/);

  await desktop.drop({ "slow.sch": rules("not(following-sibling::b[1])") });
  assert.match(await desktop.findings("document"), /Seen\./);
});

test("TEI Lite asks for TEI's source, and works with it", async () => {
  const shared = (path: string) => join(folder("SHARED"), path);
  const chooser = page.waitForEvent("filechooser");
  await page.getByRole("button", { name: "Open files…" }).click();
  await (await chooser).setFiles(shared("odd/Exemplars/tei_lite.odd"));

  await page.getByText("The schema is tei_lite.odd").waitFor();
  assert.match(await desktop.findings("schema"), /p5subset\.xml/);

  const document = readFileSync(shared("documents/tei/tei_lite.tei"), "utf8");
  await desktop.drop({ "lite.xml": document.replace("<body>", "<body><entry/>") });
  await page.locator("#files").setInputFiles(shared("tei/p5subset.xml"));

  await page.getByText("The source is p5subset.xml").waitFor();
  assert.match(await desktop.findings("document"), /has 1 error\.\s+Line \d+, error: .*entry/);
});

test("the page has asked for nothing but its own files, and may not", async () => {
  const requests = desktop.requests.filter((url) => !/^(blob|data):/.test(url));
  const files = ["index.html", "module.js", "playground.js", "style.css"];
  assert.deepEqual(
    requests.sort(),
    files.map((file) => SITE + file),
  );
  assert.deepEqual(desktop.errors, []);

  const [worker] = page.workers().slice(-1);
  const tryFetch = (url: string) => fetch(url).then(String, () => "refused");
  assert.equal(await page.evaluate(tryFetch, `${SITE}style.css`), "refused");
  assert.equal(await worker?.evaluate(tryFetch, `${SITE}style.css`), "refused");
  await page.close();
});

test("fits a phone, and works from disk", async () => {
  const url = pathToFileURL(join(folder("BUILT"), "playground/index.html")).href;
  const phone = await Visit.start(url, {
    viewport: { width: 360, height: 740 },
    isMobile: true,
    hasTouch: true,
    colorScheme: "dark",
  });

  await phone.page.getByLabel("Schema file").selectOption("dictionary.rnc");
  await phone.replaceText("Document", "<entri/>");
  assert.match(await phone.findings("document"), /Line 1, error: .*entri/);

  await phone.page.getByRole("tab", { name: "Reference" }).tap();
  await phone.page.frameLocator("iframe").getByRole("link", { name: "etym" }).first().tap();
  await phone.page.frameLocator("iframe").getByText("Where the word comes from.").first().waitFor();

  const overflowing = await phone.page.evaluate(() => {
    const parts = [...document.querySelectorAll("button, select, .pane, iframe")];
    return parts.filter((part) => part.getBoundingClientRect().right > 360).length;
  });
  assert.equal(overflowing, 0);
  assert.deepEqual(phone.errors, []);
  await phone.page.close();
});

test("the package works in a browser as it is", async () => {
  const { page } = await Visit.start(`${served}blank.html`);

  const code = await page.evaluate(async (url) => {
    const { init, Schema } = (await import(url)) as typeof import("oddc");
    await init();

    const schema = new Schema("a.rnc", { files: { "a.rnc": "element a { empty }" } });
    return schema.validate("<b/>").findings[0]?.code;
  }, `${served}npm/dist/index.js`);
  assert.equal(code, "unexpected-element");
});

test("the licences of the bundled code go with the site", () => {
  const licences = readFileSync(join(folder("BUILT"), "playground/LICENSES.txt"), "utf8");

  for (const name of ["odd-runtime", "wasm-bindgen", "@codemirror/view", "@lezer/xml"]) {
    assert.ok(licences.includes(`\n${name} v`), name);
  }
});
