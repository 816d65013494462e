//! What the tables allow in each element, by the element's name.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use odd_runtime::tables::{ElementId, NameClass, NameClassId, Pattern, PatternId, Tables};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// A local name and its namespace, in the order that they are sorted by.
pub(super) type XmlName<'t> = (&'t str, &'t str);

/// Attributes in the order of declaration, each with all the patterns that declare it.
pub(super) type Declarations<'t> = IndexMap<XmlName<'t>, Vec<PatternId>, FxBuildHasher>;

/// All that some patterns allow, short of what is inside their child elements.
#[derive(Default)]
pub(super) struct Inside<'t> {
    pub(super) attributes: Declarations<'t>,
    pub(super) has_any_attribute: bool,
    /// Indices into [`Survey::elements`].
    pub(super) children: BTreeSet<usize>,
    pub(super) has_any_child: bool,
    pub(super) has_text: bool,
    /// The patterns for content that is one value.
    pub(super) data: Vec<PatternId>,
}

impl Inside<'_> {
    /// Whether its content is one value, if it has any.
    pub(super) fn is_data(&self) -> bool {
        !self.data.is_empty() && !self.has_text && !self.has_any_child && self.children.is_empty()
    }
}

pub(super) struct Survey<'t> {
    tables: &'t Tables,
    /// Each name that an element can have, with its definitions; sorted.
    pub(super) elements: IndexMap<XmlName<'t>, Vec<ElementId>, FxBuildHasher>,
    /// For each definition, the indices of its names, and whether it has a wildcard too.
    definitions: Vec<(Vec<usize>, bool)>,
    /// The attributes that a pattern cannot match without.
    required: FxHashMap<PatternId, BTreeSet<XmlName<'t>>>,
}

/// The names in a name class, and whether it has a wildcard too.
pub(super) fn names(tables: &Tables, class: NameClassId) -> (Vec<XmlName<'_>>, bool) {
    let alternatives = tables.alternatives(class);
    let name = |class: &NameClass| match *class {
        NameClass::Name(namespace, local) => Some((tables.string(local), tables.string(namespace))),
        _ => None,
    };
    let names: Vec<_> = alternatives.iter().filter_map(name).collect();
    let has_wildcard = names.len() < alternatives.len();
    (names, has_wildcard)
}

impl<'t> Survey<'t> {
    pub(super) fn new(tables: &'t Tables) -> Self {
        let named: Vec<_> = tables
            .elements
            .iter()
            .map(|element| names(tables, element.0))
            .collect();
        let mut sorted: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (id, (names, _)) in (0..).zip(&named) {
            names
                .iter()
                .for_each(|&name| sorted.entry(name).or_default().push(id));
        }
        let elements: IndexMap<_, _, _> = sorted.into_iter().collect();
        let indices = |names: &[XmlName]| {
            names
                .iter()
                .filter_map(|name| elements.get_index_of(name))
                .collect()
        };
        let definitions = named
            .iter()
            .map(|(names, has_wildcard)| (indices(names), *has_wildcard))
            .collect();
        Self {
            tables,
            elements,
            definitions,
            required: required_attributes(tables),
        }
    }

    /// The content of each definition.
    fn contents(&self, definitions: &[ElementId]) -> impl Iterator<Item = PatternId> {
        definitions
            .iter()
            .map(|&id| self.tables.elements[id as usize].1)
    }

    /// What any of the definitions allows.
    pub(super) fn inside_elements(&self, definitions: &[ElementId]) -> Inside<'t> {
        self.inside(self.contents(definitions).collect())
    }

    /// Whether all of the definitions require an attribute.
    pub(super) fn requires(&self, definitions: &[ElementId], attribute: XmlName<'t>) -> bool {
        self.contents(definitions).all(|content| {
            self.required
                .get(&content)
                .is_some_and(|names| names.contains(&attribute))
        })
    }

    /// What any of the patterns allows.
    pub(super) fn inside(&self, mut todo: Vec<PatternId>) -> Inside<'t> {
        let (mut inside, mut seen) = (Inside::default(), FxHashSet::default());
        todo.reverse();
        while let Some(id) = todo.pop() {
            match self.tables.pattern(id) {
                _ if !seen.insert(id) => {}
                Pattern::NotAllowed | Pattern::Empty => {}
                Pattern::Text => inside.has_text = true,
                Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run) => {
                    todo.extend(self.tables.run(run).iter().rev());
                }
                Pattern::OneOrMore(inner) => todo.push(inner),
                Pattern::List(_) | Pattern::Data(..) | Pattern::Value(..) => inside.data.push(id),
                Pattern::Attribute(class, _) => {
                    let (names, has_wildcard) = names(self.tables, class);
                    names
                        .into_iter()
                        .for_each(|name| inside.attributes.entry(name).or_default().push(id));
                    inside.has_any_attribute |= has_wildcard;
                }
                Pattern::Element(element) => {
                    let (names, has_wildcard) = &self.definitions[element as usize];
                    inside.children.extend(names);
                    inside.has_any_child |= has_wildcard;
                }
            }
        }
        inside
    }
}

/// One pass will do, since operands come before the patterns that use them.
fn required_attributes(tables: &Tables) -> FxHashMap<PatternId, BTreeSet<XmlName<'_>>> {
    let mut required: FxHashMap<PatternId, BTreeSet<XmlName<'_>>> = FxHashMap::default();
    for (id, &pattern) in (0..).zip(tables.patterns.iter()) {
        let of = |operand: &PatternId| required.get(operand).cloned().unwrap_or_default();
        let names = match pattern {
            Pattern::Attribute(class, _) => match names(tables, class) {
                (names, false) if names.len() == 1 => names.into_iter().collect(),
                _ => continue,
            },
            Pattern::Group(run) | Pattern::Interleave(run) => {
                tables.run(run).iter().flat_map(of).collect()
            }
            Pattern::Choice(run) => tables
                .run(run)
                .iter()
                .map(of)
                .reduce(|a, b| &a & &b)
                .unwrap_or_default(),
            Pattern::OneOrMore(inner) => of(&inner),
            _ => continue,
        };
        if !names.is_empty() {
            required.insert(id, names);
        }
    }
    required
}
