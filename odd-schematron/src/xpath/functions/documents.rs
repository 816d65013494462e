//! Functions on URIs, on other files, and on the processor itself.

use std::io::Read;

use odd_runtime::dom::Kind;
use odd_runtime::internal::uri;
use odd_runtime::resolve::join;

use super::Implied::Item as ContextItem;
use super::{Arguments, Function, optional, string};
use crate::xpath::ast::Yields::{Boolean, NoNumber, Nodes};
use crate::xpath::error::{Error, Result};
use crate::xpath::eval::{ITEM_COST, Machine};
use crate::xpath::value::{Item, Seq, Type};
use crate::xpath::{FN, XS};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("doc", 1, 1, Nodes, |machine, a| {
        optional(
            location(machine, a)?
                .map(|location| machine.open(&location).map(Item::Node))
                .transpose()?,
        )
    }),
    Function::new("doc-available", 1, 1, Boolean, |machine, a| {
        let opened = location(machine, a)?.map(|location| machine.open(&location).map(drop));
        Ok(is_available(machine, opened).into())
    }),
    Function::new("document", 1, 2, Nodes, document).shallow(),
    Function::new("collection", 0, 1, Nodes, |_, _| {
        Err(Error::new("FODC0002", "no collection is defined"))
    }),
    Function::new("unparsed-text", 1, 1, NoNumber, |machine, a| {
        optional(unparsed_text(machine, a)?.map(Item::string))
    }),
    Function::new("unparsed-text-lines", 1, 1, NoNumber, |machine, a| {
        let text = unparsed_text(machine, a)?.unwrap_or_default();
        machine.spend(text.lines().count() * ITEM_COST)?;
        Ok(text
            .lines()
            .map(|line| Item::string(line.to_owned()))
            .collect())
    }),
    Function::new("unparsed-text-available", 1, 1, Boolean, |machine, a| {
        let opened = location(machine, a)?.map(|location| machine.input(&location).map(drop));
        Ok(is_available(machine, opened).into())
    }),
    Function::new("base-uri", 0, 1, NoNumber, |_, a| {
        absolute_uri(a.node(0)?.map(|node| node.dom().base()).as_deref())
    })
    .implying(ContextItem)
    .shallow(),
    Function::new("document-uri", 0, 1, NoNumber, |_, a| {
        absolute_uri(
            a.node(0)?
                .filter(|node| node.dom().kind() == Kind::Document)
                .and_then(|node| node.dom().document().location()),
        )
    })
    .implying(ContextItem)
    .shallow(),
    Function::new("static-base-uri", 0, 0, NoNumber, |machine, _| {
        absolute_uri(machine.static_base())
    }),
    Function::new("resolve-uri", 1, 2, NoNumber, |machine, a| {
        let base = if a.has(1) {
            a.required_text(1)?.to_string()
        } else {
            uri::absolute(machine.static_base().unwrap_or("./"))
        };
        optional(
            a.optional_text(0)?
                .map(|reference| Item::uri(uri::resolve(&base, &reference))),
        )
    }),
    Function::new("function-available", 1, 2, Boolean, function_available),
    Function::new("system-property", 1, 1, NoNumber, |machine, a| {
        string(match a.required_text(0)?.trim_ascii() {
            "xsl:version" if machine.is_legacy() => "1.0",
            "xsl:version" => "2.0",
            "xsl:vendor" | "xsl:product-name" => "oddc",
            "xsl:is-schema-aware" => "no",
            _ => "",
        })
    }),
];

fn absolute_uri<'a>(location: Option<&str>) -> Result<Seq<'a>> {
    optional(
        location
            .filter(|location| !location.is_empty())
            .map(|location| Item::uri(uri::absolute(location))),
    )
}

/// Where the first argument leads from the file of the schema.
fn location<'a>(machine: &Machine<'a>, a: Arguments<'_, 'a>) -> Result<Option<String>> {
    Ok(a.optional_text(0)?
        .map(|href| join(machine.static_base().unwrap_or_default(), href.trim_ascii())))
}

/// A file that may not be read is not available, but the user should learn why.
fn is_available(machine: &mut Machine<'_>, opened: Option<Result<()>>) -> bool {
    if let Some(Err(error)) = &opened
        && error.is_refusal()
    {
        machine
            .warnings
            .push(format!("a rule takes a file to be missing: {error}"));
    }
    opened.is_some_and(|opened| opened.is_ok())
}

/// XSLT 2.0, 16.1: a node's reference starts from the node's own file.
fn document<'a>(machine: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let (given, mut found) = (a.node(1)?, Vec::new());
    for item in a.all(0) {
        let base = given.or(item.as_node()).map(|node| node.dom().base());
        let (base, text) = (
            base.as_deref()
                .or(machine.static_base())
                .unwrap_or_default(),
            a.text_of(0, item)?,
        );
        machine.spend(1 + text.len())?;
        found.extend(match text.trim_ascii().split_once('#') {
            Some((href, id)) => machine.open(&join(base, href))?.tree.element_with_id(id),
            None => Some(machine.open(&join(base, text.trim_ascii()))?),
        });
    }
    Ok(Seq::of_nodes(found))
}

fn unparsed_text<'a>(machine: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Option<String>> {
    let Some(location) = location(machine, a)? else {
        return Ok(None);
    };
    let unreadable = |why: &dyn std::fmt::Display| {
        Error::new("FOUT1170", format!("cannot read `{location}`: {why}"))
    };
    let (mut input, mut bytes) = (
        machine
            .input(&location)?
            .1
            .take((machine.steps_left() as u64).saturating_add(1)),
        Vec::new(),
    );
    input
        .read_to_end(&mut bytes)
        .map_err(|error| unreadable(&error))?;
    machine.spend(bytes.len())?;
    odd_runtime::xml::decode_text(&bytes, &location)
        .map(Some)
        .map_err(|error| unreadable(&error.message()))
}

fn function_available<'a>(machine: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let name = a.required_text(0)?;
    let arity = a
        .has(1)
        .then(|| a.integer(1))
        .transpose()?
        .map(|arity| usize::try_from(arity).unwrap_or(usize::MAX));
    let (namespace, local) = match name.split_once(':') {
        Some((prefix, local)) => (machine.namespace(prefix).unwrap_or_default(), local),
        None => (FN, &*name),
    };
    let takes = |count| arity.is_none_or(|arity| arity == count);
    let mut declared = machine.program.functions.iter();
    let is_declared = declared.any(|function| {
        (&*function.namespace, &*function.local) == (namespace, local) && takes(function.arity)
    });
    let is_constructor =
        namespace == XS && takes(1) && Type::named(local).is_some_and(|kind| !kind.is_abstract());
    Ok((is_declared || is_constructor || super::is_available(namespace, local, arity)).into())
}
