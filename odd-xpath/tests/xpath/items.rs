//! Maps, arrays and function items.

use odd_runtime::Limits;

use super::{check_examples, evaluate};

#[test]
fn examples_have_their_values() {
    check_examples(include_str!("items.tsv"));
}

/// Evaluates with the stack that the limits ask for.
fn evaluate_deep(expression: String) -> Result<String, String> {
    let thread = std::thread::Builder::new().stack_size(Limits::DEFAULT.stack_size());
    let job = move || evaluate(&expression, Limits::DEFAULT);
    thread.spawn(job).unwrap().join().unwrap()
}

#[test]
fn values_nest_only_so_deep() {
    for wrapped in [
        "[$inner]",
        "array:append([], (1, $inner))",
        "map { 1: $inner }",
        "function() { $inner }",
        "insert-before(?, 1, $inner)",
        "$inner ! data#0",
    ] {
        let nested = |depth| {
            let fold = format!("fold-left(1 to {depth}, 0, function($inner, $n) {{ {wrapped} }})");
            evaluate_deep(format!("count({fold})"))
        };

        assert_eq!(nested(999).as_deref(), Ok("1"), "{wrapped}");
        let error = nested(1001).unwrap_err();
        assert!(error.contains("more than 1000 levels"), "{wrapped}");
    }
}

#[test]
fn json_nests_only_so_deep() {
    let nested = |depth| {
        let json = format!("{}7{}", "[".repeat(depth), "]".repeat(depth));
        evaluate_deep(format!("data(parse-json('{json}'))"))
    };

    assert_eq!(nested(1000).as_deref(), Ok("7"));
    assert!(nested(100_000).unwrap_err().contains("1000 levels"));
}

#[test]
fn endless_recursion_is_an_error() {
    for call in ["$f($f)", "for-each($f, $f)", "apply($f, [$f])", "$f(?)($f)"] {
        let expression = format!("let $f := function($f) {{ {call} }} return $f($f)");
        let error = evaluate_deep(expression).unwrap_err();
        assert!(error.contains("too deeply"), "{call}");
    }
}

#[test]
fn a_fold_builds_in_linear_time() {
    let mut limits = Limits::DEFAULT;
    limits.max_xpath_steps = 1_000_000;

    for (start, step) in [
        ("map {}", "map:put($all, $n, $n)"),
        ("map {}", "map:merge(($all, map { $n: $n }))"),
        ("[]", "array:append($all, $n)"),
        ("[]", "array:join(($all, [$n]))"),
    ] {
        let fold = format!("fold-left(1 to 3000, {start}, function($all, $n) {{ {step} }})");
        let sum = evaluate(&format!("sum({fold}?*)"), limits);
        assert_eq!(sum.as_deref(), Ok("4501500"), "{step}");
    }
}

#[test]
fn shared_parts_count_each_time_that_they_are_read() {
    let mut limits = Limits::DEFAULT;
    limits.max_xpath_steps = 100_000;

    for reading in ["data($a)", "deep-equal($a, $a)", "map:find($a, 1)"] {
        let doubled = "fold-left(1 to 60, 0, function($a, $n) { [$a, $a] })";
        let error = evaluate(&format!("let $a := {doubled} return {reading}"), limits).unwrap_err();
        assert!(error.contains("more than 100000 steps"), "{reading}");
    }
}

#[test]
fn an_error_in_json_has_its_place() {
    let error = evaluate("parse-json('[\n  \"é\" 2]')", Limits::DEFAULT).unwrap_err();
    assert_eq!(
        error,
        "at line 2, column 7 of the JSON: expected `,` or `]`, found '2' (FOJS0001)"
    );
}
