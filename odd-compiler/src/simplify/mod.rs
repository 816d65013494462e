//! Simplifies a grammar.
#![allow(unused)]

use crate::context::Context;
pub(crate) struct Origins;
pub(crate) struct Simplified {
    pub(crate) tables: odd_runtime::tables::Tables,
    pub(crate) origins: Origins,
}
pub(crate) fn simplify(cx: &mut Context, grammar: &crate::grammar::Grammar) -> Option<Simplified> {
    todo!()
}
