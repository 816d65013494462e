//! RELAX NG in a content model. Some ODDs put ODD's own elements inside it, where RELAX NG would pass over them.

use odd_runtime::Diagnostic;
use odd_runtime::dom::{Builder, Document, Node};

use super::content::{PARTS, Setting};
use super::{Reader, tei_name};
use crate::forms::grammar::{PatternKind, ns};
use crate::forms::specs::{Content, ContentKind, Occurs};
use crate::readers::relaxng;

impl Reader<'_> {
    /// An element in the namespace of RELAX NG.
    pub(super) fn pattern(&mut self, node: Node<'_>, setting: Setting<'_>) -> Option<Content> {
        let first_odd_part = node
            .descendants()
            .find(|inner| PARTS.contains(&tei_name(*inner)));
        if first_odd_part.is_none() && node.local() != "div" {
            let pattern = relaxng::embedded_pattern(self.cx, node, setting.ns);
            return Some(Content::from_pattern_with(
                &self.cx.ok(pattern)?,
                setting.names,
            ));
        }

        if matches!(node.local(), "element" | "attribute" | "mixed") {
            let message = format!(
                "`{}` holds ODD's own elements, which RELAX NG does not know",
                node.qualified()
            );
            self.irregular(
                node,
                "",
                message,
                "write all of it in RELAX NG, or all of it in ODD",
            );
        }
        if matches!(node.local(), "element" | "attribute") {
            return self.named_pattern(node, setting);
        }

        let ns = node.attribute("ns").unwrap_or(setting.ns);
        let in_list = setting.in_list || node.local() == "list";
        let parts = self.parts(
            node,
            Setting {
                ns,
                in_list,
                ..setting
            },
        );
        let span = node.span();

        Some(match node.local() {
            "choice" => Content::alternate(parts, span),
            "interleave" => Content::interleave(parts, span),
            "group" | "div" => Content::sequence(parts, span),
            "optional" => Content::sequence(parts, span).repeated(Occurs::OPTIONAL),
            "zeroOrMore" => Content::sequence(parts, span).repeated(Occurs::ZERO_OR_MORE),
            "oneOrMore" => Content::sequence(parts, span).repeated(Occurs::ONE_OR_MORE),
            "list" => Content::new(
                ContentKind::List(Box::new(Content::sequence(parts, span.clone()))),
                span,
            ),
            "mixed" => {
                let text = Content::new(ContentKind::Text, span.clone());
                Content::interleave(vec![text, Content::sequence(parts, span.clone())], span)
            }
            _ => {
                let message = format!("`{}` cannot hold ODD's own elements", node.qualified());
                self.error(
                    first_odd_part?,
                    "",
                    message,
                    Some("write this part in RELAX NG too".into()),
                );
                return None;
            }
        })
    }

    /// An `rng:element` or `rng:attribute` that holds ODD's own elements.
    fn named_pattern(&mut self, node: Node<'_>, setting: Setting<'_>) -> Option<Content> {
        if !self.may_nest(node, setting.depth) {
            return None;
        }

        // Without `@name`, the first child is the name class.
        let first_child = node.elements().find(|child| child.namespace() == ns::RNG);
        let name_class = first_child.filter(|_| node.attribute("name").is_none());

        let emptied = self.cx.ok(without_content(node, name_class))?;
        let pattern = relaxng::embedded_pattern(self.cx, emptied.root_element(), setting.ns);
        let pattern = self.cx.ok(pattern)?;

        let inner = Setting {
            ns: node.attribute("ns").unwrap_or(setting.ns),
            depth: setting.depth + 1,
            ..setting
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
