//! Adds, replaces and removes children, and keeps the indentation of their parent tidy.
//!
//! White space is layout only in an element that cannot hold text. Elsewhere none is touched.

use std::mem;

use crate::typed::{AnyElement, Element, Node, Text};

/// The step of indentation, where an element has no children to show it.
const DEFAULT_STEP: &str = "  ";

/// How many levels of a new child are indented. The white space grows with their square.
const MAX_INDENTED_DEPTH: usize = 64;

/// The last line of a node that is white space, with the line break before it.
fn indentation(node: &Node) -> Option<&str> {
    match node {
        Node::Text(text) if node.is_space() => Some(&text[text.rfind('\n')?..]),
        _ => None,
    }
}

/// How the children of an element are indented.
struct Layout {
    /// A line break, and the white space before each child.
    indentation: String,
    /// How much more that is than before the end tag.
    step: String,
}

impl Element {
    /// The layout of the children near the node at `at`; `None` if they are not indented.
    fn layout(&self, at: usize) -> Option<Layout> {
        if !self.has_only_elements() {
            return None;
        }
        let (last, others) = self.nodes.split_last()?;
        let of_end_tag = indentation(last);

        let (earlier, later) = others.split_at(at.min(others.len()));
        let mut nearest_first = earlier.iter().rev().chain(later);
        let indentation = match nearest_first.find_map(indentation) {
            Some(indentation) => indentation.to_owned(),
            None if self.elements().next().is_some() => return None,
            None if of_end_tag?.ends_with('\t') => format!("{}\t", of_end_tag?),
            None => format!("{}{DEFAULT_STEP}", of_end_tag?),
        };

        let step = of_end_tag.and_then(|outer| indentation.strip_prefix(outer));
        let step = step.unwrap_or(DEFAULT_STEP).to_owned();
        Some(Layout { indentation, step })
    }

    /// Adds a child before the node at `before`, and returns how many nodes that takes.
    pub(super) fn insert_indented(&mut self, before: usize, mut child: AnyElement) -> usize {
        let Some(layout) = self.layout(before) else {
            self.nodes.insert(before, Node::Element(child));
            return 1;
        };
        child.indent(&layout);

        // A comment on the line of the previous child is about that one. A comment on a line of its
        // own is about the next. So the new line goes between the two.
        let is_child = |node: &Node| node.as_element().is_some();
        let previous = self.nodes[..before].iter().rposition(is_child);
        let after_previous = previous.map_or(0, |previous| previous + 1);
        let line_end = (after_previous..before).find(|&at| indentation(&self.nodes[at]).is_some());

        let at = line_end.unwrap_or(before);
        let space = Node::Text(layout.indentation.into());
        self.nodes.splice(at..at, [space, Node::Element(child)]);
        2
    }

    /// Puts a child in the place of the one at the node `at`, and returns that.
    pub(super) fn replace_indented(
        &mut self,
        at: usize,
        mut child: AnyElement,
    ) -> Option<AnyElement> {
        if let Some(layout) = self.layout(at) {
            child.indent(&layout);
        }
        let old = self.nodes[at].as_element_mut()?;
        Some(mem::replace(old, child))
    }

    /// Takes out the children at these nodes, which are in ascending order.
    pub(super) fn remove_indented(&mut self, nodes: &[usize]) -> Vec<AnyElement> {
        if nodes.is_empty() {
            return Vec::new();
        }

        let all = self.nodes.iter().enumerate();
        let children = all.filter(|(_, node)| node.as_element().is_some());
        let picks: Vec<_> = children
            .map(|(at, _)| nodes.binary_search(&at).is_ok())
            .collect();

        let mut picks = picks.into_iter();
        self.extract(&mut |_| picks.next() == Some(true))
    }

    /// Indents what is in an element that is to be a child in this layout, as far as that has no
    /// white space of its own.
    fn indent(&mut self, layout: &Layout) {
        let mut level = vec![self];
        let mut outer = Text::from(layout.indentation.as_str());

        for _ in 0..MAX_INDENTED_DEPTH {
            level.retain(|element| element.can_be_indented());
            if level.is_empty() {
                return;
            }

            let inner = Text::from(format!("{outer}{}", layout.step));
            let mut below: Vec<&mut Element> = Vec::new();
            for element in level {
                for node in mem::take(&mut element.nodes) {
                    element.nodes.extend([Node::Text(inner.clone()), node]);
                }
                element.nodes.push(Node::Text(outer.clone()));

                let children = element.nodes.iter_mut().filter_map(Node::as_element_mut);
                below.extend(children.map(|child| &mut **child));
            }
            level = below;
            outer = inner;
        }
    }

    fn can_be_indented(&self) -> bool {
        self.has_only_elements()
            && self.elements().next().is_some()
            && !self.nodes.iter().any(|node| matches!(node, Node::Text(_)))
            && self.attribute("xml:space") != Some("preserve")
    }
}
