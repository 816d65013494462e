// What the page and its worker say to each other.

import type { Completion, EditorFinding, Hover, Roles } from "oddc/internal";

export type Format = "rnc" | "rust" | "html";

export type Question =
  | { kind: "findings"; file: string }
  | { kind: "completions"; file: string; at: number }
  | { kind: "hover"; file: string; at: number }
  | { kind: "output"; format: Format };

/** The answer to each kind of question. */
export interface Answers {
  findings: EditorFinding[];
  completions: Completion[];
  hover: Hover | null;
  /** The text of each file, by its path. */
  output: Record<string, string>;
}

export interface Request {
  question: Question;
  roles: Roles;
  /** The files that are new to this worker, or have changed. */
  changes: Map<string, Uint8Array>;
  /** Only the first request to a worker has it. */
  module?: WebAssembly.Module;
}

/** An answer, or why there is none. */
export type Reply<T = unknown> = { answer: T } | { problem: string };
