//! `json-to-xml` and `xml-to-json` (Functions and Operators 3.1, 17.4 and 17.5).

use std::collections::HashSet;

use odd_runtime::dom::{Kind, Node};

use super::Parser;
use super::reader::{Reader, Start};
use super::strings::Strings;
use crate::FN;
use crate::error::{Error, Result, quoted};
use crate::eval::{ITEM_COST, Machine, Name, TreeBuilder};
use crate::functions::xslt::push_json_character;
use crate::functions::{Arguments, string};
use crate::value::{Item, Seq, Type};

pub(super) fn json_to_xml<'a>(
    machine: &mut Machine<'a>,
    args: Arguments<'_, 'a>,
) -> Result<Seq<'a>> {
    let Some(text) = args.optional_text(0)? else {
        return Ok(Seq::Empty);
    };
    if args.options(1)?.boolean(machine, "validate")? == Some(true) {
        return Err(Error::new(
            "FOJS0004",
            "validation against an XML Schema is not supported",
        ));
    }

    let mut tree = TreeBuilder::document(machine.built_span());
    let reader = Reader::new(&text, "the JSON");
    let mut parser = Parser::new(machine, args, reader, &["retain", "use-first", "reject"])?;
    parser.element(&mut tree, None, 1)?;
    parser.reader.end()?;

    Ok(Item::Node(machine.finish_tree(tree)?).into())
}

impl Parser<'_, '_> {
    /// Adds the element for the next value, which has a `key` if it is in an object.
    fn element(
        &mut self,
        tree: &mut TreeBuilder<'_>,
        key: Option<String>,
        depth: usize,
    ) -> Result<()> {
        let start = self.start(depth)?;
        let name = match start {
            Start::Object => "map",
            Start::Array => "array",
            Start::String(_) => "string",
            Start::Number(_) => "number",
            Start::Boolean(_) => "boolean",
            Start::Null => "null",
        };
        tree.start_element(Name::new(FN, name), Vec::new());

        if let Some(key) = key {
            self.mark_escapes(tree, "escaped-key", &key)?;
            tree.attribute(Name::new("", "key"), key.into())?;
        }

        match start {
            Start::Object => self.entries(tree, depth)?,
            Start::Array => {
                while self.reader.has_member()? {
                    self.element(tree, None, depth + 1)?;
                }
            }
            Start::String(written) => {
                let text = self.string(written)?;
                self.mark_escapes(tree, "escaped", &text)?;
                tree.text(&text);
            }
            Start::Number(digits) => tree.text(digits),
            Start::Boolean(value) => tree.text(&value.to_string()),
            Start::Null => {}
        }

        tree.end_element();
        self.machine.pay_for(tree)
    }

    fn entries(&mut self, tree: &mut TreeBuilder<'_>, depth: usize) -> Result<()> {
        let mut keys = HashSet::new();

        while let Some(written) = self.reader.key()? {
            let key = self.string(written)?;
            if self.duplicates == "retain" || keys.insert(key.clone()) {
                self.element(tree, Some(key), depth + 1)?;
            } else if self.duplicates == "reject" {
                return Err(self.repeated(&key));
            } else {
                let mut unused = TreeBuilder::document(self.machine.built_span());
                self.element(&mut unused, None, depth + 1)?;
            }
        }
        Ok(())
    }

    /// Adds the attribute that says that `text` has escapes, if it has.
    fn mark_escapes(
        &self,
        tree: &mut TreeBuilder<'_>,
        name: &'static str,
        text: &str,
    ) -> Result<()> {
        if matches!(self.strings, Strings::Escaped) && text.contains('\\') {
            tree.attribute(Name::new("", name), "true".into())?;
        }
        Ok(())
    }
}

pub(super) fn xml_to_json<'a>(
    machine: &mut Machine<'a>,
    args: Arguments<'_, 'a>,
) -> Result<Seq<'a>> {
    // This only allows white space, and none is added.
    args.options(1)?.boolean(machine, "indent")?;
    let Some(node) = args.node(0)?.map(|node| node.dom()) else {
        return Ok(Seq::Empty);
    };

    let top = match node.kind() {
        Kind::Element => node,
        Kind::Document => match members(node)?[..] {
            [element] => element,
            _ => return Err(invalid("the document must have one element")),
        },
        _ => return Err(invalid("it must be an element or a document")),
    };

    let mut json = String::new();
    write(machine, &mut json, top, 1)?;
    string(json)
}

fn write(
    machine: &mut Machine<'_>,
    json: &mut String,
    element: Node<'_>,
    depth: usize,
) -> Result<()> {
    machine.spend(ITEM_COST)?;
    check_names(element)?;

    match element.local() {
        "array" | "map" => {
            machine.allow_nesting(depth)?;
            return write_members(machine, json, element, depth);
        }
        _ if element.elements().next().is_some() => {
            return Err(invalid(&format!(
                "<{}> cannot hold elements",
                element.local()
            )));
        }
        _ => {}
    }

    let text = element.text();
    let cast = |kind| Item::string(text.trim_ascii()).cast(kind).ok();
    let value = match element.local() {
        "string" => return write_string(json, &text, flag(element, "escaped")?),
        "number" => cast(Type::Double).filter(|number| number.to_double().is_finite()),
        "boolean" => cast(Type::Boolean),
        _ => text.trim_ascii().is_empty().then(|| Item::string("null")),
    };

    let Some(value) = value else {
        return Err(invalid(&format!(
            "<{}> cannot hold {}",
            element.local(),
            quoted(&text)
        )));
    };
    *json += &value.text();
    Ok(())
}

fn write_members(
    machine: &mut Machine<'_>,
    json: &mut String,
    parent: Node<'_>,
    depth: usize,
) -> Result<()> {
    let is_map = parent.local() == "map";
    let mut keys = HashSet::new();
    json.push(if is_map { '{' } else { '[' });

    for (index, member) in members(parent)?.into_iter().enumerate() {
        if index > 0 {
            json.push(',');
        }

        if is_map {
            let Some(key) = member.attribute("key") else {
                return Err(invalid("each element in a <map> needs a `key`"));
            };
            let start = json.len();
            write_string(json, key, flag(member, "escaped-key")?)?;

            // Two keys may be one, though their escapes differ.
            let written = &json[start + 1..json.len() - 1];
            if !keys.insert(Strings::Escaped.decode(machine, written)?) {
                return Err(invalid(&format!("the key {} is repeated", quoted(key))));
            }
            json.push(':');
        }
        write(machine, json, member, depth + 1)?;
    }

    json.push(if is_map { '}' } else { ']' });
    Ok(())
}

/// If the text `has_escapes` of JSON already, those are kept.
fn write_string(json: &mut String, mut text: &str, has_escapes: bool) -> Result<()> {
    let is_hex = |digits: &[u8]| digits.iter().all(u8::is_ascii_hexdigit);
    json.push('"');

    while let Some(c) = text.chars().next() {
        if !(has_escapes && c == '\\') {
            push_json_character(json, c);
            text = &text[c.len_utf8()..];
            continue;
        }

        let length = match &text.as_bytes()[1..] {
            [b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 2,
            [b'u', after @ ..] if after.get(..4).is_some_and(is_hex) => 6,
            _ => {
                let message = format!("{} starts with no escape of JSON", quoted(text));
                return Err(Error::new("FOJS0007", message));
            }
        };
        *json += &text[..length];
        text = &text[length..];
    }

    json.push('"');
    Ok(())
}

/// The elements in a node that may hold no text.
fn members(parent: Node<'_>) -> Result<Vec<Node<'_>>> {
    let is_text = |it: Node<'_>| it.kind() == Kind::Text && !it.value().trim_ascii().is_empty();
    if parent.children().any(is_text) {
        return Err(invalid("there is text between its elements"));
    }
    Ok(parent.elements().collect())
}

fn check_names(element: Node<'_>) -> Result<()> {
    const KINDS: [&str; 6] = ["array", "boolean", "map", "null", "number", "string"];

    let name = element.qualified();
    if element.namespace() != FN || !KINDS.contains(&element.local()) {
        return Err(invalid(&format!(
            "<{name}> is no element for JSON in `{FN}`"
        )));
    }

    for attribute in element.attributes() {
        match (attribute.namespace(), attribute.local()) {
            ("", "key" | "escaped-key" | "escaped") => {}
            ("" | FN, local) => return Err(invalid(&format!("<{name}> cannot have `{local}`"))),
            _ => {}
        }
    }
    Ok(())
}

fn flag(element: Node<'_>, name: &str) -> Result<bool> {
    match element.attribute(name).map(str::trim_ascii) {
        None | Some("false" | "0") => Ok(false),
        Some("true" | "1") => Ok(true),
        Some(other) => Err(invalid(&format!("`{name}` cannot be {}", quoted(other)))),
    }
}

fn invalid(why: &str) -> Error {
    Error::new("FOJS0006", format!("the XML stands for no JSON: {why}"))
}
