//! Goes through a tree in document order, without recursion.
//!
//! Searching, checking, writing, comparing and generated visitors are all built on [`Walk`].

use std::iter::{FusedIterator, once};
use std::{mem, slice};

use super::any::Holder;
use super::{AnyElement, Element, Instruction, Node, Select};
use crate::datatype::lexical::WhiteSpace;

/// One step of a [`Walk`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Step<'a> {
    /// An element starts.
    Enter(&'a AnyElement),
    /// An element ends.
    Leave(&'a AnyElement),
    /// Character data.
    Text(&'a str),
    /// A comment.
    Comment(&'a str),
    /// A processing instruction.
    Instruction(&'a Instruction),
}

impl<'a> Step<'a> {
    /// The first step of `node`.
    pub(super) fn of(node: &'a Node) -> Self {
        match node {
            Node::Element(element) => Self::Enter(element),
            Node::Text(text) => Self::Text(text),
            Node::Comment(comment) => Self::Comment(comment.as_str()),
            Node::Instruction(instruction) => Self::Instruction(instruction),
        }
    }
}

/// A [`Step`] as checking and writing take it. It holds a bare [`Element`], so there can be events
/// for the element at which a walk starts, which need not be inside an [`AnyElement`].
#[derive(Clone, Copy)]
pub(super) enum Event<'a> {
    Open(&'a Element),
    Close(&'a Element),
    Text(&'a str),
    Comment(&'a str),
    Instruction(&'a Instruction),
}

impl<'a> From<Step<'a>> for Event<'a> {
    fn from(step: Step<'a>) -> Self {
        match step {
            Step::Enter(element) => Self::Open(element),
            Step::Leave(element) => Self::Close(element),
            Step::Text(text) => Self::Text(text),
            Step::Comment(text) => Self::Comment(text),
            Step::Instruction(instruction) => Self::Instruction(instruction),
        }
    }
}

/// What a visitor wants after it has entered an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flow {
    /// Visit what the element holds.
    Descend,
    /// Pass over what it holds. The element is still left.
    Skip,
    /// End the visit at once.
    Stop,
}

/// The steps through all that an element holds, in document order. See [`Element::walk`].
#[derive(Clone, Debug)]
#[must_use = "iterators are lazy"]
pub struct Walk<'a> {
    /// What is left of the innermost open element.
    rest: slice::Iter<'a, Node>,
    /// Each open element, with its later siblings.
    open: Vec<(&'a AnyElement, slice::Iter<'a, Node>)>,
}

impl Walk<'_> {
    /// Passes over the rest of the innermost open element, so that the next step leaves it.
    pub fn skip_content(&mut self) {
        self.rest = [].iter();
    }
}

impl<'a> Iterator for Walk<'a> {
    type Item = Step<'a>;

    #[inline]
    fn next(&mut self) -> Option<Step<'a>> {
        let Some(node) = self.rest.next() else {
            let (element, later_siblings) = self.open.pop()?;
            self.rest = later_siblings;
            return Some(Step::Leave(element));
        };

        if let Node::Element(element) = node {
            let later_siblings = mem::replace(&mut self.rest, element.nodes.iter());
            self.open.push((element, later_siblings));
        }
        Some(Step::of(node))
    }
}

impl FusedIterator for Walk<'_> {}

impl Element {
    /// Steps through all that it holds.
    pub fn walk(&self) -> Walk<'_> {
        Walk {
            rest: self.nodes.iter(),
            open: Vec::new(),
        }
    }

    /// Its start tag and all that it holds.
    pub(super) fn unclosed_events(&self) -> impl Iterator<Item = Event<'_>> + Clone {
        once(Event::Open(self)).chain(self.walk().map(Event::from))
    }

    /// Its start tag, all that it holds, and its end tag.
    pub(super) fn events(&self) -> impl Iterator<Item = Event<'_>> + Clone {
        self.unclosed_events().chain([Event::Close(self)])
    }

    /// The elements of this type or model class at any depth below it, in document order.
    /// `descendants::<AnyElement>()` gives those of every type.
    pub fn descendants<S: Select>(&self) -> impl Iterator<Item = S::Ref<'_>> {
        self.walk().filter_map(|step| match step {
            Step::Enter(element) => element.cast::<S>(),
            _ => None,
        })
    }

    /// The first of [`descendants`](Self::descendants).
    pub fn find<S: Select>(&self) -> Option<S::Ref<'_>> {
        self.descendants::<S>().next()
    }

    /// All the text in it and below it, as it stands.
    pub fn text_content(&self) -> String {
        if let [Node::Text(text)] = self.nodes() {
            return text.as_str().to_owned();
        }

        let texts = self.walk().filter_map(|step| match step {
            Step::Text(text) => Some(text),
            _ => None,
        });
        texts.collect()
    }

    /// [`text_content`](Self::text_content), trimmed, and with one space for each run of XML white
    /// space.
    pub fn normalized_text(&self) -> String {
        WhiteSpace::Collapse
            .normalize(&self.text_content())
            .into_owned()
    }
}

/// What a generated `Visitor` is told. Generated crates rely on it.
pub enum Visit<'a> {
    /// An element starts.
    Enter(&'a dyn Holder),
    /// An element ends.
    Leave(&'a dyn Holder),
    /// Character data.
    Text(&'a str),
}

/// The body of a generated `Visitor::visit`. Generated crates rely on it.
pub fn visit<'a>(root: &'a dyn Holder, tell: &mut dyn FnMut(Visit<'a>) -> Flow) {
    let mut walk = root.as_ref().walk();
    let mut flow = tell(Visit::Enter(root));

    loop {
        match flow {
            Flow::Descend => {}
            Flow::Skip => walk.skip_content(),
            Flow::Stop => return,
        }

        flow = match walk.next() {
            Some(Step::Enter(element)) => tell(Visit::Enter(&*element.holder)),
            Some(Step::Leave(element)) => tell(Visit::Leave(&*element.holder)),
            Some(Step::Text(text)) => tell(Visit::Text(text)),
            Some(_) => Flow::Descend,
            None => break,
        };
    }

    tell(Visit::Leave(root));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extracts_text() {
        let element: AnyElement = "<a> x<!--no--><b>y\n\u{a0}</b>z </a>".parse().unwrap();
        assert_eq!(element.text_content(), " xy\n\u{a0}z ");
        assert_eq!(element.normalized_text(), "xy \u{a0}z");
    }

    #[test]
    fn skipping_still_leaves_the_element() {
        let element: AnyElement = "<a><b><c/></b>x</a>".parse().unwrap();
        let mut walk = element.walk();
        walk.next();
        walk.skip_content();
        assert!(matches!(
            walk.collect::<Vec<_>>()[..],
            [Step::Leave(_), Step::Text("x")]
        ));
    }
}
