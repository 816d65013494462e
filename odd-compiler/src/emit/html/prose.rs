//! TEI's prose as HTML. Each element has the class `tei-NAME`, for style sheets to go by.

use odd_runtime::dom::{Kind, Node};
use odd_runtime::xml::XML_NAMESPACE;

use super::outline::is_division;
use super::text::{escape, one_line, wrap};
use super::{Site, example_layout};
use crate::forms::specs::{Docs, EXAMPLES_NS, Prose, ProseBody, ProseKind, TEI_NS};
use crate::readers::odd::chapters::{Role, declared_spec, is_words, prose_children};
use crate::readers::odd::token;
use crate::readers::pages::labels::LANGUAGES;

/// Markup that is nested deeper than this is shown as its text.
pub(super) const MAX_DEPTH: usize = 32;

/// Where a node stands in the HTML.
#[derive(Clone, Copy, Default)]
pub(super) struct Nesting {
    depth: usize,
    /// HTML allows no link inside another.
    pub(super) in_link: bool,
}

impl Nesting {
    pub(super) fn deeper(self) -> Self {
        Self {
            depth: self.depth + 1,
            ..self
        }
    }

    pub(super) fn inside_link(self) -> Self {
        Self {
            in_link: true,
            ..self
        }
    }
}

/// The name of an element of TEI or of its examples; empty for any other node.
pub(super) fn prose_name(node: Node<'_>) -> &str {
    if node.is_element() && matches!(node.namespace(), TEI_NS | EXAMPLES_NS) {
        node.local()
    } else {
        ""
    }
}

/// Whether `node` is shown as a whole, so that the elements inside it get no anchors.
pub(super) fn is_opaque(node: Node<'_>) -> bool {
    matches!(
        prose_name(node),
        "egXML" | "eg" | "gi" | "att" | "tag" | "ident" | "graphic" | "binaryObject" | "specDesc"
    )
}

/// The words of a heading or a title on one line, without its notes.
pub(super) fn plain_text(top: Node<'_>) -> String {
    let mut text = String::new();
    let mut skips_until = 0;

    for node in top.descendants() {
        match prose_name(node) {
            _ if node.id() < skips_until => {}
            "note" | "index" => skips_until = node.end(),
            "lb" => text.push(' '),
            _ if node.kind() == Kind::Text => text += node.value(),
            _ => {}
        }
    }
    one_line(&text)
}

impl Site<'_> {
    /// `(gloss) description`.
    pub(super) fn summary(&self, docs: &Docs) -> String {
        let all = |kind| {
            let best = docs.best(kind, self.langs).into_iter();
            let spans: Vec<_> = best.map(|prose| self.in_language("span", prose)).collect();
            spans.join(" ")
        };
        let gloss = all(ProseKind::Gloss);
        let description = all(ProseKind::Desc);

        if gloss.trim().is_empty() {
            description
        } else {
            format!("<span class=\"aside\">({gloss})</span> {description}")
        }
    }

    /// All the prose of one kind, in the best language.
    pub(super) fn prose(&self, docs: &Docs, kind: ProseKind) -> String {
        docs.best(kind, self.langs)
            .into_iter()
            .map(|prose| self.in_language("div", prose))
            .collect()
    }

    /// `prose` in an element, which states its language if that is not the page's.
    fn in_language(&self, tag: &str, prose: &Prose) -> String {
        let html = match (&prose.body, prose.kind) {
            (ProseBody::Plain(plain), ProseKind::Example) => self.example(&plain.text, None),
            (ProseBody::Plain(plain), ProseKind::Remarks) => wrap("p", &escape(&plain.text)),
            (ProseBody::Plain(plain), _) => escape(&plain.text),
            (ProseBody::Markup(fragment), _) => {
                self.content_of(fragment.node(), Nesting::default())
            }
        };

        let lang = prose.lang().unwrap_or("en");
        if lang == LANGUAGES[self.language] {
            wrap(tag, html.trim())
        } else {
            wrap(&format!("{tag} lang=\"{}\"", escape(lang)), html.trim())
        }
    }

    pub(super) fn content_of(&self, parent: Node<'_>, nesting: Nesting) -> String {
        let children = prose_children(parent).into_iter();
        children.map(|child| self.node(child, nesting)).collect()
    }

    /// The content of an element that may hold only elements. Then `separator` keeps them apart.
    pub(super) fn fields(&self, parent: Node<'_>, separator: &str, nesting: Nesting) -> String {
        if parent.children().any(is_words) {
            return self.content_of(parent, nesting).trim().to_owned();
        }
        self.joined(parent.elements(), separator, nesting)
    }

    pub(super) fn joined<'n>(
        &self,
        nodes: impl IntoIterator<Item = Node<'n>>,
        separator: &str,
        nesting: Nesting,
    ) -> String {
        let mut html = String::new();
        let mut has_words = false;

        for node in nodes {
            let field = self.node(node, nesting);
            let is_blank = !shows_words(&field);
            if has_words && !is_blank {
                html += separator;
            }
            has_words |= !is_blank;
            html += &field;
        }
        html
    }

    pub(super) fn node(&self, node: Node<'_>, nesting: Nesting) -> String {
        match (node.kind(), Role::of(node)) {
            (Kind::Element, _) if nesting.depth >= MAX_DEPTH => escape(&node.text()),
            (Kind::Element, Role::Prose) => self.element(node, nesting.deeper()),
            (Kind::Text, _) => escape(node.value()),
            (_, Role::Schema) => self.schema_in_chapter(node, nesting.deeper()),
            (_, Role::Spec) => match declared_spec(node, self.index.specs) {
                Some(spec) => self.spec_in_chapter(spec, nesting),
                None => String::new(),
            },
            _ => String::new(),
        }
    }

    fn element(&self, node: Node<'_>, nesting: Nesting) -> String {
        let content_in = |tag| self.tagged(tag, node, &self.content_of(node, nesting));

        match prose_name(node) {
            _ if is_division(node) => self.division(node, nesting),
            "egXML" => {
                let source = example_layout::source(node);
                self.example_block(node, &source, node.attribute("valid"), nesting)
            }
            "eg" => self.example_block(node, &node.text(), Some("feasible"), nesting),
            "gi" | "att" | "tag" | "ident" => self.name_in_prose(node, nesting),
            "specDesc" => self.spec_desc(node, nesting),
            "ref" | "ptr" => self.pointer(node, nesting),
            "list" | "listBibl" | "listRef" | "listChange" => self.list(node, nesting),
            "table" => self.table(node, nesting),
            "figure" => self.figure(node, nesting),
            "graphic" | "binaryObject" => self.image(node),
            "note" => self.note(node, nesting),
            "q" | "quote" | "said" | "cit" => self.quotation(node, nesting),
            "bibl" | "biblStruct" | "analytic" | "monogr" | "imprint" | "series" => {
                self.citation(node, nesting)
            }
            "p" | "ab" | "head" | "specList" | "specGrp" | "lg" | "l" | "sp" | "item"
            | "figDesc" | "floatingText" | "front" | "body" | "back" | "titlePage" | "docTitle"
            | "titlePart" | "byline" | "docAuthor" | "docDate" | "docEdition" | "docImprint"
            | "epigraph" | "argument" | "opener" | "closer" | "trailer" | "salute" | "signed"
            | "dateline" | "exemplum" => content_in("div"),
            "val" | "code" => content_in("code"),
            "label" => content_in("b") + " ",
            "emph" | "term" | "mentioned" | "foreign" | "title" => content_in("em"),
            "hi" => content_in("span"),
            "soCalled" => content_in("q"),
            "lb" => self.tagged("span", node, "<br>"),
            _ => self.unknown(node, nesting),
        }
    }

    /// Any other element keeps its text. An empty date or number shows its value.
    fn unknown(&self, node: Node<'_>, nesting: Nesting) -> String {
        let value = match prose_name(node) {
            "date" | "time" => node.attribute("when"),
            "edition" => node.attribute("n"),
            "num" => node.attribute("value"),
            _ => None,
        };

        let html = match value {
            Some(value) if node.children().next().is_none() => escape(value),
            _ if node.elements().next().is_some() && !node.children().any(is_words) => {
                self.fields(node, " ", nesting)
            }
            _ => self.content_of(node, nesting),
        };
        self.tagged("span", node, &html)
    }

    /// `html` in an element that stands for `node`: with its anchor, classes and language. `open` is
    /// the start tag without these and without its brackets.
    pub(super) fn tagged(&self, open: &str, node: Node<'_>, html: &str) -> String {
        let name = open.split(' ').next().unwrap_or(open);
        format!("<{open}{}>{html}</{name}>", self.attributes_for(node))
    }

    pub(super) fn attributes_for(&self, node: Node<'_>) -> String {
        let mut classes = format!("tei-{}", node.local());
        for name in ["type", "rend", "rendition", "level"] {
            for value in token(node, name)
                .unwrap_or_default()
                .split_ascii_whitespace()
            {
                // A `rendition` is a pointer, such as `#bold` or `simple:bold`.
                let value = value.rsplit(['#', ':']).next().unwrap_or(value);
                let kind = if name == "rendition" { "rend" } else { name };
                classes += &format!(" {kind}-{value}");
            }
        }

        let mut attributes = format!(" class=\"{}\"", escape(&classes));
        if let Some(anchor) = self.outline.anchor(node) {
            attributes += &format!(" id=\"{anchor}\"");
        }
        if let Some(lang) = node.attribute_in(XML_NAMESPACE, "lang") {
            attributes += &format!(" lang=\"{}\"", escape(lang));
        }
        attributes
    }
}

/// Whether `html` has anything but tags and white space.
pub(super) fn shows_words(html: &str) -> bool {
    html.split('<')
        .map(|piece| piece.split_once('>').map_or(piece, |(_tag, text)| text))
        .any(|text| !text.trim().is_empty())
}
