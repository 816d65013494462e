// The package as browsers and bundlers get it.

import { isLoaded, load } from "./instance.js";

export { OddcError } from "./error.js";
export { check, diff, Schema, validate } from "./schema.js";
export type * from "./types.js";

/**
 * Loads the WebAssembly module. A browser must wait for this once before it uses anything else.
 * Node need not, but may.
 *
 * @param module The URL or the bytes of `oddc.wasm`. By default it is fetched from beside this file.
 */
export async function init(
  module?: string | { href: string } | ArrayBuffer | Uint8Array,
): Promise<void> {
  if (isLoaded()) {
    return;
  }

  const source = module ?? new URL("./oddc.wasm", import.meta.url);
  let bytes: ArrayBuffer | Uint8Array;
  if (typeof source === "string") {
    bytes = await download(source);
  } else {
    bytes = "href" in source ? await download(source.href) : source;
  }
  await load(await WebAssembly.compile(new Uint8Array(bytes)));
}

/** Compiling from the stream would fail wherever a server does not know the type of `.wasm`. */
async function download(url: string): Promise<ArrayBuffer> {
  const response = await fetch(url);
  if (!response.ok) {
    throw new Error(`cannot load ${url}: the server answers with status ${response.status}`);
  }
  return response.arrayBuffer();
}
