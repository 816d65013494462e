//! Looks at what a server has sent with the status 200. A hotel's sign-in page, an API's error or
//! half a file must not stay in the cache as a schema.

use std::io::{self, Read};

use odd_compiler::Compiler;
use odd_runtime::xml::{EndTag, Reader, Sink, StartTag, Text};
use odd_runtime::{Diagnostic, Resolver};

use super::address::Address;

/// How many characters at the start of a file are looked at to tell its kind.
const OPENING_LENGTH: usize = 4096;

/// The elements that a web page may start with, since it may leave out `html`.
const HTML_OPENINGS: [&str; 12] = [
    "head", "body", "meta", "title", "script", "link", "style", "form", "div", "h1", "p", "center",
];

/// What the XML and RNC readers say about input that stops too soon.
const WORDS_FOR_CUT: [&str; 5] = [
    "ends before",
    "is never closed",
    "has no root element",
    "the end of the schema",
    "is not closed",
];

const WEB_PAGE: &str = "a web page, perhaps one for signing in";
const CUT: &str = "a file that is cut short";

/// Whether a body may enter the cache. Each text says what it is instead of a schema.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    /// It may, even if it has mistakes.
    Plausible,
    /// It may not. But it may be what the URL is meant to give, so the compiler gets to read it.
    Doubtful(&'static str),
    /// The download has failed.
    Wrong(&'static str),
}

/// Judges a file that a rule reads. It may be of any kind, unless its name says that it is XML.
pub(super) fn judge_data(address: &Address, body: &[u8]) -> Verdict {
    if !matches!(&*address.extension(), "xml" | "tei") {
        Verdict::Plausible
    } else if is_html(first_tag(&opening(body))) {
        Verdict::Doubtful(WEB_PAGE)
    } else if is_cut_xml(body) {
        Verdict::Doubtful(CUT)
    } else {
        Verdict::Plausible
    }
}

pub(super) fn judge(address: &Address, body: &[u8]) -> Verdict {
    let extension = address.extension();
    let names_xml = matches!(&*extension, "xml" | "odd" | "rng" | "sch");
    let names_schema = names_xml || extension == "rnc";
    let opening = opening(body);
    let first_tag = first_tag(&opening);

    if opening.is_empty() {
        return Verdict::Wrong("an empty file");
    }
    if is_json(&opening, body) {
        return match &*extension {
            "json" => Verdict::Doubtful("JSON"),
            _ => Verdict::Wrong("JSON, perhaps an error message"),
        };
    }

    if is_html(first_tag) {
        return match &*extension {
            _ if names_schema => Verdict::Wrong(WEB_PAGE),
            _ if is_spec_page(first_tag, body) => Verdict::Plausible,
            _ => Verdict::Doubtful(WEB_PAGE),
        };
    }

    // A spec page in plain text starts with a tag too: the name of its element.
    let has_prolog = opening.starts_with("<?") || first_tag.starts_with("!doctype");
    let is_xml = has_prolog || names_schema || first_tag.contains("xmlns");
    if opening.starts_with('<') && is_xml && !matches!(&*extension, "dtd" | "ent") {
        // Any other `.xml` may be an entity, which takes its namespace from where it is used.
        let is_whole_schema =
            names_schema && extension != "xml" || address.path().ends_with("/p5subset.xml");
        let lacks_namespace = opening.len() < OPENING_LENGTH && !opening.contains("xmlns");

        return if is_cut_xml(body) {
            Verdict::Doubtful(CUT)
        } else if tag_name(first_tag) == "error" || is_whole_schema && lacks_namespace {
            Verdict::Doubtful("XML that is no schema")
        } else {
            Verdict::Plausible
        };
    }

    if matches!(&*extension, "md" | "markdown" | "txt" | "dtd" | "ent") {
        Verdict::Plausible
    } else if names_xml || !body.iter().any(|byte| b"{=<\"".contains(byte)) {
        Verdict::Doubtful("text that is no schema")
    } else if is_cut_compact_syntax(body) {
        Verdict::Doubtful(CUT)
    } else {
        Verdict::Plausible
    }
}

/// The start of a file in lower case, whatever its encoding, without a byte order mark or leading
/// space. Only its ASCII is meaningful.
fn opening(body: &[u8]) -> String {
    let marks: [&[u8]; 3] = [b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"];
    let unmarked = marks.iter().find_map(|mark| body.strip_prefix(*mark));

    // UTF-16 has a zero byte beside each ASCII character.
    let bytes = unmarked.unwrap_or(body).iter().filter(|&&byte| byte != 0);
    bytes
        .skip_while(|byte| byte.is_ascii_whitespace())
        .take(OPENING_LENGTH)
        .map(|byte| char::from(byte.to_ascii_lowercase()))
        .collect()
}

/// What is inside the first tag or DOCTYPE, past any declaration and comments. It is empty if text
/// comes first.
fn first_tag(mut opening: &str) -> &str {
    while let Some(tag) = opening.trim_start().strip_prefix('<') {
        let end = if tag.starts_with("!--") { "-->" } else { ">" };
        let (inside, rest) = tag.split_once(end).unwrap_or((tag, ""));

        if !tag.starts_with("!--") && !tag.starts_with('?') {
            return inside;
        }
        opening = rest;
    }
    ""
}

fn tag_name(tag: &str) -> &str {
    let mut words = tag.split(|c: char| c.is_whitespace() || c == '/');
    words.next().unwrap_or_default()
}

fn is_html(first_tag: &str) -> bool {
    match tag_name(first_tag) {
        "!doctype" => first_tag.split_whitespace().nth(1) == Some("html"),
        "html" => true,
        // TEI has elements of these names too, but in a namespace.
        name => HTML_OPENINGS.contains(&name) && !first_tag.contains("xmlns"),
    }
}

/// RNC may start with the `[` of an annotation, but never with `{`.
fn is_json(opening: &str, body: &[u8]) -> bool {
    let parses = || serde_json::from_slice::<serde_json::Value>(body).is_ok();
    opening.starts_with('{') || opening.starts_with(['[', '"']) && parses()
}

fn is_spec_page(first_tag: &str, body: &[u8]) -> bool {
    const NAME: &str = "download.html";

    let Err(errors) = compiler_with(NAME, body).compile([NAME]) else {
        return true;
    };

    // A page with mistakes is one all the same, if it is laid out as one. But without `html` it was
    // read as something else.
    let mut codes = errors
        .iter()
        .filter(|error| error.is_error())
        .map(Diagnostic::code);
    let is_unknown = codes.any(|code| matches!(code, "unknown-input" | "page-layout"));
    !is_unknown && matches!(tag_name(first_tag), "html" | "!doctype")
}

fn is_cut_xml(body: &[u8]) -> bool {
    let Err(error) = Reader::new(body).run(&mut Discard) else {
        return false;
    };

    // The reader may have stopped earlier, at an entity that another file declares.
    let is_visible = |byte: &&u8| **byte > b' ';
    means_cut(error.message()) || body.iter().rfind(is_visible) != Some(&b'>')
}

fn is_cut_compact_syntax(body: &[u8]) -> bool {
    const NAME: &str = "download.rnc";

    let Err(errors) = compiler_with(NAME, body).module(NAME) else {
        return false;
    };

    // A cut in the middle of a word or a character gives any error, but leaves a brace open.
    let count = |brace: u8| body.iter().filter(|&&byte| byte == brace).count();
    count(b'{') > count(b'}') || errors.iter().any(|error| means_cut(error.message()))
}

fn means_cut(message: &str) -> bool {
    WORDS_FOR_CUT.iter().any(|words| message.contains(words))
}

/// A compiler that can read this file and the built-in schemas, and finds all others empty.
fn compiler_with(name: &str, body: &[u8]) -> Compiler {
    Compiler::new()
        .built_in_schemas()
        .resolver(EmptyFiles)
        .file(name, body)
}

struct EmptyFiles;

impl Resolver for EmptyFiles {
    fn open(&self, _: &str) -> io::Result<Box<dyn Read + Send>> {
        Ok(Box::new(io::empty()))
    }
}

struct Discard;

impl Sink for Discard {
    fn start(&mut self, _: &StartTag<'_>) {}

    fn end(&mut self, _: &EndTag<'_>) {}

    fn text(&mut self, _: &Text<'_>) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    const GRAMMAR: &str = "<?xml version='1.0'?>\n<!DOCTYPE grammar [<!ENTITY e 'é'>]><!-- é -->\n\
        <grammar xmlns='http://relaxng.org/ns/structure/1.0'><start>\
        <element name='a'><value>é&e;<![CDATA[>]]></value></element></start></grammar>";

    fn verdict(name: &str, body: impl AsRef<[u8]>) -> Verdict {
        let address = Address::parse(&format!("http://h/{name}")).unwrap();
        judge(&address, body.as_ref())
    }

    #[test]
    fn schemas_and_their_parts_are_plausible() {
        let utf16: Vec<u8> = format!("\u{FEFF}{GRAMMAR}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        assert_eq!(verdict("a.rng", utf16), Verdict::Plausible);

        for (name, body) in [
            ("a.rng", GRAMMAR),
            ("schema?format=rng", GRAMMAR),
            ("a.rng", "<grammar xmlns='u'><a></b></grammar>"),
            ("a.rnc", "[ a:b = 'c' ] element a { empty }"),
            ("a.rnc", "include 'b.rnc' { start = c }"),
            ("a.rnc", "element a { text text }"),
            ("part.xml", "<div xmlns='http://www.tei-c.org/ns/1.0'/>"),
            ("names.ent", "<!ENTITY a 'b'>"),
            ("entry.txt", "<entry>\nModule\tdictionaries"),
        ] {
            assert_eq!(verdict(name, body), Verdict::Plausible, "{body}");
        }
    }

    #[test]
    fn pages_and_errors_are_not() {
        for body in [
            " \n",
            "\u{FEFF}<!DOCTYPE\nHTML><title>Sign in</title>",
            "<?xml version='1.0'?><!-- <a> --><html xmlns='http://www.w3.org/1999/xhtml'/>",
            "<meta http-equiv='refresh' content='0; url=/login'>",
            "<html><h1>Sign in</h1><h2>Note</h2><table><tr><td>Module<td>Guest</table>",
            "{\"message\": \"Not Found\"}",
            "[{\"error\": 1}]",
            "<?xml version='1.0'?><Error><Code>AccessDenied</Code></Error>",
            "404: Not Found",
        ] {
            for name in ["a.rng", "a.rnc?raw=1", "p5subset.xml", "a.html", "schema"] {
                assert_ne!(verdict(name, body), Verdict::Plausible, "{name} {body}");
            }
        }
    }

    #[test]
    fn a_cut_at_any_byte_is_noticed() {
        let compact = "element a { attribute b { \"é\" | xsd:int { minInclusive = '1' } }, text }";

        for (name, whole) in [("a.rng", GRAMMAR), ("a.rnc", compact)] {
            for length in 0..whole.len() {
                let cut = &whole.as_bytes()[..length];
                assert_ne!(verdict(name, cut), Verdict::Plausible, "{name} {length}");
            }
        }
    }

    #[test]
    fn a_web_page_is_found_after_any_prolog() {
        let pieces = ["<!-- é <a> -->", "<?a b?>", " ", "\r\n", "<!---->"];
        let mut random = fastrand::Rng::with_seed(1);

        for _ in 0..1000 {
            let mut page = String::new();
            for _ in 0..random.usize(..6) {
                page += random.choice(pieces).unwrap();
            }
            page += "<HTML lang=en>";
            assert!(matches!(verdict("a.rng", &page), Verdict::Wrong(_)));

            // Damaged, it still is no schema.
            let mut damaged = page.into_bytes();
            let at = random.usize(..damaged.len());
            damaged[at] = random.u8(..);
            assert_ne!(verdict("a.rng", damaged), Verdict::Plausible);
        }
    }
}
