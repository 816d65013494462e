//! Converts arguments to the types that functions declare (XPath 2.0, 3.1.5).

use std::fmt::Display;
use std::ops::Range;
use std::rc::Rc;

use super::Function;
use crate::error::{Error, Result};
use crate::tree::Node;
use crate::value::{Array, Collation, Item, Map, Number, Rounding, Seq, Text, Type, round_double};

/// The values of a call. Arguments are counted from 0, and one that the call leaves out reads as an
/// empty sequence.
#[derive(Clone, Copy)]
pub(crate) struct Arguments<'v, 'a> {
    pub function: &'static Function,
    pub values: &'v [Seq<'a>],
    pub is_legacy: bool,
}

impl<'v, 'a> Arguments<'v, 'a> {
    pub(super) fn has(self, index: usize) -> bool {
        index < self.values.len()
    }

    /// `item()*`
    pub(super) fn all(self, index: usize) -> &'v [Item<'a>] {
        self.values.get(index).map_or(&[], |value| value)
    }

    fn describe(self, index: usize) -> String {
        format!("argument {} of `{}`", index + 1, self.function.name)
    }

    pub(super) fn wrong_type(self, index: usize, wanted: &dyn Display, found: &Item<'_>) -> Error {
        let argument = self.describe(index);
        let found = found.describe();
        Error::wrong_type(format!("{argument} must be {wanted}, not {found}"))
    }

    /// `item()?`. In XPath 1.0 compatibility mode, any items after the first are dropped.
    pub(super) fn item(self, index: usize) -> Result<Option<&'v Item<'a>>> {
        match self.values.get(index) {
            Some(value) if !self.is_legacy => value.at_most_one(|| self.describe(index)),
            _ => Ok(self.all(index).first()),
        }
    }

    /// Refuses an empty sequence, which `value` has as `None`.
    pub(super) fn required<T>(self, index: usize, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| {
            let argument = self.describe(index);
            Error::wrong_type(format!("{argument} must not be an empty sequence"))
        })
    }

    /// `node()?`
    pub(super) fn node(self, index: usize) -> Result<Option<Node<'a>>> {
        match self.item(index)? {
            None => Ok(None),
            Some(Item::Node(node)) => Ok(Some(*node)),
            Some(other) => Err(self.wrong_type(index, &"a node", other)),
        }
    }

    pub(super) fn required_node(self, index: usize) -> Result<Node<'a>> {
        self.required(index, self.node(index)?)
    }

    /// `item()`
    pub(super) fn required_item(self, index: usize) -> Result<&'v Item<'a>> {
        self.required(index, self.item(index)?)
    }

    /// One item of an argument, as a map.
    pub(super) fn map_of(self, index: usize, item: &'v Item<'a>) -> Result<&'v Rc<Map<'a>>> {
        match item {
            Item::Map(map) => Ok(map),
            other => Err(self.wrong_type(index, &"a map", other)),
        }
    }

    /// `map(*)`
    pub(super) fn map(self, index: usize) -> Result<&'v Rc<Map<'a>>> {
        self.map_of(index, self.required_item(index)?)
    }

    /// One item of an argument, as an array.
    pub(super) fn array_of(self, index: usize, item: &'v Item<'a>) -> Result<&'v Array<'a>> {
        match item {
            Item::Array(array) => Ok(array),
            other => Err(self.wrong_type(index, &"an array", other)),
        }
    }

    /// `array(*)`
    pub(super) fn array(self, index: usize) -> Result<&'v Array<'a>> {
        self.array_of(index, self.required_item(index)?)
    }

    /// `function(*)`
    pub(super) fn any_function(self, index: usize) -> Result<&'v Item<'a>> {
        match self.required_item(index)? {
            item if item.is_function() => Ok(item),
            other => Err(self.wrong_type(index, &"a function", other)),
        }
    }

    /// A function that takes this many arguments.
    pub(super) fn function(self, index: usize, arity: usize) -> Result<&'v Item<'a>> {
        match self.required_item(index)? {
            item if item.arity() == Some(arity) => Ok(item),
            other => {
                Err(self.wrong_type(index, &format_args!("a function of arity {arity}"), other))
            }
        }
    }

    /// One item of an argument, as a value of an atomic type.
    pub(super) fn convert(self, index: usize, item: &Item<'a>, target: Type) -> Result<Item<'a>> {
        item.converted(target)?
            .ok_or_else(|| self.wrong_type(index, &format_args!("of type {target}"), item))
    }

    /// At most one value of an atomic type.
    pub(super) fn atom(self, index: usize, target: Type) -> Result<Option<Item<'a>>> {
        self.item(index)?
            .map(|item| self.convert(index, item, target))
            .transpose()
    }

    /// One item of an argument, as a string.
    pub(super) fn text_of(self, index: usize, item: &Item<'a>) -> Result<Text<'a>> {
        if item.is_text() || self.is_legacy {
            Ok(item.text())
        } else {
            Err(self.wrong_type(index, &"a string", item))
        }
    }

    /// `xs:string?`
    pub(super) fn optional_text(self, index: usize) -> Result<Option<Text<'a>>> {
        self.item(index)?
            .map(|item| self.text_of(index, item))
            .transpose()
    }

    /// `xs:string?`, where an empty sequence stands for the empty string.
    pub(super) fn text(self, index: usize) -> Result<Text<'a>> {
        Ok(self.optional_text(index)?.unwrap_or(Text::EMPTY))
    }

    /// `xs:string`, or the empty string if the call leaves it out.
    pub(super) fn required_text(self, index: usize) -> Result<Text<'a>> {
        if self.is_legacy || !self.has(index) {
            self.text(index)
        } else {
            self.required(index, self.optional_text(index)?)
        }
    }

    /// `xs:numeric?`. In XPath 1.0 compatibility mode, anything converts, if only to NaN.
    pub(super) fn number(self, index: usize) -> Result<Option<Number>> {
        if self.is_legacy && self.has(index) {
            let value = self.item(index)?.map_or(f64::NAN, Item::to_double);
            return Ok(Some(Number::Double(value)));
        }

        let atom = self.atom(index, Type::Numeric)?;
        Ok(atom.as_ref().and_then(Item::as_number))
    }

    pub(super) fn double(self, index: usize) -> Result<f64> {
        self.required(index, self.number(index)?)
            .map(Number::to_f64)
    }

    pub(super) fn integer(self, index: usize) -> Result<i128> {
        let atom = self.atom(index, Type::Integer)?;
        let number = atom.as_ref().and_then(Item::as_number);
        self.required(index, number)?.truncated()
    }

    pub(super) fn collation(self, index: usize) -> Result<Collation> {
        if self.has(index) {
            Collation::named(&self.required_text(index)?)
        } else {
            Ok(Collation::Codepoint)
        }
    }

    /// The zero-based range among `count` things that the start in argument 1 and the length in
    /// argument 2 select, as in `substring` and `subsequence`.
    pub(super) fn range(self, count: usize) -> Result<Range<usize>> {
        let start = round_double(self.double(1)?, Rounding::HalfUp);
        let end = if self.has(2) {
            start + round_double(self.double(2)?, Rounding::HalfUp)
        } else {
            f64::INFINITY
        };

        // The casts saturate, and NaN fails the comparison.
        let index = |position: f64| ((position - 1.0) as usize).min(count);
        Ok(if start < end {
            index(start)..index(end)
        } else {
            0..0
        })
    }
}
