// A tab that shows what is made from the schema, one file at a time.

import { EditorState } from "@codemirror/state";
import { EditorView } from "@codemirror/view";

import { basics } from "./code";
import { find, save, setText } from "./dom";
import type { Engine } from "./engine";
import type { Format } from "./protocol";

export type Folder = ReadonlyMap<string, string>;

/** Shows the files of one format. */
export interface Viewer {
  /** The files for the menu, the one to start with first. */
  menu(folder: Folder): { path: string; label: string }[];
  show(folder: Folder, path: string): void;
}

export class Output {
  readonly #format: Format;
  readonly #engine: Engine;
  readonly #menu: HTMLSelectElement;
  readonly #problem: HTMLElement;
  readonly #panel: HTMLElement;
  readonly #viewer: Viewer;
  #folder: Folder = new Map();

  /** `makeViewer` gets the place to draw in, and the menu, which it may set. */
  constructor(
    format: Format,
    engine: Engine,
    makeViewer: (parent: HTMLElement, menu: HTMLSelectElement) => Viewer,
  ) {
    this.#format = format;
    this.#engine = engine;
    this.#panel = find(HTMLElement, `#${format}`);
    this.#menu = find(HTMLSelectElement, ".file", this.#panel);
    this.#problem = find(HTMLElement, ".problem", this.#panel);
    this.#viewer = makeViewer(find(HTMLElement, ".editor", this.#panel), this.#menu);

    this.#menu.addEventListener("change", () => {
      this.#viewer.show(this.#folder, this.#menu.value);
    });
    this.#panel.querySelector(".save")?.addEventListener("click", () => {
      save(this.#menu.value, this.#folder.get(this.#menu.value) ?? "");
    });
    this.#showProblem("Working…");
  }

  /** Makes the output anew, if its tab is the one that is open. */
  async refresh(): Promise<void> {
    if (this.#panel.hidden) {
      return;
    }

    const reply = await this.#engine.ask({ kind: "output", format: this.#format });
    if (reply && "problem" in reply) {
      this.#showProblem(`There is nothing to show.\n\n${reply.problem}`);
    } else if (reply) {
      this.#showProblem("");
      this.#show(new Map(Object.entries(reply.answer)));
    }
  }

  #show(folder: Folder): void {
    const chosen = this.#menu.value;
    const options = this.#viewer.menu(folder).map(({ path, label }) => new Option(label, path));

    this.#folder = folder;
    this.#menu.replaceChildren(...options);
    if (folder.has(chosen)) {
      this.#menu.value = chosen;
    }
    this.#viewer.show(folder, this.#menu.value);
  }

  /** A problem takes the place of the output, which no longer belongs to the schema. */
  #showProblem(problem: string): void {
    setText(this.#problem, problem);

    for (const part of this.#panel.querySelectorAll<HTMLElement>(".bar, .editor")) {
      part.hidden = problem !== "";
    }
  }
}

/** Shows source code, which can be searched and copied but not changed. */
export class CodeViewer implements Viewer {
  readonly #view: EditorView;
  readonly #label: string;
  #path = "";

  constructor(parent: HTMLElement, label: string) {
    this.#view = new EditorView({ parent });
    this.#label = label;
  }

  menu(folder: Folder): { path: string; label: string }[] {
    const rank = (path: string): number =>
      path === "src/elements.rs" ? 0 : path.startsWith("src/") ? 1 : 2;

    const paths = [...folder.keys()].sort((a, b) => rank(a) - rank(b));
    return paths.map((path) => ({ path, label: path }));
  }

  show(folder: Folder, path: string): void {
    const text = folder.get(path) ?? "";

    if (path === this.#path) {
      this.#view.dispatch({ changes: changeBetween(this.#view.state.doc.toString(), text) });
      return;
    }

    const extensions = [basics(path, this.#label), EditorState.readOnly.of(true)];
    this.#view.setState(EditorState.create({ doc: text, extensions }));
    this.#view.dispatch({ scrollIntoView: true });
    this.#path = path;
  }
}

/** One change that leaves the common start and end alone, so that the reader keeps their place. */
function changeBetween(old: string, text: string): { from: number; to: number; insert: string } {
  const shorter = Math.min(old.length, text.length);

  let from = 0;
  while (from < shorter && old[from] === text[from]) {
    from += 1;
  }
  let kept = 0;
  while (kept < shorter - from && old.at(-1 - kept) === text.at(-1 - kept)) {
    kept += 1;
  }
  return { from, to: old.length - kept, insert: text.slice(from, text.length - kept) };
}
