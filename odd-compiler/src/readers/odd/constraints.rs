//! Reads `constraintSpec` and `constraintDecl`. The rules inside are compiled later, by the pass
//! `rules`.

use odd_runtime::dom::Node;
use odd_runtime::internal::suggest::did_you_mean;
use odd_schematron::internal::syntax;

use super::{Reader, owned, tei_name, token};
use crate::forms::grammar::ns;
use crate::forms::specs::{Constraint, Docs, is_schematron};

impl Reader<'_> {
    /// Reads a `constraintSpec`.
    pub(crate) fn constraint(&mut self, node: Node<'_>) -> Constraint {
        self.check_attributes(node);
        self.check_single(node, &["constraint"]);

        let ident = token(node, "ident").unwrap_or_default();
        if ident.is_empty() {
            let message =
                "this `constraintSpec` has no name, so nothing can change or delete it".to_owned();
            self.irregular(node, "ident", message, "name it in `ident`");
        }

        let mut docs = Docs::default();
        let mut body = None;
        for child in node.elements() {
            if tei_name(child) == "constraint" {
                body = Some(child);
            } else if !self.documentation(child, &mut docs) {
                self.stray(child, &["constraint", "desc", "gloss"]);
            }
        }

        if let Some(body) = body {
            self.check_constraint_body(body, token(node, "scheme"));
        }

        Constraint {
            ident: ident.to_owned(),
            scheme: owned(node, "scheme"),
            body: body.map(Node::to_fragment),
            docs,
            valid_until: owned(node, "validUntil"),
            mode: self.mode(node),
            span: node.span(),
        }
    }

    /// Warns of what in a `constraintDecl` has no effect.
    pub(crate) fn check_constraint_decl(&mut self, node: Node<'_>) {
        self.check_attributes(node);
        if !is_schematron(token(node, "scheme")) {
            return;
        }

        if let Some(binding) = node.attribute_node("", "queryBinding")
            && syntax::is_legacy_binding(binding.value()).is_none()
        {
            let message = format!(
                "the query binding `{}` is not supported, so `xslt2` is used",
                binding.value()
            );
            let help = "use xslt, xslt2 or xslt3".to_owned();
            self.not_understood(binding, message, Some(help));
        }

        for child in node.elements() {
            if !self.documentation(child, &mut Docs::default()) {
                self.check_rule_part(child);
            }
        }
    }

    fn check_constraint_body(&mut self, body: Node<'_>, scheme: Option<&str>) {
        self.check_attributes(body);

        if let Some(scheme) = scheme
            && !is_schematron(Some(scheme))
        {
            let message = format!(
                "this constraint is not checked: its scheme is `{scheme}`, and only Schematron runs"
            );
            return self.not_understood(body, message, did_you_mean(scheme, ["schematron"]));
        }

        for child in body.elements() {
            self.check_rule_part(child);
        }
    }

    /// Warns of an element among rules that is not part of them, such as a `rule` that lacks its
    /// prefix.
    fn check_rule_part(&mut self, element: Node<'_>) {
        if syntax::is_part(element) || element.namespace() == ns::ANNOTATIONS {
            return;
        }

        let message = format!(
            "`{}` is not Schematron, and is ignored",
            element.qualified()
        );
        let help = format!("Schematron's namespace is `{}`", syntax::ISO);
        self.not_understood(element, message, Some(help));
    }
}
