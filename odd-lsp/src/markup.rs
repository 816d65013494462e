//! Writes plain text into Markdown and into snippets, so that it stays text.

use odd_project::internal::editor::{Snippet, SnippetPart};

/// Text as Markdown that shows just that text. A blank line still parts paragraphs.
pub(crate) fn markdown(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());

    for line in text.lines() {
        // Indentation would start a block of code.
        let line = line.trim();
        let number = line.len() - line.trim_start_matches(|c: char| c.is_ascii_digit()).len();

        for (offset, c) in line.char_indices() {
            // Editors that show Markdown as it is written are spared the needless escapes.
            let may_start_block = offset == number && "#+-=.)".contains(c);
            if may_start_block || "\\`*_[]<>&~|$".contains(c) {
                escaped.push('\\');
            }
            escaped.push(c);
        }
        escaped.push('\n');
    }

    escaped.truncate(escaped.trim_end().len());
    escaped
}

/// Text as a fenced block of XML.
pub(crate) fn code_block(text: &str) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max();
    let fence = "`".repeat(longest_run.unwrap_or(0).max(2) + 1);

    format!("{fence}xml\n{text}\n{fence}")
}

/// A snippet in the protocol's syntax.
pub(crate) fn snippet(snippet: &Snippet) -> String {
    const IN_TEXT: &str = r"\$}";
    const IN_CHOICE: &str = r"\,|";

    let mut written = String::new();
    let mut stops = 0;

    for part in &snippet.0 {
        if matches!(part, SnippetPart::Placeholder(_) | SnippetPart::Choice(_)) {
            stops += 1;
        }

        // The braces keep a digit that follows from joining the number.
        written += &match part {
            SnippetPart::Text(text) => with_backslashes(text, IN_TEXT),
            SnippetPart::Cursor => "${0}".to_owned(),
            SnippetPart::Placeholder(text) if !text.is_empty() => {
                format!("${{{stops}:{}}}", with_backslashes(text, IN_TEXT))
            }
            SnippetPart::Choice(choices) if choices.iter().any(|choice| !choice.is_empty()) => {
                // The syntax has no empty choice.
                let choices = choices.iter().filter(|choice| !choice.is_empty());
                let choices = choices.map(|choice| with_backslashes(choice, IN_CHOICE));
                format!("${{{stops}|{}|}}", choices.collect::<Vec<_>>().join(","))
            }
            SnippetPart::Placeholder(_) | SnippetPart::Choice(_) => format!("${{{stops}}}"),
        };
    }
    written
}

fn with_backslashes(text: &str, special: &str) -> String {
    let mut escaped = String::with_capacity(text.len());

    for c in text.chars() {
        if special.contains(c) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        assert_eq!(
            markdown("# a <b> [c](d), e-f.\n\n    1. *g*"),
            "\\# a \\<b\\> \\[c\\](d), e-f.\n\n1\\. \\*g\\*"
        );
        assert_eq!(code_block("a```b"), "````xml\na```b\n````");

        let parts = vec![
            SnippetPart::Text("$1".into()),
            SnippetPart::Placeholder(r"\}".into()),
            SnippetPart::Choice(vec!["a,b".into(), String::new(), "c|".into()]),
            SnippetPart::Choice(Vec::new()),
            SnippetPart::Cursor,
        ];
        let written = snippet(&Snippet(parts));
        assert_eq!(written, r"\$1${1:\\\}}${2|a\,b,c\||}${3}${0}");
    }
}
