//! Functions that build or serialize nodes, and those that ask about XSLT's instructions.

mod analysis;
mod markup;
mod parameters;
mod parsing;
mod serialize;

pub(super) use serialize::push_json_character;

use super::Implied::Item as ContextItem;
use super::{Arguments, Function, string};
use crate::ast::INSTRUCTIONS;
use crate::ast::Yields::{Anything, Boolean, NoNumber, Nodes};
use crate::error::{Error, Result, quoted};
use crate::eval::Machine;
use crate::value::{QName, Seq};

const XSL: &str = "http://www.w3.org/1999/XSL/Transform";

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("analyze-string", 2, 3, Nodes, analysis::analyze_string),
    Function::new("parse-xml", 1, 1, Nodes, parsing::parse_xml),
    Function::new("parse-xml-fragment", 1, 1, Nodes, parsing::parse_fragment),
    Function::new("serialize", 1, 2, NoNumber, serialize::serialize).keeping(&[0, 1]),
    Function::new("copy-of", 0, 1, Anything, |machine, args| {
        machine.copies(args.all(0), true)
    })
    .implying(ContextItem)
    .keeping(&[0])
    .shallow(),
    Function::new("element-available", 1, 1, Boolean, element_available),
    // Inside its instruction, each of these gets one argument more; see `XsltContext`.
    Function::new("regex-group", 1, 1, NoNumber, regex_group).shallow(),
    Function::new("current-group", 0, 0, Anything, |_, args| {
        of_current_group(args, "XTDE1061", "there is no current group")
    })
    .keeping(&[0])
    .shallow(),
    Function::new("current-grouping-key", 0, 0, Anything, |_, args| {
        of_current_group(args, "XTDE1071", "there is no current grouping key")
    }),
];

fn regex_group<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let number = usize::try_from(args.integer(0)?).ok();
    match number.and_then(|number| args.all(1).get(number)) {
        Some(group) => Ok(group.clone().into()),
        None => string(""),
    }
}

fn of_current_group<'a>(args: Arguments<'_, 'a>, code: &'static str, why: &str) -> Result<Seq<'a>> {
    let value = args.values.first().filter(|value| !value.is_empty());
    value.cloned().ok_or_else(|| Error::new(code, why))
}

fn element_available<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let name = args.required_text(0)?;
    let name = name.trim_ascii();
    let braced = name.strip_prefix("Q{").and_then(|it| it.split_once('}'));

    let (namespace, local) = match (braced, QName::split(name)) {
        (Some((namespace, local)), _) => (Some(namespace), local),
        (None, Some(("", local))) => (Some(""), local),
        (None, Some(("xsl", local))) => (machine.namespace("xsl").or(Some(XSL)), local),
        (None, Some((prefix, local))) => (machine.namespace(prefix), local),
        (None, None) => {
            let message = format!("{} is not the name of an element", quoted(name));
            return Err(Error::new("XTDE1440", message));
        }
    };
    Ok((namespace == Some(XSL) && INSTRUCTIONS.contains(&local)).into())
}
