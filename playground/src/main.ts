// Joins the parts of the page.

import type { Roles } from "oddc/internal";

import { find, setText } from "./dom";
import { Engine } from "./engine";
import type { Activity } from "./engine";
import { rolesAmong } from "./kinds";
import { onFilesOpened } from "./opening";
import type { Opened } from "./opening";
import { CodeViewer, Output } from "./output";
import { Pane, unsaved } from "./pane";
import type { Role } from "./pane";
import { ReferenceViewer } from "./reference";
import { openTab, setUpTabs } from "./tabs";
import { Workspace } from "./workspace";

/** The milliseconds without a change after which the files are checked. */
const PAUSE = 200;

const ROLES: Role[] = ["schema", "document"];

const notice = find(HTMLElement, "#notice");
const sourceMenu = find(HTMLSelectElement, "#source");
const stopButton = find(HTMLButtonElement, "#stop");

let activity: Activity = "loading";
let pauseTimer: number | undefined;

const workspace = new Workspace(checkSoon);
const engine = new Engine(workspace, showActivity);
const panes = { schema: paneFor("schema"), document: paneFor("document") };
const outputs = [
  new Output("rnc", engine, (parent) => new CodeViewer(parent, "RNC")),
  new Output("rust", engine, (parent) => new CodeViewer(parent, "Rust API")),
  new Output("html", engine, (parent, menu) => new ReferenceViewer(parent, menu)),
];

function paneFor(role: Role): Pane {
  return new Pane(role, workspace, engine, (name) => {
    setText(notice, assign({ [role]: name }).join(" "));
  });
}

function checkSoon(): void {
  panes.schema.findings.markStale();
  panes.document.findings.markStale();

  clearTimeout(pauseTimer);
  pauseTimer = window.setTimeout(() => {
    void panes.schema.check();
    void panes.document.check();
    refreshOutputs();
  }, PAUSE);
}

function refreshOutputs(): void {
  for (const output of outputs) {
    void output.refresh();
  }
}

function showActivity(present: Activity): void {
  const words = { loading: "Loading…", normal: "", slow: "Working…", stopped: "Stopped." };

  activity = present;
  setText(find(HTMLElement, "#activity"), words[activity]);
  setText(stopButton, activity === "stopped" ? "Check again" : "Stop");
  stopButton.hidden = activity !== "slow" && activity !== "stopped";
}

/** Gives files their roles, and says what has gone wrong. */
function assign(roles: Partial<Roles>): string[] {
  const problems = [];

  for (const role of ROLES) {
    const name = roles[role];
    try {
      if (name !== undefined) {
        panes[role].open(name);
      }
    } catch (error) {
      problems.push(messageOf(error));
    }
  }
  if (roles.source !== undefined) {
    workspace.assign({ source: roles.source });
  }

  panes.schema.fillMenu();
  panes.document.fillMenu();
  fillSourceMenu();
  return problems;
}

function fillSourceMenu(): void {
  const files = workspace.names().filter((name) => {
    return workspace.kindOf(name) === "source" || /\.odd$/i.test(name);
  });
  const names = ["tei-dict", "tei-lex0", ...files];

  sourceMenu.replaceChildren(
    new Option("as in the schema", ""),
    ...names.map((name) => new Option(name, name)),
    new Option("none", "none"),
  );
  sourceMenu.value = workspace.roles.source ?? "";
}

function take(files: Opened): void {
  const problems = [];

  for (const [name, bytes] of files) {
    // A file that is in an editor stays there, so one that replaces it must be fit for that.
    const role = roleOf(name);
    try {
      if (role) {
        panes[role].replace(bytes);
      } else {
        workspace.add(name, bytes);
      }
      unsaved.delete(name);
    } catch (error) {
      problems.push(messageOf(error));
    }
  }

  const roles = rolesAmong(files, (name) => roleOf(name) ?? workspace.kindOf(name));
  problems.push(...assign(roles));
  if (roles.document !== undefined) {
    openTab("document");
  }

  const parts = Object.entries(roles).map(([role, name]) => ` The ${role} is ${name}.`);
  const count = `${files.size} ${files.size === 1 ? "file is" : "files are"} open.`;
  setText(notice, problems.join(" ") || count + parts.join(""));
}

function roleOf(name: string): Role | undefined {
  return ROLES.find((role) => workspace.roles[role] === name);
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

for (const [name, text] of Object.entries(JSON.parse(EXAMPLES) as Record<string, string>)) {
  workspace.add(name, new TextEncoder().encode(text));
}
assign({ schema: "dictionary.odd", document: "dictionary.xml" });
showActivity("loading");

openTab("document");
setUpTabs(refreshOutputs);

onFilesOpened((files) => {
  files.then(take).catch((error: unknown) => {
    setText(notice, `The files cannot be opened: ${messageOf(error)}`);
  });
});

sourceMenu.addEventListener("change", () => {
  workspace.assign({ source: sourceMenu.value || undefined });
});

stopButton.addEventListener("click", () => {
  if (activity === "stopped") {
    checkSoon();
  } else {
    engine.stop();
  }
});

addEventListener("beforeunload", (event) => {
  if (unsaved.size > 0) {
    event.preventDefault();
  }
});

// module.js is large, and comes after this script, so that the editors are there sooner.
addEventListener("DOMContentLoaded", () => {
  engine.start().catch((error: unknown) => {
    setText(notice, `oddc cannot run in this browser: ${messageOf(error)}`);
  });
});
