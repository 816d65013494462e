/** What a file holds: its text, or its bytes in any encoding that it declares. */
export type Content = string | Uint8Array | ArrayBuffer;

/** Files by their paths or URLs. Nothing else is read, and nothing is downloaded. */
export type Files = Readonly<Record<string, Content>> | ReadonlyMap<string, Content>;

/** The name of a file, of a folder or of a built-in schema, or several such names. */
export type Inputs = string | readonly string[];

/** Bounds on what an input may ask for. A finding with the code `limit` names the one to raise. */
export interface Limits {
  maxDepth?: number;
  maxSchemaDepth?: number;
  maxEntityExpansion?: number;
  maxIncludeDepth?: number;
  maxOccurs?: number;
  maxRegexSize?: number;
  maxXpathDepth?: number;
  maxXpathSteps?: number;
  /** How many findings a report lists; 0 is all. The verdict does not depend on it. */
  maxErrors?: number;
}

export interface Options extends Limits {
  /** The inputs, and all that they refer to. */
  files?: Files;
  /** The specs that an ODD customizes: one of the files, `tei-dict` or `tei-lex0`. */
  source?: string;
  /** Those of the files that are OASIS catalogs. */
  catalogs?: readonly string[];
  /** Which `schemaSpec` to compile, where an ODD has several. */
  schemaSpec?: string;
  /** The language of descriptions and of Schematron's diagnostics. */
  lang?: string;
  /** The Schematron phase, in place of the default one. */
  phase?: string;
  /** Values for Schematron's global variables. */
  params?: Readonly<Record<string, string>>;
  /** Whether Schematron rules are checked. They are by default. */
  rules?: boolean;
  /** Whether IDs must be unique and references must resolve. They must by default. */
  ids?: boolean;
  /** Whether `xi:include` is replaced by what it names. It is by default. */
  xinclude?: boolean;
  /** The findings to leave out: codes, and the names of assertions, constraints and patterns. */
  ignore?: readonly string[];
  /** Whether warnings count as errors. */
  denyWarnings?: boolean;
}

export interface CheckOptions extends Options {
  /** Whether the examples inherited from the source are validated too. */
  inheritedExamples?: boolean;
}

export interface DocumentOptions {
  /** What findings call the document, and where its references start: `document.xml` by default. */
  name?: string;
  /** What the document refers to, beside the files of the schema. */
  files?: Files;
}

/** A message about a place. Lines and columns start at 1, and columns count code points. */
export interface Place {
  file: string | null;
  line: number | null;
  column: number | null;
  length: number | null;
  message: string;
}

export type Severity = "error" | "warning" | "note";

/** An error, warning or note about a document or a schema. */
export interface Finding extends Place {
  severity: Severity;
  /** Its kind, such as `unexpected-element`. */
  code: string;
  /** The XPath of the node in the document. */
  path: string | null;
  /** How to mend it. */
  help: string | null;
  /** The other places that explain it. */
  related: Place[];
  /** The labels of the Schematron assertion, if it comes from one. */
  assertion?: Partial<Record<"id" | "constraint" | "pattern" | "role" | "flag" | "see", string>>;
}

export interface Report {
  /** Whether all was checked and there is no error. There may be warnings. */
  valid: boolean;
  /** False if there is no verdict, as when a file is missing or a limit was reached. */
  complete: boolean;
  findings: Finding[];
}

/** The outputs that are one file. */
export type TextFormat = "rnc" | "rng" | "sch" | "odd" | "json";

/** The outputs that are a folder. */
export type FolderFormat = "html" | "rust";

/** The text of each file, by its path in the folder. */
export type Folder = Record<string, string>;

/** How the documents of a new grammar relate to those of an old one. */
export interface Diff {
  verdict: "equivalent" | "narrower" | "wider" | "incomparable" | "undecided";
  /** `null` if that is undecided. */
  oldDocumentsStayValid: boolean | null;
  /** `null` if that is undecided. */
  newIsSubset: boolean | null;
  differences: Difference[];
  /** What could be neither proved nor refuted, in words. */
  undecided: string[];
  /** The namespace of each prefix that the messages use. */
  namespaces?: Record<string, string>;
}

export interface Difference {
  subject: "root" | "element" | "attribute" | "value" | "content";
  change: "added" | "removed" | "narrowed" | "widened";
  elements: string[];
  attribute: string | null;
  message: string;
  /** A smallest document that one grammar accepts and the other refuses. */
  example: string;
  validUnder: "old" | "new";
}
