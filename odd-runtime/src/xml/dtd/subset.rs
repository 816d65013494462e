//! The document type declaration, and the run of declarations in its two subsets.

use super::Dtd;
use super::cursor::{Cursor, Input, Parsed};
use crate::xml::environment::Environment;
use crate::xml::names::Names;
use crate::xml::token;
use crate::xml::window::Window;

/// The length of the document type declaration that `text` starts with, if its end is there.
pub(in crate::xml) fn length(text: &str) -> Option<usize> {
    let (mut rest, mut is_in_subset) = (text, false);
    loop {
        rest = &rest[rest.find(['"', '\'', '<', '>', '[', ']'])?..];
        let skipped = [("\"", "\""), ("'", "'"), ("<!--", "-->"), ("<?", "?>")];
        if let Some((open, close)) = skipped.iter().find(|(open, _)| rest.starts_with(open)) {
            rest = rest[open.len()..].split_once(close)?.1;
            continue;
        }
        match rest.as_bytes()[0] {
            b'>' if !is_in_subset => return Some(text.len() - rest.len() + 1),
            bracket @ (b'[' | b']') => is_in_subset = bracket == b'[',
            _ => {}
        }
        rest = &rest[1..];
    }
}

/// Reads a window that holds a document type declaration, and the files that it names.
pub(in crate::xml) fn parse(
    window: Window,
    is_standalone: bool,
    names: &mut Names,
    environment: &mut Environment<'_>,
) -> Parsed<Dtd> {
    let mut cursor = Cursor::new(
        Input::new(window, false),
        Dtd {
            is_standalone,
            ..Dtd::default()
        },
        names,
        environment,
    );
    cursor.expect("<!DOCTYPE")?;
    cursor.required_space()?;
    cursor.qname()?;
    let has_external = cursor.space()? && !cursor.rest().starts_with(['[', '>']);
    let (span, external) = (
        cursor.span(),
        if has_external {
            cursor.external_id(false)?
        } else {
            None
        },
    );
    cursor.dtd.is_open = has_external;
    cursor.space()?;
    if cursor.eat("[") {
        cursor.subset()?;
        cursor.expect("]")?;
        cursor.space()?;
    }
    cursor.expect(">")?;
    if !cursor.rest().is_empty() {
        return Err(cursor.expected("the root element"));
    }
    if let Some(location) = external
        && let Some(input) = cursor.load(location, span)?
    {
        cursor.input = input;
        cursor.subset()?;
    }
    Ok(cursor.dtd)
}

impl Cursor<'_, '_> {
    /// Stops at the end of an external subset, or before the `]` of the internal one.
    fn subset(&mut self) -> Parsed {
        let mut open_sections = 0usize;
        loop {
            self.plain_space();
            self.floor = self.depth();
            let (window, at, rest) = (&self.input.window, self.input.at, self.rest());
            if rest.is_empty()
                || rest.starts_with(']') && self.depth() == 0 && !self.input.is_external
            {
                if !self.leave() {
                    return if open_sections == 0 {
                        Ok(())
                    } else {
                        Err(self.expected("`]]>`"))
                    };
                }
            } else if rest.starts_with('%') {
                self.enter()?;
            } else if rest.starts_with("<!--") {
                self.input.at = token::comment(window, at)
                    .map_err(|stop| stop.at_end(window, at))?
                    .1;
            } else if rest.starts_with("<?") {
                self.input.at = token::instruction(window, at)
                    .map_err(|stop| stop.at_end(window, at))?
                    .1;
            } else if self.input.is_external && self.eat("<![") {
                open_sections += usize::from(self.section()?);
            } else if open_sections > 0 && self.eat("]]>") {
                open_sections -= 1;
            } else {
                self.declaration()?;
            }
        }
    }

    /// Enters a conditional section, or passes it and returns false.
    fn section(&mut self) -> Parsed<bool> {
        self.space()?;
        let is_included = self.token(
            |word| matches!(word, "INCLUDE" | "IGNORE"),
            "`INCLUDE` or `IGNORE`",
        )? == "INCLUDE";
        self.space()?;
        self.expect("[")?;
        let mut ignored = usize::from(!is_included);
        while ignored > 0 {
            self.input.at += self
                .rest()
                .find(['<', ']'])
                .ok_or_else(|| self.error("this section is never closed"))?;
            if self.eat("<![") {
                ignored += 1;
            } else if self.eat("]]>") {
                ignored -= 1;
            } else {
                self.input.at += 1;
            }
        }
        Ok(is_included)
    }
}
