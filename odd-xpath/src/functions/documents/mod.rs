//! Functions on URIs, on other files, and on the processor itself.

mod collections;

use std::io::Read;

use odd_runtime::dom::Kind;
use odd_runtime::internal::uri;
use odd_runtime::resolve::join;
use odd_runtime::xml::{decode_text, decode_text_as};

use super::Implied::Item as ContextItem;
use super::{Arguments, Function, optional, string};
use crate::ast::Yields::{Boolean, NoNumber, Nodes};
use crate::error::{Error, Result, UNREADABLE_TEXT};
use crate::eval::{ITEM_COST, Machine};
use crate::value::{Item, Seq, Type};
use crate::{FN, XS};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("doc", 1, 1, Nodes, doc),
    Function::new("doc-available", 1, 1, Boolean, |machine, args| {
        is_available(machine, args, |machine, location| machine.open(location))
    }),
    Function::new("document", 1, 2, Nodes, document).shallow(),
    Function::new("collection", 0, 1, Nodes, collections::collection),
    Function::new(
        "uri-collection",
        0,
        1,
        NoNumber,
        collections::uri_collection,
    ),
    Function::new("unparsed-text", 1, 2, NoNumber, |machine, args| {
        optional(unparsed_text(machine, args)?.map(Item::string))
    }),
    Function::new("unparsed-text-lines", 1, 2, NoNumber, unparsed_text_lines),
    Function::new("unparsed-text-available", 1, 2, Boolean, |machine, args| {
        is_available(machine, args, |machine, _| unparsed_text(machine, args))
    }),
    Function::new("base-uri", 0, 1, NoNumber, base_uri)
        .implying(ContextItem)
        .shallow(),
    Function::new("document-uri", 0, 1, NoNumber, document_uri)
        .implying(ContextItem)
        .shallow(),
    Function::new("static-base-uri", 0, 0, NoNumber, |machine, _| {
        absolute_uri(machine.static_base())
    }),
    Function::new("resolve-uri", 1, 2, NoNumber, resolve_uri),
    Function::new("function-available", 1, 2, Boolean, function_available),
    Function::new("system-property", 1, 1, NoNumber, system_property),
];

/// The URI of a location, or an empty sequence for text that came from no file.
fn absolute_uri<'a>(location: Option<&str>) -> Result<Seq<'a>> {
    match location {
        None | Some("") => Ok(Seq::Empty),
        Some(location) => Ok(Item::uri(uri::absolute(location)).into()),
    }
}

fn base_uri<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let base = args.node(0)?.map(|node| node.dom().base());
    absolute_uri(base.as_deref())
}

fn document_uri<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    match args.node(0)? {
        Some(node) if node.dom().kind() == Kind::Document && !node.is_built() => {
            absolute_uri(node.dom().document().location())
        }
        _ => Ok(Seq::Empty),
    }
}

fn resolve_uri<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let base = if args.has(1) {
        args.required_text(1)?
    } else {
        uri::absolute(machine.static_base().unwrap_or("./")).into()
    };

    let reference = args.optional_text(0)?;
    optional(reference.map(|reference| Item::uri(uri::resolve(&base, &reference))))
}

/// Where the first argument leads from the file of the schema.
fn location<'a>(machine: &Machine<'a>, args: Arguments<'_, 'a>) -> Result<Option<String>> {
    let base = machine.static_base().unwrap_or_default();
    let href = args.optional_text(0)?;
    Ok(href.map(|href| join(base, href.trim_ascii())))
}

fn doc<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    match location(machine, args)? {
        Some(location) => Ok(Item::Node(machine.open(&location)?).into()),
        None => Ok(Seq::Empty),
    }
}

/// Whether `open` succeeds for the location in the first argument.
fn is_available<'a, T>(
    machine: &mut Machine<'a>,
    args: Arguments<'_, 'a>,
    open: impl FnOnce(&mut Machine<'a>, &str) -> Result<T>,
) -> Result<Seq<'a>> {
    let Some(location) = location(machine, args)? else {
        return Ok(false.into());
    };
    let opened = open(machine, &location);

    // A file that may not be read is not available, but the user should learn why.
    if let Err(error) = &opened
        && error.is_refusal()
    {
        let warning = format!("a rule takes a file to be missing: {error}");
        machine.warnings.push(warning);
    }

    match opened {
        Err(error) if !error.is_about_file() => Err(error),
        opened => Ok(opened.is_ok().into()),
    }
}

/// XSLT 2.0, 16.1.
fn document<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let base_node = args.node(1)?;

    let mut found = Vec::new();
    for item in args.all(0) {
        // A reference that is a node starts from that node's own file, and a string from the
        // schema's, unless the second argument gives the base.
        let node_base = base_node.or(item.as_node()).map(|node| node.dom().base());
        let base = node_base
            .as_deref()
            .or(machine.static_base())
            .unwrap_or_default();

        let reference = args.text_of(0, item)?;
        machine.spend(1 + reference.len())?;

        let reference = reference.trim_ascii();
        if let Some((href, id)) = reference.split_once('#') {
            let root = machine.open(&join(base, href))?;
            if let Some(element) = root.tree.element_with_id(id) {
                found.push(element);
            }
        } else {
            found.push(machine.open(&join(base, reference))?);
        }
    }
    Ok(Seq::of_nodes(found))
}

fn unparsed_text<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Option<String>> {
    let Some(location) = location(machine, args)? else {
        return Ok(None);
    };
    let unreadable = |why: &dyn std::fmt::Display| {
        Error::new(UNREADABLE_TEXT, format!("cannot read `{location}`: {why}"))
    };

    // Each byte costs a step. One byte more than is left shows that the file is too long.
    let most = (machine.steps_left() as u64).saturating_add(1);
    let mut input = machine.input(&location)?.take(most);
    let mut bytes = Vec::new();
    input
        .read_to_end(&mut bytes)
        .map_err(|error| unreadable(&error))?;
    machine.spend(bytes.len())?;

    let decoded = if args.has(1) {
        decode_text_as(&bytes, Some(&args.required_text(1)?), &location)
    } else {
        decode_text(&bytes, &location)
    };
    decoded
        .map(Some)
        .map_err(|error| unreadable(&error.message()))
}

fn unparsed_text_lines<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let text = unparsed_text(machine, args)?.unwrap_or_default();
    machine.spend(text.lines().count() * ITEM_COST)?;

    let lines = text.lines().map(|line| Item::string(line.to_owned()));
    Ok(lines.collect())
}

fn function_available<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let name = args.required_text(0)?;
    let (namespace, local) = match name.split_once(':') {
        Some((prefix, local)) => (machine.namespace(prefix).unwrap_or_default(), local),
        None => (FN, &*name),
    };

    let arity = if args.has(1) {
        Some(usize::try_from(args.integer(1)?).unwrap_or(usize::MAX))
    } else {
        None
    };
    let takes = |count| arity.is_none_or(|arity| arity == count);

    let mut declared = machine.program.functions.iter();
    let is_declared =
        declared.any(|function| function.is_named(namespace, local) && takes(function.arity));
    let is_constructor =
        namespace == XS && takes(1) && Type::named(local).is_some_and(|kind| !kind.is_abstract());
    Ok((is_declared || is_constructor || super::is_available(namespace, local, arity)).into())
}

fn system_property<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    string(match args.required_text(0)?.trim_ascii() {
        "xsl:version" if machine.is_legacy() => "1.0",
        "xsl:version" => "2.0",
        "xsl:vendor" | "xsl:product-name" => "oddc",
        "xsl:is-schema-aware" => "no",
        _ => "",
    })
}
