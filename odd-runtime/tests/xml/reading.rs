//! Reading one document: references, namespaces, the DTD, encodings, and the messages for faults.

use odd_runtime::dom::Document;
use odd_runtime::xml::Reader;

use crate::support::{Memory, Trickle, transcribe};

const FILES: Memory = Memory(&[
    (
        "d/a.dtd",
        "<!ENTITY % yes 'INCLUDE'><![%yes;[<!ENTITY e SYSTEM 'e.xml'>]]>\
         <![IGNORE[<!ENTITY f 'no'>]]><!ENTITY f 'f'>",
    ),
    ("d/e.xml", "<?xml encoding='UTF-8'?><b>&f;</b>"),
]);

/// The transcript or the error, which must be the same when the input comes byte by byte.
#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> String {
    let bytes = bytes.as_ref();
    let whole = transcribe(Reader::new(bytes).resolver(&FILES));
    let trickled = transcribe(Reader::new(Trickle(bytes)).resolver(&FILES));

    assert_eq!(whole, trickled);
    whole.unwrap_or_else(|error| error.to_string())
}

#[test]
fn resolves_references_line_ends_and_namespaces() {
    assert_eq!(
        read("<a b='1\r\n&#10;&lt;'>x\r\ny\r&#xE9;<![CDATA[<]]>]]</a>"),
        "<a b=\"1 \\n<\">x\ny\né<]]</>"
    );
    assert_eq!(
        read("<a xmlns='u' xmlns:p='v' p:b='' b=''><c xmlns=''/></a>"),
        "<{u}a {v}b=\"\" b=\"\"><c></></>"
    );
}

#[test]
fn uses_the_dtd() {
    let dtd = "<!DOCTYPE a [<!ENTITY e '<b>&f;</b>'><!ENTITY f ']>'>\
               <!ATTLIST b n NMTOKENS ' 1  2 ' xmlns CDATA 'u'>]>";
    assert_eq!(
        read(format!("{dtd}<a>&e;</a>")),
        "<a><{u}b n=\"1 2\">]></></>"
    );
    assert_eq!(
        read("<!DOCTYPE a SYSTEM 'd/a.dtd'><a>&e;</a>"),
        "<a><b>f</></>"
    );
}

#[test]
fn opens_nothing_without_a_resolver() {
    let mut reader = Reader::from_text("<!DOCTYPE a SYSTEM 'Cargo.toml'><a/>");
    assert!(Document::read(&mut reader).is_ok());
    assert_eq!(reader.take_warnings()[0].code(), "unread-dtd");

    let error =
        Document::parse("<!DOCTYPE a [<!ENTITY e SYSTEM 'Cargo.toml'>]><a>&e;</a>").unwrap_err();
    assert!(error.message().contains("without a resolver"), "{error}");
}

#[test]
fn reads_encodings() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<_>>()
    };

    assert_eq!(read("\u{FEFF}<a>é</a>"), "<a>é</>");
    assert_eq!(
        read(utf16("\u{FEFF}<a>𝄞\r\n</a>", u16::to_le_bytes)),
        "<a>𝄞\n</>"
    );
    assert_eq!(
        read(utf16(
            "<?xml version='1.0' encoding='UTF-16'?><a>é</a>",
            u16::to_be_bytes
        )),
        "<a>é</>"
    );
    assert_eq!(
        read(b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xE9\x80</a>"),
        "<a>é\u{80}</>"
    );
    assert_eq!(
        read(b"<?xml version='1.0' encoding='windows-1252'?><a>\x80</a>"),
        "<a>€</>"
    );
    assert_eq!(
        read(b"<?xml version='1.0' encoding='Shift_JIS'?><a>\x93\xFA</a>"),
        "<a>日</>"
    );
}

#[test]
fn errors_say_where_why_and_how_to_mend() {
    for (bytes, place, words) in [
        (
            &b"<a>\n\xC3\xA9 caf\xE9 </a>"[..],
            "2:6",
            "in Windows-1252 it is `é`",
        ),
        (
            b"\n<?xml version='1.0'?><a/>",
            "2:1",
            "remove the blank lines",
        ),
        (b"<a>&nbsp;</a>", "1:4", "&#160;"),
        (b"<a>R & D</a>", "1:6", "&amp;"),
        (b"<a><b></a>", "1:7", "expected `</b>`"),
        (b"<a b='' b=''/>", "1:9", "`b` twice"),
        (b"<p:a/>", "1:1", "xmlns:p="),
        (b"<a>\x0C</a>", "1:4", "U+000C"),
        (b"<a>\n", "2:1", "ends before `</a>`"),
        (b"", "1:1", "no root element"),
        (
            b"<?xml version='1.0' encoding='UTF-16'?><a/>",
            "1:1",
            "is not saved that way",
        ),
        (
            b"<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>",
            "1:36",
            "refers to itself",
        ),
        (
            b"<!DOCTYPE a SYSTEM 'gone.dtd'><a>&e;</a>",
            "1:34",
            "`gone.dtd`, which could not be read",
        ),
    ] {
        let error = read(bytes);
        assert!(
            error.starts_with(&format!("{place}: error")) && error.contains(words),
            "{error}"
        );
    }
}

#[test]
fn counts_lines_and_characters_across_windows() {
    let text = format!(
        "<a>{}<é/>ü<z\n y='1'/></a>",
        "<b c='日本'>text</b>\n".repeat(20_000)
    );
    let document = Document::parse(&text).unwrap();
    let last = document.root_element().elements().last().unwrap();

    assert_eq!(last.span().to_string(), "20001:6");
    assert_eq!(
        last.attributes().next().unwrap().span().to_string(),
        "20002:2"
    );
}
