//! The questions that passes ask of resolved specs: members, superclasses, attributes and names.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::inherit::Inheritance;
use super::{AttItem, Attribute, Expand, RefKind, Reference, Slot, SlotId, Spec, SpecKind, Specs};
use crate::forms::grammar::Component;

/// A view of [`Specs`] with membership and inheritance worked out. Its methods terminate even on a
/// cycle of classes.
pub(crate) struct Index<'a> {
    pub(crate) specs: &'a Specs,
    /// The direct members of each class, by position in `specs`.
    members: Vec<Vec<usize>>,
    /// Built on first use.
    inheritance: OnceCell<Inheritance<'a>>,
    /// The specs by the names of their defines.
    by_define: FxHashMap<String, &'a Spec>,
    /// The names that imported grammars define.
    imported: FxHashSet<&'a str>,
}

/// What a [`Reference`] names.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Target<'a> {
    /// For an attribute class, all its attributes.
    Spec(&'a Spec, Expand),
    /// One attribute of a class, as in `att.typed.attribute.subtype`.
    Attribute(&'a Spec, SlotId),
    /// A define of an imported grammar.
    Imported(&'a str),
}

impl<'a> Index<'a> {
    pub(super) fn new(specs: &'a Specs) -> Self {
        let mut members = vec![Vec::new(); specs.specs.len()];
        for (member, spec) in specs.specs.values().enumerate() {
            for membership in &spec.classes {
                // A spec that names one class twice is a member once.
                if let Some(class) = specs.specs.get_index_of(&membership.class)
                    && members[class].last() != Some(&member)
                {
                    members[class].push(member);
                }
            }
        }

        let by_define = specs
            .specs
            .values()
            .map(|spec| (specs.define_name(spec), spec))
            .collect();
        let imported = specs
            .imported_defines()
            .map(|define| &*define.name)
            .collect();

        Self {
            specs,
            members,
            inheritance: OnceCell::new(),
            by_define,
            imported,
        }
    }

    fn position(&self, spec: &Spec) -> Option<usize> {
        self.specs.specs.get_index_of(&spec.ident)
    }

    fn inheritance(&self) -> &Inheritance<'a> {
        self.inheritance
            .get_or_init(|| Inheritance::new(self.specs))
    }

    /// The attributes that an element or attribute class ends up with, each once.
    pub(crate) fn attributes(&self, spec: &Spec) -> impl Iterator<Item = &Attribute<'a>> {
        self.slots(spec)
            .iter()
            .filter_map(|&id| self.slot(id).attribute())
    }

    /// As [`Index::attributes`], with the imported patterns that `attRef`s name.
    pub(crate) fn slots(&self, spec: &Spec) -> &[SlotId] {
        self.position(spec)
            .map_or(&[], |at| &self.inheritance().effective[at])
    }

    pub(crate) fn slot(&self, id: SlotId) -> &Slot<'a> {
        self.inheritance().table.slot(id)
    }

    /// Whether `slot` is `base`, or overrides it at any remove.
    pub(crate) fn derives_from(&self, slot: SlotId, base: SlotId) -> bool {
        self.inheritance().table.derives_from(slot, base)
    }

    /// What one `attDef` or `attRef` in the list of a spec contributes, even if it is then
    /// overridden.
    pub(crate) fn slots_of(&self, item: &AttItem) -> &[SlotId] {
        self.inheritance().contributed_by(item)
    }

    /// Warnings about attributes that are inherited twice, or that are changed without being
    /// inherited.
    pub(crate) fn attribute_warnings(&self) -> &[odd_runtime::Diagnostic] {
        &self.inheritance().warnings
    }

    /// The elements and subclasses that are directly members of `class`, in the order of
    /// declaration.
    pub(crate) fn members(&self, class: &Spec) -> impl DoubleEndedIterator<Item = &'a Spec> {
        let specs = self.specs;
        self.position(class)
            .map_or(&[][..], |at| &self.members[at])
            .iter()
            .map(move |&at| &specs.specs[at])
    }

    /// The elements that are members of `class`, directly or through subclasses, each once.
    pub(crate) fn elements(&self, class: &Spec) -> Vec<&'a Spec> {
        let mut found = reachable(class, |spec| self.members(spec));
        found.retain(|spec| spec.kind == SpecKind::Element);
        found
    }

    /// The classes in the schema that `spec` is directly a member of.
    pub(crate) fn classes<'s>(
        &self,
        spec: &'s Spec,
    ) -> impl DoubleEndedIterator<Item = &'a Spec> + use<'a, 's> {
        let specs = self.specs;
        spec.classes
            .iter()
            .filter_map(move |membership| specs.get(&membership.class))
            .filter(|spec| spec.kind.is_class())
    }

    /// The classes that `spec` is a member of, directly or not, each once.
    pub(crate) fn superclasses(&self, spec: &Spec) -> Vec<&'a Spec> {
        reachable(spec, |spec| self.classes(spec))
    }

    /// The name of the define for `spec` in the grammar. That of an attribute class has
    /// `.attributes` added.
    pub(crate) fn define_name(&self, spec: &Spec) -> String {
        self.specs.define_name(spec)
    }

    /// The spec whose define has this name.
    pub(crate) fn spec_of_define(&self, name: &str) -> Option<&'a Spec> {
        self.by_define.get(name).copied()
    }

    /// Whether an imported grammar has a define of this name.
    pub(crate) fn is_imported(&self, name: &str) -> bool {
        self.imported.contains(name)
    }

    /// The spec that `reference` names, if the schema has it.
    pub(crate) fn target(&self, reference: &Reference) -> Option<&'a Spec> {
        match self.resolve(reference)? {
            Target::Spec(spec, _) | Target::Attribute(spec, _) => Some(spec),
            Target::Imported(_) => None,
        }
    }

    /// What `reference` stands for. An expansion in its name, as in `model.x_sequence`, wins over
    /// its `@expand`.
    pub(crate) fn resolve(&self, reference: &Reference) -> Option<Target<'a>> {
        match self.resolve_name(&reference.key, reference.kind)? {
            Target::Spec(spec, Expand::Alternation) => Some(Target::Spec(spec, reference.expand)),
            target => Some(target),
        }
    }

    /// What `name` stands for in a reference of this kind.
    pub(crate) fn resolve_name(&self, name: &str, kind: RefKind) -> Option<Target<'a>> {
        let as_ident = || self.derived(name, |ident| self.specs.get(ident));
        let as_define = || self.derived(name, |define| self.spec_of_define(define));
        let as_import = || self.imported.get(name).map(|&name| Target::Imported(name));

        match kind {
            RefKind::Define => as_define().or_else(as_import).or_else(as_ident),
            // A left-out spec must not be mistaken for an imported pattern that happens to share
            // its name.
            RefKind::Element | RefKind::Class | RefKind::Data
                if self.specs.omitted.contains(name) =>
            {
                as_ident()
            }
            _ => as_ident().or_else(as_import).or_else(as_define),
        }
    }

    /// Reads `name` as that of a spec, or as one of the names that TEI's conventions derive from
    /// it.
    fn derived(&self, name: &str, find: impl Fn(&str) -> Option<&'a Spec>) -> Option<Target<'a>> {
        if let Some(spec) = find(name) {
            return Some(Target::Spec(spec, Expand::Alternation));
        }

        // `att.typed.attributes`
        if let Some(class) = name.strip_suffix(".attributes").and_then(&find) {
            let is_attribute_class = class.kind == SpecKind::AttClass;
            return is_attribute_class.then_some(Target::Spec(class, Expand::Alternation));
        }

        // `att.typed.attribute.subtype`
        if let Some((class, wanted)) = name.split_once(".attribute.") {
            let class = find(class)?;
            let is_meant = |id: SlotId| {
                let attribute = self.slot(id).attribute();
                attribute.is_some_and(|attribute| attribute.def.ident.replace(':', "") == wanted)
            };
            let slot = self.slots(class).iter().copied().find(|&id| is_meant(id))?;
            return Some(Target::Attribute(class, slot));
        }

        // `model.pLike_sequence`
        let (class, expand) = Expand::split(name)?;
        let class = find(class)?;
        (class.kind == SpecKind::ModelClass).then_some(Target::Spec(class, expand))
    }

    /// The names of the patterns that may be the root, apart from the starts that imports declare.
    pub(crate) fn roots(&self) -> Vec<&'a str> {
        let specs = self.specs;
        let has_imported_start = specs
            .imports
            .iter()
            .flat_map(|import| import.grammar.all_components())
            .any(|component| matches!(component, Component::Start(_)));

        if let Some(start) = &specs.schema.start
            && (!start.is_empty() || has_imported_start)
        {
            return start.iter().map(String::as_str).collect();
        }

        // Without `@start`: TEI's own roots, or else the imported start, or else any element.
        if specs.get("TEI").is_some() {
            ["TEI", "teiCorpus"]
                .into_iter()
                .filter(|root| specs.get(root).is_some())
                .collect()
        } else if has_imported_start {
            Vec::new()
        } else {
            specs
                .of_kind(SpecKind::Element)
                .map(|spec| spec.ident.as_str())
                .collect()
        }
    }
}

/// The specs that one or more steps of `next` lead to from `start`, depth first and each once.
fn reachable<'s, 'a: 's, I: DoubleEndedIterator<Item = &'a Spec>>(
    start: &'s Spec,
    next: impl Fn(&'s Spec) -> I,
) -> Vec<&'a Spec> {
    let mut stack: Vec<_> = next(start).rev().collect();
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();

    while let Some(spec) = stack.pop() {
        if seen.insert(spec.ident.as_str()) {
            found.push(spec);
            stack.extend(next(spec).rev());
        }
    }
    found
}
