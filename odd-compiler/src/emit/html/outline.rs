//! Cuts the chapters into pages and numbered sections, and notes all that a link can lead to.
//!
//! A `div` with a `head` is a section, and an outermost one is a chapter, which has a page. What
//! stands outside the chapters is on the front page.

use odd_runtime::dom::{Kind, Node};
use rustc_hash::FxHashMap;

use super::files::{self, UniqueNames};
use super::prose::{MAX_DEPTH, is_opaque, plain_text, prose_name};
use crate::readers::odd::chapters::{Chapters, Matter, Role, is_words, prose_children, xml_id};
use crate::readers::odd::{tei_name, token};

/// The position of the front page among the sections.
pub(super) const FRONT_PAGE: usize = 0;
/// The position of the page that shows the header.
pub(super) const ABOUT: usize = 1;

/// The IDs that the site's own markup has.
const RESERVED_IDS: [&str; 12] = [
    "search",
    "results",
    "contents",
    "reference",
    "root",
    "changes",
    "elements",
    "attribute-classes",
    "model-classes",
    "macros",
    "datatypes",
    "schema-declaration",
];

/// The elements that may name a spec.
const MENTIONS: [&str; 6] = ["gi", "att", "ident", "specDesc", "ref", "ptr"];

/// The elements that may begin inside a word.
const IN_WORDS: [&str; 6] = ["hi", "emph", "c", "g", "seg", "ref"];

#[derive(Default)]
pub(super) struct Section<'a> {
    /// `None` for the front page and for the header's page.
    pub(super) div: Option<Node<'a>>,
    /// Such as `2.1` or `A`; empty in the front matter.
    pub(super) number: String,
    pub(super) title: String,
    /// 1 for a chapter.
    pub(super) level: usize,
    /// The position of the section that its page shows.
    pub(super) chapter: usize,
    pub(super) address: String,
    pub(super) subsections: Vec<usize>,
    /// For a chapter, the notes at the foot of its page.
    pub(super) footnotes: Vec<Node<'a>>,
    /// Its words, without those of its subsections.
    pub(super) text: String,
}

impl Section<'_> {
    /// Its number and its title.
    pub(super) fn heading(&self) -> String {
        format!("{} {}", self.number, self.title).trim().to_owned()
    }
}

/// An element of the chapters, and the position of its section.
#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub(super) node: Node<'a>,
    pub(super) section: usize,
}

/// Tells a node from those of the other inputs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct NodeKey {
    document: usize,
    node: u32,
}

impl NodeKey {
    fn of(node: Node<'_>) -> Self {
        Self {
            document: std::ptr::from_ref(node.document()).addr(),
            node: node.id(),
        }
    }
}

#[derive(Default)]
pub(super) struct Outline<'a> {
    /// In the order of reading, after [`FRONT_PAGE`] and [`ABOUT`].
    pub(super) sections: Vec<Section<'a>>,
    /// The positions of the chapters.
    pub(super) chapters: Vec<usize>,
    /// By `xml:id`.
    pub(super) identified: FxHashMap<&'a str, Placed<'a>>,
    /// The elements that may name a spec, and the specs that the chapters declare.
    pub(super) mentions: Vec<Placed<'a>>,
    anchors: FxHashMap<NodeKey, String>,
    section_of_div: FxHashMap<NodeKey, usize>,
    footnote_numbers: FxHashMap<NodeKey, usize>,
}

impl<'a> Outline<'a> {
    /// `title` is that of the front page, and `about` that of the header's page, if it has one.
    pub(super) fn new(chapters: &Chapters<'a>, title: &str, about: Option<&str>) -> Self {
        let mut builder = Builder::default();
        for id in RESERVED_IDS {
            builder.anchor_names.claim(id);
        }
        builder.add_page(title, "index.html");
        builder.add_page(about.unwrap_or_default(), "about.html");

        for part in &chapters.parts {
            if part.matter != builder.matter.unwrap_or(Matter::Front) {
                builder.chapter_count = 0;
            }
            builder.matter = Some(part.matter);
            builder.visit(part.node, FRONT_PAGE, 0, true);
        }
        if about.is_some() {
            for node in chapters.metadata() {
                builder.visit(node, ABOUT, 0, false);
            }
        }
        builder.outline
    }

    /// The ID that an element has in HTML.
    pub(super) fn anchor(&self, node: Node<'_>) -> Option<&str> {
        self.anchors.get(&NodeKey::of(node)).map(String::as_str)
    }

    pub(super) fn section_of(&self, div: Node<'_>) -> Option<&Section<'a>> {
        let position = self.section_of_div.get(&NodeKey::of(div))?;
        Some(&self.sections[*position])
    }

    pub(super) fn footnote_number(&self, note: Node<'_>) -> Option<usize> {
        self.footnote_numbers.get(&NodeKey::of(note)).copied()
    }

    pub(super) fn address(&self, placed: Placed<'_>) -> String {
        let section = &self.sections[placed.section];
        match self.anchor(placed.node) {
            Some(anchor) if section.div != Some(placed.node) => {
                format!("{}#{anchor}", self.sections[section.chapter].address)
            }
            _ => section.address.clone(),
        }
    }
}

#[derive(Default)]
struct Builder<'a> {
    outline: Outline<'a>,
    anchor_names: UniqueNames,
    file_names: UniqueNames,
    matter: Option<Matter>,
    /// How many chapters the current matter has so far.
    chapter_count: usize,
}

impl<'a> Builder<'a> {
    fn add_page(&mut self, title: &str, file: &str) {
        self.outline.sections.push(Section {
            title: title.to_owned(),
            chapter: self.outline.sections.len(),
            address: file.to_owned(),
            ..Section::default()
        });
    }

    /// Goes no deeper than the pages do, so that each anchor that it notes is written.
    fn visit(&mut self, node: Node<'a>, mut section: usize, depth: usize, may_be_section: bool) {
        if node.kind() == Kind::Text || (node.is_element() && depth >= MAX_DEPTH) {
            self.outline.sections[section].text += &node.text();
            return;
        }

        let role = Role::of(node);
        if role == Role::Spec || MENTIONS.contains(&tei_name(node)) {
            self.outline.mentions.push(Placed { node, section });
        }

        let is_division = may_be_section && is_division(node);
        if role == Role::Prose && node.is_element() {
            if is_division && let Some(head) = head_of(node) {
                section = self.add_section(node, head, section);
            }
            self.add_element(node, section);
        }

        if is_opaque(node) {
            self.outline.sections[section].text += &node.text();
            return;
        }
        for child in prose_children(node) {
            let holds_sections = is_division || (may_be_section && role == Role::Schema);
            self.visit(child, section, depth + 1, holds_sections);
        }
    }

    fn add_section(&mut self, div: Node<'a>, head: Node<'a>, parent: usize) -> usize {
        let position = self.outline.sections.len();
        let mut section = Section {
            div: Some(div),
            title: plain_text(head),
            level: self.outline.sections[parent].level + 1,
            ..Section::default()
        };

        // A name made of the title lasts longer than one made of the number.
        let name = match xml_id(div) {
            Some(id) => id.to_owned(),
            None => files::slug(&section.title),
        };
        let anchor = self.add_anchor(div, &name);

        if section.level == 1 {
            self.chapter_count += 1;
            self.outline.chapters.push(position);
            section.chapter = position;
            section.address = format!("chapter-{}.html", self.file_names.file_stem(&name));
            section.number = match self.matter {
                Some(Matter::Body) => self.chapter_count.to_string(),
                Some(Matter::Back) => letters(self.chapter_count),
                _ => String::new(),
            };
        } else {
            let parent = &mut self.outline.sections[parent];
            parent.subsections.push(position);
            if !parent.number.is_empty() {
                section.number = format!("{}.{}", parent.number, parent.subsections.len());
            }
            section.chapter = parent.chapter;
            let file = &self.outline.sections[section.chapter].address;
            section.address = format!("{file}#{anchor}");
        }

        self.outline.sections.push(section);
        let key = NodeKey::of(div);
        self.outline.section_of_div.insert(key, position);
        position
    }

    fn add_element(&mut self, node: Node<'a>, section: usize) {
        if !IN_WORDS.contains(&node.local()) {
            self.outline.sections[section].text.push(' ');
        }

        if let Some(id) = xml_id(node) {
            let placed = Placed { node, section };
            self.outline.identified.entry(id).or_insert(placed);
            if self.outline.anchor(node).is_none() {
                self.add_anchor(node, id);
            }
        }

        if section != ABOUT && is_footnote(node) {
            let chapter = self.outline.sections[section].chapter;
            let footnotes = &mut self.outline.sections[chapter].footnotes;
            footnotes.push(node);
            let key = NodeKey::of(node);
            self.outline.footnote_numbers.insert(key, footnotes.len());
        }
    }

    fn add_anchor(&mut self, node: Node<'a>, name: &str) -> String {
        let anchor = self.anchor_names.anchor(name);
        let key = NodeKey::of(node);
        self.outline.anchors.insert(key, anchor.clone());
        anchor
    }
}

/// Whether `node` is a `div`, or one of `div1` to `div7`.
pub(super) fn is_division(node: Node<'_>) -> bool {
    let level = prose_name(node).strip_prefix("div");
    level.is_some_and(|level| level.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The first `head` of `node` that says anything.
pub(super) fn head_of(node: Node<'_>) -> Option<Node<'_>> {
    node.elements()
        .find(|child| prose_name(*child) == "head" && !plain_text(*child).is_empty())
}

/// Without a `place`, a note is a footnote if it stands among words, except in a citation.
fn is_footnote(node: Node<'_>) -> bool {
    if prose_name(node) != "note" {
        return false;
    }

    match token(node, "place") {
        Some(place) => matches!(place, "foot" | "bottom" | "end"),
        None => node
            .parent()
            .is_some_and(|parent| prose_name(parent) != "bibl" && parent.children().any(is_words)),
    }
}

/// `A` for 1, and `AA` for 27.
fn letters(mut number: usize) -> String {
    let mut letters = String::new();
    while number > 0 {
        number -= 1;
        letters.insert(0, char::from(b'A' + (number % 26) as u8));
        number /= 26;
    }
    letters
}
