//! Finds the markup of a text. What lacks its end stops before the next `<`.

use std::ops::Range;

use odd_runtime::internal::chars::is_ncname_start;

use super::attributes::Attributes;
use super::{Markup, NONE, is_name_char};

/// The kinds of markup other than tags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MarkupKind {
    Comment,
    /// A processing instruction, or the XML declaration.
    Instruction,
    CData,
    Doctype,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    StartTag,
    EmptyTag,
    EndTag,
    Other(MarkupKind),
}

/// A tag or other markup. Tokens refer to each other by index.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: TokenKind,
    /// Whether it has its `>`, `-->` or the like.
    pub(super) is_terminated: bool,
    pub(super) declares_namespaces: bool,
    pub(super) start: u32,
    pub(super) name_end: u32,
    pub(super) end: u32,
    /// The start tag of the element that holds it. An end tag has that of its own element's parent.
    pub(super) parent: u32,
    /// The other tag of the same element.
    pub(super) partner: u32,
    /// For a start tag, the first token after its element.
    pub(super) after: u32,
    /// For a start tag, the last binding in scope.
    pub(super) scope: u32,
}

impl Token {
    fn new(kind: TokenKind, range: Range<usize>, is_terminated: bool) -> Self {
        Self {
            kind,
            is_terminated,
            declares_namespaces: false,
            start: range.start as u32,
            name_end: range.end as u32,
            end: range.end as u32,
            parent: NONE,
            partner: NONE,
            after: NONE,
            scope: NONE,
        }
    }

    pub(super) fn is_start_tag(&self) -> bool {
        matches!(self.kind, TokenKind::StartTag | TokenKind::EmptyTag)
    }

    pub(super) fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The name of a tag.
    pub(super) fn name_range(&self) -> Range<usize> {
        let opener = match self.kind {
            TokenKind::EndTag => "</",
            _ => "<",
        };
        self.start as usize + opener.len()..self.name_end as usize
    }

    pub(super) fn markup(&self) -> Option<Markup> {
        let TokenKind::Other(kind) = self.kind else {
            return None;
        };
        Some(Markup {
            kind,
            range: self.range(),
            is_terminated: self.is_terminated,
        })
    }
}

pub(super) fn tokenize(text: &str) -> Vec<Token> {
    let mut tokenizer = Tokenizer {
        text,
        absent: Vec::new(),
    };
    let mut tokens = Vec::with_capacity(text.len() / 16);

    let mut offset = next_opener(text, 0);
    while offset < text.len() {
        if let Some(token) = tokenizer.token(offset) {
            tokens.push(token);
            offset = token.end as usize;
        } else {
            offset += 1;
        }
        offset = next_opener(text, offset);
    }
    tokens
}

/// The first `<` from `offset` on, or the end of the text.
#[inline]
fn next_opener(text: &str, offset: usize) -> usize {
    let found = memchr::memchr(b'<', &text.as_bytes()[offset..]);
    found.map_or(text.len(), |length| offset + length)
}

/// For each byte, whether it is an ASCII character that names may hold.
const IS_IN_NAMES: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte.is_ascii() {
        table[byte as usize] =
            byte.is_ascii_alphanumeric() || matches!(byte, b':' | b'_' | b'-' | b'.');
        byte += 1;
    }
    table
};

/// Where the name that starts at `offset` ends. It is `offset` if none starts there.
#[inline(always)]
pub(super) fn name_end(text: &str, offset: usize) -> usize {
    let bytes = text.as_bytes();
    let starts_name = match bytes.get(offset) {
        Some(byte) if byte.is_ascii() => byte.is_ascii_alphabetic() || *byte == b'_',
        _ => text[offset..].starts_with(is_ncname_start),
    };
    if !starts_name {
        return offset;
    }

    let end = skip(bytes, offset, |byte| IS_IN_NAMES[byte as usize]);
    if bytes.get(end).is_none_or(u8::is_ascii) {
        return end;
    }
    text.len() - text[end..].trim_start_matches(is_name_char).len()
}

/// The first offset from `offset` on that holds no white space.
#[inline]
pub(super) fn skip_space(text: &str, offset: usize) -> usize {
    skip(text.as_bytes(), offset, |byte| byte <= b' ')
}

/// The first offset from `offset` on whose byte fails the test.
#[inline(always)]
pub(super) fn skip(bytes: &[u8], mut offset: usize, test: impl Fn(u8) -> bool) -> usize {
    while offset < bytes.len() && test(bytes[offset]) {
        offset += 1;
    }
    offset
}

struct Tokenizer<'a> {
    text: &'a str,
    /// The delimiters that the rest of the text lacks, so that each is sought in vain only once.
    absent: Vec<&'static str>,
}

impl Tokenizer<'_> {
    /// The markup that the `<` at `start` opens, if it opens any.
    fn token(&mut self, start: usize) -> Option<Token> {
        let rest = &self.text.as_bytes()[start..];
        match rest.get(1)? {
            b'/' => Some(self.end_tag(start)),
            b'?' => Some(self.instruction(start)),
            b'!' if rest.starts_with(b"<!--") => Some(self.comment(start)),
            b'!' if rest.starts_with(b"<![CDATA[") => {
                let end = self.after("]]>", start);
                Some(self.other(MarkupKind::CData, start, end))
            }
            b'!' if rest.starts_with(b"<!DOCTYPE") => {
                let end = self.doctype_end(start);
                Some(self.other(MarkupKind::Doctype, start, end))
            }
            _ => self.start_tag(start),
        }
    }

    fn start_tag(&self, start: usize) -> Option<Token> {
        let name_end = name_end(self.text, start + 1);
        if name_end == start + 1 {
            return None;
        }

        let mut attributes = Attributes::starting_at(self.text, name_end);
        let mut declares_namespaces = false;
        for attribute in &mut attributes {
            declares_namespaces |= attribute.declared_prefix().is_some();
        }

        let stop = attributes.offset();
        let mut token = match &self.text.as_bytes()[stop..] {
            [b'>', ..] => Token::new(TokenKind::StartTag, start..stop + 1, true),
            [b'/', b'>', ..] => Token::new(TokenKind::EmptyTag, start..stop + 2, true),
            _ => Token::new(TokenKind::StartTag, start..stop, false),
        };
        token.name_end = name_end as u32;
        token.declares_namespaces = declares_namespaces;
        Some(token)
    }

    fn end_tag(&self, start: usize) -> Token {
        let name_end = name_end(self.text, start + 2);
        let stop = skip_space(self.text, name_end);

        let mut token = match self.text.as_bytes().get(stop) {
            Some(b'>') => Token::new(TokenKind::EndTag, start..stop + 1, true),
            _ => Token::new(TokenKind::EndTag, start..name_end, false),
        };
        token.name_end = name_end as u32;
        token
    }

    fn instruction(&mut self, start: usize) -> Token {
        let has_target = name_end(self.text, start + 2) > start + 2;
        let end = has_target.then(|| self.after("?>", start + 2)).flatten();
        self.other(MarkupKind::Instruction, start, end)
    }

    fn comment(&self, start: usize) -> Token {
        let end = self.comment_end(start);
        self.other(MarkupKind::Comment, start, end)
    }

    /// A comment cannot hold `--`, so the `-->` after another `<!--` is not its own.
    fn comment_end(&self, start: usize) -> Option<usize> {
        let mut offset = start + "<!--".len();
        loop {
            offset += self.text[offset..].find("--")?;
            if self.text[offset..].starts_with("-->") {
                return Some(offset + "-->".len());
            }
            if self.text[..offset].ends_with("<!") {
                return None;
            }
            offset += 1;
        }
    }

    /// The internal subset holds `>` in declarations, literals, comments and instructions.
    fn doctype_end(&mut self, start: usize) -> Option<usize> {
        let mut is_in_subset = false;
        let mut offset = start + 1;
        loop {
            offset += self.text[offset..].find(['"', '\'', '[', ']', '<', '>'])?;
            let rest = &self.text[offset..];
            offset = match rest.as_bytes() {
                [b'"', ..] => self.after("\"", offset + 1)?,
                [b'\'', ..] => self.after("'", offset + 1)?,
                [bracket @ (b'[' | b']'), ..] => {
                    is_in_subset = *bracket == b'[';
                    offset + 1
                }
                [b'>', ..] if is_in_subset => offset + 1,
                [b'>', ..] => return Some(offset + 1),
                _ if !is_in_subset || rest.starts_with("<!DOCTYPE") => return None,
                _ if rest.starts_with("<!--") => self.comment_end(offset)?,
                [_, b'?', ..] => self.after("?>", offset)?,
                [_, b'!', ..] => offset + 1,
                _ => return None,
            };
        }
    }

    /// The end of the first `delimiter` from `offset` on.
    fn after(&mut self, delimiter: &'static str, offset: usize) -> Option<usize> {
        if self.absent.contains(&delimiter) {
            return None;
        }

        let Some(length) = self.text[offset..].find(delimiter) else {
            self.absent.push(delimiter);
            return None;
        };
        Some(offset + length + delimiter.len())
    }

    fn other(&self, kind: MarkupKind, start: usize, end: Option<usize>) -> Token {
        let stop = end.unwrap_or_else(|| next_opener(self.text, start + 1));
        Token::new(TokenKind::Other(kind), start..stop, end.is_some())
    }
}
