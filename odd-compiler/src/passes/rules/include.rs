//! Replaces `include` and `extends/@href` by what they name (ISO/IEC 19757-3, 6.2).

use odd_runtime::Diagnostic;
use odd_runtime::Setting;
use odd_runtime::dom::{Builder, Document, Fragment, Node};
use odd_runtime::resolve::join;
use odd_runtime::xml::XML_NAMESPACE;
use odd_schematron::internal::syntax::{self, invalid, required};
use rustc_hash::FxHashMap;

use crate::context::Context;

/// About what one node takes as text, to hold repeated inclusions to the limit on expansion.
const BYTES_PER_NODE: usize = 20;

fn is_reference(node: Node<'_>) -> bool {
    match node.local() {
        "include" => syntax::name(node).is_some(),
        "extends" => syntax::name(node).is_some() && node.attribute("href").is_some(),
        _ => false,
    }
}

pub(super) fn has_any(element: Node<'_>) -> bool {
    is_reference(element) || element.descendants().any(is_reference)
}

/// What an `element` in a grammar or an ODD amounts to: itself, unless it is or holds a reference.
///
/// An inclusion that fails must not stop the grammar. It gets a warning and stays as it is, so that
/// the rules then say that they are incomplete.
pub(super) fn parts(cx: &mut Context, element: Node<'_>) -> Vec<Fragment> {
    let expanded = if has_any(element) {
        cx.with_errors_as_warnings(|cx| expand(cx, element))
    } else {
        None
    };

    match expanded {
        Some(document) => document.root().elements().map(Node::to_fragment).collect(),
        None => vec![element.to_fragment()],
    }
}

/// A copy of `element` without references.
pub(super) fn expand(cx: &mut Context, element: Node<'_>) -> Option<Document> {
    let room = cx.limits().max_entity_expansion;
    let mut expansion = Expansion {
        cx,
        builder: Builder::new(),
        files: FxHashMap::default(),
        open: Vec::new(),
        room,
    };
    expansion.copy(element)?;
    expansion.cx.ok(expansion.builder.finish())
}

struct Expansion<'c> {
    cx: &'c mut Context,
    builder: Builder,
    files: FxHashMap<String, Document>,
    /// What is being included, outermost first.
    open: Vec<Fragment>,
    room: usize,
}

impl Expansion<'_> {
    fn copy(&mut self, top: Node<'_>) -> Option<()> {
        let (mut next, mut ends) = (top.id(), Vec::new());
        while next < top.end() {
            let node = top.document().node(next);
            next = node.end();
            if is_reference(node) {
                self.include(node)?;
            } else if node.is_element() {
                self.builder
                    .start_element(node.namespace(), node.qualified(), node.span());
                let declared = if node == top {
                    node.namespaces()
                } else {
                    node.declarations().collect()
                };
                declared
                    .into_iter()
                    .for_each(|(prefix, uri)| self.builder.declare(prefix, uri));
                node.attributes()
                    .for_each(|attribute| self.builder.add_copy(attribute));
                ends.push(node.end());
                next = node.content_start();
            } else {
                self.builder.add_copy(node);
            }
            while ends.pop_if(|end| *end <= next).is_some() {
                self.builder.end_element();
            }
        }
        Some(())
    }

    fn include(&mut self, reference: Node<'_>) -> Option<()> {
        let target = self.target(reference)?;
        let admitted = self.admit(reference, &target);
        self.cx.ok(admitted)?;
        self.open.push(target.clone());
        // Processors differ on including a whole schema. Its content is what the author means.
        if reference.local() == "extends" || syntax::name(target.node()) == Some("schema") {
            target
                .node()
                .elements()
                .try_for_each(|child| self.copy(child))?;
        } else {
            self.copy(target.node())?;
        }
        self.open.pop().map(drop)
    }

    fn admit(&mut self, reference: Node<'_>, target: &Fragment) -> Result<(), Diagnostic> {
        let limit = |what: &str, setting: Setting| {
            Diagnostic::error("limit", reference.span(), what)
                .with_help(format!("raise the limit with {setting}"))
        };
        let node = target.node();
        if !syntax::is_part(node) {
            return Err(invalid(
                reference,
                format!(
                    "this includes <{}>, which is not Schematron",
                    node.qualified()
                ),
            ));
        }
        if self.open.contains(target) {
            return Err(invalid(reference, "this includes itself"));
        }
        if self.open.len() >= self.cx.limits().max_include_depth {
            return Err(limit(
                "inclusions are nested too deeply",
                Setting::MaxIncludeDepth,
            ));
        }
        let size = (node.id()..node.end())
            .map(|id| BYTES_PER_NODE + node.document().node(id).value().len())
            .sum();
        let room = self.room.checked_sub(size);
        self.room = room.ok_or_else(|| {
            limit(
                "inclusions make the schema too large",
                Setting::MaxEntityExpansion,
            )
        })?;
        Ok(())
    }

    fn target(&mut self, reference: Node<'_>) -> Option<Fragment> {
        let href = self.cx.ok(required(reference, "href"))?;
        let (file, id) = href
            .value()
            .trim()
            .split_once('#')
            .unwrap_or((href.value().trim(), ""));
        let location = join(&reference.base(), file);
        if !self.files.contains_key(&location) {
            let document = self.cx.read_xml(&location, &href.span())?;
            self.files.insert(location.clone(), document);
        }
        let has_id = |node: &Node<'_>| {
            [node.attribute("id"), node.attribute_in(XML_NAMESPACE, "id")].contains(&Some(id))
        };
        let document = &self.files[&location];
        let target = if id.is_empty() {
            Some(document.root_element())
        } else {
            document.root().descendants().find(has_id)
        };
        self.cx.ok(target.map(Node::to_fragment).ok_or_else(|| {
            invalid(
                href,
                format!("`{location}` has no element with the id `{id}`"),
            )
        }))
    }
}
