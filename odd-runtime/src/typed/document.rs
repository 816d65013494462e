//! Whole documents in memory: reading, validating, writing and saving them.

use std::fs::File;
use std::io::Write;
use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::{fmt, io};

use super::check::Checker;
use super::read::{Expected, Piece, Pieces, Wanted, no_root};
use super::unwritable::check_outside_root;
use super::vocabulary::Vocabulary;
use super::{Element, Error, Input, Node, Owned, Text, Typed, Writer};
use crate::internal::draft::{Draft, is_special_file};

/// A root element, which it derefs to, with the DOCTYPE, comments and processing instructions
/// around it.
///
/// `T` is the type of the root, or [`AnyElement`](super::AnyElement) for any root that the schema
/// allows.
#[derive(Clone)]
pub struct Document<T> {
    vocabulary: &'static Vocabulary,
    prolog: Vec<Node>,
    doctype: Option<Doctype>,
    root: T,
    epilog: Vec<Node>,
}

#[derive(Clone, PartialEq, Eq)]
struct Doctype {
    /// How many nodes of the prolog come before it.
    index: usize,
    declaration: Text,
}

/// The body of a generated crate's `parse`. Generated crates rely on it.
pub fn parse<T: Owned>(
    vocabulary: &'static Vocabulary,
    input: Input<'_>,
) -> Result<Document<T>, Error> {
    let mut prolog = Vec::new();
    let mut doctype = None;
    let mut root = None;
    let mut epilog = Vec::new();

    for piece in Pieces::new(input, Expected::Document(vocabulary), Wanted::Root).all()? {
        match piece {
            Piece::Tree(element) => root = Some(T::from_element(element)?),
            Piece::Node(node) if root.is_none() => prolog.push(node),
            Piece::Node(node) => epilog.push(node),
            Piece::Doctype(declaration) => {
                let index = prolog.len();
                doctype = Some(Doctype { index, declaration });
            }
            // No element is around the root.
            Piece::Open(_) | Piece::Close => {}
        }
    }

    Ok(Document {
        vocabulary,
        prolog,
        doctype,
        root: root.ok_or_else(no_root)?,
        epilog,
    })
}

impl<T: Typed> Document<T> {
    /// Reads and validates a document whose root must be of this type.
    pub fn parse<'a>(input: impl Into<Input<'a>>) -> Result<Self, Error> {
        parse(T::kind().vocabulary, input.into())
    }

    /// Makes a document of `root`, and [validates](Self::validate) it.
    pub fn new(root: T) -> Result<Self, Error> {
        let document = Self {
            vocabulary: T::kind().vocabulary,
            prolog: Vec::new(),
            doctype: None,
            root,
            epilog: Vec::new(),
        };

        document.validate()?;
        Ok(document)
    }
}

impl<T: Owned> Document<T> {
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
        Some(&self.doctype.as_ref()?.declaration)
    }

    /// Drops the document type declaration. Its entities and defaults are already in the tree.
    pub fn remove_doctype(&mut self) {
        self.doctype = None;
    }

    /// Checks it against the grammar as a whole document, with its IDs and references to them.
    pub fn validate(&self) -> Result<(), Error> {
        for node in self.prolog.iter().chain(&self.epilog) {
            check_outside_root(node)?;
        }

        let mut checker = Checker::of_document(self.vocabulary);
        checker.check(self.root.as_ref().events())?;
        checker.finish()
    }

    /// Validates it, then writes it in UTF-8. If it is not valid, nothing is written.
    pub fn write_to(&self, output: impl Write) -> Result<(), Error> {
        self.write(output, false)
    }

    /// As [`write_to`](Self::write_to), but indents down to the first element that may hold text.
    pub fn write_pretty_to(&self, output: impl Write) -> Result<(), Error> {
        self.write(output, true)
    }

    /// What [`write_to`](Self::write_to) writes.
    pub fn to_xml(&self) -> Result<String, Error> {
        self.write_string(false)
    }

    /// What [`write_pretty_to`](Self::write_pretty_to) writes.
    pub fn to_pretty_xml(&self) -> Result<String, Error> {
        self.write_string(true)
    }

    /// Writes it to a file, which is replaced in one step: on any failure it stays as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        replace(path.as_ref(), &mut |file| self.write_to(file))
    }

    /// As [`save`](Self::save), but indents down to the first element that may hold text.
    pub fn save_pretty(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        replace(path.as_ref(), &mut |file| self.write_pretty_to(file))
    }

    fn write_string(&self, pretty: bool) -> Result<String, Error> {
        let mut bytes = Vec::new();
        self.write(&mut bytes, pretty)?;
        Ok(String::from_utf8(bytes).expect("only strings were written"))
    }

    fn write(&self, output: impl Write, pretty: bool) -> Result<(), Error> {
        self.validate()?;
        let mut writer = Writer::unchecked(output).pretty(pretty);

        // The prolog may have become shorter since it was read.
        let index = self.doctype.as_ref().map_or(0, |doctype| doctype.index);
        let (before_doctype, after_doctype) = self.prolog.split_at(index.min(self.prolog.len()));
        for node in before_doctype {
            writer.write_node(node)?;
        }
        if let Some(declaration) = self.doctype() {
            writer.write_doctype(declaration);
        }
        for node in after_doctype {
            writer.write_node(node)?;
        }

        writer.write(&self.root)?;
        for node in &self.epilog {
            writer.write_node(node)?;
        }

        writer.finish()?;
        Ok(())
    }
}

/// Replaces the file at `path` with what `fill` writes, or else leaves it as it was.
fn replace(path: &Path, fill: &mut dyn FnMut(&File) -> Result<(), Error>) -> Result<(), Error> {
    let failed = |error: io::Error| Error::of_file(&path.to_string_lossy(), &error);

    // A device or a pipe is written to, not replaced.
    if is_special_file(path) {
        return fill(&File::create(path).map_err(failed)?);
    }

    let (draft, file) = Draft::create(path).map_err(failed)?;
    fill(&file)?;

    // The content must be on disk before the rename, or a crash could leave an empty document.
    file.sync_all().map_err(failed)?;
    drop(file);

    draft.commit().map_err(failed)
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

impl<T: PartialEq> PartialEq for Document<T> {
    fn eq(&self, other: &Self) -> bool {
        self.prolog == other.prolog
            && self.doctype == other.doctype
            && self.root == other.root
            && self.epilog == other.epilog
    }
}

impl<T: Eq> Eq for Document<T> {}

impl<T: fmt::Debug> fmt::Debug for Document<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let doctype = self.doctype.as_ref();
        let doctype = doctype.map(|Doctype { index, declaration }| (index, declaration));

        f.debug_struct("Document")
            .field("prolog", &self.prolog)
            .field("doctype", &doctype)
            .field("root", &self.root)
            .field("epilog", &self.epilog)
            .finish()
    }
}
