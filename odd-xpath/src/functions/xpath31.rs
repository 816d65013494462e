//! Functions that XPath 3.1 adds.

use super::Function;

pub(super) const FUNCTIONS: &[Function] = &[];
