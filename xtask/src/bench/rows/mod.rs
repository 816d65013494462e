//! What is measured, against what, and with which target. Each row is a function.

pub(super) mod compiling;
pub(super) mod crates;
pub(super) mod editor;
pub(super) mod growth;
pub(super) mod playground;
pub(super) mod python;
pub(super) mod rule_sets;
pub(super) mod scaling;
pub(super) mod validating;
