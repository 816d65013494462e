import type { Finding } from "./types.js";

/** A job that could not be done, such as compiling a schema that has errors. */
export class OddcError extends Error {
  override readonly name = "OddcError";

  /** Why, with the warnings and notes that came with it. */
  readonly diagnostics: Finding[];

  constructor(diagnostics: Finding[], options?: { cause?: unknown }) {
    super(diagnostics.map(describe).join("\n"), options);
    this.diagnostics = diagnostics;
  }
}

function describe({ file, line, column, severity, code, message, help }: Finding): string {
  const place = [file, line, column].filter((part) => part !== null).join(":");
  const text = `${severity}[${code}]: ${message}${help === null ? "" : ` (${help})`}`;

  return place === "" ? text : `${place}: ${text}`;
}
