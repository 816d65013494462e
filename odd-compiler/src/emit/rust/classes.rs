//! Finds the attribute classes and model classes of a schema.
//!
//! An ODD declares them. In plain RELAX NG, a shared definition that holds attributes stands for
//! an attribute class, and one that is a choice of elements for a model class.

use std::collections::{BTreeMap, BTreeSet};

use odd_runtime::tables::{Pattern, PatternId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::survey::{Declarations, Inside, Survey, XmlName};
use crate::forms::specs::{Index, Spec, SpecKind, Specs};
use crate::passes::compilation::Model;

pub(super) struct Class<'m> {
    pub(super) name: &'m str,
    pub(super) spec: Option<&'m Spec>,
    /// Indices into [`Survey::elements`].
    pub(super) members: BTreeSet<usize>,
    /// The attribute classes that it is a member of, directly or not.
    pub(super) superclasses: Vec<usize>,
    /// The attributes that it declares, and that no superclass has.
    pub(super) attributes: Declarations<'m>,
}

pub(super) struct Finder<'a, 'm> {
    pub(super) model: &'m Model,
    pub(super) specs: Option<(&'m Specs, &'a Index<'m>)>,
    pub(super) survey: &'a Survey<'m>,
}

/// The name that an element has in documents.
pub(super) fn name_of<'m>(specs: &'m Specs, element: &'m Spec) -> XmlName<'m> {
    (specs.name(element), specs.namespace(element))
}

impl<'m> Class<'m> {
    fn new(name: &'m str, spec: Option<&'m Spec>, members: BTreeSet<usize>) -> Self {
        Self {
            name,
            spec,
            members,
            superclasses: Vec::new(),
            attributes: Declarations::default(),
        }
    }
}

impl<'m> Finder<'_, 'm> {
    /// The classes of one kind that the ODD declares, and that have a member in the grammar.
    fn declared(&self, kind: SpecKind) -> Vec<Class<'m>> {
        let Some((specs, index)) = self.specs else {
            return Vec::new();
        };
        let class = |spec: &'m Spec| {
            let position = |member| self.survey.elements.get_index_of(&name_of(specs, member));
            Class::new(
                &spec.ident,
                Some(spec),
                index
                    .elements(spec)
                    .into_iter()
                    .filter_map(position)
                    .collect(),
            )
        };
        let mut classes: Vec<_> = specs
            .of_kind(kind)
            .map(class)
            .filter(|class| !class.members.is_empty())
            .collect();
        classes.sort_by_key(|class| class.name);
        classes
    }

    /// `insides` has one item for each of [`Survey::elements`].
    pub(super) fn attribute_classes(&self, insides: &[Inside<'m>]) -> Vec<Class<'m>> {
        let mut groups = self.attributes_by_definition();
        let mut classes = self.declared(SpecKind::AttClass);
        if let Some((specs, index)) = self.specs {
            let positions: FxHashMap<_, _> = classes
                .iter()
                .enumerate()
                .map(|(at, class)| (class.name, at))
                .collect();
            for class in &mut classes {
                let spec = &specs.specs[class.name];
                let patterns = groups
                    .remove(index.define_name(spec).as_str())
                    .unwrap_or_default();
                class.attributes = self.survey.inside(patterns).attributes;
                let superclasses = index.superclasses(spec).into_iter();
                class.superclasses = superclasses
                    .filter_map(|it| positions.get(it.ident.as_str()).copied())
                    .collect();
            }
            for at in 0..classes.len() {
                let above = classes[at]
                    .superclasses
                    .iter()
                    .flat_map(|&above| classes[above].attributes.keys());
                let inherited: FxHashSet<_> = above.copied().collect();
                classes[at]
                    .attributes
                    .retain(|name, _| !inherited.contains(name));
            }
        }
        let mut users: FxHashMap<PatternId, Vec<usize>> = FxHashMap::default();
        for (element, inside) in insides.iter().enumerate() {
            inside
                .attributes
                .values()
                .flatten()
                .for_each(|&pattern| users.entry(pattern).or_default().push(element));
        }
        let declared = classes.len();
        for (name, patterns) in groups {
            let members: BTreeSet<_> = patterns
                .iter()
                .filter_map(|it| users.get(it))
                .flatten()
                .copied()
                .collect();
            if members.len() > 1 || !members.is_empty() && name.contains("att.") {
                classes.push(Class {
                    attributes: self.survey.inside(patterns).attributes,
                    ..Class::new(name, None, members)
                });
            }
        }
        self.infer_superclasses(&mut classes, declared);
        classes
    }

    /// Among the classes from `first` on, one is below another if its definition takes in all of the other's.
    fn infer_superclasses(&self, classes: &mut [Class<'m>], first: usize) {
        let defines = self.model.origins.defines.iter();
        let defines: FxHashMap<_, _> = defines
            .map(|(name, it)| (name.strip_suffix(".attributes").unwrap_or(name), *it))
            .collect();
        let whole = |class: &Class<'m>| -> BTreeSet<PatternId> {
            let defined = self
                .survey
                .inside(defines.get(class.name).copied().into_iter().collect())
                .attributes;
            defined
                .values()
                .chain(class.attributes.values())
                .flatten()
                .copied()
                .collect()
        };
        let wholes: Vec<_> = (first..).zip(classes[first..].iter().map(whole)).collect();
        for (below, all) in &wholes {
            for (above, _) in wholes.iter().filter(|(_, part)| {
                !part.is_empty() && part.len() < all.len() && part.is_subset(all)
            }) {
                classes[*below].superclasses.push(*above);
                let members = classes[*below].members.clone();
                classes[*above].members.extend(members);
            }
        }
    }

    /// The attributes that are declared outside elements, by their definition. TEI gives each
    /// attribute of a class a definition of its own, such as `att.typed.attribute.type`.
    fn attributes_by_definition(&self) -> BTreeMap<&'m str, Vec<PatternId>> {
        let origins = &self.model.origins;
        let of_elements: FxHashSet<&str> = origins
            .elements
            .iter()
            .map(|origin| &*origin.define)
            .collect();
        let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (&pattern, origin) in origins
            .attributes
            .iter()
            .filter(|(_, it)| !of_elements.contains(&*it.define))
        {
            let name = &*origin.define;
            let whole = || name.strip_suffix(".attributes").unwrap_or(name);
            groups
                .entry(
                    name.split_once(".attribute.")
                        .map_or_else(whole, |(class, _)| class),
                )
                .or_default()
                .push(pattern);
        }
        groups
            .values_mut()
            .for_each(|patterns| patterns.sort_unstable());
        groups
    }

    pub(super) fn model_classes(&self) -> Vec<Class<'m>> {
        if self.specs.is_some() {
            return self.declared(SpecKind::ModelClass);
        }
        let tables = self.model.schema.tables();
        let mut is_choice_of_elements = Vec::with_capacity(tables.patterns.len());
        for pattern in tables.patterns.iter() {
            is_choice_of_elements.push(match *pattern {
                Pattern::Element(_) => true,
                Pattern::Choice(run) => tables
                    .run(run)
                    .iter()
                    .all(|&operand| is_choice_of_elements[operand as usize]),
                _ => false,
            });
        }
        let defines = self
            .model
            .origins
            .defines
            .iter()
            .filter(|(_, pattern)| is_choice_of_elements[*pattern as usize]);
        let mut classes: Vec<_> = defines
            .filter(|(name, _)| !name.ends_with("_alternation"))
            .map(|(name, pattern)| {
                Class::new(name, None, self.survey.inside(vec![*pattern]).children)
            })
            .filter(|class| {
                class.members.len() > 1
                    || !class.members.is_empty() && class.name.contains("model.")
            })
            .collect();
        classes.sort_by_key(|class| class.name);
        classes
    }
}
