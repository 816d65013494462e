//! The ODD's header: its title, authors and licence on the front page, and all of it on a page of
//! its own.

use odd_runtime::dom::Node;

use super::chapters::in_language_of;
use super::outline::ABOUT;
use super::prose::{Nesting, plain_text, prose_name, shows_words};
use super::text::{escape, term, wrap};
use super::{Site, words};
use crate::readers::odd::chapters::{Chapters, Role, is_words};
use crate::readers::odd::find::{self, GENERATED};
use crate::readers::odd::token;

/// How many levels of the header are shown as lists of fields.
const MAX_LEVELS: usize = 6;

/// The elements that are one field, even if they hold nothing but other elements.
const FIELDS: [&str; 16] = [
    "p",
    "ab",
    "list",
    "table",
    "figure",
    "bibl",
    "biblStruct",
    "listBibl",
    "author",
    "editor",
    "name",
    "persName",
    "change",
    "licence",
    "title",
    "egXML",
];

/// A part of the `fileDesc`.
fn statement<'a>(chapters: &Chapters<'a>, name: &str) -> Option<Node<'a>> {
    find::child(find::child(chapters.header()?, "fileDesc")?, name)
}

fn children_called<'a>(parent: Option<Node<'a>>, names: &[&str]) -> Vec<Node<'a>> {
    let children = parent.into_iter().flat_map(Node::elements);
    children
        .filter(|child| names.contains(&prose_name(*child)))
        .collect()
}

/// The titles that say anything, with the main one first.
fn titles<'a>(chapters: &Chapters<'a>) -> Vec<Node<'a>> {
    let mut titles = children_called(statement(chapters, "titleStmt"), &["title"]);
    titles.retain(|title| !plain_text(*title).is_empty());
    titles.sort_by_key(|title| !matches!(token(*title, "type"), None | Some("main")));
    titles
}

pub(super) fn title(chapters: &Chapters<'_>) -> Option<String> {
    titles(chapters).first().copied().map(plain_text)
}

/// Whether there is a header that a person has written.
pub(super) fn is_written(chapters: &Chapters<'_>) -> bool {
    let publication = statement(chapters, "publicationStmt");
    let is_made_up = publication.is_some_and(|publication| publication.text().contains(GENERATED));
    chapters.header().is_some() && !is_made_up
}

impl Site<'_> {
    pub(super) fn has_about_page(&self) -> bool {
        is_written(self.chapters)
    }

    /// The top of the front page.
    pub(super) fn title_block(&self) -> String {
        let mut html = format!("<h1>{}</h1>\n", escape(self.title));
        for &subtitle in titles(self.chapters).iter().skip(1) {
            html += &wrap("p class=\"subtitle\"", &escape(&plain_text(subtitle)));
        }

        let titles = statement(self.chapters, "titleStmt");
        let mut terms = String::new();
        for (name, word) in [("author", words::AUTHORS), ("editor", words::EDITORS)] {
            terms += &term(
                self.word(word),
                &self.names(children_called(titles, &[name])),
            );
        }
        for responsibility in children_called(titles, &["respStmt"]) {
            let (tasks, names): (Vec<_>, Vec<_>) = responsibility
                .elements()
                .partition(|child| prose_name(*child) == "resp");
            terms += &term(&self.names(tasks), &self.names(names));
        }

        let editions = children_called(statement(self.chapters, "editionStmt"), &["edition"]);
        if self.has_about_page() {
            terms += &term(self.word(words::EDITION), &self.names(editions));
        }
        terms += &term(self.word(words::LICENCE), &self.licence());
        html += &wrap("dl class=\"facts\"", &terms);

        if self.has_about_page() && self.outline.chapters.is_empty() {
            html += &wrap("p", &self.link_to_section(ABOUT));
        }
        wrap("header", &html)
    }

    /// Names in a row, without the addresses and identifiers that go with them.
    fn names(&self, nodes: Vec<Node<'_>>) -> String {
        let mut names = Vec::new();

        for node in nodes {
            let proper = children_called(Some(node), &["persName", "orgName", "name"]);
            let html = if proper.is_empty() || node.children().any(is_words) {
                self.node(node, Nesting::default())
            } else {
                self.joined(proper, ", ", Nesting::default())
            };
            if shows_words(&html) {
                names.push(html);
            }
        }
        names.join(", ")
    }

    fn licence(&self) -> String {
        let specs = self.index.specs;
        if !self.chapters.has_whole_licence(specs) {
            let paragraphs = specs.schema.licence.iter();
            return paragraphs.map(|text| wrap("p", &escape(text))).collect();
        }

        let publication = statement(self.chapters, "publicationStmt");
        let mut html = String::new();
        for availability in children_called(publication, &["availability"]) {
            for part in availability.children() {
                html += &self.field(part);
            }
        }
        html.trim().to_owned()
    }

    /// The whole header, as lists of fields under the names that TEI gives them.
    pub(super) fn about_page(&self) -> String {
        let title = self.word(words::ABOUT);

        let mut html = format!("<h1>{title}</h1>\n");
        for node in self.chapters.metadata() {
            html += &self.fields_of(node, 0);
        }
        let main = in_language_of(self.chapters.header(), "article", &html);
        self.chapter_frame(title, &main)
    }

    fn fields_of(&self, node: Node<'_>, level: usize) -> String {
        let is_field = FIELDS.contains(&prose_name(node))
            || node.children().any(is_words)
            || node.elements().next().is_none();
        if is_field || level >= MAX_LEVELS || Role::of(node) != Role::Prose {
            return self.field(node);
        }

        let mut terms = String::new();
        let mut last_name = "";
        for child in node.elements() {
            let html = self.fields_of(child, level + 1);
            if !shows_words(&html) {
                // It may still be an anchor.
                terms += &wrap("dd hidden", &html);
                continue;
            }

            if std::mem::replace(&mut last_name, child.local()) != child.local() {
                terms += &wrap("dt", &escape(child.local()));
            }
            terms += &wrap("dd", &html);
        }
        self.tagged("dl", node, &terms)
    }

    /// A field, with the date of a change or the address of a licence.
    fn field(&self, node: Node<'_>) -> String {
        let html = self.node(node, Nesting::default());
        let destination = token(node, "target").and_then(|target| self.destination(target));

        match (prose_name(node), token(node, "when"), destination) {
            ("change", Some(date), _) => {
                format!("<span class=\"aside\">{}</span> {html}", escape(date))
            }
            ("licence", _, Some(terms)) => wrap("div", &format!("{html} {}", terms.link())),
            _ => html,
        }
    }
}
