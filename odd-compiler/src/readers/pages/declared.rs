//! What one notation declares: attributes and content, taken apart.

use std::collections::{BTreeMap, BTreeSet};

use odd_runtime::Span;

use super::compact::UNSTATED;
use super::shape::{Detail, Shape};
use crate::forms::grammar::{Name, Pattern, PatternKind};
use crate::forms::specs::{Content, ContentKind, Index, RefKind, SlotId, Spec, SpecKind, Target};

#[derive(Clone)]
pub(super) struct Declared {
    /// The name in `element NAME { … }`.
    pub(super) name: Option<Name>,
    /// `None` for ODD's `content`, which is silent about attributes.
    pub(super) attributes: Option<Vec<Part>>,
    pub(super) content: Content,
}

/// A part of a declaration that holds attributes and nothing else.
#[derive(Clone)]
pub(super) enum Part {
    /// `att.typed.attributes` or `att.typed.attribute.subtype`.
    Ref(String, Span),
    Own(Box<Own>),
    Group(Vec<Part>),
    Choice(Vec<Part>),
}

/// An attribute that is spelled out.
#[derive(Clone)]
pub(super) struct Own {
    pub(super) name: Name,
    pub(super) is_required: bool,
    pub(super) pattern: Pattern,
}

impl Own {
    pub(super) fn value(&self) -> &Pattern {
        &self.pattern.children()[0]
    }
}

/// The class that a reference names, and the attributes that it stands for.
pub(super) fn referenced<'a>(name: &str, index: &Index<'a>) -> Option<(&'a Spec, Vec<SlotId>)> {
    match index.resolve_name(name, RefKind::Pattern)? {
        Target::Spec(class, _) if class.kind == SpecKind::AttClass => {
            Some((class, index.slots(class).to_vec()))
        }
        Target::Attribute(class, slot) => Some((class, vec![slot])),
        _ => None,
    }
}

impl Part {
    fn of(pattern: &Pattern, index: &Index<'_>, is_required: bool) -> Option<Self> {
        let all = |members: &[Pattern]| -> Option<Vec<_>> {
            members
                .iter()
                .map(|member| Self::of(member, index, is_required))
                .collect()
        };
        match &pattern.kind {
            PatternKind::Ref(name) => {
                let is_named_so = name.ends_with(".attributes") || name.contains(".attribute.");
                let is_class =
                    referenced(name, index).is_some() || is_named_so && !index.is_imported(name);
                is_class.then(|| Self::Ref(name.to_string(), pattern.span.clone()))
            }
            PatternKind::Attribute(name, _) => Some(Self::Own(Box::new(Own {
                name: name.as_name()?.clone(),
                is_required,
                pattern: pattern.clone(),
            }))),
            // `(a, b)?` wants both or neither, which only a content model can say.
            PatternKind::Optional(inner) if !matches!(inner.kind, PatternKind::Group(ref all) if all.len() > 1) =>
            {
                let mut inner = (**inner).clone();
                inner.annotations.append(pattern.annotations.clone());
                Self::of(&inner, index, false)
            }
            PatternKind::Group(members) | PatternKind::Interleave(members) => {
                all(members).map(Self::Group)
            }
            PatternKind::Choice(members) => all(members).map(Self::Choice),
            _ => None,
        }
    }

    /// The references and attributes in `parts`, at any depth.
    pub(super) fn leaves(parts: &[Self]) -> Vec<&Self> {
        let leaves = |part| match part {
            &Self::Group(ref parts) | &Self::Choice(ref parts) => Self::leaves(parts),
            leaf => vec![leaf],
        };
        parts.iter().flat_map(leaves).collect()
    }
}

impl Declared {
    pub(super) fn of_content(content: Content) -> Self {
        Self {
            name: None,
            attributes: None,
            content,
        }
    }

    pub(super) fn of_pattern(pattern: &Pattern, kind: SpecKind, index: &Index<'_>) -> Self {
        let (name, inner) = match &pattern.kind {
            PatternKind::Element(name, inner) if kind == SpecKind::Element => {
                (name.as_name().cloned(), &**inner)
            }
            _ if matches!(kind, SpecKind::Element | SpecKind::AttClass) => (None, pattern),
            _ => return Self::of_content(content_of(pattern, index)),
        };
        let mut attributes = Vec::new();
        let content = split(inner, index, &mut attributes);
        let content =
            content.unwrap_or_else(|| Content::new(ContentKind::Empty, inner.span.clone()));
        Self {
            name,
            attributes: Some(attributes),
            content,
        }
    }

    /// The values of the attributes that it spells out.
    pub(super) fn values(&self) -> Vec<Content> {
        let value = |part: &Part| match part {
            Part::Own(own) => Some(Content::from_pattern(own.value())),
            _ => None,
        };
        Part::leaves(self.attributes.as_deref().unwrap_or_default())
            .into_iter()
            .filter_map(value)
            .collect()
    }

    /// What each of the two says where they first differ.
    pub(super) fn difference(&self, other: &Self, index: &Index<'_>) -> Option<[String; 2]> {
        if let (Some(one), Some(two)) = (&self.name, &other.name)
            && one.local != two.local
        {
            return Some([one, two].map(|name| format!("declares the element `{}`", name.local)));
        }
        let [one, two] = [self, other].map(|it| Shape::of(&it.content, index, Detail::Published));
        if one.same_as(&two) == Some(false) {
            return Some([(&one, &two), (&two, &one)].map(|(this, that)| described(this, that)));
        }
        let [one, two] = [self.attributes.as_ref()?, other.attributes.as_ref()?]
            .map(|parts| summary(parts, index));
        let differs = |name: &&String| match (one.get(*name), two.get(*name)) {
            (Some(Some(one)), Some(Some(two))) => {
                one.0 != two.0
                    || one
                        .1
                        .as_ref()
                        .zip(two.1.as_ref())
                        .is_some_and(|(a, b)| a.same_as(b) == Some(false))
            }
            (one, two) => one.is_some() != two.is_some(),
        };
        let name = one.keys().chain(two.keys()).find(differs)?;
        Some([&one, &two].map(|all| match all.get(name) {
            None => format!("has no attribute `{name}`"),
            Some(None) => format!("has the attribute `{name}`"),
            Some(Some((is_required, value))) => {
                let value = value.as_ref().map_or("text".to_owned(), Shape::to_string);
                format!(
                    "has `attribute {name} {{ {value} }}{}`",
                    if *is_required { "" } else { "?" }
                )
            }
        }))
    }
}

fn described(this: &Shape, that: &Shape) -> String {
    let only: BTreeSet<_> = this
        .atoms()
        .difference(&that.atoms())
        .map(|atom| format!("`{atom}`"))
        .collect();
    let extra = (!only.is_empty()).then(|| format!(", with {}", Vec::from_iter(only).join(", ")));
    format!("has the content `{this}`{}", extra.unwrap_or_default())
}

/// Grammars give each `anyElement` a name, such as `anyElement_xenoData`, that no spec has.
fn content_of(pattern: &Pattern, index: &Index<'_>) -> Content {
    fn restore(content: &mut Content, index: &Index<'_>) {
        use ContentKind::*;
        match &mut content.kind {
            Ref(it) if it.key.contains("anyElement") && index.resolve(it).is_none() => {
                content.kind = AnyElement {
                    require: Vec::new(),
                    except: None,
                };
            }
            Sequence(items) | Alternate(items) | Interleave(items) => {
                items.iter_mut().for_each(|it| restore(it, index))
            }
            Repeat(item, _) | Element(_, item) => restore(item, index),
            _ => {}
        }
    }
    let mut content = Content::from_pattern(pattern);
    restore(&mut content, index);
    content
}

/// Moves the attributes of `pattern` to `parts`, and gives the rest.
fn split(pattern: &Pattern, index: &Index<'_>, parts: &mut Vec<Part>) -> Option<Content> {
    let (PatternKind::Group(members) | PatternKind::Interleave(members)) = &pattern.kind else {
        let part = Part::of(pattern, index, true);
        return part
            .map(|part| parts.push(part))
            .is_none()
            .then(|| content_of(pattern, index));
    };
    let rest: Vec<_> = members
        .iter()
        .filter_map(|member| split(member, index, parts))
        .collect();
    let join = if matches!(pattern.kind, PatternKind::Group(_)) {
        Content::sequence
    } else {
        Content::interleave
    };
    (!rest.is_empty()).then(|| join(rest, pattern.span.clone()))
}

/// By name, for an attribute that is spelled out, whether it is required and any value that is stated.
type Summary = BTreeMap<String, Option<(bool, Option<Shape>)>>;

fn summary(parts: &[Part], index: &Index<'_>) -> Summary {
    let shown = |ns: &str, local: &str| match ns {
        odd_runtime::xml::XML_NAMESPACE => format!("xml:{local}"),
        _ => local.to_owned(),
    };
    let mut summary = Summary::new();
    for part in Part::leaves(parts) {
        match part {
            Part::Own(own) => {
                let value = Content::from_pattern(own.value());
                let is_stated = value
                    .references()
                    .all(|(reference, _)| reference.key != UNSTATED);
                let shape = is_stated.then(|| Shape::of(&value, index, Detail::Published));
                summary.insert(
                    shown(&own.name.ns, &own.name.local),
                    Some((own.is_required, shape)),
                );
            }
            Part::Ref(name, _) => {
                let slots = referenced(name, index)
                    .map(|(_, slots)| slots)
                    .unwrap_or_default();
                for attribute in slots
                    .iter()
                    .filter_map(|&slot| index.slot(slot).attribute())
                {
                    summary
                        .entry(shown(attribute.ns, attribute.name))
                        .or_default();
                }
            }
            Part::Group(_) | Part::Choice(_) => {}
        }
    }
    summary
}
