//! Finds what an ODD says around its declarations: its header and its chapters. Only the reference
//! site and the compiled ODD ask for that.

use odd_runtime::dom::{Document, Kind, Node};
use odd_runtime::xml::XML_NAMESPACE;
use rustc_hash::FxHashMap;

use super::{find, tei_name, token};
use crate::forms::specs::{EXAMPLES_NS, Spec, Specs};

/// What the TEI Stylesheets put before an ident in a link to its spec, as in `#TEI.entry`.
pub(crate) const SPEC_LINK_PREFIX: &str = "TEI.";

/// The running text that may stand among the declarations of a `schemaSpec`, rightly or not.
const PROSE_IN_SCHEMA: [&str; 8] = ["specGrp", "ab", "div", "eg", "list", "note", "p", "table"];

const MATTER: [&str; 3] = ["front", "body", "back"];

/// The three parts of a TEI `text`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Matter {
    Front,
    Body,
    Back,
}

impl Matter {
    pub(crate) const ALL: [Self; 3] = [Self::Front, Self::Body, Self::Back];

    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Front => "front",
            Self::Body => "body",
            Self::Back => "back",
        }
    }
}

/// A child of a `front`, `body` or `back`.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub(crate) matter: Matter,
    pub(crate) node: Node<'a>,
}

/// What a node of an ODD is to its chapters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Prose,
    /// A `schemaSpec`. Only its [`prose_children`] belong to the chapter.
    Schema,
    /// A spec, which the chapter thereby presents.
    Spec,
    /// Any other declaration or reference. The schema says all that it does.
    Declaration,
}

impl Role {
    pub(crate) fn of(node: Node<'_>) -> Self {
        match tei_name(node) {
            "schemaSpec" => Self::Schema,
            name if find::SPECS.contains(&name) => Self::Spec,
            "moduleSpec" | "constraintSpec" | "constraintDecl" | "moduleRef" | "elementRef"
            | "classRef" | "macroRef" | "dataRef" | "specGrpRef" => Self::Declaration,
            _ => Self::Prose,
        }
    }
}

/// The header and the chapters of a schema's inputs.
pub(crate) struct Chapters<'a> {
    /// The input whose header counts: that of the `schemaSpec`, or else the first that has one.
    pub(crate) main: Option<&'a Document>,
    /// The front matter of all the inputs, then their bodies, then their back matter.
    pub(crate) parts: Vec<Part<'a>>,
    /// The `schemaSpec` that was compiled.
    pub(crate) schema_spec: Option<Node<'a>>,
    /// For each `xml:id` in a declaration, the ident of its spec, or else that of the schema.
    pub(crate) declared_ids: FxHashMap<&'a str, &'a str>,
}

impl<'a> Chapters<'a> {
    pub(crate) fn of(specs: &'a Specs) -> Self {
        let schema_spec = specs.schema_spec.as_ref().map(|fragment| fragment.node());
        let with_schema = schema_spec.map(Node::document);
        let mut candidates = specs.documents.iter().filter(|odd| header(odd).is_some());
        let main = candidates
            .clone()
            .find(|odd| Some(*odd) == with_schema)
            .or_else(|| candidates.next());

        let mut parts = Vec::new();
        let mut declared_ids = FxHashMap::default();
        for odd in &specs.documents {
            let own_parts = parts_of(odd);
            if own_parts.iter().any(|part| has_prose(part.node)) {
                parts.extend(own_parts);
            }
            add_declared_ids(odd, specs, &mut declared_ids);
        }
        parts.sort_by_key(|part| part.matter);

        Self {
            main,
            parts,
            schema_spec,
            declared_ids,
        }
    }

    pub(crate) fn header(&self) -> Option<Node<'a>> {
        header(self.main?)
    }

    /// The header, and whatever else stands beside the `text`, such as a `standOff`.
    pub(crate) fn metadata(&self) -> impl Iterator<Item = Node<'a>> {
        let children = self.main.into_iter();
        children
            .flat_map(|odd| odd.root_element().elements())
            .filter(|child| find::outermost(*child, &MATTER).next().is_none())
            .filter(|child| tei_name(*child) != "text" && Role::of(*child) == Role::Prose)
    }

    /// Whether the header states all the terms of the schema. Other inputs may add theirs.
    pub(crate) fn has_whole_licence(&self, specs: &Specs) -> bool {
        let stated = self.main.map(find::licence).unwrap_or_default();
        let mut terms = specs.schema.licence.iter();
        terms.all(|paragraph| stated.contains(paragraph))
    }
}

fn header(odd: &Document) -> Option<Node<'_>> {
    find::child(odd.root_element(), "teiHeader")
}

fn parts_of(odd: &Document) -> Vec<Part<'_>> {
    let mut parts = Vec::new();

    for container in find::outermost(odd.root(), &MATTER) {
        // The `body` of a `floatingText` is inside a paragraph, and is none of the ODD's own.
        if container
            .ancestors()
            .any(|outer| tei_name(outer) == "floatingText")
        {
            continue;
        }
        let matter = match container.local() {
            "front" => Matter::Front,
            "back" => Matter::Back,
            _ => Matter::Body,
        };
        parts.extend(container.children().map(|node| Part { matter, node }));
    }

    // An ODD may be a mere `div` or `schemaSpec`.
    if parts.is_empty() && header(odd).is_none() {
        parts.push(Part {
            matter: Matter::Body,
            node: odd.root_element(),
        });
    }
    parts
}

/// The children of `node` that belong to a chapter.
pub(crate) fn prose_children(node: Node<'_>) -> Vec<Node<'_>> {
    match Role::of(node) {
        Role::Prose => node.children().collect(),
        Role::Schema => node
            .elements()
            .filter(|child| PROSE_IN_SCHEMA.contains(&tei_name(*child)) && has_prose(*child))
            .collect(),
        Role::Spec | Role::Declaration => Vec::new(),
    }
}

/// Whether `top` has anything to show besides declarations.
fn has_prose(top: Node<'_>) -> bool {
    let mut todo = vec![top];

    while let Some(node) = todo.pop() {
        let is_shown = matches!(tei_name(node), "graphic" | "ptr" | "specDesc");
        if is_shown || is_words(node) || is_example(node) {
            return true;
        }
        match Role::of(node) {
            Role::Prose => todo.extend(node.children()),
            Role::Schema => {
                let children = node.elements();
                todo.extend(children.filter(|child| PROSE_IN_SCHEMA.contains(&tei_name(*child))));
            }
            Role::Spec | Role::Declaration => {}
        }
    }
    false
}

/// Whether `node` is text other than white space.
pub(crate) fn is_words(node: Node<'_>) -> bool {
    node.kind() == Kind::Text && !node.value().trim_ascii().is_empty()
}

pub(crate) fn is_example(node: Node<'_>) -> bool {
    node.is_element() && node.namespace() == EXAMPLES_NS
}

pub(crate) fn xml_id(node: Node<'_>) -> Option<&str> {
    node.attribute_in(XML_NAMESPACE, "id").map(str::trim_ascii)
}

/// The language that `node` or its nearest ancestor states.
pub(crate) fn language(node: Node<'_>) -> Option<&str> {
    let mut upwards = std::iter::once(node).chain(node.ancestors());
    upwards.find_map(|node| node.attribute_in(XML_NAMESPACE, "lang"))
}

/// The spec of the schema that a declaration with [`Role::Spec`] is about.
pub(crate) fn declared_spec<'s>(node: Node<'_>, specs: &'s Specs) -> Option<&'s Spec> {
    specs.get(token(node, "ident")?)
}

fn add_declared_ids<'a>(
    odd: &'a Document,
    specs: &'a Specs,
    ids: &mut FxHashMap<&'a str, &'a str>,
) {
    // Each node, with the ident of the declaration that it is in.
    let mut todo = vec![(odd.root_element(), None)];

    while let Some((node, outer)) = todo.pop() {
        let owner = match Role::of(node) {
            Role::Prose => outer,
            Role::Spec => token(node, "ident"),
            Role::Schema | Role::Declaration => outer.or(Some(&*specs.schema.ident)),
        };
        if let (Some(id), Some(owner)) = (xml_id(node), owner) {
            ids.insert(id, owner);
        }
        if is_example(node) {
            continue;
        }

        let prose = match Role::of(node) {
            Role::Schema => prose_children(node),
            _ => Vec::new(),
        };
        for child in node.elements() {
            let is_prose = prose.binary_search_by_key(&child.id(), |node| node.id());
            todo.push((child, owner.filter(|_| is_prose.is_err())));
        }
    }
}
