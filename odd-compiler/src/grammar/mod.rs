//! The Grammar IR.
#![allow(unused)]

pub(crate) struct Grammar;
