//! Finds names that two operands of one group or interleave share (RELAX NG 7.3 and 7.4).

use super::draft::{Declaration, Draft, Id, LeafSearch};
use super::names;

/// Working space that is reused from one search to the next, so that a search takes time in
/// proportion to the operands and not to the grammar.
pub(super) struct Overlaps {
    leaves: LeafSearch,
    /// For each name: the last search that met it, and where.
    owners: Vec<(u32, Id)>,
    search: u32,
    /// The declarations in the operand at hand, and in those before it.
    current: Vec<Id>,
    earlier: Vec<Id>,
    earlier_wildcards: Vec<Id>,
}

impl Overlaps {
    pub(super) fn new(draft: &Draft<'_>) -> Self {
        Self {
            leaves: LeafSearch::new(draft),
            owners: vec![(0, 0); draft.names.len()],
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
    ) -> Vec<(Id, Id)> {
        let mut clashes = Vec::new();
        let operands = draft
            .operands(id)
            .iter()
            .copied()
            .filter(|&operand| wanted(operand));
        if operands.clone().nth(1).is_none() {
            return clashes;
        }
        self.search += 1;
        self.earlier.clear();
        self.earlier_wildcards.clear();
        for operand in operands {
            self.leaves
                .declarations(draft, operand, &wanted, &mut self.current);
            let current = || {
                self.current
                    .iter()
                    .filter_map(|&id| Some((id, draft.declaration(id)?)))
            };
            clashes.extend(
                current().find_map(|(id, declaration)| Some((self.rival(draft, declaration)?, id))),
            );
            for (id, declaration) in current() {
                for &name in &declaration.names {
                    self.owners[name] = (self.search, id);
                }
                if declaration.has_wildcard {
                    self.earlier_wildcards.push(id);
                }
            }
            self.earlier.extend(&self.current);
        }
        clashes
    }

    /// A declaration in an earlier operand that shares a name with this one.
    fn rival(&self, draft: &Draft<'_>, declaration: &Declaration<'_>) -> Option<Id> {
        let mut owners = declaration.names.iter().map(|&name| self.owners[name]);
        if let Some((_, owner)) = owners.find(|&(search, _)| search == self.search) {
            return Some(owner);
        }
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
