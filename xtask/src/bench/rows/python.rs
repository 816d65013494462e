//! The Python module beside lxml.

use anyhow::{Result, bail};

use crate::bench::tools::Tools;

pub(in crate::bench) fn all(_tools: &Tools) -> Result<()> {
    bail!("this row is not written yet")
}
