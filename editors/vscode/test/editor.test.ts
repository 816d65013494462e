// Uses the packed extension as a person would. The steps share one window, and each goes on from the
// one before. `cargo xtask conformance vscode` runs this, with ODDC for the program and SCRATCH for
// an empty folder. A step that fails leaves a screenshot there.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, test } from "node:test";

import { Workbench, write } from "./workbench";

const { ODDC, SCRATCH } = process.env;
assert.ok(ODDC !== undefined && SCRATCH !== undefined, "ODDC and SCRATCH must be set");

const inScratch = (name: string): string => path.join(SCRATCH, name);
const editor = new Workbench(inScratch("home"));

const TEXT = ".monaco-editor .view-line";
const PROBLEM = ".markers-panel .monaco-list-row";
const OFFER = ".suggest-widget .monaco-list-row";
const TOAST = ".notification-toast";

const DOCUMENT = `<?xml-model href="notes.odd"?>
<note xmlns="urn:example:notes" when="2026-05-03">
  <place>The salt marsh</place>
  <sighting how="haerd">redshank</sighting>
  <sighting how="seen"/>
  <sighting>curlew</sighting>
</note>
`;

const INCLUDER = `<?xml-model href="verse.rnc"?>
<poem><include xmlns="http://www.w3.org/2001/XInclude" href="../outside/line.xml"/></poem>`;

/** Writes a program that is oddc, and leaves a mark when it is run. */
const writeLauncher = (file: string, mark: string): void => {
  const script = `#!/bin/sh\ntouch '${inScratch(mark)}'\nexec '${ODDC}' "$@"\n`;
  write(inScratch(file), script, 0o755);
};

function hasRun(mark: string): boolean {
  return fs.existsSync(inScratch(mark));
}

function writeProject(): void {
  const settings = { "oddc.path": "tools/oddc", "oddc.allowRead": [inScratch("outside")] };
  const files = {
    "field-notes/.vscode/settings.json": JSON.stringify(settings),
    // This marks the top of the project. The scratch folder may itself lie in a repository.
    "field-notes/.git/HEAD": "",
    "field-notes/notes.odd": fs.readFileSync("../../docs/examples/notes.odd", "utf8"),
    "field-notes/may.xml": DOCUMENT,
    "field-notes/verse.rnc": "# Verse\nelement poem { (text | element line { text })* }\n",
    "field-notes/ode.tei": '<?xml-model href="verse.rnc"?>\n<poem>skylark</poem>\n',
    "field-notes/song.mei": INCLUDER,
    "outside/line.xml": "<stanza/>",
  };
  for (const [name, text] of Object.entries(files)) {
    write(inScratch(name), text);
  }

  writeLauncher("field-notes/tools/oddc", "by-setting");
  writeLauncher("field-notes/.venv/bin/oddc", "by-environment");
}

let hasFailed = false;

function step(name: string, body: () => Promise<void>): void {
  test(name, async () => {
    assert.ok(!hasFailed, "an earlier step has failed");

    try {
      await body();
    } catch (error) {
      hasFailed = true;
      await editor.page.screenshot({ path: inScratch("failure.png") }).catch(() => undefined);
      throw error;
    }
  });
}

async function press(...keys: string[]): Promise<void> {
  for (const key of keys) {
    await editor.page.keyboard.press(key);
  }
}

/** The class that gives a piece of text its colour. */
function colourOf(text: string): Promise<string | null> {
  return editor.find(`${TEXT} > span > span`, text).getAttribute("class");
}

after(() => editor.stop());

step("the extension installs", async () => {
  writeProject();
  await editor.start("dist/oddc.vsix", inScratch("field-notes"));
  await editor.see(".statusbar", "Restricted Mode");
});

step("RNC is highlighted", async () => {
  await editor.open("verse.rnc");
  await editor.see(".statusbar", "RELAX NG Compact");

  await editor.until(async () => {
    const colours = await Promise.all(["Verse", "element", "poem"].map(colourOf));
    return new Set(colours).size === 3;
  });
});

step("a missing program is explained, and an untrusted folder's is not run", async () => {
  await editor.see(TOAST, /The oddc program was not found.*only if you trust the folder/);
  await editor.see(`${TOAST} .monaco-button`, "How to Get oddc");
  assert.ok(!hasRun("by-setting") && !hasRun("by-environment"));

  await editor.run("Notifications: Clear All Notifications");
});

step("after a restart, the program on the PATH reports on grammar and rules", async () => {
  writeLauncher("home/bin/oddc", "by-path");
  await editor.run("oddc: Restart");

  await press("Control+Shift+M");
  await editor.open("may.xml");
  await editor.see(PROBLEM, "invalid value `haerd`");
  await editor.see(PROBLEM, "A sighting names the bird.");
  await editor.see(".squiggly-error");
  assert.ok(hasRun("by-path"));
});

step("an untrusted folder cannot widen what is read", async () => {
  await editor.open("song.mei");
  await editor.see(PROBLEM, /line\.xml.*(outside|refused|not allowed)/);
  assert.equal(await editor.find(PROBLEM, "stanza").count(), 0);
});

step("hovering shows the ODD's documentation", async () => {
  await editor.open("may.xml");
  await editor.goTo(3, 6);
  await editor.run("Show or Focus Hover");
  await editor.see(".monaco-hover", "Where the observer stood.");
  await press("Escape");
});

step("a value is completed, and its finding goes", async () => {
  await editor.goTo(4, 18);
  await press("Control+Delete", "Control+Space");
  await editor.see(OFFER, "seen");
  await editor.find(OFFER, "heard").click();

  await editor.see(TEXT, 'how="heard"');
  await editor.seeNo(PROBLEM, "invalid value");
});

step("only an allowed element is offered", async () => {
  await editor.goTo(6, 30);
  await press("Enter", "<");
  await editor.see(OFFER, "sighting");
  assert.equal(await editor.find(OFFER, "place").count(), 0);

  await press("Escape", "Backspace");
});

step("a selection is wrapped", async () => {
  await editor.open("ode.tei");
  await editor.goTo(2, 7);
  await press("Control+Shift+ArrowRight", "Control+E");
  await editor.find(".quick-input-list .label-name", "line").click();
  await editor.see(TEXT, "<poem><line>skylark</line></poem>");
});

step("an end tag follows its start tag", async () => {
  await editor.goTo(2, 12);
  await editor.see(".linked-editing-decoration");
  await press("s");
  await editor.see(TEXT, "<lines>skylark</lines>");
});

step("a trusted folder chooses the program, and what is read", async () => {
  assert.ok(!hasRun("by-setting") && !hasRun("by-environment"));

  await editor.find(".statusbar-item", "Restricted Mode").click();
  await editor.find(".workspace-trust-editor .monaco-button", /^Trust/).click();
  await editor.until(() => hasRun("by-setting"));
  await editor.see(PROBLEM, "stanza");
});

step("without the setting, the folder's Python environment serves", async () => {
  write(inScratch("field-notes/.vscode/settings.json"), "{}");
  await editor.until(() => hasRun("by-environment"));
});
