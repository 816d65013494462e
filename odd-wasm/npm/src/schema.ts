// The jobs of the package.

import { bytesOf, bytesOfAll, nameOf, withFiles } from "./files.js";
import * as glue from "./glue.js";
import { call, Handle } from "./instance.js";
import type {
  CheckOptions,
  Content,
  Diff,
  DocumentOptions,
  Finding,
  Folder,
  FolderFormat,
  Inputs,
  Options,
  Report,
  TextFormat,
} from "./types.js";

/** A compiled schema. Make it once, and validate any number of documents with it. */
export class Schema {
  readonly #handle: Handle<glue.Schema>;

  /** Its notes, and one warning that counts its own warnings. `check` lists those. */
  readonly warnings: Finding[];

  /**
   * Compiles ODDs, spec pages, RELAX NG or Schematron. A document must satisfy all the inputs.
   *
   * @throws {OddcError} if the schema has errors.
   */
  constructor(inputs: Inputs, options: Options = {}) {
    const names = namesOf(inputs);
    if (names.length === 0) {
      throw new TypeError("a schema needs at least one input");
    }

    this.#handle = handleOn(names, options);
    this.warnings = JSON.parse(this.#handle.use((schema) => schema.warnings())) as Finding[];
  }

  /** Checks a document, given as its text or its bytes, against the grammar and the rules. */
  validate(document: Content, options: DocumentOptions = {}): Report {
    return validateWith(this.#handle, document, options);
  }

  /** Writes the schema in a format. */
  to(format: TextFormat): string;
  to(format: FolderFormat): Folder;
  to(format: TextFormat | FolderFormat): string | Folder;
  to(format: unknown): string | Folder {
    const name = String(format);
    return JSON.parse(this.#handle.use((schema) => schema.to(name))) as string | Folder;
  }

  /** Gives its memory back without waiting for the garbage collector. A later use compiles anew. */
  free(): void {
    this.#handle.free();
  }
}

/** Checks a document against the schemas that its `xml-model`, or an `oddc.toml`, names. */
export function validate(document: Content, options: Options & DocumentOptions = {}): Report {
  const { name, ...others } = options;
  const handle = handleOn([], others);

  try {
    return validateWith(handle, document, { name });
  } finally {
    handle.free();
  }
}

/** Looks for mistakes in a schema, also those that do not keep it from compiling. */
export function check(inputs: Inputs, options: CheckOptions = {}): Report {
  const names = namesOf(inputs);
  const job = prepare(options, (files, settings) => glue.check(names, files, settings));

  return JSON.parse(call(job)) as Report;
}

/**
 * Compares the documents that the grammars of two schemas accept.
 *
 * @throws {OddcError} if either has errors.
 */
export function diff(oldSchema: string, newSchema: string, options: Options = {}): Diff {
  const names = [nameOf(oldSchema), nameOf(newSchema)] as const;
  const job = prepare(options, (files, settings) => glue.diff(...names, files, settings));

  return JSON.parse(call(job)) as Diff;
}

function namesOf(inputs: Inputs): string[] {
  return [inputs].flat().map(nameOf);
}

/** Takes a copy of the options, and returns a job that gives them to the module. */
function prepare<T>(options: Options, job: (files: glue.Files, settings: string) => T): () => T {
  const { files, ...others } = options;
  const bytes = bytesOfAll(files);
  const settings = JSON.stringify(others);

  return () => withFiles(bytes, (given) => job(given, settings));
}

function handleOn(inputs: string[], options: Options): Handle<glue.Schema> {
  return new Handle(
    prepare(options, (files, settings) => new glue.Schema(inputs, files, settings)),
  );
}

function validateWith(
  handle: Handle<glue.Schema>,
  document: Content,
  { name = "document.xml", files, ...others }: DocumentOptions,
): Report {
  const [misplaced] = Object.keys(others);
  if (misplaced !== undefined) {
    throw new TypeError(`a document has only the options name and files, and not ${misplaced}`);
  }

  const bytes = bytesOf(document, nameOf(name));
  const further = bytesOfAll(files);
  const report = handle.use((schema) =>
    withFiles(further, (given) => schema.validate(name, bytes, given)),
  );
  return JSON.parse(report) as Report;
}
