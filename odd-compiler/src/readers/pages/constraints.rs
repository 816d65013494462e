//! Applies the row of Schematron rules to the constraints of a spec or an attribute.

use std::collections::BTreeSet;

use odd_runtime::Diagnostic;
use odd_runtime::dom::{Document, Node};

use super::definition::with_reader;
use super::layout::{Cell, Role, split_name};
use super::markup;
use super::text::{Character, Excerpt};
use crate::context::Context;
use crate::forms::specs::{Constraint, Docs, Mode, TEI_NS, merge};

/// Changes the `constraints` of `owner` as `cells` say. A `constraintSpec` is matched with them by
/// its ident. Bare rules have none, and are matched by their tests.
pub(super) fn apply<'c>(
    cx: &mut Context,
    cells: impl Iterator<Item = &'c Cell>,
    owner: &str,
    constraints: &mut Vec<Constraint>,
) {
    let known_tests: BTreeSet<_> = constraints.iter().flat_map(tests_of).collect();
    let mut shown_tests = BTreeSet::new();
    let mut added = Vec::new();

    // A variable and the assertions that use it may come as cells of their own.
    let cells: Vec<_> = cells
        .filter(|cell| matches!(cell.role, Role::Xml(_)))
        .collect();
    for block in cells.chunk_by(|one, next| is_part_of_rule(one) && is_part_of_rule(next)) {
        let texts: Vec<_> = block
            .iter()
            .map(|cell| with_mentions_escaped(&cell.text))
            .collect();
        let Some(document) = parse(cx, &texts) else {
            continue;
        };

        let root = document.root_element();
        apply_constraint_specs(cx, root, constraints);

        let tests = tests(root);
        if !tests.is_subset(&known_tests) && !texts[0].starts_with("<constraintSpec") {
            added.push(new_constraint(
                root,
                owner,
                constraints.len() + added.len() + 1,
            ));
        }
        shown_tests.extend(tests);
    }

    // A page with a new rule was edited, so the new one replaces any rule that it does not show.
    if !added.is_empty() {
        constraints.retain(|constraint| tests_of(constraint).is_subset(&shown_tests));
        constraints.append(&mut added);
    }
}

/// Whether `cell` is like `<sch:assert …`, with no rule around it.
fn is_part_of_rule(cell: &Cell) -> bool {
    let local_name = cell.text.split([':', ' ']).nth(1);
    matches!(local_name, Some("let" | "assert" | "report"))
}

/// A `constraint` that holds `texts`. If they are damaged, there is a warning instead.
fn parse(cx: &mut Context, texts: &[Excerpt]) -> Option<Document> {
    let texts: Vec<_> = texts.iter().collect();
    let parsed = markup::parse("<constraint>", &texts, "</constraint>", *cx.limits());

    cx.ok(parsed.map_err(|error| {
        let message = format!("this rule is damaged, and is left out: {}", error.message());
        Diagnostic::warning("damaged-notation", error.span().clone(), message)
    }))
}

fn apply_constraint_specs(cx: &mut Context, parent: Node<'_>, constraints: &mut Vec<Constraint>) {
    for node in parent
        .elements()
        .filter(|node| node.is(TEI_NS, "constraintSpec"))
    {
        let constraint = with_reader(cx, TEI_NS, |reader| reader.constraint(node));
        let mut warnings = Vec::new();
        merge::apply_constraint(constraints, constraint, &mut warnings);
        for warning in warnings {
            cx.report(warning);
        }
    }
}

fn new_constraint(body: Node<'_>, owner: &str, number: usize) -> Constraint {
    Constraint {
        ident: format!("{}-rule-{number}", owner.replace(':', "-")),
        scheme: Some("schematron".to_owned()),
        body: Some(body.to_fragment()),
        docs: Docs::default(),
        valid_until: None,
        mode: Mode::Add,
        span: body.span(),
    }
}

/// Published pages show an element that a message mentions as `<name>`, with no end tag.
fn with_mentions_escaped(block: &Excerpt) -> Excerpt {
    let ended: BTreeSet<_> = block
        .split("</")
        .skip(1)
        .map(split_name)
        .map(|(name, _)| name)
        .collect();

    let mut text = block.blank();
    for Character { c, offset, place } in block.characters() {
        match block[offset..].strip_prefix('<').map(split_name) {
            Some((name, rest))
                if rest.starts_with('>') && !name.contains(':') && !ended.contains(name) =>
            {
                text.push_str("&lt;", place);
            }
            _ => text.push(c, place),
        }
    }
    text.finish()
}

fn tests_of(constraint: &Constraint) -> BTreeSet<String> {
    constraint
        .body
        .as_ref()
        .map(|body| tests(body.node()))
        .unwrap_or_default()
}

/// The tests of the assertions in `node`. They lose their white space, since pages break lines.
fn tests(node: Node<'_>) -> BTreeSet<String> {
    node.descendants()
        .filter_map(|node| Some(node.attribute("test")?.split_whitespace().collect()))
        .collect()
}
