// The command that wraps the selection in an element.

import { type CodeAction, commands, window, workspace } from "vscode";

/** The server has one code action of this kind for each element that is allowed. */
const WRAP = "refactor.rewrite.wrap";

/** TEI allows hundreds of elements in a paragraph, so they are offered in a list with a filter. */
export async function wrapSelection(): Promise<void> {
  const editor = window.activeTextEditor;
  if (editor === undefined || editor.selection.isEmpty) {
    void window.showInformationMessage("Select what is to be wrapped first.");
    return;
  }

  const { document, selection } = editor;
  const version = document.version;
  const actions = await commands.executeCommand<CodeAction[]>(
    "vscode.executeCodeActionProvider",
    document.uri,
    selection,
    WRAP,
  );
  if (actions.length === 0) {
    void window.showInformationMessage("oddc knows no element that may wrap this selection.");
    return;
  }

  const items = actions.map((action) => ({ label: action.title, edit: action.edit }));
  const chosen = await window.showQuickPick(items, { placeHolder: "The name of the element" });

  // The edit fits only the text for which it was made.
  if (chosen?.edit !== undefined && document.version === version) {
    await workspace.applyEdit(chosen.edit);
  }
}
