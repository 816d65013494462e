//! What generated types share. A generated crate re-exports it in its module `runtime`.
//!
//! Each element of a schema has a generated type. That is a thin wrapper around one untyped
//! [`Element`], which it derefs to. The tree, and all code that reads, checks and writes it, lives
//! here and is compiled once, however many elements a schema has.
//!
//! Reading and building check an element. Changing one does not, because a tree may have to pass
//! through invalid states; it is checked again when it is written.

mod any;
mod check;
mod children;
mod convert;
mod doctype;
mod document;
mod edit;
mod element;
mod error;
mod findings;
mod gather;
mod index;
mod input;
#[cfg(feature = "serde")]
mod jsonml;
mod macros;
mod name;
mod node;
mod pool;
mod print;
mod read;
#[cfg(feature = "roxmltree")]
mod roxml;
mod save;
mod scope;
mod stream;
mod structure;
// Generated crates rely on all of it, so it is frozen.
#[doc(hidden)]
pub mod support;
mod traits;
mod unwritable;
mod values;
mod vocabulary;
mod walk;
mod write;

pub use any::{AnyChild, AnyElement, AnyElementRef};
pub use children::{Children, ChildrenMut};
pub use document::Document;
pub use element::Element;
pub use error::Error;
pub use index::DocumentIndex;
pub use input::{Input, SendInput};
pub use name::Name;
pub use node::{Attribute, Comment, Instruction, Node, Text};
pub use stream::{LenientStream, SendStream, Stream};
pub use structure::{InOrder, OfType};
pub use traits::{ChildOf, HasAnyAttribute, HasText, IntoElement, Owned, Select, Typed};
pub use values::{Id, Integer, LanguageTag, List, Number, Readable, Temporal};
pub use walk::{Flow, Step, Walk};
pub use write::Writer;
