//! Reads RELAX NG in a content model. Some ODDs put ODD's own elements inside it, which a reader of
//! RELAX NG would pass over as annotations.

use odd_runtime::Diagnostic;
use odd_runtime::dom::{Builder, Document, Node};

use super::content::{PARTS, Scope};
use super::{Reader, tei_name};
use crate::forms::grammar::{PatternKind, ns};
use crate::forms::specs::{Content, ContentKind, Occurs};
use crate::readers::relaxng;

impl Reader<'_> {
    /// The model that an element in the namespace of RELAX NG states.
    pub(super) fn pattern(&mut self, node: Node<'_>, scope: Scope<'_>) -> Option<Content> {
        // Plain RELAX NG is left to its own reader.
        let first_odd_part = node
            .descendants()
            .find(|inner| PARTS.contains(&tei_name(*inner)));
        if first_odd_part.is_none() && node.local() != "div" {
            let pattern = relaxng::embedded_pattern(self.cx, node, scope.ns);
            let pattern = self.cx.ok(pattern)?;
            return Some(Content::from_pattern_with(&pattern, scope.names));
        }

        if matches!(node.local(), "element" | "attribute" | "mixed") {
            let message = format!(
                "`{}` holds ODD's own elements, which RELAX NG does not know",
                node.qualified()
            );
            let help = "write all of it in RELAX NG, or all of it in ODD";
            self.irregular(node, "", message, help);
        }
        if matches!(node.local(), "element" | "attribute") {
            return self.named_pattern(node, scope);
        }

        let inner = Scope {
            ns: node.attribute("ns").unwrap_or(scope.ns),
            in_list: scope.in_list || node.local() == "list",
            ..scope
        };
        let parts = self.parts(node, inner);
        let span = node.span();

        Some(match node.local() {
            "choice" => Content::alternate(parts, span),
            "interleave" => Content::interleave(parts, span),
            "group" | "div" => Content::sequence(parts, span),
            "optional" => Content::sequence(parts, span).repeated(Occurs::OPTIONAL),
            "zeroOrMore" => Content::sequence(parts, span).repeated(Occurs::ZERO_OR_MORE),
            "oneOrMore" => Content::sequence(parts, span).repeated(Occurs::ONE_OR_MORE),
            "list" => {
                let items = Content::sequence(parts, span.clone());
                Content::new(ContentKind::List(Box::new(items)), span)
            }
            "mixed" => {
                let text = Content::new(ContentKind::Text, span.clone());
                Content::interleave(vec![text, Content::sequence(parts, span.clone())], span)
            }
            _ => {
                let message = format!("`{}` cannot hold ODD's own elements", node.qualified());
                let help = "write this part in RELAX NG too".to_owned();
                self.error(first_odd_part?, "", message, Some(help));
                return None;
            }
        })
    }

    /// An `rng:element` or `rng:attribute` that holds ODD's own elements.
    fn named_pattern(&mut self, node: Node<'_>, scope: Scope<'_>) -> Option<Content> {
        if !self.may_nest(node, scope.depth) {
            return None;
        }

        // Without `@name`, the first child is the name class.
        let first_child = node.elements().find(|child| child.namespace() == ns::RNG);
        let name_class = first_child.filter(|_| node.attribute("name").is_none());

        // The reader of RELAX NG works out the name, from a copy that has no content.
        let emptied = self.cx.ok(without_content(node, name_class))?;
        let pattern = relaxng::embedded_pattern(self.cx, emptied.root_element(), scope.ns);
        let pattern = self.cx.ok(pattern)?;

        let inner = Scope {
            ns: node.attribute("ns").unwrap_or(scope.ns),
            depth: scope.depth + 1,
            ..scope
        };
        let children = node.elements().filter(|child| Some(*child) != name_class);
        let parts = children
            .filter_map(|child| self.part(child, inner))
            .collect();
        let content = Box::new(Content::sequence(parts, node.span()));

        let kind = match &pattern.kind {
            PatternKind::Element(name, _) => ContentKind::Element(name.clone(), content),
            PatternKind::Attribute(name, _) => ContentKind::Attribute(name.clone(), content),
            _ => return None,
        };
        Some(Content::new(kind, node.span()))
    }
}

/// A copy of an `rng:element` or `rng:attribute` that has its name, and `rng:empty` as its content.
fn without_content(node: Node<'_>, name_class: Option<Node<'_>>) -> Result<Document, Diagnostic> {
    let mut builder = Builder::new();
    builder.start_element(ns::RNG, node.qualified(), node.span());
    for (prefix, uri) in node.namespaces() {
        builder.declare(prefix, uri);
    }
    for kept in node.attributes().chain(name_class) {
        builder.add_copy(kept);
    }

    builder.start_element(ns::RNG, "empty", node.span());
    builder.end_element();

    builder.end_element();
    builder.finish()
}
