//! The `generated` suite.

use anyhow::Result;

use super::support::{Harness, Tally};

pub(super) fn run(_harness: &Harness, _tally: &mut Tally) -> Result<()> {
    todo!()
}
