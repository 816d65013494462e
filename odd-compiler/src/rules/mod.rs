//! Gathers Schematron.
#![allow(unused)]

use crate::context::Context;
use crate::grammar::Grammar;
/// Embeds the rules of the specs in the grammar that was lowered from them.
pub(crate) fn embed(cx: &mut Context, specs: &crate::specs::Specs, grammar: &mut Grammar) {}
/// Compiles the embedded rules and the standalone files (`compiled.schematron`); no rules give an empty set.
pub(crate) fn compile(cx: &mut Context, compiled: &crate::Compiled) -> Option<odd_schematron::Rules> {
    Some(odd_schematron::Rules)
}
