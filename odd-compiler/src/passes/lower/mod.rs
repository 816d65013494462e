//! Makes a grammar of resolved specs, with the define names that TEI's schemas use.
//!
//! A define is made when something refers to it, so what the roots do not lead to is left out.

mod attributes;
mod classes;
mod content;
mod grammar;
mod imports;
mod values;
mod wildcard;

use odd_runtime::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::context::Context;
use crate::forms::grammar::{Define, Grammar, Name, NameClass, Pattern, PatternKind, Str};
use crate::forms::specs::{Docs, Expand, Index, SlotId, Spec, SpecKind, Specs, Target};
use imports::Imports;

/// The grammar of all that the roots lead to; `None` after an error.
pub(crate) fn lower(cx: &mut Context, specs: &Specs) -> Option<Grammar> {
    let index = specs.index();
    for warning in index.attribute_warnings() {
        cx.report(warning.clone());
    }

    let mut lowering = Lowering::new(&index);
    let start = lowering.start(cx);
    let start = cx.ok(start)?;
    Some(lowering.finish(start))
}

/// The defines of all the specs, reachable or not, and no start.
pub(crate) fn lower_all(specs: &Specs) -> Grammar {
    let index = specs.index();
    let mut lowering = Lowering::new(&index);
    for spec in specs.specs.values() {
        lowering.refer(Item::Spec(spec, Expand::Alternation), &spec.span);
    }
    lowering.finish(None)
}

/// What a define is made for.
#[derive(Clone, Copy)]
enum Item<'a> {
    Spec(&'a Spec, Expand),
    /// An attribute of a class.
    Attribute(&'a Spec, SlotId),
}

impl<'a> Item<'a> {
    /// Its spec, and its rank among the defines of that spec. The spec's main define has rank 0.
    fn spec_and_rank(self) -> (&'a Spec, usize) {
        match self {
            Self::Spec(spec, expand) if spec.kind == SpecKind::ModelClass => {
                (spec, expand as usize)
            }
            Self::Spec(spec, _) => (spec, 0),
            Self::Attribute(class, slot) => (class, 1 + slot.index()),
        }
    }
}

/// Where a define stands in the grammar, which follows the order of the specs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    /// The position of its spec.
    spec: usize,
    /// Its rank among the defines of that spec.
    rank: usize,
}

impl Place {
    /// After the defines of all the specs.
    const LAST: Self = Self {
        spec: usize::MAX,
        rank: 0,
    };
}

/// The grammar so far, and the defines that it still lacks.
struct Lowering<'a> {
    index: &'a Index<'a>,
    specs: &'a Specs,
    imports: Imports<'a>,
    /// The name of each item's define, by the address of its spec and its rank.
    names: FxHashMap<(*const Spec, usize), Str>,
    /// The names that defines have been given.
    taken: FxHashSet<Str>,
    /// The items that are referred to and have no define yet, each with the name for it.
    todo: Vec<(Item<'a>, Str)>,
    defines: Vec<(Place, Define)>,
    /// The ident of the spec whose define is being made.
    current_ident: &'a str,
    /// The position of that spec.
    current_position: usize,
    /// One shared string for each namespace.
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
            current_ident: "",
            current_position: 0,
            namespaces: FxHashSet::default(),
        }
    }

    /// The pattern that stands for what a reference names.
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
        let (spec, rank) = item.spec_and_rank();
        let key = (std::ptr::from_ref(spec), rank);
        if let Some(name) = self.names.get(&key) {
            return Pattern::reference(name.clone(), span.clone());
        }

        let name = self.unique(self.conventional_name(item), spec);
        self.names.insert(key, name.clone());
        self.todo.push((item, name.clone()));
        Pattern::reference(name, span.clone())
    }

    /// The name that TEI's schemas give to the define of `item`.
    fn conventional_name(&self, item: Item<'a>) -> String {
        let (spec, rank) = item.spec_and_rank();
        let base = self.specs.define_name(spec);

        match item {
            Item::Spec(..) if spec.kind == SpecKind::AttClass => format!("{base}.attributes"),
            Item::Spec(..) if rank == 0 => base,
            Item::Spec(_, expand) => format!("{base}_{}", expand.as_str()),
            Item::Attribute(_, slot) => {
                let attribute = self.index.slot(slot).attribute();
                let ident = attribute.map_or("", |attribute| &attribute.def.ident);
                format!("{base}.attribute.{}", ident.replace(':', ""))
            }
        }
    }

    /// `name`, with a number if another define has it. An import may add to a define, but one that
    /// only happens to share its name must not.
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

    /// Makes the define of `item`.
    fn define(&mut self, item: Item<'a>, name: Str) {
        let (spec, rank) = item.spec_and_rank();
        let position = self.specs.specs.get_index_of(&spec.ident);
        self.current_ident = &spec.ident;
        self.current_position = position.unwrap_or_default();

        let pattern = match (item, spec.kind) {
            (Item::Attribute(_, slot), _) => self.attribute(slot),
            (_, SpecKind::Element) => self.element(spec),
            (_, SpecKind::AttClass) => Pattern::group(self.attributes(spec), spec.span.clone()),
            (Item::Spec(_, expand), SpecKind::ModelClass) => self.members(spec, expand),
            (_, SpecKind::Macro | SpecKind::Data) => self
                .content_of(spec)
                .unwrap_or_else(|| Pattern::new(PatternKind::Empty, spec.span.clone())),
        };

        let place = Place {
            spec: self.current_position,
            rank,
        };
        let define = Define::new(name, pattern, spec.span.clone());
        self.defines.push((place, define));
    }

    /// Adds a define that serves the current spec, and returns a reference to it. `make` gets the
    /// define's name, and gives its pattern.
    fn auxiliary_define(
        &mut self,
        label: &str,
        span: &Span,
        make: impl FnOnce(&mut Self, &Str) -> Pattern,
    ) -> Pattern {
        let owner = &self.specs.specs[self.current_position];
        let prefix = &self.specs.schema.prefix;
        let name = format!("{prefix}{label}_{}", self.current_ident).replace(':', "");
        let name = self.unique(name, owner);
        let pattern = make(self, &name);

        let place = Place {
            spec: self.current_position,
            rank: usize::MAX,
        };
        let define = Define::new(name.clone(), pattern, span.clone());
        self.defines.push((place, define));
        Pattern::reference(name, span.clone())
    }

    /// The `element` pattern of `spec`: its attributes and its content, in one flat group.
    fn element(&mut self, spec: &'a Spec) -> Pattern {
        let mut parts = self.attributes(spec);
        if let Some(content) = self.content_of(spec) {
            match content.kind {
                PatternKind::Group(members) if content.annotations.is_empty() => {
                    parts.extend(members)
                }
                PatternKind::Empty => {}
                _ => parts.push(content),
            }
        }

        let ns = self.specs.namespace(spec);
        let name = self.name(ns, self.specs.name(spec), &spec.ident, &spec.span);
        let content = Pattern::group(parts, spec.span.clone());
        let element = Pattern::element(name, content, spec.span.clone());
        self.documented(element, &spec.docs)
    }

    /// The name class of one name. `ident` may have a prefix, which writers then prefer.
    fn name(&mut self, ns: &str, local: &str, ident: &str, span: &Span) -> NameClass {
        let ns = self.namespaces.get(ns).cloned().unwrap_or_else(|| {
            self.namespaces.insert(ns.into());
            ns.into()
        });

        let name = Name {
            ns,
            local: local.into(),
            prefix: ident.split_once(':').map(|(prefix, _)| prefix.into()),
        };
        NameClass::name(name, span.clone())
    }

    /// `pattern` with the summary of `docs` as its documentation.
    fn documented(&self, mut pattern: Pattern, docs: &Docs) -> Pattern {
        if let Some(summary) = docs.summary(&self.specs.schema.doc_langs) {
            pattern.annotations.push_documentation(summary);
        }
        pattern
    }
}
