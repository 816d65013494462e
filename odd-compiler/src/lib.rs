//! Compiles TEI ODD, spec pages and RELAX NG to Rust, RNC, RNG, Schematron, HTML and JSON.
//!
//! ```
//! use odd_compiler::{Compiler, Format};
//!
//! let compiler = Compiler::new().file("note.rnc", "element note { text }");
//! let compiled = compiler.compile(["note.rnc"])?;
//! assert!(compiled.text(Format::Rng)?.contains(r#"name="note""#));
//! # Ok::<(), odd_compiler::Diagnostics>(())
//! ```

mod build_script;
mod catalog;
mod check;
mod context;
mod customize;
mod diff;
mod driver;
mod emit;
mod grammar;
mod input;
mod lower;
mod odd;
mod output;
mod pages;
mod relaxng;
mod rules;
mod simplify;
mod specs;

pub use build_script::Build;
pub use catalog::Catalog;
pub use check::CheckOptions;
pub use diff::{Diff, Difference, Verdict};
pub use driver::{Compiled, Compiler, Format};
pub use emit::rust::{Runtime, RustOptions};
pub use odd_runtime::{Diagnostic, Diagnostics, Limits, Severity, Span};
pub use output::{Folder, write_file};
