//! Reads spec pages.
#![allow(unused)]

use crate::context::Context;
use crate::input::TextFile;
/// Decodes a file that is not XML, honouring the charset that HTML declares.
pub(crate) fn decode(bytes: &[u8], location: &str) -> Result<String, odd_runtime::Diagnostic> {
    odd_runtime::xml::decode_text(bytes, location)
}
/// Whether text holds a spec page: false for RNC, and for a README or a style sheet in a folder.
pub(crate) fn is_page(text: &str) -> bool {
    false
}
/// Whether the pages are a whole schema, which overlays nothing.
pub(crate) fn stand_alone(files: &[TextFile]) -> bool {
    false
}
pub(crate) fn overlay(cx: &mut Context, files: &[TextFile], specs: &mut crate::specs::Specs) {
    todo!()
}
