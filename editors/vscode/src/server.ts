// Starts and stops `oddc lsp`, and says what to do if there is no such program.

import { execFile } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import { promisify } from "node:util";

import { commands, ConfigurationTarget, Uri, window, workspace } from "vscode";
import { LanguageClient, type LanguageClientOptions } from "vscode-languageclient/node";

import { findBinary } from "./binary";
import { serverSettings } from "./settings";

/** Markdown is for spec pages. */
const LANGUAGES = ["xml", "rnc", "markdown"];

export class Server {
  private client: LanguageClient | undefined;
  /** The latest start or stop. Each waits for the one before, so two servers never run. */
  private latest = Promise.resolve();
  private readonly log = window.createOutputChannel("oddc", { log: true });

  /** @param extension The folder of this extension. */
  constructor(private readonly extension: Uri) {}

  restart(): Promise<void> {
    return this.enqueue(async () => {
      await this.stopClient();
      await this.startClient();
    });
  }

  stop(): Promise<void> {
    return this.enqueue(() => this.stopClient());
  }

  private enqueue(step: () => Promise<void>): Promise<void> {
    this.latest = this.latest.then(step).catch((error: unknown) => {
      this.log.error(String(error));
    });
    return this.latest;
  }

  private async stopClient(): Promise<void> {
    const client = this.client;
    this.client = undefined;

    // A server that hangs or has failed must not keep the next from starting.
    await client?.dispose().catch((error: unknown) => {
      this.log.warn(String(error));
    });
  }

  private async startClient(): Promise<void> {
    const setting = workspace.getConfiguration("oddc").get<string | null>("path") ?? "";
    const folders = (workspace.workspaceFolders ?? []).map((folder) => folder.uri.fsPath);

    const command = findBinary(setting, workspace.isTrusted ? folders : [], {
      platform: process.platform,
      home: os.homedir(),
      searchPath: process.env.PATH ?? "",
      isProgram,
    });
    if (command === undefined) {
      void this.offerHelp(notFound(setting));
      return;
    }

    try {
      await promisify(execFile)(command, ["lsp", "--help"], { windowsHide: true, timeout: 60_000 });
    } catch (error) {
      this.log.error(String(error));
      void this.offerHelp("The oddc program that was found cannot be run, or is too old.");
      return;
    }

    // Documents may name schemas in the working folder, so that is never left to chance.
    const cwd = folders[0] ?? this.extension.fsPath;
    const server = { command, args: ["lsp"], options: { cwd } };

    this.log.info(`Starting ${command}`);
    this.client = new LanguageClient("oddc", "oddc", server, this.clientOptions());
    await this.client.start();
  }

  private clientOptions(): LanguageClientOptions {
    return {
      documentSelector: LANGUAGES.flatMap((language) => [
        { language, scheme: "file" },
        { language, scheme: "untitled" },
      ]),
      outputChannel: this.log,
      initializationOptions: serverSettings,
      middleware: {
        workspace: { configuration: ({ items }) => items.map(serverSettings) },
      },
    };
  }

  private async offerHelp(message: string): Promise<void> {
    const explain = "How to Get oddc";
    const choose = "Choose the Program…";
    const choice = await window.showErrorMessage(message, explain, choose);

    if (choice === explain) {
      const page = Uri.joinPath(this.extension, "readme.md");
      await commands.executeCommand("markdown.showPreview", page);
    } else if (choice === choose) {
      await chooseProgram();
    }
  }
}

function notFound(setting: string): string {
  // The setting is not quoted, since VS Code would make links of what it holds.
  const message =
    setting === ""
      ? "The oddc program was not found. Install it, then run the command “oddc: Restart”."
      : "The oddc program was not found where the setting “oddc.path” says.";

  return workspace.isTrusted
    ? message
    : `${message} A copy in this folder is used only if you trust the folder.`;
}

async function chooseProgram(): Promise<void> {
  const chosen = await window.showOpenDialog({ title: "Choose the oddc program" });

  if (chosen?.[0] !== undefined) {
    const settings = workspace.getConfiguration("oddc");
    await settings.update("path", chosen[0].fsPath, ConfigurationTarget.Global);
  }
}

function isProgram(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}
