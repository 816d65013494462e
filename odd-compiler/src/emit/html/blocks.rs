//! Lists, tables, figures, examples, notes, quotations and citations.

use odd_runtime::dom::Node;
use odd_runtime::resolve::is_url;

use super::Site;
use super::links::is_web_address;
use super::prose::{Nesting, prose_name};
use super::text::{escape, one_line, wrap};
use crate::readers::odd::assets::image_location;
use crate::readers::odd::chapters::is_words;
use crate::readers::odd::token;

/// The elements that cannot stand inside a line.
const BLOCKS: [&str; 10] = [
    "p", "ab", "l", "lg", "sp", "list", "table", "figure", "egXML", "eg",
];

/// Whether the `type` or the `rend` of `node` has one of `values`.
fn is_marked(node: Node<'_>, values: &[&str]) -> bool {
    let stated = ["type", "rend"].map(|name| token(node, name).unwrap_or_default());
    let mut words = stated.iter().flat_map(|list| list.split_ascii_whitespace());
    words.any(|word| values.contains(&word))
}

/// Whether `node` stands between paragraphs or holds some, rather than among words.
fn is_block(node: Node<'_>) -> bool {
    let is_named_block = |node: Node<'_>| BLOCKS.contains(&prose_name(node));
    let is_between_paragraphs = node.parent().is_some_and(|parent| {
        let name = prose_name(parent);
        name.starts_with("div") || matches!(name, "front" | "body" | "back" | "specGrp")
    });

    is_between_paragraphs
        || node.elements().any(is_named_block)
        || is_marked(node, &["display", "block"])
}

/// The children that show anything.
fn shown_children(parent: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    parent
        .children()
        .filter(|child| child.is_element() || is_words(*child))
}

impl Site<'_> {
    /// `node` as the HTML element `open`, whatever its name.
    fn child_as(&self, open: &str, node: Node<'_>, nesting: Nesting) -> String {
        self.tagged(open, node, &self.content_of(node, nesting.deeper()))
    }

    pub(super) fn list(&self, list: Node<'_>, nesting: Nesting) -> String {
        let has_labels = list.elements().any(|child| prose_name(child) == "label");
        let is_ordered = is_marked(list, &["ordered", "numbered"]);
        let (list_tag, item_tag) = match (has_labels, is_ordered) {
            (true, _) => ("dl", "dd"),
            (false, true) => ("ol", "li"),
            (false, false) => ("ul", "li"),
        };

        let mut before = String::new();
        let mut items = String::new();
        for child in shown_children(list) {
            match prose_name(child) {
                "head" | "desc" if items.is_empty() => before += &self.node(child, nesting),
                "label" | "headLabel" => items += &self.child_as("dt", child, nesting),
                "item" | "headItem" => items += &self.child_as(item_tag, child, nesting),
                _ => items += &wrap(item_tag, &self.node(child, nesting)),
            }
        }
        before + &self.tagged(list_tag, list, &items)
    }

    pub(super) fn table(&self, table: Node<'_>, nesting: Nesting) -> String {
        let mut before = String::new();
        let mut rows = String::new();
        let mut after = String::new();

        for child in shown_children(table) {
            match prose_name(child) {
                "row" => rows += &self.table_row(child, nesting.deeper()),
                _ if rows.is_empty() => before += &self.node(child, nesting),
                _ => after += &self.node(child, nesting),
            }
        }
        self.tagged(
            "div",
            table,
            &format!("{before}<table>{rows}</table>{after}"),
        )
    }

    fn table_row(&self, row: Node<'_>, nesting: Nesting) -> String {
        let is_label = |node| matches!(token(node, "role"), Some("label" | "head" | "header"));
        let mut cells = String::new();

        for cell in shown_children(row) {
            if prose_name(cell) != "cell" {
                cells += &wrap("td", &self.node(cell, nesting));
                continue;
            }

            let is_heading = is_label(row) || is_label(cell);
            let mut open = String::from(if is_heading { "th" } else { "td" });
            for (name, html_name) in [("cols", "colspan"), ("rows", "rowspan")] {
                if let Some(Ok(count)) = token(cell, name).map(str::parse::<u16>) {
                    open += &format!(" {html_name}=\"{count}\"");
                }
            }
            cells += &self.child_as(&open, cell, nesting);
        }
        self.tagged("tr", row, &cells) + "\n"
    }

    pub(super) fn figure(&self, figure: Node<'_>, nesting: Nesting) -> String {
        let (captions, content): (Vec<_>, Vec<_>) = figure
            .children()
            .partition(|child| matches!(prose_name(*child), "head" | "figDesc"));

        let caption = wrap("figcaption", &self.joined(captions, "", nesting));
        let html = self.joined(content, "", nesting) + &caption;
        self.tagged("figure", figure, &html)
    }

    /// A `graphic` or a `binaryObject`. An image that is missing leaves its name.
    pub(super) fn image(&self, node: Node<'_>) -> String {
        let own_words = match prose_name(node) {
            "graphic" => one_line(&node.text()),
            _ => String::new(),
        };
        let Some(address) = self.image_address(node) else {
            let url = token(node, "url").unwrap_or_default();
            let name = url.rsplit(['/', '\\']).next().unwrap_or(url);
            let words = escape(format!("{name} {own_words}").trim());
            return self.tagged("span", node, &wrap("span class=\"missing\"", &words));
        };

        // For those who cannot see it, the figure's words stand for it too.
        let siblings = node.parent().into_iter().flat_map(Node::elements);
        let of_figure = siblings
            .filter(|sibling| matches!(prose_name(*sibling), "figDesc" | "head"))
            .filter(|sibling| sibling.parent().map(prose_name) == Some("figure"))
            .min_by_key(|sibling| prose_name(*sibling) == "head");
        let description = match of_figure {
            Some(words) if own_words.is_empty() => one_line(&words.text()),
            _ => own_words.clone(),
        };

        let mut html = format!("<img src=\"{}\"", escape(&address));
        html += &format!(" alt=\"{}\"", escape(&description));
        if let Some(width) = token(node, "width").and_then(css_length) {
            html += &format!(" style=\"width: {width}\"");
        }
        html += ">";
        html += &wrap("small", &escape(&own_words));
        self.tagged("span", node, &html)
    }

    fn image_address(&self, node: Node<'_>) -> Option<String> {
        if prose_name(node) == "binaryObject" {
            let media_type = token(node, "mimeType").filter(|name| name.starts_with("image/"))?;
            let data: String = node.text().split_ascii_whitespace().collect();
            return Some(format!("data:{media_type};base64,{data}"));
        }

        let location = image_location(node)?;
        if is_url(&location) {
            let is_shown = is_web_address(&location) || location.starts_with("data:image/");
            return is_shown.then_some(location);
        }
        self.copies.images.get(&location).cloned()
    }

    /// An `egXML` or an `eg`, with a link to the work that it is taken from.
    pub(super) fn example_block(
        &self,
        node: Node<'_>,
        source: &str,
        valid: Option<&str>,
        nesting: Nesting,
    ) -> String {
        let mut html = self.example(source, valid);

        let origin = token(node, "source").and_then(|target| self.destination(target));
        if let Some(origin) = origin.filter(|_| !nesting.in_link) {
            html += &wrap("div class=\"origin\"", &origin.link());
        }
        self.tagged("div", node, &html)
    }

    /// The mark of a footnote, or else the note in its place.
    pub(super) fn note(&self, note: Node<'_>, nesting: Nesting) -> String {
        match self.outline.footnote_number(note) {
            Some(number) if nesting.in_link => format!("<sup id=\"mark:{number}\">{number}</sup>"),
            Some(number) => {
                format!("<sup id=\"mark:{number}\"><a href=\"#note:{number}\">{number}</a></sup>")
            }
            None => {
                let tag = if is_block(note) { "div" } else { "span" };
                " ".to_owned() + &self.tagged(tag, note, &self.content_of(note, nesting))
            }
        }
    }

    /// The notes at the foot of a page. No `xml:id` has a colon, so their anchors are free.
    pub(super) fn footnotes(&self, notes: &[Node<'_>]) -> String {
        let mut items = String::new();

        for (number, &note) in (1..).zip(notes) {
            let text = self.child_as("div", note, Nesting::default());
            let back = format!("<a href=\"#mark:{number}\">{number}</a>");
            items += &format!("<li id=\"note:{number}\">{back} {text}</li>\n");
        }
        wrap("ol class=\"footnotes\"", &items)
    }

    /// A `q`, `quote` or `said`, or a `cit`, which holds one with its source.
    pub(super) fn quotation(&self, node: Node<'_>, nesting: Nesting) -> String {
        if prose_name(node) == "cit" {
            let is_block = is_block(node) || node.elements().any(is_block);
            let tag = if is_block { "blockquote" } else { "span" };
            return self.tagged(tag, node, &self.fields(node, " ", nesting));
        }

        let tag = if is_block(node) { "blockquote" } else { "q" };
        self.tagged(tag, node, &self.content_of(node, nesting))
    }

    /// A `bibl` as it is written. One that has only fields gets its punctuation here.
    pub(super) fn citation(&self, node: Node<'_>, nesting: Nesting) -> String {
        let html = if node.children().any(is_words) {
            self.content_of(node, nesting)
        } else {
            let mut fields: Vec<_> = node.elements().collect();
            fields.sort_by_key(|field| prose_name(*field) != "author");
            self.joined(fields, ", ", nesting)
        };

        let tag = if is_block(node) { "div" } else { "span" };
        self.tagged(tag, node, &html)
    }
}

/// A length of TEI, such as `50%` or `4cm`, as one of CSS.
fn css_length(length: &str) -> Option<String> {
    let unit = length.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number: f32 = length.strip_suffix(unit)?.parse().ok()?;

    match unit {
        "" => Some(format!("{number}px")),
        "%" | "px" | "pt" | "pc" | "em" | "rem" | "ex" | "cm" | "mm" | "in" => {
            Some(format!("{number}{unit}"))
        }
        _ => None,
    }
}
