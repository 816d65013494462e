//! Functions on nodes (Functions and Operators 2.0, sections 2, 14 and 15.5), and XSLT's `key`.

use std::iter;

use odd_runtime::dom::{self, Kind};
use odd_runtime::xml::XML_NAMESPACE;

use super::Implied::{Item as ContextItem, Root};
use super::{Arguments, Function, optional, string};
use crate::ast::Yields::{Boolean, NoNumber, Nodes};
use crate::error::{Error, Result};
use crate::eval::Machine;
use crate::tree::Node;
use crate::value::{Item, Seq};

/// A function of one node, which by default is the context node.
const fn of_node(name: &'static str, run: super::Run) -> Function {
    Function::new(name, 0, 1, NoNumber, run)
        .implying(ContextItem)
        .shallow()
}

pub(super) const FUNCTIONS: &[Function] = &[
    of_node("name", |_, args| {
        string(dom_node(args)?.map_or("", dom::Node::qualified))
    }),
    of_node("local-name", |_, args| {
        string(dom_node(args)?.map_or("", dom::Node::local))
    }),
    of_node("namespace-uri", |_, args| {
        Ok(Item::uri(dom_node(args)?.map_or("", dom::Node::namespace)).into())
    }),
    of_node("node-name", |_, args| {
        let named = dom_node(args)?.filter(|node| !node.local().is_empty());
        optional(named.map(|node| Item::qname(node.namespace(), node.prefix(), node.local())))
    }),
    of_node("nilled", |_, args| {
        // Only validation against an XML Schema makes an element nilled.
        let element = dom_node(args)?.filter(|node| node.is_element());
        optional(element.map(|_| Item::Boolean(false)))
    }),
    of_node("has-children", |_, args| {
        let first_child = dom_node(args)?.and_then(|node| node.children().next());
        Ok(first_child.is_some().into())
    }),
    of_node("generate-id", |_, args| match args.node(0)? {
        Some(node) => string(format!("d{}n{}", node.tree.number, node.id)),
        None => string(""),
    }),
    of_node("path", |_, args| {
        optional(dom_node(args)?.map(|node| Item::string(path(node))))
    }),
    Function::new("root", 1, 1, Nodes, |_, args| {
        optional(args.node(0)?.map(|node| Item::Node(node.root())))
    })
    .shallow(),
    Function::new("id", 1, 2, Nodes, id)
        .implying(Root)
        .shallow(),
    Function::new("element-with-id", 1, 2, Nodes, id)
        .implying(Root)
        .shallow(),
    Function::new("idref", 1, 2, Nodes, idref)
        .implying(Root)
        .shallow(),
    Function::new("key", 2, 3, Nodes, key)
        .implying(Root)
        .shallow(),
    Function::new("lang", 1, 2, Boolean, lang)
        .implying(ContextItem)
        .shallow(),
    Function::new("outermost", 1, 1, Nodes, |_, args| {
        let mut nodes = sorted(args)?;
        nodes.dedup_by(|later, earlier| earlier.contains(*later));
        Ok(Seq::of_nodes(nodes))
    }),
    Function::new("innermost", 1, 1, Nodes, innermost),
];

/// The node in the first argument.
fn dom_node<'a>(args: Arguments<'_, 'a>) -> Result<Option<dom::Node<'a>>> {
    Ok(args.node(0)?.map(Node::dom))
}

/// The nodes of the first argument in document order, each once.
fn sorted<'a>(args: Arguments<'_, 'a>) -> Result<Vec<Node<'a>>> {
    let mut nodes = Vec::new();
    for item in args.all(0) {
        let node = item.as_node();
        nodes.push(node.ok_or_else(|| args.wrong_type(0, &"nodes", item))?);
    }

    nodes.sort();
    nodes.dedup();
    Ok(nodes)
}

fn innermost<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let mut nodes = sorted(args)?.into_iter().peekable();

    // In document order, a node that contains any of the others contains the next one.
    let mut innermost = Vec::new();
    while let Some(node) = nodes.next() {
        if nodes.peek().is_none_or(|&next| !node.contains(next)) {
            innermost.push(Item::Node(node));
        }
    }
    Ok(innermost.into())
}

fn id<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let tree = args.required_node(1)?.tree;

    let mut found = Vec::new();
    for item in args.all(0) {
        let ids = args.text_of(0, item)?;
        machine.spend(1 + ids.len())?;

        let ids = ids.split_ascii_whitespace();
        found.extend(ids.filter_map(|id| tree.element_with_id(id)));
    }
    Ok(Seq::of_nodes(found))
}

/// Only a DTD makes an attribute an IDREF, and the tree does not keep which ones it did. Without a
/// DTD there are none.
fn idref<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let mut nodes = args.required_node(1)?.tree.nodes().map(Node::dom);
    machine.spend(nodes.len())?;

    if nodes.any(|node| node.is_id() && node.namespace() != XML_NAMESPACE) {
        let message = "`idref` is not supported for a document whose DTD declares IDs";
        let help = "search the attributes by value, as in //@ref[tokenize(.) = $id]";
        return Err(Error::new("FODC0001", message).with_help(help));
    }
    Ok(Seq::Empty)
}

/// XSLT 2.0, 16.3.2. Only the node in the third argument and those inside it are found.
fn key<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let top = args.required_node(2)?;
    let index = machine.key(args.required_text(0)?.trim_ascii(), top)?;

    let mut found = Vec::new();
    for value in args.all(1) {
        let ids = index.get(&value.text());
        machine.spend(1 + ids.len())?;

        let nodes = ids.iter().map(|&id| top.tree.node(id));
        found.extend(nodes.filter(|&node| node == top || top.contains(node)));
    }
    Ok(Seq::of_nodes(found))
}

fn lang<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let wanted = args.text(0)?.to_lowercase();
    let node = args.required_node(1)?.dom();
    let stated = iter::once(node)
        .chain(node.ancestors())
        .find_map(|node| node.attribute_in(XML_NAMESPACE, "lang"));

    // `en` fits `en` and `en-GB`, but not `eng`.
    let fits = |tag: &str| {
        tag.to_lowercase()
            .strip_prefix(&wanted)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
    };
    Ok(stated.is_some_and(fits).into())
}

/// An XPath that leads to the node, and needs no prefixes (Functions and Operators 3.1, `fn:path`).
fn path(node: dom::Node<'_>) -> String {
    if node.kind() == Kind::Document {
        return "/".to_owned();
    }

    let lineage: Vec<_> = iter::once(node).chain(node.ancestors()).collect();
    lineage.into_iter().rev().map(path_step).collect()
}

fn path_step(node: dom::Node<'_>) -> String {
    let is_alike =
        |other: &dom::Node<'_>| other.kind() == node.kind() && other.name_id() == node.name_id();
    let position = 1 + node.preceding_siblings().filter(is_alike).count();
    let namespace = node.namespace();
    let local = node.local();

    match node.kind() {
        Kind::Document => String::new(),
        _ if node.parent().is_none() => format!("Q{{{}}}root()", crate::FN),
        Kind::Element => format!("/Q{{{namespace}}}{local}[{position}]"),
        Kind::Attribute if namespace.is_empty() => format!("/@{local}"),
        Kind::Attribute => format!("/@Q{{{namespace}}}{local}"),
        Kind::Text => format!("/text()[{position}]"),
        Kind::Comment => format!("/comment()[{position}]"),
        Kind::Instruction => format!("/processing-instruction({local})[{position}]"),
    }
}
