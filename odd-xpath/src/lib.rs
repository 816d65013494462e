//! XPath 3.1 over untyped documents.
//!
//! This crate is a part of `odd-schematron`, and promises nothing to others: all that it exports is
//! in `internal`.
//!
//! A `Scope` parses expressions and plans them into a `Program`, which threads share.
//! A `Machine` evaluates them on one document, and keeps its indexes and cached values.
//!
//! An expression passes through `lexer`, `parser` (which builds the trees of `ast`), `plan` and
//! `eval`, in that order. "Legacy" means XPath 1.0 compatibility mode throughout.

// Nothing here is for users to read about.
#![allow(missing_docs)]

mod ast;
mod error;
mod eval;
mod functions;
#[doc(hidden)]
pub mod internal;
mod lexer;
mod namespaces;
mod outline;
mod parser;
mod pattern;
mod plan;
mod program;
mod query;
mod scope;
mod tree;
mod value;

use namespaces::{ARRAY, FN, MAP, MATH, XS, conventional_namespace};
