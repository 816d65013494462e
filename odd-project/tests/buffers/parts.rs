//! Files that others include.

use odd_project::internal::editor::Unit;

use super::*;

const CHAPTER: &str = "<chapter n='1'><head/><p><ref to='far'/></p></chapter>";

fn master(href: &str) -> String {
    format!(
        "{MODEL}<book {XI}><head/><xi:include href='{href}'/>\
         <chapter n='2'><head/><p xml:id='far'/></chapter></book>"
    )
}

#[test]
fn a_chapter_is_checked_in_its_open_master() {
    let session = Session::with(&[]);
    assert_eq!(
        session.check("parts/one.xml", &CHAPTER.replace("'1'", "'x'")),
        NONE
    );

    session.open("book.xml", &master("parts/one.xml"));
    assert_eq!(session.stale(), ["book.xml", "one.xml"]);
    assert_eq!(session.findings("parts/one.xml"), ["invalid-value n='x'"]);
    assert_eq!(session.findings("book.xml"), NONE);
    assert_eq!(session.editor.schemas(&path("parts/one.xml")).len(), 1);

    let damaged = CHAPTER.replace("<p>", "<p><hi>a</p><p b='c'>");
    assert_eq!(
        session.check("parts/one.xml", &damaged),
        ["ill-formed <hi", "unexpected-attribute b='c'"]
    );

    session.editor.close(&path("book.xml"));
    assert_eq!(session.findings("parts/one.xml"), ["ill-formed <hi"]);
}

#[test]
fn a_chapter_is_checked_in_a_master_that_the_project_lists() {
    let config = "[[validate]]\nfiles = ['*.xml']\nschema = 'book.rnc'";
    let between = format!("<xi:include {XI} href='one.xml'/>");
    let session = Session::with(&[
        ("oddc.toml", config),
        ("book.xml", &master("between.xml")),
        ("between.xml", &between),
    ]);

    assert_eq!(session.check("one.xml", CHAPTER), NONE);
    assert_eq!(
        session.check("other.xml", "<p/>"),
        ["unexpected-element <p"]
    );

    session.save("book.xml", master("between.xml").replace("far", "near"));
    assert!(session.stale().contains(&"one.xml".to_owned()));
    assert_eq!(session.findings("one.xml"), ["missing-id to='far'"]);
}

#[test]
fn faults_of_a_closed_chapter_are_shown_where_it_is_included() {
    let session = Session::with(&[]);
    let latin1 = b"<?xml version='1.0' encoding='ISO-8859-1'?>\r\n\
        <chapter n='1'>\r\n<head>\xE9 & \xE9</head><p a='b'/></chapter>";
    session.save("one.xml", latin1);

    let inclusion = "<xi:include href='one.xml'/>";
    assert_eq!(
        session.check("book.xml", &master("one.xml")),
        [
            format!("ill-formed {inclusion}"),
            format!("unexpected-attribute {inclusion}")
        ]
    );
    assert_eq!(session.related("book.xml"), ["one.xml &", "one.xml a='b'"]);
    assert!(session.editor.watched_files().contains(&path("one.xml")));

    assert_eq!(session.check("book.xml", &book("")), NONE);

    session.open("book.xml", &master("one.xml"));
    session.save("one.xml", CHAPTER);
    assert_eq!(session.findings("book.xml"), NONE);
}

#[test]
fn a_missing_chapter_is_one_finding() {
    let content = format!("<xi:include {XI} href='lost.xml'/><p a='b'><ref to='inside'/></p>");
    let session = Session::with(&[]);
    assert_eq!(
        session.check("book.xml", &book(&content)),
        ["xinclude <xi:include", "unexpected-attribute a='b'"]
    );

    session.save("lost.xml", "<p xml:id='inside'/>");
    assert_eq!(session.findings("book.xml"), ["unexpected-attribute a='b'"]);
}

#[test]
fn an_entity_may_have_several_roots() {
    let doctype = "<!DOCTYPE book [<!ENTITY text SYSTEM 'text.xml'>]>";
    let session = Session::with(&[]);
    session.open("book.xml", &format!("{doctype}{}", book("&text;")));

    let text = "<?xml version='1.0' encoding='ISO-8859-1'?><p>é</p><p a='b'/>";
    assert_eq!(
        session.check("text.xml", text),
        ["unexpected-attribute a='b'"]
    );
}

#[test]
fn a_document_that_another_selects_from_keeps_its_own_schema() {
    let session = Session::with(&[(
        "list.rnc",
        "element list { element p { attribute xml:id { text } }* }",
    )]);
    session.open(
        "book.xml",
        &book(&format!("<xi:include {XI} href='list.xml' xpointer='a'/>")),
    );

    let list = "<?xml-model href='list.rnc'?><list><p xml:id='a'/><q/></list>";
    assert_eq!(session.check("list.xml", list), ["unexpected-element <q"]);
    assert_eq!(session.findings("book.xml"), NONE);
}

#[test]
fn files_that_include_each_other_say_so() {
    let session = Session::with(&[]);
    session.open("a.xml", &format!("<a {XI}><xi:include href='b.xml'/></a>"));
    session.open("b.xml", &format!("<b {XI}><xi:include href='a.xml'/></b>"));

    assert_eq!(session.findings("a.xml"), ["xinclude <xi:include"]);
}

#[test]
fn a_saved_byte_order_mark_takes_no_column() {
    let session = Session::with(&[("a.xml", "\u{FEFF}<a/>")]);
    let source = session.editor.source(&path("a.xml")).unwrap();

    assert_eq!(source.position(4, Unit::Utf16).column, 1);
}
