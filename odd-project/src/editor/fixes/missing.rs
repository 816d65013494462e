//! Adds the attributes and the children that an element lacks.

use odd_runtime::Validator;
use odd_runtime::internal::chars::is_space;
use odd_runtime::validate::{ExpectedElement, Point};

use super::{MAX_ALTERNATIVES, edit, fill, fix, prefer_sole};
use crate::editor::allowed::{self, Declared, Name, Offer, Tag};
use crate::editor::skeleton::{Layout, Scope, Skeletons, Spelling, indentation_step, quoted};
use crate::editor::syntax::{Element, indentation_at};
use crate::editor::{Document, Edit, Fix, Grammar};

/// How many children one fix adds at most.
const MAX_ADDED: usize = 20;

pub(super) fn attributes(document: &mut Document<'_>, element: Element<'_>) -> Vec<Fix> {
    allowed::go_to_tag(document, element);
    let tag = Tag::new(element, None);
    let offers = allowed::attributes(document.grammars, &tag);
    let ways = attribute_sets(document.grammars, &tag, &offers);

    // Where the only choice is that of a value, each value is a fix.
    if let [way] = &ways[..]
        && let [offer] = way[..]
        && let values = listed(document, &tag, &offer.name)
        && (2..=MAX_ALTERNATIVES).contains(&values.len())
    {
        let add = |value| add_attributes(document, element, way, &[value]);
        return values.into_iter().map(add).collect();
    }

    let mut fixes = Vec::new();
    for way in ways.iter().take(MAX_ALTERNATIVES) {
        let sole_value = |offer: &&Offer| match &listed(document, &tag, &offer.name)[..] {
            [only] => only.clone(),
            _ => String::new(),
        };
        let values: Vec<_> = way.iter().map(sole_value).collect();
        fixes.push(add_attributes(document, element, way, &values));
    }
    prefer_sole(fixes)
}

/// The ways to complete a tag: all that is required and, if that is not enough, any one more.
fn attribute_sets<'o>(
    grammars: &mut [Grammar],
    tag: &Tag<'_>,
    offers: &'o [Offer],
) -> Vec<Vec<&'o Offer>> {
    let (required, others): (Vec<_>, Vec<_>) = offers.iter().partition(|it| it.is_required);

    let mut sets = Vec::new();
    if !completes(grammars, tag, &required) {
        sets.extend(
            others
                .iter()
                .map(|&other| [&required[..], &[other]].concat()),
        );
        sets.retain(|set| completes(grammars, tag, set));
    }
    if sets.is_empty() && !required.is_empty() {
        sets.push(required);
    }
    sets
}

/// Whether the tag may end once it has these attributes too, with any values.
fn completes(grammars: &mut [Grammar], tag: &Tag<'_>, added: &[&Offer]) -> bool {
    let mut tag = tag.to_partial();
    for Offer { name, .. } in added {
        tag = tag.attribute(&name.namespace, &name.local, "");
    }

    let answers = allowed::ask_each(grammars, |validator, _| {
        validator
            .expected_attributes(&tag)
            .is_none_or(|expected| expected.may_end)
    });
    !answers.contains(&false)
}

/// The values of an attribute, if the schema allows no others.
fn listed(document: &mut Document<'_>, tag: &Tag<'_>, name: &Name) -> Vec<String> {
    let values = allowed::values_in_tag(document.grammars, tag, &name.namespace, &name.local);
    let literals = values.literals().into_iter();
    let plain = literals.filter(|literal| values.is_closed() && literal.namespace.is_none());
    plain.map(|literal| literal.text.clone()).collect()
}

fn add_attributes(
    document: &Document<'_>,
    element: Element<'_>,
    offers: &[&Offer],
    values: &[String],
) -> Fix {
    let mut scope = Scope::new(Some(element), document.grammars);
    let mut title = "Add".to_owned();
    let mut text = String::new();

    for (offer, value) in offers.iter().zip(values) {
        let Spelling { name, declaration } =
            scope.attribute(&offer.name.namespace, &offer.name.local);
        let attribute = format!(" {name}=\"{}\"", quoted(value, '"'));
        title.push_str(&attribute);
        text.extend([declaration, attribute]);
    }

    let last = element
        .attributes()
        .filter(|it| it.has_closing_quote())
        .last();
    let end = last.map_or(element.name_range().end, |last| last.range.end);
    fix(title, vec![edit(end..end, text)])
}

/// What must come before `early`.
pub(super) fn children_before(document: &mut Document<'_>, early: Element<'_>) -> Vec<Fix> {
    let start = early.start_tag().start;
    allowed::go_to(document, early.parent(), start);
    let ways = ways(document.grammars, |validator, point| {
        validator
            .after_element(point, early.namespace(), early.local_name())
            .is_some()
    });

    let text = document.source.text();
    let layout = indentation_at(text, start).map(|indentation| Layout {
        new_line: [line_end(text), indentation].concat(),
        step: indentation_step(early.parent()),
    });
    let separator = layout.as_ref().map_or("", |layout| &layout.new_line);

    add_children(
        document.grammars,
        early.parent(),
        &ways,
        layout.as_ref(),
        |children| edit(start..start, children + separator),
    )
}

/// What must come before the end of `parent`.
pub(super) fn children_of(document: &mut Document<'_>, parent: Element<'_>) -> Vec<Fix> {
    let content = parent.content_range();
    allowed::go_to(document, Some(parent), content.end);
    let ways = ways(document.grammars, |validator, point| {
        validator.may_end_at(point)
    });

    // The children get lines of their own if the parent has one, and holds nothing on it.
    let text = document.source.text();
    let filled = content.start + text[content.clone()].trim_end_matches(is_space).len();
    let is_spread = filled == content.start || text[filled..content.end].contains(['\n', '\r']);
    let indentation = indentation_at(text, parent.start_tag().start).filter(|_| is_spread);
    let outer = indentation.map(|indentation| Layout {
        new_line: [line_end(text), indentation].concat(),
        step: indentation_step(Some(parent)),
    });
    let inner = outer.as_ref().map(Layout::inner);

    add_children(
        document.grammars,
        Some(parent),
        &ways,
        inner.as_ref(),
        |children| {
            let before = inner.as_ref().map_or("", |inner| &inner.new_line);
            let after = outer.as_ref().map_or("", |outer| &outer.new_line);

            if parent.is_empty_tag() {
                fill(parent, &format!("{before}{children}{after}"))
            } else if outer.is_some() {
                edit(filled..content.end, format!("{before}{children}{after}"))
            } else {
                edit(content.end..content.end, children)
            }
        },
    )
}

fn line_end(text: &str) -> &'static str {
    match text.find('\n') {
        Some(first) if text[..first].ends_with('\r') => "\r\n",
        _ => "\n",
    }
}

/// The shortest sequences of elements that lead from where a validator is to the goal, for the
/// first grammar that is not there already. No two have the same elements.
fn ways(
    grammars: &mut [Grammar],
    is_goal: impl Fn(&mut Validator<'_>, Point) -> bool,
) -> Vec<Vec<Offer>> {
    let by_grammar = allowed::ask_each(grammars, |validator, grammar| {
        let start = validator.point();
        if is_goal(validator, start) {
            return Vec::new();
        }

        let firsts = validator.elements_at(start).into_iter();
        let follow = |first| follow(validator, grammar, first, &is_goal);
        firsts.filter_map(follow).collect()
    });

    let mut ways: Vec<_> = by_grammar
        .into_iter()
        .find(|it| !it.is_empty())
        .unwrap_or_default();
    let shortest = ways.iter().map(Vec::len).min();
    ways.retain(|way| Some(way.len()) == shortest);

    let mut seen = Vec::new();
    ways.retain(|way| {
        let mut names: Vec<_> = way.iter().map(|offer| offer.name.clone()).collect();
        names.sort();
        let is_new = !seen.contains(&names);
        seen.push(names);
        is_new
    });
    ways.truncate(MAX_ALTERNATIVES);
    ways
}

/// The way that starts with `first`, and goes on with what is needed then.
fn follow<'s>(
    validator: &mut Validator<'s>,
    grammar: usize,
    first: ExpectedElement<'s>,
    is_goal: impl Fn(&mut Validator<'_>, Point) -> bool,
) -> Option<Vec<Offer>> {
    let mut way = Vec::new();
    let mut point = validator.point();
    let mut next = first;

    while way.len() < MAX_ADDED {
        let name = Name::of(&next.name)?;
        point = validator.after_element(point, &name.namespace, &name.local)?;
        way.push(Offer {
            name,
            is_required: true,
            declarations: Declared::all(grammar, &next.definitions).collect(),
        });

        if is_goal(validator, point) {
            return Some(way);
        }
        next = validator
            .needed_at(point)
            .into_iter()
            .find(|it| Name::of(&it.name).is_some())?;
    }
    None
}

/// One fix for each way. `place` gets the markup of the children, and says where it goes.
fn add_children(
    grammars: &[Grammar],
    parent: Option<Element<'_>>,
    ways: &[Vec<Offer>],
    layout: Option<&Layout>,
    place: impl Fn(String) -> Edit,
) -> Vec<Fix> {
    let mut skeletons = Skeletons::new(grammars);
    let mut fixes = Vec::new();

    for way in ways {
        let mut names = Vec::new();
        let mut children = Vec::new();
        for Offer {
            name, declarations, ..
        } in way
        {
            let mut scope = Scope::new(parent, grammars);
            let spelling = scope.element(&name.namespace, &name.local);
            let snippet = skeletons.element(&spelling, declarations, scope, layout);

            names.push(format!("<{}>", spelling.name));
            children.push(format!("<{}", snippet.to_plain_text()));
        }

        let children = children.join(layout.map_or("", |layout| &layout.new_line));
        fixes.push(fix(
            format!("Add {}", names.join(", ")),
            vec![place(children)],
        ));
    }
    prefer_sole(fixes)
}
