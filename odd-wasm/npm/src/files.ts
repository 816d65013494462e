// Turns what the caller gives into bytes, and hands those to the module.

import * as glue from "./glue.js";
import type { Content, Files } from "./types.js";

export type Bytes = Map<string, Uint8Array>;

/** The encoding in an XML declaration, in its quotes, and all that stands before it. */
const DECLARED_ENCODING = /^(\uFEFF?<\?xml\s[^>]*?\bencoding\s*=\s*)("[^">]*"|'[^'>]*')/;

/**
 * The text with UTF-8 as its declared encoding. A string is decoded already, so what it declares no
 * longer holds. Spaces keep the columns of the line as they were.
 */
export function declaredAsUtf8(text: string): string {
  return text.replace(DECLARED_ENCODING, (whole, before: string, quoted: string) =>
    /^.utf-8.$/i.test(quoted) ? whole : before + '"UTF-8"'.padEnd(quoted.length),
  );
}

/** A copy of a file's bytes. `name` is for the error. */
export function bytesOf(content: Content, name: string): Uint8Array {
  if (typeof content === "string") {
    return new TextEncoder().encode(declaredAsUtf8(content));
  }

  // `instanceof` would refuse the buffers of another frame, or of a test runner's sandbox.
  if (ArrayBuffer.isView(content)) {
    return new Uint8Array(content.buffer, content.byteOffset, content.byteLength).slice();
  }
  if (Object.prototype.toString.call(content) === "[object ArrayBuffer]") {
    return new Uint8Array(content).slice();
  }
  throw new TypeError(`the content of ${name} must be a string, a Uint8Array or an ArrayBuffer`);
}

export function bytesOfAll(files: Files = {}): Bytes {
  if (typeof files !== "object" || Array.isArray(files)) {
    throw new TypeError(
      "`files` must be an object or a Map, with the content of each file by name",
    );
  }

  const bytes: Bytes = new Map();
  for (const [name, content] of isMap(files) ? files : Object.entries(files)) {
    bytes.set(nameOf(name), bytesOf(content, name));
  }
  return bytes;
}

function isMap(files: Files): files is ReadonlyMap<string, Content> {
  return Symbol.iterator in files;
}

/** The module trusts that a string is one, so callers without types are checked here. */
export function nameOf(name: unknown): string {
  if (typeof name !== "string") {
    throw new TypeError("the name of a file must be a string; its content goes in `files`");
  }
  return name;
}

/** Runs a job with the files in the module's memory. */
export function withFiles<T>(bytes: Bytes, job: (files: glue.Files) => T): T {
  const files = new glue.Files();
  for (const [name, content] of bytes) {
    files.set(name, content);
  }

  try {
    const result = job(files);
    files.free();
    return result;
  } catch (thrown) {
    // After a crash the module must not be called, and all its memory goes anyway.
    if (typeof thrown === "string") {
      files.free();
    }
    throw thrown;
  }
}
