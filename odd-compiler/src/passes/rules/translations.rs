//! Tells a constraint that only translates another from one that checks something of its own.

use odd_runtime::dom::Node;
use odd_runtime::xml::XML_NAMESPACE;
use odd_schematron::internal::syntax::EXPRESSIONS;

/// Whether `other` makes the same tests as `constraint`, in a language that is preferred. `langs`
/// are best first.
pub(super) fn is_outranked(constraint: Node<'_>, other: Node<'_>, langs: &[String]) -> bool {
    rank(other, langs) < rank(constraint, langs) && tests(constraint).eq(tests(other))
}

/// How far down among `langs` the language of `constraint` is. English comes after them, and is
/// what text without a language is taken for.
fn rank(constraint: Node<'_>, langs: &[String]) -> usize {
    let mut holders = std::iter::once(constraint).chain(constraint.ancestors());
    let tag = holders
        .find_map(|node| node.attribute_in(XML_NAMESPACE, "lang"))
        .unwrap_or("en");

    let is_same = |wanted: &str| primary_subtag(wanted).eq_ignore_ascii_case(primary_subtag(tag));
    let mut wanted = langs.iter().map(String::as_str).chain(["en"]);
    wanted.position(is_same).unwrap_or(usize::MAX)
}

/// `de` for `de-CH`.
fn primary_subtag(tag: &str) -> &str {
    tag.split_once('-').map_or(tag, |(primary, _)| primary)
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
