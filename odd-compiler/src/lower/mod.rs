//! Lowers specs to a grammar.
#![allow(unused)]

use crate::context::Context;
pub(crate) fn lower(cx: &mut Context, specs: &crate::specs::Specs) -> Option<crate::grammar::Grammar> {
    todo!()
}
