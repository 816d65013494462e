//! One module for each output, with a `generate` function. None of them does I/O.
//!
//! `example` and `relaxng` are no outputs, but hold what several emitters share.

mod example;
#[cfg(feature = "html")]
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod odd;
pub(crate) mod relaxng;
pub(crate) mod rnc;
pub(crate) mod rng;
#[cfg(feature = "rust")]
pub(crate) mod rust;
pub(crate) mod sch;
pub(crate) mod xsd;
