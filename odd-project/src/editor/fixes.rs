//! Changes that mend a finding, or wrap the selection in an element.

use std::ops::Range;

use super::{Document, Finding, Fix};

pub(super) fn fixes(_document: &mut Document<'_>, _finding: &Finding) -> Vec<Fix> {
    Vec::new()
}

pub(super) fn wrappings(_document: &mut Document<'_>, _selection: Range<usize>) -> Vec<Fix> {
    Vec::new()
}
