//! What the reader hands to a sink. Events borrow from the reader, and live for one call.

use std::marker::PhantomData;

use crate::Span;

/// Receives a document's events in order. `(A, B)` and `&mut A` are sinks too.
pub trait Sink {
    /// A start tag. An empty-element tag gives `start`, then `end`.
    fn start(&mut self, tag: &StartTag<'_>);
    /// An end tag.
    fn end(&mut self, tag: &EndTag<'_>);
    /// Character data inside the root, never empty. One run of text may come in several pieces.
    fn text(&mut self, text: &Text<'_>);
    /// A comment outside the DTD.
    fn comment(&mut self, comment: &Comment<'_>) {}
    /// A processing instruction outside the DTD.
    fn instruction(&mut self, instruction: &Instruction<'_>) {}
    /// The document type declaration as written.
    fn doctype(&mut self, declaration: &str) {}
    /// Asked after each `start` and `end`: true makes [`Reader::run`](super::Reader::run) return.
    fn wants_pause(&self) -> bool {
        false
    }
}

/// A dense number, from 0, for a (namespace, prefix, local name) within one reader, inclusions too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NameId(u32);

impl NameId {
    /// The number, to index a table with.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The name of an element or attribute. Taking its `id` costs nothing.
#[derive(Clone, Copy)]
pub struct Name<'a>(PhantomData<&'a ()>);

impl<'a> Name<'a> {
    /// Its number.
    pub fn id(self) -> NameId {
        todo!()
    }
    /// The namespace; empty for none.
    pub fn namespace(self) -> &'a str {
        todo!()
    }
    /// The local part.
    pub fn local(self) -> &'a str {
        todo!()
    }
    /// The name as written, with its prefix.
    pub fn qualified(self) -> &'a str {
        todo!()
    }
}

/// The namespaces and unparsed entities in scope.
#[derive(Clone, Copy)]
pub struct Scope<'a>(PhantomData<&'a ()>);

impl crate::datatype::Context for Scope<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        todo!()
    }
    fn is_unparsed_entity(&self, name: &str) -> bool {
        todo!()
    }
}

/// A start tag.
pub struct StartTag<'a>(PhantomData<&'a ()>);

impl<'a> StartTag<'a> {
    /// The element's name.
    pub fn name(&self) -> Name<'a> {
        todo!()
    }
    /// The attributes, with the DTD's defaults and without namespace declarations.
    pub fn attributes(&self) -> impl ExactSizeIterator<Item = Attribute<'a>> + Clone {
        std::iter::empty()
    }
    /// The namespaces that this tag declares, as prefix (empty for the default) and URI.
    pub fn declarations(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        std::iter::empty()
    }
    /// What is in scope, this tag's declarations included.
    pub fn scope(&self) -> Scope<'a> {
        todo!()
    }
    /// The place of `<name`.
    pub fn span(&self) -> Span {
        todo!()
    }
}

/// An attribute of a start tag.
#[derive(Clone, Copy)]
pub struct Attribute<'a>(PhantomData<&'a ()>);

impl<'a> Attribute<'a> {
    /// Its name.
    pub fn name(&self) -> Name<'a> {
        todo!()
    }
    /// Its normalized value.
    pub fn value(&self) -> &'a str {
        todo!()
    }
    /// False for a default from the DTD or an attribute that XInclude added.
    pub fn is_specified(&self) -> bool {
        todo!()
    }
    /// Whether the DTD declares it as an ID.
    pub fn is_declared_id(&self) -> bool {
        todo!()
    }
    /// The place of `name="value"`; the tag's, if it is not specified.
    pub fn span(&self) -> Span {
        todo!()
    }
}

/// An end tag.
pub struct EndTag<'a>(PhantomData<&'a ()>);

impl<'a> EndTag<'a> {
    /// The element's name.
    pub fn name(&self) -> Name<'a> {
        todo!()
    }
    /// What is in scope, the element's own declarations included.
    pub fn scope(&self) -> Scope<'a> {
        todo!()
    }
    /// The place of `</name>`, or of `<name` for an empty-element tag.
    pub fn span(&self) -> Span {
        todo!()
    }
}

/// A piece of character data, with references and line ends resolved.
pub struct Text<'a>(PhantomData<&'a ()>);

impl<'a> Text<'a> {
    /// The characters.
    pub fn as_str(&self) -> &'a str {
        todo!()
    }
    /// Whether it is all XML white space.
    pub fn is_space(&self) -> bool {
        todo!()
    }
    /// The place of its first character that is not white space (its start, if there is none), up to the end of that line.
    pub fn span(&self) -> Span {
        todo!()
    }
}

/// A comment.
pub struct Comment<'a>(PhantomData<&'a ()>);

impl<'a> Comment<'a> {
    /// What stands between `<!--` and `-->`.
    pub fn as_str(&self) -> &'a str {
        todo!()
    }
    /// The place of `<!--`.
    pub fn span(&self) -> Span {
        todo!()
    }
}

/// A processing instruction.
pub struct Instruction<'a>(PhantomData<&'a ()>);

impl<'a> Instruction<'a> {
    /// Its target.
    pub fn target(&self) -> &'a str {
        todo!()
    }
    /// What follows the target and its white space.
    pub fn data(&self) -> &'a str {
        todo!()
    }
    /// The place of `<?target`.
    pub fn span(&self) -> Span {
        todo!()
    }
}
