//! Does what `oddc validate` does, for any front end: it finds the schemas that apply to a
//! document, checks grammar and rules in one pass, and reports the findings.
//!
//! ```
//! use odd_project::{LocalFiles, Project, Settings};
//!
//! let project = Project::new(Settings::default(), LocalFiles)?
//!     .with_file("note.rnc", "element note { text }");
//! let (schemas, _warnings) = project.load(["note.rnc"])?;
//!
//! let mut validator = project.validator(schemas);
//! let checked = validator.check_reader("draft.xml", None, "<note><b/></note>".as_bytes());
//! assert_eq!(checked.findings()[0].code(), "unexpected-element");
//! # Ok::<(), odd_project::Diagnostics>(())
//! ```
//!
//! Files, downloads and the clock come from the caller's [`Environment`]. Nothing here prints or
//! starts a thread. A thread that compiles schemas or runs rules needs [`Limits::stack_size`].

mod access;
mod applicable;
mod cache;
mod checked;
mod codes;
mod config;
mod editor;
mod environment;
mod fragments;
mod outcome;
mod project;
mod report;
mod schema;
mod settings;
mod validator;
mod xml_model;

pub use checked::Checked;
pub use codes::CodeEntry;
pub use config::{Config, Listing, Output};
pub use environment::{Environment, LocalFiles};
pub use fragments::Fragments;
pub use odd_runtime::{
    Assertion, Diagnostic, Diagnostics, Limits, Resolver, Setting, Severity, Span,
};
pub use outcome::Outcome;
pub use project::Project;
pub use report::{DocumentCounts, News, Report, ReportWriter, SvrlWriter};
pub use schema::LoadedSchema;
pub use settings::Settings;
pub use validator::DocumentValidator;

/// What only the other crates of oddc use. It may change with any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::report::printable_json;

    /// What an editor asks: findings as the user types, completion, hover, fixes and navigation.
    pub mod editor {
        pub use crate::editor::*;
    }
}
