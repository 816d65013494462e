//! Tells a constraint that only translates another from one that checks something of its own.

use odd_runtime::dom::Node;
use odd_runtime::xml::XML_NAMESPACE;
use odd_schematron::internal::syntax::EXPRESSIONS;

/// Whether `other` makes the same tests as `constraint`, in a language that is preferred. `langs` are best first.
pub(super) fn is_outranked(constraint: Node<'_>, other: Node<'_>, langs: &[String]) -> bool {
    rank(other, langs) < rank(constraint, langs) && tests(constraint).eq(tests(other))
}

/// English comes after the chosen languages, and is what text without a language is taken for.
fn rank(constraint: Node<'_>, langs: &[String]) -> usize {
    let mut holders = std::iter::once(constraint).chain(constraint.ancestors());
    let tag = holders
        .find_map(|node| node.attribute_in(XML_NAMESPACE, "lang"))
        .unwrap_or("en");
    let is_same = |wanted: &str| {
        wanted
            .split('-')
            .next()
            .zip(tag.split('-').next())
            .is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
    };
    langs
        .iter()
        .map(String::as_str)
        .chain(["en"])
        .position(is_same)
        .unwrap_or(usize::MAX)
}

fn tests(constraint: Node<'_>) -> impl Iterator<Item = (&str, &str)> {
    let code = constraint
        .descendants()
        .filter(|node| !matches!(node.local(), "name" | "value-of"));
    code.flat_map(|node| {
        let expressions = node
            .attributes()
            .filter(|attribute| EXPRESSIONS.contains(&attribute.local()));
        expressions
            .flat_map(|expression| expression.value().split_whitespace())
            .map(move |word| (node.local(), word))
    })
}
