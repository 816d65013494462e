//! The project's own specs: they pass `check`, and each of their rules finds what it is for.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use odd_compiler::{CheckOptions, Compiler, Format, Severity};
use odd_runtime::dom::Document;
use odd_schematron::Rules;

const TEI: &str = "http://www.tei-c.org/ns/1.0";

static DICT: LazyLock<Rules> = LazyLock::new(|| rules("tei-dict"));
static LEX0: LazyLock<Rules> = LazyLock::new(|| rules("tei-lex0"));

fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .with_file_name("specs")
        .join(name)
}

fn rules(name: &str) -> Rules {
    let compiled = Compiler::new().compile([folder(name)]).unwrap();
    let (rules, _) = compiled.rules().unwrap();
    rules
}

/// `bad` has exactly one finding, which says `expected`; `good` has none.
#[track_caller]
fn check(rules: &Rules, good: &str, bad: &str, severity: Severity, expected: &str) {
    let findings = |body| {
        let document = Document::parse(&format!("<body xmlns='{TEI}'>{body}</body>")).unwrap();
        rules.check(&document, None)
    };
    assert_eq!(findings(good).to_string(), "");

    let found = findings(bad);
    let [finding] = &found[..] else {
        panic!("expected one finding: {found}");
    };
    assert_eq!(finding.severity(), severity, "{found}");
    assert!(finding.message().contains(expected), "{found}");
}

#[test]
fn pass_check() {
    for name in ["tei-dict", "tei-lex0"] {
        let findings = Compiler::new().check([folder(name)], &CheckOptions::default());
        assert_eq!(findings.to_string(), "");
    }
}

#[test]
fn describe_every_spec_and_attribute() {
    let described = [
        "elementSpec",
        "classSpec",
        "macroSpec",
        "dataSpec",
        "attDef",
    ];

    for name in ["tei-dict", "tei-lex0"] {
        let odd = Compiler::new()
            .compile([folder(name)])
            .unwrap()
            .text(Format::Odd)
            .unwrap();
        let odd = Document::parse(&odd).unwrap();

        let specs = odd
            .root()
            .descendants()
            .filter(|node| described.iter().any(|kind| node.is(TEI, kind)));
        let declared =
            specs.filter(|spec| !matches!(spec.attribute("mode"), Some("change" | "delete")));
        let (with, without): (Vec<_>, Vec<_>) =
            declared.partition(|spec| spec.elements().any(|part| part.is(TEI, "desc")));
        assert!(!with.is_empty());

        let undescribed: Vec<_> = without
            .iter()
            .filter_map(|spec| spec.attribute("ident"))
            .collect();
        assert!(undescribed.is_empty(), "{name}: {undescribed:?}");
    }
}

#[test]
fn entries_say_something() {
    let warns = |good, bad, expected| check(&DICT, good, bad, Severity::Warning, expected);
    warns(
        "<entry><form><orth>a</orth></form><entry><def>b</def></entry></entry>",
        "<entry><def>b</def></entry>",
        "no form",
    );
    warns(
        "<orth>a</orth><orth value='a'/>",
        "<orth> </orth>",
        "This orth is empty",
    );
    warns(
        "<sense>a</sense><sense sameAs='#a'/>",
        "<sense/>",
        "This sense is empty",
    );
    warns(
        "<cit><quote>a</quote></cit>",
        "<cit><quote/></cit>",
        "has no text",
    );

    let nested = "<sense n='1'><sense n='1'>a</sense></sense>";
    let repeated = "<sense n='1'>a</sense><sense n='1'>b</sense>";
    warns(nested, repeated, "already has the number \"1\"");
}

#[test]
fn pointers_lead_somewhere() {
    let good = "<p xml:id='a'><ref target='#a other.xml#b #xpath(//p)'/></p>";
    check(
        &DICT,
        good,
        "<p xml:id='a'><oRef target='#a #b'/></p>",
        Severity::Warning,
        "oRef points to #b,",
    );
    check(
        &DICT,
        "<ptr cRef='a'/>",
        "<ptr/>",
        Severity::Warning,
        "leads nowhere",
    );
    check(
        &DICT,
        "<ref cRef='a'/>",
        "<ref cRef='a' target='b'/>",
        Severity::Error,
        "ref points in two ways",
    );
}

#[test]
fn attributes_agree() {
    let fails = |good, bad, expected| check(&DICT, good, bad, Severity::Error, expected);
    fails(
        "<form type='a' subtype='b'/>",
        "<form subtype='b'/>",
        "form has the subtype \"b\" but no type",
    );
    fails(
        "<language usage='100'/>",
        "<language usage='101'/>",
        "cannot be 101",
    );
    fails(
        "<num min='9' max='10'/>",
        "<num min='10' max='9'/>",
        "min (10) above its max (9)",
    );
    fails(
        "<date from='1900' to='1901-02-03'/>",
        "<date from='1901-02-04' to='1901-02-03'/>",
        "date ends (1901-02-03) before it begins",
    );

    check(
        &DICT,
        "<date when='1900'/>",
        "<date when='1900' to='1901'/>",
        Severity::Warning,
        "keep one of them",
    );
}

#[test]
fn lex0_adds_rules_and_keeps_the_vocabulary_s() {
    let warns = |good, bad, expected| check(&LEX0, good, bad, Severity::Warning, expected);
    warns(
        "<xr><ref>a</ref></xr>",
        "<xr><lbl>see</lbl></xr>",
        "has no ref",
    );
    let good = "<cit type='translation'><quote xml:lang='fr'>a</quote></cit>";
    warns(
        good,
        "<cit type='translation'><quote>a</quote></cit>",
        "what language",
    );
    warns(
        "<entry><form/></entry>",
        "<entry><gramGrp/></entry>",
        "no form",
    );
    warns(
        "<ref xml:id='a' target='#a'/>",
        "<ref target='#a'/>",
        "ref points to #a,",
    );
}
