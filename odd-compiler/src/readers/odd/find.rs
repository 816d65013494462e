//! Finds the declarations among the prose of an ODD.

use odd_runtime::dom::{Document, Kind, Node};
use odd_runtime::xml::XML_NAMESPACE;

use super::tei_name;
use crate::forms::specs::{EXAMPLES_NS, running_text};

/// The elements that declare a [`Spec`](crate::forms::specs::Spec).
pub(crate) const SPECS: [&str; 4] = ["elementSpec", "classSpec", "macroSpec", "dataSpec"];

/// [`SPECS`], and `moduleSpec`.
const DECLARATIONS: [&str; 5] = [
    "elementSpec",
    "classSpec",
    "macroSpec",
    "dataSpec",
    "moduleSpec",
];

/// The outermost TEI elements below `top` that have one of these names. Examples and other specs
/// are not entered.
pub(crate) fn outermost<'a>(top: Node<'a>, names: &'a [&str]) -> impl Iterator<Item = Node<'a>> {
    // Nodes are numbered in document order, so to skip an element is to go on at its end.
    let mut next = top.content_start();
    std::iter::from_fn(move || {
        while next < top.end() {
            let node = top.document().node(next);
            let name = tei_name(node);
            let is_wanted = names.contains(&name);
            let is_example = name.is_empty() && node.namespace() == EXAMPLES_NS;

            let skips_content = is_wanted || is_example || SPECS.contains(&name);
            next = if skips_content || !node.is_element() {
                node.end()
            } else {
                node.content_start()
            };

            if is_wanted {
                return Some(node);
            }
        }
        None
    })
}

/// The specs and `moduleSpec`s of a document, wherever they stand.
pub(crate) fn declarations(document: &Document) -> impl Iterator<Item = Node<'_>> {
    outermost(document.root(), &DECLARATIONS)
}

/// The elements outside examples that have an `xml:id`, each with it.
pub(crate) fn identified(document: &Document) -> impl Iterator<Item = (&str, Node<'_>)> {
    let elements = document
        .root()
        .descendants()
        .filter(|node| !tei_name(*node).is_empty());
    elements.filter_map(|node| Some((node.attribute_in(XML_NAMESPACE, "id")?.trim_ascii(), node)))
}

/// The release of TEI that a document's header says it is.
pub(crate) fn tei_version(document: &Document) -> Option<String> {
    let header = child(document.root_element(), "teiHeader")?;
    let edition = outermost(header, &["edition"]).next()?.text();

    // The release is the first number after "P5", as in "P5 Version 4.11.0. Last updated…".
    let mut words = edition.split_whitespace().skip_while(|word| *word != "P5");
    let number = words.find(|word| word.starts_with(|c: char| c.is_ascii_digit()))?;
    Some(number.trim_end_matches(['.', ',']).to_owned())
}

/// The first child of `parent` that is the TEI element `name`.
fn child<'a>(parent: Node<'a>, name: &str) -> Option<Node<'a>> {
    parent.elements().find(|child| tei_name(*child) == name)
}

/// Whether a document is a release of TEI: its specs, with no customization of them.
pub(crate) fn is_tei_release(document: &Document) -> bool {
    let is_tei_module =
        |node: Node<'_>| node.local() == "moduleSpec" && node.attribute("ident") == Some("tei");
    let has_tei_specs =
        tei_version(document).is_some() || declarations(document).any(is_tei_module);

    has_tei_specs && !has_schema_spec(document)
}

pub(crate) fn has_schema_spec(document: &Document) -> bool {
    outermost(document.root(), &["schemaSpec"]).next().is_some()
}

/// The terms that a document's header states in `availability`, one paragraph to an item.
pub(crate) fn licence(document: &Document) -> Vec<String> {
    let statement = ["teiHeader", "fileDesc", "publicationStmt"]
        .into_iter()
        .try_fold(document.root_element(), child);
    let Some(statement) = statement else {
        return Vec::new();
    };

    let mut paragraphs = Vec::new();
    for part in outermost(statement, &["availability"]).flat_map(Node::elements) {
        let has_loose_text = part
            .children()
            .any(|child| child.kind() == Kind::Text && !child.value().trim().is_empty());
        if tei_name(part) == "licence" && !has_loose_text {
            paragraphs.extend(part.elements().map(running_text));
        } else {
            paragraphs.push(running_text(part));
        }

        // The licence's address is often all that says which one it is.
        for node in std::iter::once(part).chain(part.descendants()) {
            if matches!(tei_name(node), "licence" | "ref")
                && let Some(target) = node.attribute("target")
            {
                paragraphs.push(target.to_owned());
            }
        }
    }

    paragraphs.retain(|paragraph| !paragraph.is_empty());
    paragraphs
}
