//! What only the other crates of oddc use. It may change with any release.
//!
//! Beside the command itself, it offers the command's jobs to a program that wants the results as
//! data. The jobs can be stopped with an `odd_runtime::internal::interrupt::Interrupt`.

mod call;
mod collector;
mod opened;
mod schema;

use std::ffi::OsString;

pub use call::{Call, Document, MemoryFile, Results};
pub use schema::{Output, Schema};

/// Runs the command, and returns its exit status. The first argument is the name of the program.
pub fn main(arguments: Vec<OsString>) -> u8 {
    crate::main(arguments)
}
