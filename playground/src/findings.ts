// Shows the findings for one file: as marks in its editor, and as a list below that.

import { setDiagnostics } from "@codemirror/lint";
import type { Diagnostic } from "@codemirror/lint";
import type { EditorView } from "@codemirror/view";
import type { EditorFinding } from "oddc/internal";

import { create, find, moveWithArrows, setText } from "./dom";

const SEVERITIES = ["error", "warning", "note"] as const;

export class Findings {
  readonly #view: EditorView;
  readonly #box: HTMLElement;
  readonly #summary: HTMLElement;
  readonly #list: HTMLElement;

  constructor(box: HTMLElement, view: EditorView) {
    this.#view = view;
    this.#box = box;
    this.#summary = find(HTMLElement, "p", box);
    this.#list = find(HTMLElement, "ol", box);

    moveWithArrows(this.#list, "ArrowUp", "ArrowDown");
  }

  /** Says that what is shown is out of date. */
  markStale(): void {
    this.#box.setAttribute("aria-busy", "true");
  }

  /** `subject` is what the summary calls the file. */
  show(findings: EditorFinding[], subject: string): void {
    const counts = [];
    for (const severity of SEVERITIES) {
      const count = findings.filter((finding) => finding.severity === severity).length;
      if (count > 0) {
        counts.push(`${count} ${severity}${count === 1 ? "" : "s"}`);
      }
    }

    const gravest = SEVERITIES.find((grade) => findings.some(({ severity }) => severity === grade));
    const summary = `The ${subject} has ${counts.join(", ") || "no errors"}.`;
    this.#replace(findings, summary, gravest ?? "good");
  }

  /** Says why the file could not be checked. */
  showProblem(problem: string): void {
    this.#replace([], problem, "warning");
  }

  #replace(findings: EditorFinding[], summary: string, className: string): void {
    this.#view.dispatch(setDiagnostics(this.#view.state, findings.map(mark)));

    const hadFocus = this.#list.contains(document.activeElement);
    this.#list.replaceChildren(...findings.map((finding, index) => this.#item(finding, index)));
    if (hadFocus) {
      (this.#list.querySelector("button") ?? this.#view).focus();
    }

    this.#box.setAttribute("aria-busy", "false");
    this.#summary.className = className;
    setText(this.#summary, summary);
  }

  #item(finding: EditorFinding, index: number): HTMLElement {
    const { from, to, severity, code, message } = finding;
    const line = this.#view.state.doc.lineAt(from).number;

    const button = create(
      "button",
      { type: "button", className: severity, title: code, tabIndex: index === 0 ? 0 : -1 },
      create("b", {}, `Line ${line}, ${severity}: `),
      ...withCode(message),
      ...advice(finding).map((text) => create("small", {}, ...withCode(text))),
    );

    button.addEventListener("click", () => {
      // The text may have become shorter since.
      const end = this.#view.state.doc.length;
      const selection = { anchor: Math.min(from, end), head: Math.min(to, end) };

      this.#view.dispatch({ selection, scrollIntoView: true });
      this.#view.focus();
    });
    return create("li", {}, button);
  }
}

/** Messages put names and values between backticks. */
function withCode(text: string): (Node | string)[] {
  const pieces = text.split(/`([^`]+)`/);
  return pieces.map((piece, index) => (index % 2 === 0 ? piece : create("code", {}, piece)));
}

/** The help, and the other places that explain a finding. */
function advice({ help, related }: EditorFinding): string[] {
  const places = related.map(({ file, line, message }) => {
    return `${file}${line === null ? "" : `, line ${line}`}: ${message}`;
  });
  return help === null ? places : [help, ...places];
}

function mark(finding: EditorFinding): Diagnostic {
  return {
    from: finding.from,
    to: finding.to,
    severity: finding.severity === "note" ? "info" : finding.severity,
    source: finding.code,
    message: [finding.message, ...advice(finding)].join("\n"),
  };
}
