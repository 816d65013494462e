// What only the playground uses. It may change with any release.

import { bytesOf, bytesOfAll, withFiles } from "./files.js";
import * as glue from "./glue.js";
import { Handle } from "./instance.js";
import type { Content, Files, Severity } from "./types.js";

export { OddcError } from "./error.js";
export { declaredAsUtf8 } from "./files.js";
export { load } from "./instance.js";
export { Schema } from "./schema.js";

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
  readonly #files: Map<string, Uint8Array>;
  readonly #handle: Handle<glue.Editor>;

  constructor(files: Files, { schema, document, source }: Roles) {
    this.#files = bytesOfAll(files);
    this.#handle = new Handle(() =>
      withFiles(this.#files, (given) => new glue.Editor(given, schema, document, source)),
    );
  }

  set(name: string, content: Content): void {
    const bytes = bytesOf(content, name);

    this.#files.set(name, bytes);
    this.#handle.use((editor) => {
      editor.set(name, bytes);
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

  free(): void {
    this.#handle.free();
  }
}
