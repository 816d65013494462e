//! The same answers for each element name.
//!
//! RELAX NG lets one name have several definitions, and one definition several names. An output
//! that has one type for each name needs what any of the name's definitions allows.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use odd_runtime::tables::{ElementId, Pattern, PatternId};
use rustc_hash::FxBuildHasher;

use super::occurrence::Item;
use super::{Allowed, ContentModels, Name};

/// Attributes in the order of declaration, each with all the patterns that declare it.
pub(crate) type AttributesByName<'t> = IndexMap<Name<'t>, Vec<PatternId>, FxBuildHasher>;

/// The names that elements can have. Each is known by its position in their sorted list.
pub(crate) struct NamedElements<'t> {
    pub(crate) content: ContentModels<'t>,
    /// Each name with its definitions.
    definitions: IndexMap<Name<'t>, Vec<ElementId>, FxBuildHasher>,
    /// By element definition.
    names: Vec<DefinitionNames>,
}

struct DefinitionNames {
    positions: Vec<usize>,
    has_wildcard: bool,
}

/// An [`Allowed`] in terms of names.
#[derive(Default)]
pub(crate) struct AllowedNames<'t> {
    pub(crate) attributes: AttributesByName<'t>,
    /// Whether a wildcard allows further attributes.
    pub(crate) has_any_attribute: bool,
    /// Positions in [`NamedElements`].
    pub(crate) children: BTreeSet<usize>,
    /// Whether a wildcard allows further children.
    pub(crate) has_any_child: bool,
    pub(crate) has_text: bool,
    /// The patterns for content that is one value.
    pub(crate) values: Vec<PatternId>,
}

impl AllowedNames<'_> {
    /// Whether the content, if there is any, is always one value.
    pub(crate) fn is_one_value(&self) -> bool {
        !self.values.is_empty() && !self.has_text && !self.has_any_child && self.children.is_empty()
    }
}

impl<'t> NamedElements<'t> {
    pub(crate) fn new(content: ContentModels<'t>) -> Self {
        let classes: Vec<_> = content
            .elements()
            .map(|element| content.names(content.name_class(element)))
            .collect();

        let mut sorted: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (element, class) in content.elements().zip(&classes) {
            for &name in &class.listed {
                sorted.entry(name).or_default().push(element);
            }
        }
        let definitions: IndexMap<_, _, _> = sorted.into_iter().collect();

        let position = |name: &Name<'t>| definitions.get_index_of(name);
        let names = classes
            .iter()
            .map(|class| DefinitionNames {
                positions: class.listed.iter().filter_map(position).collect(),
                has_wildcard: class.has_wildcard,
            })
            .collect();

        Self {
            content,
            definitions,
            names,
        }
    }

    /// The names, in order.
    pub(crate) fn names(&self) -> impl Iterator<Item = Name<'t>> {
        self.definitions.keys().copied()
    }

    pub(crate) fn position(&self, name: Name<'t>) -> Option<usize> {
        self.definitions.get_index_of(&name)
    }

    /// The definitions that spell out the name at `position`.
    pub(crate) fn definitions(&self, position: usize) -> &[ElementId] {
        &self.definitions[position]
    }

    /// The positions of the names that a definition spells out.
    pub(crate) fn positions(&self, element: ElementId) -> &[usize] {
        &self.names[element as usize].positions
    }

    pub(super) fn has_wildcard(&self, element: ElementId) -> bool {
        self.names[element as usize].has_wildcard
    }

    /// Whether a definition allows the name at `position`, be it by a wildcard.
    pub(super) fn matches(&self, element: ElementId, position: usize) -> bool {
        let class = self.content.name_class(element);
        let name = self.definitions.get_index(position);
        name.is_some_and(|(name, _)| {
            self.content
                .tables
                .contains(class, name.namespace, name.local)
        })
    }

    /// What any of the patterns allows.
    pub(crate) fn allowed_in(&self, patterns: &[PatternId]) -> AllowedNames<'t> {
        let mut names = AllowedNames::default();
        self.add(&mut names, &self.content.allowed_in(patterns));
        names
    }

    /// Whether every definition of the name at `position` requires an attribute.
    pub(crate) fn requires_attribute(&self, position: usize, attribute: Name<'t>) -> bool {
        self.definitions[position]
            .iter()
            .all(|&element| self.content.requires(element, Item::Attribute(attribute)))
    }

    /// Adds `allowed` to `names`, which may have some of its patterns from another definition.
    fn add(&self, names: &mut AllowedNames<'t>, allowed: &Allowed) {
        for &child in &allowed.children {
            let child = &self.names[child as usize];
            names.children.extend(&child.positions);
            names.has_any_child |= child.has_wildcard;
        }

        for &attribute in &allowed.attributes {
            let Pattern::Attribute(class, _) = self.content.tables.pattern(attribute) else {
                continue;
            };
            let class = self.content.names(class);
            names.has_any_attribute |= class.has_wildcard;
            for name in class.listed {
                let patterns = names.attributes.entry(name).or_default();
                if !patterns.contains(&attribute) {
                    patterns.push(attribute);
                }
            }
        }

        names.values.extend(&allowed.values);
        names.has_text |= allowed.has_text;
    }
}
