//! The chapters of real ODDs: in a site, and in a compiled ODD.

use anyhow::{Context, Result, ensure};
use odd_compiler::{Compiled, Compiler, Folder, Format};
use odd_runtime::dom::{Document, Kind, Node};
use odd_runtime::resolve::Files;
use odd_runtime::xml::{Reader, XML_NAMESPACE};

use crate::conformance::support::Case;

/// Text with fewer words than this would be found anywhere.
const SHORTEST_SENTENCE: usize = 3;

/// The text of a page, without tags and white space.
fn letters(html: &str) -> String {
    let pieces = html.split('<').filter_map(|piece| piece.split_once('>'));
    let escaped: String = pieces.map(|(_tag, text)| text).collect();

    let mut text = squeezed(&escaped);
    // Examples show their text as XML, so there it is escaped twice.
    for (reference, character) in [
        ("&amp;", "&"),
        ("&amp;", "&"),
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&quot;", "\""),
    ] {
        text = text.replace(reference, character);
    }
    text
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

/// Whether a page of the site is one of the ODD's own text.
fn is_chapter(name: &str) -> bool {
    name.starts_with("chapter-") || name == "about.html"
}

/// Each run of text in the ODD is in the site: that of a spec on its page, and all other in the
/// chapters. The site is in English, and leaves out the specs that the schema lacks.
pub(super) fn check_sentences(case: &Case, site: &Folder) -> Result<()> {
    let bytes = std::fs::read(&case.odd)?;
    let files = Files::anywhere();
    let location = case.odd.to_string_lossy();
    let mut reader = Reader::new(&bytes[..])
        .location(&*location)
        .resolver(&files)
        .xinclude(true);
    let odd = Document::read(&mut reader)?;

    let mut chapters = String::new();
    for (name, page) in site.files() {
        if is_chapter(name) || name == "index.html" {
            chapters += &letters(page);
        }
    }

    let mut lost = Vec::new();
    let mut todo = vec![odd.root_element()];
    while let Some(node) = todo.pop() {
        if is_spec(node) {
            if let Some(page) = page_of(node, site) {
                let page = letters(page);
                let texts = node
                    .descendants()
                    .filter(|text| is_english_prose(*text, node));
                lost.extend(texts.filter(|text| is_lost(*text, &page)));
            }
        } else if is_lost(node, &chapters) {
            lost.push(node);
        } else {
            todo.extend(node.children());
        }
    }

    let first = lost.first().map(|text| text.span().to_string());
    ensure!(
        lost.is_empty(),
        "{} runs of text are lost, as at {}",
        lost.len(),
        first.unwrap_or_default()
    );
    Ok(())
}

fn is_spec(node: Node<'_>) -> bool {
    matches!(
        node.local(),
        "elementSpec" | "classSpec" | "macroSpec" | "dataSpec"
    ) && node.namespace() == "http://www.tei-c.org/ns/1.0"
}

/// Of idents that differ only in case, the later has a number in its file name.
fn page_of<'s>(spec: Node<'_>, site: &'s Folder) -> Option<&'s str> {
    let ident = spec.attribute("ident")?;
    let numbered = || site.get(&format!("ref-{ident}~~2.html"));
    site.get(&format!("ref-{ident}.html")).or_else(numbered)
}

fn is_english_prose(text: Node<'_>, spec: Node<'_>) -> bool {
    let mut holders = text.ancestors().take_while(|outer| *outer != spec);
    holders.all(|holder| {
        let lang = holder.attribute_in(XML_NAMESPACE, "lang");
        lang.is_none_or(|lang| lang == "en") && holder.attribute("mode") != Some("delete")
    })
}

fn is_lost(node: Node<'_>, page: &str) -> bool {
    node.kind() == Kind::Text
        && node.value().split_whitespace().count() >= SHORTEST_SENTENCE
        && !page.contains(&squeezed(node.value()))
}

/// The compiled ODD compiles to itself, and has the chapters of `site`.
pub(super) fn check_compiled(case: &Case, compiled: &Compiled, site: &Folder) -> Result<()> {
    let odd = compiled.text(Format::Odd)?;

    // Its images are named from the folder of the original.
    let location = case.odd.with_file_name("compiled.odd");
    let compiler = Compiler::new().file(location.to_string_lossy(), &*odd);
    let again = compiler.compile([&location])?;
    ensure!(
        again.text(Format::Odd)? == odd,
        "it compiles to another text"
    );

    let second = again.html()?;
    for (name, page) in site.files().filter(|(name, _)| is_chapter(name)) {
        let other = second
            .get(name)
            .with_context(|| format!("{name} is missing"))?;
        ensure!(letters(other) == letters(page), "{name} has other words");
    }
    Ok(())
}
