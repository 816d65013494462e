//! The elements and model classes that each content model names, for the documentation.
//!
//! Full lists of children and parents would grow with the square of the schema, and a new member of
//! a class would change the lines of every element that uses the class.

use odd_runtime::tables::{Pattern, PatternId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::api::ModelClass;
use super::nesting::{Nesting, parts};
use crate::analyses::content::NamedElements;
use crate::passes::compilation::Model;

/// Lists are cut short here. Only a schema without classes has longer ones.
const MAX_LISTED: usize = 100;

/// An element by its position in [`NamedElements`], or a model class by its index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Part {
    Class(usize),
    Element(usize),
}

/// The start of a list.
#[derive(Default)]
pub(super) struct Shortlist {
    pub(super) parts: Vec<Part>,
    pub(super) has_more: bool,
}

impl Shortlist {
    fn push(&mut self, part: Part) {
        if self.parts.len() < MAX_LISTED {
            self.parts.push(part);
        } else {
            self.has_more = true;
        }
    }
}

#[derive(Default)]
pub(super) struct Mentions {
    /// For each element, what its content model names. Macros are looked into.
    pub(super) in_content: Vec<Shortlist>,
    /// The elements whose content model names a part.
    pub(super) users: FxHashMap<Part, Shortlist>,
}

impl Mentions {
    /// `definitions` has the patterns for the attributes and content of each element.
    pub(super) fn new(
        model: &Model,
        named: &NamedElements<'_>,
        nesting: &Nesting,
        definitions: &[Vec<PatternId>],
        classes: &[ModelClass<'_>],
    ) -> Self {
        let classes = classes_by_pattern(model, classes);
        let mut mentions = Self::default();

        // A long list is found once, and serves all the elements that allow the same children.
        let mut long_lists: FxHashMap<usize, Vec<Part>> = FxHashMap::default();

        for (element, patterns) in definitions.iter().enumerate() {
            let content = nesting.content(element).marker;
            let parts = long_lists.remove(&content);
            let parts = parts.unwrap_or_else(|| named_in(named, &classes, patterns));

            let mut list = Shortlist::default();
            for &part in &parts {
                list.push(part);
                let users = mentions.users.entry(part).or_default();
                users.push(Part::Element(element));
            }

            if list.has_more {
                long_lists.insert(content, parts);
            }
            mentions.in_content.push(list);
        }
        mentions
    }
}

/// The index of the first class that each pattern stands for.
pub(super) fn classes_by_pattern(
    model: &Model,
    classes: &[ModelClass<'_>],
) -> FxHashMap<PatternId, usize> {
    let defines = model.origins.defines.iter();
    let defines: FxHashMap<&str, _> = defines.map(|(name, id)| (&**name, *id)).collect();

    let mut by_pattern = FxHashMap::default();
    for (at, ModelClass { class, .. }) in classes.iter().enumerate() {
        let define = match (&model.specs, class.spec) {
            (Some(specs), Some(spec)) => specs.define_name(spec),
            _ => class.name.to_owned(),
        };
        if let Some(&pattern) = defines.get(define.as_str()) {
            by_pattern.entry(pattern).or_insert(at);
        }
    }
    by_pattern
}

fn named_in(
    named: &NamedElements<'_>,
    classes: &FxHashMap<PatternId, usize>,
    patterns: &[PatternId],
) -> Vec<Part> {
    let content = &named.content;
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    let mut todo = patterns.to_vec();

    while let Some(id) = todo.pop() {
        if !seen.insert(id) {
            continue;
        }

        // A class with one member has that member's pattern, and the member is what is listed.
        let pattern = &content.tables.patterns[id as usize];
        if let Pattern::Element(element) = *pattern {
            let names = content.names(content.name_class(element)).listed;
            let positions = names.into_iter().filter_map(|name| named.position(name));
            found.extend(positions.map(Part::Element));
        } else if let Some(&class) = classes.get(&id) {
            found.push(Part::Class(class));
        } else {
            todo.extend(parts(content.tables, pattern));
        }
    }

    found.sort_unstable();
    found.dedup();
    found
}
