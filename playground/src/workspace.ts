// The files in the page, and the part that each plays.

import type { Text } from "@codemirror/state";
import type { Roles } from "oddc/internal";

import { kindOf } from "./kinds";
import type { Kind } from "./kinds";

interface File {
  /** Bytes as they came, until the file is shown in an editor. */
  content: Uint8Array | Text;
  kind: Kind;
  /** The version of the workspace in which it last changed. */
  version: number;
}

export class Workspace {
  readonly #files = new Map<string, File>();
  readonly #onChange: () => void;
  #roles: Roles = { schema: "", document: "" };
  #version = 0;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /** Grows with every change. */
  get version(): number {
    return this.#version;
  }

  get roles(): Roles {
    return this.#roles;
  }

  /** Adds or replaces a file. */
  add(name: string, bytes: Uint8Array): void {
    this.#files.set(name, { content: bytes, kind: kindOf(name, bytes), version: this.#advance() });
  }

  edit(name: string, text: Text): void {
    const kind = this.#files.get(name)?.kind ?? "other";
    this.#files.set(name, { content: text, kind, version: this.#advance() });
  }

  assign(roles: Partial<Roles>): void {
    this.#roles = { ...this.#roles, ...roles };
    this.#advance();
  }

  contentOf(name: string): Uint8Array | Text | undefined {
    return this.#files.get(name)?.content;
  }

  kindOf(name: string): Kind | undefined {
    return this.#files.get(name)?.kind;
  }

  names(): string[] {
    return [...this.#files.keys()].sort();
  }

  changedSince(version: number): Map<string, Uint8Array> {
    const changed = new Map<string, Uint8Array>();

    for (const [name, { content, version: own }] of this.#files) {
      if (own > version) {
        const isBytes = content instanceof Uint8Array;
        changed.set(name, isBytes ? content : new TextEncoder().encode(content.toString()));
      }
    }
    return changed;
  }

  #advance(): number {
    this.#version += 1;
    this.#onChange();
    return this.#version;
  }
}
