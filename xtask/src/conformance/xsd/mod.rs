//! The `xsd` suite: XML Schema, in Xerces and xmllint and beside Trang.

use anyhow::{Result, bail};

use super::support::{Harness, Tally};

pub(super) fn run(_harness: &Harness, _tally: &mut Tally) -> Result<()> {
    bail!("this suite is not written yet")
}
