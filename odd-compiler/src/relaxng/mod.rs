//! Reads RELAX NG.
#![allow(unused)]

use crate::context::Context;
use crate::grammar::Grammar;
use crate::input::TextFile;
pub(crate) fn read_rng(cx: &mut Context, document: &odd_runtime::dom::Document) -> Option<Grammar> {
    todo!()
}
pub(crate) fn read_rnc(cx: &mut Context, file: &TextFile) -> Option<Grammar> {
    todo!()
}
