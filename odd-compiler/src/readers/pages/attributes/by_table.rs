//! Changes the attributes of a spec whose page has a table of them, but no declaration.

use odd_runtime::Span;

use super::{Editor, ExpandedName, is_called};
use crate::forms::specs::{AttDef, AttItem, AttList, Mode, Spec, SpecKind};
use crate::readers::pages::labels::Label;
use crate::readers::pages::names;
use crate::readers::pages::table::{Entry, Table};

impl<'a> Editor<'_, 'a> {
    /// Without a declaration, the table changes what it speaks of.
    pub(super) fn follow_table(&mut self, table: &Table, spec: &mut Spec) {
        let classes = self.listed_classes(table);
        self.join(&classes, spec);
        for item in self.old.attributes.leaves() {
            if matches!(item, AttItem::Ref(_)) {
                self.inherit(self.index.slots_of(item));
            }
        }

        // For each entry, the attribute that the spec already has by that name.
        let existing = |entry: &Entry| {
            let mut all = self
                .index
                .attributes(self.old)
                .chain(self.attributes(&self.inherited));
            all.find(|attribute| is_called(attribute, &entry.name))
        };
        let found: Vec<_> = table.entries.iter().map(existing).collect();

        // A table that gives every attribute its status is a published one, and so complete.
        let has_status = |entry: &Entry| entry.cells(Label::Status).next().is_some();
        if !table.entries.is_empty() && table.entries.iter().all(has_status) {
            let is_listed = |def: &AttDef| {
                found
                    .iter()
                    .flatten()
                    .any(|listed| listed.def.ident == def.ident)
            };
            spec.attributes.items.retain(|item| match item {
                AttItem::Def(def) => {
                    def.mode != Mode::Add || def.module.is_some() || is_listed(def)
                }
                _ => true,
            });
        }

        for (entry, found) in table.entries.iter().zip(found) {
            let item = match found {
                Some(attribute) => self.changed(attribute, entry),
                None => {
                    let name = ExpandedName {
                        ns: "",
                        local: &entry.name,
                    };
                    self.definition(&entry.name, name, None, Some(entry))
                }
            };
            if let Some(item) = replace(&mut spec.attributes, item) {
                spec.attributes.items.push(item);
            }
        }
    }

    /// The attribute classes that `table` names, each with its place there.
    fn listed_classes(&mut self, table: &Table) -> Vec<(&'a Spec, Span)> {
        let mut classes = Vec::new();
        for name in &table.classes {
            match self.index.specs.get(name) {
                Some(class) if class.kind == SpecKind::AttClass => {
                    classes.push((class, name.span()))
                }
                None if name.starts_with("att.") && !names::is_known(name, self.index) => {
                    self.cx
                        .report(names::unknown(name, name.span(), self.index));
                }
                _ => {}
            }
        }
        classes
    }
}

/// Puts a definition in the place of the one with its ident; gives it back if there is none.
fn replace(list: &mut AttList, mut new: AttItem) -> Option<AttItem> {
    for item in &mut list.items {
        match (&mut *item, &new) {
            (AttItem::Def(old), AttItem::Def(def)) if old.ident == def.ident => {
                *item = new;
                return None;
            }
            (AttItem::List(inner), _) => new = replace(inner, new)?,
            _ => {}
        }
    }
    Some(new)
}
