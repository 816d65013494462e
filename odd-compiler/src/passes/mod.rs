//! The passes, which turn one of the [forms](crate::forms) into the next. In order: `customize`,
//! `lower`, `rules` and `simplify`. What they make is a [`compilation::Compilation`].

pub(crate) mod compilation;
pub(crate) mod customize;
pub(crate) mod lower;
pub(crate) mod rules;
pub(crate) mod simplify;
