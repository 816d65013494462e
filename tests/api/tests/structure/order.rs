//! `insert_in_order` and `set_child`.

use odd_runtime::typed::{ChildOf, Element, Node};

use crate::content::prelude::*;

fn node(name: char) -> Node {
    match name {
        'a' => A::new().into(),
        'b' => B::new().into(),
        'c' => C::new().into(),
        'd' => D::new().into(),
        _ => Node::Text(name.to_string().into()),
    }
}

/// `parent` with a child for each letter from a to d, and text for any other.
fn with<T: Typed>(mut parent: T, children: &str) -> T {
    *parent.nodes_mut() = children.chars().map(node).collect();
    parent
}

fn letters(parent: &Element) -> String {
    let letter = |node: &Node| match node {
        Node::Element(child) => child.tag_name().local().to_owned(),
        Node::Text(text) => text.to_string(),
        _ => String::new(),
    };
    parent.nodes().iter().map(letter).collect()
}

/// The children after an insertion, or "no" if it fails.
fn inserted<T: Typed>(parent: &T, children: &str, child: impl ChildOf<T>) -> String {
    let mut parent = with(parent.clone(), children);
    if parent.insert_in_order(child).is_err() {
        assert_eq!(letters(&parent), children);
        return "no".into();
    }
    letters(&parent)
}

fn sequence() -> Sequence {
    Sequence::new(A::new(), C::new(), D::new())
}

#[test]
fn a_child_goes_to_the_last_place_that_is_right() {
    assert_eq!(inserted(&sequence(), "acd", B::new()), "abcd");
    assert_eq!(inserted(&sequence(), "acd", C::new()), "accd");
    assert_eq!(inserted(&sequence(), "abcd", B::new()), "no");

    let counted = Counted::new(A::new(), A::new(), B::new());
    assert_eq!(inserted(&counted, "aab", A::new()), "aaab");
    assert_eq!(inserted(&counted, "aaab", A::new()), "no");

    let any_order = AnyOrder::new(A::new(), B::new());
    assert_eq!(inserted(&any_order, "dbcd", A::new()), "dabcd");
    assert_eq!(inserted(&Either::new(A::new()), "ac", B::new()), "no");
}

#[test]
fn text_and_attributes_count() {
    let labelled = Labelled::new(A::new(), B::new());
    assert_eq!(inserted(&labelled, "xyb", A::new()), "axyb");
    assert_eq!(inserted(&labelled, "ax", B::new()), "axb");
    assert_eq!(inserted(&Prose::new(), "x by", A::new()), "x aby");

    let switched = |by| Switched::new(by, A::new(), B::new());
    assert_eq!(inserted(&switched(SwitchedBy::Ab), "b", A::new()), "ab");
    assert_eq!(inserted(&switched(SwitchedBy::Ba), "b", A::new()), "ba");
}

#[test]
fn the_others_may_be_incomplete_or_out_of_place() {
    assert_eq!(inserted(&sequence(), "d", B::new()), "bd");
    assert_eq!(inserted(&sequence(), "daccc", B::new()), "dabccc");
    assert_eq!(inserted(&sequence(), "aaxcd", B::new()), "aaxbcd");
    assert_eq!(inserted(&sequence(), "abbcd", B::new()), "no");

    let pairs = Pairs::new(A::new(), B::new(), C::new());
    assert_eq!(inserted(&pairs, "aab", B::new()), "abab");
    let ambiguous = Ambiguous::new(A::new(), C::new());
    assert_eq!(inserted(&ambiguous, "a", D::new()), "ad");
}

#[test]
fn any_order_of_insertion_gives_a_valid_element() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut pairs = Pairs::new(A::new(), B::new(), C::new());

    for _ in 0..200 {
        let mut children = *b"aaabbbc";
        random.shuffle(&mut children);

        pairs = with(pairs, "");
        for child in children {
            match child {
                b'a' => pairs.insert_in_order(A::new()).unwrap(),
                b'b' => pairs.insert_in_order(B::new()).unwrap(),
                _ => pairs.insert_in_order(C::new()).unwrap(),
            }
        }
        assert_eq!(letters(&pairs), "abababc", "{}", children.escape_ascii());
    }
}

#[test]
fn a_thousand_children_are_inserted() {
    let mut sequence = sequence();
    for _ in 0..1000 {
        sequence.insert_in_order(C::new()).unwrap();
    }
    assert_eq!(letters(&sequence), format!("a{}d", "c".repeat(1001)));
}

#[test]
fn set_child_replaces_its_like_or_its_alternative() {
    let mut sequence = with(sequence(), "accd");
    assert_eq!(sequence.set_child(C::new()).unwrap().len(), 2);
    assert!(sequence.set_child(B::new()).unwrap().is_empty());
    assert_eq!(letters(&sequence), "abcd");

    let mut misplaced = with(sequence, "cdaa");
    misplaced.set_child(A::new()).unwrap();
    assert_eq!(letters(&misplaced), "acd");

    let mut either = with(Either::new(A::new()), "ac");
    assert!(either.set_child(B::new()).unwrap()[0].is::<A>());
    assert_eq!(letters(&either), "bc");

    let mut branches = with(Branches::new(A::new(), B::new(), D::new()), "accd");
    assert!(branches.set_child(B::new()).is_err());
    assert_eq!(letters(&branches), "accd");
}

#[test]
fn indentation_is_followed() {
    let after = |xml: &str| {
        let mut tree: Tree = xml.parse().unwrap();
        tree.insert_in_order(Tree::builder().child(A::new()))
            .unwrap();
        tree.set_child(A::new()).unwrap();
        tree.to_xml().unwrap()
    };

    assert_eq!(after("<tree/>"), "<tree><a/><tree><a/></tree></tree>");
    assert_eq!(
        after("<tree>\n</tree>"),
        "<tree>\n  <a/>\n  <tree>\n    <a/>\n  </tree>\n</tree>"
    );
    assert_eq!(
        after("<tree>\n\t<!--x-->\n\t<tree/><!--y-->\n\n</tree>"),
        "<tree>\n\t<a/>\n\t<!--x-->\n\t<tree/><!--y-->\n\t<tree>\n\t\t<a/>\n\t</tree>\n\n</tree>"
    );
}
