//! What elements hold: nodes, attributes, and the string type of both.

use std::fmt;
use std::ops::Deref;

use smol_str::SmolStr;

use super::{AnyElement, IntoElement, Name};

/// A string in a tree. Short ones and indentation take no allocation, and cloning takes none.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Text(SmolStr);

impl Text {
    /// The characters.
    #[inline]
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for Text {
    fn as_ref(&self) -> &str {
        self
    }
}

impl From<&str> for Text {
    #[inline]
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl PartialEq<&str> for Text {
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.as_str(), f)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

/// What an element holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Node {
    /// A child element.
    Element(AnyElement),
    /// Character data, with references and CDATA sections resolved.
    Text(Text),
    /// A comment.
    Comment(Comment),
    /// A processing instruction.
    Instruction(Instruction),
}

impl Node {
    /// The element, if it is one.
    pub fn as_element(&self) -> Option<&AnyElement> {
        if let Self::Element(element) = self {
            Some(element)
        } else {
            None
        }
    }

    /// The element, if it is one.
    pub fn as_element_mut(&mut self) -> Option<&mut AnyElement> {
        if let Self::Element(element) = self {
            Some(element)
        } else {
            None
        }
    }

    /// Whether it is text that has only white space.
    pub(super) fn is_space(&self) -> bool {
        matches!(self, Self::Text(text) if text.chars().all(crate::xml::is_space))
    }
}

impl<T: IntoElement> From<T> for Node {
    fn from(element: T) -> Self {
        Self::Element(element.into_element())
    }
}

/// A comment, `<!--text-->`.
// Comments and instructions are rare, so they are boxed to keep a `Node` as small as a `Text`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Comment(Box<Text>);

impl Comment {
    /// A comment. That XML can carry it is checked when it is written.
    pub fn new(text: &str) -> Self {
        Self(Box::new(text.into()))
    }

    /// What stands between `<!--` and `-->`.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// A processing instruction, `<?target data?>`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instruction(Box<(Text, Text)>);

impl Instruction {
    /// A processing instruction. That XML can carry it is checked when it is written.
    pub fn new(target: &str, data: &str) -> Self {
        Self(Box::new((target.into(), data.into())))
    }

    /// The name after `<?`.
    pub fn target(&self) -> &str {
        let (target, _) = &*self.0;
        target
    }

    /// What follows the target and its white space.
    pub fn data(&self) -> &str {
        let (_, data) = &*self.0;
        data
    }
}

/// An attribute, with its value as it is spelled.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Attribute {
    pub(super) name: Name,
    pub(super) value: Text,
}

impl Attribute {
    /// Its name.
    pub fn name(&self) -> &Name {
        &self.name
    }

    /// Its value.
    pub fn value(&self) -> &str {
        &self.value
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_node_is_no_larger_than_its_text() {
        assert_eq!(size_of::<super::Node>(), size_of::<super::Text>());
    }
}
