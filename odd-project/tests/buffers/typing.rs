//! Documents while they are being typed.

use odd_project::internal::editor::{Position, Source, Unit};

use super::*;

#[test]
fn each_syntax_error_is_one_finding_and_hides_no_other() {
    let session = Session::with(&[]);
    let cases = [
        ("<p>a <hi>b</p>", "ill-formed <hi"),
        ("<p>a\n    <p>b</p>", "ill-formed <p"),
        ("<p>a <h</p>", "ill-formed <h"),
        ("<p>a <hi and more</p>", "ill-formed <hi"),
        ("<", "ill-formed <"),
        ("< p", "ill-formed <"),
        ("</", "ill-formed </"),
        ("<p>a</", "ill-formed </"),
        ("<p>a</p", "ill-formed </p"),
        ("<p>a</q>", "ill-formed </q>"),
        ("a <hi>b</hi></p>", "ill-formed </p>"),
        ("<p a</p>", "ill-formed <p"),
        ("<p><ref to/></p>", "ill-formed to"),
        ("<p><ref to=/></p>", "ill-formed to="),
        ("<p><ref to=“a”/></p>", "ill-formed to="),
        ("<p><ref to='x/></p>", "ill-formed to='x"),
        (
            "<p xml:id='a>b</p><p><ref to='a'/></p>",
            "ill-formed xml:id='a",
        ),
        ("<p xml:id='a' xml:id='a'/>", "ill-formed xml:id='a'"),
        ("<p>R&D</p>", "ill-formed &D"),
        ("<p>é&nbsp;</p>", "ill-formed &nbsp;"),
        ("<p>a ]]> b</p>", "ill-formed ]]>"),
        ("<p>a\u{1}b</p>", "ill-formed \u{1}"),
        ("<p><x:hi>a</x:hi></p>", "ill-formed <x:hi"),
        ("<!-- to do", "ill-formed <!--"),
        ("<!-- a -- b -->", "ill-formed --"),
    ];

    for (damaged, error) in cases {
        let text = book(&format!("{damaged}\n    <p wrong='1'/>\n    <stray/>"));
        let expected = [
            error,
            "unexpected-attribute wrong='1'",
            "unexpected-element <stray",
        ];

        assert_eq!(session.check("a.xml", &text), expected, "{damaged}");
        let with_crlf = session.check("a.xml", &text.replace('\n', "\r\n"));
        assert_eq!(with_crlf, expected, "{damaged}");
    }
}

#[test]
fn several_syntax_errors_are_all_shown() {
    let text = book("<p>&a; <hi>b</p>\n    <p>&c; & d</p>");

    assert_eq!(
        Session::with(&[]).check("a.xml", &format!("{text} end")),
        [
            "ill-formed &a;",
            "ill-formed <hi",
            "ill-formed &c;",
            "ill-formed &",
            "ill-formed e"
        ]
    );
}

#[test]
fn an_undeclared_entity_may_be_used_any_number_of_times() {
    let text = book(&format!(
        "<p>{}<!-- &nbsp; --></p><q/>",
        "&nbsp; ".repeat(300)
    ));
    let findings = Session::with(&[]).check("a.xml", &text);

    assert_eq!(
        findings[299..],
        ["ill-formed &nbsp;", "unexpected-element <q"]
    );
}

#[test]
fn related_places_and_rules_survive_mending() {
    let rule = "<pattern><rule context='hi'><assert test='text()'>empty</assert></rule></pattern>";
    let session = Session::with(&[("a.sch", &rules(rule))]);
    let text = book("<p>& &</p><p xml:id='a'/><p xml:id=\"a\"><hi/></p>");

    assert_eq!(
        session.check("a.xml", &format!("<?xml-model href='a.sch'?>{text}"))[2..],
        ["duplicate-id xml:id=\"a\"", "rule-assert <hi"]
    );
    assert_eq!(session.related("a.xml")[0], "a.xml xml:id");
}

#[test]
fn a_file_without_a_schema_need_only_be_well_formed() {
    let session = Session::with(&[]);

    assert_eq!(session.check("a.xml", "<a><b/></a>"), NONE);
    assert_eq!(session.check("a.xml", "<a><b></a>"), ["ill-formed <b"]);
    assert_eq!(session.check("a.xml", ""), ["ill-formed "]);
    assert_eq!(session.check("notes.json", "{ \"a\": 1 }"), NONE);
}

#[test]
fn a_buffer_is_text_whatever_it_declares() {
    for encoding in ["ISO-8859-1", "UTF-16", "GBK"] {
        let declaration = format!("<?xml version='1.0' encoding='{encoding}'?>");
        let session = Session::with(&[]);
        let grammar =
            "<element name='é' xmlns='http://relaxng.org/ns/structure/1.0'><empty/></element>";

        assert_eq!(
            session.check("a.rng", &format!("{declaration}{grammar}")),
            NONE
        );
        let text = format!("{declaration}<?xml-model href='a.rng'?><é ü='ß'/>");
        assert_eq!(
            session.check("a.xml", &text),
            ["unexpected-attribute ü='ß'"]
        );
    }
}

#[test]
fn an_edit_makes_only_its_own_document_stale() {
    let session = Session::with(&[]);
    session.check("a.xml", &book(""));
    session.check("b.xml", &book(""));

    let offset = book("").find("'1'").unwrap();
    session
        .editor
        .edit(&path("a.xml"), offset + 1..offset + 2, "x");
    session.save("unrelated.xml", "<a/>");

    assert_eq!(session.stale(), ["a.xml"]);
    assert_eq!(session.findings("a.xml"), ["invalid-value n='x'"]);
    assert_eq!(session.stale(), NONE);
}

#[test]
fn damage_anywhere_gives_findings_inside_the_text() {
    let session = Session::with(&[]);
    let whole = book("<p xml:id='é'>ü &amp; <hi>ß</hi><!-- c --><ref to=\"é\"/><![CDATA[<]]></p>");
    let pieces = [
        "",
        "<",
        ">",
        "'",
        "\"",
        "&",
        "/",
        "</",
        "<p ",
        "é",
        "=",
        ":",
        "\r",
        "<!DOCTYPE",
    ];
    let mut random = fastrand::Rng::with_seed(7);

    for _ in 0..200 {
        let mut text = whole.clone();
        for _ in 0..random.usize(1..4) {
            let start = text.floor_char_boundary(random.usize(..=text.len()));
            let end = text.floor_char_boundary(start + random.usize(..9));
            text.replace_range(start..end, pieces[random.usize(..pieces.len())]);
        }

        if random.bool() {
            assert_eq!(session.check("a.xml", &whole), NONE);
        }

        let findings = session.check("a.xml", &text);
        let has_syntax_error = findings.iter().any(|found| found.starts_with("ill-formed"));
        let is_ill_formed = odd_runtime::dom::Document::parse(&text).is_err();
        assert_eq!(has_syntax_error, is_ill_formed, "{text}\n{findings:?}");
    }
}

#[test]
fn positions_count_each_unit_on_lines_of_any_length() {
    let long = "é𝔸".repeat(300);
    let source = Source::new("a", format!("a\r\nb\r{long}x\n"));
    let offset = source.text().find('x').unwrap();

    for (unit, column) in [
        (Unit::Utf8, 1800),
        (Unit::Utf16, 900),
        (Unit::Character, 600),
    ] {
        let position = Position { line: 2, column };
        assert_eq!(source.position(offset, unit), position);
        assert_eq!(source.offset(position, unit), offset);
    }
    assert_eq!(
        source.offset(Position { line: 0, column: 9 }, Unit::Utf16),
        1
    );
}
