//! Finding one's way in a file: the outline, folds, linked tag names, and IDs.

mod folds;
mod id_types;
mod ids;
mod mentions;
mod outline;

use std::ops::Range;

use super::Source;
pub(super) use folds::folds;
pub(super) use ids::{id_definitions, id_range, id_references, rename_id};
pub(super) use outline::outline;

/// The names in the start tag and the end tag, if `offset` is in one of them and they are the same.
pub(super) fn linked_ranges(source: &Source, offset: usize) -> Vec<Range<usize>> {
    let Some(element) = source.tree().element_at(offset) else {
        return Vec::new();
    };
    let Some(end_name) = element.end_name_range() else {
        return Vec::new();
    };

    let is_same = &source.text()[end_name.clone()] == element.name();
    let names = vec![element.name_range(), end_name];
    if is_same && names.iter().any(|name| touches(name, offset)) {
        names
    } else {
        Vec::new()
    }
}

/// Whether a cursor is in a range or at one of its ends.
fn touches(range: &Range<usize>, offset: usize) -> bool {
    range.start <= offset && offset <= range.end
}
