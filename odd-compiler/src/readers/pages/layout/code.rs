//! Where a block of XML or of the compact syntax starts and ends, when nothing around it says so.

use rustc_hash::FxHashSet;

use super::{is_name_char, split_name};
use crate::readers::pages::labels::Label;

/// The link that published pages put after each block.
pub(super) const ANCHOR: char = '⚓';

/// Finds balanced XML in one text, in linear time however many places are tried.
#[derive(Default)]
pub(super) struct XmlScanner {
    /// The offsets of start tags that are known to have no end tag.
    unbalanced: FxHashSet<usize>,
}

impl XmlScanner {
    /// The end of the element that starts at `start`, if its tags balance.
    pub(super) fn element_end(&mut self, text: &str, start: usize) -> Option<usize> {
        if self.unbalanced.contains(&start)
            || split_name(text[start..].strip_prefix('<')?).0.is_empty()
        {
            return None;
        }
        let mut open: Vec<(usize, &str)> = Vec::new();
        let mut at = start;
        while let Some(offset) = text[at..].find('<') {
            let tag_start = at + offset;
            let tag = &text[tag_start + 1..];
            let (name, _) = split_name(tag.strip_prefix('/').unwrap_or(tag));
            let length = match [("!--", "-->"), ("![CDATA[", "]]>")]
                .iter()
                .find(|(open, _)| tag.starts_with(open))
            {
                Some((_, close)) => match tag.find(close) {
                    Some(end) => end + close.len(),
                    None => break,
                },
                None if name.is_empty() => 0,
                None => tag_length(tag).unwrap_or(0),
            };
            at = tag_start + 1 + length;
            if name.is_empty() || length == 0 {
                if open.is_empty() {
                    return None;
                }
            } else if tag.starts_with('/') {
                // The message of a rule may mention an element.
                while name.starts_with("sch:")
                    && open.len() > 1
                    && open.pop_if(|it| !it.1.contains(':')).is_some()
                {}
                if open.last().is_none_or(|(_, innermost)| *innermost != name) {
                    break;
                }
                open.pop();
            } else if !tag[..length].ends_with("/>") {
                open.push((tag_start, name));
            }
            if open.is_empty() {
                return Some(at);
            }
        }
        self.unbalanced
            .extend(open.iter().map(|(offset, _)| offset));
        None
    }
}

/// The length of a tag without its `<`. Pages leave `<` and `>` unescaped in attribute values.
fn tag_length(tag: &str) -> Option<usize> {
    /// No real tag is longer, and a stray quote must not cost a pass over the file.
    const LONGEST: usize = 8192;
    let mut quote = None;
    for (offset, byte) in tag.bytes().enumerate().take(LONGEST) {
        match (quote, byte) {
            (Some(open), _) if open == byte => quote = None,
            (None, b'"' | b'\'') => quote = Some(byte),
            (None, b'>') => return Some(offset + 1),
            (None, b'<') => return None,
            _ => {}
        }
    }
    None
}

/// The end of the `content` or `rng:` element that `text` starts with.
pub(super) fn leading_declaration(text: &str) -> Option<usize> {
    let is_declaration = ["<content>", "<content/", "<content ", "<rng:"]
        .iter()
        .any(|start| text.starts_with(start));
    is_declaration
        .then(|| XmlScanner::default().element_end(text, 0))
        .flatten()
}

/// A token of the compact syntax, told apart only as far as finding and mending a block needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::readers::pages) enum Token {
    Name,
    Literal,
    Comment,
    Sign(char),
}

/// The tokens of `text`, each with its offset and its text. Any text can be split.
pub(in crate::readers::pages) fn tokens(
    text: &str,
) -> impl Iterator<Item = (Token, usize, &str)> + Clone {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let first = rest.chars().next()?;
        let line_end = || rest.find('\n').unwrap_or(rest.len());
        let (token, length) = match first {
            '#' => (Token::Comment, line_end()),
            '"' | '\'' => {
                let is_long = rest
                    .bytes()
                    .take(3)
                    .filter(|&byte| byte == first as u8)
                    .count()
                    == 3;
                let (quote, body) = rest.split_at(if is_long { 3 } else { 1 });
                let end = if is_long {
                    body.find(quote)
                } else {
                    body.find([first, '\n'])
                };
                (
                    Token::Literal,
                    end.map_or(rest.len(), |end| end + 2 * quote.len()),
                )
            }
            _ if first == '\\' || odd_runtime::internal::chars::is_ncname_start(first) => {
                let tail = rest[first.len_utf8()..].trim_start_matches(is_name_char);
                (Token::Name, rest.len() - tail.len())
            }
            _ => (Token::Sign(first), first.len_utf8()),
        };
        let offset = text.len() - rest.len();
        let (word, tail) = rest.split_at(length);
        rest = tail;
        Some((token, offset, word))
    })
}

/// `text` from its first token that is not a comment.
pub(super) fn without_comments(text: &str) -> &str {
    tokens(text)
        .find(|(token, ..)| *token != Token::Comment)
        .map_or("", |(_, offset, _)| &text[offset..])
}

/// Whether `text` starts like a declaration. Prose may hold `word = …` too, so unless a declaration
/// `is_expected` here, a definition needs a name with a dot in it.
pub(super) fn starts_compact(text: &str, is_expected: bool) -> bool {
    if !text.starts_with(|c| c == '\\' || is_name_char(c)) {
        return false;
    }
    let start: Vec<_> = tokens(text)
        .take(4)
        .map(|(token, _, word)| (token, word))
        .collect();
    match start[..] {
        [(_, "element"), (Token::Name, _), (_, "{"), ..] => true,
        [
            (_, "namespace" | "datatypes"),
            (Token::Name, _),
            (_, "="),
            (Token::Literal, _),
        ] => true,
        [(_, "default"), (_, "namespace"), ..] => is_expected,
        [(Token::Name, name), (_, "="), ..]
        | [(Token::Name, name), (_, "|" | "&"), (_, "="), ..] => is_expected || name.contains('.'),
        _ => false,
    }
}

/// The length of the declaration that `text` starts with. In a table, bars also separate cells.
pub(super) fn compact_length(text: &str, in_table: bool) -> usize {
    let mut depth = 0usize;
    let mut end = 0;
    let mut awaits_operand = true;
    for (token, offset, word) in tokens(text) {
        let gap = &text[end..offset];
        let at_margin = gap.ends_with('\n');
        let rest = &text[offset + word.len()..];
        let ends_cell = in_table
            && word == "|"
            && (at_margin || rest.trim_start_matches(' ').starts_with(['\n', '|']));
        // A block whose closing bracket is lost must not swallow the pages that follow.
        let starts_row = at_margin && depth > 0 && starts_row(&text[offset..]);
        let continues = awaits_operand
            || !gap.contains('\n')
            || matches!(token, Token::Sign('|' | ',' | '&' | '{'));
        let is_foreign = matches!(token, Token::Sign(ANCHOR | '<' | '`'));
        if is_foreign
            || starts_row
            || depth == 0 && (!continues || ends_cell || word == "|" && rest.is_empty())
        {
            break;
        }
        match token {
            Token::Sign('(' | '{' | '[') => depth += 1,
            Token::Sign(')' | '}' | ']') => depth = depth.saturating_sub(1),
            _ => {}
        }
        if token != Token::Comment {
            awaits_operand = matches!(token, Token::Sign('=' | '|' | ',' | '&' | '~' | '-'));
        }
        end = offset + word.len();
    }
    end
}

fn starts_row(text: &str) -> bool {
    let found = Label::row(text.trim_start_matches(['|', ' ']));
    found.is_some_and(|found| found.rest.starts_with(['\n', '\t']) || found.label == Label::Module)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_is_not_markup_but_an_example_is() {
        let text = "<a> holds <b>.\n<a x='>'><!-- </a> --><b/></a> more";
        let mut scanner = XmlScanner::default();
        assert_eq!(scanner.element_end(text, 0), None);
        assert_eq!(
            scanner.element_end(text, 15),
            Some(text.len() - " more".len())
        );
    }

    #[test]
    fn a_declaration_ends_where_its_pattern_does() {
        let cut = |text: &'static str, in_table| &text[..compact_length(text, in_table)];
        assert_eq!(
            cut("element a\n{ \"}\" | b }\nNote", false),
            "element a\n{ \"}\" | b }"
        );
        assert_eq!(cut("x.y =\n  a\n | b\nNote", false), "x.y =\n  a\n | b");
        assert_eq!(cut("x.y = a | b |\n| Note |", true), "x.y = a | b");
        assert_eq!(cut("element a { b\nModule core", false), "element a { b");
    }
}
