//! Random documents, read by our reader and by roxmltree, which must agree.

use odd_runtime::dom::{Document, Kind};
use odd_runtime::xml::Reader;
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use roxmltree::NodeType;

use crate::support::{Trickle, name, transcribe};

const TEXT_PIECES: &[&str] = &[
    "a",
    " ",
    "\n",
    "\r\n",
    "\t",
    "é",
    "𝄞",
    "]",
    "&amp;",
    "&#x41;",
    "&e;",
    "\"",
    "a long run of text without markup in it",
];

/// The reader compares names of up to sixteen bytes in one step.
const NAMES: &[&str] = &[
    "a",
    "p:a",
    "é",
    "a-name-of-over-sixteen-bytes",
    "sixteen-bytes-ab",
];

const DECLARATIONS: &[&str] = &["", " xmlns='v'", " xmlns=''", " xmlns:p='w'"];
const OTHER_MARKUP: &[&str] = &["<!-- c -->", "<?p d?>", "<![CDATA[<&]]>", "<b/>"];

fn text() -> impl Strategy<Value = String> {
    vec(select(TEXT_PIECES), 0..5).prop_map(|pieces| pieces.concat())
}

fn element(child: BoxedStrategy<String>) -> impl Strategy<Value = String> {
    let attributes = btree_map(select(NAMES), text(), 0..3);
    let parts = (
        select(NAMES),
        attributes,
        select(DECLARATIONS),
        vec(child, 0..4),
    );

    parts.prop_map(|(name, attributes, declaration, children)| {
        let mut tag = name.to_owned();
        for (name, value) in attributes {
            tag += &format!(" {name}='{value}'");
        }
        format!("<{tag}{declaration}>{}</{name}>", children.concat())
    })
}

/// Text, a piece of other markup, or an element with such content.
fn content() -> impl Strategy<Value = String> {
    let markup = select(OTHER_MARKUP).prop_map(str::to_owned);
    prop_oneof![text(), markup].prop_recursive(4, 24, 4, element)
}

/// A document that declares the entity and the prefix that `content` may use.
fn document(content: &str) -> String {
    format!("<!DOCTYPE r [<!ENTITY e 'x y'>]><r xmlns:p='u'>{content}</r>")
}

fn their_tree(text: &str) -> Result<roxmltree::Document<'_>, roxmltree::Error> {
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    roxmltree::Document::parse_with_options(text, options)
}

/// Spells a node as [`transcribe`] spells its events.
fn their_transcript(node: roxmltree::Node<'_, '_>) -> String {
    let content: String = node.children().map(their_transcript).collect();

    match node.node_type() {
        NodeType::Root => content,
        NodeType::Text => node.text().unwrap().into(),
        NodeType::Comment => format!("<!{}>", node.text().unwrap()),
        NodeType::PI => {
            let instruction = node.pi().unwrap();
            format!(
                "<?{} {}>",
                instruction.target,
                instruction.value.unwrap_or("")
            )
        }
        NodeType::Element => {
            let tag_name = node.tag_name();
            let mut tag = name(tag_name.namespace().unwrap_or(""), tag_name.name());
            for attribute in node.attributes() {
                let name = name(attribute.namespace().unwrap_or(""), attribute.name());
                tag += &format!(" {name}={:?}", attribute.value());
            }
            format!("<{tag}>{content}</>")
        }
    }
}

/// Where an element or an attribute starts.
#[derive(Debug, PartialEq)]
struct Start {
    offset: usize,
    line: u32,
    column: u32,
}

fn their_starts(text: &str) -> Vec<Start> {
    let tree = their_tree(text).unwrap();
    let start_at = |offset| {
        let position = tree.text_pos_at(offset);
        Start {
            offset,
            line: position.row,
            column: position.col,
        }
    };

    let mut starts = Vec::new();
    for element in tree.descendants().filter(|node| node.is_element()) {
        starts.push(start_at(element.range().start));
        for attribute in element.attributes() {
            starts.push(start_at(attribute.range().start));
        }
    }
    starts
}

fn our_starts(mut reader: Reader<'_>) -> Vec<Start> {
    let document = Document::read(&mut reader).unwrap();

    (0..document.root().end())
        .map(|id| document.node(id))
        .filter(|node| matches!(node.kind(), Kind::Element | Kind::Attribute))
        .map(|node| node.span())
        .map(|span| Start {
            offset: span.bytes().unwrap().start,
            line: span.line,
            column: span.column,
        })
        .collect()
}

fn config() -> Config {
    Config {
        cases: 500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(config())]

    /// The padding varies the distance between places, on which the way of counting depends.
    #[test]
    fn places_the_same(contents in vec(content(), 1..6), padding in 0..600usize) {
        let text = document(&contents.join(&"x".repeat(padding)));
        let theirs = their_starts(&text);

        prop_assert_eq!(&our_starts(Reader::from_text(&text)), &theirs);
        prop_assert_eq!(&our_starts(Reader::new(Trickle(text.as_bytes()))), &theirs);
    }

    #[test]
    fn reads_the_same(content in content(), cut in any::<Index>(), is_damaged: bool) {
        let mut characters: Vec<_> = content.chars().collect();
        if is_damaged && !characters.is_empty() {
            characters.remove(cut.index(characters.len()));
        }
        let text = document(&String::from_iter(characters));

        let ours = transcribe(Reader::from_text(&text));
        prop_assert_eq!(&ours, &transcribe(Reader::new(Trickle(text.as_bytes()))));

        // roxmltree lets some damage through, such as a name that starts with a colon.
        let theirs = their_tree(&text).map(|tree| their_transcript(tree.root()));
        if ours.is_ok() || !is_damaged {
            prop_assert_eq!(ours.ok(), theirs.ok());
        }
    }
}
