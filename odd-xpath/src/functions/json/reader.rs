//! Reads JSON (RFC 7159) one piece at a time.
//!
//! The crates for JSON do not keep what XPath asks for: repeated keys, unpaired surrogates, and
//! numbers and escapes as they are written.

use crate::error::{Error, Result};

/// A simple value, or the opening bracket of another.
pub(super) enum Start<'t> {
    Object,
    Array,
    /// What stands between the quotes, with its escapes, which are well-formed.
    String(&'t str),
    Number(&'t str),
    Boolean(bool),
    Null,
}

pub(super) struct Reader<'t> {
    text: &'t str,
    /// Names the text in a message.
    source: &'t str,
    rest: &'t str,
    /// Whether the last thing read is an opening bracket.
    has_just_opened: bool,
}

impl<'t> Reader<'t> {
    pub(super) fn new(text: &'t str, source: &'t str) -> Self {
        let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
        Self {
            text,
            source,
            rest: text,
            has_just_opened: false,
        }
    }

    pub(super) fn value(&mut self) -> Result<Start<'t>> {
        let words = [
            ("{", Start::Object),
            ("[", Start::Array),
            ("true", Start::Boolean(true)),
            ("false", Start::Boolean(false)),
            ("null", Start::Null),
        ];

        self.skip_space();
        match self.rest.as_bytes() {
            [b'"', ..] => return self.string().map(Start::String),
            [b'-' | b'0'..=b'9', ..] => return self.number().map(Start::Number),
            _ => {}
        }

        for (word, start) in words {
            if self.eat(word) {
                self.has_just_opened = matches!(start, Start::Object | Start::Array);
                return Ok(start);
            }
        }
        Err(self.expected("a value"))
    }

    /// In an array, whether another value follows.
    pub(super) fn has_member(&mut self) -> Result<bool> {
        self.goes_on("]")
    }

    /// In an object, the key of the value that follows, if one does.
    pub(super) fn key(&mut self) -> Result<Option<&'t str>> {
        if !self.goes_on("}")? {
            return Ok(None);
        }

        self.skip_space();
        let key = self.string()?;
        self.skip_space();
        if !self.eat(":") {
            return Err(self.expected("`:`"));
        }
        Ok(Some(key))
    }

    /// Checks that nothing follows the outermost value.
    pub(super) fn end(&mut self) -> Result<()> {
        self.skip_space();
        match self.rest {
            "" => Ok(()),
            _ => Err(self.expected("the end of the text")),
        }
    }

    /// An error at the place that has been reached.
    pub(super) fn error(&self, code: &'static str, problem: &str) -> Error {
        let before = &self.text[..self.text.len() - self.rest.len()];
        let line = before.split('\n').count();
        let column = 1 + before.chars().rev().take_while(|c| *c != '\n').count();

        let source = self.source;
        let message = format!("at line {line}, column {column} of {source}: {problem}");
        Error::new(code, message)
    }

    fn expected(&self, what: &str) -> Error {
        let found = match self.rest.chars().next() {
            Some(character) => format!("{character:?}"),
            None => "the end of the text".to_owned(),
        };
        self.error("FOJS0001", &format!("expected {what}, found {found}"))
    }

    fn goes_on(&mut self, close: &str) -> Result<bool> {
        let is_first = std::mem::take(&mut self.has_just_opened);

        self.skip_space();
        if self.eat(close) {
            Ok(false)
        } else if is_first || self.eat(",") {
            Ok(true)
        } else {
            Err(self.expected(&format!("`,` or `{close}`")))
        }
    }

    fn skip_space(&mut self) {
        self.rest = self.rest.trim_start_matches([' ', '\t', '\n', '\r']);
    }

    fn eat(&mut self, text: &str) -> bool {
        let after = self.rest.strip_prefix(text);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    /// What has been read since the rest was `start`.
    fn since(&self, start: &'t str) -> &'t str {
        &start[..start.len() - self.rest.len()]
    }

    fn string(&mut self) -> Result<&'t str> {
        if !self.eat("\"") {
            return Err(self.expected("a string in double quotes"));
        }

        let start = self.rest;
        loop {
            let is_plain = |c: char| c >= ' ' && c != '"' && c != '\\';
            self.rest = self.rest.trim_start_matches(is_plain);

            let content = self.since(start);
            if self.eat("\"") {
                return Ok(content);
            }
            if !self.eat("\\") {
                return Err(self.expected("the end of the string"));
            }
            self.escape()?;
        }
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Result<()> {
        let is_hex = |digits: &[u8]| digits.iter().all(u8::is_ascii_hexdigit);
        let length = match self.rest.as_bytes() {
            [b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 1,
            [b'u', after @ ..] if after.get(..4).is_some_and(is_hex) => 5,
            _ => return Err(self.expected(r"an escape such as \n or \u00E9")),
        };
        self.rest = &self.rest[length..];
        Ok(())
    }

    fn number(&mut self) -> Result<&'t str> {
        let start = self.rest;

        self.eat("-");
        if !self.eat("0") {
            self.digits()?;
        }
        if self.eat(".") {
            self.digits()?;
        }
        if self.eat("e") || self.eat("E") {
            if !self.eat("+") {
                self.eat("-");
            }
            self.digits()?;
        }
        Ok(self.since(start))
    }

    fn digits(&mut self) -> Result<()> {
        let after = self.rest.trim_start_matches(|c: char| c.is_ascii_digit());
        if after.len() == self.rest.len() {
            return Err(self.expected("a digit"));
        }
        self.rest = after;
        Ok(())
    }
}
