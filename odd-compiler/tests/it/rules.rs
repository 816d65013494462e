//! Schematron from standalone files, grammars and ODDs.

mod edition_2025;
mod from_odd;
mod hidden;

use odd_compiler::{Compiler, Format};
use odd_runtime::dom::Document;
use odd_runtime::{Diagnostics, Limits};
use odd_schematron::Rules;

const SCH: &str = "http://purl.oclc.org/dsdl/schematron";

fn schema(content: &str) -> String {
    format!("<schema xmlns='{SCH}' queryBinding='xslt2'>{content}</schema>")
}

/// A pattern that reports `message` on every node in `context`.
fn report(context: &str, message: &str) -> String {
    format!(
        "<pattern xmlns='{SCH}'>
           <rule context='{context}'><report test='true()'>{message}</report></rule>
         </pattern>"
    )
}

/// Each finding as its path and its message.
fn messages(findings: &Diagnostics) -> Vec<String> {
    let mut messages = Vec::new();
    for finding in findings.iter() {
        let path = finding.path().unwrap_or_default();
        messages.push(format!("{path} {}", finding.message()));
    }
    messages
}

/// What the rules find, which must be the same once they are written to a `.sch` file.
fn findings(compiler: &Compiler, inputs: &[&str], document: &str) -> Vec<String> {
    let compiled = compiler.compile(inputs).unwrap();
    let document = Document::parse(document).unwrap();
    let (rules, _) = compiled.rules().unwrap();
    let found = messages(&rules.check(&document, None));

    let written = compiled.text(Format::Sch).unwrap();
    assert_eq!(
        messages(&Rules::parse(&written).unwrap().check(&document, None)),
        found,
        "{written}"
    );
    found
}

/// Why `input` or its rules do not compile.
fn error(compiler: &Compiler, input: &str) -> String {
    compiler
        .compile([input])
        .and_then(|compiled| compiled.rules())
        .unwrap_err()
        .to_string()
}

#[test]
fn includes_are_relative_to_their_own_file() {
    let main = "<include href='lib/all.sch#second'/><include href='lib/whole.sch'/>";
    let all = "<pattern id='first'/>
        <pattern id='second'><rule context='a'><extends href='rule.sch'/></rule></pattern>";
    let rule = format!("<rule xmlns='{SCH}'><assert test='@n'>no n</assert></rule>");
    let compiler = Compiler::new()
        .file("main.sch", schema(main))
        .file("lib/all.sch", schema(all))
        .file("lib/rule.sch", rule)
        .file("lib/whole.sch", schema(&report("a", "whole")));

    assert_eq!(
        findings(&compiler, &["main.sch"], "<a/>"),
        ["/a[1] no n", "/a[1] whole"]
    );
}

#[test]
fn bad_includes_are_refused() {
    let with =
        |href: &str| Compiler::new().file("a.sch", schema(&format!("<include href='{href}'/>")));

    assert_eq!(
        error(&with("a.sch"), "a.sch"),
        "a.sch:1:75: error: this includes itself"
    );
    assert!(error(&with("a.sch#x"), "a.sch").contains("no element with the id `x`"));
    assert!(error(&with("absent.sch"), "a.sch").contains("cannot read `absent.sch`"));
}

#[test]
fn an_included_pattern_without_its_namespace_gets_a_warning() {
    let compiler = Compiler::new()
        .file("a.sch", schema("<include href='b.xml'/>"))
        .file("b.xml", "<pattern/>");

    let (_, warnings) = compiler.compile(["a.sch"]).unwrap().rules().unwrap();
    assert!(warnings.to_string().contains("is not Schematron"));
}

#[test]
fn only_further_copies_of_a_file_are_expansion() {
    let mut limits = Limits::DEFAULT;
    limits.max_entity_expansion = 10;
    let include = "<include href='b.sch'/>";
    let compiler = Compiler::new()
        .limits(limits)
        .file("once.sch", schema(include))
        .file("twice.sch", schema(&include.repeat(2)))
        .file("b.sch", report("a", "found"));

    assert_eq!(findings(&compiler, &["once.sch"], "<a/>"), ["/a[1] found"]);
    assert!(error(&compiler, "twice.sch").contains("too large"));
}

#[test]
fn includes_cannot_multiply_without_bound() {
    let mut limits = Limits::DEFAULT;
    limits.max_entity_expansion = 100_000;

    // Each file includes the next one twice.
    let mut compiler = Compiler::new().limits(limits).file("40.sch", schema(""));
    for level in 0..40 {
        let include = format!("<include href='{}.sch'/>", level + 1);
        compiler = compiler.file(format!("{level}.sch"), schema(&include.repeat(2)));
    }

    assert!(error(&compiler, "0.sch").contains("the setting `max_entity_expansion`"));
}

#[test]
fn the_phase_is_chosen() {
    let patterns = ["a", "b"].map(|id| {
        let pattern = report("*", id).replacen("<pattern", &format!("<pattern id='{id}'"), 1);
        format!("<phase id='only-{id}'><active pattern='{id}'/></phase>{pattern}")
    });
    let text = schema(&patterns.concat()).replacen("<schema", "<schema defaultPhase='only-a'", 1);
    let compiler = Compiler::new()
        .file("p.sch", text)
        .file("other.sch", schema(&report("*", "other")));

    assert_eq!(findings(&compiler, &["p.sch"], "<x/>"), ["/x[1] a"]);
    assert_eq!(
        findings(&compiler.clone().phase("#ALL"), &["p.sch"], "<x/>"),
        ["/x[1] a", "/x[1] b"]
    );
    assert_eq!(
        findings(
            &compiler.clone().phase("only-b"),
            &["p.sch", "other.sch"],
            "<x/>"
        ),
        ["/x[1] b", "/x[1] other"]
    );

    assert!(
        error(&compiler.clone().phase("only-c"), "p.sch").contains("no phase with the id `only-c`")
    );
    assert!(error(&compiler.phase("only-a"), "other.sch").contains("the rules have no phases"));
}

#[test]
fn merged_schemas_keep_their_own_prefixes() {
    let file = |uri: &str| {
        schema(&format!(
            "<ns prefix='p' uri='{uri}'/>{}",
            report("p:a", uri)
        ))
    };
    let compiler = Compiler::new()
        .file("1.sch", file("urn:1"))
        .file("2.sch", file("urn:2"));

    let found = findings(
        &compiler,
        &["1.sch", "2.sch"],
        "<a xmlns='urn:1'><a xmlns='urn:2'/></a>",
    );
    assert_eq!(found, ["/a[1] urn:1", "/a[1]/a[1] urn:2"]);
}

#[test]
fn schemas_that_clash_are_not_merged() {
    let compiler = Compiler::new()
        .file("1.sch", schema("<let name='v' value='1'/>"))
        .file("2.sch", schema("<let name='v' value='2'/>"));
    let compiled = compiler.compile(["1.sch", "2.sch"]).unwrap();

    let error = compiled.text(Format::Sch).unwrap_err().to_string();
    assert!(error.contains("two schemas have a variable `v`"));
}

#[test]
fn rules_are_read_from_both_syntaxes_of_relax_ng() {
    let rng = format!(
        "<element name='a' xmlns='http://relaxng.org/ns/structure/1.0'
                  xmlns:s='{SCH}' xmlns:q='urn:q'>
           <s:ns prefix='p' uri='urn:p'/>
           <s:rule context='a'>
             <s:assert test='p:b or q:b'>&lt;<s:name/>&gt; \"is\" <s:emph>empty</s:emph></s:assert>
           </s:rule>
           <empty/>
         </element>"
    );

    let compiler = Compiler::new()
        .file(
            "a.rng",
            rng.replace("xmlns:q='urn:q'", "").replace(" or q:b", ""),
        )
        .file("q.rng", rng);
    let rnc = compiler
        .compile(["a.rng"])
        .unwrap()
        .text(Format::Rnc)
        .unwrap();
    let compiler = compiler.file("a.rnc", rnc);

    for input in ["a.rng", "a.rnc", "q.rng"] {
        assert_eq!(
            findings(&compiler, &[input], "<a/>"),
            ["/a[1] <a> \"is\" empty"]
        );
        assert_eq!(
            findings(&compiler, &[input], "<a><b xmlns='urn:p'/></a>"),
            [""; 0]
        );
    }
}

#[test]
fn layout_is_dropped_and_strings_are_kept() {
    let rule =
        "<assert test=\" @n   =\n 'a  b' (: it's :) \">\n  No <name/> <name/>\n  here.\n</assert>";
    let compiler = Compiler::new().file(
        "a.sch",
        schema(&format!(
            "<pattern><rule context='a'>{rule}</rule></pattern>"
        )),
    );

    let written = compiler
        .compile(["a.sch"])
        .unwrap()
        .text(Format::Sch)
        .unwrap();
    assert!(
        written
            .contains("<assert test=\"@n = 'a  b' (: it's :)\">No <name/> <name/> here.</assert>"),
        "{written}"
    );
}

#[test]
fn a_grammar_without_rules_gives_an_empty_schema() {
    let compiled = Compiler::new()
        .file("a.rnc", "element a { empty }")
        .compile(["a.rnc"])
        .unwrap();
    let (rules, _) = compiled.rules().unwrap();
    assert!(rules.is_empty());

    let written = compiled.text(Format::Sch).unwrap();
    assert!(Rules::parse(&written).unwrap().is_empty());
}
