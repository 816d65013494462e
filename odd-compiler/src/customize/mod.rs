//! Resolves customizations.
#![allow(unused)]

use crate::context::Context;
/// `inputs` are ODDs, pages and folders, each overlaying the earlier ones.
pub(crate) fn resolve(cx: &mut Context, inputs: Vec<crate::input::Input>) -> Option<crate::specs::Specs> {
    todo!()
}
