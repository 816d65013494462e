use odd_project::internal::editor::Fix;

use super::Session;
use super::completion::{BOOK, chapter};

fn apply(text: &str, fix: &Fix) -> String {
    let mut text = text.to_owned();
    for edit in fix.edits.iter().rev() {
        text.replace_range(edit.range.clone(), &edit.text);
    }
    text
}

/// The text after each of the fixes for its findings.
fn fixed(schema: &str, text: &str) -> Vec<String> {
    let session = Session::new(schema, text);
    let fixes = session.editor.fixes(&session.file, 0..text.len());
    fixes.iter().map(|fix| apply(text, fix)).collect()
}

#[track_caller]
fn check(before: &str, after: &[&str]) {
    assert_eq!(
        fixed(BOOK, &chapter(before)),
        Vec::from_iter(after.iter().map(|it| chapter(it)))
    );
}

fn wrapped(schema: &str, marked: &str) -> Vec<String> {
    let session = Session::new(schema, marked);
    let fixes = session
        .editor
        .wrappings(&session.file, session.selection.clone());
    fixes.iter().map(|fix| apply(&session.text, fix)).collect()
}

#[test]
fn a_misspelt_element_is_renamed_in_both_tags() {
    check("<lsit><item/></lsit>", &["<list><item/></list>"]);
    check("<p><LB/></p>", &["<p><lb/></p>"]);
}

#[test]
fn an_element_is_put_in_its_namespace() {
    let schema = "default namespace = 'urn:n'  element a { empty }";
    assert_eq!(fixed(schema, "<a></a>"), ["<a xmlns=\"urn:n\"></a>"]);
    assert_eq!(
        fixed(schema, "<a xmlns='urn:m'/>"),
        ["<a xmlns=\"urn:n\"/>"]
    );
    assert_eq!(
        fixed(schema, "<a xmlns:n='urn:n'></a>"),
        ["<n:a xmlns:n='urn:n'></n:a>"]
    );
}

#[test]
fn a_misplaced_element_is_wrapped_in_what_may_hold_it() {
    check("<item>a</item>", &["<list><item>a</item></list>"]);
}

#[test]
fn tags_that_differ_are_made_alike() {
    check("<p>a</q>", &["<p>a</p>", "<q>a</q>"]);
}

#[test]
fn a_wrong_attribute_is_renamed_or_removed() {
    check("<p rnd='red'/>", &["<p rend='red'/>", "<p/>"]);
    check("<p colour='red'/>", &["<p/>"]);
}

#[test]
fn a_wrong_value_becomes_the_nearest_or_any_of_a_few() {
    check("<p rend='red blod'/>", &["<p rend='red bold'/>"]);

    let schema = "element a { attribute k { 'yes' | 'no' }?, ('first' | 'last') }";
    assert_eq!(fixed(schema, "<a>\n frist </a>"), ["<a>\n first </a>"]);
    assert_eq!(fixed(schema, "<a></a>"), ["<a>first</a>", "<a>last</a>"]);
    assert_eq!(fixed(schema, "<a/>"), ["<a>first</a>", "<a>last</a>"]);
    assert_eq!(
        fixed(schema, "<a k=''>last</a>"),
        ["<a k='yes'>last</a>", "<a k='no'>last</a>"]
    );

    let schema = "element a { attribute id { xsd:ID }, attribute to { xsd:IDREF } }";
    assert_eq!(
        fixed(schema, "<a id='first' to='frist'/>"),
        ["<a id='first' to='first'/>"]
    );
}

#[test]
fn missing_attributes_are_added() {
    let schema = "element a { attribute k { 'x' | 'y' } }";
    assert_eq!(fixed(schema, "<a />"), ["<a k=\"x\" />", "<a k=\"y\" />"]);

    let schema = "element a { attribute v { '1' }, attribute n { text }, attribute o { text }? }";
    assert_eq!(fixed(schema, "<a o='o'/>"), ["<a o='o' n=\"\" v=\"1\"/>"]);

    let schema =
        "element a { (attribute b { text } | attribute c { text }), attribute o { text }? }";
    assert_eq!(fixed(schema, "<a/>"), ["<a b=\"\"/>", "<a c=\"\"/>"]);
}

#[test]
fn missing_children_are_added_at_their_place() {
    check("", &["<p></p>", "<list><item></item></list>"]);

    let schema =
        "element r { element a { element x { empty } }, element b { empty }, element c { empty } }";
    assert_eq!(fixed(schema, "<r><c/></r>"), ["<r><a><x/></a><b/><c/></r>"]);
    assert_eq!(
        fixed(schema, "<r>\r\n\t<b/>\r\n\t<c/>\r\n</r>"),
        ["<r>\r\n\t<a>\r\n\t\t<x/>\r\n\t</a>\r\n\t<b/>\r\n\t<c/>\r\n</r>"]
    );
    assert_eq!(
        fixed(schema, "<r>\n <a><x/></a>\n</r>"),
        ["<r>\n <a><x/></a>\n <b/>\n <c/>\n</r>"]
    );
    assert_eq!(
        fixed(schema, "<r />"),
        ["<r>\n  <a>\n    <x/>\n  </a>\n  <b/>\n  <c/>\n</r>"]
    );

    let schema = "element r { element a { empty } & element b { empty } }";
    assert_eq!(fixed(schema, "<!----><r></r>"), ["<!----><r><a/><b/></r>"]);
}

#[test]
fn a_wrapper_is_allowed_there_and_can_hold_the_selection() {
    let schema = "start = element p { inline }
        inline = (text | element hi { attribute rend { text }, inline } | element lb { empty }
            | element num { xsd:int } | element name { text })*";

    assert_eq!(
        wrapped(schema, "<p>a| b |c</p>"),
        [
            "<p>a <hi rend=\"\">b</hi> c</p>",
            "<p>a <name>b</name> c</p>"
        ]
    );
    assert_eq!(wrapped(schema, "<p>|12|</p>").len(), 3);
    assert_eq!(
        wrapped(schema, "<p>|a<lb/>|</p>"),
        ["<p><hi rend=\"\">a<lb/></hi></p>"]
    );

    for crossing in [
        "<p>|a<name>b|</name></p>",
        "<p><l|b/>a|</p>",
        "<p>&a|mp;b|</p>",
        "<p>a|b</p>",
    ] {
        assert!(wrapped(schema, crossing).is_empty(), "{crossing}");
    }
}

#[test]
fn a_wrapper_leaves_what_follows_valid() {
    let schema = "start = element r { p*, (element div { p+ } | element note { p })* }
        p = element p { empty }";
    assert_eq!(wrapped(schema, "<r>|<p/>|<p/></r>"), [""; 0]);
    assert_eq!(
        wrapped(schema, "<r>|<p/><p/>|</r>"),
        ["<r><div><p/><p/></div></r>"]
    );
}
