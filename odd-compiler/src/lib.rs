//! Compiles TEI ODD, spec pages and RELAX NG to Rust, RNC, RNG, XSD, Schematron, HTML and JSON.
//!
//! ```
//! use odd_compiler::{Compiler, Format};
//!
//! let compiler = Compiler::new().file("note.rnc", "element note { text }");
//! let compiled = compiler.compile(["note.rnc"])?;
//! assert!(compiled.text(Format::Rng)?.contains(r#"name="note""#));
//! # Ok::<(), odd_compiler::Diagnostics>(())
//! ```
//!
//! The Rust emitter, with `Build`, is the default feature `rust`, and the HTML emitter is `html`.
//!
//! The passes recurse, so a thread that compiles schemas that you do not trust needs
//! [`Limits::stack_size`]. Files are opened through [`Compiler::resolver`], and nothing is
//! downloaded.

// Parts of the forms and analyses serve only these two emitters, and the linker drops them.
#![cfg_attr(
    not(all(feature = "html", feature = "rust")),
    allow(dead_code, unused_imports)
)]

// The pipeline. Each stage uses only those before it.
mod forms;

mod readers;

mod passes;

mod analyses;

mod emit;

mod driver;

// What the stages share, and the entry point for build scripts.
#[cfg(feature = "rust")]
mod build_script;
mod built_in;
mod catalog;
mod context;
mod files;
mod markup;
mod output;
mod safe_writer;

pub use analyses::check::CheckOptions;
pub use analyses::diff::{Diff, Difference, Verdict};
#[cfg(feature = "rust")]
pub use build_script::Build;
pub use built_in::built_in_schema;
pub use catalog::Catalog;
pub use driver::definitions::Definition;
#[cfg(feature = "html")]
pub use driver::site::HtmlOptions;
pub use driver::{Compiled, Compiler};
#[cfg(feature = "rust")]
pub use emit::rust::{Runtime, RustOptions};
pub use odd_runtime::{Diagnostic, Diagnostics, Limits, Severity, Span};
pub use output::{FileSet, Folder, Format, write_file};
pub use safe_writer::SafeWriter;

/// What only the other crates of oddc use. It may change with any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::driver::internal::*;
}
