//! Plans the enums for an element's choices, and the children that its constructor takes.

use std::borrow::Cow;
use std::collections::BTreeSet;

use indexmap::IndexSet;
use odd_runtime::tables::PatternId;
use proc_macro2::Ident;
use rustc_hash::FxHashSet;

use super::{Choice, Constructor, Enum, Planner, Required, Structure};
use crate::analyses::content::{Occurs, Outline};
use crate::emit::rust::api::Element;
use crate::emit::rust::mentions::Part;
use crate::emit::rust::names::{Request, assign, camel, ident, snake};
use crate::emit::rust::structure::naming::{Namer, plain_stem};

/// A required choice among more elements than this takes any child, unless it is a model class.
const MAX_REQUIRED_CHOICE: usize = 200;

impl<'m> Planner<'_, 'm> {
    pub(super) fn choices(
        &self,
        element: &Element<'m>,
        outline: &Outline<'_, 'm>,
        names: &mut Namer<'_, 'm>,
    ) -> Vec<Choice> {
        let mut lists: Vec<(IndexSet<Part>, Occurs)> = Vec::new();
        for choice in outline.choices() {
            let parts = self.parts(&[choice.pattern]);
            let has_class = parts.iter().any(|part| matches!(part, Part::Class(_)));

            // Running text with classes in it is walked rather than matched, and TEI has so much
            // of it that the enums would slow every build.
            let is_wanted = if has_class {
                !element.allowed.inside.has_text
            } else {
                parts.len() > 1
            };
            if !is_wanted || lists.iter().any(|(known, _)| *known == parts) {
                continue;
            }

            let occurs = if choice.is_repeated {
                Occurs::Repeatedly
            } else {
                outline.occurs(&self.members(&parts))
            };
            lists.push((parts, occurs));
        }

        let is_only_enum = lists.iter().filter(|(parts, _)| parts.len() > 1).count() == 1;
        let mut choices = Vec::new();
        for (parts, occurs) in lists {
            if let (Part::Class(class), 1) = (parts[0], parts.len()) {
                // For several members, `children` takes the enum of the class.
                if occurs != Occurs::Repeatedly {
                    let stem = self.stem(parts[0]);
                    let getter = names.claim(&[stem.clone(), format!("{stem}_choice")], &["*"]);
                    let held_by = Enum::OfClass(class);
                    choices.push(Choice {
                        getter,
                        occurs,
                        held_by,
                    });
                }
                continue;
            }

            let either = format!("{}_or_{}", self.stem(parts[0]), self.stem(parts[1]));
            let ending = if occurs == Occurs::Repeatedly {
                "s"
            } else {
                ""
            };
            let stems = [
                format!("choice{ending}"),
                format!("{either}_choice{ending}"),
            ];
            let getter = names.claim(&stems[usize::from(!is_only_enum)..], &["*"]);

            let middle = if is_only_enum {
                String::new()
            } else {
                camel(&either)
            };
            let name = ident(&format!("{}{middle}Choice", element.ident));
            let variants = self.variants(&parts);
            let held_by = Enum::Own { name, variants };
            choices.push(Choice {
                getter,
                occurs,
                held_by,
            });
        }
        choices
    }

    /// The elements come before the classes, which may have them as members too. A class that is
    /// named like one of them gives way to its members.
    fn variants(&self, parts: &IndexSet<Part>) -> Vec<Part> {
        let names: FxHashSet<_> = parts.iter().map(|&part| self.api.ident(part)).collect();
        if names.len() < parts.len() {
            return self
                .members(parts)
                .iter()
                .copied()
                .map(Part::Element)
                .collect();
        }

        let mut variants: Vec<_> = parts.iter().copied().collect();
        variants.sort_by_key(|part| matches!(part, Part::Class(_)));
        variants
    }

    pub(super) fn constructor(
        &self,
        element: &Element<'m>,
        names: &mut Namer<'_, 'm>,
    ) -> Option<Constructor> {
        let required = self.required.in_element(&self.definitions[element.index])?;
        let children = required.iter().map(|it| self.required_child(element, it));

        Some(Constructor {
            name: names.claim(&["new".into(), "new_element".into()], &["*"]),
            children: children.collect(),
        })
    }

    fn required_child(&self, parent: &Element<'m>, alternatives: &[PatternId]) -> Required {
        let content = self.api.nesting.content(parent.index);
        if content.has_any_child && self.named.allowed_in(alternatives).has_any_child {
            return Required::AnyChild;
        }

        let parts = self.parts(alternatives);
        match (parts.first(), parts.len()) {
            (Some(&Part::Element(element)), 1) => return Required::Element(element),
            (Some(&Part::Class(class)), 1) => return Required::Class(class),
            _ => {}
        }

        let is_large =
            |part: &Part| self.members(&IndexSet::from([*part])).len() > MAX_REQUIRED_CHOICE;
        if parts.iter().any(is_large) {
            return Required::AnyChild;
        }

        let members = self.members(&parts).into_owned();
        let is_any_child = members.len() == content.children.len() && !content.has_any_child;
        if is_any_child || members.len() > MAX_REQUIRED_CHOICE {
            return Required::AnyChild;
        }
        let name = ident(&format!("RequiredIn{}", parent.ident));
        Required::Choice { name, members }
    }

    fn members(&self, parts: &IndexSet<Part>) -> Cow<'_, BTreeSet<usize>> {
        if let (Some(&Part::Class(class)), 1) = (parts.first(), parts.len()) {
            return Cow::Borrowed(&self.api.model_classes[class].class.members);
        }

        let mut members = BTreeSet::new();
        for &part in parts {
            match part {
                Part::Element(element) => members.extend([element]),
                Part::Class(class) => members.extend(&self.api.model_classes[class].class.members),
            }
        }
        Cow::Owned(members)
    }

    fn stem(&self, part: Part) -> String {
        match part {
            Part::Element(element) => plain_stem(&self.api.elements[element]),
            Part::Class(class) => snake(self.api.model_classes[class].class.name),
        }
    }
}

/// Renames those enums and traits of the module `choices` that have asked for the same name.
pub(super) fn make_types_distinct(structures: &mut [Structure]) {
    let mut types: Vec<&mut Ident> = Vec::new();
    for structure in structures {
        for choice in &mut structure.choices {
            if let Enum::Own { name, .. } = &mut choice.held_by {
                types.push(name);
            }
        }
        for child in structure
            .constructor
            .iter_mut()
            .flat_map(|it| &mut it.children)
        {
            if let Required::Choice { name, .. } = child {
                types.push(name);
            }
        }
    }

    let request = |name: &&mut Ident| {
        let name = name.to_string();
        let request = Request::new(&name, name.clone());
        (2..10).fold(request, |request, n| request.or(format!("{name}{n}")))
    };
    let names = assign(types.iter().map(request), "");
    for (name, assigned) in types.into_iter().zip(names) {
        *name = ident(&assigned);
    }
}
