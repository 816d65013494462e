//! The pages of the chapters, and the tables of contents.

use odd_runtime::dom::Node;

use super::outline::{ABOUT, FRONT_PAGE, Section, head_of};
use super::prose::Nesting;
use super::text::{escape, wrap};
use super::{Site, words};
use crate::readers::odd::chapters::language;

/// How many levels of sections the front page lists. A chapter's own page lists all of its own.
const LEVELS_ON_FRONT_PAGE: usize = 2;

impl Site<'_> {
    /// The page of the chapter that is the `rank`th in the order of reading.
    pub(super) fn chapter_page(&self, rank: usize) -> String {
        let chapters = &self.outline.chapters;
        let chapter = &self.outline.sections[chapters[rank]];

        let contents = self.contents(&chapter.subsections, usize::MAX);
        let mut main = wrap("nav class=\"contents\"", &contents);

        let mut text = self.section(chapter, Nesting::default());
        text += &self.footnotes(&chapter.footnotes);
        main += &in_language_of(chapter.div, "article", &text);

        let previous = rank.checked_sub(1).map(|rank| chapters[rank]);
        let next = chapters.get(rank + 1).copied();
        let mut neighbours = String::new();
        for (class, position) in [("previous", previous), ("next", next)] {
            let link = position.map(|position| self.link_to_section(position));
            neighbours += &wrap(
                &format!("span class=\"{class}\""),
                &link.unwrap_or_default(),
            );
        }
        main += &wrap("nav class=\"neighbours\"", &neighbours);

        self.chapter_frame(&chapter.heading(), &main)
    }

    /// What stands outside the chapters, for the front page.
    pub(super) fn loose_prose(&self) -> String {
        let mut html = String::new();
        for part in &self.chapters.parts {
            html += &self.node(part.node, Nesting::default());
        }
        html += &self.footnotes(&self.outline.sections[FRONT_PAGE].footnotes);

        let first = self.chapters.parts.first();
        let container = first.and_then(|part| part.node.parent());
        in_language_of(container, "article", html.trim())
    }

    /// The table of contents of the front page.
    pub(super) fn all_contents(&self) -> String {
        let mut positions = self.outline.chapters.clone();
        if !positions.is_empty() && self.has_about_page() {
            positions.push(ABOUT);
        }

        let list = self.contents(&positions, LEVELS_ON_FRONT_PAGE);
        wrap("nav class=\"contents\"", &list)
    }

    fn contents(&self, positions: &[usize], levels: usize) -> String {
        if levels == 0 {
            return String::new();
        }

        let mut items = String::new();
        for &position in positions {
            let subsections = &self.outline.sections[position].subsections;
            let link = self.link_to_section(position);
            items += &format!(
                "<li>{link}{}</li>\n",
                self.contents(subsections, levels - 1)
            );
        }
        wrap("ol", &items)
    }

    pub(super) fn link_to_section(&self, position: usize) -> String {
        let section = &self.outline.sections[position];
        let title = escape(&section.title);
        format!(
            "<a href=\"{}\">{}{title}</a>",
            section.address,
            number(section)
        )
    }

    /// A `div` among other prose. A chapter has its own page, and so leaves nothing here.
    pub(super) fn division(&self, div: Node<'_>, nesting: Nesting) -> String {
        match self.outline.section_of(div) {
            Some(section) if section.level == 1 => String::new(),
            Some(section) => self.section(section, nesting),
            None => self.tagged("div", div, &self.content_of(div, nesting)),
        }
    }

    fn section(&self, section: &Section<'_>, nesting: Nesting) -> String {
        let Some(div) = section.div else {
            return String::new();
        };
        let head = head_of(div);

        let mut html = String::new();
        for child in div.children() {
            if Some(child) == head {
                let heading = number(section) + &self.content_of(child, nesting.deeper());
                html += &self.tagged(&format!("h{}", section.level.min(6)), child, &heading);
            } else {
                html += &self.node(child, nesting);
            }
        }
        self.tagged("section", div, &html)
    }

    /// A link to the reference pages stands for the `schemaSpec` that they are made from.
    pub(super) fn schema_in_chapter(&self, schema_spec: Node<'_>, nesting: Nesting) -> String {
        let mut html = self.content_of(schema_spec, nesting);

        let is_in_chapter = || {
            let mut outer = schema_spec.ancestors();
            outer.any(|div| self.outline.section_of(div).is_some())
        };
        if self.chapters.schema_spec == Some(schema_spec) && !nesting.in_link && is_in_chapter() {
            html += &wrap("div class=\"tei-schemaSpec\"", &self.links_to_lists());
        }
        html
    }

    /// Links to the front page's list of each kind of spec.
    fn links_to_lists(&self) -> String {
        let mut items = String::new();

        for (kind, id, heading) in words::KINDS {
            if self.index.specs.of_kind(kind).next().is_some() {
                let heading = self.word(heading);
                items += &format!("<li><a href=\"index.html#{id}\">{heading}</a></li>");
            }
        }
        wrap("ul", &items)
    }
}

fn number(section: &Section<'_>) -> String {
    match &*section.number {
        "" => String::new(),
        number => format!("<span class=\"number\">{number}</span> "),
    }
}

/// `html` in an element that states the language of `node`, which need not be that of the labels.
pub(super) fn in_language_of(node: Option<Node<'_>>, tag: &str, html: &str) -> String {
    match node.and_then(language).filter(|lang| !lang.is_empty()) {
        Some(lang) => wrap(&format!("{tag} lang=\"{}\"", escape(lang)), html),
        None => wrap(tag, html),
    }
}
