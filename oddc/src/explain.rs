//! `oddc explain`: prints an entry of the manual's page of codes, as plain text for a terminal.

use odd_project::Outcome;
use odd_runtime::internal::suggest::{by_nearness, did_you_mean};
use odd_runtime::{Diagnostic, Diagnostics};

use crate::{report, usage};

/// The page has a heading `## ` for each group of codes, and a heading `### ` for each code.
const PAGE: &str = include_str!("../../docs/codes.md");

/// The column at which prose is wrapped.
const WIDTH: usize = 80;

/// What the page says about one code.
struct Entry {
    /// The heading of the group that it is in.
    group: &'static str,
    code: &'static str,
    /// The Markdown below its heading. The first line is a summary.
    body: &'static str,
}

/// Prints the entry for `code`, or else a list of all the codes.
pub(crate) fn run(code: Option<&str>) -> Result<Outcome, Diagnostics> {
    let entries = entries();

    let text = match code {
        None => list(&entries),
        Some(code) => {
            let entry = entries.iter().find(|entry| entry.code == code);
            let entry = entry.ok_or_else(|| unknown_code(code, &entries))?;
            format!("{code}\n\n{}", plain_text(entry.body))
        }
    };

    report::print(text.as_bytes())?;
    Ok(Outcome::Passed)
}

fn entries() -> Vec<Entry> {
    let mut entries = Vec::new();

    for section in PAGE.split("\n## ").skip(1) {
        let group = section.lines().next().unwrap_or_default();

        for subsection in section.split("\n### ").skip(1) {
            let (code, body) = subsection.split_once('\n').unwrap_or((subsection, ""));
            entries.push(Entry {
                group,
                code: code.trim(),
                body: body.trim(),
            });
        }
    }
    entries
}

/// Each code with its summary, under the heading of its group.
fn list(entries: &[Entry]) -> String {
    let code_lengths = entries.iter().map(|entry| entry.code.len());
    let width = code_lengths.max().unwrap_or_default();

    let mut text = String::new();
    for group in entries.chunk_by(|first, second| first.group == second.group) {
        text += &format!("{}:\n", group[0].group);

        for entry in group {
            let summary = entry.body.lines().next().unwrap_or_default();
            text += &format!("  {:width$}  {summary}\n", entry.code);
        }
        text.push('\n');
    }

    text + "`oddc explain CODE` gives an example and the cure.\n"
}

fn unknown_code(code: &str, entries: &[Entry]) -> Diagnostic {
    let codes = || entries.iter().map(|entry| entry.code);

    let help = did_you_mean(code, codes()).or_else(|| {
        // Someone who remembers one word of a code is best served by a code that has that word.
        let nearest = by_nearness(code, codes());
        let with_word = nearest.iter().find(|known| known.contains(code));
        let suggestion = with_word.or(nearest.first())?;
        Some(format!(
            "the nearest is `{suggestion}`; `oddc explain` lists all codes"
        ))
    });

    usage(format!("there is no code `{code}`")).with_optional_help(help)
}

/// Wraps the paragraphs of `markdown` and indents its blocks of code.
fn plain_text(markdown: &str) -> String {
    let mut blocks = Vec::new();

    // Prose and code take turns between the fences.
    for (index, part) in markdown.split("```").enumerate() {
        let is_code = index % 2 == 1;
        if is_code {
            // The first line names the language.
            blocks.push(indented(part.lines().skip(1)));
            continue;
        }

        for paragraph in part.trim().split_terminator("\n\n") {
            blocks.push(wrapped(&without_markup(paragraph)));
        }
    }
    blocks.join("\n")
}

fn indented<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let mut text = String::new();
    for line in lines {
        if !line.is_empty() {
            text += "    ";
        }
        text += line;
        text.push('\n');
    }
    text
}

/// Drops the marks of bold type, and writes `[words](page.md#part)` as `words (docs/page.md)`.
fn without_markup(paragraph: &str) -> String {
    let mut text = String::new();
    let mut rest = paragraph;

    while let Some((before, after)) = rest.split_once("](")
        && let Some((lead, words)) = before.rsplit_once('[')
        && let Some((target, tail)) = after.split_once(')')
    {
        text += lead;
        text += words;

        // A link within the page has another code as its words, which is enough to find it.
        let page = target.split('#').next().unwrap_or_default();
        if !page.is_empty() {
            text += &format!(" (docs/{page})");
        }
        rest = tail;
    }

    text += rest;
    text.replace("**", "")
}

fn wrapped(paragraph: &str) -> String {
    let mut text = String::new();
    let mut column = 0;

    for word in paragraph.split_whitespace() {
        let length = word.chars().count();

        if column > 0 && column + 1 + length > WIDTH {
            text.push('\n');
            column = 0;
        } else if column > 0 {
            text.push(' ');
            column += 1;
        }
        text += word;
        column += length;
    }

    text + "\n"
}
