//! What only the other crates of oddc use. It may change with any release.
//!
//! Generated crates never use it. What they rely on is hidden from the documentation too, but is
//! frozen: [`tables`](crate::tables), [`typed::support`](crate::typed::support), the macros and
//! hidden trait items of [`typed`](crate::typed), `Schema::from_static` and `Schema::link`.
//!
//! Methods for our own crates cannot stand in this module. They are in a file `internal.rs` beside
//! their type.

pub mod draft;
pub mod escape;
pub mod interrupt;
pub mod passwords;
pub mod suggest;
pub mod uri;

/// The classes of characters that XML defines.
pub mod chars {
    pub use crate::xml::chars::{is_char, is_ncname, is_ncname_char, is_ncname_start, is_space};
}

/// The datatypes of XML Schema.
pub mod datatype {
    pub use crate::datatype::*;
}
