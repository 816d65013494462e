//! The questions that passes ask of resolved specs: members, superclasses, attributes and names.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::inherit::Inheritance;
use super::{
    AttItem, Attribute, Content, ContentKind, Expand, Occurs, RefKind, Reference, Slot, SlotId,
    Spec, SpecKind, Specs,
};
use crate::forms::grammar::Component;

/// A view of [`Specs`] with membership and inheritance worked out. It ends even on a cycle of classes.
pub(crate) struct Index<'a> {
    pub(crate) specs: &'a Specs,
    /// The direct members of each class, by position in `specs`.
    members: Vec<Vec<usize>>,
    /// Built on first use.
    inheritance: OnceCell<Inheritance<'a>>,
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
            for class in spec
                .classes
                .iter()
                .filter_map(|membership| specs.specs.get_index_of(&membership.class))
            {
                if members[class].last() != Some(&member) {
                    members[class].push(member);
                }
            }
        }
        let imported = specs
            .imports
            .iter()
            .flat_map(|import| import.grammar.defines());
        Self {
            specs,
            members,
            inheritance: OnceCell::new(),
            by_define: specs
                .specs
                .values()
                .map(|spec| (specs.define_name(spec), spec))
                .collect(),
            imported: imported.map(|define| &*define.name).collect(),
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
        &self.inheritance().slots[id.index()]
    }

    /// What one `attDef` or `attRef` in the list of `spec` contributes, even if it is then overridden.
    pub(crate) fn slots_of(&self, item: &AttItem) -> &[SlotId] {
        self.inheritance().contributed_by(item)
    }

    /// Warnings about attributes that are inherited twice, or that are changed without being inherited.
    pub(crate) fn attribute_warnings(&self) -> &[odd_runtime::Diagnostic] {
        &self.inheritance().warnings
    }

    /// The elements and subclasses that are directly members of `class`, in the order of declaration.
    pub(crate) fn members(&self, class: &Spec) -> impl DoubleEndedIterator<Item = &'a Spec> {
        let specs = self.specs;
        self.position(class)
            .map_or(&[][..], |at| &self.members[at])
            .iter()
            .map(move |&at| &specs.specs[at])
    }

    /// The elements that are members of `class`, directly or through subclasses, each once.
    pub(crate) fn elements(&self, class: &Spec) -> Vec<&'a Spec> {
        let mut found = closure(self.members(class).rev().collect(), |spec| {
            self.members(spec).rev()
        });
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
        closure(self.classes(spec).rev().collect(), |spec| {
            self.classes(spec).rev()
        })
    }

    /// The name of the define for `spec` in the grammar. That of an attribute class has `.attributes` added.
    pub(crate) fn define_name(&self, spec: &Spec) -> String {
        self.specs.define_name(spec)
    }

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
            // A left-out spec must not be mistaken for an imported pattern that happens to share its name.
            RefKind::Element | RefKind::Class | RefKind::Data
                if self.specs.omitted.contains(name) =>
            {
                as_ident()
            }
            _ => as_ident().or_else(as_import).or_else(as_define),
        }
    }

    /// Reads `name` as that of a spec, or as one of the names that TEI's conventions derive from it.
    fn derived(&self, name: &str, find: impl Fn(&str) -> Option<&'a Spec>) -> Option<Target<'a>> {
        if let Some(spec) = find(name).or_else(|| find(name.strip_suffix(".attributes")?)) {
            let fits = spec.kind == SpecKind::AttClass || find(name).is_some();
            return fits.then_some(Target::Spec(spec, Expand::Alternation));
        }
        if let Some((class, attribute)) = name.split_once(".attribute.") {
            let class = find(class)?;
            let is_meant = |id: &&SlotId| {
                self.slot(**id)
                    .attribute()
                    .is_some_and(|found| found.def.ident.replace(':', "") == attribute)
            };
            return self
                .slots(class)
                .iter()
                .find(is_meant)
                .map(|&id| Target::Attribute(class, id));
        }
        let (class, expand) = Expand::split(name)?;
        find(class)
            .filter(|spec| spec.kind == SpecKind::ModelClass)
            .map(|spec| Target::Spec(spec, expand))
    }

    /// The names of the patterns that may be the root, apart from the starts that imports declare.
    pub(crate) fn roots(&self) -> Vec<&'a str> {
        let imports = &self.specs.imports;
        let mut components = imports
            .iter()
            .flat_map(|import| import.grammar.all_components());
        let has_imported_start =
            components.any(|component| matches!(component, Component::Start(_)));
        match self
            .specs
            .schema
            .start
            .as_ref()
            .filter(|start| !start.is_empty() || has_imported_start)
        {
            Some(start) => start.iter().map(String::as_str).collect(),
            None if self.specs.get("TEI").is_some() => ["TEI", "teiCorpus"]
                .into_iter()
                .filter(|root| self.specs.get(root).is_some())
                .collect(),
            None if has_imported_start => Vec::new(),
            None => self
                .specs
                .of_kind(SpecKind::Element)
                .map(|spec| spec.ident.as_str())
                .collect(),
        }
    }

    /// `content` without its references to what the schema leaves out, as lowering reads it.
    pub(crate) fn pruned(&self, content: &Content) -> Content {
        self.prune(content)
            .unwrap_or_else(|| Content::new(ContentKind::Empty, content.span.clone()))
    }

    /// Whether pruning leaves anything of `content`.
    fn keeps(&self, content: &Content) -> bool {
        use ContentKind::*;
        match &content.kind {
            Sequence(_) | Alternate(_) | Interleave(_) | Repeat(..) | List(_) => {
                content.children().iter().any(|it| self.keeps(it))
            }
            Ref(reference) => self.resolve(reference).is_some(),
            _ => true,
        }
    }

    /// Whether an alternative loses all its parts and stays, as an empty one. One that could be empty
    /// still can, and the TEI Stylesheets keep an emptied sequence. Any other is dropped.
    fn becomes_empty(&self, alternative: &Content) -> bool {
        let mut inner = alternative;
        while let ContentKind::Repeat(item, _) = &inner.kind {
            inner = item;
        }

        let is_sequence = matches!(
            inner.kind,
            ContentKind::Sequence(_) | ContentKind::Interleave(_)
        );
        (is_sequence || alternative.is_optional()) && !self.keeps(alternative)
    }

    /// `None` if nothing is left, in which case the part is dropped from whatever holds it.
    pub(crate) fn prune(&self, content: &Content) -> Option<Content> {
        use ContentKind::*;
        let join = |items: &[Content], many: fn(Vec<Content>) -> ContentKind| {
            let mut kept: Vec<_> = items.iter().filter_map(|item| self.prune(item)).collect();
            if kept.len() > 1 {
                Some(Content::new(many(kept), content.span.clone()))
            } else {
                kept.pop()
            }
        };
        let kind = match &content.kind {
            Sequence(items) => return join(items, Sequence),
            Alternate(items) if items.iter().any(|item| self.becomes_empty(item)) => {
                return join(items, Alternate).map(|rest| rest.repeated(Occurs::OPTIONAL));
            }
            Alternate(items) => return join(items, Alternate),
            Interleave(items) => return join(items, Interleave),
            Ref(reference) => self.resolve(reference).map(|_| content.kind.clone())?,
            Repeat(item, occurs) => Repeat(Box::new(self.prune(item)?), *occurs),
            List(item) => List(Box::new(self.prune(item)?)),
            Element(name, item) => Element(name.clone(), Box::new(self.pruned(item))),
            Attribute(name, item) => {
                let value = self
                    .prune(item)
                    .unwrap_or_else(|| Content::new(Text, item.span.clone()));
                Attribute(name.clone(), Box::new(value))
            }
            Data(datatype) => {
                let except = datatype
                    .except
                    .as_ref()
                    .and_then(|except| self.prune(except));
                Data(Box::new(super::DataType {
                    except,
                    ..(**datatype).clone()
                }))
            }
            Empty | Text | NotAllowed | AnyElement { .. } | Value(..) | Values(_) | Grammar(_) => {
                content.kind.clone()
            }
        };
        Some(Content::new(kind, content.span.clone()))
    }
}

/// All that can be reached from `stack`, depth first. The stack and `next` list the first one last.
fn closure<'a, I: Iterator<Item = &'a Spec>>(
    mut stack: Vec<&'a Spec>,
    next: impl Fn(&'a Spec) -> I,
) -> Vec<&'a Spec> {
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    while let Some(spec) = stack.pop() {
        if seen.insert(spec.ident.as_str()) {
            found.push(spec);
            stack.extend(next(spec));
        }
    }
    found
}
