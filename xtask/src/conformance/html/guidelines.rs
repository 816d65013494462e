//! The chapters of real ODDs: in a site, and in a compiled ODD.

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};
use odd_compiler::{Compiled, Compiler, Folder, Format};
use odd_runtime::dom::{Document, Kind, Node};
use odd_runtime::resolve::Files;
use odd_runtime::xml::{Reader, XML_NAMESPACE};

use crate::conformance::support::Case;

/// Text with fewer words than this would be found anywhere.
const SHORTEST_SENTENCE: usize = 3;

/// The runs of text between the tags of a page, without white space.
fn runs(html: &str) -> impl Iterator<Item = String> {
    let pieces = html.split('<').filter_map(|piece| piece.split_once('>'));
    pieces.map(|(_tag, text)| unescaped(squeezed(text)))
}

fn letters(html: &str) -> String {
    runs(html).collect()
}

fn unescaped(text: String) -> String {
    if !text.contains('&') {
        return text;
    }

    // Examples show their text as XML, so there it is escaped twice.
    text.replace("&amp;", "&")
        .replace("&amp;", "&")
        .replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&quot;", "\"")
}

/// The text of some pages.
#[derive(Default)]
struct Shown {
    whole: String,
    /// Most text of the ODD is one of these, which spares a search of the whole.
    runs: HashSet<String>,
}

impl Shown {
    fn add(&mut self, html: &str) {
        for run in runs(html) {
            self.whole += &run;
            self.runs.insert(run);
        }
    }

    fn lacks(&self, node: Node<'_>) -> bool {
        let words = node.value().split_whitespace();
        if node.kind() != Kind::Text || words.count() < SHORTEST_SENTENCE {
            return false;
        }

        let text = unescaped(squeezed(node.value()));
        !self.runs.contains(&text) && !self.whole.contains(&text)
    }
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

    let mut chapters = Shown::default();
    for (name, page) in site.files() {
        if is_chapter(name) || name == "index.html" {
            chapters.add(page);
        }
    }

    let mut lost = Vec::new();
    let mut todo = vec![odd.root_element()];
    while let Some(node) = todo.pop() {
        if is_spec(node) {
            if let Some(page) = page_of(node, site) {
                let mut shown = Shown::default();
                shown.add(page);

                let texts = node
                    .descendants()
                    .filter(|text| is_english_prose(*text, node));
                lost.extend(texts.filter(|text| shown.lacks(*text)));
            }
        } else if chapters.lacks(node) {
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
