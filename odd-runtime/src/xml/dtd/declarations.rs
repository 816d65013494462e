//! The four kinds of markup declaration.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use super::cursor::{Cursor, Parsed};
use super::{AttributeType, Entity, Replacement, collapse};
use crate::xml::chars::is_ncname;
use crate::xml::token::{self, Reference};

impl Cursor<'_, '_> {
    pub(super) fn declaration(&mut self) -> Parsed {
        if !self.eat("<!") {
            return Err(self.expected("a declaration"));
        }
        let is_keyword = |word: &str| matches!(word, "ELEMENT" | "ATTLIST" | "ENTITY" | "NOTATION");
        let keyword = self.token(is_keyword, "`ELEMENT`, `ATTLIST`, `ENTITY` or `NOTATION`")?;
        self.required_space()?;
        match &*keyword {
            "ELEMENT" => self.element()?,
            "ATTLIST" => self.attribute_list()?,
            "ENTITY" => self.entity()?,
            _ => {
                self.ncname()?;
                self.required_space()?;
                self.external_id(true)?;
            }
        }
        self.space()?;
        self.expect(">")
    }

    /// XML 5.1: what follows an unread part may be overridden by it, and so is not used.
    fn is_in_force(&self) -> bool {
        self.dtd.unread.is_none() || self.dtd.is_standalone
    }

    fn element(&mut self) -> Parsed {
        self.qname()?;
        self.required_space()?;
        if self.eat("EMPTY") || self.eat("ANY") {
            return Ok(());
        }
        self.expect("(")?;
        self.space()?;
        if !self.eat("#PCDATA") {
            return self.children();
        }
        let has_elements = self.alternatives(Self::qname)?;
        if self.eat("*") || !has_elements {
            Ok(())
        } else {
            Err(self.expected("`*`"))
        }
    }

    /// The rest of `(a | b | c)` after `a`; whether there was any.
    fn alternatives(&mut self, item: fn(&mut Self) -> Parsed<String>) -> Parsed<bool> {
        let mut has_any = false;
        loop {
            self.space()?;
            if !self.eat("|") {
                return self.expect(")").map(|()| has_any);
            }
            self.space()?;
            item(self)?;
            has_any = true;
        }
    }

    /// A content model, after its first bracket.
    fn children(&mut self) -> Parsed {
        let mut separators: Vec<Option<&str>> = vec![None];
        loop {
            self.space()?;
            if self.eat("(") {
                separators.push(None);
                continue;
            }
            self.qname()?;
            loop {
                _ = self.eat("?") || self.eat("*") || self.eat("+");
                let Some(separator) = separators.last_mut() else {
                    return Ok(());
                };
                self.space()?;
                if !self.eat(")") {
                    let next = [",", "|"]
                        .into_iter()
                        .find(|&it| separator.is_none_or(|known| known == it) && self.eat(it));
                    *separator =
                        Some(next.ok_or_else(|| self.expected("`)` or the group's separator"))?);
                    break;
                }
                separators.pop();
            }
        }
    }

    fn attribute_list(&mut self) -> Parsed {
        let element = self.qname()?;
        while self.space()? && !self.rest().starts_with('>') {
            let name = self.qname()?;
            self.required_space()?;
            let kind = self.attribute_type()?;
            self.required_space()?;
            let mut default = None;
            if !self.eat("#REQUIRED") && !self.eat("#IMPLIED") {
                if self.eat("#FIXED") {
                    self.required_space()?;
                }
                let (span, written, mut value) = (self.span(), self.literal()?, String::new());
                if self.is_in_force() {
                    // Whether the document is standalone matters only to references in the document itself.
                    let is_standalone = self.dtd.is_standalone;
                    self.dtd.is_standalone &= !self.input.is_external;
                    self.dtd
                        .normalize(&written, &mut value, self.environment, &|| span.clone())?;
                    self.dtd.is_standalone = is_standalone;
                }
                default = Some(if kind.is_tokenized {
                    collapse(&value)
                } else {
                    value
                });
            }
            if self.is_in_force()
                && let (Some(element), Some(name)) =
                    (self.names.intern(&element), self.names.intern(&name))
            {
                let lists = &mut self.dtd.attributes;
                lists.resize_with(lists.len().max(element as usize + 1), || None);
                let list = lists[element as usize].get_or_insert_default();
                if let Entry::Vacant(first) = list.types.entry(name) {
                    first.insert(kind);
                    list.defaults.extend(default.map(|value| (name, value)));
                }
            }
        }
        Ok(())
    }

    fn attribute_type(&mut self) -> Parsed<AttributeType> {
        let is_type = |word: &str| {
            [
                "CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS",
                "NOTATION",
            ]
            .contains(&word)
        };
        let word = if self.rest().starts_with('(') {
            String::new()
        } else {
            self.token(is_type, "an attribute type")?
        };
        let item: fn(&mut Self) -> Parsed<String> = match &*word {
            "" => |cursor| cursor.token(|_| true, "a value"),
            "NOTATION" => {
                self.required_space()?;
                |cursor| cursor.token(is_ncname, "the name of a notation")
            }
            _ => {
                return Ok(AttributeType {
                    is_tokenized: word != "CDATA",
                    is_id: word == "ID",
                });
            }
        };
        self.expect("(")?;
        self.space()?;
        item(self)?;
        self.alternatives(item)?;
        Ok(AttributeType {
            is_tokenized: true,
            is_id: false,
        })
    }

    fn entity(&mut self) -> Parsed {
        let is_parameter = self.eat("%");
        if is_parameter {
            self.required_space()?;
        }
        let name = self.ncname()?;
        self.required_space()?;
        let replacement = if let Some(quote) = self.quote() {
            Replacement::Internal(self.entity_value(quote)?.into())
        } else {
            let location = self.external_id(false)?.unwrap_or_default();
            if self.space()? && !is_parameter && self.eat("NDATA") {
                self.required_space()?;
                self.ncname()?;
                Replacement::Unparsed
            } else {
                Replacement::External(location)
            }
        };
        if self.is_in_force() && is_parameter {
            self.parameters.entry(name).or_insert(replacement);
        } else if self.is_in_force() {
            let is_declared_outside = self.input.is_external;
            self.dtd.entities.entry(name.into()).or_insert(Entity {
                replacement,
                is_declared_outside,
            });
        }
        Ok(())
    }

    fn entity_value(&mut self, quote: char) -> Parsed<String> {
        let (depth, mut value) = (self.depth(), String::new());
        self.input.at += 1;
        loop {
            let plain = self
                .rest()
                .find([quote, '%', '&'])
                .unwrap_or(self.rest().len());
            value.push_str(&self.rest()[..plain]);
            self.input.at += plain;
            match self.rest().chars().next() {
                None if self.depth() > depth => _ = self.leave(),
                None => return Err(self.expected("the end of the quotation")),
                Some('%') => self.enter_inside_declaration()?,
                Some('&') => {
                    let (reference, length) =
                        token::reference(self.rest()).map_err(|message| self.error(message))?;
                    match reference {
                        Reference::Character(c) => value.push(c),
                        _ => value.push_str(&self.rest()[..length]),
                    }
                    self.input.at += length;
                }
                Some(_) => {
                    self.input.at += 1;
                    if self.depth() == depth {
                        return Ok(value);
                    }
                    value.push(quote);
                }
            }
        }
    }

    /// The location that a system identifier names. A notation may have a public identifier alone.
    pub(super) fn external_id(&mut self, is_notation: bool) -> Parsed<Option<Arc<str>>> {
        let keyword = self.token(
            |word| matches!(word, "SYSTEM" | "PUBLIC"),
            "`SYSTEM` or `PUBLIC`",
        )?;
        self.required_space()?;
        if keyword == "PUBLIC" {
            let is_fit =
                |c: char| c.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(c);
            if let Some(c) = self.literal()?.chars().find(|&c| !is_fit(c)) {
                return Err(self.error(format!("a public identifier may not hold `{c}`")));
            }
            let has_space = self.space()?;
            if is_notation && self.quote().is_none() {
                return Ok(None);
            }
            if !has_space {
                return Err(self.expected("a space and a system identifier"));
            }
        }
        let href = self.literal()?;
        Ok(Some(
            crate::resolve::join(self.input.window.file.as_deref().unwrap_or_default(), &href)
                .into(),
        ))
    }
}
