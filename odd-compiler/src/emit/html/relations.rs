//! What contains what, and what uses what, as the grammar has it.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::forms::grammar::{Define, Grammar, NameClass, Pattern, PatternKind};
use crate::forms::specs::{Index, RefKind, Spec, SpecKind, Target};

type ByIdent<'a, T> = FxHashMap<&'a str, Vec<&'a T>>;

#[derive(Default)]
pub(super) struct Relations<'a> {
    /// The definitions that each spec lowers to, its main one first.
    defines: ByIdent<'a, Define>,
    users: ByIdent<'a, Spec>,
    parents: ByIdent<'a, Spec>,
    insides: FxHashMap<&'a str, Inside<'a>>,
}

/// What an element may hold.
#[derive(Default)]
pub(super) struct Inside<'a> {
    pub(super) elements: Vec<&'a Spec>,
    /// The names of elements that have no spec.
    pub(super) foreign: BTreeSet<&'a str>,
    pub(super) has_wildcard: bool,
    pub(super) has_text: bool,
    /// The attributes that have no `attDef`, each with the macro that declares it.
    pub(super) attributes: BTreeMap<String, Option<&'a Spec>>,
}

impl<'a> Relations<'a> {
    pub(super) fn new(index: &'a Index<'a>, grammar: &'a Grammar) -> Self {
        let mut this = Self::default();
        let (mut patterns, mut owners) = (ByIdent::<Pattern>::default(), FxHashMap::default());
        let mut last = None;
        for define in grammar.defines() {
            patterns
                .entry(&define.name)
                .or_default()
                .push(&define.pattern);
            let named = match index.resolve_name(&define.name, RefKind::Define) {
                Some(Target::Spec(spec, _) | Target::Attribute(spec, _))
                    if spec.span == define.span =>
                {
                    Some(spec)
                }
                _ if index.is_imported(&define.name) => continue,
                // A name that an import has too was given a number.
                _ => index
                    .specs
                    .specs
                    .values()
                    .find(|spec| spec.span == define.span),
            };
            owners.extend(named.map(|spec| (&*define.name, spec)));
            // A definition that only serves another follows it.
            last = named.or(last);
            last.into_iter()
                .for_each(|spec| this.defines.entry(&spec.ident).or_default().push(define));
        }
        for spec in index.specs.specs.values() {
            let datatypes = spec
                .attributes
                .defs()
                .filter_map(|def| Some(&def.datatype.as_ref()?.content));
            let references = spec
                .content
                .iter()
                .chain(datatypes)
                .flat_map(|content| content.references());
            for used in references.filter_map(|(reference, _)| index.target(reference)) {
                this.users.entry(&used.ident).or_default().push(spec);
            }
            if let (SpecKind::Element, [define, ..]) = (spec.kind, this.defines(spec)) {
                let mut inside = Inside::of(&define.pattern, &patterns, &owners);
                index
                    .attributes(spec)
                    .for_each(|it| _ = inside.attributes.remove(&super::attributes::name(it)));
                inside
                    .elements
                    .iter()
                    .for_each(|child| this.parents.entry(&child.ident).or_default().push(spec));
                this.insides.insert(&spec.ident, inside);
            }
        }
        this
    }

    pub(super) fn defines(&self, spec: &Spec) -> &[&'a Define] {
        self.defines.get(&*spec.ident).map_or(&[], Vec::as_slice)
    }

    pub(super) fn users(&self, spec: &Spec) -> impl Iterator<Item = &'a Spec> {
        self.users.get(&*spec.ident).into_iter().flatten().copied()
    }

    pub(super) fn parents(&self, spec: &Spec) -> impl Iterator<Item = &'a Spec> {
        self.parents
            .get(&*spec.ident)
            .into_iter()
            .flatten()
            .copied()
    }

    pub(super) fn inside(&self, element: &Spec) -> Option<&Inside<'a>> {
        self.insides.get(&*element.ident)
    }
}

impl<'a> Inside<'a> {
    fn of(
        element: &'a Pattern,
        patterns: &ByIdent<'a, Pattern>,
        owners: &FxHashMap<&str, &'a Spec>,
    ) -> Self {
        let (mut this, mut seen) = (Self::default(), FxHashSet::default());
        let mut todo: Vec<_> = element
            .children()
            .iter()
            .map(|pattern| (pattern, None))
            .collect();
        while let Some((pattern, from)) = todo.pop() {
            match &pattern.kind {
                PatternKind::Ref(name) if !seen.insert(name) => {}
                PatternKind::Ref(name) => match owners.get(&**name).copied() {
                    Some(spec) if spec.kind == SpecKind::Element => this.elements.push(spec),
                    owner => todo.extend(
                        patterns
                            .get(&**name)
                            .into_iter()
                            .flatten()
                            .map(|it| (*it, owner.or(from))),
                    ),
                },
                PatternKind::Element(name, _) => match name.as_name() {
                    Some(name) => drop(this.foreign.insert(&name.local)),
                    None => this.has_wildcard = true,
                },
                PatternKind::Attribute(name, _) => drop(this.attributes.insert(shown(name), from)),
                PatternKind::Text
                | PatternKind::Data(_)
                | PatternKind::Value(_)
                | PatternKind::List(_) => this.has_text = true,
                _ => todo.extend(pattern.children().iter().map(|child| (child, from))),
            }
        }
        this
    }
}

/// A name with its prefix, or `*` for a wildcard.
pub(super) fn shown(name: &NameClass) -> String {
    let Some(name) = name.as_name() else {
        return "*".to_owned();
    };
    let prefix = name
        .prefix
        .as_deref()
        .or((*name.ns == *odd_runtime::xml::XML_NAMESPACE).then_some("xml"));
    prefix
        .filter(|it| !it.is_empty())
        .map_or(name.local.to_string(), |prefix| {
            format!("{prefix}:{}", name.local)
        })
}
