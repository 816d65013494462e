// Decodes the files that are shown in an editor. The module decodes all others itself.

import { declaredAsUtf8 } from "oddc/internal";

/** The encoding that a byte order mark, an XML declaration or HTML's `meta` gives, or else UTF-8. */
function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) {
    return "utf-16le";
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) {
    return "utf-16be";
  }

  // With the mark of UTF-8 before it, neither pattern matches.
  const head = new TextDecoder("latin1").decode(bytes.subarray(0, 1024));
  const declared =
    /^<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)/.exec(head) ??
    /^\s*<[^]*<meta\s[^>]*charset\s*=\s*["']?([\w-]+)/i.exec(head);

  // What can be read as ASCII is not UTF-16, whatever it says.
  return declared?.[1]?.replace(/^utf-?16.*/i, "utf-8") ?? "utf-8";
}

/** The text of a file, ready to be saved as UTF-8. It fails if some bytes would be lost. */
export function decode(name: string, bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);

  try {
    return declaredAsUtf8(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch {
    throw new Error(
      `${name} cannot be read as ${encoding.toUpperCase()}. Save it as UTF-8, and open it again.`,
    );
  }
}

/** A text that is good enough to tell the kind of a file by. */
export function decodeLeniently(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  return new TextDecoder(encoding.startsWith("utf-16") ? encoding : "utf-8").decode(bytes);
}
