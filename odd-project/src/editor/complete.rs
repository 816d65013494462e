//! What may be written at the cursor in a document.

use super::{Completion, Document};

pub(super) fn completions(_document: &mut Document<'_>, _offset: usize) -> Vec<Completion> {
    Vec::new()
}
