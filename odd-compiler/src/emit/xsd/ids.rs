//! Which attributes stay IDs and references to them.
//!
//! A validator refuses a reference to an ID that it has not seen, so references are checked only if
//! the XSD knows every ID that the grammar does.

use odd_runtime::tables::{Datatype, ElementId, Pattern, PatternId};
use odd_runtime::validate::Declaration as Owner;
use rustc_hash::FxHashSet;

use super::Writer;
use super::losses::Loss;
use super::uses::Use;
use super::wildcards::{Namespaces, Wildcard};

#[derive(Default)]
pub(super) struct Ids {
    /// The attribute patterns of the type `ID` that must do without it.
    demoted: FxHashSet<PatternId>,
    checks_references: bool,
}

impl<'t> Writer<'t> {
    pub(super) fn find_ids(&mut self) {
        for declaration in 0..self.declarations.all.len() {
            let mut has_id = false;

            for own in self.uses_of(declaration).named.values() {
                let mut ids = Vec::from_iter(own.patterns.iter().copied());
                ids.retain(|&id| self.type_name(id) == Some("ID"));
                if ids.is_empty() {
                    continue;
                }

                // An element has one ID at most (XSD 3.4.6), and a union is none.
                if has_id || !self.has_one_value(own) {
                    self.ids.demoted.extend(ids);
                } else {
                    has_id = true;
                }
            }
        }
        self.ids.checks_references = self.ids.demoted.is_empty() && !self.skips_ids();
    }

    /// Whether an attribute keeps its type `ID`, `IDREF` or `IDREFS`. If not, that is reported.
    pub(super) fn keeps_id_type(&mut self, own: &Use) -> bool {
        let is_plain = self.has_one_value(own);
        let is_demoted = own.patterns.iter().any(|id| self.ids.demoted.contains(id));
        let mut keeps = false;

        for &pattern in &own.patterns {
            let loss = match self.type_name(pattern) {
                Some("ID") if !is_plain || is_demoted => Loss::Id,
                Some("IDREF" | "IDREFS") if !is_plain || !self.ids.checks_references => {
                    Loss::IdReference
                }
                Some("ID" | "IDREF" | "IDREFS") => {
                    keeps = true;
                    continue;
                }
                _ => continue,
            };
            self.losses.widen(Owner::Attribute(pattern), loss);
        }
        keeps
    }

    fn has_one_value(&self, own: &Use) -> bool {
        let value = |&pattern: &PatternId| self.source.attribute(pattern).1;
        own.patterns
            .iter()
            .all(|other| value(other) == value(&own.patterns[0]))
    }

    /// The datatype that is the whole value of an attribute.
    fn type_name(&self, attribute: PatternId) -> Option<&'t str> {
        let tables = self.source.tables;
        let (_, value) = self.source.attribute(attribute);
        let (Pattern::Data(datatype, _) | Pattern::Value(datatype, _)) = tables.pattern(value)
        else {
            return None;
        };

        let Datatype(_, name, _) = tables.datatypes[datatype as usize];
        Some(tables.string(name))
    }

    /// Whether an ID can stand where a wildcard keeps validators from looking.
    fn skips_ids(&self) -> bool {
        let mut wildcards: FxHashSet<Wildcard<'t>> = FxHashSet::default();
        let mut skipped: Vec<ElementId> = Vec::new();

        for element in self.source.elements() {
            let class = self.source.models.name_class(element);
            let mut own = Namespaces::of(self.source.tables, [class]).for_elements(self.main);
            if self.declarations.typed.contains(&element) {
                let names = self.source.names_of(element);
                own.extend(names.iter().map(|name| Wildcard::In(name.namespace)));
            }

            skipped.extend((!own.is_empty()).then_some(element));
            wildcards.extend(own);
        }

        // A wildcard may take the place of any element that it covers.
        let others = wildcards
            .iter()
            .filter(|it| matches!(it, Wildcard::Other(_)));
        let covers_all = others.count() > 1;
        for declaration in &self.declarations.all {
            if covers_all
                || wildcards
                    .iter()
                    .any(|it| it.covers(declaration.name.namespace))
            {
                skipped.extend(&declaration.definitions);
            }
        }

        let mut seen = FxHashSet::default();
        while let Some(element) = skipped.pop() {
            if seen.insert(element) {
                let allowed = self.source.possible_in(self.source.models.pattern(element));
                if allowed
                    .attributes
                    .iter()
                    .any(|&id| self.type_name(id) == Some("ID"))
                {
                    return true;
                }
                skipped.extend(allowed.children);
            }
        }

        // An attribute wildcard has no type either.
        let mut attributes = self.source.model.origins.attributes.keys();
        attributes.any(|&pattern| {
            let (class, _) = self.source.attribute(pattern);
            self.type_name(pattern) == Some("ID") && self.source.models.names(class).has_wildcard
        })
    }
}
