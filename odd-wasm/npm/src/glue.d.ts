// What odd-wasm/src exports. xtask/bindgen writes the JavaScript. Each string that comes back, or
// is thrown, is JSON.

export default function instantiate(from: { module_or_path: WebAssembly.Module }): Promise<unknown>;
export function initSync(from: { module: WebAssembly.Module }): unknown;

/** Replaces the instance with a new one. No object of the old one may be used again. */
export function __wbg_reset_state(): void;

export class Files {
  set(name: string, content: Uint8Array): void;
  free(): void;
}

export class Schema {
  constructor(inputs: string[], files: Files, options: string);
  warnings(): string;
  validate(name: string, document: Uint8Array, further: Files): string;
  to(format: string): string;
  free(): void;
}

export function check(inputs: string[], files: Files, options: string): string;
export function diff(old: string, changed: string, files: Files, options: string): string;

export class Editor {
  constructor(files: Files, schema: string, document: string, source: string | undefined);
  set(name: string, content: Uint8Array): void;
  findings(name: string): string;
  completions(name: string, place: number): string;
  hover(name: string, place: number): string;
  output(format: string): string;
  free(): void;
}
