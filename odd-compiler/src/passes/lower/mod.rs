//! Makes a grammar of resolved specs, with the define names that TEI's schemas use.
//!
//! A define is made when something refers to it, so what the roots do not lead to is left out.

mod attributes;
mod classes;
mod content;
mod imports;
mod values;
mod wildcard;

use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::context::Context;
use crate::forms::grammar::{
    Component, Define, Grammar, Name, NameClass, Pattern, PatternKind, Str,
};
use crate::forms::specs::{Docs, Expand, Index, RefKind, SlotId, Spec, SpecKind, Specs, Target};
use imports::Imports;

pub(crate) fn lower(cx: &mut Context, specs: &Specs) -> Option<Grammar> {
    let index = specs.index();
    index
        .attribute_warnings()
        .iter()
        .for_each(|warning| cx.report(warning.clone()));
    let mut lowering = Lowering::new(&index);
    let start = lowering.start(cx)?;
    Some(lowering.finish(start))
}

/// The defines of all the specs, reachable or not, and no start.
pub(crate) fn lower_all(specs: &Specs) -> Grammar {
    let index = specs.index();
    let mut lowering = Lowering::new(&index);
    specs
        .specs
        .values()
        .for_each(|spec| _ = lowering.refer(Item::Spec(spec, Expand::Alternation), &spec.span));
    lowering.finish(None)
}

/// What a define is made for.
#[derive(Clone, Copy)]
enum Item<'a> {
    Spec(&'a Spec, Expand),
    /// An attribute of a class.
    Attribute(&'a Spec, SlotId),
}

struct Lowering<'a> {
    index: &'a Index<'a>,
    specs: &'a Specs,
    imports: Imports<'a>,
    /// By the address of the spec, and the number of the item among the spec's.
    names: FxHashMap<(*const Spec, usize), Str>,
    taken: FxHashSet<Str>,
    todo: Vec<(Item<'a>, Str)>,
    /// Each with the position of its spec, and its rank among the spec's defines.
    defines: Vec<((usize, usize), Define)>,
    /// The spec whose define is being made, and its position.
    current: (Str, usize),
    namespaces: FxHashSet<Str>,
}

impl<'a> Lowering<'a> {
    fn new(index: &'a Index<'a>) -> Self {
        Self {
            index,
            specs: index.specs,
            imports: Imports::new(index.specs),
            names: FxHashMap::default(),
            taken: FxHashSet::default(),
            todo: Vec::new(),
            defines: Vec::new(),
            current: (Str::default(), 0),
            namespaces: FxHashSet::default(),
        }
    }

    /// `Some(None)` if an imported grammar has the only start.
    fn start(&mut self, cx: &mut Context) -> Option<Option<Pattern>> {
        let (schema, mut roots) = (&self.specs.schema, Vec::new());
        let named = self.index.roots();
        for &name in &named {
            match self.index.resolve_name(name, RefKind::Pattern) {
                Some(target) => roots.push(self.target(target, &schema.span)),
                None => {
                    let help = if self.specs.leaves_out(name) {
                        Some("the schema leaves it out".into())
                    } else {
                        did_you_mean(name, self.specs.specs.keys().map(String::as_str))
                    };
                    let message = format!("`start` names `{name}`, which is not in the schema");
                    cx.report(
                        Diagnostic::warning("unknown-name", schema.span.clone(), message)
                            .with_optional_help(help),
                    );
                }
            }
        }
        if roots.is_empty() && !self.imports.has_start() {
            roots.extend(
                self.specs
                    .imports
                    .iter()
                    .flat_map(|import| import.starts.iter().cloned()),
            );
            roots.iter().for_each(|root| self.follow(root, 0));
            if roots.is_empty() {
                let error = Diagnostic::error(
                    "no-start",
                    schema.span.clone(),
                    "the schema has no element that could be the root of a document",
                );
                return cx.ok(Err(error.with_help(
                    "include one, and name it in the `start` of `schemaSpec`",
                )));
            }
        }
        Some((!roots.is_empty()).then(|| Pattern::choice(roots, schema.span.clone())))
    }

    fn finish(mut self, start: Option<Pattern>) -> Grammar {
        self.follow_imported_starts();
        loop {
            if let Some((item, name)) = self.todo.pop() {
                self.define(item, name);
            } else if !self.follow_next_import() {
                break;
            }
        }
        let mut start = start.map(Component::start);
        if let Some(Component::Start(start)) = &mut start {
            start.combine = self
                .imports
                .has_start()
                .then_some(crate::forms::grammar::Combine::Choice);
        }
        self.defines.sort_by_key(|(place, _)| *place);
        let schema = &self.specs.schema;
        let mut grammar = Grammar {
            span: schema.span.clone(),
            ..Grammar::default()
        };
        grammar
            .prefixes
            .push(("".into(), schema.namespace().into()));
        grammar.prefixes.extend(
            self.specs
                .imports
                .iter()
                .flat_map(|import| &import.grammar.prefixes)
                .filter(|it| !it.0.is_empty())
                .cloned(),
        );
        grammar.prefixes.extend(
            [
                ("tei", crate::forms::specs::TEI_NS),
                ("teix", crate::forms::specs::EXAMPLES_NS),
            ]
            .map(|(prefix, uri)| (prefix.into(), uri.into())),
        );
        grammar.prefixes.extend(
            self.specs
                .prefixes
                .iter()
                .map(|(ns, prefix)| ((**prefix).into(), (**ns).into())),
        );
        grammar.annotations.push_comment(self.heading().into());
        grammar.components.extend(
            start.into_iter().chain(
                self.defines
                    .into_iter()
                    .map(|(_, define)| Component::Define(define)),
            ),
        );
        grammar.components.extend(self.imports.used());
        grammar
    }

    /// The comment at the top of the grammar: where it comes from, and under what terms.
    fn heading(&self) -> String {
        let Specs {
            schema, sources, ..
        } = self.specs;
        let name = if schema.ident.is_empty() {
            "its specs".to_owned()
        } else {
            format!("the ODD {}", schema.ident)
        };
        let version = sources
            .iter()
            .find_map(|source| source.tei_version.as_ref())
            .map(|version| format!(" and TEI P5 {version}"));
        let origin = format!(
            "Generated by oddc from {name}{}. Do not edit.",
            version.unwrap_or_default()
        );

        [std::slice::from_ref(&origin), &schema.licence]
            .concat()
            .join("\n\n")
    }

    fn target(&mut self, target: Target<'a>, span: &Span) -> Pattern {
        match target {
            Target::Spec(spec, expand) => self.refer(Item::Spec(spec, expand), span),
            Target::Attribute(_, slot) => self
                .slot(slot)
                .unwrap_or_else(|| Pattern::new(PatternKind::Empty, span.clone())),
            Target::Imported(name) => {
                self.imports.want(name);
                Pattern::reference(name, span.clone())
            }
        }
    }

    /// A reference to the define of `item`, which is made later if it is new.
    fn refer(&mut self, item: Item<'a>, span: &Span) -> Pattern {
        let (spec, number) = item.key();
        let name = self
            .names
            .get(&(std::ptr::from_ref(spec), number))
            .cloned()
            .unwrap_or_else(|| {
                let base = self.specs.define_name(spec);
                let name = match item {
                    Item::Spec(..) if spec.kind == SpecKind::AttClass => {
                        format!("{base}.attributes")
                    }
                    Item::Spec(..) if number == 0 => base,
                    Item::Spec(_, expand) => format!("{base}_{}", expand.as_str()),
                    Item::Attribute(_, slot) => {
                        let ident = self
                            .index
                            .slot(slot)
                            .attribute()
                            .map_or("", |attribute| &attribute.def.ident);
                        format!("{base}.attribute.{}", ident.replace(':', ""))
                    }
                };
                let name = self.unique(name, spec);
                self.names.insert((spec, number), name.clone());
                self.todo.push((item, name.clone()));
                name
            });
        Pattern::reference(name, span.clone())
    }

    /// `name`, with a number if another define has it. An import may add to a define, but one that only
    /// happens to share its name must not.
    fn unique(&mut self, name: String, owner: &Spec) -> Str {
        let is_free = |name: &Str| {
            !self.taken.contains(name)
                && !self.imports.defines_alone(name)
                && self
                    .index
                    .spec_of_define(name)
                    .is_none_or(|spec| std::ptr::eq(spec, owner))
        };
        let numbered = (2..).map(|number| Str::from(format!("{name}_{number}")));
        let name = std::iter::once(Str::from(&*name))
            .chain(numbered)
            .find(is_free)
            .unwrap_or_default();
        self.taken.insert(name.clone());
        self.imports.want(&name);
        name
    }

    fn define(&mut self, item: Item<'a>, name: Str) {
        let (spec, number) = item.key();
        self.current = (
            spec.ident.as_str().into(),
            self.specs
                .specs
                .get_index_of(&spec.ident)
                .unwrap_or_default(),
        );
        let pattern = match (item, spec.kind) {
            (Item::Attribute(_, slot), _) => self.attribute(slot),
            (_, SpecKind::Element) => self.element(spec),
            (_, SpecKind::AttClass) => Pattern::group(self.attributes(spec), spec.span.clone()),
            (Item::Spec(_, expand), SpecKind::ModelClass) => self.members(spec, expand),
            (_, SpecKind::Macro | SpecKind::Data) => self
                .content_of(spec)
                .unwrap_or_else(|| Pattern::new(PatternKind::Empty, spec.span.clone())),
        };
        self.defines.push((
            (self.current.1, number),
            Define::new(name, pattern, spec.span.clone()),
        ));
    }

    /// A define that serves the current one, and a reference to it. `make` gets the define's name.
    fn helper(
        &mut self,
        label: &str,
        span: &Span,
        make: impl FnOnce(&mut Self, &Str) -> Pattern,
    ) -> Pattern {
        let owner = &self.specs.specs[self.current.1];
        let name = self.unique(
            format!("{}{label}_{}", self.specs.schema.prefix, self.current.0).replace(':', ""),
            owner,
        );
        let pattern = make(self, &name);
        self.defines.push((
            (self.current.1, usize::MAX),
            Define::new(name.clone(), pattern, span.clone()),
        ));
        Pattern::reference(name, span.clone())
    }

    fn element(&mut self, spec: &'a Spec) -> Pattern {
        let mut parts = self.attributes(spec);
        match self.content_of(spec) {
            Some(Pattern {
                kind: PatternKind::Group(members),
                annotations,
                ..
            }) if annotations.is_empty() => parts.extend(members),
            Some(Pattern {
                kind: PatternKind::Empty,
                ..
            })
            | None => {}
            Some(content) => parts.push(content),
        }
        let name = self.name(
            self.specs.namespace(spec),
            self.specs.name(spec),
            &spec.ident,
            &spec.span,
        );
        self.documented(
            Pattern::element(
                name,
                Pattern::group(parts, spec.span.clone()),
                spec.span.clone(),
            ),
            &spec.docs,
        )
    }

    /// `ident` may have a prefix, which writers then prefer.
    fn name(&mut self, ns: &str, local: &str, ident: &str, span: &Span) -> NameClass {
        let ns = self.namespaces.get(ns).cloned().unwrap_or_else(|| {
            self.namespaces.insert(ns.into());
            ns.into()
        });
        let prefix = ident.split_once(':').map(|(prefix, _)| prefix.into());
        NameClass::name(
            Name {
                ns,
                local: local.into(),
                prefix,
            },
            span.clone(),
        )
    }

    fn documented(&self, mut pattern: Pattern, docs: &Docs) -> Pattern {
        if let Some(summary) = docs.summary(&self.specs.schema.doc_langs) {
            pattern.annotations.push_documentation(summary);
        }
        pattern
    }
}

impl<'a> Item<'a> {
    fn key(self) -> (&'a Spec, usize) {
        match self {
            Self::Spec(spec, expand) if spec.kind == SpecKind::ModelClass => {
                (spec, expand as usize)
            }
            Self::Spec(spec, _) => (spec, 0),
            Self::Attribute(class, slot) => (class, 1 + slot.index()),
        }
    }
}
