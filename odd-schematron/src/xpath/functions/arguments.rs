//! Converts arguments to the types that functions declare (XPath 2.0, 3.1.5).

use super::Function;
use crate::xpath::error::{Error, Result};
use crate::xpath::tree::Node;
use crate::xpath::value::{Collation, Item, Number, Seq, Text, Type};

/// The values of a call. Arguments are counted from 0; one that the call leaves out reads as an empty sequence.
#[derive(Clone, Copy)]
pub(in crate::xpath) struct Arguments<'v, 'a> {
    pub(in crate::xpath) function: &'static Function,
    pub(in crate::xpath) values: &'v [Seq<'a>],
    pub(in crate::xpath) is_legacy: bool,
}

impl<'v, 'a> Arguments<'v, 'a> {
    pub(super) fn has(self, index: usize) -> bool {
        index < self.values.len()
    }

    pub(super) fn all(self, index: usize) -> &'v [Item<'a>] {
        self.values.get(index).map_or(&[], |value| value)
    }

    fn describe(self, index: usize) -> String {
        format!("argument {} of `{}`", index + 1, self.function.name)
    }

    pub(super) fn misfit(
        self,
        index: usize,
        wanted: &dyn std::fmt::Display,
        found: &Item<'_>,
    ) -> Error {
        Error::wrong_type(format!(
            "{} must be {wanted}, not {}",
            self.describe(index),
            found.describe()
        ))
    }

    pub(super) fn item(self, index: usize) -> Result<Option<&'v Item<'a>>> {
        match self.values.get(index) {
            Some(value) if !self.is_legacy => value.at_most_one(|| self.describe(index)),
            _ => Ok(self.all(index).first()),
        }
    }

    pub(super) fn required<T>(self, index: usize, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| {
            Error::wrong_type(format!(
                "{} must not be an empty sequence",
                self.describe(index)
            ))
        })
    }

    pub(super) fn node(self, index: usize) -> Result<Option<Node<'a>>> {
        self.item(index)?
            .map(|item| {
                item.as_node()
                    .ok_or_else(|| self.misfit(index, &"a node", item))
            })
            .transpose()
    }

    pub(super) fn required_node(self, index: usize) -> Result<Node<'a>> {
        self.required(index, self.node(index)?)
    }

    pub(super) fn convert(self, index: usize, item: &Item<'a>, target: Type) -> Result<Item<'a>> {
        item.converted(target)?
            .ok_or_else(|| self.misfit(index, &format_args!("of type {target}"), item))
    }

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
            Err(self.misfit(index, &"a string", item))
        }
    }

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

    pub(super) fn number(self, index: usize) -> Result<Option<Number>> {
        if self.is_legacy && self.has(index) {
            return Ok(Some(Number::Double(
                self.item(index)?.map_or(f64::NAN, Item::to_double),
            )));
        }
        Ok(self
            .atom(index, Type::Numeric)?
            .as_ref()
            .and_then(Item::as_number))
    }

    pub(super) fn double(self, index: usize) -> Result<f64> {
        self.required(index, self.number(index)?)
            .map(Number::to_f64)
    }

    pub(super) fn integer(self, index: usize) -> Result<i128> {
        self.required(
            index,
            self.atom(index, Type::Integer)?
                .as_ref()
                .and_then(Item::as_number),
        )?
        .truncated()
    }

    pub(super) fn collation(self, index: usize) -> Result<Collation> {
        self.optional_text(index)?
            .map_or(Ok(Collation::Codepoint), |uri| Collation::named(&uri))
    }

    /// The zero-based range that a start and a length select among `count` things, as `substring` and `subsequence` do.
    pub(super) fn range(self, count: usize) -> Result<std::ops::Range<usize>> {
        use crate::xpath::value::{Rounding, round_double};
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
