//! Tests of the command, run as a user runs it.

mod compile;
mod fixtures;
mod limits;
#[cfg(unix)]
mod manual;
#[cfg(unix)]
mod sources;
mod support;
mod validate;
