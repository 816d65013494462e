//! Values that are lists: reading their items, and joining items into text.
//!
//! White space separates items, so an item that holds some, or is empty, cannot be written. Setters
//! return no error. They keep such an item between two characters that XML cannot carry, so that
//! every check of the tree refuses it, and the getter still gives it back whole.

use std::iter::FusedIterator;
use std::marker::PhantomData;

use super::Readable;
use crate::xml::is_space;

/// What a faulty item stands between.
const OPEN: char = '\u{FFFE}';
const CLOSE: char = '\u{FFFF}';

/// The items of a value that is a list. It has none if the attribute is missing, or if any item is
/// not of the list's type.
#[derive(Debug)]
#[must_use = "iterators are lazy"]
pub struct List<'a, T> {
    rest: &'a str,
    item: PhantomData<fn() -> T>,
}

impl<'a, T> List<'a, T> {
    pub(in crate::typed) fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            item: PhantomData,
        }
    }

    /// Takes the text of the next item.
    fn next_word(&mut self) -> Option<&'a str> {
        let text = self.rest.trim_start_matches(is_space);
        if text.is_empty() {
            return None;
        }

        let (word, rest) = match text.strip_prefix(OPEN) {
            Some(faulty) => faulty.split_once(CLOSE).unwrap_or((faulty, "")),
            None => text.split_once(is_space).unwrap_or((text, "")),
        };
        self.rest = rest;
        Some(word)
    }
}

impl<'a, T: Readable<'a>> List<'a, T> {
    /// The items of `text`, or the first that is not a `T`. Leaving that one out would make the
    /// others look like the whole list.
    pub(super) fn checked(text: &'a str) -> Result<Self, &'a str> {
        match List::<&str>::new(text).find(|word| T::from_text(word).is_none()) {
            Some(word) => Err(word),
            None => Ok(Self::new(text)),
        }
    }
}

impl<T> Clone for List<'_, T> {
    fn clone(&self) -> Self {
        Self::new(self.rest)
    }
}

impl<'a, T: Readable<'a>> Iterator for List<'a, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        loop {
            if let Some(item) = T::from_text(self.next_word()?) {
                return Some(item);
            }
        }
    }
}

impl<'a, T: Readable<'a>> FusedIterator for List<'a, T> {}

/// Adds an item to the text of a list.
pub(super) fn push_item(text: &mut String, item: &str) {
    if !text.is_empty() {
        text.push(' ');
    }

    if item.is_empty() || item.contains(is_space) {
        text.push(OPEN);
        text.push_str(item);
        text.push(CLOSE);
    } else {
        text.push_str(item);
    }
}

/// What is wrong with `text`, if a setter of a list has put a faulty item in it.
pub(in crate::typed) fn why_not_a_list(text: &str) -> Option<String> {
    let (_, rest) = text.split_once(OPEN)?;
    let (item, _) = rest.split_once(CLOSE)?;

    if item.is_empty() {
        return Some("an item of a list cannot be empty".to_owned());
    }
    item.contains(is_space)
        .then(|| format!("the item {item:?} of a list cannot hold white space"))
}
