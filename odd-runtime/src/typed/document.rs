//! Whole documents in memory: reading, converting and validating them. [`save`](super::save) writes
//! them.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};
use std::str::FromStr;

use super::check::Checker;
use super::doctype::Doctype;
use super::read::{Expected, Piece, Pieces, Wanted, no_root};
use super::unwritable::check_outside_root;
use super::vocabulary::Vocabulary;
use super::{Element, Error, Input, Node, Owned, Typed};
use crate::Diagnostics;

/// A root element, which it derefs to, with the DOCTYPE, comments and processing instructions
/// around it.
///
/// `T` is the type of the root, or [`AnyElement`](super::AnyElement) for any root that the schema
/// allows.
// A method here hides any getter of the root that has its name, so none has a name that an
// attribute is likely to have.
#[derive(Clone)]
pub struct Document<T> {
    vocabulary: &'static Vocabulary,
    prolog: Vec<Node>,
    doctype: Option<PlacedDoctype>,
    root: T,
    epilog: Vec<Node>,
}

#[derive(Clone)]
struct PlacedDoctype {
    /// How many nodes of the prolog come before it.
    index: usize,
    doctype: Doctype,
}

/// The body of a generated crate's `parse`. Generated crates rely on it.
pub fn parse<T: Owned>(
    vocabulary: &'static Vocabulary,
    input: Input<'_>,
) -> Result<Document<T>, Error> {
    let pieces = Pieces::new(input, Expected::Document(vocabulary), Wanted::Root);
    Document::of_pieces(vocabulary, pieces.all()?)
}

/// The body of a generated crate's `parse_lenient`. Generated crates rely on it.
pub fn parse_lenient<T: Owned>(
    vocabulary: &'static Vocabulary,
    input: Input<'_>,
) -> Result<(Document<T>, Diagnostics), Error> {
    let pieces = Pieces::new(input, Expected::Document(vocabulary), Wanted::Root);
    let (pieces, findings) = pieces.all_lenient()?;
    Ok((Document::of_pieces(vocabulary, pieces)?, findings))
}

impl<T: Typed> Document<T> {
    /// Reads and validates a document whose root must be of this type.
    pub fn parse<'a>(input: impl Into<Input<'a>>) -> Result<Self, Error> {
        parse(T::kind().vocabulary(), input.into())
    }

    /// As [`parse`](Self::parse), for a string.
    pub fn parse_str(xml: &str) -> Result<Self, Error> {
        Self::parse(Input::text(xml))
    }

    /// As [`parse`](Self::parse), but gives a document that is not valid too, with its faults. It
    /// fails only if the XML is not well-formed or its root is another element.
    pub fn parse_lenient<'a>(input: impl Into<Input<'a>>) -> Result<(Self, Diagnostics), Error> {
        parse_lenient(T::kind().vocabulary(), input.into())
    }

    /// Makes a document of `root`, and [validates](Self::validate) it.
    pub fn new(root: T) -> Result<Self, Error> {
        let document = Self::unchecked(root);
        document.validate()?;
        Ok(document)
    }

    /// Makes a document of `root` whether it is valid or not, and gives its faults.
    pub fn new_lenient(root: T) -> (Self, Diagnostics) {
        Self::unchecked(root).with_faults()
    }

    pub(super) fn unchecked(root: T) -> Self {
        Self {
            vocabulary: T::kind().vocabulary(),
            prolog: Vec::new(),
            doctype: None,
            root,
            epilog: Vec::new(),
        }
    }
}

/// The same as [`Document::parse_str`].
impl<T: Typed> FromStr for Document<T> {
    type Err = Error;

    fn from_str(xml: &str) -> Result<Self, Error> {
        Self::parse_str(xml)
    }
}

impl<T: Owned> Document<T> {
    fn of_pieces(vocabulary: &'static Vocabulary, pieces: Vec<Piece>) -> Result<Self, Error> {
        let mut prolog = Vec::new();
        let mut placed_doctype = None;
        let mut root = None;
        let mut epilog = Vec::new();

        for piece in pieces {
            match piece {
                Piece::Tree(element, _) => root = Some(T::from_element(element)?),
                Piece::Node(node) if root.is_none() => prolog.push(node),
                Piece::Node(node) => epilog.push(node),
                Piece::Doctype(doctype) => {
                    let index = prolog.len();
                    placed_doctype = Some(PlacedDoctype { index, doctype });
                }
                // No element is around the root, and the caller has seen to the findings.
                Piece::Open(_) | Piece::Close | Piece::Findings(_) => {}
            }
        }

        Ok(Self {
            vocabulary,
            prolog,
            doctype: placed_doctype,
            root: root.ok_or_else(no_root)?,
            epilog,
        })
    }

    /// The root element.
    pub fn root(&self) -> &T {
        &self.root
    }

    /// The root element, to change.
    pub fn root_mut(&mut self) -> &mut T {
        &mut self.root
    }

    /// The root element alone.
    pub fn into_root(self) -> T {
        self.root
    }

    /// The comments and processing instructions before the root.
    pub fn prolog(&self) -> &[Node] {
        &self.prolog
    }

    /// The comments and processing instructions before the root, to change.
    pub fn prolog_mut(&mut self) -> &mut Vec<Node> {
        &mut self.prolog
    }

    /// The comments and processing instructions after the root.
    pub fn epilog(&self) -> &[Node] {
        &self.epilog
    }

    /// The comments and processing instructions after the root, to change.
    pub fn epilog_mut(&mut self) -> &mut Vec<Node> {
        &mut self.epilog
    }

    /// The document type declaration, as it was written.
    pub fn doctype(&self) -> Option<&str> {
        Some(&self.doctype_as_read()?.declaration)
    }

    /// Drops the document type declaration. Its entities and defaults are already in the tree.
    pub fn remove_doctype(&mut self) {
        self.doctype = None;
    }

    /// A copy as a document of another generated crate, validated by that crate's schema. `U` is
    /// the type of the root there. See [`Element::convert`].
    pub fn convert_document<U: Typed>(&self) -> Result<Document<U>, Error> {
        let (document, faults) = self.convert_document_lenient()?;
        Error::check(faults)?;
        Ok(document)
    }

    /// As [`convert_document`](Self::convert_document), but gives a document that is not valid too,
    /// with its faults. It fails only if the root does not have the name of `U`.
    pub fn convert_document_lenient<U: Typed>(&self) -> Result<(Document<U>, Diagnostics), Error> {
        let document = Document {
            vocabulary: U::kind().vocabulary(),
            prolog: self.prolog.clone(),
            doctype: self.doctype.clone(),
            root: U::wrap(self.root.as_ref().retyped(U::kind())?),
            epilog: self.epilog.clone(),
        };
        Ok(document.with_faults())
    }

    pub(super) fn with_faults(self) -> (Self, Diagnostics) {
        let faults = self.validate().err().map(Error::into_diagnostics);
        (self, faults.unwrap_or_default())
    }

    /// Checks it against the grammar as a whole document, with its IDs and references to them.
    ///
    /// It must also be valid with the default attributes of its DTD, which a reader will add.
    pub fn validate(&self) -> Result<(), Error> {
        self.check(&mut self.checker(), self.doctype_as_read())
    }

    pub(super) fn checker(&self) -> Checker {
        Checker::of_document(self.vocabulary)
    }

    pub(super) fn check(
        &self,
        checker: &mut Checker,
        doctype: Option<&Doctype>,
    ) -> Result<(), Error> {
        for node in self.prolog.iter().chain(&self.epilog) {
            check_outside_root(node)?;
        }

        if let Some(doctype) = doctype {
            checker.set_doctype(doctype);
        }
        Error::check(checker.check_root(self.root.as_ref()))
    }

    pub(super) fn doctype_as_read(&self) -> Option<&Doctype> {
        Some(&self.doctype.as_ref()?.doctype)
    }

    /// The nodes of the prolog before the DOCTYPE, and those after it.
    pub(super) fn prolog_around_doctype(&self) -> (&[Node], &[Node]) {
        // The prolog may have become shorter since it was read.
        let index = self.doctype.as_ref().map_or(0, |placed| placed.index);
        self.prolog.split_at(index.min(self.prolog.len()))
    }
}

impl<T> Deref for Document<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.root
    }
}

impl<T> DerefMut for Document<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.root
    }
}

impl<T: AsRef<Element>> AsRef<Element> for Document<T> {
    fn as_ref(&self) -> &Element {
        self.root.as_ref()
    }
}

impl<T> Document<T> {
    /// What counts of the DOCTYPE in comparing documents: its place and its text.
    fn doctype_key(&self) -> Option<(usize, &str)> {
        let placed = self.doctype.as_ref()?;
        Some((placed.index, &placed.doctype.declaration))
    }
}

impl<T: PartialEq> PartialEq for Document<T> {
    fn eq(&self, other: &Self) -> bool {
        self.prolog == other.prolog
            && self.doctype_key() == other.doctype_key()
            && self.root == other.root
            && self.epilog == other.epilog
    }
}

impl<T: Eq> Eq for Document<T> {}

impl<T: Hash> Hash for Document<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.prolog.hash(state);
        self.doctype_key().hash(state);
        self.root.hash(state);
        self.epilog.hash(state);
    }
}

impl<T: fmt::Debug> fmt::Debug for Document<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document")
            .field("prolog", &self.prolog)
            .field("doctype", &self.doctype_key())
            .field("root", &self.root)
            .field("epilog", &self.epilog)
            .finish()
    }
}
