use odd_runtime::dom::{Document, Kind};
use odd_runtime::xml::Reader;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::support::{Trickle, name, transcribe};

fn text() -> impl Strategy<Value = String> {
    let pieces = &[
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
    ][..];
    prop::collection::vec(select(pieces), 0..5).prop_map(|pieces| pieces.concat())
}

fn element() -> impl Strategy<Value = String> {
    let other =
        select(&["<!-- c -->", "<?p d?>", "<![CDATA[<&]]>", "<b/>"][..]).prop_map(str::to_owned);
    let tag = |content: BoxedStrategy<String>| {
        let names = &[
            "a",
            "p:a",
            "é",
            "a-name-of-over-sixteen-bytes",
            "sixteen-bytes-ab",
        ][..];
        let attributes = prop::collection::btree_map(select(names), text(), 0..3);
        let declaration = select(&["", " xmlns='v'", " xmlns=''", " xmlns:p='w'"][..]);
        (
            select(names),
            attributes,
            declaration,
            prop::collection::vec(content, 0..4),
        )
            .prop_map(|(name, attributes, declaration, content)| {
                let attributes: String = attributes
                    .iter()
                    .map(|(name, value)| format!(" {name}='{value}'"))
                    .collect();
                format!(
                    "<{name}{attributes}{declaration}>{}</{name}>",
                    content.concat()
                )
            })
    };
    prop_oneof![text(), other].prop_recursive(4, 24, 4, tag)
}

fn spell(node: roxmltree::Node<'_, '_>) -> String {
    let content = || node.children().map(spell).collect::<String>();
    match node.node_type() {
        roxmltree::NodeType::Root => content(),
        roxmltree::NodeType::Text => node.text().unwrap().into(),
        roxmltree::NodeType::Comment => format!("<!{}>", node.text().unwrap()),
        roxmltree::NodeType::PI => {
            format!(
                "<?{} {}>",
                node.pi().unwrap().target,
                node.pi().unwrap().value.unwrap_or("")
            )
        }
        roxmltree::NodeType::Element => {
            let attribute = |it: roxmltree::Attribute<'_, '_>| {
                format!(
                    " {}={:?}",
                    name(it.namespace().unwrap_or(""), it.name()),
                    it.value()
                )
            };
            let tag = name(
                node.tag_name().namespace().unwrap_or(""),
                node.tag_name().name(),
            );
            format!(
                "<{tag}{}>{}</>",
                node.attributes().map(attribute).collect::<String>(),
                content()
            )
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn places_the_same(contents in prop::collection::vec(element(), 1..6), padding in 0..600usize) {
        let text = format!("<!DOCTYPE r [<!ENTITY e 'x y'>]><r xmlns:p='u'>{}</r>", contents.join(&"x".repeat(padding)));
        let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        let tree = roxmltree::Document::parse_with_options(&text, options).unwrap();
        let elements = tree.descendants().filter(|it| it.is_element());
        let starts = elements.flat_map(|it| [it.range().start].into_iter().chain(it.attributes().map(|it| it.range().start)));
        let theirs: Vec<_> = starts.map(|start| tree.text_pos_at(start)).map(|it| (it.row, it.col)).collect();
        for mut reader in [Reader::from_text(&text), Reader::new(Trickle(text.as_bytes()))] {
            let document = Document::read(&mut reader).unwrap();
            let nodes = (0..document.root().end()).map(|id| document.node(id));
            let spans = nodes.filter(|it| matches!(it.kind(), Kind::Element | Kind::Attribute)).map(|it| it.span());
            prop_assert_eq!(&spans.map(|it| (it.line, it.column)).collect::<Vec<_>>(), &theirs);
        }
    }

    #[test]
    fn reads_the_same(content in element(), cut in any::<prop::sample::Index>(), is_damaged: bool) {
        let mut characters: Vec<_> = content.chars().collect();
        if is_damaged && !characters.is_empty() {
            characters.remove(cut.index(characters.len()));
        }
        let text = format!("<!DOCTYPE r [<!ENTITY e 'x y'>]><r xmlns:p='u'>{}</r>", String::from_iter(characters));
        let ours = transcribe(Reader::from_text(&text));
        prop_assert_eq!(&ours, &transcribe(Reader::new(Trickle(text.as_bytes()))));
        let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        let theirs = roxmltree::Document::parse_with_options(&text, options).map(|it| spell(it.root()));
        // roxmltree lets some damage through, such as a name that starts with a colon.
        if ours.is_ok() || !is_damaged {
            prop_assert_eq!(ours.ok(), theirs.ok());
        }
    }
}
