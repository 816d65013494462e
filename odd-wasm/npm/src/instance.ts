// The one instance of the WebAssembly module, which is replaced if it breaks.

import { OddcError } from "./error.js";
import instantiate, { __wbg_reset_state, initSync } from "./glue.js";
import type { Finding } from "./types.js";

/** Counts the instances that there have been. */
let generation = 0;

export function isLoaded(): boolean {
  return generation > 0;
}

export async function load(module: WebAssembly.Module): Promise<void> {
  await instantiate({ module_or_path: module });
  generation ||= 1;
}

export function loadSync(module: WebAssembly.Module): void {
  initSync({ module });
  generation ||= 1;
}

/** Runs a job that calls into the module, and turns what that throws into an `OddcError`. */
export function call<T>(job: () => T): T {
  if (!isLoaded()) {
    throw new Error("oddc is not loaded yet: call `await init()` first");
  }

  try {
    return job();
  } catch (thrown) {
    if (typeof thrown === "string") {
      throw new OddcError(JSON.parse(thrown) as Finding[]);
    }

    // Rust cannot unwind here, so its stack and its locks are as they were when it stopped.
    generation += 1;
    __wbg_reset_state();
    throw new OddcError([findingFor(thrown)], { cause: thrown });
  }
}

function findingFor(crash: unknown): Finding {
  const nowhere = { file: null, line: null, column: null, length: null, path: null, related: [] };

  // Firefox has a class of its own for a stack that is full.
  const isTooDeep =
    crash instanceof Error && /call stack|too much recursion|stack overflow/i.test(crash.message);
  if (isTooDeep) {
    const message = "the input nests too deeply for the stack that JavaScript has";
    return { ...nowhere, severity: "error", code: "limit", message, help: null };
  }

  // A panic brings its own message. A bare trap is how Rust ends when it gets no more memory.
  const message = `oddc stopped unexpectedly: ${String(crash)}`;
  const help =
    crash instanceof WebAssembly.RuntimeError
      ? "it may have run out of memory, of which WebAssembly has at most 4 GB"
      : "this is a bug in oddc";
  return { ...nowhere, severity: "error", code: "internal", message, help };
}

/** An object in the module's memory. It is made when it is needed, and again after a crash. */
export class Handle<T extends { free(): void }> {
  readonly #make: () => T;
  #made?: { object: T; generation: number };

  constructor(make: () => T) {
    this.#make = make;
  }

  use<R>(job: (object: T) => R): R {
    return call(() => {
      if (this.#made?.generation !== generation) {
        this.#made = { object: this.#make(), generation };
      }
      return job(this.#made.object);
    });
  }

  free(): void {
    if (this.#made?.generation === generation) {
      this.use((object) => {
        object.free();
      });
    }
    this.#made = undefined;
  }
}
