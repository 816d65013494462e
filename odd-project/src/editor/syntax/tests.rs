use super::*;

/// The elements as `name(children)`. A `!` marks one without an end tag.
fn shape(text: &str) -> String {
    fn write<'a>(elements: impl Iterator<Item = Element<'a>>) -> String {
        let one = |element: Element<'_>| {
            let mark = if element.is_unclosed() { "!" } else { "" };
            match write(element.children()).as_str() {
                "" => format!("{}{mark}", element.name()),
                children => format!("{}{mark}({children})", element.name()),
            }
        };
        elements.map(one).collect::<Vec<_>>().join(" ")
    }
    write(Tree::parse(text).roots())
}

fn attributes(text: &str) -> Vec<String> {
    let tree = Tree::parse(text);
    let attributes = tree.roots().next().unwrap().attributes();
    attributes
        .map(|it| format!("{}={}", it.name(), it.value()))
        .collect()
}

#[test]
fn markup_hides_the_tags_in_it() {
    let text = "<?xml version='1.0'?><!DOCTYPE a [<!ENTITY e '<x>]>'><!-- ' --><?p ]?>]>\
        <a b='>'><!-- <x> --><![CDATA[<x>]]><?p <x>?><é/></a>";
    assert_eq!(shape(text), "a(é)");
}

#[test]
fn markup_without_its_end_stops_at_the_next_tag() {
    for opener in [
        "<!-- x",
        "<![CDATA[",
        "<?p",
        "<?",
        "<!DOCTYPE a [",
        "<",
        "< x",
        "<!",
    ] {
        assert_eq!(
            shape(&format!("<a>{opener} <b/><!-- c --><d/></a>")),
            "a(b d)",
            "{opener}"
        );
    }
}

#[test]
fn a_tag_that_is_being_typed_holds_nothing() {
    assert_eq!(shape("<a><b words <c/></a>"), "a(b! c)");
    assert_eq!(shape("<a><a <c/></a>"), "a(a! c)");
    assert_eq!(shape("<a><b n='1' <c/></b></a>"), "a(b(c))");
}

#[test]
fn an_element_without_an_end_tag_ends_with_its_parent_or_its_indentation() {
    assert_eq!(shape("<a><b><c/></a>"), "a(b!(c))");
    assert_eq!(
        shape("<a>\n <p>\n  <c/>\n <p></p>\n <d/>\n</a>"),
        "a(p!(c) p d)"
    );
    assert_eq!(shape("<a>\n<p>\n<c/>\n<p></p>\n</a>"), "a(p!(c) p)");
    assert_eq!(shape("<a>\n <a>\n  <c/>\n <d/>\n</a>"), "a(a!(c) d)");
    assert_eq!(shape("<a>\n <b>\n <c/>"), "a!(b!(c))");
}

#[test]
fn a_wrong_end_tag_closes_what_is_left_open_or_else_nothing() {
    assert_eq!(shape("<a><b><c/></x><d/></a>"), "a(b(c) d)");
    assert_eq!(shape("<a><b></<d/></a>"), "a(b d)");
    assert_eq!(shape("<a><b></x></b><d/></a>"), "a(b d)");
    assert_eq!(shape("<a>\n  <c/>\n </a>\n <d/>\n</a>"), "a(c d)");
}

#[test]
fn a_value_without_its_closing_quote_leaves_the_rest_alone() {
    assert_eq!(attributes("<a b=\"x c=\"y\">"), ["b=x", "c=y"]);
    assert_eq!(attributes("<a b=\"x>text</a>"), ["b=x"]);
    assert_eq!(attributes("<a b='x/><c d='y'/>"), ["b=x"]);
    assert_eq!(
        attributes("<a b=\"x y=\" c = '&lt;&#x41;&e;'>"),
        ["b=x y=", "c=<A&e;"]
    );
}

#[test]
fn namespaces_are_those_of_the_nearest_declaration() {
    let tree =
        Tree::parse("<a xmlns='1' xmlns:p='2'><p:b xmlns:p='3'/><p:c/><d xmlns=''/><e/><q:f/>");
    let namespaces: Vec<_> = tree.elements().map(Element::namespace).collect();
    assert_eq!(namespaces, ["1", "3", "2", "", "1", ""]);
}

#[test]
fn any_amount_of_damage_takes_neither_stack_nor_quadratic_time() {
    for piece in [
        "<a>",
        "<a></b>",
        "<a>\n",
        "<!--",
        "<![CDATA[",
        "<?p ",
        "<a b='",
        "<!DOCTYPE [",
    ] {
        let text = format!("<r>{}</r>", piece.repeat(20_000));
        let tree = Tree::parse(&text);
        assert_eq!(
            tree.roots().next().unwrap().range(),
            0..text.len(),
            "{piece}"
        );
    }
}

#[test]
fn the_parts_of_any_text_are_in_order_and_within_their_parents() {
    let pieces = [
        "<a>",
        "</a>",
        "<b",
        "</b",
        "<c/>",
        "</",
        "<",
        ">",
        "/",
        " n=",
        "\"",
        "'",
        "\n",
        " ",
        "é",
        "<!--",
        "-->",
        "<![CDATA[",
        "]]>",
        "<?p",
        "?>",
        "<!DOCTYPE",
        "[",
        "&",
        ";",
    ];
    let mut random = fastrand::Rng::with_seed(1);

    for _ in 0..3_000 {
        let text: String = (0..16)
            .map(|_| pieces[random.usize(..pieces.len())])
            .collect();
        let tree = Tree::parse(&text);

        for element in tree.elements() {
            let mut end = element.start_tag().end;
            for part in element.content() {
                assert!(end <= part.range().start, "{text:?}");
                end = part.range().end;
            }
            assert!(end <= element.content_range().end, "{text:?}");
            assert!(
                element.children().all(|it| it.parent() == Some(element)),
                "{text:?}"
            );
        }
        for offset in 0..=text.len() {
            if let Some(element) = tree
                .element_at(offset)
                .filter(|_| text.is_char_boundary(offset))
            {
                let range = element.range();
                assert!(
                    range.start < offset && offset <= range.end,
                    "{text:?} {offset}"
                );
            }
        }
    }
}
