//! Finds names that two operands of one group or interleave share (RELAX NG 7.3 and 7.4).

use super::draft::{Declaration, Draft, Id, LeafSearch};
use super::names;

/// Two patterns that match the same name, or are both text, in two operands.
#[derive(Clone, Copy)]
pub(super) struct Overlap {
    pub(super) first: Id,
    pub(super) second: Id,
}

/// The last declaration that was seen to list a name.
#[derive(Clone, Copy, Default)]
struct Sighting {
    /// The number of the search that saw it.
    search: u32,
    declaration: Id,
}

/// Working space that is reused from one search to the next, so that a search takes time in
/// proportion to the operands and not to the grammar.
pub(super) struct OverlapSearch {
    leaves: LeafSearch,
    /// By name.
    sightings: Vec<Sighting>,
    /// The number of the current search.
    search: u32,
    /// The declarations in the operand at hand.
    current: Vec<Id>,
    /// The declarations in the operands before it.
    earlier: Vec<Id>,
    /// Those of `earlier` that have wildcards.
    earlier_wildcards: Vec<Id>,
}

impl OverlapSearch {
    pub(super) fn new(draft: &Draft<'_>) -> Self {
        Self {
            leaves: LeafSearch::new(draft),
            sightings: vec![Sighting::default(); draft.names.len()],
            search: 0,
            current: Vec::new(),
            earlier: Vec::new(),
            earlier_wildcards: Vec::new(),
        }
    }

    /// For each operand of `id` that overlaps an earlier one, the first two declarations that do.
    /// `wanted` tells the nodes that hold attributes, or those that hold elements.
    pub(super) fn find(
        &mut self,
        draft: &Draft<'_>,
        id: Id,
        wanted: impl Fn(Id) -> bool,
    ) -> Vec<Overlap> {
        let operands = draft.operands(id).iter().filter(|&&id| wanted(id));
        let has_two = operands.clone().nth(1).is_some();
        if !has_two {
            return Vec::new();
        }

        self.search += 1;
        self.earlier.clear();
        self.earlier_wildcards.clear();

        let mut overlaps = Vec::new();
        for &operand in operands {
            self.leaves
                .declarations(draft, operand, &wanted, &mut self.current);
            if let Some(overlap) = self.first_overlap(draft) {
                overlaps.push(overlap);
            }
            self.remember_current(draft);
        }
        overlaps
    }

    /// The first declaration of the operand at hand that overlaps one of an earlier operand.
    fn first_overlap(&self, draft: &Draft<'_>) -> Option<Overlap> {
        self.current.iter().find_map(|&second| {
            let first = self.earlier_sharing_name(draft, draft.declaration(second)?)?;
            Some(Overlap { first, second })
        })
    }

    /// Adds the declarations of the operand at hand to the earlier ones.
    fn remember_current(&mut self, draft: &Draft<'_>) {
        for &id in &self.current {
            let Some(declaration) = draft.declaration(id) else {
                continue;
            };
            for &name in &declaration.names {
                self.sightings[name] = Sighting {
                    search: self.search,
                    declaration: id,
                };
            }
            if declaration.has_wildcard {
                self.earlier_wildcards.push(id);
            }
        }
        self.earlier.extend(&self.current);
    }

    /// A declaration in an earlier operand that shares a name with this one.
    fn earlier_sharing_name(&self, draft: &Draft<'_>, declaration: &Declaration<'_>) -> Option<Id> {
        for &name in &declaration.names {
            let sighting = self.sightings[name];
            if sighting.search == self.search {
                return Some(sighting.declaration);
            }
        }

        // Any other overlap needs a wildcard on one side or the other.
        let candidates = if declaration.has_wildcard {
            &self.earlier
        } else {
            &self.earlier_wildcards
        };
        candidates.iter().copied().find(|&id| {
            draft
                .declaration(id)
                .is_some_and(|other| names::overlap(other.class, declaration.class))
        })
    }
}
