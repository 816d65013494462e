//! The document type declaration (XML 2.8), and the run of declarations in its internal and
//! external subsets.

use super::Dtd;
use super::cursor::{Cursor, Input, Parsed};
use crate::xml::environment::Environment;
use crate::xml::names::Names;
use crate::xml::token;
use crate::xml::window::Window;

/// The length of the document type declaration that `text` starts with, if its end is there.
///
/// This is a rough search, so that the parser knows when the window holds all of the declaration.
pub(crate) fn length(text: &str) -> Option<usize> {
    // The start and the end of each thing in which brackets mean nothing.
    const OPAQUE: [(&str, &str); 4] = [("\"", "\""), ("'", "'"), ("<!--", "-->"), ("<?", "?>")];

    let mut rest = text;
    let mut is_in_subset = false;
    loop {
        rest = &rest[rest.find(['"', '\'', '<', '>', '[', ']'])?..];

        if let Some((open, close)) = OPAQUE.iter().find(|(open, _)| rest.starts_with(open)) {
            (_, rest) = rest[open.len()..].split_once(close)?;
            continue;
        }

        match rest.as_bytes()[0] {
            b'>' if !is_in_subset => return Some(text.len() - rest.len() + 1),
            b'[' => is_in_subset = true,
            b']' => is_in_subset = false,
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
    let dtd = Dtd {
        is_standalone,
        ..Dtd::default()
    };
    let mut cursor = Cursor::new(Input::new(window, false), dtd, names, environment);
    cursor.doctype()?;
    Ok(cursor.dtd)
}

impl Cursor<'_, '_> {
    fn doctype(&mut self) -> Parsed {
        self.expect("<!DOCTYPE")?;
        self.required_space()?;
        self.qname()?;

        let has_external_id = self.space()? && !self.rest().starts_with(['[', '>']);
        let external_id_span = self.span();
        let mut external_subset = None;
        if has_external_id {
            external_subset = self.external_id(false)?;
        }
        self.dtd.allows_undeclared = has_external_id;
        self.space()?;

        if self.eat("[") {
            self.subset()?;
            self.expect("]")?;
            self.space()?;
        }
        self.expect(">")?;
        if !self.rest().is_empty() {
            return Err(self.expected("the root element"));
        }

        // The external subset is read last, so that the internal one's declarations bind.
        if let Some(id) = external_subset
            && let Some(input) = self.load(&id, external_id_span)?
        {
            self.input = input;
            self.subset()?;
        }
        Ok(())
    }

    /// Stops at the end of an external subset, or before the `]` of the internal one.
    fn subset(&mut self) -> Parsed {
        // How many sections with the keyword `INCLUDE` are open.
        let mut open_sections = 0usize;

        loop {
            self.plain_space();
            self.floor = self.depth();

            let rest = self.rest();
            let is_internal_subset = self.depth() == 0 && !self.input.is_external;
            if rest.is_empty() || (is_internal_subset && rest.starts_with(']')) {
                if !self.leave() {
                    break;
                }
            } else if rest.starts_with('%') {
                self.enter()?;
            } else if rest.starts_with("<!--") || rest.starts_with("<?") {
                self.skip_comment_or_instruction()?;
            } else if self.input.is_external && self.eat("<![") {
                if self.conditional_section()? {
                    open_sections += 1;
                }
            } else if open_sections > 0 && self.eat("]]>") {
                open_sections -= 1;
            } else {
                self.declaration()?;
            }
        }

        if open_sections > 0 {
            return Err(self.expected("`]]>`"));
        }
        Ok(())
    }

    fn skip_comment_or_instruction(&mut self) -> Parsed {
        let window = &self.input.window;
        let at = self.input.at;

        let end = if self.rest().starts_with("<?") {
            token::instruction(window, at).map(|(_, end)| end)
        } else {
            token::comment(window, at).map(|(_, end)| end)
        };
        self.input.at = end.map_err(|stop| stop.at_end(window, at))?;
        Ok(())
    }

    /// Reads a conditional section (XML 3.4) after its `<![`. It enters one that is included and
    /// returns true, or passes one that is ignored and returns false.
    fn conditional_section(&mut self) -> Parsed<bool> {
        let is_keyword = |word: &str| matches!(word, "INCLUDE" | "IGNORE");

        self.space()?;
        let keyword = self.token(is_keyword, "`INCLUDE` or `IGNORE`")?;
        self.space()?;
        self.expect("[")?;

        let is_included = keyword == "INCLUDE";
        if !is_included {
            self.skip_ignored_section()?;
        }
        Ok(is_included)
    }

    /// Moves past the `]]>` that ends an ignored section, in which only nested sections count.
    fn skip_ignored_section(&mut self) -> Parsed {
        let mut open_sections = 1usize;

        while open_sections > 0 {
            let Some(distance) = self.rest().find(['<', ']']) else {
                return Err(self.error("this section is never closed"));
            };
            self.input.at += distance;

            if self.eat("<![") {
                open_sections += 1;
            } else if self.eat("]]>") {
                open_sections -= 1;
            } else {
                self.input.at += 1;
            }
        }
        Ok(())
    }
}
