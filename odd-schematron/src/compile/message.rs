//! Compiles the text of assertions and diagnostics, with the `name` and `value-of` elements in it.

use odd_runtime::dom::{Kind, Node};

use super::names::Names;
use super::{Compiler, xslt};
use crate::model::{Message, Piece};
use crate::syntax::{self, XSL, children, find};
use odd_xpath::internal::ast::{self, Expr, Yields};
use odd_xpath::internal::call;

impl Compiler<'_, '_> {
    pub(super) fn message(&mut self, names: Names<'_>, element: Node<'_>) -> Message {
        element
            .descendants()
            .filter_map(|node| self.piece(names, node))
            .collect()
    }

    /// What one node adds to a message. Markup such as `emph` adds nothing beside the text in it.
    fn piece(&mut self, names: Names<'_>, node: Node<'_>) -> Option<Piece> {
        if node.kind() == Kind::Text {
            return Some(Piece::Text(names.expand(node.value()).into()));
        }

        let is_legacy = self.schema.is_legacy;
        let is_xslt = node.namespace() == XSL;
        let name = if is_xslt {
            node.local()
        } else {
            syntax::name(node)?
        };

        let query = match name {
            "name" => match node.attribute_node("", "path") {
                Some(path) => self.query(names, path, |expr| name_of(expr, is_legacy)),
                None => return Some(Piece::Name),
            },
            "value-of" | "copy-of" | "sequence" => {
                let separator = node.attribute("separator");
                let join = |expr| joined(expr, separator, is_legacy);
                self.required_query(names, node, "select", join)
            }
            "text" => return None,
            _ if is_xslt => self.faulty_query(node, xslt::unsupported(node)),
            _ => return None,
        };
        Some(Piece::Value(query))
    }

    /// The `diagnostic`s that an assertion names.
    pub(super) fn diagnostics(&mut self, names: Names<'_>, assertion: Node<'_>) -> Vec<Message> {
        let Some(ids) = assertion.attribute_node("", "diagnostics") else {
            return Vec::new();
        };
        let all = self
            .schema
            .all("diagnostics")
            .flat_map(|list| children(list, "diagnostic"));

        let mut messages = Vec::new();
        for id in names.expand(ids.value()).split_ascii_whitespace() {
            if let Some(diagnostic) = self.ok_or_record(find("diagnostic", id, ids, all.clone())) {
                messages.push(self.message(names, diagnostic));
            }
        }
        messages
    }
}

/// What `value-of` makes of a sequence: XSLT 1.0 takes the first item, and XSLT 2.0 all of them.
pub(super) fn joined(expr: Expr, separator: Option<&str>, is_legacy: bool) -> Expr {
    if is_legacy && separator.is_none() {
        return call("string", vec![expr]);
    }

    let strings = call_on_each("string", expr);
    let separator = Expr::string(separator.unwrap_or(" "));
    call("string-join", vec![strings, separator])
}

/// The text of `<name path="…"/>`. The standard has `path` select a node. Many schemas follow its
/// first processor instead, and write `name(..)` there.
fn name_of(path: Expr, is_legacy: bool) -> Expr {
    let selects_nodes = path.yields == Yields::Nodes || matches!(path.kind, ast::Kind::ContextItem);
    let names = if selects_nodes {
        call_on_each("name", path)
    } else {
        path
    };
    joined(names, None, is_legacy)
}

/// `items ! function(.)`
fn call_on_each(function: &str, items: Expr) -> Expr {
    let each = call(function, vec![Expr::new(ast::Kind::ContextItem)]);
    Expr::binary(ast::Binary::Map, items, each)
}
