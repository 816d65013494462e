//! Undoes what converters to Markdown and printing browsers add to a page, outside its fenced code.

use crate::readers::pages::text::{Character, Excerpt, Text};

/// The entities that converters write for markup characters.
const ENTITIES: [(&str, char); 7] = [
    ("&lt;", '<'),
    ("&gt;", '>'),
    ("&amp;", '&'),
    ("&quot;", '"'),
    ("&#39;", '\''),
    ("&#124;", '|'),
    ("&nbsp;", ' '),
];

/// The fence that `line` starts with, and what follows it.
pub(super) fn fence(line: &str) -> Option<(&str, &str)> {
    let line = line.trim_start();
    let sign = line.chars().next().filter(|c| matches!(c, '`' | '~'))?;
    let information = line.trim_start_matches(sign);
    let fence = &line[..line.len() - information.len()];
    (fence.len() >= 3 && !information.contains('`')).then(|| (fence, information.trim()))
}

/// Whether `line` closes the block that `opening` began.
pub(super) fn closes(line: &str, opening: &str) -> bool {
    fence(line)
        .is_some_and(|(fence, information)| fence.starts_with(opening) && information.is_empty())
}

/// `text` without links, bold type, escapes, and the lines that a browser prints on every sheet.
pub(super) fn strip(text: &Excerpt) -> Excerpt {
    // Regular expressions hold backslashes and examples hold entities, so these are undone only in a file
    // that escapes the name in its title.
    let mut titles = text
        .lines()
        .map(|line| line.trim_start_matches(|c: char| "|#*[\\. ".contains(c) || c.is_numeric()));
    let has_entities = titles
        .find(|line| line.starts_with('<') || line.starts_with("&lt;"))
        .is_some_and(|t| t.starts_with('&'));
    let has_backslashes = text.contains("\\<") || text.contains("\\>");
    let mut stripped = text.blank();
    let mut open_fence = None;
    for line in text.split_inclusive('\n') {
        let was_fenced = open_fence.is_some();
        open_fence = match open_fence {
            Some(opening) => (!closes(line, opening)).then_some(opening),
            None => fence(line).map(|(opening, _)| opening),
        };
        // An indented line is code to Markdown, unless it goes on with a list.
        let is_indented_code =
            line.starts_with("    ") && !line.contains("](") && !line.contains("\\<");
        if is_sheet_margin(line) {
            continue;
        } else if was_fenced || open_fence.is_some() || is_indented_code {
            stripped.push_excerpt(&text.part(line));
        } else {
            strip_line(
                &text.part(line),
                has_entities,
                has_backslashes,
                &mut stripped,
            );
        }
    }
    stripped.finish()
}

/// Whether `line` is the address, or the date and title, that a browser prints above and below each sheet.
fn is_sheet_margin(line: &str) -> bool {
    let line = line.trim();
    let is_address =
        (line.starts_with("http") || line.starts_with("file:")) && line.contains(".html");
    let is_sheet_number = line
        .rsplit(' ')
        .next()
        .and_then(|last| last.split_once('/'))
        .is_some_and(|(n, of)| n.parse::<u16>().is_ok() && of.parse::<u16>().is_ok());
    let after_date =
        line.trim_start_matches(|c: char| c.is_ascii_digit() || "/.,:- APM".contains(c));
    let is_title = ["element", "class", "macro", "datatype"]
        .iter()
        .any(|kind| {
            after_date
                .strip_prefix("TEI ")
                .is_some_and(|rest| rest.starts_with(kind))
        });
    is_address && (is_sheet_number || line.contains("/ref-"))
        || is_title && after_date.len() < line.len()
}

fn strip_line(line: &Excerpt, has_entities: bool, has_backslashes: bool, stripped: &mut Text) {
    let has_bold = line.matches("**").count() >= 2;
    let is_table_row = line.starts_with('|');
    let mut link_end = None;
    let mut skip_to = 0;
    for Character { c, offset, place } in line.characters() {
        if offset < skip_to {
            continue;
        }
        let rest = &line[offset..];
        let mut replace = |length: usize, by: Option<char>| {
            skip_to = offset + length;
            if let Some(c) = by {
                stripped.push(c, line.slice(offset..skip_to).place());
            }
        };
        let escaped = rest.chars().nth(1).filter(|&next| {
            c == '\\'
                && (has_backslashes && (next.is_ascii_punctuation() || next == '\n')
                    || is_table_row && matches!(next, '|' | '*' | '_'))
        });
        let entity = ENTITIES
            .iter()
            .find(|(entity, _)| has_entities && rest.starts_with(entity));
        let line_break = ["<br>", "<br/>", "<br />"]
            .iter()
            .find(|tag| is_table_row && rest.starts_with(**tag));
        if let Some(next) = escaped {
            replace(2, Some(next));
        } else if let Some((entity, c)) = entity {
            replace(entity.len(), Some(*c));
        } else if let Some(tag) = line_break {
            replace(tag.len(), Some('\n'));
        } else if has_bold && rest.starts_with("**") {
            replace(2, None);
        } else if let Some((_, end)) = link_end.take_if(|(text_end, _)| *text_end == offset) {
            replace(end - offset, None);
        } else if let Some((text_length, length)) = link(rest).filter(|_| link_end.is_none()) {
            link_end = Some((offset + text_length, offset + length));
            replace(1, None);
        } else {
            stripped.push(c, place);
        }
    }
}

/// Where the words of the link `[words](address "title")` that `text` starts with end, and where the link does.
fn link(text: &str) -> Option<(usize, usize)> {
    /// Bounds the search, which starts anew at every bracket.
    const LONGEST: usize = 2048;
    let words = text.strip_prefix('[')?;
    let words = &words[..words.floor_char_boundary(LONGEST)];
    let words_end = words.find(['[', ']'])?;
    let target = words[words_end..].strip_prefix("](")?;
    let address = target.split([' ', ')']).next()?;
    // `[a-z](x)` in a regular expression is not a link.
    if !(address.starts_with('#') || address.contains("://") || address.contains(".htm")) {
        return None;
    }
    let has_title = target[address.len()..].starts_with(" \"");
    let length = if has_title {
        target.find("\")")? + 2
    } else {
        target.find(')')? + 1
    };
    Some((1 + words_end, 1 + words_end + 2 + length))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stripped(text: &str) -> String {
        strip(&Excerpt::of_file(text, None)).to_string()
    }

    #[test]
    fn undoes_a_converter() {
        assert_eq!(
            stripped("| **\\<a\\>** | [[b](#b \"(x) y\") \\| c]<br>d |"),
            "| <a> | [b | c]\nd |"
        );
        assert_eq!(stripped("# &lt;a&gt;\n&lt;a>&amp;amp;"), "# <a>\n<a>&amp;");
    }

    #[test]
    fn leaves_code_alone() {
        let text = "<a>\nx.y = token { pattern = \"[a-z](\\.\\d)\" }\n<a>&lt;</a>\n```\n**[a](#b)**\n```\n";
        assert_eq!(stripped(text), text);
    }

    #[test]
    fn drops_the_margins_of_printed_sheets() {
        assert_eq!(
            stripped("a,\nhttps://example.org/x.html 1/2\n3/9/26, 9:05 AM TEI element a\nb"),
            "a,\nb"
        );
    }
}
