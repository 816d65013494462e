// Serves the built site, and visits it in Chromium.

import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, extname, join } from "node:path";

import { chromium } from "playwright-core";
import type { BrowserContextOptions, Locator, Page } from "playwright-core";

/** Only a test that fails waits this long. */
const PATIENCE = 180_000;

/** The site must work wherever it is put. */
const BASE = "/some/where/";

const TYPES: Partial<Record<string, string>> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
};

/** A folder that `cargo xtask conformance playground` names. */
export function folder(variable: "BUILT" | "SHARED"): string {
  const path = process.env[variable];
  assert.ok(path, "run this with `cargo xtask conformance playground`");
  return path;
}

const server = createServer((request, response) => {
  const path = new URL(request.url ?? "", "http://127.0.0.1").pathname.replace(BASE, "");
  const type = TYPES[extname(path)] ?? "application/octet-stream";

  readFile(join(folder("BUILT"), path)).then(
    (content) => response.writeHead(200, { "content-type": type }).end(content),
    () => response.writeHead(404, { "content-type": "text/html" }).end("<title>Not found</title>"),
  );
});
await once(server.listen(0, "127.0.0.1"), "listening");

/** The address of the folder with the site and the package. */
export const served = `http://127.0.0.1:${(server.address() as AddressInfo).port}${BASE}`;

const candidates = (process.env.PATH ?? "").split(delimiter).map((bin) => join(bin, "chromium"));
const executablePath = candidates.find((path) => existsSync(path));
assert.ok(executablePath, "chromium is not on the PATH");

const browser = await chromium.launch({
  executablePath,
  args: ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  timeout: PATIENCE,
});

export async function close(): Promise<void> {
  await browser.close();
  server.close();
}

/** One open page, with all that it has requested and complained of. */
export class Visit {
  readonly requests: string[] = [];
  readonly errors: string[] = [];

  private constructor(readonly page: Page) {
    page.context().on("request", (request) => this.requests.push(request.url()));
    page.on("pageerror", (error) => this.errors.push(error.message));
    page.on("console", (message) => {
      if (message.type() === "error") {
        this.errors.push(message.text());
      }
    });
  }

  static async start(url: string, options: BrowserContextOptions = {}): Promise<Visit> {
    const visit = new Visit(await browser.newPage(options));

    visit.page.setDefaultTimeout(PATIENCE);
    await visit.page.goto(url);
    return visit;
  }

  editor(name: string): Locator {
    return this.page.getByRole("textbox", { name, exact: true });
  }

  /** What is shown about a file, once it is up to date. */
  async findings(pane: "schema" | "document"): Promise<string> {
    return this.page.locator(`#${pane} .findings[aria-busy=false]`).innerText();
  }

  async replaceText(editor: string, text: string): Promise<void> {
    await this.editor(editor).press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  /** Drops files on the schema's editor, and waits until they are open. */
  async drop(files: Record<string, string | Buffer>): Promise<void> {
    const contents = Object.entries(files).map(([name, content]) => {
      return { name, bytes: [...Buffer.from(content)] };
    });

    const dataTransfer = await this.page.evaluateHandle((contents) => {
      document.querySelector("#notice")?.replaceChildren();

      const data = new DataTransfer();
      for (const { name, bytes } of contents) {
        data.items.add(new File([new Uint8Array(bytes)], name));
      }
      return data;
    }, contents);

    await this.editor("Schema").dispatchEvent("drop", { dataTransfer });
    await this.page.locator("#notice:not(:empty)").waitFor();
  }

  /** The label, or else the text, of what has the focus. */
  async focused(): Promise<string> {
    return this.page.evaluate(() => {
      const element = document.activeElement as HTMLElement;
      return element.ariaLabel ?? (element.id === "source" ? "Source" : element.innerText);
    });
  }
}
