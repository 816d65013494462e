//! Questions about a compiled schema. An analysis changes nothing, and knows no emitter.

pub(crate) mod check;
pub(crate) mod content;
pub(crate) mod diff;
