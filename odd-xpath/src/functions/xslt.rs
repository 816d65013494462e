//! Functions that build or serialize nodes.

use super::Function;

pub(super) const FUNCTIONS: &[Function] = &[];
