//! What the reader hands to a sink. Events borrow from the reader, and live for one call.
//!
//! An event holds only offsets and numbers. Strings and spans are looked up when they are asked
//! for, so a sink pays only for what it uses.

use std::sync::Arc;

use super::bindings::Bindings;
use super::dtd::Dtd;
use super::names::{Names, Spelling};
use super::scan;
use super::tag::{Tag, TagAttribute};
use super::window::{Stretch, Window};
use crate::Span;
use crate::span::{Mark, PlainMark};

/// Receives a document's events in order. `(A, B)` and `&mut A` are sinks too.
pub trait Sink {
    /// A start tag. An empty-element tag gives `start`, then `end`.
    fn start(&mut self, tag: &StartTag<'_>);
    /// An end tag.
    fn end(&mut self, tag: &EndTag<'_>);
    /// Character data inside the root, never empty. One run of text may come in several pieces.
    fn text(&mut self, text: &Text<'_>);
    /// A comment outside the DTD.
    fn comment(&mut self, _comment: &Comment<'_>) {}
    /// A processing instruction outside the DTD.
    fn instruction(&mut self, _instruction: &Instruction<'_>) {}
    /// The document type declaration as written.
    fn doctype(&mut self, _declaration: &str) {}
    /// Asked after each `start` and `end`: true makes [`Reader::run`](super::Reader::run) return.
    fn wants_pause(&self) -> bool {
        false
    }
}

/// The methods of a sink that passes each event on to the targets, in their order.
macro_rules! forward {
    ($sink:ident => $($target:expr),+) => {
        #[inline]
        fn start(&mut $sink, tag: &StartTag<'_>) {
            $($target.start(tag);)+
        }

        #[inline]
        fn end(&mut $sink, tag: &EndTag<'_>) {
            $($target.end(tag);)+
        }

        #[inline]
        fn text(&mut $sink, text: &Text<'_>) {
            $($target.text(text);)+
        }

        fn comment(&mut $sink, comment: &Comment<'_>) {
            $($target.comment(comment);)+
        }

        fn instruction(&mut $sink, instruction: &Instruction<'_>) {
            $($target.instruction(instruction);)+
        }

        fn doctype(&mut $sink, declaration: &str) {
            $($target.doctype(declaration);)+
        }

        #[inline]
        fn wants_pause(&$sink) -> bool {
            $($target.wants_pause())||+
        }
    };
}

impl<A: Sink + ?Sized> Sink for &mut A {
    forward!(self => **self);
}

impl<A: Sink, B: Sink> Sink for (A, B) {
    forward!(self => self.0, self.1);
}

/// A dense number, from 0, for a namespace, prefix and local name. It holds within one reader,
/// across inclusions too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NameId(pub(super) u32);

impl NameId {
    /// A placeholder, until a name's prefix is resolved.
    pub(super) const UNRESOLVED: Self = Self(0);

    /// The number, to index a table with.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The name of an element or attribute. Taking its `id` costs nothing.
#[derive(Clone, Copy)]
pub struct Name<'a> {
    names: &'a Names,
    id: NameId,
}

impl<'a> Name<'a> {
    /// Its number.
    #[inline]
    pub fn id(self) -> NameId {
        self.id
    }

    /// The namespace; empty for none.
    pub fn namespace(self) -> &'a str {
        self.names.text(self.names.resolved(self.id).namespace)
    }

    /// The local part.
    pub fn local(self) -> &'a str {
        self.spelling().local()
    }

    /// The name as written, with its prefix.
    #[inline]
    pub fn qualified(self) -> &'a str {
        &self.spelling().text
    }

    #[inline]
    fn spelling(self) -> &'a Spelling {
        self.names.spelling(self.names.resolved(self.id).spelling)
    }
}

/// The namespaces and unparsed entities in scope.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub(super) names: &'a Names,
    pub(super) bindings: &'a Bindings,
    pub(super) dtd: &'a Dtd,
}

impl crate::datatype::Context for Scope<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        let prefix = self.names.known_atom(prefix)?;
        let namespace = self.bindings.lookup(prefix)?;
        Some(self.names.text(namespace))
    }

    fn is_unparsed_entity(&self, name: &str) -> bool {
        self.dtd.is_unparsed_entity(name)
    }
}

/// A start tag.
#[derive(Clone, Copy)]
pub struct StartTag<'a> {
    pub(super) name: NameId,
    pub(super) tag: &'a Tag,
    pub(super) window: &'a Window,
    pub(crate) scope: Scope<'a>,
    /// The height of the bindings above which the declarations count as its own.
    pub(super) declared_above: usize,
}

impl<'a> StartTag<'a> {
    /// The element's name.
    #[inline]
    pub fn name(&self) -> Name<'a> {
        Name {
            names: self.scope.names,
            id: self.name,
        }
    }

    /// The attributes, with the DTD's defaults and without namespace declarations.
    #[inline]
    pub fn attributes(&self) -> impl ExactSizeIterator<Item = Attribute<'a>> + Clone + use<'a> {
        let Self { tag, window, .. } = *self;
        let names = self.scope.names;
        tag.attributes.iter().map(move |parsed| Attribute {
            parsed,
            tag,
            window,
            names,
        })
    }

    /// The value of the attribute whose name is written as `qualified`.
    pub(super) fn value_of(&self, qualified: &str) -> Option<&'a str> {
        self.attributes()
            .find(|attribute| attribute.name().qualified() == qualified)
            .map(|attribute| attribute.value())
    }

    /// The namespaces that this tag declares, as prefix (empty for the default) and URI.
    /// The outermost element of an inclusion declares all that is in scope where it stands.
    #[inline]
    pub fn declarations(&self) -> impl Iterator<Item = (&'a str, &'a str)> + use<'a> {
        let names = self.scope.names;
        let declared = self.scope.bindings.above(self.declared_above);
        declared.map(|(prefix, namespace)| (names.text(prefix), names.text(namespace)))
    }

    /// What is in scope, this tag's declarations included.
    #[inline]
    pub fn scope(&self) -> Scope<'a> {
        self.scope
    }

    /// The place of `<name`.
    pub fn span(&self) -> Span {
        self.window.span(self.tag.start, self.tag.name_end)
    }

    /// The file of [`Self::span`].
    #[inline]
    pub(crate) fn file(&self) -> &'a Option<Arc<str>> {
        &self.window.file
    }

    /// Whether the attribute of this index is a default from the DTD. Those come last.
    #[inline]
    pub(crate) fn is_default(&self, index: usize) -> bool {
        // No attribute that is written starts where its tag does.
        let attribute = self.tag.attributes.get(index);
        attribute.is_some_and(|attribute| attribute.start == self.tag.start)
    }

    /// The line and column of [`Self::span`].
    pub(crate) fn position(&self) -> (u32, u32) {
        self.window.line_and_column(self.tag.start)
    }

    /// As [`Self::span`], borrowing the file.
    #[inline]
    pub(crate) fn mark(&self) -> Mark<'a> {
        self.window.mark(self.tag.start, self.tag.name_end)
    }

    /// As [`Self::mark`], if that is plain.
    #[inline(always)]
    pub(crate) fn plain_mark(&self) -> Option<PlainMark<'a>> {
        self.window
            .plain_mark(self.tag.start, self.tag.name_end, false)
    }
}

/// An attribute of a start tag.
#[derive(Clone, Copy)]
pub struct Attribute<'a> {
    parsed: &'a TagAttribute,
    tag: &'a Tag,
    window: &'a Window,
    names: &'a Names,
}

impl<'a> Attribute<'a> {
    /// Its name.
    #[inline]
    pub fn name(&self) -> Name<'a> {
        Name {
            names: self.names,
            id: self.parsed.name,
        }
    }

    /// Its normalized value.
    #[inline]
    pub fn value(&self) -> &'a str {
        self.tag.value(self.parsed, self.window)
    }

    /// Whether the DTD declares it as an ID.
    #[inline]
    pub fn is_declared_id(&self) -> bool {
        self.parsed.is_id
    }

    /// The place of `name="value"`; the tag's, for a default from the DTD.
    pub fn span(&self) -> Span {
        self.window.span(self.parsed.start, self.parsed.end)
    }

    /// As [`Self::span`], borrowing the file.
    #[inline]
    pub(crate) fn mark(&self) -> Mark<'a> {
        self.window.mark(self.parsed.start, self.parsed.end)
    }

    /// As [`Self::mark`], if that is plain.
    #[inline(always)]
    pub(crate) fn plain_mark(&self) -> Option<PlainMark<'a>> {
        self.window
            .plain_mark(self.parsed.start, self.parsed.end, false)
    }
}

/// An end tag.
pub struct EndTag<'a> {
    pub(super) name: NameId,
    pub(crate) scope: Scope<'a>,
    pub(super) place: Stretch<'a>,
}

impl<'a> EndTag<'a> {
    /// The element's name.
    #[inline]
    pub fn name(&self) -> Name<'a> {
        Name {
            names: self.scope.names,
            id: self.name,
        }
    }

    /// What is in scope, the element's own declarations included.
    #[inline]
    pub fn scope(&self) -> Scope<'a> {
        self.scope
    }

    /// The place of `</name>`, or of `<name` for an empty-element tag.
    pub fn span(&self) -> Span {
        self.place.span()
    }
}

/// A piece of character data, with references and line ends resolved.
pub struct Text<'a> {
    pub(super) place: Stretch<'a>,
    /// What the stretch stands for, if it is a reference.
    pub(super) replacement: Option<&'a str>,
    /// How much white space it starts with, in bytes.
    pub(super) indent: usize,
}

impl<'a> Text<'a> {
    pub(super) fn new(place: Stretch<'a>, replacement: Option<&'a str>) -> Self {
        let text = replacement.unwrap_or_else(|| place.as_str());
        Self {
            place,
            replacement,
            indent: scan::indent_end(text.as_bytes(), 0),
        }
    }

    /// The characters.
    #[inline]
    pub fn as_str(&self) -> &'a str {
        self.replacement.unwrap_or_else(|| self.place.as_str())
    }

    /// Whether it is all XML white space.
    #[inline]
    pub fn is_space(&self) -> bool {
        let length = match self.replacement {
            Some(text) => text.len(),
            None => self.place.end - self.place.start,
        };
        self.indent == length
    }

    /// The place of its first character that is not white space (its start, if there is none), up
    /// to the end of that line.
    pub fn span(&self) -> Span {
        self.mark().to_span()
    }

    /// As [`Self::span`], borrowing the file.
    #[inline]
    pub(crate) fn mark(&self) -> Mark<'a> {
        let Stretch { window, start, end } = self.place;

        // The indentation of a replacement is not in the window, so its place is all the reference.
        let first = if self.replacement.is_some() {
            start
        } else {
            start + self.indent
        };
        if first == end {
            return window.mark(start, start);
        }

        let line_length = memchr::memchr(b'\n', &window.text.as_bytes()[first..end]);
        window.mark(first, line_length.map_or(end, |length| first + length))
    }

    /// As [`Self::mark`], if that is plain.
    #[inline(always)]
    pub(crate) fn plain_mark(&self) -> Option<PlainMark<'a>> {
        let Stretch { window, start, end } = self.place;
        if self.replacement.is_some() {
            return None;
        }

        let first = start + self.indent;
        if first == end {
            window.plain_mark(start, start, false)
        } else {
            window.plain_mark(first, end, true)
        }
    }
}

/// A comment.
pub struct Comment<'a> {
    pub(super) text: &'a str,
    pub(super) place: Stretch<'a>,
}

impl<'a> Comment<'a> {
    /// What stands between `<!--` and `-->`.
    pub fn as_str(&self) -> &'a str {
        self.text
    }

    /// The place of `<!--`.
    pub fn span(&self) -> Span {
        self.place.span()
    }
}

/// A processing instruction.
pub struct Instruction<'a> {
    pub(super) target: &'a str,
    pub(super) data: &'a str,
    pub(super) place: Stretch<'a>,
}

impl<'a> Instruction<'a> {
    /// Its target.
    pub fn target(&self) -> &'a str {
        self.target
    }

    /// What follows the target and its white space.
    pub fn data(&self) -> &'a str {
        self.data
    }

    /// The place of `<?target`.
    pub fn span(&self) -> Span {
        self.place.span()
    }
}
