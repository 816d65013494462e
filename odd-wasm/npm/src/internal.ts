// What only the playground uses. It may change with any release.

import { withFiles } from "./files.js";
import type { Bytes } from "./files.js";
import * as glue from "./glue.js";
import { Handle } from "./instance.js";
import type { Folder, FolderFormat, Severity } from "./types.js";

export { declaredAsUtf8 } from "./files.js";
export { load } from "./instance.js";

/** The part that three of the files play. */
export interface Roles {
  schema: string;
  document: string;
  /** The specs that an ODD customizes, in place of those that it names. */
  source?: string;
}

/** A stretch of a text, in the units of JavaScript's strings. */
export interface Range {
  from: number;
  to: number;
}

export interface EditorFinding extends Range {
  severity: Severity;
  code: string;
  message: string;
  help: string | null;
  related: { file: string; line: number | null; message: string }[];
}

export interface Completion extends Range {
  label: string;
  kind: "element" | "attribute" | "value";
  detail: string | null;
  documentation: string | null;
  /** What the typed text is matched against, if that is not the label. */
  filter: string | null;
  snippet: { kind: "text" | "field" | "cursor"; text: string }[];
}

export interface Hover extends Range {
  title: string;
  paragraphs: string[];
}

/** Answers questions about a schema and a document while they change. Both must be UTF-8. */
export class Editor {
  readonly #files: Bytes;
  readonly #handle: Handle<glue.Editor>;

  constructor(files: Bytes, { schema, document, source }: Roles) {
    this.#files = new Map(files);
    this.#handle = new Handle(() =>
      withFiles(this.#files, (given) => new glue.Editor(given, schema, document, source)),
    );
  }

  /** Adds or replaces files. */
  update(changes: Bytes): void {
    // All are kept first, so that none is lost if the module crashes over one.
    for (const [name, content] of changes) {
      this.#files.set(name, content);
    }

    this.#handle.use((editor) => {
      for (const [name, content] of changes) {
        editor.set(name, content);
      }
    });
  }

  findings(name: string): EditorFinding[] {
    return JSON.parse(this.#handle.use((editor) => editor.findings(name))) as EditorFinding[];
  }

  completions(name: string, at: number): Completion[] {
    return JSON.parse(this.#handle.use((editor) => editor.completions(name, at))) as Completion[];
  }

  hover(name: string, at: number): Hover | null {
    return JSON.parse(this.#handle.use((editor) => editor.hover(name, at))) as Hover | null;
  }

  /** What is made from the schema. An output that is one file is called `schema.rnc`. */
  output(format: "rnc" | FolderFormat): Folder {
    const made = JSON.parse(this.#handle.use((editor) => editor.output(format))) as string | Folder;
    return typeof made === "string" ? { [`schema.${format}`]: made } : made;
  }

  free(): void {
    this.#handle.free();
  }
}
