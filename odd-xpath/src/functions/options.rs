//! Reads a map of options (Functions and Operators 3.1, 1.5).

use std::rc::Rc;

use super::Arguments;
use crate::error::{Error, Result};
use crate::eval::Machine;
use crate::value::{Item, Map, Seq, Text, Type};

/// The options of a call. Those that the function does not ask for are ignored.
pub(super) struct Options<'a> {
    function: &'static str,
    map: Option<Rc<Map<'a>>>,
}

impl<'a> Arguments<'_, 'a> {
    /// `map(*)`, or no options if the call leaves it out.
    pub(super) fn options(self, index: usize) -> Result<Options<'a>> {
        let map = self.has(index).then(|| self.map(index)).transpose()?;
        Ok(Options {
            function: self.function.name,
            map: map.cloned(),
        })
    }
}

impl<'a> Options<'a> {
    pub(super) fn get(&self, name: &'static str) -> Option<&Seq<'a>> {
        self.map.as_ref()?.get(&Item::string(name))
    }

    /// An option of type `xs:boolean`.
    pub(super) fn boolean(
        &self,
        machine: &mut Machine<'a>,
        name: &'static str,
    ) -> Result<Option<bool>> {
        let atom = self.atom(machine, name, Type::Boolean)?;
        Ok(atom.map(|atom| matches!(atom, Item::Boolean(true))))
    }

    /// An option of type `xs:string`.
    pub(super) fn text(
        &self,
        machine: &mut Machine<'a>,
        name: &'static str,
    ) -> Result<Option<Text<'a>>> {
        let atom = self.atom(machine, name, Type::String)?;
        Ok(atom.map(|atom| atom.text()))
    }

    /// An option that is one of a few strings.
    pub(super) fn choice(
        &self,
        machine: &mut Machine<'a>,
        name: &'static str,
        choices: &[&'static str],
    ) -> Result<Option<&'static str>> {
        let Some(text) = self.text(machine, name)? else {
            return Ok(None);
        };

        match choices.iter().find(|choice| **choice == &*text) {
            Some(choice) => Ok(Some(choice)),
            None => Err(self.invalid("FOJS0005", name, &format!("one of {}", choices.join(", ")))),
        }
    }

    /// An option that is one value of an atomic type.
    pub(super) fn atom(
        &self,
        machine: &mut Machine<'a>,
        name: &'static str,
        kind: Type,
    ) -> Result<Option<Item<'a>>> {
        let Some(value) = self.get(name) else {
            return Ok(None);
        };

        if let [item] = &*machine.atomize(value.clone())?
            && let Some(atom) = item.converted(kind)?
        {
            return Ok(Some(atom));
        }
        Err(self.invalid("XPTY0004", name, &format!("one {kind}")))
    }

    /// The error for an option that is not as it must be.
    pub(super) fn invalid(&self, code: &'static str, name: &str, wanted: &str) -> Error {
        let function = self.function;
        let message = format!("the option `{name}` of `{function}` must be {wanted}");
        Error::new(code, message)
    }
}
