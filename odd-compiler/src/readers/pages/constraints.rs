//! The row of Schematron rules.

use std::collections::BTreeSet;

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;

use super::definition::with_reader;
use super::layout::{Cell, Role, split_name};
use super::markup;
use super::text::{Character, Excerpt};
use crate::context::Context;
use crate::forms::specs::{Constraint, Docs, Mode, TEI_NS, merge};

/// A `constraintSpec` is matched with `constraints` by its ident. Bare rules have none, and are matched by their tests.
pub(super) fn apply<'c>(
    cx: &mut Context,
    cells: impl Iterator<Item = &'c Cell>,
    owner: &str,
    constraints: &mut Vec<Constraint>,
) {
    let (mut shown, mut added) = (BTreeSet::new(), Vec::new());
    let known: BTreeSet<_> = constraints.iter().flat_map(tests_of).collect();
    let blocks: Vec<_> = cells
        .filter(|cell| matches!(cell.role, Role::Xml(_)))
        .collect();
    // A variable and the assertions that use it may come as blocks of their own.
    let is_loose = |cell: &Cell| {
        ["let", "assert", "report"]
            .iter()
            .any(|tag| cell.text.split([':', ' ']).nth(1) == Some(tag))
    };
    for block in blocks.chunk_by(|a, b| is_loose(a) && is_loose(b)) {
        let texts: Vec<_> = block
            .iter()
            .map(|cell| with_mentions_escaped(&cell.text))
            .collect();
        let texts: Vec<_> = texts.iter().collect();
        let document = match markup::parse("<constraint>", &texts, "</constraint>", *cx.limits()) {
            Ok(document) => document,
            Err(error) => {
                let message = format!("this rule is damaged, and is left out: {}", error.message());
                cx.report(Diagnostic::warning(
                    "damaged-notation",
                    error.span().clone(),
                    message,
                ));
                continue;
            }
        };
        let root = document.root_element();
        let tests = tests(root);
        for node in root
            .elements()
            .filter(|node| node.is(TEI_NS, "constraintSpec"))
        {
            let constraint = with_reader(cx, TEI_NS, |reader| reader.constraint(node));
            let mut warnings = Vec::new();
            merge::apply_constraint(constraints, constraint, &mut warnings);
            warnings.into_iter().for_each(|warning| cx.report(warning));
        }
        if !tests.is_subset(&known) && !texts[0].starts_with("<constraintSpec") {
            added.push(Constraint {
                ident: format!(
                    "{}-rule-{}",
                    owner.replace(':', "-"),
                    constraints.len() + added.len() + 1
                ),
                scheme: Some("schematron".to_owned()),
                body: Some(root.to_fragment()),
                docs: Docs::default(),
                valid_until: None,
                mode: Mode::Add,
                span: root.span(),
            });
        }
        shown.extend(tests);
    }
    // A page with a new rule was edited, so a rule that it no longer shows is what the new one replaces.
    if !added.is_empty() {
        constraints.retain(|constraint| tests_of(constraint).is_subset(&shown));
        constraints.append(&mut added);
    }
}

/// Published pages show an element that a message mentions as `<name>`, with no end tag.
fn with_mentions_escaped(block: &Excerpt) -> Excerpt {
    let ended: BTreeSet<_> = block
        .split("</")
        .skip(1)
        .map(|rest| split_name(rest).0)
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

/// Without white space, since pages break long lines.
fn tests(node: Node<'_>) -> BTreeSet<String> {
    node.descendants()
        .filter_map(|node| Some(node.attribute("test")?.split_whitespace().collect()))
        .collect()
}
