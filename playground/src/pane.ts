// An editor for the schema or for the document, with its menu of files and its findings.

import { history, historyKeymap } from "@codemirror/commands";
import { lintGutter, nextDiagnostic, previousDiagnostic } from "@codemirror/lint";
import { EditorState } from "@codemirror/state";
import type { Extension } from "@codemirror/state";
import { EditorView, highlightActiveLine, keymap } from "@codemirror/view";
import { declaredAsUtf8 } from "oddc/internal";

import { assistance } from "./assistance";
import { basics } from "./code";
import { create, find, save } from "./dom";
import { decode } from "./encoding";
import type { Engine } from "./engine";
import { Findings } from "./findings";
import { baseName } from "./kinds";
import type { Workspace } from "./workspace";

export type Role = "schema" | "document";

/** The files whose lines ended in CR LF, and do so again when they are saved. */
const hasWindowsLines = new Set<string>();

/** The files with changes that the user has not saved. */
export const unsaved = new Set<string>();

export class Pane {
  readonly #role: Role;
  readonly #workspace: Workspace;
  readonly #engine: Engine;
  readonly #menu: HTMLSelectElement;
  readonly #view: EditorView;
  readonly findings: Findings;

  /** `choose` is called with the file that the user takes from the menu. */
  constructor(role: Role, workspace: Workspace, engine: Engine, choose: (name: string) => void) {
    const box = find(HTMLElement, `#${role}`);

    this.#role = role;
    this.#workspace = workspace;
    this.#engine = engine;
    this.#menu = find(HTMLSelectElement, ".file", box);
    this.#view = new EditorView({ parent: find(HTMLElement, ".editor", box) });
    this.findings = new Findings(find(HTMLElement, ".findings", box), this.#view);

    this.#menu.addEventListener("change", () => {
      choose(this.#menu.value);
    });
    find(HTMLButtonElement, ".save", box).addEventListener("click", () => {
      this.#save();
    });
  }

  get #file(): string {
    return this.#workspace.roles[this.#role];
  }

  /** Shows a file, and gives it this pane's role. It fails if the file cannot be decoded. */
  open(name: string): void {
    const content = this.#workspace.contentOf(name);
    const doc = content instanceof Uint8Array ? textOf(name, content) : content;
    const state = EditorState.create({ doc, extensions: this.#extensions(name) });

    // The worker must count places in the very text that the editor has.
    this.#workspace.edit(name, state.doc);
    this.#workspace.assign({ [this.#role]: name });
    this.#view.setState(state);
    this.#view.dispatch({ scrollIntoView: true });
  }

  /** Gives the file that is shown a new content. If that cannot be decoded, the old one stays. */
  replace(bytes: Uint8Array): void {
    decode(this.#file, bytes);
    this.#workspace.add(this.#file, bytes);
    this.open(this.#file);
  }

  /** Lists all files but that of the other pane, those that fit this one first. */
  fillMenu(): void {
    const { schema, document } = this.#workspace.roles;
    const other = this.#role === "schema" ? document : schema;

    const rest = create("optgroup", { label: "Other files" });
    this.#menu.replaceChildren();
    for (const name of this.#workspace.names().filter((name) => name !== other)) {
      const fits = this.#workspace.kindOf(name) === this.#role;
      (fits ? this.#menu : rest).append(new Option(name, name));
    }

    if (rest.hasChildNodes()) {
      this.#menu.append(rest);
    }
    this.#menu.value = this.#file;
  }

  async check(): Promise<void> {
    const reply = await this.#engine.ask({ kind: "findings", file: this.#file });

    if (reply && "problem" in reply) {
      this.findings.showProblem(reply.problem);
    } else if (reply) {
      this.findings.show(reply.answer, this.#role);
    }
  }

  #extensions(name: string): Extension {
    const onUpdate = EditorView.updateListener.of(({ docChanged, state }) => {
      if (docChanged) {
        unsaved.add(name);
        this.#workspace.edit(name, state.doc);
      }
    });

    return [
      lintGutter(),
      basics(name, this.#role === "schema" ? "Schema" : "Document"),
      EditorView.contentAttributes.of({ "aria-describedby": "keys" }),
      highlightActiveLine(),
      history(),
      keymap.of([...historyKeymap, { key: "F8", run: nextDiagnostic, shift: previousDiagnostic }]),
      assistance(this.#engine, name),
      onUpdate,
    ];
  }

  #save(): void {
    const { doc } = this.#view.state;
    const lineEnd = hasWindowsLines.has(this.#file) ? "\r\n" : "\n";

    save(baseName(this.#file), declaredAsUtf8(doc.sliceString(0, doc.length, lineEnd)));
    unsaved.delete(this.#file);
  }
}

function textOf(name: string, bytes: Uint8Array): string {
  const text = decode(name, bytes);

  if (text.includes("\r\n")) {
    hasWindowsLines.add(name);
  } else {
    hasWindowsLines.delete(name);
  }
  return text;
}
