//! Literal elements and text, and the instructions that make nodes (XSLT 3.0, 11).

use odd_runtime::dom::Node;
use odd_xpath::internal::ast::{
    Binary, ComputedName, Constructor, Copying, Expr, Instruction, Kind, NameNamespace, Namespaces,
};
use odd_xpath::internal::call;

use super::attributes::flag;
use super::sequence::{holds_only, misplaced};
use super::syntax::{expands_text, own_namespaces, self_and_ancestors, standard_attribute};
use super::{Translator, not_supported};
use crate::compile::Result;
use crate::syntax::{self, ISO, OLD, XSL, invalid};

fn build(constructor: Constructor) -> Result<Expr> {
    Ok(Instruction::Build(constructor).into())
}

/// The name of a literal element or attribute.
fn fixed_name(node: Node<'_>) -> Box<ComputedName> {
    Box::new(ComputedName {
        qualified: Expr::string(node.qualified()),
        namespace: NameNamespace::Given(Expr::string(node.namespace())),
    })
}

/// The namespaces that a standard attribute on or around `element` lists by their prefixes.
fn listed_namespaces<'s>(element: Node<'s>, attribute: &str) -> Vec<&'s str> {
    let mut listed = Vec::new();

    for owner in self_and_ancestors(element) {
        let prefixes = standard_attribute(owner, attribute).map_or("", Node::value);
        for prefix in prefixes.split_ascii_whitespace() {
            match prefix {
                "#all" => listed.extend(owner.namespaces().into_iter().map(|(_, uri)| uri)),
                "#default" => listed.extend(owner.lookup("")),
                _ => listed.extend(owner.lookup(prefix)),
            }
        }
    }
    listed
}

impl<'s> Translator<'_, 's> {
    /// A text node that is written at `node`.
    pub(super) fn text(&mut self, node: Node<'s>, text: &str) -> Result<Expr> {
        let value = if expands_text(node) {
            self.value_template(node, text)?
        } else {
            Expr::string(text)
        };
        build(Constructor::Text { value })
    }

    pub(super) fn text_instruction(&mut self, element: Node<'s>) -> Result<Expr> {
        match element.elements().next() {
            Some(child) => Err(misplaced(child)),
            None => self.text(element, &element.text()),
        }
    }

    pub(super) fn literal_element(&mut self, element: Node<'s>) -> Result<Expr> {
        let extensions = listed_namespaces(element, "extension-element-prefixes");
        if extensions.contains(&element.namespace()) {
            let what = format!("the extension <{}>", element.qualified());
            return Err(not_supported(element, &what));
        }
        // Some processors run it, and others copy it.
        if syntax::name(element) == Some("value-of") {
            let fault = invalid(element, "Schematron's <value-of> is not allowed here");
            return Err(fault.with_help("write <xsl:value-of>"));
        }
        self.check_attributes(element)?;

        let mut parts = Vec::new();
        for attribute in element.attributes().filter(|it| it.namespace() != XSL) {
            parts.push(build(Constructor::Attribute {
                name: fixed_name(attribute),
                value: self.value_template(attribute, attribute.value())?,
            })?);
        }

        let content = self.sequence(element, &[])?;
        match content.kind {
            Kind::Sequence(children) => parts.extend(children),
            _ => parts.push(content),
        }

        let mut excluded = listed_namespaces(element, "exclude-result-prefixes");
        excluded.extend(extensions.into_iter().chain([XSL, ISO, OLD]));
        let namespaces = element.namespaces().into_iter();
        let namespaces = namespaces.filter(|(_, uri)| !excluded.contains(uri));

        build(Constructor::Element {
            name: fixed_name(element),
            namespaces: owned(namespaces),
            content: Expr::new(Kind::Sequence(parts)),
        })
    }

    pub(super) fn element(&mut self, element: Node<'s>) -> Result<Expr> {
        build(Constructor::Element {
            name: self.computed_name(element)?,
            namespaces: Namespaces::default(),
            content: self.sequence(element, &[])?,
        })
    }

    pub(super) fn attribute(&mut self, element: Node<'s>) -> Result<Expr> {
        build(Constructor::Attribute {
            name: self.computed_name(element)?,
            value: self.simple_content(element)?,
        })
    }

    pub(super) fn value_of(&mut self, element: Node<'s>) -> Result<Expr> {
        let takes_first = self.scope.is_legacy()
            && element.attribute("select").is_some()
            && element.attribute("separator").is_none();

        let value = if takes_first {
            call("string", vec![self.select_or_content(element, &[])?])
        } else {
            self.simple_content(element)?
        };
        build(Constructor::Text { value })
    }

    pub(super) fn comment(&mut self, element: Node<'s>) -> Result<Expr> {
        let value = self.simple_content(element)?;
        build(Constructor::Comment { value })
    }

    pub(super) fn processing_instruction(&mut self, element: Node<'s>) -> Result<Expr> {
        build(Constructor::ProcessingInstruction {
            target: self.required_setting(element, "name")?,
            value: self.simple_content(element)?,
        })
    }

    pub(super) fn document(&mut self, element: Node<'s>) -> Result<Expr> {
        let content = self.sequence(element, &[])?;
        build(Constructor::Document { content })
    }

    pub(super) fn copy(&mut self, element: Node<'s>) -> Result<Expr> {
        let copy = |it: &mut Self| {
            let copying = copying(element, it.sequence(element, &[])?)?;
            Ok(Instruction::Copy(copying).into())
        };
        let Some(select) = element.attribute_node("", "select") else {
            return copy(self);
        };

        let item = call("zero-or-one", vec![self.parse(select)?]);
        let copy = self.with_focus(self.context, copy)?;
        Ok(Expr::binary(Binary::Map, item, copy))
    }

    pub(super) fn copy_of(&mut self, element: Node<'s>) -> Result<Expr> {
        holds_only(element, &[])?;
        let items = self.expression(element, "select")?;
        Ok(Instruction::CopyOf(copying(element, items)?).into())
    }

    /// The value of a node that has no children.
    fn simple_content(&mut self, element: Node<'s>) -> Result<Expr> {
        // Only `value-of` and `attribute` join the items of their content without a space.
        let is_joined = element.attribute("select").is_none()
            && matches!(element.local(), "value-of" | "attribute");

        let separator = self.setting_or(element, "separator", if is_joined { "" } else { " " })?;
        let value = self.select_or_content(element, &[])?;
        Ok(Instruction::SimpleContent { value, separator }.into())
    }

    fn computed_name(&mut self, element: Node<'s>) -> Result<Box<ComputedName>> {
        let qualified = self.required_setting(element, "name")?;
        let namespace = match self.setting(element, "namespace")? {
            Some(namespace) => NameNamespace::Given(namespace),
            None => NameNamespace::OfPrefix(self.namespaces_at(element)),
        };
        Ok(Box::new(ComputedName {
            qualified,
            namespace,
        }))
    }

    /// The prefixes at an element. If one is there twice, the first counts.
    fn namespaces_at(&self, element: Node<'s>) -> Namespaces {
        let of_schema = self.environment.namespaces.iter();
        let of_schema = of_schema.map(|(prefix, uri)| (&**prefix, &**uri));

        let own = own_namespaces(element).into_iter();
        owned(own.chain(of_schema).chain(element.namespaces()))
    }
}

fn copying(element: Node<'_>, operand: Expr) -> Result<Copying> {
    Ok(Copying {
        operand,
        keeps_namespaces: flag(element, "copy-namespaces")?.unwrap_or(true),
    })
}

fn owned<'n>(namespaces: impl Iterator<Item = (&'n str, &'n str)>) -> Namespaces {
    namespaces
        .map(|(prefix, uri)| (prefix.into(), uri.into()))
        .collect()
}
