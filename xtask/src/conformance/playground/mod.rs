//! The `playground` suite: the npm package in Node, and the playground in Chromium.

use anyhow::{Result, bail};

use super::support::{Harness, Tally};

pub(super) fn run(_harness: &Harness, _tally: &mut Tally) -> Result<()> {
    bail!("this suite is not written yet")
}
