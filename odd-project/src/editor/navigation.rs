//! The outline, folding, linked tag names and IDs. None of them needs a schema.

use std::ops::Range;
use std::sync::Arc;

use super::{FileEdits, Fold, Location, Source, Symbol};

pub(super) fn outline(_source: &Source) -> Vec<Symbol> {
    Vec::new()
}

pub(super) fn folds(_source: &Source) -> Vec<Fold> {
    Vec::new()
}

pub(super) fn linked_ranges(_source: &Source, _offset: usize) -> Vec<Range<usize>> {
    Vec::new()
}

pub(super) fn id_range(_source: &Source, _offset: usize) -> Option<Range<usize>> {
    None
}

pub(super) fn id_definitions(_: &Source, _others: &[Arc<Source>], _: usize) -> Vec<Location> {
    Vec::new()
}

pub(super) fn id_references(
    _source: &Source,
    _others: &[Arc<Source>],
    _offset: usize,
    _with_definition: bool,
) -> Vec<Location> {
    Vec::new()
}

pub(super) fn rename_id(
    _source: &Source,
    _others: &[Arc<Source>],
    _offset: usize,
    _new_name: &str,
) -> Result<Vec<FileEdits>, String> {
    Ok(Vec::new())
}
