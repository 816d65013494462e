// What all the editors of the page share.

import { defaultKeymap } from "@codemirror/commands";
import { xml } from "@codemirror/lang-xml";
import { StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { rust } from "@codemirror/legacy-modes/mode/rust";
import { simpleMode } from "@codemirror/legacy-modes/mode/simple-mode";
import { searchKeymap } from "@codemirror/search";
import type { Extension } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

const RNC_KEYWORDS =
  "attribute|datatypes|default|div|element|empty|external|grammar|include|inherit|list|mixed|" +
  "namespace|notAllowed|parent|start|string|text|token";

const rnc = simpleMode({
  start: [
    { regex: /#.*/, token: "comment" },
    { regex: /"[^"]*"|'[^']*'/, token: "string" },
    { regex: new RegExp(`(?:${RNC_KEYWORDS})(?![\\w.:-])`), token: "keyword" },
    { regex: /xsd:\w+/, token: "atom" },
    { regex: /[\w.:\\-]+/, token: "variable" },
  ],
});

const specPage = simpleMode({
  start: [
    { regex: /#+ .*/, token: "heading", sol: true },
    { regex: /```.*/, token: "comment", sol: true },
    { regex: /`[^`]+`/, token: "string" },
  ],
});

function languageOf(name: string): Extension {
  if (/\.rnc$/i.test(name)) {
    return StreamLanguage.define(rnc);
  }
  if (/\.rs$/i.test(name)) {
    return StreamLanguage.define(rust);
  }
  return /\.(md|markdown|txt|toml)$/i.test(name) ? StreamLanguage.define(specPage) : xml();
}

/** The Tab key is left to the browser, so that it leads out of the editor. */
export function basics(name: string, label: string): Extension {
  return [
    lineNumbers(),
    highlightSpecialChars(),
    EditorView.lineWrapping,
    EditorView.contentAttributes.of({ "aria-label": label }),
    languageOf(name),
    syntaxHighlighting(classHighlighter),
    keymap.of([...defaultKeymap, ...searchKeymap]),
  ];
}
