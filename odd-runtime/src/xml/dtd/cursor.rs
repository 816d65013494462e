//! The tokens of a DTD. The [`Cursor`] goes into parameter entities and out of them as it reads
//! white space (XML 4.4.8), so the code that parses declarations need not know of them.

use rustc_hash::FxHashMap;

use super::{Dtd, Replacement, Unread, refers_to_itself};
use crate::resolve::ExternalId;
use crate::xml::chars::{is_ncname, is_qname, is_space, leading_name};
use crate::xml::decoder::Form;
use crate::xml::environment::{Environment, is_refusal};
use crate::xml::names::Names;
use crate::xml::source::Source;
use crate::xml::token::expected;
use crate::xml::window::Window;
use crate::{Diagnostic, Span};

pub(super) type Parsed<T = ()> = Result<T, Diagnostic>;

/// A subset or a parameter entity, all in memory, and how far it is read.
pub(super) struct Input {
    pub(super) window: Window,
    pub(super) at: usize,
    /// Whether it is an external file or stands in one. Only then may parameter entities be used
    /// inside declarations.
    pub(super) is_external: bool,
    /// Whether it is a file that a catalog has supplied. The text of an internal parameter entity
    /// never is, since the document may have declared that.
    pub(super) is_from_catalog: bool,
    /// The name of the parameter entity; empty for a subset.
    entity: String,
}

impl Input {
    pub(super) fn new(window: Window, is_external: bool) -> Self {
        Self {
            window,
            at: 0,
            is_external,
            is_from_catalog: false,
            entity: String::new(),
        }
    }
}

pub(super) struct Cursor<'c, 'a> {
    pub(super) input: Input,
    /// The inputs that wait for the end of a parameter entity, outermost first.
    outer: Vec<Input>,
    /// How many inputs were open when the declaration began; it must end in the same one.
    pub(super) floor: usize,
    /// The parameter entities, which are not needed once the DTD is read.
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

    /// What is yet to be read of the current input.
    pub(super) fn rest(&self) -> &str {
        &self.input.window.text[self.input.at..]
    }

    /// How many parameter entities are open.
    pub(super) fn depth(&self) -> usize {
        self.outer.len()
    }

    /// The point that reading has reached.
    pub(super) fn span(&self) -> Span {
        self.input.window.span(self.input.at, self.input.at)
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.input.window.error(self.input.at, message)
    }

    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        expected(&self.input.window, self.input.at, what)
    }

    /// Moves past `text` if it is next, and says whether it was.
    pub(super) fn eat(&mut self, text: &str) -> bool {
        let is_next = self.rest().starts_with(text);
        if is_next {
            self.input.at += text.len();
        }
        is_next
    }

    pub(super) fn expect(&mut self, text: &str) -> Parsed {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{text}`")))
        }
    }

    /// Moves past white space in the current input, and says whether there was any.
    pub(super) fn plain_space(&mut self) -> bool {
        let length = self.rest().len() - self.rest().trim_start_matches(is_space).len();
        self.input.at += length;
        length > 0
    }

    /// Moves past white space inside a declaration, and says whether there was any. The start and
    /// the end of a parameter entity count as white space.
    pub(super) fn space(&mut self) -> Parsed<bool> {
        let mut found = false;
        loop {
            found |= self.plain_space();

            if self.is_at_reference() {
                self.enter_inside_declaration()?;
            } else if self.rest().is_empty() && self.depth() > self.floor {
                self.leave();
            } else {
                return Ok(found);
            }
            found = true;
        }
    }

    /// Whether `%name` is next, and not the lone `%` that declares a parameter entity.
    fn is_at_reference(&self) -> bool {
        let after_percent = self.rest().strip_prefix('%').unwrap_or_default();
        !leading_name(after_percent).is_empty()
    }

    pub(super) fn required_space(&mut self) -> Parsed {
        if self.space()? {
            Ok(())
        } else {
            Err(self.expected("a space"))
        }
    }

    /// Reads a run of name characters that `is_valid` accepts. `what` names it in the error.
    pub(super) fn token(&mut self, is_valid: fn(&str) -> bool, what: &str) -> Parsed<String> {
        let token = leading_name(self.rest()).to_owned();
        if token.is_empty() || !is_valid(&token) {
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

    /// The quotation mark that is next, if one is.
    pub(super) fn quote(&self) -> Option<char> {
        self.rest()
            .chars()
            .next()
            .filter(|c| matches!(c, '"' | '\''))
    }

    /// Reads text in quotation marks, in which nothing is expanded.
    pub(super) fn literal(&mut self) -> Parsed<String> {
        let Some(quote) = self.quote() else {
            return Err(self.expected("text in quotation marks"));
        };
        let Some((text, _)) = self.rest()[1..].split_once(quote) else {
            return Err(self.error("this quotation is never closed"));
        };

        let text = text.to_owned();
        self.input.at += text.len() + 2 * quote.len_utf8();
        Ok(text)
    }

    /// As [`Self::enter`], where XML 2.8 ("PEs in Internal Subset") may forbid it.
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
        self.dtd.allows_undeclared = true;

        let is_open =
            self.input.entity == name || self.outer.iter().any(|outer| outer.entity == name);
        if is_open {
            return Err(refers_to_itself(&name, span));
        }
        self.environment
            .check_nesting(self.depth(), || span.clone())?;

        if let Some(mut input) = self.parameter_entity(&name, span)? {
            input.entity = name;
            self.outer.push(std::mem::replace(&mut self.input, input));
        }
        Ok(())
    }

    /// The text of the parameter entity that is referred to at `span`; `None` if it is left out.
    fn parameter_entity(&mut self, name: &str, span: Span) -> Parsed<Option<Input>> {
        match self.parameters.get(name).cloned() {
            Some(Replacement::Internal(text)) => {
                self.environment.add(text.len(), || span.clone())?;
                let window = Window::replacing(span, text.to_string());
                Ok(Some(Input::new(window, self.input.is_external)))
            }
            Some(Replacement::External(id)) => self.load(&id, span),
            // It may be declared in the part that was not read, for which there is a warning.
            _ if self.dtd.unread.is_some() => Ok(None),
            _ => {
                let message = format!("the parameter entity `{name}` is not declared");
                if self.dtd.is_standalone {
                    return Err(Diagnostic::error("ill-formed", span, message));
                }
                self.environment
                    .warn(Diagnostic::warning("entity", span, message));
                Ok(None)
            }
        }
    }

    /// Goes back out of a parameter entity; false if none is open.
    pub(super) fn leave(&mut self) -> bool {
        let Some(outer) = self.outer.pop() else {
            return false;
        };
        self.input = outer;
        true
    }

    /// Reads an external part of the DTD. XML 5.1 lets a reader do without it, so one that cannot
    /// be opened gives a warning and `None`.
    pub(super) fn load(&mut self, id: &ExternalId, span: Span) -> Parsed<Option<Input>> {
        let file = match self.environment.open_entity(id) {
            Ok(file) => file,
            Err(error) => {
                let location = id.location.clone();
                let message = format!("the declarations in `{location}` are not used: {error}");
                self.environment
                    .warn(Diagnostic::warning("unread-dtd", span, message));
                self.dtd.unread.get_or_insert(Unread {
                    location,
                    is_refused: is_refusal(&error),
                });
                return Ok(None);
            }
        };

        let mut input = file.input;
        let window = Source::read_whole(&mut input, Form::Entity, Some(file.location))?;
        self.environment
            .receive(window.text.len(), file.is_repeat, || span)?;
        Ok(Some(Input {
            is_from_catalog: file.is_from_catalog,
            ..Input::new(window, true)
        }))
    }
}
