//! Schemas as they are edited, and what that does to documents.

use super::*;

#[test]
fn the_last_good_schema_serves_while_it_is_broken() {
    let session = Session::with(&[]);
    assert_eq!(
        session.check("a.xml", &book("<q/>")),
        ["unexpected-element <q"]
    );

    let broken = BOOK.replace("p* }", "p*, nowhere }");
    assert_eq!(
        session.check("book.rnc", &broken),
        ["undefined-reference nowhere"]
    );
    assert_eq!(session.stale(), ["a.xml"]);
    assert_eq!(
        session.findings("a.xml"),
        [&format!("old-copy {MODEL}"), "unexpected-element <q"]
    );
    assert_eq!(session.related("a.xml"), ["book.rnc nowhere"]);

    session.open(
        "book.rnc",
        &format!("{broken} nowhere = element q {{ empty }}"),
    );
    assert_eq!(session.findings("a.xml"), NONE);

    session.editor.close(&path("book.rnc"));
    assert_eq!(session.findings("a.xml"), ["unexpected-element <q"]);
}

#[test]
fn the_saved_schema_serves_if_it_was_broken_before_any_use() {
    let session = Session::with(&[]);
    session.open("book.rnc", "start = ");

    assert_eq!(
        session.check("a.xml", &book("<q/>"))[1..],
        ["unexpected-element <q"]
    );
}

#[test]
fn a_schema_that_was_never_good_cannot_be_used() {
    let session = Session::with(&[("book.rnc", "start = nowhere")]);

    assert_eq!(
        session.check("a.xml", &book("&")),
        [&format!("no-schema {MODEL}"), "ill-formed &"]
    );
    assert_eq!(session.related("a.xml"), ["book.rnc nowhere"]);
}

#[test]
fn a_module_is_judged_in_the_schema_that_includes_it() {
    let session = Session::with(&[(
        "main.rnc",
        "include 'part.rnc' start = a b = element b { empty }",
    )]);
    assert_eq!(session.check("part.rnc", "a = element a { b, c }"), NONE);
    assert_eq!(
        session.check("part.rnc", "a = element a { b, }"),
        ["rnc-syntax }"]
    );

    session.open("a.xml", "<?xml-model href='main.rnc'?><a/>");
    assert_eq!(
        session.check("part.rnc", "a = element a { b, c }"),
        ["undefined-reference c"]
    );

    session.open("part.rnc", "a = element a { b }");
    assert_eq!(session.findings("a.xml"), ["missing-element <a"]);
}

#[test]
fn schematron_is_checked_but_not_a_pattern_alone() {
    let session = Session::with(&[]);
    let rule = "<rule context='a'><assert test='1 +'>a</assert></rule>";

    let findings = session.check("a.sch", &rules(&format!("<pattern>{rule}</pattern>")));
    assert_eq!(findings, ["invalid-xpath test='1 +'"]);

    let pattern = format!("<pattern xmlns='http://purl.oclc.org/dsdl/schematron'>{rule}</pattern>");
    assert_eq!(session.check("part.sch", &pattern), NONE);
    session.open("a.sch", &rules("<include href='part.sch'/>"));
    assert_eq!(session.findings("part.sch"), ["invalid-xpath test='1 +'"]);
    assert_eq!(session.findings("a.sch"), NONE);
}

#[test]
fn ordinary_prose_is_no_spec_page() {
    let session = Session::with(&[]);

    assert_eq!(
        session.check("README.md", "# Letters\n\nSee `att.global` and <b>this."),
        NONE
    );
    assert_eq!(
        session.check("index.html", "<!DOCTYPE html><html><p>Hello<br>"),
        NONE
    );
}

#[test]
fn a_file_that_a_rule_reads_counts_saved_or_not() {
    let test = "doc(\"names.xml\")//name = @who";
    let rule =
        format!("<pattern><rule context='a'><assert test='{test}'>who?</assert></rule></pattern>");
    let session = Session::with(&[("a.sch", &rules(&rule)), ("names.xml", "<name>Ann</name>")]);

    let text = "<?xml-model href='a.sch'?><a who='Bo'/>";
    for name in ["a.xml", "b.xml", "a.xml"] {
        assert_eq!(session.check(name, text), ["rule-assert <a"]);
    }
    assert_eq!(session.times_opened("names.xml"), 1);

    session.open("names.xml", "<name>Bo</name>");
    assert_eq!(session.stale(), ["a.xml", "b.xml", "names.xml"]);
    assert_eq!(session.findings("b.xml"), NONE);
}

#[test]
fn the_project_file_counts_saved_or_not() {
    let session = Session::with(&[]);
    assert_eq!(session.check("a.xml", "<p/>"), NONE);

    let config = "[[validate]]\nfiles = ['*.xml']\nschema = 'book.rnc'\n";
    assert_eq!(session.check("oddc.toml", config), NONE);
    assert_eq!(session.stale(), ["a.xml"]);
    assert_eq!(session.findings("a.xml"), ["unexpected-element <p"]);

    assert_eq!(
        session.check("oddc.toml", &format!("{config}shema = 1")),
        ["project-file shema"]
    );
    assert_eq!(
        session.findings("a.xml"),
        ["unexpected-element <p", "old-copy p"]
    );

    session.open(
        "oddc.toml",
        &format!("ignore = ['unexpected-element']\n{config}"),
    );
    assert_eq!(session.findings("a.xml"), NONE);
}

#[test]
fn given_schemas_beat_those_that_a_document_names() {
    let session = Session::with(&[]);
    session.open("other.rnc", "element other { empty }");
    assert_eq!(session.check("a.xml", &book("")), NONE);

    session
        .editor
        .set_schemas(&path("a.xml"), vec![path("other.rnc")]);
    assert_eq!(session.findings("a.xml")[0], "unexpected-element <book");
}

#[test]
fn nothing_is_downloaded_without_consent() {
    const URL: &str = "https://schemas.test/a.rnc";
    let session = Session::with(&[]);
    let schema = b"element a { empty }".to_vec();
    session
        .memory
        .files
        .lock()
        .unwrap()
        .insert(URL.to_owned(), schema);

    session.open("a.xml", &format!("<?xml-model href='{URL}'?><b/>"));
    assert_eq!(
        session.editor.findings(&path("a.xml")).needed_downloads,
        [URL]
    );
    assert_eq!(session.times_opened(URL), 0);

    session.editor.allow_download(URL);
    assert_eq!(session.stale(), ["a.xml"]);
    assert_eq!(session.findings("a.xml"), ["unexpected-element <b"]);
    assert_eq!(
        session.editor.findings(&path("a.xml")).needed_downloads,
        NONE
    );
}
