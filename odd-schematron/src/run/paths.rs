//! The XPath that leads to a node.

use std::fmt::Write;

use odd_runtime::dom::{Document, Kind, Node};
use rustc_hash::FxHashMap;

/// How many steps at either end of a path are shown, however deep the node is.
const SHOWN_STEPS: usize = 50;

/// Writes paths, and remembers the positions that it has counted for them.
#[derive(Default)]
pub(super) struct Paths {
    documents: Vec<Counted>,
}

struct Counted {
    document: Document,
    /// By the id of a parent, the positions of all its children.
    positions: FxHashMap<u32, Vec<ChildPosition>>,
}

struct ChildPosition {
    id: u32,
    /// Counted from 1 among the siblings of the same kind and name.
    position: u32,
}

impl Paths {
    /// A path for people, with the document's prefixes. In a very long one, `//` stands for the
    /// steps in the middle.
    pub(super) fn readable(&mut self, node: Node<'_>) -> String {
        let lineage = lineage(node);
        let left_out = SHOWN_STEPS..lineage.len().saturating_sub(SHOWN_STEPS);

        let mut path = String::new();
        for (depth, step) in lineage.into_iter().enumerate() {
            if !left_out.contains(&depth) {
                self.write_step(&mut path, step, step.qualified());
            } else if depth == left_out.start {
                path.push('/');
            }
        }
        if path.is_empty() { "/".into() } else { path }
    }

    /// A path for programs. It needs no prefix, and no more than XPath 1.0.
    pub(super) fn exact(&mut self, node: Node<'_>) -> String {
        let mut path = String::new();

        for step in lineage(node) {
            let local = step.local();
            let name = match (step.kind(), step.namespace()) {
                (Kind::Instruction, _) => format!("'{local}'"),
                (_, "") => local.to_owned(),
                (_, namespace) => {
                    let namespace = literal(namespace);
                    format!("*[local-name()='{local}' and namespace-uri()={namespace}]")
                }
            };
            self.write_step(&mut path, step, &name);
        }
        if path.is_empty() { "/".into() } else { path }
    }

    fn write_step(&mut self, path: &mut String, node: Node<'_>, name: &str) {
        let mut position = || self.position(node);

        // Writing to a string cannot fail.
        _ = match node.kind() {
            Kind::Attribute => write!(path, "/@{name}"),
            Kind::Text => write!(path, "/text()[{}]", position()),
            Kind::Comment => write!(path, "/comment()[{}]", position()),
            Kind::Instruction => write!(path, "/processing-instruction({name})[{}]", position()),
            _ => write!(path, "/{name}[{}]", position()),
        };
    }

    fn position(&mut self, child: Node<'_>) -> u32 {
        let Some(parent) = child.parent() else {
            return 1;
        };

        let is_its_document = |counted: &Counted| counted.document == *child.document();
        let known = self.documents.iter().rposition(is_its_document);
        let index = known.unwrap_or_else(|| {
            self.documents.push(Counted {
                document: child.document().clone(),
                positions: FxHashMap::default(),
            });
            self.documents.len() - 1
        });

        let children = self.documents[index]
            .positions
            .entry(parent.id())
            .or_insert_with(|| child_positions(parent));
        let index = children.partition_point(|sibling| sibling.id < child.id());
        children[index].position
    }
}

/// The nodes on the way from the root to `node`, without the root.
fn lineage(node: Node<'_>) -> Vec<Node<'_>> {
    let mut lineage: Vec<_> = std::iter::once(node).chain(node.ancestors()).collect();
    lineage.pop();
    lineage.reverse();
    lineage
}

/// `text` as a string of XPath 1.0, which has no escapes.
fn literal(text: &str) -> String {
    if text.contains('\'') {
        format!("concat('{}')", text.replace('\'', "', \"'\", '"))
    } else {
        format!("'{text}'")
    }
}

fn child_positions(parent: Node<'_>) -> Vec<ChildPosition> {
    let mut counts = FxHashMap::default();
    let mut positions = Vec::new();

    for child in parent.children() {
        let count = counts.entry((child.kind(), child.name_id())).or_insert(0);
        *count += 1;
        positions.push(ChildPosition {
            id: child.id(),
            position: *count,
        });
    }
    positions
}
