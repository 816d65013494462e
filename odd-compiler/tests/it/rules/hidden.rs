//! `check` finds the rules that earlier ones hide, and no others.

use odd_compiler::{CheckOptions, Compiler};
use odd_runtime::dom::Document;
use odd_schematron::Rules;

use super::schema;

/// A pattern with a rule for each context. Each reports its own position.
fn pattern(contexts: &[&str]) -> String {
    let mut rules = String::new();
    for (position, context) in contexts.iter().enumerate() {
        rules +=
            &format!("<rule context=\"{context}\"><report test='1'>{position}</report></rule>");
    }
    schema(&format!(
        "<ns prefix='p' uri='urn:p'/><ns prefix='q' uri='urn:p'/><pattern>{rules}</pattern>"
    ))
}

fn has_hidden_rule(schema: &str) -> bool {
    let compiler = Compiler::new().file("a.sch", schema);
    let findings = compiler.check(["a.sch"], &CheckOptions::default());

    assert!(
        findings
            .iter()
            .all(|finding| finding.code() == "hidden-rule"),
        "{findings}"
    );
    !findings.is_empty()
}

#[test]
fn a_wider_context_hides_a_narrower_one() {
    for contexts in [
        &["a", "a"][..],
        &["p:a[@n='1']", "q:a[ @n = '1' ]"],
        &["//a", "b/a[1]"],
        &["*", "a | b"],
        &["p:*", "p:a"],
        &["*:a", "p:a"],
        &["a", "b", "b/a | a/b"],
        &["a//b", "/a/c/b"],
        &["(a | b)/c", "b/c"],
        &["a[@n]", "a[c and @n = '1']"],
        &["a[1]", "a[1][@n]"],
        &["//@n", "a/@n"],
        &["(//a)[2]", "(//a)[2]"],
        &["/", "/"],
    ] {
        assert!(has_hidden_rule(&pattern(contexts)), "{contexts:?}");
    }
}

#[test]
fn all_rules_of_a_group_fire() {
    let group = pattern(&["a", "a"]).replace("pattern>", "group>");
    assert!(!has_hidden_rule(&group));
}

#[test]
fn a_rule_that_can_fire_is_not_called_hidden() {
    let document = "<a n='0'><a/><a n='1' k=''>x<b n='2'><a><b/><b n='1'/></a></b></a>\
        <b><a n='2'/><p:a xmlns:p='urn:p'/></b><!----></a>";
    let document = Document::parse(document).unwrap();
    let contexts: Vec<_> = "a; *; node(); /; /a; //a; a/a; a//a; b//b; /a/*; a/*/a; a//b/a; a[1]; \
        *[1]; a[@n]; a[@n][1]; a[1][@n]; a[@n = '1']; a[@n and @k]; a[@n or b]; a[not(@n)]; @n; \
        @*; a/@n; b//@n; //@n; p:*; *:a; a | b; text(); document-node(); a except a/a; (//a)[2]"
        .split("; ")
        .collect();

    for first in &contexts {
        for second in &contexts {
            let schema = pattern(&[first, second]);
            let findings = Rules::parse(&schema).unwrap().check(&document, None);

            let fires = findings.iter().any(|finding| finding.message() == "1");
            assert!(
                !(fires && has_hidden_rule(&schema)),
                "{first} before {second}"
            );
        }
    }
}
