//! Tells a constraint that only translates another from one that checks something of its own.

use std::collections::HashMap;

use odd_runtime::dom::Node;
use odd_schematron::internal::syntax::{EXPRESSIONS, is_same_language, language};

/// For each of `constraints`, whether another makes the same tests in a language that is preferred.
/// `langs` are best first.
pub(super) fn are_outranked(constraints: &[Node<'_>], langs: &[String]) -> Vec<bool> {
    let ranks: Vec<_> = constraints
        .iter()
        .map(|&constraint| rank(constraint, langs))
        .collect();

    // Nearly always they are all in one language.
    if ranks.iter().all(|&rank| rank == ranks[0]) {
        return vec![false; ranks.len()];
    }

    let all_tests: Vec<Vec<_>> = constraints
        .iter()
        .map(|&constraint| tests(constraint).collect())
        .collect();
    let mut best_ranks = HashMap::new();
    for (tests, &rank) in all_tests.iter().zip(&ranks) {
        let best = best_ranks.entry(tests).or_insert(rank);
        *best = rank.min(*best);
    }

    let ranked = all_tests.iter().zip(ranks);
    ranked
        .map(|(tests, rank)| best_ranks[tests] < rank)
        .collect()
}

/// How far down among `langs` the language of `constraint` is. English comes after them, and is
/// what text without a language is taken for.
fn rank(constraint: Node<'_>, langs: &[String]) -> usize {
    let tag = language(constraint).unwrap_or("en");

    let is_same = |wanted: &str| is_same_language(wanted, tag);
    let mut wanted = langs.iter().map(String::as_str).chain(["en"]);
    wanted.position(is_same).unwrap_or(usize::MAX)
}

/// What a constraint tests: the words of its expressions, each with the name of its element. The
/// expressions in messages do not count, since a translation may differ in them.
fn tests(constraint: Node<'_>) -> impl Iterator<Item = (&str, &str)> {
    constraint
        .descendants()
        .filter(|node| !matches!(node.local(), "name" | "value-of"))
        .flat_map(expression_words)
}

fn expression_words(element: Node<'_>) -> impl Iterator<Item = (&str, &str)> {
    element
        .attributes()
        .filter(|attribute| EXPRESSIONS.contains(&attribute.local()))
        .flat_map(|expression| expression.value().split_whitespace())
        .map(move |word| (element.local(), word))
}
