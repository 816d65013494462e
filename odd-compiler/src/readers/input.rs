//! Tells from its content what kind of schema a file is.

use odd_runtime::dom::Document;
use odd_runtime::{Diagnostic, Span};

use crate::context::Context;
use crate::files::{TextFile, unreadable};
use crate::readers::pages;

const RELAX_NG: &str = "http://relaxng.org/ns/structure/1.0";
const SCHEMATRON: [&str; 2] = [
    "http://purl.oclc.org/dsdl/schematron",
    "http://www.ascc.net/xml/schematron",
];

/// The name of the schema that has every module of the source.
pub(crate) const ALL_OF_TEI: &str = "tei:all";

/// An input of a known kind.
#[derive(Clone, Debug)]
pub(crate) enum Input {
    /// Any XML that is none of the other kinds. The ODD reader says what is wrong with it.
    Odd(Document),
    Page(TextFile),
    /// The ODDs and pages in a folder and below it, in order of name. Its other files are passed over.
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

    let Some(listing) = cx.resolver().list(location) else {
        let bytes = cx.read_bytes(location, from)?;
        let input = classify(cx, &bytes, &cx.locate(location));
        return cx.ok(input).map(|input| match input {
            Input::Rnc(file) if pages::is_meant_as_page(&file) => Input::Page(file),
            other => other,
        });
    };
    let (mut odds, mut pages, errors) = (Vec::new(), Vec::new(), cx.error_count());
    for file in cx.ok(listing.map_err(|error| unreadable(location, from, &error)))? {
        let Some(bytes) = cx.read_bytes(&file, from) else {
            continue;
        };
        match classify(cx, &bytes, &file) {
            Ok(Input::Odd(document)) => odds.push(document),
            Ok(Input::Page(page)) => pages.push(page),
            Err(error) if has_spec_extension(&file) => cx.report(error),
            _ => {}
        }
    }
    // A file that another one includes is read there, and must not count twice.
    let included: Vec<_> = odds
        .iter()
        .flat_map(|odd| odd.files().filter(|file| Some(&***file) != odd.location()))
        .cloned()
        .collect();
    odds.retain(|odd| !included.iter().any(|file| Some(&**file) == odd.location()));
    if odds.is_empty() && pages.is_empty() && cx.error_count() == errors {
        cx.report(Diagnostic::error(
            "unknown-input",
            Span::file(location),
            "this folder holds no ODD and no spec page",
        ));
    }
    (cx.error_count() == errors).then_some(Input::Folder { odds, pages })
}

fn has_spec_extension(file: &str) -> bool {
    let extension = file
        .rsplit_once('.')
        .map_or("", |(_, extension)| extension)
        .to_ascii_lowercase();
    [
        "odd", "xml", "tei", "md", "markdown", "txt", "html", "htm", "xhtml",
    ]
    .contains(&extension.as_str())
}

fn classify(cx: &mut Context, bytes: &[u8], location: &str) -> Result<Input, Diagnostic> {
    let opening = opening(bytes);
    let text_file = || pages::decode(bytes, location);
    if opening.is_empty() {
        return Err(Diagnostic::error(
            "unknown-input",
            Span::file(location),
            "this file is empty",
        ));
    }
    if is_html(&opening) {
        return text_file().map(Input::Page);
    }
    if !opening.starts_with('<') {
        return text_file().map(|file| {
            if pages::is_page(&file.text) {
                Input::Page(file)
            } else {
                Input::Rnc(file)
            }
        });
    }
    // A page copied as text starts with a tag as well: the name of its element.
    let first_tag = opening.split('>').next().unwrap_or_default();
    let page = || text_file().ok().filter(|file| pages::is_page(&file.text));
    let surely_xml = first_tag.starts_with("<?")
        || first_tag.starts_with("<!doctype")
        || first_tag.contains("xmlns");
    match cx.parse_xml(bytes, location) {
        Ok(document) => Ok(match document.root_element().namespace() {
            RELAX_NG => Input::Rng(document),
            namespace if SCHEMATRON.contains(&namespace) => Input::Schematron(document),
            // Each reader names the cure for its own missing namespace.
            _ if matches!(document.root_element().local(), "grammar" | "element") => {
                Input::Rng(document)
            }
            _ => Input::Odd(document),
        }),
        Err(error) if surely_xml || first_tag.starts_with("<!--") && opening.contains("xmlns=") => {
            Err(error)
        }
        Err(error) => page().map(Input::Page).ok_or(error),
    }
}

/// Whether the first thing past any declaration and comments opens an HTML page.
fn is_html(mut opening: &str) -> bool {
    while let Some((_, end)) = [("<?", ">"), ("<!--", "-->")]
        .iter()
        .find(|(start, _)| opening.starts_with(start))
    {
        opening = opening
            .split_once(end)
            .map_or("", |(_, rest)| rest.trim_start());
    }
    opening.starts_with("<!doctype html") || opening.starts_with("<html")
}

/// The ASCII at the start of a file in lower case, whatever its encoding, without leading space.
fn opening(bytes: &[u8]) -> String {
    let marks: [&[u8]; 3] = [b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"];
    let bytes = marks
        .iter()
        .find_map(|mark| bytes.strip_prefix(*mark))
        .unwrap_or(bytes);
    let visible = bytes
        .iter()
        .filter(|&&byte| byte != 0)
        .skip_while(|byte| byte.is_ascii_whitespace());
    visible
        .take(1024)
        .map(|&byte| {
            if byte.is_ascii() {
                char::from(byte.to_ascii_lowercase())
            } else {
                '?'
            }
        })
        .collect()
}
