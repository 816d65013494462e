// Runs the grammar for RNC in the engine that VS Code has.

import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";

import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

const GRAMMAR = "syntaxes/rnc.tmLanguage.json";

const engine = fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const registry = new Registry({
  onigLib: loadWASM(engine).then(() => ({ createOnigScanner, createOnigString })),
  loadGrammar: () => Promise.resolve(parseRawGrammar(fs.readFileSync(GRAMMAR, "utf8"), GRAMMAR)),
});

/** Each piece of `text` that is in `expected` must have that scope, wherever it stands. */
function check(name: string, text: string, expected: Record<string, string>): void {
  test(name, async () => {
    const grammar = await registry.loadGrammar("source.rnc");
    assert.ok(grammar);

    const found: Record<string, string> = {};
    let state = INITIAL;
    for (const line of text.split("\n")) {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
      state = ruleStack;

      for (const token of tokens) {
        const piece = line.slice(token.startIndex, token.endIndex);
        if (piece in expected) {
          found[piece] = token.scopes.at(-1)?.replace(/\.rnc$/, "") ?? "";
          assert.equal(found[piece], expected[piece], piece);
        }
      }
    }
    assert.deepEqual(found, expected);
  });
}

check("a definition", "note |= element tei:note { attribute n { xsd:int }?, text, model.hi* }", {
  note: "entity.name.function",
  "|=": "keyword.operator",
  element: "storage.type",
  "tei:note": "entity.name.tag",
  n: "entity.other.attribute-name",
  "xsd:int": "support.type",
  text: "constant.language",
  "model.hi": "variable.other",
});

check("a keyword as the name of an element", "element\n (text | div | list) { empty }", {
  text: "entity.name.tag",
  div: "entity.name.tag",
  list: "entity.name.tag",
  empty: "constant.language",
});

check("a keyword within a name", "a = text.plain | my-element | \\div | element-x | list:item", {
  "text.plain": "variable.other",
  "my-element": "variable.other",
  "\\div": "variable.other",
  "element-x": "variable.other",
  "list:item": "support.type",
});

check("wildcards", "element * - tei:* { token }", {
  "*": "entity.name.tag",
  "-": "keyword.operator",
  "tei:*": "entity.name.tag",
  token: "support.type",
});

check("names beyond ASCII", "語 = element straße { é }", {
  語: "entity.name.function",
  straße: "entity.name.tag",
  é: "variable.other",
});

check("declarations", 'default namespace tei = "urn:x#y"\nstart = a', {
  default: "keyword.control",
  tei: "entity.name.namespace",
  "urn:x#y": "string.quoted.double",
  start: "keyword.control",
});

check("comments", "## An \"element\n# it's [\nnext", {
  '## An "element': "comment.line.documentation",
  "# it's [": "comment.line.number-sign",
  next: "variable.other",
});

check("literals", `"\\" | after | '''one\n"two''' | "\\x{41}" | "open\nnext`, {
  after: "variable.other",
  '"two': "string.quoted.triple",
  "\\x{41}": "constant.character.escape",
  next: "variable.other",
});

check("annotations", '[ sch:rule [ context = "a]" element [ ] ] ]\nnext', {
  "sch:rule": "entity.name.type.annotation",
  element: "entity.name.type.annotation",
  "a]": "string.quoted.double",
  next: "variable.other",
});

check("an element that is still being typed", "a = element\nb = text", {
  text: "constant.language",
});
