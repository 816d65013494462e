// Shows the reference site. Its pages hold the schema's prose, so they go into a sandboxed frame
// that has an origin of its own. The one script that may run there is frame.ts.

import { create } from "./dom";
import type { FrameMessage } from "./frame";
import type { Folder, Viewer } from "./output";

const FRONT_PAGE = "index.html";

export class ReferenceViewer implements Viewer {
  readonly #parent: HTMLElement;
  readonly #menu: HTMLSelectElement;
  #folder: Folder = new Map();
  #frame?: HTMLIFrameElement;
  #path = "";
  #scrolled = 0;

  constructor(parent: HTMLElement, menu: HTMLSelectElement) {
    this.#parent = parent;
    this.#menu = menu;

    addEventListener("message", ({ source, data }: MessageEvent<FrameMessage>) => {
      if (source === null || source !== this.#frame?.contentWindow) {
        return;
      }

      if ("href" in data) {
        this.#follow(data.href);
      } else {
        this.#scrolled = data.scrolled;
      }
    });
  }

  menu(folder: Folder): { path: string; label: string }[] {
    const others = [...folder.keys()].filter((path) => /\.html$/.test(path) && path !== FRONT_PAGE);
    const labelled = others.map((path) => ({ path, label: path.replace(/^ref-|\.html$/g, "") }));

    labelled.sort((a, b) => a.label.localeCompare(b.label));
    return [{ path: FRONT_PAGE, label: "Contents" }, ...labelled];
  }

  show(folder: Folder, path: string, fragment = ""): void {
    const isSamePage = path === this.#path;
    if (isSamePage && fragment === "" && folder.get(path) === this.#folder.get(path)) {
      this.#folder = folder;
      return;
    }

    this.#folder = folder;
    this.#path = path;
    this.#scrolled = isSamePage ? this.#scrolled : 0;

    // A new frame adds nothing to the browser's history, as a new address of the old one would.
    this.#frame = create("iframe", { title: "Reference page" });
    this.#frame.sandbox.add("allow-scripts");
    this.#frame.srcdoc = this.#selfContained(path, fragment);
    this.#parent.replaceChildren(this.#frame);
  }

  /** The page with its styles inside it, and with frame.ts in place of its own scripts. */
  #selfContained(path: string, fragment: string): string {
    const page = new DOMParser().parseFromString(this.#folder.get(path) ?? "", "text/html");

    for (const element of page.querySelectorAll("script, link")) {
      const style = this.#folder.get(element.getAttribute("href") ?? "");
      element.replaceWith(style === undefined ? "" : create("style", {}, style));
    }

    page.body.dataset.fragment = fragment;
    page.body.dataset.scrolled = String(this.#scrolled);
    const end = `<script>${FRAME_SCRIPT}</script>`;
    return `<!doctype html>${page.documentElement.outerHTML}${end}`;
  }

  #follow(href: string): void {
    if (/^(https?|mailto):/i.test(href)) {
      open(href, "_blank", "noopener,noreferrer");
      return;
    }

    const [file = "", fragment = ""] = href.split("#");
    const path = file || this.#path;
    if (this.#folder.has(path)) {
      this.#menu.value = path;
      this.show(this.#folder, path, fragment);
      this.#frame?.focus();
    }
  }
}
