//! The functions on URIs.

use odd_runtime::Limits;

use crate::evaluate;

const BASE: &str = "https://example.org/tei/odd/main.odd;v2?lang=en";

/// Each case is a reference and the URI that it stands for.
#[track_caller]
fn check_resolved(base: &str, cases: &[(&str, &str)]) {
    for (reference, expected) in cases {
        let call = format!("resolve-uri('{reference}', '{base}')");
        let found = evaluate(&call, Limits::DEFAULT);
        assert_eq!(found.as_deref(), Ok(*expected), "{call}");
    }
}

/// The kinds of reference in RFC 3986, 5.4.1.
#[test]
fn normal_references_are_resolved() {
    check_resolved(
        BASE,
        &[
            ("urn:isbn:1", "urn:isbn:1"),
            ("x:y", "x:y"),
            ("a.xml", "https://example.org/tei/odd/a.xml"),
            ("./a.xml", "https://example.org/tei/odd/a.xml"),
            ("a/", "https://example.org/tei/odd/a/"),
            ("/a.xml", "https://example.org/a.xml"),
            ("//example.net", "https://example.net"),
            ("?n=1", "https://example.org/tei/odd/main.odd;v2?n=1"),
            ("#id", "https://example.org/tei/odd/main.odd;v2?lang=en#id"),
            ("a?n=1#id", "https://example.org/tei/odd/a?n=1#id"),
            (";v3", "https://example.org/tei/odd/;v3"),
            ("", BASE),
            (".", "https://example.org/tei/odd/"),
            ("..", "https://example.org/tei/"),
            ("../a.xml", "https://example.org/tei/a.xml"),
            ("../..", "https://example.org/"),
            ("../../a.xml", "https://example.org/a.xml"),
        ],
    );
}

/// The kinds of reference in RFC 3986, 5.4.2.
#[test]
fn abnormal_references_are_resolved() {
    check_resolved(
        BASE,
        &[
            ("../../../../a", "https://example.org/a"),
            ("/./a", "https://example.org/a"),
            ("/../a", "https://example.org/a"),
            ("a.", "https://example.org/tei/odd/a."),
            ("..a", "https://example.org/tei/odd/..a"),
            ("./../a", "https://example.org/tei/a"),
            ("./a/.", "https://example.org/tei/odd/a/"),
            ("a/./b", "https://example.org/tei/odd/a/b"),
            ("a;v=1/../b", "https://example.org/tei/odd/b"),
            ("a?n/../b", "https://example.org/tei/odd/a?n/../b"),
            ("a#id/../b", "https://example.org/tei/odd/a#id/../b"),
            ("https:a", "https:a"),
        ],
    );
}

#[test]
fn a_base_need_not_have_every_part() {
    check_resolved("https://example.org", &[("a", "https://example.org/a")]);
    check_resolved("file:/tei/a.xml#id", &[("", "file:/tei/a.xml")]);
    check_resolved("file:///tei/a.xml", &[("../b", "file:///b")]);
    check_resolved("file:/my tei/a.xml", &[("é b", "file:/my tei/é b")]);
}

#[test]
fn each_function_escapes_its_own_characters() {
    let cases = [
        ("encode-for-uri", "a%2F%20%C3%A9%7B~%25"),
        ("iri-to-uri", "a/%20%C3%A9%7B~%"),
        ("escape-html-uri", "a/ %C3%A9{~%"),
    ];

    for (function, expected) in cases {
        let found = evaluate(&format!("{function}('a/ é{{~%')"), Limits::DEFAULT);
        assert_eq!(found.as_deref(), Ok(expected), "{function}");
    }
}
