//! Questions about a compiled schema. An analysis changes nothing.

pub(crate) mod check;
pub(crate) mod diff;
