//! Which element declarations the schema has.
//!
//! In one content model, all elements of a name must have the same type (Element Declarations
//! Consistent, XSD 3.8.6). So definitions that meet there under one name become one declaration,
//! whose content may bring further definitions together.

use std::collections::hash_map::Entry;

use indexmap::IndexSet;
use odd_runtime::tables::{ElementId, Pattern, PatternId};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::XSI;
use super::source::Source;
use crate::analyses::content::Name;

/// An index into [`Declarations::all`].
pub(super) type DeclarationId = usize;

pub(super) struct Declaration<'t> {
    pub(super) name: Name<'t>,
    /// Never empty.
    pub(super) definitions: Vec<ElementId>,
    pub(super) is_root: bool,
    /// Roots are global, and so are elements that the grammar defines by name. Only one declaration
    /// of a name can be.
    pub(super) is_global: bool,
}

pub(super) struct Declarations<'t> {
    /// In the order of the source.
    pub(super) all: Vec<Declaration<'t>>,
    by_definition: FxHashMap<(ElementId, Name<'t>), DeclarationId>,
    /// The definitions that have the attribute `xsi:type`. A validator would look for the type that
    /// it names, unless a wildcard tells it to skip the element.
    pub(super) typed: FxHashSet<ElementId>,
}

impl<'t> Declarations<'t> {
    pub(super) fn new(source: &Source<'t>) -> Self {
        let mut merger = Merger::new(source);
        let roots = merger.children_of(source, source.tables.start, |_| true);
        merger.merge(roots.clone());
        merger.merge_in_content_models(source);

        let mut declarations = Self {
            all: Vec::new(),
            by_definition: FxHashMap::default(),
            typed: source
                .elements()
                .filter(|&id| has_xsi_type(source, id))
                .collect(),
        };

        let mut by_leader = FxHashMap::default();
        for item in 0..merger.items.len() {
            let (definition, name) = merger.items[item];
            let next = declarations.all.len();
            let id = *by_leader.entry(merger.leader(item)).or_insert(next);
            if id == next {
                declarations.all.push(Declaration {
                    name,
                    definitions: Vec::new(),
                    is_root: false,
                    is_global: false,
                });
            }
            declarations.all[id].definitions.push(definition);
            declarations.by_definition.insert((definition, name), id);
        }

        for root in roots {
            declarations.all[by_leader[&merger.leader(root)]].is_root = true;
        }
        declarations.choose_globals(source);
        declarations
    }

    fn choose_globals(&mut self, source: &Source<'t>) {
        let roots = self.all.iter().filter(|declaration| declaration.is_root);
        let mut taken: FxHashSet<_> = roots.map(|root| root.name).collect();

        for declaration in &mut self.all {
            let mut definitions = declaration.definitions.iter();
            let is_named =
                definitions.any(|&id| source.has_own_define(id) && !self.typed.contains(&id));
            declaration.is_global =
                declaration.is_root || (is_named && taken.insert(declaration.name));
        }
    }

    pub(super) fn of(&self, definition: ElementId, name: Name<'t>) -> DeclarationId {
        self.by_definition[&(definition, name)]
    }

    /// The namespace of the main file: that of the first root.
    pub(super) fn main_namespace(&self, source: &Source<'t>) -> &'t str {
        let roots = source.possible_in(source.tables.start).children;
        let mut names = roots.iter().flat_map(|&root| source.names_of(root));
        let first = names.next().or(self.all.first().map(|first| first.name));
        first.map_or("", |name| name.namespace)
    }
}

fn has_xsi_type(source: &Source<'_>, element: ElementId) -> bool {
    let xsi_type = Name {
        local: "type",
        namespace: XSI,
    };
    let is_xsi_type = |&attribute: &PatternId| match source.tables.pattern(attribute) {
        Pattern::Attribute(class, _) => source.models.names(class).listed.contains(&xsi_type),
        _ => false,
    };

    let content = source.models.pattern(element);
    source.mentions_xsi
        && source
            .possible_in(content)
            .attributes
            .iter()
            .any(is_xsi_type)
}

/// An index into [`Merger::items`].
type Item = usize;

/// A union-find over definitions, each under each of its names.
struct Merger<'t> {
    items: IndexSet<(ElementId, Name<'t>), FxBuildHasher>,
    parents: Vec<Item>,
    /// For the leader of each set: one child of each name that several definitions have.
    children: Vec<FxHashMap<Name<'t>, Item>>,
    /// The pairs that are yet to be joined.
    pending: Vec<(Item, Item)>,
}

impl<'t> Merger<'t> {
    fn new(source: &Source<'t>) -> Self {
        let mut definitions: Vec<_> = source.elements().collect();
        definitions.sort_by_key(|&id| source.place_in_grammar(id));

        let mut items = IndexSet::default();
        for definition in definitions {
            let names = source.names_of(definition);
            items.extend(names.into_iter().map(|name| (definition, name)));
        }

        Self {
            parents: (0..items.len()).collect(),
            children: vec![FxHashMap::default(); items.len()],
            pending: Vec::new(),
            items,
        }
    }

    fn children_of(
        &self,
        source: &Source<'t>,
        content: PatternId,
        is_wanted: impl Fn(&Name<'t>) -> bool,
    ) -> Vec<Item> {
        let mut children = Vec::new();
        for child in source.possible_in(content).children {
            let names = source.names_of(child).into_iter().filter(&is_wanted);
            children.extend(names.filter_map(|name| self.items.get_index_of(&(child, name))));
        }
        children
    }

    /// Notes that the items of each name among these must be joined, and returns one of each.
    fn merge(&mut self, items: Vec<Item>) -> FxHashMap<Name<'t>, Item> {
        let mut firsts = FxHashMap::default();
        self.merge_into(&mut firsts, items);
        firsts
    }

    fn merge_into(
        &mut self,
        firsts: &mut FxHashMap<Name<'t>, Item>,
        items: impl IntoIterator<Item = Item>,
    ) {
        for item in items {
            let (_, name) = self.items[item];
            match firsts.entry(name) {
                Entry::Occupied(first) => self.pending.push((*first.get(), item)),
                Entry::Vacant(none) => {
                    none.insert(item);
                }
            }
        }
    }

    fn merge_in_content_models(&mut self, source: &Source<'t>) {
        let mut seen = FxHashSet::default();
        let names = self.items.iter().map(|&(_, name)| name);
        let shared: FxHashSet<_> = names.filter(|&name| !seen.insert(name)).collect();
        if shared.is_empty() {
            return;
        }

        for item in 0..self.items.len() {
            let (definition, _) = self.items[item];
            let content = source.models.pattern(definition);
            let children = self.children_of(source, content, |name| shared.contains(name));
            self.children[item] = self.merge(children);
        }

        while let Some((left, right)) = self.pending.pop() {
            let mut kept = self.leader(left);
            let mut joined = self.leader(right);
            if kept == joined {
                continue;
            }
            if self.children[kept].len() < self.children[joined].len() {
                std::mem::swap(&mut kept, &mut joined);
            }
            self.parents[joined] = kept;

            let mut children = std::mem::take(&mut self.children[kept]);
            let added = std::mem::take(&mut self.children[joined]);
            self.merge_into(&mut children, added.into_values());
            self.children[kept] = children;
        }
    }

    fn leader(&mut self, mut item: Item) -> Item {
        while self.parents[item] != item {
            self.parents[item] = self.parents[self.parents[item]];
            item = self.parents[item];
        }
        item
    }
}
