//! Lists what a `schemaSpec` holds, once its `specGrpRef`s are followed.

use odd_runtime::Diagnostic;
use odd_runtime::dom::{Document, Fragment, Node};
use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::resolve::join;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Link;
use crate::forms::specs::Docs;
use crate::readers::odd::{find, pointer, span_of, tei_name};

/// The declarations and references that make up a schema.
const ITEMS: [&str; 13] = [
    "elementSpec",
    "classSpec",
    "macroSpec",
    "dataSpec",
    "moduleSpec",
    "constraintSpec",
    "moduleRef",
    "elementRef",
    "classRef",
    "macroRef",
    "dataRef",
    "specGrpRef",
    "specGrp",
];

/// What may stand among the items, and is read elsewhere or says nothing about the schema.
const BESIDE_ITEMS: [&str; 4] = ["constraintDecl", "listRef", "outputRendition", "rendition"];

/// The running text that a `specGrp` may hold.
const PROSE: [&str; 12] = [
    "ab", "desc", "eg", "gloss", "head", "l", "lg", "list", "note", "p", "sp", "table",
];

/// A document in which groups are looked up.
struct IndexedDocument {
    document: Document,
    /// The numbers of its nodes, by `xml:id`.
    ids: FxHashMap<String, u32>,
}

impl IndexedDocument {
    fn new(document: Document) -> Self {
        let ids = find::identified(&document)
            .map(|(id, node)| (id.to_owned(), node.id()))
            .collect();
        Self { document, ids }
    }
}

impl Link<'_> {
    /// The declarations and references, in order. A group counts once, however often it is referred
    /// to.
    pub(super) fn items(&mut self, schema_spec: Node<'_>, odds: &[Document]) -> Vec<Fragment> {
        self.check_schema_spec(schema_spec);

        let mut items = Vec::new();
        let mut seen = FxHashSet::default();
        let mut documents = Vec::new();
        let mut todo = Vec::new();
        push_items(&mut todo, schema_spec);

        while let Some(item) = todo.pop() {
            let node = item.node();
            let name = tei_name(node);
            if name == "specGrpRef" {
                todo.extend(self.group(node, odds, &mut documents));
                continue;
            }

            let location = node.document().location().map(str::to_owned);
            if !seen.insert((location, node.id())) {
                continue;
            }

            if name == "specGrp" {
                self.check_group(node);
                push_items(&mut todo, node);
            } else if ITEMS.contains(&name) {
                items.push(item);
            } else {
                // A `specGrpRef` may point at any element that has items inside it.
                push_items(&mut todo, node);
            }
        }
        items
    }

    /// Warns of the children of a `schemaSpec` that are neither documentation nor of any effect.
    fn check_schema_spec(&mut self, schema_spec: Node<'_>) {
        for child in schema_spec.elements() {
            let name = tei_name(child);
            if ITEMS.contains(&name) || BESIDE_ITEMS.contains(&name) {
                continue;
            }

            self.read(|reader| {
                if !reader.documentation(child, &mut Docs::default()) {
                    reader.stray(child, &ITEMS);
                }
            });
        }
    }

    /// Warns of the children of a `specGrp` that are neither prose nor of any effect.
    fn check_group(&mut self, group: Node<'_>) {
        self.read(|reader| reader.check_attributes(group));

        for child in group.elements() {
            let name = tei_name(child);
            if !ITEMS.contains(&name)
                && !BESIDE_ITEMS.contains(&name)
                && !PROSE.contains(&name)
                && child.local() != "egXML"
            {
                self.read(|reader| reader.stray(child, &ITEMS));
            }
        }
    }

    /// The element that a `specGrpRef` points at. `documents` are those that were looked into so
    /// far.
    fn group(
        &mut self,
        reference: Node<'_>,
        odds: &[Document],
        documents: &mut Vec<IndexedDocument>,
    ) -> Option<Fragment> {
        self.read(|reader| reader.check_attributes(reference));
        let target = self.read(|reader| reader.required(reference, "target"));
        let target = &*pointer::expand(self.cx, reference, target);
        let span = span_of(reference, "target");

        let (href, id) = match target.split_once('#') {
            Some((href, id)) => (href, Some(id)),
            None => (target, None),
        };
        let own = reference.document();
        let location = if href.is_empty() {
            own.location()?.to_owned()
        } else {
            self.cx.locate(&join(&reference.base(), href))
        };

        // A file is read only if it is none of the inputs, and then once.
        let is_there = |document: &Document| is_at(document, &location);
        let at = match documents.iter().position(|known| is_there(&known.document)) {
            Some(at) => at,
            None => {
                let document = match odds.iter().chain([own]).find(|odd| is_there(odd)) {
                    Some(odd) => odd.clone(),
                    None => self.cx.read_xml(&location, &span)?,
                };
                documents.push(IndexedDocument::new(document));
                documents.len() - 1
            }
        };

        let IndexedDocument { document, ids } = &documents[at];
        let Some(id) = id else {
            return Some(document.root_element().to_fragment());
        };
        if let Some(&node) = ids.get(id) {
            return Some(document.node(node).to_fragment());
        }

        let message = format!("there is no `specGrp` with the ID `{id}`");
        let help = did_you_mean(id, ids.keys().map(String::as_str));
        let warning = Diagnostic::warning("unknown-name", span, message);
        self.warnings.push(warning.with_optional_help(help));
        None
    }
}

/// Pushes the items inside `parent`, so that the first is on top of the stack.
fn push_items(stack: &mut Vec<Fragment>, parent: Node<'_>) {
    let start = stack.len();
    stack.extend(find::outermost(parent, &ITEMS).map(Node::to_fragment));
    stack[start..].reverse();
}

/// Whether `document` was read from `location`, under that name or one that normalizes to it.
fn is_at(document: &Document, location: &str) -> bool {
    document
        .location()
        .is_some_and(|own| own == location || join("", own) == location)
}
