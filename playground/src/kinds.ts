// Guesses what a file is for. The menus of the page let the user say otherwise.

import type { Roles } from "oddc/internal";

import { decodeLeniently } from "./encoding";

export type Kind = "schema" | "document" | "source" | "other";

const SCHEMA_NAME = /\.(odd|rnc|rng|sch|isosch)$/i;
const PAGE_NAME = /\.(md|markdown|txt|html?)$/i;
const OTHER_NAME = /\.(xslt?|xsd|dtd|ent|svg)$|(^|\/)(readme|licen[cs]e|copying)(\.\w+)?$/i;

/** Comments, and the examples in which a document only quotes ODD. */
const QUOTED = /<!--[^]*?-->|<(?:\w+:)?egXML[\s>][^]*?<\/(?:\w+:)?egXML>/g;

export function kindOf(name: string, bytes: Uint8Array): Kind {
  if (OTHER_NAME.test(name)) {
    return "other";
  }
  if (SCHEMA_NAME.test(name) || PAGE_NAME.test(name)) {
    return "schema";
  }

  const text = decodeLeniently(bytes).replace(QUOTED, "");
  const root = /<(?:[\w.-]+:)?([^\s<>/?!:]+)[\s/>]/.exec(text)?.[1];
  if (!/^\s*</.test(text) || root === "catalog") {
    return "other";
  }

  if (root === "grammar" || root === "schema" || /<(\w+:)?schemaSpec[\s>]/.test(text)) {
    return "schema";
  }
  if (/<(\w+:)?moduleSpec[\s>]/.test(text)) {
    return "source";
  }
  return /<(\w+:)?(element|class|macro|data)Spec[\s>]/.test(text) ? "other" : "document";
}

/** The roles for files that have come together. A role that none of them fits is left out. */
export function rolesAmong(
  files: ReadonlyMap<string, Uint8Array>,
  kindOfFile: (name: string) => Kind | undefined,
): Partial<Roles> {
  const roles: Partial<Roles> = {};

  for (const kind of ["schema", "document", "source"] as const) {
    const names = [...files.keys()].filter((name) => kindOfFile(name) === kind);
    const main = mainOf(names, files);

    // Any other source is used only where an ODD names it.
    if (main !== undefined && (kind !== "source" || files.size === 1 || /p5/i.test(main))) {
      roles[kind] = main;
    }
  }
  return roles;
}

/** The file that no other includes. An ODD goes before what may have been made from it. */
function mainOf(names: string[], files: ReadonlyMap<string, Uint8Array>): string | undefined {
  const included = new Set<string>();
  for (const name of names) {
    const text = decodeLeniently(files.get(name) ?? new Uint8Array());
    const references = /\b(?:(?:href|url|source)\s*=|include|external)\s*["']([^"']+)["']/g;

    for (const [, path = ""] of text.matchAll(references)) {
      included.add(baseName(path));
    }
  }

  // The form counts first, and within a form whether the file is included.
  const rank = (name: string): number => {
    const format = [/\.(odd|xml)$/i, /\.rn[cg]$/i, /sch$/i].findIndex((end) => end.test(name));
    return (format < 0 ? 3 : format) + (included.has(baseName(name)) ? 0.5 : 0);
  };
  return [...names].sort((a, b) => rank(a) - rank(b) || a.localeCompare(b))[0];
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}
