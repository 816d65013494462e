//! `serialize`, with the methods `xml`, `text`, `json` and `adaptive` (Serialization 3.1).

use std::collections::HashSet;
use std::fmt::Write;

use odd_runtime::dom::Kind;
use odd_runtime::internal::escape::Place;

use super::markup::Markup;
use super::parameters::Parameters;
use crate::error::{Error, Result, quoted};
use crate::eval::Machine;
use crate::functions::{Arguments, string};
use crate::value::{Item, Number, Seq, Type};

pub(super) fn serialize<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let parameters = Parameters::read(machine, args)?;
    let mut serializer = Serializer {
        machine,
        parameters: &parameters,
        out: Markup::new(&parameters)?,
    };

    let items = &args.values[0];
    match parameters.text("method").unwrap_or("xml") {
        "json" => serializer.json(items)?,
        "adaptive" => {
            let separator = parameters.text("item-separator").unwrap_or("\n");
            serializer.separated(items.iter(), separator, Serializer::adaptive)?;
        }
        method => serializer.document(items, method)?,
    }
    string(serializer.out.text)
}

struct Serializer<'s, 'a> {
    machine: &'s mut Machine<'a>,
    parameters: &'s Parameters,
    out: Markup<'s>,
}

impl<'a> Serializer<'_, 'a> {
    fn push(&mut self, text: &str) -> Result<()> {
        self.out.text += text;
        self.machine.spend(1 + text.len())
    }

    fn separated<T>(
        &mut self,
        parts: impl IntoIterator<Item = T>,
        separator: &str,
        mut write: impl FnMut(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        for (index, part) in parts.into_iter().enumerate() {
            self.push(if index > 0 { separator } else { "" })?;
            write(self, part)?;
        }
        Ok(())
    }

    /// Writes items as the content of one document (Serialization 3.1, 2).
    fn document(&mut self, items: &Seq<'a>, method: &str) -> Result<()> {
        let items = self.machine.flatten(items.clone())?;
        match method {
            "xml" => {
                let nodes = items.iter().filter_map(Item::as_node).map(|it| it.dom());
                let mut all = nodes.flat_map(|top| std::iter::once(top).chain(top.elements()));
                self.out.prolog(all.find(|node| node.is_element()));
            }
            "text" => {}
            _ => {
                let message = format!("the method {} is not supported", quoted(method));
                return Err(Error::new("SEPM0016", message));
            }
        }

        let mut previous: Option<&Item<'a>> = None;
        for item in items.iter() {
            let separator = match (previous, self.parameters.text("item-separator")) {
                (None, _) => "",
                (Some(_), Some(separator)) => separator,
                (Some(it), None) if it.as_node().is_none() && item.as_node().is_none() => " ",
                (Some(_), None) => "",
            };
            self.characters(separator, method)?;
            previous = Some(item);

            let node = item.as_node().map(|node| node.dom());
            match node.map(|node| (node, node.kind())) {
                Some((_, Kind::Attribute)) => return Err(cannot_write("an attribute")),
                Some((node, _)) if method == "xml" => self.out.node(self.machine, node)?,
                Some((_, Kind::Comment | Kind::Instruction)) => {}
                _ if item.is_function() => return Err(cannot_write(&item.describe())),
                _ => self.characters(&item.text(), method)?,
            }
        }
        Ok(())
    }

    fn characters(&mut self, text: &str, method: &str) -> Result<()> {
        if method == "xml" {
            self.out.escaped(text, Place::Text);
            return self.machine.spend(1 + text.len());
        }

        for c in text.chars() {
            match self.parameters.character_map.get(&c) {
                Some(string) => self.push(string)?,
                None => self.push(c.encode_utf8(&mut [0; 4]))?,
            }
        }
        Ok(())
    }

    fn json(&mut self, value: &Seq<'a>) -> Result<()> {
        let item = match &**value {
            [] => return self.push("null"),
            [item] => item,
            _ => return Err(Error::new("SERE0023", "JSON has no sequences")),
        };

        match item {
            Item::Array(array) => {
                self.push("[")?;
                self.separated(array.members(), ",", Self::json)?;
                self.push("]")
            }
            Item::Map(map) => {
                let allows_duplicates = self.parameters.flag("allow-duplicate-names") == Some(true);
                let mut names = HashSet::new();

                self.push("{")?;
                self.separated(map.entries(), ",", |it, entry| {
                    let name = entry.key.text();
                    if !names.insert(name.clone()) && !allows_duplicates {
                        let message = format!("two keys are both written {}", quoted(&name));
                        return Err(Error::new("SERE0022", message));
                    }
                    it.json_string(&name)?;
                    it.push(":")?;
                    it.json(&entry.value)
                })?;
                self.push("}")
            }
            Item::Node(_) => {
                let method = self.parameters.text("json-node-output-method");
                let outer = std::mem::take(&mut self.out.text);
                self.document(value, method.unwrap_or("xml"))?;

                let markup = std::mem::replace(&mut self.out.text, outer);
                self.json_string(&markup)
            }
            Item::Number(number) if !number.to_f64().is_finite() => Err(Error::new(
                "SERE0020",
                format!("JSON has no number {number}"),
            )),
            Item::Number(_) | Item::Boolean(_) => self.push(&item.text()),
            _ if item.is_function() => Err(Error::new("SERE0021", "JSON has no functions")),
            _ => self.json_string(&item.text()),
        }
    }

    fn json_string(&mut self, text: &str) -> Result<()> {
        let last_character = self.parameters.last_character()?;
        let mut string = String::from('"');

        for c in text.chars() {
            match self.parameters.character_map.get(&c) {
                Some(mapped) => string += mapped,
                None if c > last_character => push_code_units(&mut string, c),
                None => push_json_character(&mut string, c),
            }
        }
        self.push(&(string + "\""))
    }

    fn adaptive(&mut self, item: &Item<'a>) -> Result<()> {
        match item {
            Item::Node(node) if node.dom().kind() == Kind::Attribute => {
                self.out
                    .attribute(node.dom().qualified(), node.dom().value());
                self.machine.spend(node.dom().value().len())
            }
            Item::Node(node) => self.out.node(self.machine, node.dom()),
            Item::Array(array) => {
                self.push("[")?;
                self.separated(array.members(), ",", Self::adaptive_sequence)?;
                self.push("]")
            }
            Item::Map(map) => {
                self.push("map{")?;
                self.separated(map.entries(), ",", |it, entry| {
                    it.adaptive(&entry.key)?;
                    it.push(":")?;
                    it.adaptive_sequence(&entry.value)
                })?;
                self.push("}")
            }
            _ => self.push(&as_literal(item)?),
        }
    }

    fn adaptive_sequence(&mut self, items: &Seq<'a>) -> Result<()> {
        if let [item] = &**items {
            return self.adaptive(item);
        }
        self.push("(")?;
        self.separated(items.iter(), ",", Self::adaptive)?;
        self.push(")")
    }
}

/// An atomic value as XPath would write it.
fn as_literal(item: &Item<'_>) -> Result<String> {
    let text = item.text();

    Ok(match item {
        _ if item.is_function() => {
            let message = "to serialize a function is not supported";
            return Err(Error::new("SENR0001", message));
        }
        Item::Text(..) => format!("\"{}\"", text.replace('"', "\"\"")),
        Item::Boolean(_) => format!("{}()", &*text),
        Item::QName(name) => format!("Q{{{}}}{}", name.namespace, name.local),
        Item::Number(Number::Double(value)) if value.is_finite() => {
            let written = format!("{value:e}");
            match written.contains('.') {
                true => written,
                false => written.replace('e', ".0e"),
            }
        }
        Item::Number(number) if number.kind() != Type::Float => text.to_string(),
        Item::Duration(_) => format!("{}(\"{}\")", Type::Duration, &*text),
        _ => format!("{}(\"{}\")", item.atomic_type(), &*text),
    })
}

fn cannot_write(what: &str) -> Error {
    Error::new("SENR0001", format!("{what} cannot be serialized by itself"))
}

/// Appends a character as it is written in a string of JSON.
pub(in crate::functions) fn push_json_character(string: &mut String, c: char) {
    match c {
        '"' | '\\' | '/' => string.extend(['\\', c]),
        '\u{8}' => *string += "\\b",
        '\u{c}' => *string += "\\f",
        '\n' => *string += "\\n",
        '\r' => *string += "\\r",
        '\t' => *string += "\\t",
        _ if c.is_control() => push_code_units(string, c),
        _ => string.push(c),
    }
}

fn push_code_units(string: &mut String, c: char) {
    for unit in c.encode_utf16(&mut [0; 2]) {
        // Writing to a string cannot fail.
        _ = write!(string, "\\u{unit:04X}");
    }
}
