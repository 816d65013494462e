//! A getter for a child hides no other method.

use crate::names::choices::RootChoice;
use crate::names::prelude::*;

fn root() -> Root {
    let xml = "<root port='http' new='yes' rows='2'>
        <port>80</port><type type='t' value='v'>1</type><validate/><clone/><from>Ada</from>
        <text>T</text><size>3</size><sizeValue>big</sizeValue>
        <keyword>k</keyword><keywords>many</keywords><row/>
        <first><value>1</value></first><second><value>1</value></second><one/><target/>
    </root>";
    xml.parse().unwrap()
}

#[test]
fn attributes_keep_their_methods() {
    let mut root = root();
    assert_eq!(
        [root.port(), root.new(), root.rows()],
        [Some("http"), Some("yes"), Some("2")]
    );
    assert_eq!(root.port_element().value(), 80);
    assert_eq!(root.port_element_value(), 80);
    assert_eq!(root.type_().value(), Some("v"));
    assert!(root.type_().typed_value() && root.type_value());

    let one = root.one_mut().unwrap();
    one.set_child("Byron");
    assert_eq!(one.child(), Some("Byron"));

    let built = Root::new_element(Port::new(1), Type::new("t", false));
    assert_eq!(
        built.to_xml().unwrap(),
        r#"<root><port>1</port><type type="t">false</type></root>"#
    );
}

#[test]
fn so_do_all_elements() {
    let root = root().clone();
    root.validate().unwrap();
    assert!(root.validate_element().is_some() && root.clone_element().is_some());
    assert_eq!(
        [root.from_value(), root.text_value()],
        [Some("Ada"), Some("T")]
    );
    assert!(root.text().is_some());
}

#[test]
fn so_do_other_children() {
    let root = root();
    assert_eq!(root.size_value().map(SizeValue::value), Some("big"));
    assert_eq!(root.size_element_value(), Some(3));

    assert_eq!(
        root.keywords().map(Keyword::value).collect::<Vec<_>>(),
        ["k"]
    );
    assert_eq!(root.keywords_element().map(Keywords::value), Some("many"));
    assert_eq!(
        [root.keywords_elements().count(), root.keywordses().count()],
        [1, 1]
    );
}

#[test]
fn a_value_has_the_type_that_its_parent_gives_it() {
    let root = root();
    assert_eq!(root.first().map(First::value_value), Some(1_i32));
    assert_eq!(root.second().map(Second::value_value), Some(true));
}

#[test]
fn a_variant_may_be_named_like_an_associated_type() {
    assert!(matches!(root().choice(), Some(RootChoice::Target(_))));
}
