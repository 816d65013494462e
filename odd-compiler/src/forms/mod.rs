//! The two intermediate forms: ODD's specs, and a RELAX NG grammar as a person writes it.

pub(crate) mod grammar;
pub(crate) mod specs;
