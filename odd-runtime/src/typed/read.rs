//! Reads a document as a series of pieces: the wanted elements as trees, and what is around them.
//!
//! Parsing, streaming and rewriting all iterate over [`Pieces`], and differ in which elements they
//! want. The markup around the wanted elements is called the envelope. The pieces are made in
//! [`gather`](super::gather); this module runs the reader until the next one is ready.

use super::gather::Gatherer;
use super::vocabulary::{Kind, Vocabulary};
use super::{Element, Error, Input, Node, Text};
use crate::Diagnostics;
use crate::xml::{Progress, Reader};

/// What the input must be.
#[derive(Clone, Copy)]
pub(super) enum Expected {
    /// A document of this schema.
    Document(&'static Vocabulary),
    /// One element of this type.
    Element(&'static Kind),
    /// Any well-formed element.
    Foreign,
}

/// Which elements are gathered into trees.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    /// The root, whatever it is.
    Root,
    /// The outermost elements of one type.
    Each(&'static Kind),
}

/// A part of a document.
pub(super) enum Piece {
    /// A wanted element, whole and valid.
    Tree(Element),
    /// The start tag of an element around the wanted ones.
    Open(Element),
    /// Its end tag.
    Close,
    /// Text, a comment or a processing instruction outside the wanted elements.
    Node(Node),
    /// The document type declaration, as it was written.
    Doctype(Text),
}

/// The pieces of a document in order, with its faults between them.
pub(super) struct Pieces<'a> {
    /// `None` once the document has ended.
    reader: Option<Reader<'a>>,
    gatherer: Gatherer,
}

impl<'a> Pieces<'a> {
    pub(super) fn new(input: Input<'a>, expected: Expected, wanted: Wanted) -> Self {
        Self {
            gatherer: Gatherer::new(expected, wanted, input.checks()),
            reader: Some(input.reader),
        }
    }

    /// Leaves out all but trees and faults.
    pub(super) fn without_envelope(mut self) -> Self {
        self.gatherer.keeps_envelope = false;
        self
    }

    /// All the pieces, or all the faults.
    pub(super) fn all(self) -> Result<Vec<Piece>, Error> {
        let mut pieces = Vec::new();
        let mut faults = Diagnostics::default();

        for piece in self {
            match piece {
                Ok(piece) => pieces.push(piece),
                Err(error) => faults.extend(error.diagnostics().iter().cloned()),
            }
        }

        Error::check(faults)?;
        Ok(pieces)
    }
}

impl Iterator for Pieces<'_> {
    type Item = Result<Piece, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        // The reader pauses as soon as a piece is ready.
        while self.gatherer.ready.is_empty() {
            let fatal = match self.reader.as_mut()?.run(&mut self.gatherer) {
                Ok(Progress::Paused) => continue,
                Ok(Progress::Done) => None,
                Err(fatal) => Some(fatal),
            };

            self.gatherer.finish(fatal);
            self.reader = None;
        }

        self.gatherer.ready.pop_front()
    }
}

/// Reads one element of the type `kind`, or any foreign element.
pub(super) fn element(input: Input<'_>, kind: Option<&'static Kind>) -> Result<Element, Error> {
    let expected = kind.map_or(Expected::Foreign, Expected::Element);
    let pieces = Pieces::new(input, expected, Wanted::Root).without_envelope();

    match pieces.all()?.into_iter().next() {
        Some(Piece::Tree(element)) => Ok(element),
        _ => Err(no_root()),
    }
}

/// The error for what cannot happen, since the reader refuses a document without a root.
pub(super) fn no_root() -> Error {
    Error::new("internal", "a well-formed document gave no root element")
}
