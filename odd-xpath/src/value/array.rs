//! Arrays (XDM 3.1, 2.8.3). A changed copy shares most of its memory with the original.

use std::ops::Range;
use std::rc::Rc;

use rpds::Vector;

use super::{Item, Seq};
use crate::error::{Error, Result};

#[derive(Clone, Default)]
pub struct Array<'a> {
    store: Vector<Seq<'a>>,
    /// The part of the store that holds its members. A slice therefore copies nothing.
    window: Range<usize>,
    /// No value that the store has ever held is deeper.
    deepest_member: usize,
}

impl<'a> Array<'a> {
    pub(crate) fn len(&self) -> usize {
        self.window.len()
    }

    pub(super) fn depth(&self) -> usize {
        self.deepest_member + 1
    }

    pub(crate) fn members(&self) -> impl DoubleEndedIterator<Item = &Seq<'a>> {
        self.window.clone().map(|index| &self.store[index])
    }

    /// The index from 0 of the member at a position from 1.
    pub(crate) fn index(&self, position: i128) -> Result<usize> {
        match usize::try_from(position) {
            Ok(position) if (1..=self.len()).contains(&position) => Ok(position - 1),
            _ => Err(self.out_of_bounds(position)),
        }
    }

    pub(crate) fn out_of_bounds(&self, position: i128) -> Error {
        let size = self.len();
        let message = format!("an array of size {size} has no position {position}");
        Error::new("FOAY0001", message)
    }

    /// The member at a position from 1.
    pub(crate) fn get(&self, position: i128) -> Result<&Seq<'a>> {
        Ok(&self.store[self.window.start + self.index(position)?])
    }

    /// Replaces the member at an index from 0.
    pub(crate) fn set(&mut self, index: usize, member: Seq<'a>) {
        self.deepest_member = self.deepest_member.max(member.depth());
        self.store.set_mut(self.window.start + index, member);
    }

    pub(crate) fn push(&mut self, member: Seq<'a>) {
        if self.window.end < self.store.len() {
            self.set(self.len(), member);
        } else {
            self.deepest_member = self.deepest_member.max(member.depth());
            self.store.push_back_mut(member);
        }
        self.window.end += 1;
    }

    /// The members at these indexes from 0, which it must have.
    pub(crate) fn slice(&self, indexes: Range<usize>) -> Self {
        let start = self.window.start;
        Self {
            window: start + indexes.start..start + indexes.end,
            ..self.clone()
        }
    }
}

impl<'a> FromIterator<Seq<'a>> for Array<'a> {
    fn from_iter<I: IntoIterator<Item = Seq<'a>>>(members: I) -> Self {
        let mut array = Self::default();
        for member in members {
            array.push(member);
        }
        array
    }
}

impl<'a> From<Array<'a>> for Item<'a> {
    fn from(array: Array<'a>) -> Self {
        Self::Array(Rc::new(array))
    }
}
