// VS Code with the packed extension: code-server, shown in Chromium. Both are kept off the network.

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

import { type Browser, chromium, type Locator, type Page } from "playwright-core";

/** How long any one thing may take, in milliseconds. Only a failure waits that long. */
const PATIENCE = 240_000;

const USER_SETTINGS = {
  "chat.disableAIFeatures": true,
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "extensions.ignoreRecommendations": true,
  "git.enabled": false,
  "json.schemaDownload.enable": false,
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "workbench.enableExperiments": false,
  "workbench.settings.enableNaturalLanguageSearch": false,

  // A folder then opens as untrusted, without a question.
  "security.workspace.trust.startupPrompt": "never",

  "breadcrumbs.enabled": false,
  "editor.cursorBlinking": "solid",
  "editor.minimap.enabled": false,
  "files.autoSave": "off",
  "workbench.editor.enablePreview": false,
  "workbench.reduceMotion": "on",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

export class Workbench {
  private server: ChildProcess | undefined;
  private browser: Browser | undefined;
  private openPage: Page | undefined;

  /** @param home A folder for all that code-server keeps. Its `bin` is on the PATH. */
  constructor(private readonly home: string) {}

  get page(): Page {
    if (this.openPage === undefined) {
      throw new Error("the workbench has not started");
    }
    return this.openPage;
  }

  async start(vsix: string, folder: string): Promise<void> {
    const password = randomUUID();
    const address = await this.startServer(vsix, password);

    this.browser = await chromium.launch({
      executablePath: onPath("chromium"),
      args: [
        "--disable-gpu",
        "--disable-software-rasterizer",
        "--disable-quic",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ],
    });
    const context = await this.browser.newContext({ viewport: { width: 1000, height: 720 } });
    context.setDefaultTimeout(PATIENCE);
    await context.request.post(`${address}/login`, { form: { password }, maxRedirects: 0 });

    this.openPage = await context.newPage();
    await this.page.goto(`${address}/?folder=${encodeURIComponent(folder)}`);
  }

  async stop(): Promise<void> {
    await this.browser?.close();

    // code-server is several processes, which were started as a group of their own.
    if (this.server?.pid !== undefined && this.server.exitCode === null) {
      process.kill(-this.server.pid, "SIGKILL");
    }
  }

  /** Returns the server's address. */
  private startServer(vsix: string, password: string): Promise<string> {
    write(path.join(this.home, "data/User/settings.json"), JSON.stringify(USER_SETTINGS));
    fs.copyFileSync(vsix, path.join(this.home, "oddc.vsix"));

    // The paths are relative, since conda's launcher splits its arguments at spaces.
    const program = onPath("code-server");
    const folders = ["--user-data-dir", "data", "--extensions-dir", "extensions"];
    const common = [...folders, "--disable-telemetry", "--disable-update-check"];
    const options = {
      cwd: this.home,
      env: {
        HOME: this.home,
        // The Node that fits code-server lies beside it.
        PATH: [path.join(this.home, "bin"), path.dirname(program), "/usr/bin", "/bin"].join(":"),
        // Otherwise the PATH is taken from a login shell.
        VSCODE_CLI: "1",
        EXTENSIONS_GALLERY: "{}",
        PASSWORD: password,
      },
    };
    execFileSync(program, [...common, "--install-extension", "oddc.vsix"], options);

    const serving = [...common, "--bind-addr", "127.0.0.1:0", "--disable-proxy"];
    const server = spawn(program, serving, { ...options, detached: true });
    this.server = server;

    return new Promise((resolve, reject) => {
      let log = "";
      const read = (bytes: Buffer): void => {
        log += bytes.toString();
        const address = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(log)?.[1];
        if (address !== undefined) {
          resolve(address);
        }
      };
      const fail = (): void => {
        reject(new Error(`code-server did not start:\n${log}`));
      };

      server.stdout.on("data", read);
      server.stderr.on("data", read);
      server.on("exit", fail);
      setTimeout(fail, PATIENCE).unref();
    });
  }

  /** What matches `selector` and holds `text`. The editor shows a space as a no-break space. */
  find(selector: string, text: string | RegExp = ""): Locator {
    return this.page.locator(selector, { hasText: text }).filter({ visible: true }).first();
  }

  async see(selector: string, text?: string | RegExp): Promise<void> {
    await this.find(selector, text).waitFor();
  }

  async seeNo(selector: string, text?: string | RegExp): Promise<void> {
    await this.find(selector, text).waitFor({ state: "hidden" });
  }

  async open(file: string): Promise<void> {
    await this.find(".explorer-item", file).dblclick();
    await this.see(`.monaco-editor.focused[data-uri$="/${file}"]`);
  }

  /** Runs a command from the palette. */
  async run(command: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.find(".quick-input-box input").fill(`>${command}`);
    await this.find(".quick-input-list .label-name", new RegExp(`^${command}$`)).click();
  }

  async goTo(line: number, column: number): Promise<void> {
    await this.page.keyboard.press("Control+G");
    await this.find(".quick-input-box input").fill(`:${line}:${column}`);
    await this.see(".quick-input-list", `line ${line}`);
    await this.page.keyboard.press("Enter");
    await this.see(".statusbar", `Ln ${line}, Col ${column}`);
    await this.see(".monaco-editor.focused");
  }

  /** Waits for something that the page does not show. */
  async until(holds: () => boolean | Promise<boolean>): Promise<void> {
    const deadline = Date.now() + PATIENCE;

    while (!(await holds())) {
      if (Date.now() > deadline) {
        throw new Error(`it never held: ${holds.toString()}`);
      }
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
  }
}

export function write(file: string, text: string, mode = 0o644): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text, { mode });
}

function onPath(program: string): string {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const found = folders.map((folder) => path.join(folder, program)).find(fs.existsSync);

  if (found === undefined) {
    throw new Error(`${program} is not on the PATH`);
  }
  return found;
}
