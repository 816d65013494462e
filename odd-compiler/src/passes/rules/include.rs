//! Replaces `include` and `extends/@href` by what they name (ISO/IEC 19757-3, 6.2).

use std::hash::{DefaultHasher, Hash, Hasher};

use odd_runtime::dom::{Builder, Document, Fragment, Node};
use odd_runtime::resolve::join;
use odd_runtime::xml::XML_NAMESPACE;
use odd_runtime::{Diagnostic, Setting};
use odd_schematron::internal::syntax::{self, invalid, required};
use rustc_hash::{FxHashMap, FxHashSet};

use super::libraries;
use crate::context::Context;

/// About what one node takes as text, to hold repeated inclusions to the limit on expansion.
const BYTES_PER_NODE: usize = 20;

/// Whether `node` is an `include`, or an `extends` that names a file.
fn is_reference(node: Node<'_>) -> bool {
    match node.local() {
        "include" => syntax::name(node).is_some(),
        "extends" => syntax::name(node).is_some() && node.attribute("href").is_some(),
        _ => false,
    }
}

/// Whether `element` is or holds a reference to another file.
pub(super) fn has_any(element: Node<'_>) -> bool {
    all_nodes(element).any(|node| is_reference(node) || libraries::is_reference(node))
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
        Some(document) => schematron_in(cx, &document),
        None => vec![element.to_fragment()],
    }
}

/// The elements at the top of an expansion, without the foreign ones that were included.
fn schematron_in(cx: &mut Context, expansion: &Document) -> Vec<Fragment> {
    let mut parts = Vec::new();

    for element in expansion.root().elements() {
        if syntax::is_part(element) {
            parts.push(element.to_fragment());
        } else if syntax::has_lost_its_namespace(element) {
            let name = element.qualified();
            let message = format!("this <{name}> is not Schematron, and is ignored");
            let help = format!("Schematron's namespace is `{}`", syntax::ISO);
            cx.report(Diagnostic::warning("ignored", element.span(), message).with_help(help));
        }
    }
    parts
}

/// A copy of `element` without references.
pub(super) fn expand(cx: &mut Context, element: Node<'_>) -> Option<Document> {
    if libraries::is_reference(element) {
        return libraries::inline(cx, element);
    }

    let room = cx.limits().max_entity_expansion;
    let mut expansion = Expansion {
        cx,
        builder: Builder::new(),
        files: FxHashMap::default(),
        contents: FxHashSet::default(),
        open: Vec::new(),
        room,
    };
    expansion.copy(element)?;
    let copy = expansion.cx.ok(expansion.builder.finish())?;

    if all_nodes(copy.root()).any(libraries::is_reference) {
        return libraries::inline(cx, copy.root());
    }
    Some(copy)
}

/// `top`, its attributes, and all inside it.
fn all_nodes(top: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    (top.id()..top.end()).map(move |id| top.document().node(id))
}

/// About how many bytes a node takes as text.
pub(super) fn size_of(top: Node<'_>) -> usize {
    let sizes = all_nodes(top).map(|node| BYTES_PER_NODE + node.value().len());
    sizes.sum()
}

fn hash_of(document: &Document) -> u64 {
    let mut hasher = DefaultHasher::new();
    for node in all_nodes(document.root()) {
        node.qualified().hash(&mut hasher);
        node.value().hash(&mut hasher);
    }
    hasher.finish()
}

/// Opens a copy of `element`. The outermost one declares the prefixes that it inherits too.
pub(super) fn start_element(builder: &mut Builder, element: Node<'_>, is_outermost: bool) {
    builder.start_element(element.namespace(), element.qualified(), element.span());

    let declared = if is_outermost {
        element.namespaces()
    } else {
        element.declarations().collect()
    };
    for (prefix, uri) in declared {
        builder.declare(prefix, uri);
    }
    for attribute in element.attributes() {
        builder.add_copy(attribute);
    }
}

/// A copy that is being made, with each reference replaced by its target.
struct Expansion<'c> {
    cx: &'c mut Context,
    builder: Builder,
    /// The files read so far, by location.
    files: FxHashMap<String, Document>,
    /// A hash of what each holds, since links give one file many locations.
    contents: FxHashSet<u64>,
    /// What is being included, outermost first.
    open: Vec<Fragment>,
    /// How many more bytes may be included.
    room: usize,
}

impl Expansion<'_> {
    /// Copies `top` and all inside it, in one pass over their numbers.
    fn copy(&mut self, top: Node<'_>) -> Option<()> {
        let mut next = top.id();
        // The number at which each open element ends.
        let mut ends = Vec::new();

        while next < top.end() {
            let node = top.document().node(next);
            next = node.end();
            if is_reference(node) {
                self.include(node)?;
            } else if node.is_element() {
                start_element(&mut self.builder, node, node == top);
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

    /// Copies what `reference` names.
    fn include(&mut self, reference: Node<'_>) -> Option<()> {
        let target = self.target(reference)?;
        let admitted = self.admit(reference, &target);
        self.cx.ok(admitted)?;
        self.open.push(target.clone());

        // Processors differ on including a whole schema. Its content is what the author means.
        if reference.local() == "extends" || syntax::is_schema(target.node()) {
            for child in target.node().elements() {
                self.copy(child)?;
            }
        } else {
            self.copy(target.node())?;
        }

        self.open.pop();
        Some(())
    }

    /// An error if `target` includes itself, exceeds a limit, or is extended without being
    /// Schematron. Otherwise its size is taken from the room that is left.
    fn admit(&mut self, reference: Node<'_>, target: &Fragment) -> Result<(), Diagnostic> {
        let node = target.node();
        if reference.local() == "extends" && !syntax::is_part(node) {
            let name = node.qualified();
            let message = format!("this extends <{name}>, which is not Schematron");
            return Err(invalid(reference, message));
        }
        if self.open.contains(target) {
            return Err(invalid(reference, "this includes itself"));
        }

        let exceeds = |setting: Setting, message: &str| {
            let help = format!("raise the limit with {setting}");
            Err(Diagnostic::error("limit", reference.span(), message).with_help(help))
        };
        if self.open.len() >= self.cx.limits().max_include_depth {
            return exceeds(Setting::MaxIncludeDepth, "inclusions are nested too deeply");
        }

        let size = size_of(node);
        if size > self.room {
            let message = "inclusions make the schema too large";
            return exceeds(Setting::MaxEntityExpansion, message);
        }
        self.room -= size;
        Ok(())
    }

    /// The element that the `href` of `reference` names: the root of a file, or one with an id.
    fn target(&mut self, reference: Node<'_>) -> Option<Fragment> {
        let href = self.cx.ok(required(reference, "href"))?;
        let pointer = href.value().trim();
        let (file, id) = pointer.split_once('#').unwrap_or((pointer, ""));

        let location = join(&reference.base(), file);
        if !self.files.contains_key(&location) {
            let document = self.cx.read_xml(&location, &href.span())?;

            // The first copy of a file is input, and only further ones are expansion.
            if self.contents.insert(hash_of(&document)) {
                self.room = self.room.saturating_add(size_of(document.root()));
            }
            self.files.insert(location.clone(), document);
        }
        let document = &self.files[&location];
        if id.is_empty() {
            return Some(document.root_element().to_fragment());
        }

        let has_id = |node: &Node<'_>| {
            node.attribute("id") == Some(id) || node.attribute_in(XML_NAMESPACE, "id") == Some(id)
        };
        let Some(target) = document.root().descendants().find(has_id) else {
            let message = format!("`{location}` has no element with the id `{id}`");
            self.cx.report(invalid(href, message));
            return None;
        };
        Some(target.to_fragment())
    }
}
