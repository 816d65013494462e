//! Reads an input, and tells from its content what kind of schema it is. The driver then hands it
//! to the reader for that kind.

use odd_runtime::dom::Document;
use odd_runtime::{Diagnostic, Span};

use crate::context::Context;
use crate::files::{IMAGE_EXTENSIONS, TextFile, UTF8_BOM, has_extension, unreadable};
use crate::readers::pages;

const RELAX_NG: &str = "http://relaxng.org/ns/structure/1.0";
const SCHEMATRON: [&str; 2] = [
    "http://purl.oclc.org/dsdl/schematron",
    "http://www.ascc.net/xml/schematron",
];

/// The extensions of the files in a folder whose errors are reported.
const SPEC_EXTENSIONS: [&str; 9] = [
    "odd", "xml", "tei", "md", "markdown", "txt", "html", "htm", "xhtml",
];
/// How many characters at the start of a file are looked at to tell its kind.
const OPENING_LENGTH: usize = 1024;

/// The name of the schema that has every module of the source.
pub(crate) const ALL_OF_TEI: &str = "tei:all";

/// An input of a known kind.
#[derive(Clone, Debug)]
pub(crate) enum Input {
    /// Any XML that is none of the other kinds. The ODD reader says what is wrong with it.
    Odd(Document),
    Page(TextFile),
    /// The ODDs and pages in a folder and below it, in order of name.
    Folder {
        odds: Vec<Document>,
        pages: Vec<TextFile>,
    },
    /// [`ALL_OF_TEI`].
    AllOfTei,
    Rng(Document),
    Rnc(TextFile),
    Schematron(Document),
}

/// Reads a file, a folder, a URL, `tei:VERSION` or a built-in name, which is named at `from`.
pub(crate) fn read(cx: &mut Context, location: &str, from: &Span) -> Option<Input> {
    if location == ALL_OF_TEI {
        return Some(Input::AllOfTei);
    }

    match cx.resolver().list(location) {
        None => read_file(cx, location, from),
        Some(listing) => {
            let files = cx.ok(listing.map_err(|error| unreadable(location, from, &error)))?;
            read_folder(cx, location, &files, from)
        }
    }
}

fn read_file(cx: &mut Context, location: &str, from: &Span) -> Option<Input> {
    let bytes = cx.read_bytes(location, from)?;
    let input = classify(cx, &bytes, &cx.locate(location));

    Some(match cx.ok(input)? {
        Input::Rnc(file) if pages::is_meant_as_page(&file) => Input::Page(file),
        other => other,
    })
}

fn read_folder(cx: &mut Context, location: &str, files: &[String], from: &Span) -> Option<Input> {
    let errors_before = cx.error_count();
    let mut odds = Vec::new();
    let mut pages = Vec::new();

    for file in files {
        // A site has these, and an SVG image would pass for an ODD.
        if has_extension(file, &IMAGE_EXTENSIONS) || has_extension(file, &["css", "js"]) {
            continue;
        }
        let Some(bytes) = cx.read_bytes(file, from) else {
            continue;
        };
        match classify(cx, &bytes, file) {
            Ok(Input::Odd(document)) => odds.push(document),
            Ok(Input::Page(page)) => pages.push(page),
            Err(error) if has_extension(file, &SPEC_EXTENSIONS) => cx.report(error),
            _ => {}
        }
    }
    if cx.error_count() > errors_before {
        return None;
    }

    remove_included(&mut odds);
    if odds.is_empty() && pages.is_empty() {
        let message = "this folder holds no ODD and no spec page";
        cx.report(Diagnostic::error(
            "unknown-input",
            Span::file(location),
            message,
        ));
        return None;
    }
    Some(Input::Folder { odds, pages })
}

/// A file that another one includes is read there, and must not count twice.
fn remove_included(odds: &mut Vec<Document>) {
    let mut included = Vec::new();
    for odd in odds.iter() {
        let others = odd.files().filter(|file| Some(&***file) != odd.location());
        included.extend(others.cloned());
    }

    odds.retain(|odd| !included.iter().any(|file| Some(&**file) == odd.location()));
}

fn classify(cx: &mut Context, bytes: &[u8], location: &str) -> Result<Input, Diagnostic> {
    let opening = opening(bytes);
    if opening.is_empty() {
        let message = "this file is empty";
        return Err(Diagnostic::error(
            "unknown-input",
            Span::file(location),
            message,
        ));
    }
    if is_html(&opening) {
        return pages::decode(bytes, location).map(Input::Page);
    }
    if !opening.starts_with('<') {
        let file = pages::decode(bytes, location)?;
        let is_page = pages::is_page(&file);
        return Ok(if is_page {
            Input::Page(file)
        } else {
            Input::Rnc(file)
        });
    }

    match cx.parse_xml(bytes, location) {
        Ok(document) => Ok(classify_xml(document)),
        Err(error) if is_surely_xml(&opening) => Err(error),
        // A page copied as text starts with a tag as well: the name of its element.
        Err(error) => match pages::decode(bytes, location) {
            Ok(file) if pages::is_page(&file) => Ok(Input::Page(file)),
            _ => Err(error),
        },
    }
}

fn classify_xml(document: Document) -> Input {
    let root = document.root_element();
    match root.namespace() {
        RELAX_NG => Input::Rng(document),
        namespace if SCHEMATRON.contains(&namespace) => Input::Schematron(document),
        // The namespace is missing, and the reader of RELAX NG will say which one to add.
        _ if matches!(root.local(), "grammar" | "element") => Input::Rng(document),
        _ => Input::Odd(document),
    }
}

/// Whether a file starts as only XML does, so that it is no page even if it is not well-formed.
fn is_surely_xml(opening: &str) -> bool {
    let first_tag = opening.split('>').next().unwrap_or_default();
    first_tag.starts_with("<?")
        || first_tag.starts_with("<!doctype")
        || first_tag.contains("xmlns")
        || first_tag.starts_with("<!--") && opening.contains("xmlns=")
}

/// Whether the first thing past any declaration and comments opens an HTML page.
fn is_html(mut opening: &str) -> bool {
    loop {
        let end = if opening.starts_with("<?") {
            ">"
        } else if opening.starts_with("<!--") {
            "-->"
        } else {
            return opening.starts_with("<!doctype html") || opening.starts_with("<html");
        };
        opening = opening
            .split_once(end)
            .map_or("", |(_, rest)| rest.trim_start());
    }
}

/// The ASCII at the start of a file in lower case, whatever its encoding, without leading space.
fn opening(bytes: &[u8]) -> String {
    let marks = [UTF8_BOM, b"\xFF\xFE", b"\xFE\xFF"];
    let unmarked = marks.iter().find_map(|mark| bytes.strip_prefix(*mark));

    // UTF-16 has a zero byte beside each ASCII character.
    let visible = unmarked
        .unwrap_or(bytes)
        .iter()
        .filter(|&&byte| byte != 0)
        .skip_while(|byte| byte.is_ascii_whitespace());

    let lower = |byte: &u8| {
        if byte.is_ascii() {
            char::from(byte.to_ascii_lowercase())
        } else {
            '?'
        }
    };
    visible.take(OPENING_LENGTH).map(lower).collect()
}
