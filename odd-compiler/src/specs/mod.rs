//! The Specs IR.
#![allow(unused)]

pub(crate) struct Specs;
