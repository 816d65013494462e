//! Compiles the text of assertions, diagnostics and properties, with the `name` and `value-of`
//! elements in it.

use std::convert::identity;

use odd_runtime::dom::{Kind, Node};

use super::names::Names;
use super::{Compiler, xslt};
use crate::model::{Message, Piece, Query, Reference};
use crate::syntax::{self, XSL, children, find};
use odd_xpath::internal::ast::{self, Expr, Yields};
use odd_xpath::internal::call;

impl Compiler<'_, '_> {
    pub(super) fn message(&mut self, names: Names<'_>, element: Node<'_>) -> Message {
        // An instruction answers for its own content.
        let is_in_instruction = |node: &Node<'_>| {
            let mut around = node.ancestors().take_while(|ancestor| *ancestor != element);
            around.any(|ancestor| ancestor.namespace() == XSL && ancestor.local() != "text")
        };

        element
            .descendants()
            .filter(|node| !is_in_instruction(node))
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
                // The item that a rule visits need not be the node at which its findings stand.
                None if names.visited.is_some() => self.name_of_item(names, node),
                None => return Some(Piece::Name),
            },
            "copy-of" if node.ancestors().any(is_property) => {
                let query = self.required_query(names, node, "select", identity);
                return Some(Piece::Copy(query));
            }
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

    /// `name(.)`, which is empty if the item is no node.
    fn name_of_item(&mut self, names: Names<'_>, element: Node<'_>) -> Query {
        let mut scope = self.scope(names, element);
        let name = scope.parse("if (. instance of node()) then name() else ''");

        Query {
            expression: name.map(|name| scope.finish(names.focused(name))),
            source: element.to_fragment(),
        }
    }

    /// The `diagnostic`s that an assertion names, without those in languages that are not wanted.
    pub(super) fn diagnostics(&mut self, names: Names<'_>, assertion: Node<'_>) -> Vec<Reference> {
        let mut diagnostics = self.references(names, assertion, "diagnostics", "diagnostic");
        if let Some(wanted) = self.options.lang {
            keep_language(&mut diagnostics, wanted);
        }
        diagnostics
    }

    /// The `property`s that an assertion names. Only SVRL needs them, so a fault in one does not
    /// make the rules faulty.
    pub(super) fn properties(&mut self, names: Names<'_>, assertion: Node<'_>) -> Vec<Reference> {
        let earlier = self.out.faults.len();
        let properties = self.references(names, assertion, "properties", "property");

        for fault in self.out.faults.split_off(earlier) {
            self.tolerate(fault);
        }
        properties
    }

    /// What the attribute `list` of an assertion names among the `item`s in the elements `list`.
    fn references(
        &mut self,
        names: Names<'_>,
        assertion: Node<'_>,
        list: &'static str,
        item: &'static str,
    ) -> Vec<Reference> {
        let Some(ids) = assertion.attribute_node("", list) else {
            return Vec::new();
        };
        let all = self.schema.all(list).flat_map(|list| children(list, item));

        let mut references = Vec::new();
        for id in names.expand(ids.value()).split_ascii_whitespace() {
            if let Some(element) = self.ok_or_record(find(item, id, ids, all.clone())) {
                references.push(Reference {
                    element: element.to_fragment(),
                    message: self.message(names, element),
                });
            }
        }
        references
    }
}

fn is_property(node: Node<'_>) -> bool {
    syntax::name(node) == Some("property")
}

/// Drops the diagnostics in other languages, if some are in the `wanted` one. The very tag is
/// better than another for its language. Diagnostics without a language stay.
fn keep_language(diagnostics: &mut Vec<Reference>, wanted: &str) {
    for fits in [str::eq_ignore_ascii_case, syntax::is_same_language] {
        let has_it = |diagnostic: &Reference| {
            syntax::language(diagnostic.element.node()).map(|tag| fits(tag, wanted))
        };

        if diagnostics.iter().any(|one| has_it(one) == Some(true)) {
            diagnostics.retain(|one| has_it(one) != Some(false));
            return;
        }
    }
}

/// What `value-of` makes of a sequence: XSLT 1.0 takes the first item, and XSLT 2.0 all of them.
pub(super) fn joined(expr: Expr, separator: Option<&str>, is_legacy: bool) -> Expr {
    if is_legacy && separator.is_none() {
        return call("string", vec![expr]);
    }

    let strings = call_on_each("string", call("data", vec![expr]));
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
