//! What a `schemaSpec` holds, once its `specGrpRef`s are followed.

use odd_runtime::Diagnostic;
use odd_runtime::dom::{Document, Fragment, Node};
use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::resolve::join;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Link;
use crate::forms::specs::Docs;
use crate::readers::odd::{find, pointer, span_of, tei_name};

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
struct Known {
    document: Document,
    ids: FxHashMap<String, u32>,
}

impl Link<'_> {
    /// The declarations and references, in order. A group counts once, however often it is referred to.
    pub(super) fn items(&mut self, schema_spec: Node<'_>, odds: &[Document]) -> Vec<Fragment> {
        for child in schema_spec.elements() {
            let is_known =
                ITEMS.contains(&tei_name(child)) || BESIDE_ITEMS.contains(&tei_name(child));
            self.read(|reader| {
                if !is_known && !reader.documentation(child, &mut Docs::default()) {
                    reader.stray(child, &ITEMS);
                }
            });
        }
        let inside = |node: Node<'_>| {
            find::outermost(node, &ITEMS)
                .map(Node::to_fragment)
                .collect::<Vec<_>>()
                .into_iter()
                .rev()
        };
        let (mut todo, mut items): (Vec<_>, _) = (inside(schema_spec).collect(), Vec::new());
        let (mut seen, mut known) = (FxHashSet::default(), Vec::new());
        while let Some(item) = todo.pop() {
            match tei_name(item.node()) {
                "specGrpRef" => todo.extend(self.group(item.node(), odds, &mut known)),
                _ if !seen.insert((
                    item.node().document().location().map(str::to_owned),
                    item.node().id(),
                )) => {}
                "specGrp" => {
                    self.check_group(item.node());
                    todo.extend(inside(item.node()));
                }
                name if !ITEMS.contains(&name) => todo.extend(inside(item.node())),
                _ => items.push(item),
            }
        }
        items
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

    fn group(
        &mut self,
        reference: Node<'_>,
        odds: &[Document],
        known: &mut Vec<Known>,
    ) -> Option<Fragment> {
        self.read(|reader| reader.check_attributes(reference));
        let target = self.read(|reader| reader.required(reference, "target"));
        let target = &*pointer::expand(self.cx, reference, target);
        let span = span_of(reference, "target");

        let (href, id) = target
            .split_once('#')
            .map_or((target, None), |(href, id)| (href, Some(id)));
        let own = reference.document();
        let location = if href.is_empty() {
            own.location()?.to_owned()
        } else {
            self.cx.locate(&join(&reference.base(), href))
        };
        let is_there = |document: &Document| {
            document
                .location()
                .is_some_and(|it| it == location || join("", it) == location)
        };
        let at = known
            .iter()
            .position(|known| is_there(&known.document))
            .or_else(|| {
                let document = odds.iter().chain([own]).find(|odd| is_there(odd)).cloned();
                let document = document.or_else(|| self.cx.read_xml(&location, &span))?;
                let ids = find::identified(&document)
                    .map(|(id, node)| (id.to_owned(), node.id()))
                    .collect();
                known.push(Known { document, ids });
                Some(known.len() - 1)
            })?;
        let Known { document, ids } = &known[at];
        let Some(id) = id else {
            return Some(document.root_element().to_fragment());
        };
        ids.get(id)
            .map(|&node| document.node(node).to_fragment())
            .or_else(|| {
                let warning = Diagnostic::warning(
                    "unknown-name",
                    span,
                    format!("there is no `specGrp` with the ID `{id}`"),
                );
                self.warnings.push(
                    warning.with_optional_help(did_you_mean(id, ids.keys().map(String::as_str))),
                );
                None
            })
    }
}
