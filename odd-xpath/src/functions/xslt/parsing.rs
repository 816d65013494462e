//! `parse-xml` and `parse-xml-fragment` (Functions and Operators 3.1, 14.7). The reader gets no
//! resolver, so the text can open no file.

use odd_runtime::dom::Document;
use odd_runtime::xml::Reader;

use crate::error::{Error, Result};
use crate::eval::{Machine, TreeBuilder};
use crate::functions::Arguments;
use crate::value::{Item, Seq};

/// The steps that it costs to set up a reader.
const READER_COST: usize = 500;

pub(super) fn parse_xml<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let Some(text) = args.optional_text(0)? else {
        return Ok(Seq::Empty);
    };

    let document = parse(machine, &text)?;
    document_with_children_of(machine, document.root())
}

pub(super) fn parse_fragment<'a>(
    machine: &mut Machine<'a>,
    args: Arguments<'_, 'a>,
) -> Result<Seq<'a>> {
    let Some(text) = args.optional_text(0)? else {
        return Ok(Seq::Empty);
    };

    // A text declaration is an XML declaration that has an encoding, and no `standalone`.
    let (declaration, content) = text.split_at(declaration_length(&text));
    let is_valid = declaration.contains("encoding") && !declaration.contains("standalone");
    if !declaration.is_empty() && !is_valid {
        return Err(not_xml("it starts with no valid text declaration"));
    }

    let document = parse(machine, &format!("<fragment>{content}</fragment>"))?;
    document_with_children_of(machine, document.root_element())
}

fn declaration_length(text: &str) -> usize {
    let rest = text.strip_prefix("<?xml").unwrap_or_default();
    match text.find("?>") {
        Some(end) if rest.starts_with([' ', '\t', '\r', '\n']) => end + "?>".len(),
        _ => 0,
    }
}

fn parse(machine: &mut Machine<'_>, text: &str) -> Result<Document> {
    machine.spend(READER_COST + text.len())?;

    let mut reader = Reader::from_text(text).limits(machine.program.limits);
    Document::read(&mut reader).map_err(|error| match error.code() {
        "limit" => Error::new("XPDY0130", error.message())
            .with_optional_help(error.help().map(str::to_owned)),
        _ => not_xml(error.message()),
    })
}

/// A copy has the base URI of the expression, and no lines that would seem to be in that file.
fn document_with_children_of<'a>(
    machine: &mut Machine<'a>,
    parent: odd_runtime::dom::Node<'_>,
) -> Result<Seq<'a>> {
    let mut tree = TreeBuilder::document(machine.built_span());
    for child in parent.children() {
        tree.copy(child, true)?;
        machine.pay_for(&mut tree)?;
    }
    Ok(Item::Node(machine.finish_tree(tree)?).into())
}

fn not_xml(why: &str) -> Error {
    Error::new("FODC0006", format!("the text is not XML: {why}"))
}
