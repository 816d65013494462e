//! XPath on its own. `cargo xtask conformance xpath` holds the same examples against Saxon.

mod uris;

use odd_runtime::Limits;
use odd_runtime::dom::Document;

fn evaluate(expression: &str, limits: Limits) -> Result<String, String> {
    let sample = Document::parse(include_str!("sample.xml")).unwrap();
    let items = odd_schematron::internal::evaluate(expression, &sample, limits)?;
    Ok(items
        .into_iter()
        .map(|(_, value)| value)
        .collect::<Vec<_>>()
        .join("|"))
}

#[test]
fn examples_have_their_values() {
    let wrong = |(expression, expected): (&str, &str)| match (
        evaluate(expression, Limits::DEFAULT),
        expected.strip_prefix('!'),
    ) {
        (Ok(found), None) if found == expected => None,
        (Err(error), Some(code)) if error.ends_with(&format!("({code})")) => None,
        (found, _) => Some(format!(
            "{expression}: expected {expected:?}, found {found:?}"
        )),
    };
    let examples = include_str!("standard.tsv")
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'));
    let wrong: Vec<_> = examples
        .map(|line| line.split_once('\t').expect("a tab"))
        .filter_map(wrong)
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Each shape nests by another rule of the grammar.
const SHAPES: [(&str, &str, &str); 10] = [
    ("(", "1", ")"),
    ("not(", "1", ")"),
    ("self::node()[", "1", "]"),
    ("", "1", " + 1"),
    ("", ".", "/."),
    ("", ".", " ! ."),
    ("", "1", " => string()"),
    ("if (0) then 1 else ", "1", ""),
    ("for $a in 1 return ", "1", ""),
    ("some $a in 1 satisfies ", "1", ""),
];

#[test]
fn depth_is_limited() {
    let limit = Limits::DEFAULT.max_xpath_depth;
    for (before, core, after) in SHAPES {
        let nested = |depth| {
            evaluate(
                &format!("{}{core}{}", before.repeat(depth), after.repeat(depth)),
                Limits::DEFAULT,
            )
        };
        assert!(nested(limit - 2).is_ok(), "{before}{core}{after}");
        assert!(
            nested(50_000)
                .unwrap_err()
                .contains("nested more than 100 levels"),
            "{before}{core}{after}"
        );
    }
}

#[test]
fn long_lists_are_not_deep() {
    for operator in [" or ", " and ", " | ", ", ", " || "] {
        assert!(
            evaluate(&["a"; 5000].join(operator), Limits::DEFAULT).is_ok(),
            "{operator}"
        );
    }
}

#[test]
fn work_is_limited() {
    let mut limits = Limits::DEFAULT;
    limits.max_xpath_steps = 100_000;
    let doubling = format!(
        "let $s := 'aaaaaaaa'{} return $s",
        ", $s := $s || $s".repeat(60)
    );
    let backtracking = format!("matches('{}', '^(a*)*\\1b')", "a".repeat(60));
    let loops = "some $a in 1 to 999, $b in 1 to 999, $c in 1 to 999 satisfies $a + $b + $c < 0";
    for expression in ["count(1 to 99999999999)", loops, &doubling, &backtracking] {
        assert!(
            evaluate(expression, limits)
                .unwrap_err()
                .contains("more than 100000 steps"),
            "{expression}"
        );
    }
}

#[test]
fn what_is_not_supported_is_refused() {
    for expression in [
        "map { 1: 2 }",
        "[1]",
        "count#1",
        "function() { 1 }",
        "namespace::*",
        "fold-left((), 0, 0)",
    ] {
        assert!(
            evaluate(expression, Limits::DEFAULT)
                .unwrap_err()
                .contains("not supported"),
            "{expression}"
        );
    }
}
