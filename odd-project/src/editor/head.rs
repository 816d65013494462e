//! What the name and the start of a file say: its kind, its root and its `xml-model` instructions.

use std::ops::Range;

use odd_runtime::internal::chars::is_space;

use super::Source;
use super::syntax::{Content, MarkupKind, Tree};
use crate::config;
use crate::xml_model::{RELAX_NG, SCHEMATRON, TEI};

/// The extensions of files that are XML, even while they are empty.
const XML: [&str; 10] = [
    "xml", "tei", "mei", "odd", "rng", "sch", "isosch", "xhtml", "xsl", "xsd",
];
const PROSE: [&str; 5] = ["md", "markdown", "txt", "html", "htm"];
const DTD: [&str; 3] = ["dtd", "ent", "mod"];

/// What a file is to oddc.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// XML that is no schema. It may be a part of one, as a chapter of an ODD is.
    Document,
    /// An ODD, or specs that are part of one.
    Odd,
    Rng,
    Rnc,
    Schematron,
    /// Markdown, HTML or plain text, which may be a spec page.
    Prose,
    /// An `oddc.toml`.
    Config,
    Other,
}

impl Kind {
    pub(super) fn of(source: &Source) -> Self {
        let extension = source.file().extension().unwrap_or_default();
        let extension = extension.to_string_lossy().to_ascii_lowercase();
        let opening = source
            .text()
            .trim_start_matches(|c| is_space(c) || c == '\u{FEFF}');

        match &*extension {
            _ if source.file().ends_with(config::FILE_NAME) => Self::Config,
            "rnc" => Self::Rnc,
            "txt" if opening.starts_with("<?xml") => Self::of_xml(source, &extension),
            known if PROSE.contains(&known) => Self::Prose,
            known if DTD.contains(&known) => Self::Other,
            known if XML.contains(&known) => Self::of_xml(source, &extension),
            _ if opening.starts_with('<') => Self::of_xml(source, &extension),
            _ => Self::Other,
        }
    }

    fn of_xml(source: &Source, extension: &str) -> Self {
        let root = source.head().root.as_ref();
        let namespace = root.map_or("", |root| &root.namespace);

        match extension {
            _ if namespace == RELAX_NG => Self::Rng,
            _ if SCHEMATRON.contains(&namespace) => Self::Schematron,
            "rng" => Self::Rng,
            "sch" => Self::Schematron,
            "odd" => Self::Odd,
            _ if namespace == TEI && has_specs(source) => Self::Odd,
            _ => Self::Document,
        }
    }

    pub(super) fn is_xml(self) -> bool {
        matches!(
            self,
            Self::Document | Self::Odd | Self::Rng | Self::Schematron
        )
    }
}

fn has_specs(source: &Source) -> bool {
    const SPECS: [&str; 7] = [
        "schemaSpec",
        "specGrp",
        "moduleSpec",
        "elementSpec",
        "classSpec",
        "macroSpec",
        "dataSpec",
    ];

    // Most documents are spared the tree.
    let text = source.text();
    (mentions(text, "Spec") || mentions(text, "specGrp"))
        && source
            .tree()
            .elements()
            .any(|element| SPECS.contains(&element.local_name()) && element.namespace() == TEI)
}

/// As [`str::contains`], and many times faster on a long text.
pub(super) fn mentions(text: &str, word: &str) -> bool {
    memchr::memmem::find(text.as_bytes(), word.as_bytes()).is_some()
}

/// All of an XML file up to its root.
#[derive(Default)]
pub(super) struct Head {
    pub(super) models: Vec<Model>,
    pub(super) doctype: Option<Range<usize>>,
    pub(super) root: Option<Root>,
}

/// An `xml-model` instruction.
pub(super) struct Model {
    pub(super) range: Range<usize>,
    /// What follows its target.
    pub(super) data: String,
}

pub(super) struct Root {
    pub(super) namespace: String,
    pub(super) local_name: String,
    pub(super) name_range: Range<usize>,
}

impl Head {
    /// Reads hardly further than it must, unless the head is ill-formed.
    pub(super) fn read(text: &str) -> Self {
        let mut length = 2048;

        loop {
            let start = &text[..text.floor_char_boundary(length)];
            let (head, is_complete) = Self::of(&Tree::parse(start), start);
            if is_complete || length >= text.len() {
                return head;
            }
            length *= 8;
        }
    }

    /// Also says whether more text could not change it.
    fn of(tree: &Tree, text: &str) -> (Self, bool) {
        let mut head = Self::default();
        let mut is_complete = true;

        for content in tree.content() {
            match content {
                Content::Markup(markup) if !markup.is_terminated => is_complete = false,
                Content::Markup(markup) if markup.kind == MarkupKind::Doctype => {
                    head.doctype = Some(markup.range);
                }
                Content::Markup(markup) => head.models.extend(model(text, markup.range)),
                Content::Text(_) => {}
                Content::Element(root) => {
                    head.root = Some(Root {
                        namespace: root.namespace().to_owned(),
                        local_name: root.local_name().to_owned(),
                        name_range: root.name_range(),
                    });
                    return (head, is_complete && root.is_terminated());
                }
            }
        }
        (head, false)
    }
}

fn model(text: &str, range: Range<usize>) -> Option<Model> {
    let data = text[range.clone()].strip_prefix("<?xml-model")?;
    let data = data.strip_suffix("?>")?;

    (data.is_empty() || data.starts_with(is_space)).then(|| Model {
        range,
        data: data.to_owned(),
    })
}
