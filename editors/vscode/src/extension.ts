// Connects VS Code to `oddc lsp`, which does all the work.

import { commands, type ExtensionContext, workspace } from "vscode";

import { Server } from "./server";
import { wrapSelection } from "./wrap";

let server: Server | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  server = new Server(context.extensionUri);

  context.subscriptions.push(
    commands.registerCommand("oddc.wrap", wrapSelection),
    commands.registerCommand("oddc.restart", restart),
    workspace.onDidGrantWorkspaceTrust(restart),
    workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("oddc")) {
        await restart();
      }
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}

async function restart(): Promise<void> {
  await server?.restart();
}
