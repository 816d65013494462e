//! Functions on nodes and qualified names (Functions and Operators 2.0, sections 2, 11, 14 and 15.5).

use std::iter;

use odd_runtime::dom::{self, Kind};
use odd_runtime::xml::XML_NAMESPACE;

use super::Implied::{Item as ContextItem, Root};
use super::{Arguments, Function, optional, string};
use crate::xpath::ast::Yields::{Boolean, NoNumber, Nodes};
use crate::xpath::error::{Error, Result, quoted};
use crate::xpath::eval::Machine;
use crate::xpath::tree::Node;
use crate::xpath::value::{Item, QName, Seq, Type};

/// A function of one node, which by default is the context node.
const fn of_node(name: &'static str, run: super::Run) -> Function {
    Function::new(name, 0, 1, NoNumber, run)
        .implying(ContextItem)
        .shallow()
}

pub(super) const FUNCTIONS: &[Function] = &[
    of_node("name", |_, a| {
        string(dom(a, 0)?.map_or("", dom::Node::qualified))
    }),
    of_node("local-name", |_, a| {
        string(dom(a, 0)?.map_or("", dom::Node::local))
    }),
    of_node("namespace-uri", |_, a| {
        Ok(Item::uri(dom(a, 0)?.map_or("", dom::Node::namespace)).into())
    }),
    of_node("node-name", |_, a| {
        let named = dom(a, 0)?.filter(|node| !node.local().is_empty());
        optional(named.map(|node| Item::qname(node.namespace(), node.prefix(), node.local())))
    }),
    of_node("nilled", |_, a| {
        optional(
            dom(a, 0)?
                .filter(|node| node.is_element())
                .map(|_| Item::Boolean(false)),
        )
    }),
    of_node("has-children", |_, a| {
        Ok(dom(a, 0)?
            .is_some_and(|node| node.children().next().is_some())
            .into())
    }),
    of_node("generate-id", |_, a| {
        string(
            a.node(0)?
                .map(|node| format!("d{}n{}", node.tree.number, node.id))
                .unwrap_or_default(),
        )
    }),
    of_node("path", |_, a| {
        optional(dom(a, 0)?.map(|node| Item::string(path(node))))
    }),
    Function::new("root", 1, 1, Nodes, |_, a| {
        optional(a.node(0)?.map(|node| Item::Node(node.root())))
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
    Function::new("outermost", 1, 1, Nodes, |_, a| {
        let mut nodes = sorted(a)?;
        nodes.dedup_by(|later, earlier| earlier.contains(*later));
        Ok(Seq::of_nodes(nodes))
    }),
    Function::new("innermost", 1, 1, Nodes, |_, a| {
        let nodes = sorted(a)?;
        let is_innermost = |at: &usize| {
            nodes
                .get(at + 1)
                .is_none_or(|next| !nodes[*at].contains(*next))
        };
        Ok((0..nodes.len())
            .filter(is_innermost)
            .map(|at| Item::Node(nodes[at]))
            .collect())
    }),
    Function::new("in-scope-prefixes", 1, 1, NoNumber, |_, a| {
        let declared = element(a, 0)?
            .namespaces()
            .into_iter()
            .map(|(prefix, _)| prefix)
            .filter(|prefix| *prefix != "xml");
        Ok(iter::once("xml")
            .chain(declared)
            .map(Item::string)
            .collect())
    })
    .shallow(),
    Function::new("namespace-uri-for-prefix", 2, 2, NoNumber, |_, a| {
        optional(element(a, 1)?.lookup(&a.text(0)?).map(Item::uri))
    })
    .shallow(),
    Function::new("resolve-QName", 2, 2, NoNumber, resolve_qname).shallow(),
    Function::new("QName", 2, 2, NoNumber, |_, a| {
        let (namespace, name) = (a.text(0)?, a.required_text(1)?);
        let split =
            QName::split(&name).filter(|(prefix, _)| prefix.is_empty() || !namespace.is_empty());
        split
            .map(|(prefix, local)| Item::qname(&namespace, prefix, local).into())
            .ok_or_else(|| no_qname(&name))
    }),
    Function::new("prefix-from-QName", 1, 1, NoNumber, |_, a| {
        qname_part(a, |name| {
            (!name.prefix.is_empty()).then(|| Item::Text(name.prefix.clone().into(), Type::NcName))
        })
    }),
    Function::new("local-name-from-QName", 1, 1, NoNumber, |_, a| {
        qname_part(a, |name| {
            Some(Item::Text(name.local.clone().into(), Type::NcName))
        })
    }),
    Function::new("namespace-uri-from-QName", 1, 1, NoNumber, |_, a| {
        qname_part(a, |name| Some(Item::uri(name.namespace.clone())))
    }),
];

fn dom<'a>(a: Arguments<'_, 'a>, index: usize) -> Result<Option<dom::Node<'a>>> {
    Ok(a.node(index)?.map(Node::dom))
}

fn element<'a>(a: Arguments<'_, 'a>, index: usize) -> Result<dom::Node<'a>> {
    let node = a.required_node(index)?;
    if node.dom().is_element() {
        Ok(node.dom())
    } else {
        Err(a.misfit(index, &"an element", &Item::Node(node)))
    }
}

fn sorted<'a>(a: Arguments<'_, 'a>) -> Result<Vec<Node<'a>>> {
    let nodes = a
        .all(0)
        .iter()
        .map(|item| item.as_node().ok_or_else(|| a.misfit(0, &"nodes", item)));
    let mut nodes = nodes.collect::<Result<Vec<_>>>()?;
    nodes.sort();
    nodes.dedup();
    Ok(nodes)
}

fn id<'a>(machine: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let (tree, mut found) = (a.required_node(1)?.tree, Vec::new());
    for item in a.all(0) {
        let ids = a.text_of(0, item)?;
        machine.spend(1 + ids.len())?;
        found.extend(
            ids.split_ascii_whitespace()
                .filter_map(|id| tree.element_with_id(id)),
        );
    }
    Ok(Seq::of_nodes(found))
}

/// Only a DTD makes an attribute an IDREF, and the tree does not keep which ones it did. Without a DTD there are none.
fn idref<'a>(machine: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let mut nodes = a.required_node(1)?.tree.nodes().map(Node::dom);
    machine.spend(nodes.len())?;
    if nodes.any(|node| node.is_id() && node.namespace() != XML_NAMESPACE) {
        let error = Error::new(
            "FODC0001",
            "`idref` is not supported for a document whose DTD declares IDs",
        );
        return Err(
            error.with_help("search the attributes by value, as in //@ref[tokenize(.) = $id]")
        );
    }
    Ok(Seq::Empty)
}

fn key<'a>(machine: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let top = a.required_node(2)?;
    let (index, mut found) = (
        machine.key(a.required_text(0)?.trim_ascii(), top)?,
        Vec::new(),
    );
    for value in a.all(1) {
        let ids = index.get(&value.text());
        machine.spend(1 + ids.len())?;
        found.extend(
            ids.iter()
                .map(|&id| top.tree.node(id))
                .filter(|&node| node == top || top.contains(node)),
        );
    }
    Ok(Seq::of_nodes(found))
}

fn lang<'a>(_: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let (wanted, node) = (a.text(0)?.to_lowercase(), a.required_node(1)?.dom());
    let stated = iter::once(node)
        .chain(node.ancestors())
        .find_map(|node| node.attribute_in(XML_NAMESPACE, "lang"));
    let fits = |tag: &str| {
        tag.to_lowercase()
            .strip_prefix(&wanted)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
    };
    Ok(stated.is_some_and(fits).into())
}

fn path(node: dom::Node<'_>) -> String {
    let step = |node: dom::Node<'_>| {
        let is_alike = |other: &dom::Node<'_>| {
            other.kind() == node.kind() && other.name_id() == node.name_id()
        };
        let (position, namespace, local) = (
            1 + node.preceding_siblings().filter(is_alike).count(),
            node.namespace(),
            node.local(),
        );
        match node.kind() {
            Kind::Document => String::new(),
            Kind::Element => format!("/Q{{{namespace}}}{local}[{position}]"),
            Kind::Attribute if namespace.is_empty() => format!("/@{local}"),
            Kind::Attribute => format!("/@Q{{{namespace}}}{local}"),
            Kind::Text => format!("/text()[{position}]"),
            Kind::Comment => format!("/comment()[{position}]"),
            Kind::Instruction => format!("/processing-instruction({local})[{position}]"),
        }
    };
    let steps: Vec<_> = iter::once(node).chain(node.ancestors()).map(step).collect();
    if steps.len() == 1 {
        "/".to_owned()
    } else {
        steps.into_iter().rev().collect()
    }
}

fn no_qname(text: &str) -> Error {
    Error::new(
        "FOCA0002",
        format!("{} is not a qualified name here", quoted(text)),
    )
}

fn resolve_qname<'a>(_: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let Some(name) = a.optional_text(0)? else {
        return Ok(Seq::Empty);
    };
    let (prefix, local) = QName::split(&name).ok_or_else(|| no_qname(&name))?;
    let namespace = element(a, 1)?
        .lookup(prefix)
        .or(prefix.is_empty().then_some(""));
    let namespace = namespace
        .ok_or_else(|| Error::new("FONS0004", format!("the prefix `{prefix}` is not declared")))?;
    Ok(Item::qname(namespace, prefix, local).into())
}

fn qname_part<'a>(a: Arguments<'_, 'a>, part: fn(&QName) -> Option<Item<'a>>) -> Result<Seq<'a>> {
    optional(if let Some(Item::QName(name)) = a.atom(0, Type::QName)? {
        part(&name)
    } else {
        None
    })
}
