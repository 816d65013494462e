// Answers one question at a time, away from the page.

import { Editor, load } from "oddc/internal";
import type { Roles } from "oddc/internal";

import type { Answers, Question, Reply, Request } from "./protocol";

const files = new Map<string, Uint8Array>();
let open: { editor: Editor; roles: string } | undefined;

addEventListener("message", (event: MessageEvent<Request>) => {
  void replyTo(event.data).then((reply) => {
    postMessage(reply);
  });
});

async function replyTo({ question, roles, changes, module }: Request): Promise<Reply> {
  for (const [name, content] of changes) {
    files.set(name, content);
  }

  try {
    if (module) {
      await load(module);
    }
    return { answer: answer(question, editorFor(roles, changes)) };
  } catch (error) {
    return { problem: error instanceof Error ? error.message : String(error) };
  }
}

/** An editor that is up to date. It keeps the compiled schema for as long as the roles stay. */
function editorFor(roles: Roles, changes: Request["changes"]): Editor {
  const key = JSON.stringify(roles);

  if (open?.roles === key) {
    open.editor.update(changes);
  } else {
    open?.editor.free();
    open = { editor: new Editor(files, roles), roles: key };
  }
  return open.editor;
}

function answer(question: Question, editor: Editor): Answers[Question["kind"]] {
  switch (question.kind) {
    case "findings":
      return editor.findings(question.file);
    case "completions":
      return editor.completions(question.file, question.at);
    case "hover":
      return editor.hover(question.file, question.at);
    case "output":
      return editor.output(question.format);
  }
}
