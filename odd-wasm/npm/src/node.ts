// The package as Node gets it: loaded at once, from disk.

import { readFileSync } from "node:fs";

import { loadSync } from "./instance.js";

export * from "./index.js";

loadSync(new WebAssembly.Module(readFileSync(new URL("./oddc.wasm", import.meta.url))));
