//! The tokens of a DTD, through its parameter entities.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Dtd, Replacement, refers_to_itself};
use crate::xml::chars::{is_ncname, is_qname, is_space, leading_name};
use crate::xml::decoder::Form;
use crate::xml::environment::Environment;
use crate::xml::names::Names;
use crate::xml::source::Source;
use crate::xml::token::expected;
use crate::xml::window::Window;
use crate::{Diagnostic, Span};

pub(super) type Parsed<T = ()> = Result<T, Diagnostic>;

pub(super) struct Input {
    pub(super) window: Window,
    pub(super) at: usize,
    /// It is an external file or stands in one, so parameter entities work inside declarations.
    pub(super) is_external: bool,
    entity: String,
}

impl Input {
    pub(super) fn new(window: Window, is_external: bool) -> Self {
        Self {
            window,
            at: 0,
            is_external,
            entity: String::new(),
        }
    }
}

pub(super) struct Cursor<'c, 'a> {
    pub(super) input: Input,
    outer: Vec<Input>,
    /// How many inputs were open when the declaration began; it must end in the same one.
    pub(super) floor: usize,
    pub(super) parameters: FxHashMap<String, Replacement>,
    pub(super) dtd: Dtd,
    pub(super) names: &'c mut Names,
    pub(super) environment: &'c mut Environment<'a>,
}

impl<'c, 'a> Cursor<'c, 'a> {
    pub(super) fn new(
        input: Input,
        dtd: Dtd,
        names: &'c mut Names,
        environment: &'c mut Environment<'a>,
    ) -> Self {
        Self {
            input,
            outer: Vec::new(),
            floor: 0,
            parameters: FxHashMap::default(),
            dtd,
            names,
            environment,
        }
    }

    pub(super) fn rest(&self) -> &str {
        &self.input.window.text[self.input.at..]
    }

    pub(super) fn depth(&self) -> usize {
        self.outer.len()
    }

    pub(super) fn span(&self) -> Span {
        self.input.window.span(self.input.at, self.input.at)
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.input.window.error(self.input.at, message)
    }

    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        expected(&self.input.window, self.input.at, what)
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let is_next = self.rest().starts_with(text);
        self.input.at += if is_next { text.len() } else { 0 };
        is_next
    }

    pub(super) fn expect(&mut self, text: &str) -> Parsed {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{text}`")))
        }
    }

    pub(super) fn plain_space(&mut self) -> bool {
        let length = self.rest().len() - self.rest().trim_start_matches(is_space).len();
        self.input.at += length;
        length > 0
    }

    /// White space inside a declaration, which the edges of a parameter entity count as.
    pub(super) fn space(&mut self) -> Parsed<bool> {
        let mut found = false;
        loop {
            found |= self.plain_space();
            if self
                .rest()
                .strip_prefix('%')
                .is_some_and(|rest| !leading_name(rest).is_empty())
            {
                self.enter_inside_declaration()?;
            } else if !(self.rest().is_empty() && self.depth() > self.floor && self.leave()) {
                return Ok(found);
            }
            found = true;
        }
    }

    pub(super) fn required_space(&mut self) -> Parsed {
        if self.space()? {
            Ok(())
        } else {
            Err(self.expected("a space"))
        }
    }

    pub(super) fn token(&mut self, is_fit: fn(&str) -> bool, what: &str) -> Parsed<String> {
        let token = leading_name(self.rest()).to_owned();
        if token.is_empty() || !is_fit(&token) {
            return Err(self.expected(what));
        }
        self.input.at += token.len();
        Ok(token)
    }

    pub(super) fn qname(&mut self) -> Parsed<String> {
        self.token(is_qname, "a name")
    }

    pub(super) fn ncname(&mut self) -> Parsed<String> {
        self.token(is_ncname, "a name without a colon")
    }

    pub(super) fn quote(&self) -> Option<char> {
        self.rest()
            .chars()
            .next()
            .filter(|c| matches!(c, '"' | '\''))
    }

    pub(super) fn literal(&mut self) -> Parsed<String> {
        let quote = self
            .quote()
            .ok_or_else(|| self.expected("text in quotation marks"))?;
        let text = self.rest()[1..]
            .split_once(quote)
            .ok_or_else(|| self.error("this quotation is never closed"))?
            .0
            .to_owned();
        self.input.at += text.len() + 2;
        Ok(text)
    }

    pub(super) fn enter_inside_declaration(&mut self) -> Parsed {
        if !self.input.is_external {
            return Err(self.error(
                "in the internal subset, a parameter entity may stand only between declarations",
            ));
        }
        self.enter()
    }

    /// Goes into the parameter entity whose reference is next.
    pub(super) fn enter(&mut self) -> Parsed {
        let span = self.span();
        self.expect("%")?;
        let name = self.ncname()?;
        self.expect(";")?;
        self.dtd.is_open = true;
        if self
            .outer
            .iter()
            .chain([&self.input])
            .any(|input| input.entity == name)
        {
            return Err(refers_to_itself(&name, span));
        }
        self.environment
            .check_nesting(self.depth(), || span.clone())?;
        let input = match self.parameters.get(&name).cloned() {
            Some(Replacement::Internal(text)) => {
                self.environment.add(text.len(), || span.clone())?;
                Some(Input::new(
                    Window::replacing(span, text.to_string()),
                    self.input.is_external,
                ))
            }
            Some(Replacement::External(location)) => self.load(location, span)?,
            _ if self.dtd.unread.is_some() => None,
            _ => {
                let message = format!("the parameter entity `{name}` is not declared");
                if self.dtd.is_standalone {
                    return Err(Diagnostic::error("ill-formed", span, message));
                }
                self.environment
                    .warn(Diagnostic::warning("entity", span, message));
                None
            }
        };
        if let Some(input) = input {
            self.outer.push(std::mem::replace(
                &mut self.input,
                Input {
                    entity: name,
                    ..input
                },
            ));
        }
        Ok(())
    }

    /// Goes back out of a parameter entity; false if there is none.
    pub(super) fn leave(&mut self) -> bool {
        self.outer.pop().map(|outer| self.input = outer).is_some()
    }

    /// XML lets a reader do without an external part of the DTD, so one that cannot be opened is a warning.
    pub(super) fn load(&mut self, location: Arc<str>, span: Span) -> Parsed<Option<Input>> {
        match self.environment.open(&location) {
            Ok((input, is_repeat)) => {
                let window = Source::open(input, Form::Entity, Some(location))?.into_whole()?;
                self.environment
                    .receive(window.text.len(), is_repeat, || span)?;
                Ok(Some(Input::new(window, true)))
            }
            Err(error) => {
                let message = format!("the declarations in `{location}` are not used: {error}");
                self.environment
                    .warn(Diagnostic::warning("unread-dtd", span, message));
                self.dtd.unread.get_or_insert(location);
                Ok(None)
            }
        }
    }
}
