//! The bytes and the ends of spans: slicing the input by a span gives the text that it means.

use std::io::{self, Read};

use odd_runtime::Span;
use odd_runtime::dom::{Builder, Document, Kind};
use odd_runtime::xml::{Comment, EndTag, Instruction, Reader, Sink, StartTag, Text};

use crate::support::{Memory, Trickle};

const FILES: Memory = Memory(&[
    (
        "part.xml",
        "\u{FEFF}<?xml version='1.0'?>\r\n<é>\r\n<b xml:id='x'>ü</b></é>",
    ),
    ("part.txt", "\u{FEFF}\r\n  größer\r\nmore"),
    ("entity.xml", "<?xml encoding='UTF-8'?>\r\n<ü n='1'/>"),
    ("bad.dtd", "\u{FEFF}<!-- é -->\r\n<!ELEMENT a §>"),
    ("bad.xml", "<é>\r\n</e>"),
]);

/// Has every kind of event, and characters of two, three and four bytes.
const SAMPLE: &str = "<?xml version='1.0'?>\r\n<?pï data?>\r\n<é a='日本'\r\n  b='1\r\n2'>\r\n  \
                      𝄞 one\r\ntwo<!--c-->\r<ü/>&#xE9;<c><![CDATA[ß]]></c\r\n></é>";

const SAMPLE_EVENTS: &[&str] = &[
    "<?pï",
    "<é",
    "a='日本'",
    "b='1\r\n2'",
    "𝄞 one",
    "<!--",
    "",
    "<ü",
    "<ü",
    "&#xE9;",
    "<c",
    "ß",
    "</c\r\n>",
    "</é>",
];

/// Collects the span of every event.
#[derive(Default)]
struct Spans(Vec<Span>);

impl Sink for Spans {
    fn start(&mut self, tag: &StartTag<'_>) {
        self.0.push(tag.span());
        self.0
            .extend(tag.attributes().map(|attribute| attribute.span()));
    }

    fn end(&mut self, tag: &EndTag<'_>) {
        self.0.push(tag.span());
    }

    fn text(&mut self, text: &Text<'_>) {
        self.0.push(text.span());
    }

    fn comment(&mut self, comment: &Comment<'_>) {
        self.0.push(comment.span());
    }

    fn instruction(&mut self, instruction: &Instruction<'_>) {
        self.0.push(instruction.span());
    }
}

/// Gives at most `size` bytes at a time.
struct Chunks<'a> {
    rest: &'a [u8],
    size: usize,
}

impl Read for Chunks<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = self.size.min(buffer.len());
        self.rest.read(&mut buffer[..size])
    }
}

fn reader<'a>(input: impl Read + 'a) -> Reader<'a> {
    Reader::new(input).resolver(&FILES).xinclude(true)
}

fn event_spans(input: impl Read) -> Vec<Span> {
    let mut spans = Spans::default();
    reader(input).run(&mut spans).unwrap();
    spans.0
}

fn tree(input: impl Read) -> Document {
    Document::read(&mut reader(input)).unwrap()
}

fn node_spans(document: &Document) -> Vec<Span> {
    (1..document.root().end())
        .map(|id| document.node(id).span())
        .collect()
}

/// The line and column at the end of `text`, counted without the reader.
fn position_after(text: &str) -> (u32, u32) {
    let text = text.trim_start_matches('\u{FEFF}');
    let text = text.replace("\r\n", "\n").replace('\r', "\n");

    let line = text.matches('\n').count() + 1;
    let column = text.rsplit('\n').next().unwrap().chars().count() + 1;
    (line as u32, column as u32)
}

/// The text at the span's bytes, once they are found to agree with its start, end and length.
/// A span without a file is in `main`.
#[track_caller]
fn slice<'a>(main: &'a str, span: &Span) -> &'a str {
    let text = span
        .file
        .as_deref()
        .map_or(main, |file| FILES.text(file).unwrap());
    let bytes = span.bytes().expect("the span has bytes");

    assert_eq!(
        position_after(&text[..bytes.start]),
        (span.line, span.column),
        "{span:?}"
    );
    assert_eq!(position_after(&text[..bytes.end]), span.end(), "{span:?}");

    let meant = &text[bytes];
    let length = meant.replace("\r\n", "\n").chars().count();
    assert_eq!(length, span.length as usize, "{span:?}");
    meant
}

#[track_caller]
fn slices<'a>(main: &'a str, spans: &[Span]) -> Vec<&'a str> {
    spans.iter().map(|span| slice(main, span)).collect()
}

#[test]
fn events_have_the_bytes_of_the_file() {
    for text in [SAMPLE.to_owned(), format!("\u{FEFF}{SAMPLE}")] {
        assert_eq!(slices(&text, &event_spans(text.as_bytes())), SAMPLE_EVENTS);
    }
}

#[test]
fn nodes_and_their_copies_have_the_bytes_of_the_file() {
    let text = format!("\u{FEFF}{SAMPLE}");
    let document = Document::parse(&text).unwrap();
    let expected = [
        "<?pï",
        "<é",
        "a='日本'",
        "b='1\r\n2'",
        "𝄞 one",
        "<!--",
        "",
        "<ü",
        "&#xE9;",
        "<c",
        "ß",
    ];
    assert_eq!(slices(&text, &node_spans(&document)), expected);

    let mut builder = Builder::new();
    builder.add_copy(document.root());
    assert_eq!(
        node_spans(&builder.finish().unwrap()),
        node_spans(&document)
    );
}

#[test]
fn other_encodings_have_the_bytes_of_their_text_in_utf8() {
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        let with_bom = format!("\u{FEFF}{SAMPLE}");
        let bytes: Vec<_> = with_bom.encode_utf16().flat_map(unit).collect();

        assert_eq!(slices(SAMPLE, &event_spans(&bytes[..])), SAMPLE_EVENTS);
        slices(SAMPLE, &event_spans(Trickle(&bytes)));
    }

    let text = "<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<é a='ü'/>";
    let latin1: Vec<_> = text.chars().map(|c| c as u8).collect();
    assert_eq!(
        slices(text, &event_spans(&latin1[..])),
        ["<é", "a='ü'", "<é"]
    );
}

#[test]
fn reads_may_end_anywhere() {
    let text = format!("\u{FEFF}{SAMPLE}");
    let is_markup = |slice: &&str| slice.contains(['<', '=']);
    let expected: Vec<_> = SAMPLE_EVENTS.iter().copied().filter(is_markup).collect();

    for size in 1..text.len() {
        let chunks = || Chunks {
            rest: text.as_bytes(),
            size,
        };

        // Text comes in other pieces, whose spans must still agree with their bytes.
        let mut found = slices(&text, &event_spans(chunks()));
        found.retain(is_markup);
        assert_eq!(found, expected, "in reads of {size} bytes");

        slices(&text, &node_spans(&tree(chunks())));
    }
}

#[test]
fn bytes_are_counted_across_windows() {
    const LINES: usize = 20_000;
    let text = format!("<a>{}<z/></a>", "<b c='日本'>é</b>\r\n".repeat(LINES));

    let spans = node_spans(&tree(text.as_bytes()));
    let attributes = spans
        .iter()
        .filter(|span| &text[span.bytes().unwrap()] == "c='日本'");
    assert_eq!(attributes.count(), LINES);
    assert_eq!(slice(&text, spans.last().unwrap()), "<z");
}

#[test]
fn an_internal_entity_has_the_bytes_of_its_reference() {
    let text = "<!DOCTYPE a [\r\n<!ENTITY é '<b c=\"d\">&t;</b>'>\r\n<!ENTITY t 'text'>\r\n\
                <!ATTLIST a n CDATA '1'>]>\r\n<a>&é;&t;</a>";

    assert_eq!(
        slices(text, &event_spans(text.as_bytes())),
        ["<a", "<a", "&é;", "&é;", "&é;", "&é;", "&t;", "</a>"]
    );
    assert_eq!(
        slices(text, &node_spans(&tree(text.as_bytes()))),
        ["<a", "<a", "&é;", "&é;", "&é;", "&t;"]
    );
}

#[test]
fn external_entities_and_inclusions_have_the_bytes_of_their_own_files() {
    let text = "<!DOCTYPE a [<!ENTITY e SYSTEM 'entity.xml'>]>\r\n\
                <a xmlns:xi='http://www.w3.org/2001/XInclude'>&e;\
                <xi:include href='part.xml' xpointer='x'/>\
                <xi:include href='part.txt' parse='text'/><z/></a>";

    assert_eq!(
        slices(text, &node_spans(&tree(text.as_bytes()))),
        [
            "<a",
            "",
            "<ü",
            "n='1'",
            "<b",
            "xml:id='x'",
            "ü",
            "größer",
            "<z"
        ]
    );
    slices(text, &event_spans(text.as_bytes()));
}

#[test]
fn text_is_placed_in_the_file_that_has_its_first_character() {
    let text = "<a xmlns:xi='http://www.w3.org/2001/XInclude'>\n\
                <xi:include href='part.txt' parse='text'/><z/></a>";
    let spans = node_spans(&tree(text.as_bytes()));

    assert_eq!(spans[1].to_string(), "part.txt:2:3");
    assert_eq!(slices(text, &spans), ["<a", "", "<z"]);
}

#[test]
fn errors_and_warnings_have_bytes() {
    let include =
        |href| format!("<include xmlns='http://www.w3.org/2001/XInclude' href='{href}'/>");

    for (text, expected) in [
        ("\u{FEFF}<é>\r\n</e\r\n>", "</e\r\n>"),
        ("<é>\r\n<\r\n/></é>", "\r\n"),
        ("<é a='1'\r\na='ü'/>", "a='ü'"),
        ("<é>\r\n&ü;</é>", "&ü;"),
        ("<é>\r\n\u{C}</é>", ""),
        ("<é>\r", ""),
        ("<!--é-->\r\n<!DOCTYPE a [\r\n<!ELEMENT é\r\n§>]><a/>", "§"),
        ("<!DOCTYPE a SYSTEM 'bad.dtd'><a/>", "§"),
        (&include("bad.xml"), "</e>"),
        (&include("gone.xml"), "<include"),
        (&include("part.txt' parse='text"), ""),
    ] {
        let bytes = text.as_bytes();
        for mut reader in [reader(bytes), reader(Trickle(bytes))] {
            let error = Document::read(&mut reader).unwrap_err();
            assert_eq!(slice(text, error.span()), expected, "{error}");
        }
    }

    let text = "<!DOCTYPE é [<!ENTITY % p ''>%p;]>\r\n<é>&ü;</é>";
    let mut reader = reader(text.as_bytes());
    Document::read(&mut reader).unwrap();
    assert_eq!(slice(text, reader.take_warnings()[0].span()), "&ü;");
}

#[test]
fn long_spans_keep_their_bytes_in_a_tree() {
    for count in (120..130).chain([1_000]) {
        let attribute = format!("b='{}'", "é".repeat(count));
        let text = format!("<a {attribute} c='d'/>");
        let spans = node_spans(&tree(text.as_bytes()));
        assert_eq!(slices(&text, &spans), ["<a", &attribute, "c='d'"]);
    }

    let text = format!("<a b='{}'/>", "x".repeat(70_000));
    let span = &node_spans(&tree(text.as_bytes()))[1];
    assert_eq!(span.length, 65_535);
    assert_eq!(span.bytes(), Some(3..70_007));
    assert_eq!(span.end(), (1, 70_008));
}

#[test]
fn a_builder_keeps_the_spans_that_it_is_given() {
    let plain = Span::new(Some("a.rnc".into()), 3, 4, 5);
    let last_offset = u32::MAX as usize;
    let given = [
        plain.clone(),
        plain.clone().with_bytes(10..17),
        plain.clone().with_bytes(10..11),
        plain.clone().with_bytes(last_offset - 5..last_offset),
        plain.clone().with_end(4, 1),
        plain.with_bytes(10..900).with_end(9, 2),
        Span::default(),
    ];

    let mut builder = Builder::new();
    for span in &given {
        builder.start_element("", "a", span.clone());
        builder.declare("p", "u");
    }
    let document = builder.finish().unwrap();

    assert_eq!(node_spans(&document), given);
    for element in document.root().descendants() {
        assert_eq!(element.kind(), Kind::Element);
        assert_eq!(element.declarations().count(), 1);
    }
}
