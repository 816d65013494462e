//! What only the other crates of oddc use. It may change with any release.

use std::ffi::OsString;

/// Runs the command, and returns its exit status. The first argument is the name of the program.
pub fn main(arguments: Vec<OsString>) -> u8 {
    crate::main(arguments)
}
