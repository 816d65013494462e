//! What the schema says of the element, attribute or value at the cursor, and where.

use odd_runtime::Span;

use super::{Document, Hover};

pub(super) fn hover(_document: &mut Document<'_>, _offset: usize) -> Option<Hover> {
    None
}

pub(super) fn declarations(_document: &mut Document<'_>, _offset: usize) -> Vec<Span> {
    Vec::new()
}
