//! Which declarations of XSLT the rules may need. A fault in any other is not reported, since
//! libraries and quick fixes hold much that no rule uses.
//!
//! This reads the text, which works for what does not compile too. It goes by local names, and so
//! may find too much. If it finds too little, a document that needs the declaration still fails.

use odd_runtime::dom::{Kind, Node};
use odd_runtime::internal::chars::is_ncname_char;
use rustc_hash::{FxHashMap, FxHashSet};

use super::syntax::holds_xslt;
use crate::syntax::{self, XSL};

/// A use of a name, by its local part.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Reference<'a> {
    Function(&'a str),
    Variable(&'a str),
    Template(&'a str),
    /// Any other word, which in a string may be the name of a key.
    Word(&'a str),
}

impl<'a> Reference<'a> {
    /// What refers to a declaration.
    pub(super) fn to(declaration: Node<'a>) -> Option<Self> {
        let local = local_part(declaration.attribute("name")?.trim());
        match declaration.local() {
            "function" => Some(Self::Function(local)),
            "variable" | "param" => Some(Self::Variable(local)),
            "template" => Some(Self::Template(local)),
            "key" => Some(Self::Word(local)),
            _ => None,
        }
    }
}

fn local_part(name: &str) -> &str {
    name.rsplit([':', '}', '$']).next().unwrap_or(name)
}

/// All that the Schematron among `parts` refers to, by itself or through `declarations`.
pub(super) fn reached<'a>(
    parts: &[Node<'a>],
    declarations: &[Node<'a>],
) -> FxHashSet<Reference<'a>> {
    let mut unreached = FxHashMap::<_, Vec<_>>::default();
    for &declaration in declarations {
        let reference = Reference::to(declaration);
        unreached.entry(reference).or_default().push(declaration);
    }

    let is_schematron = |node: &Node<'_>| syntax::name(*node).is_some();
    let mut todo: Vec<_> = parts.iter().copied().filter(is_schematron).collect();
    let mut reached = FxHashSet::default();

    while let Some(element) = todo.pop() {
        let mut found = Vec::new();
        if holds_xslt(element) {
            references_within(element, &mut found);
        } else {
            for attribute in element.attributes() {
                references_in(attribute.value(), &mut found);
            }

            // XSLT in a pattern is a declaration. In a rule or a message, it runs.
            let runs_xslt = !matches!(element.local(), "pattern" | "group" | "phase");
            let runs = |it: &Node<'_>| is_schematron(it) || (runs_xslt && it.namespace() == XSL);
            todo.extend(element.elements().filter(runs));
        }

        for reference in found {
            reached.insert(reference);
            todo.extend(unreached.remove(&Some(reference)).unwrap_or_default());
        }
    }
    reached
}

/// Adds the references in an element and in all inside it.
fn references_within<'a>(top: Node<'a>, found: &mut Vec<Reference<'a>>) {
    for node in (top.id()..top.end()).map(|id| top.document().node(id)) {
        match node.kind() {
            Kind::Element if node.is(XSL, "call-template") => {
                let name = node.attribute("name").unwrap_or_default();
                found.push(Reference::Template(local_part(name.trim())));
            }
            Kind::Attribute => references_in(node.value(), found),
            Kind::Text if node.value().contains('{') => references_in(node.value(), found),
            _ => {}
        }
    }
}

fn references_in<'a>(mut text: &'a str, found: &mut Vec<Reference<'a>>) {
    let is_in_word = |c: char| is_ncname_char(c) || matches!(c, ':' | '$');

    while let Some(start) = text.find(is_in_word) {
        let rest = &text[start..];
        let (word, after) = rest.split_at(rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()));
        let local = local_part(word);

        found.push(if word.contains('$') {
            Reference::Variable(local)
        } else if after.trim_ascii_start().starts_with(['(', '#']) {
            Reference::Function(local)
        } else {
            Reference::Word(local)
        });
        text = after;
    }
}
