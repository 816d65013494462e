//! Functions on qualified names and namespaces (Functions and Operators 2.0, section 11).

use std::iter;

use odd_runtime::dom;

use super::{Arguments, Function, optional};
use crate::ast::Yields::NoNumber;
use crate::error::{Error, Result, quoted};
use crate::eval::Machine;
use crate::value::{Item, QName, Seq, Type};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("in-scope-prefixes", 1, 1, NoNumber, in_scope_prefixes).shallow(),
    Function::new("namespace-uri-for-prefix", 2, 2, NoNumber, |_, args| {
        optional(element(args, 1)?.lookup(&args.text(0)?).map(Item::uri))
    })
    .shallow(),
    Function::new("resolve-QName", 2, 2, NoNumber, resolve_qname).shallow(),
    Function::new("QName", 2, 2, NoNumber, qname),
    Function::new("prefix-from-QName", 1, 1, NoNumber, |_, args| {
        qname_part(args, |name| {
            (!name.prefix.is_empty()).then(|| ncname(&name.prefix))
        })
    }),
    Function::new("local-name-from-QName", 1, 1, NoNumber, |_, args| {
        qname_part(args, |name| Some(ncname(&name.local)))
    }),
    Function::new("namespace-uri-from-QName", 1, 1, NoNumber, |_, args| {
        qname_part(args, |name| Some(Item::uri(name.namespace.clone())))
    }),
];

/// An argument that must be an element.
fn element<'a>(args: Arguments<'_, 'a>, index: usize) -> Result<dom::Node<'a>> {
    let node = args.required_node(index)?;
    if !node.dom().is_element() {
        return Err(args.wrong_type(index, &"an element", &Item::Node(node)));
    }
    Ok(node.dom())
}

fn in_scope_prefixes<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let declared = element(args, 0)?
        .namespaces()
        .into_iter()
        .map(|(prefix, _)| prefix)
        .filter(|prefix| *prefix != "xml");

    let prefixes = iter::once("xml").chain(declared);
    Ok(prefixes.map(Item::string).collect())
}

fn qname<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let namespace = args.text(0)?;
    let name = args.required_text(1)?;

    let (prefix, local) = QName::split(&name).ok_or_else(|| not_a_qname(&name))?;
    if !prefix.is_empty() && namespace.is_empty() {
        return Err(not_a_qname(&name));
    }
    Ok(Item::qname(&namespace, prefix, local).into())
}

fn resolve_qname<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let Some(name) = args.optional_text(0)? else {
        return Ok(Seq::Empty);
    };

    let (prefix, local) = QName::split(&name).ok_or_else(|| not_a_qname(&name))?;
    let namespace = match element(args, 1)?.lookup(prefix) {
        Some(namespace) => namespace,
        None if prefix.is_empty() => "",
        None => return Err(Error::undeclared_prefix(prefix)),
    };
    Ok(Item::qname(namespace, prefix, local).into())
}

fn not_a_qname(text: &str) -> Error {
    let message = format!("{} is not a qualified name here", quoted(text));
    Error::new("FOCA0002", message)
}

/// One part of the name in the first argument.
fn qname_part<'a>(
    args: Arguments<'_, 'a>,
    part: fn(&QName) -> Option<Item<'a>>,
) -> Result<Seq<'a>> {
    match args.atom(0, Type::QName)? {
        Some(Item::QName(name)) => optional(part(&name)),
        _ => Ok(Seq::Empty),
    }
}

fn ncname<'a>(name: &str) -> Item<'a> {
    Item::Text(name.to_owned().into(), Type::NcName)
}
