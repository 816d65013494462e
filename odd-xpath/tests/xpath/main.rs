//! XPath on its own. `cargo xtask conformance xpath` holds the same examples against Saxon.

mod collations;
mod items;
mod planning;
mod shortcuts;
mod uris;

use odd_runtime::Limits;
use odd_runtime::dom::Document;

/// The string values of the items that `expression` gives on the sample, with `|` between them.
fn evaluate(expression: &str, limits: Limits) -> Result<String, String> {
    let sample = Document::parse(include_str!("sample.xml")).unwrap();
    let items = odd_xpath::internal::evaluate(expression, &sample, limits)?;

    let values: Vec<_> = items.into_iter().map(|(_, value)| value).collect();
    Ok(values.join("|"))
}

#[test]
fn examples_have_their_values() {
    check_examples(include_str!("standard.tsv"));
}

fn check_examples(table: &str) {
    let examples = table
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'));

    let mut wrong = Vec::new();
    for example in examples {
        let (expression, expected) = example.split_once('\t').expect("a tab");
        let found = evaluate(expression, Limits::DEFAULT);

        let is_right = match (&found, expected.strip_prefix('!')) {
            (Ok(value), None) => value == expected,
            (Err(error), Some(code)) => error.ends_with(&format!("({code})")),
            _ => false,
        };
        if !is_right {
            wrong.push(format!(
                "{expression}: expected {expected:?}, found {found:?}"
            ));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Each nests by another rule of the grammar: the text to repeat before a core, the core, and the
/// text to repeat after it.
const NESTINGS: [(&str, &str, &str); 14] = [
    ("[", "1", "]"),
    ("map { 1: ", "1", "}"),
    ("function() {", "1", "}"),
    ("", "()", "?a"),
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

    for (before, core, after) in NESTINGS {
        let nested = |depth| {
            let expression = format!("{}{core}{}", before.repeat(depth), after.repeat(depth));
            evaluate(&expression, Limits::DEFAULT)
        };
        let nesting = format!("{before}{core}{after}");

        assert!(nested(limit - 2).is_ok(), "{nesting}");
        let error = nested(50_000).unwrap_err();
        assert!(error.contains("nested more than 100 levels"), "{nesting}");
    }
}

#[test]
fn long_lists_are_not_deep() {
    for operator in [" or ", " and ", " | ", ", ", " || "] {
        let list = ["a"; 5000].join(operator);
        assert!(evaluate(&list, Limits::DEFAULT).is_ok(), "{operator}");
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
        let error = evaluate(expression, limits).unwrap_err();
        assert!(error.contains("more than 100000 steps"), "{expression}");
    }
}

#[test]
fn what_is_not_supported_is_refused() {
    for expression in ["namespace::*", "transform(map {})"] {
        let error = evaluate(expression, Limits::DEFAULT).unwrap_err();
        assert!(error.contains("not supported"), "{expression}");
    }
}
