//! The text of assertions and diagnostics.

use odd_runtime::dom::{Kind, Node};

use super::names::Names;
use super::{Compiler, xslt};
use crate::model::{Message, Piece};
use crate::syntax::{self, XSL, children, find};
use crate::xpath::ast::{self, Expr, Yields};
use crate::xpath::call;

impl Compiler<'_, '_> {
    pub(super) fn message(&mut self, names: Names<'_>, element: Node<'_>) -> Message {
        let (mut pieces, is_legacy) = (Vec::new(), self.schema.is_legacy);
        for node in element.descendants() {
            let name = if node.namespace() == XSL {
                Some(node.local())
            } else {
                syntax::name(node)
            };
            pieces.push(match (node.kind(), name) {
                (Kind::Text, _) => Piece::Text(names.expand(node.value()).into()),
                (_, Some("name")) => match node.attribute_node("", "path") {
                    Some(path) => {
                        Piece::Value(self.query(names, path, |expr| name_of(expr, is_legacy)))
                    }
                    None => Piece::Name,
                },
                (_, Some("value-of" | "copy-of" | "sequence")) => {
                    let separator = node.attribute("separator");
                    Piece::Value(self.required_query(names, node, "select", |expr| {
                        joined(expr, separator, is_legacy)
                    }))
                }
                (_, None | Some("text")) => continue,
                _ if node.namespace() == XSL => {
                    Piece::Value(self.faulty_query(node, xslt::unsupported(node)))
                }
                _ => continue,
            });
        }
        pieces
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
            if let Some(diagnostic) = self.ok(find("diagnostic", id, ids, all.clone())) {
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
    let each = Expr::binary(
        ast::Binary::Map,
        expr,
        call("string", vec![Expr::new(ast::Kind::ContextItem)]),
    );
    call(
        "string-join",
        vec![each, Expr::string(separator.unwrap_or(" "))],
    )
}

/// The standard has `path` select a node. Many schemas follow its first processor instead, and write `name(..)` there.
fn name_of(path: Expr, is_legacy: bool) -> Expr {
    if path.yields != Yields::Nodes && !matches!(path.kind, ast::Kind::ContextItem) {
        return joined(path, None, is_legacy);
    }
    let names = Expr::binary(
        ast::Binary::Map,
        path,
        call("name", vec![Expr::new(ast::Kind::ContextItem)]),
    );
    joined(names, None, is_legacy)
}
