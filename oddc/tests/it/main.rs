//! Tests of the command, run as a user runs it.
//!
//! Most tests are files in `tests/fixtures`, which [`fixtures`] runs; `docs/testing.md` says how to
//! add one. The other modules test what a snapshot cannot show, such as pipes and downloads.

mod codes;
mod compile;
mod crates;
mod fixtures;
mod limits;
#[cfg(unix)]
mod manual;
mod overwriting;
mod project;
mod snapshot;
#[cfg(unix)]
mod sources;
mod support;
mod validate;
