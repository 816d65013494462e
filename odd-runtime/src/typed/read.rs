//! Reads a document as a series of pieces: the wanted elements as trees, and what is around them.
//!
//! Parsing, streaming and rewriting all iterate over [`Pieces`], and differ in which elements they
//! want. The markup around the wanted elements is called the envelope. The pieces are made in
//! [`gather`](super::gather); this module runs the reader until the next one is ready.

use std::io::Read;
use std::sync::Arc;

use super::doctype::Doctype;
use super::gather::Gatherer;
use super::vocabulary::{Kind, Vocabulary};
use super::{Element, Error, Input, Node, SendInput};
use crate::xml::{Progress, ReaderState};
use crate::{Diagnostic, Diagnostics};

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
    /// A whole wanted element, with its faults.
    Tree(Element, Diagnostics),
    /// The start tag of an element around the wanted ones.
    Open(Element),
    /// Its end tag.
    Close,
    /// Text, a comment or a processing instruction outside the wanted elements.
    Node(Node),
    Doctype(Doctype),
    /// Faults outside the wanted elements, or the reader's warnings.
    Findings(Diagnostics),
}

impl Piece {
    /// The piece, unless it has errors.
    #[inline]
    pub(super) fn strict(self) -> Result<Self, Error> {
        match self {
            Self::Tree(_, faults) | Self::Findings(faults) if faults.has_errors() => {
                Err(faults.into())
            }
            valid => Ok(valid),
        }
    }
}

/// The pieces of a document in order. An `Err` is the last, and says why reading has stopped.
pub(super) struct Pieces<'a, R: ?Sized = dyn Read + 'a> {
    /// `None` once the document has ended.
    input: Option<Box<R>>,
    reading: Reading<'a>,
}

/// The part of [`Pieces`] that is compiled once, whatever the input.
struct Reading<'a> {
    reader: ReaderState<'a>,
    gatherer: Gatherer,
}

impl<'a> Pieces<'a> {
    pub(super) fn new(input: Input<'a>, expected: Expected, wanted: Wanted) -> Self {
        let reading = Reading {
            gatherer: Gatherer::new(expected, wanted, input.checks()),
            reader: input.reader.state,
        };
        Self {
            input: Some(input.reader.input),
            reading,
        }
    }

    /// All the pieces, or all the faults.
    pub(super) fn all(self) -> Result<Vec<Piece>, Error> {
        let mut pieces = Vec::new();
        let mut faults = Diagnostics::default();

        for piece in self {
            match piece.and_then(Piece::strict) {
                Ok(piece) => pieces.push(piece),
                Err(error) => faults.extend(error.into_diagnostics()),
            }
        }

        Error::check(faults)?;
        Ok(pieces)
    }

    /// All the pieces, with all the findings taken out of them.
    pub(super) fn all_lenient(self) -> Result<(Vec<Piece>, Diagnostics), Error> {
        let mut pieces = Vec::new();
        let mut findings = Diagnostics::default();

        for piece in self {
            match piece {
                Ok(Piece::Findings(more)) => findings.extend(more),
                Ok(Piece::Tree(element, faults)) => {
                    findings.extend(faults);
                    pieces.push(Piece::Tree(element, Diagnostics::default()));
                }
                Ok(other) => pieces.push(other),
                Err(fatal) => return Err(fatal.after(findings)),
            }
        }
        Ok((pieces, findings))
    }
}

impl<'a> Pieces<'a, dyn Read + Send + 'a> {
    pub(super) fn new_send(input: SendInput<'a>, expected: Expected, wanted: Wanted) -> Self {
        Self {
            input: Some(input.bytes),
            reading: Pieces::new(input.settings, expected, wanted).reading,
        }
    }
}

impl<R: ?Sized> Pieces<'_, R> {
    /// Leaves out all but trees and findings.
    pub(super) fn without_envelope(mut self) -> Self {
        self.reading.gatherer.keeps_envelope = false;
        self
    }
}

impl<R: Read + ?Sized> Iterator for Pieces<'_, R> {
    type Item = Result<Piece, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(input) = &mut self.input
            && self.reading.fill(input) == Progress::Done
        {
            self.input = None;
        }
        self.reading.take()
    }
}

impl Reading<'_> {
    /// Reads until a piece is ready or the document has ended.
    fn fill(&mut self, input: &mut dyn Read) -> Progress {
        // The reader pauses as soon as a piece is ready.
        while self.gatherer.ready.is_empty() {
            let fatal = match self.reader.run(input, &mut self.gatherer) {
                Ok(Progress::Paused) => continue,
                Ok(Progress::Done) => None,
                Err(fatal) => Some(fatal),
            };

            self.gatherer.report(self.reader.take_warnings().into());
            self.gatherer.finish(fatal);
            return Progress::Done;
        }
        Progress::Paused
    }

    fn take(&mut self) -> Option<Result<Piece, Error>> {
        let mut piece = self.gatherer.ready.pop_front();

        // A sink is told only the text of the declaration.
        if let Some(Ok(Piece::Doctype(doctype))) = &mut piece {
            doctype.attributes = self.reader.declared_attributes().map(Arc::new);
        }
        piece
    }
}

/// Reads one element of the type `kind`, or any foreign element.
pub(super) fn element(input: Input<'_>, kind: Option<&'static Kind>) -> Result<Element, Error> {
    let expected = kind.map_or(Expected::Foreign, Expected::Element);
    let pieces = Pieces::new(input, expected, Wanted::Root).without_envelope();
    root(pieces.all()?)
}

/// Reads one element of the type `kind`, valid or not.
pub(super) fn element_lenient(
    input: Input<'_>,
    kind: &'static Kind,
) -> Result<(Element, Diagnostics), Error> {
    let pieces = Pieces::new(input, Expected::Element(kind), Wanted::Root).without_envelope();
    let (pieces, findings) = pieces.all_lenient()?;

    let element = root(pieces)?;
    kind.check_root(&element)?;
    Ok((element, findings))
}

fn root(pieces: Vec<Piece>) -> Result<Element, Error> {
    match pieces.into_iter().next() {
        Some(Piece::Tree(element, _)) => Ok(element),
        _ => Err(no_root()),
    }
}

impl Kind {
    /// Refuses a root that is not of this type.
    pub(super) fn check_root(&self, element: &Element) -> Result<(), Error> {
        if self.includes(element) {
            return Ok(());
        }

        let name = &element.name;
        let message = if name.local() == self.local && name.namespace() != self.namespace {
            format!(
                "the root element `{name}` is in the namespace {:?}, but {:?} was asked for",
                name.namespace(),
                self.namespace
            )
        } else {
            format!(
                "the root element is `{name}`, but `{}` was asked for",
                self.local
            )
        };
        Err(Diagnostic::error("unexpected-element", element.span(), message).into())
    }
}

/// The error for what cannot happen, since the reader refuses a document without a root.
pub(super) fn no_root() -> Error {
    Error::new("internal", "a well-formed document gave no root element")
}
