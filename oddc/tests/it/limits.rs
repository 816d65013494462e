//! Past a limit comes a refusal that names the flag, within a cap on memory and time; the flag lifts it.

use crate::support::{Desk, Ran};

const ANY: (&str, &str) = (
    "any.rnc",
    "start = a a = element * { attribute * { text }*, (text | a)* }",
);

/// With at most 1 GB of address space and 20 s of processor time, where a shell can set that.
fn capped(desk: &Desk, words: &str) -> Ran {
    #[cfg(target_os = "linux")]
    return desk.shell(&format!("ulimit -v 1000000; ulimit -t 20; oddc {words}"));
    #[cfg(not(target_os = "linux"))]
    desk.oddc(words)
}

/// `files(n)` asks for `n` of something: `modest` is just past the limit, and `raised` allows it.
#[track_caller]
fn check(
    flag: &str,
    words: &str,
    [modest, raised, wild]: [usize; 3],
    files: impl Fn(usize) -> Vec<(String, String)>,
) {
    for size in [wild, modest] {
        let desk = Desk::with(&[ANY, ("a.xml", "<a/>")]);
        files(size)
            .iter()
            .for_each(|(name, text)| desk.write(name, text));
        capped(&desk, words).ends(2, &[flag]);
        if size == modest {
            capped(&desk, &format!("{words} {flag} {raised}")).ends(0, &[]);
        }
    }
}

fn one(name: &str, text: String) -> Vec<(String, String)> {
    vec![(name.to_owned(), text)]
}

fn rule(test: &str) -> Vec<(String, String)> {
    let rule =
        format!("<pattern><rule context='/*'><assert test='{test}'>no</assert></rule></pattern>");
    one(
        "a.sch",
        format!(
            "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'>{rule}</schema>"
        ),
    )
}

#[test]
fn depth_of_documents() {
    let files = |n| one("a.xml", "<a>".repeat(n) + &"</a>".repeat(n));
    check(
        "--max-depth",
        "validate -s any.rnc a.xml",
        [10_001, 20_000, 2_000_000],
        files,
    );
}

#[test]
fn depth_of_schemas() {
    let files = |n| {
        one(
            "a.rnc",
            format!("{}empty{}", "element a { ".repeat(n), " }".repeat(n)),
        )
    };
    check(
        "--max-schema-depth",
        "compile a.rnc -o a.rng",
        [500, 2_000, 200_000],
        files,
    );
}

#[test]
fn entity_expansion() {
    let files = |levels| {
        let entity = |n| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(10));
        let entities: String = (0..levels).map(entity).collect();
        one(
            "a.xml",
            format!(
                "<!DOCTYPE a [<!ENTITY e0 '{}'>{entities}]><a>&e{levels};</a>",
                "x".repeat(2_000)
            ),
        )
    };
    check(
        "--max-entity-expansion",
        "validate -s any.rnc a.xml",
        [4, 50_000_000, 30],
        files,
    );
}

#[test]
fn depth_of_includes() {
    let files = |count| {
        let link = |n| {
            format!(
                "<a xmlns:xi='http://www.w3.org/2001/XInclude'><xi:include href='{}.xml'/></a>",
                n + 1
            )
        };
        (0..=count)
            .map(|n| {
                (
                    format!("{n}.xml"),
                    if n == count { "<a/>".into() } else { link(n) },
                )
            })
            .collect()
    };
    check(
        "--max-include-depth",
        "validate -s any.rnc 0.xml",
        [70, 100, 500],
        files,
    );
    let files = |count| {
        let link = |n| format!("include '{}.rnc'", n + 1);
        (0..=count)
            .map(|n| {
                (
                    format!("{n}.rnc"),
                    if n == count { ANY.1.into() } else { link(n) },
                )
            })
            .collect()
    };
    check(
        "--max-include-depth",
        "compile 0.rnc -o a.rng",
        [70, 100, 500],
        files,
    );
}

#[test]
fn cycles_of_includes() {
    let document = "<a xmlns:xi='http://www.w3.org/2001/XInclude'><xi:include href='a.xml'/></a>";
    let desk = Desk::with(&[ANY, ("a.xml", document), ("a.rnc", "include 'a.rnc'")]);
    capped(&desk, "validate -s any.rnc a.xml").ends(1, &["a.xml:1", "itself"]);
    capped(&desk, "compile a.rnc -o a.rng").ends(2, &["a.rnc:1", "itself"]);
}

#[test]
fn occurrences() {
    let files = |n| {
        let content =
            format!("<content><elementRef key='a' minOccurs='0' maxOccurs='{n}'/></content>");
        let spec = format!("<elementSpec ident='a'>{content}</elementSpec>");
        one(
            "a.odd",
            format!(
                "<schemaSpec xmlns='http://www.tei-c.org/ns/1.0' ident='a' start='a' ns=''>{spec}</schemaSpec>"
            ),
        )
    };
    check(
        "--max-occurs",
        "validate -s a.odd a.xml",
        [1_001, 2_000, 2_000_000_000],
        files,
    );
}

#[test]
fn size_of_regular_expressions() {
    let files = |n| {
        one(
            "a.rnc",
            format!("element a {{ xsd:string {{ pattern = '(a{{1000}}){{0,{n}}}' }} }}"),
        )
    };
    check(
        "--max-regex-size",
        "validate -s a.rnc a.xml",
        [2_000, 200_000_000, 2_000_000_000],
        files,
    );
}

#[test]
fn depth_of_xpath() {
    let files = |n| rule(&format!("{}1{}", "(".repeat(n), ")".repeat(n)));
    check(
        "--max-xpath-depth",
        "validate -s a.sch a.xml",
        [150, 1_000, 200_000],
        files,
    );
}

#[test]
fn steps_of_xpath() {
    let desk = Desk::with(&[("a.xml", "<a/>")]);
    desk.write(
        "a.sch",
        &rule("every $i in 1 to 300, $j in 1 to 300 satisfies $i + $j gt 0")[0].1,
    );
    capped(&desk, "validate -s a.sch a.xml").ends(0, &[]);
    capped(&desk, "validate -s a.sch a.xml --max-xpath-steps 10000")
        .ends(2, &["--max-xpath-steps"]);
}

#[test]
fn errors_shown() {
    let desk = Desk::with(&[("a.rnc", "element a { element b { empty }* }")]);
    desk.write("a.xml", format!("<a>{}</a>", "<b c=''/>".repeat(1_500)));
    let lines = |flags: &str, words| {
        capped(
            &desk,
            &format!("validate -s a.rnc --format short a.xml{flags}"),
        )
        .ends(1, words)
        .stdout
        .lines()
        .count()
    };
    assert_eq!(lines("", &["500 more errors", "--max-errors"]), 1_001);
    assert_eq!(lines(" --max-errors 0", &[]), 1_500);
}
