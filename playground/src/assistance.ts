// Completion and documentation, from the schema.

import { autocompletion, snippet } from "@codemirror/autocomplete";
import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import type { Extension } from "@codemirror/state";
import { hoverTooltip } from "@codemirror/view";
import type { Tooltip } from "@codemirror/view";
import type { Completion as Offer } from "oddc/internal";

import { create } from "./dom";
import type { Engine } from "./engine";

/** How many characters before the cursor are searched for the start of a tag. */
const LONGEST_TAG = 2000;

export function assistance(engine: Engine, file: string): Extension {
  return [
    autocompletion({ override: [(context) => complete(engine, file, context)], icons: false }),
    hoverTooltip((_view, at) => explain(engine, file, at), { hideOnChange: true }),
  ];
}

async function complete(
  engine: Engine,
  file: string,
  { state, pos, explicit }: CompletionContext,
): Promise<CompletionResult | null> {
  // Prose is not interrupted unasked.
  const before = state.sliceDoc(Math.max(0, pos - LONGEST_TAG), pos);
  if (!explicit && before.lastIndexOf("<") <= before.lastIndexOf(">")) {
    return null;
  }

  const reply = await engine.ask({ kind: "completions", file, at: pos });
  if (!reply || "problem" in reply) {
    return null;
  }

  // Each offer has a range of its own, so CodeMirror cannot do the filtering.
  const placeOfTyped = (offer: Offer): number => {
    const typed = state.sliceDoc(offer.from, pos).toLowerCase();
    return (offer.filter ?? offer.label).toLowerCase().indexOf(typed);
  };
  const atStart = reply.answer.filter((offer) => placeOfTyped(offer) === 0);
  const inside = reply.answer.filter((offer) => placeOfTyped(offer) > 0);

  return { from: pos, filter: false, options: [...atStart, ...inside].map(option) };
}

function option(offer: Offer): Completion {
  return {
    label: offer.label,
    type: offer.kind,
    detail: offer.detail ?? undefined,
    info: offer.documentation ?? undefined,
    apply(view, completion) {
      snippet(template(offer))(view, completion, offer.from, offer.to);
    },
  };
}

/** The snippet in CodeMirror's syntax, in which the field 0 is the last. */
function template({ snippet: parts }: Offer): string {
  const pieces = parts.map(({ kind, text }, index) => {
    const escaped = text.replace(/[{}]/g, "\\$&");
    return { text: escaped, field: `\${${index + 1}:${escaped}}`, cursor: "${0}" }[kind];
  });

  const hasCursor = parts.some(({ kind }) => kind === "cursor");
  return pieces.join("") + (hasCursor ? "" : "${0}");
}

async function explain(engine: Engine, file: string, at: number): Promise<Tooltip | null> {
  const reply = await engine.ask({ kind: "hover", file, at });
  if (!reply || "problem" in reply || !reply.answer) {
    return null;
  }

  const { from, to, title, paragraphs } = reply.answer;
  const dom = create(
    "div",
    { className: "documentation" },
    create("b", {}, title),
    ...paragraphs.map((text) => create("p", {}, text)),
  );
  return { pos: from, end: to, create: () => ({ dom }) };
}
