//! The instructions that make nodes (XSLT 3.0, 11).

use std::sync::Arc;

use odd_runtime::Span;
use odd_runtime::dom::{self, Document, Kind};
use odd_runtime::internal::chars::is_ncname;
use odd_runtime::xml::XML_NAMESPACE;

use super::{Name, Output, TreeBuilder};
use crate::ast::{ComputedName, Constructor, Copying, Expr, NameNamespace};
use crate::error::{Error, Result, quoted};
use crate::eval::{Focus, Machine};
use crate::tree::Node;
use crate::value::{Item, QName, Seq, Text, Type};

/// The namespace that XML keeps for its declarations.
const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// A node that has no children.
struct Leaf<'a> {
    kind: Kind,
    name: Name<'a>,
    value: Text<'a>,
}

impl<'a> Machine<'a> {
    #[inline(never)]
    pub(super) fn build(
        &mut self,
        constructor: &'a Constructor,
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        match constructor {
            Constructor::Document { content } => self.document(content, focus, out),
            Constructor::Element {
                name,
                namespaces,
                content,
            } => {
                let name = self.name(name, Kind::Element, focus)?;
                let namespaces = namespaces.iter().map(|(prefix, uri)| (&**prefix, &**uri));
                self.element(name, namespaces.collect(), content, focus, out)
            }
            _ => {
                let leaf = self.leaf_node(constructor, focus)?;
                self.write_leaf(leaf, out)
            }
        }
    }

    fn document(
        &mut self,
        content: &'a Expr,
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        let mut tree = Output::Tree(Box::new(TreeBuilder::document(self.built_span())));
        self.write(content, focus, &mut tree)?;
        self.write_tree(tree, out)
    }

    fn element(
        &mut self,
        name: Name<'a>,
        namespaces: Vec<(&'a str, &'a str)>,
        content: &'a Expr,
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        let Output::Tree(builder) = out else {
            let mut tree = Output::Tree(Box::new(TreeBuilder::element(self.built_span())));
            self.element(name, namespaces, content, focus, &mut tree)?;
            return self.write_tree(tree, out);
        };

        builder.start_element(name, namespaces);
        self.write(content, focus, out)?;

        if let Output::Tree(builder) = out {
            builder.end_element();
            self.pay_for(builder)?;
        }
        Ok(())
    }

    /// Ends the tree that `tree` builds, and writes its root.
    #[inline(never)]
    fn write_tree(&mut self, tree: Output<'a>, out: &mut Output<'a>) -> Result<()> {
        let Output::Tree(builder) = tree else {
            unreachable!("an output keeps its kind")
        };
        let root = self.finish_tree(*builder)?;
        self.write_value(Item::Node(root).into(), out)
    }

    fn leaf_node(
        &mut self,
        constructor: &'a Constructor,
        focus: Focus<'_, 'a>,
    ) -> Result<Leaf<'a>> {
        Ok(match constructor {
            Constructor::Attribute { name, value } => Leaf {
                kind: Kind::Attribute,
                name: self.name(name, Kind::Attribute, focus)?,
                value: self.string_of(value, focus)?,
            },
            Constructor::Text { value } => Leaf {
                kind: Kind::Text,
                name: Name::NONE,
                value: self.string_of(value, focus)?,
            },
            Constructor::Comment { value } => Leaf {
                kind: Kind::Comment,
                name: Name::NONE,
                value: comment_text(&self.string_of(value, focus)?).into(),
            },
            Constructor::ProcessingInstruction { target, value } => {
                let target = self.string_of(target, focus)?;
                let value = self.string_of(value, focus)?;
                Leaf {
                    kind: Kind::Instruction,
                    name: target_name(&target)?,
                    value: value.trim_ascii_start().replace("?>", "? >").into(),
                }
            }
            _ => unreachable!("`build` handles what has content"),
        })
    }

    #[inline(never)]
    fn write_leaf(&mut self, leaf: Leaf<'a>, out: &mut Output<'a>) -> Result<()> {
        let Leaf { kind, name, value } = leaf;

        let item = match out {
            Output::Text(content) => return content.push(self, &value, kind == Kind::Text),
            Output::Tree(builder) => {
                builder.leaf(kind, name, value)?;
                return self.pay_for(builder);
            }
            Output::Items(items) if items.are_atomized => match kind {
                Kind::Comment | Kind::Instruction => Item::string(value),
                _ => Item::Text(value, Type::Untyped),
            },
            Output::Items(_) => {
                let span = self.built_span();
                let tree = Document::of_leaf(kind, &name.namespace, &name.qualified, &value, span);
                Item::Node(self.add_built_tree(tree, value.len())?)
            }
        };
        self.write_value(item.into(), out)
    }

    fn name(
        &mut self,
        name: &'a ComputedName,
        kind: Kind,
        focus: Focus<'_, 'a>,
    ) -> Result<Name<'a>> {
        let is_element = kind == Kind::Element;
        let written = self.string_of(&name.qualified, focus)?;
        let qualified = written.map(|written| written.trim_ascii().into());

        let parts = QName::split(&qualified).filter(|_| is_element || *qualified != *"xmlns");
        let Some((prefix, local)) = parts else {
            let code = if is_element { "XTDE0820" } else { "XTDE0850" };
            let message = format!("{} is not a valid name for a node", quoted(&qualified));
            return Err(Error::new(code, message));
        };

        let namespace = match &name.namespace {
            NameNamespace::Given(namespace) => self.string_of(namespace, focus)?,
            NameNamespace::OfPrefix(_) if prefix == "xml" => XML_NAMESPACE.into(),
            NameNamespace::OfPrefix(_) if prefix.is_empty() && !is_element => Text::EMPTY,
            NameNamespace::OfPrefix(known) => match known.iter().find(|(it, _)| **it == *prefix) {
                Some((_, namespace)) => Text::Borrowed(namespace),
                None if prefix.is_empty() => Text::EMPTY,
                None => {
                    let code = if is_element { "XTDE0830" } else { "XTDE0860" };
                    let message = format!("the prefix of `{}` is not declared", &*qualified);
                    return Err(Error::new(code, message));
                }
            },
        };

        // The prefix gives way to the namespace.
        let qualified = match (&*namespace, prefix) {
            (XMLNS_NAMESPACE, _) => {
                let code = if is_element { "XTDE0835" } else { "XTDE0865" };
                return Err(Error::new(
                    code,
                    "no node can be in the namespace of `xmlns`",
                ));
            }
            (XML_NAMESPACE, _) => format!("xml:{local}").into(),
            ("", "") => qualified,
            ("", _) | (_, "xml" | "xmlns") => local.to_owned().into(),
            _ => qualified,
        };
        Ok(Name {
            namespace,
            qualified,
        })
    }

    #[inline(never)]
    pub(super) fn copy(
        &mut self,
        copying: &'a Copying,
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        let item = focus.item()?;
        let Some(node) = item.as_node().map(Node::dom) else {
            return self.write_value(item.clone().into(), out);
        };

        match node.kind() {
            Kind::Document => self.document(&copying.operand, focus, out),
            Kind::Element => {
                let mut namespaces = node.namespaces();
                namespaces.retain(|_| copying.keeps_namespaces);
                self.element(Name::of(node), namespaces, &copying.operand, focus, out)
            }
            _ => self.write_leaf(Leaf::of(node), out),
        }
    }

    #[inline(never)]
    pub(super) fn copy_of(
        &mut self,
        copying: &'a Copying,
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        let value = self.eval(&copying.operand, focus)?;

        match out {
            Output::Tree(builder) => self.write_content(value, copying.keeps_namespaces, builder),
            Output::Items(items) if !items.are_atomized => {
                let copies = self.copies(&value, copying.keeps_namespaces)?;
                self.write_value(copies, out)
            }
            // A copy has the value of its original.
            _ => self.write_value(value, out),
        }
    }

    /// The items, with each node replaced by a copy that has no parent.
    pub(crate) fn copies(&mut self, items: &[Item<'a>], keeps_namespaces: bool) -> Result<Seq<'a>> {
        let mut out = Output::items();

        for item in items {
            let Some(node) = item.as_node().map(Node::dom) else {
                self.write_value(item.clone().into(), &mut out)?;
                continue;
            };

            // A copy keeps the base URI of its original.
            let span = Span::new(node.span().file, 0, 0, 0);
            let mut builder = match node.kind() {
                Kind::Document => TreeBuilder::document(span),
                Kind::Element => TreeBuilder::element(span),
                _ => {
                    self.write_leaf(Leaf::of(node), &mut out)?;
                    continue;
                }
            };
            builder.copy(node, keeps_namespaces)?;
            self.write_tree(Output::Tree(Box::new(builder)), &mut out)?;
        }
        Ok(out.into_items())
    }

    /// The place of a new node: no line, in the file that gives it its base URI.
    pub(crate) fn built_span(&self) -> Span {
        Span::new(self.static_base().map(Arc::from), 0, 0, 0)
    }
}

impl<'a> Leaf<'a> {
    fn of(node: dom::Node<'a>) -> Self {
        Self {
            kind: node.kind(),
            name: Name::of(node),
            value: node.value().into(),
        }
    }
}

/// A comment cannot hold two hyphens in a row, or end with one. A space goes after the first.
fn comment_text(text: &str) -> String {
    let mut comment = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();

    while let Some(c) = characters.next() {
        comment.push(c);
        if c == '-' && matches!(characters.peek(), None | Some('-')) {
            comment.push(' ');
        }
    }
    comment
}

fn target_name<'a>(target: &str) -> Result<Name<'a>> {
    let target = target.trim_ascii();
    if !is_ncname(target) || target.eq_ignore_ascii_case("xml") {
        let target = quoted(target);
        let message = format!("{target} is not a valid name for a processing instruction");
        return Err(Error::new("XTDE0890", message));
    }

    Ok(Name {
        namespace: Text::EMPTY,
        qualified: target.to_owned().into(),
    })
}
