// A user's program. It is checked against the types of the installed package, and never run.

import { check, diff, init, OddcError, Schema, validate } from "oddc";
import type { Finding, Folder } from "oddc";

await init();

const schema = new Schema(["my.odd"], { files: { "my.odd": new Uint8Array() }, maxErrors: 0 });

export const findings: Finding[][] = [
  schema.validate("<a/>", { name: "a.xml" }).findings,
  validate("<a/>").findings,
  check("tei-dict").findings,
  new OddcError([]).diagnostics,
];
export const rnc: string = schema.to("rnc");
export const site: Folder = schema.to("html");
export const verdict: string = diff("tei-dict", "tei-lex0").verdict;

// @ts-expect-error There is no such format.
schema.to("pdf");
