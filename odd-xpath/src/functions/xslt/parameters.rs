//! The parameters of `serialize` (Serialization 3.1, 3), from a map or from an element.

use std::collections::HashMap;

use odd_runtime::dom;

use crate::error::{Error, Result, quoted};
use crate::eval::Machine;
use crate::functions::Arguments;
use crate::functions::options::Options;
use crate::value::{Item, Type};

const OUTPUT: &str = "http://www.w3.org/2010/xslt-xquery-serialization";

/// The parameters that say yes or no.
const FLAGS: [&str; 6] = [
    "indent",
    "omit-xml-declaration",
    "allow-duplicate-names",
    "byte-order-mark",
    "standalone",
    "undeclare-prefixes",
];
const STRINGS: [&str; 8] = [
    "method",
    "json-node-output-method",
    "item-separator",
    "encoding",
    "doctype-public",
    "doctype-system",
    "normalization-form",
    "version",
];
/// The parameters that list the names of elements.
const LISTS: [&str; 2] = ["cdata-section-elements", "suppress-indentation"];
/// The parameters that make no difference to the methods that oddc has.
const WITHOUT_EFFECT: [&str; 4] = [
    "escape-uri-attributes",
    "html-version",
    "include-content-type",
    "media-type",
];

#[derive(Default)]
pub(super) struct Parameters {
    flags: HashMap<&'static str, bool>,
    strings: HashMap<&'static str, String>,
    /// Namespaces and local names.
    lists: HashMap<&'static str, Vec<(String, String)>>,
    pub(super) character_map: HashMap<char, String>,
}

impl Parameters {
    /// Reads the second argument.
    pub(super) fn read<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Self> {
        let mut parameters = Self::default();
        match args.item(1)? {
            None => {}
            Some(Item::Node(node)) if node.dom().is(OUTPUT, "serialization-parameters") => {
                for element in node.dom().elements() {
                    parameters.read_element(element)?;
                }
            }
            Some(_) => parameters.read_map(machine, &args.options(1)?)?,
        }

        let is_supported = parameters.flag("byte-order-mark") != Some(true)
            && parameters.flag("undeclare-prefixes") != Some(true)
            && matches!(parameters.text("normalization-form"), None | Some("none"))
            && matches!(parameters.text("version"), None | Some("1.0"));
        if !is_supported {
            let message = "byte order marks, XML 1.1 and normalization are not supported";
            return Err(Error::new("SESU0013", message));
        }
        Ok(parameters)
    }

    pub(super) fn flag(&self, name: &str) -> Option<bool> {
        self.flags.get(name).copied()
    }

    pub(super) fn text(&self, name: &str) -> Option<&str> {
        self.strings.get(name).map(String::as_str)
    }

    /// Whether the parameter with this name lists an element.
    pub(super) fn lists(&self, name: &str, element: dom::Node<'_>) -> bool {
        let mut listed = self.lists.get(name).into_iter().flatten();
        listed.any(|(namespace, local)| element.is(namespace, local))
    }

    /// The last character that the encoding has.
    pub(super) fn last_character(&self) -> Result<char> {
        let encoding = self.text("encoding").unwrap_or("utf-8");
        match &*encoding.to_ascii_lowercase() {
            "utf-8" | "utf-16" => Ok(char::MAX),
            "iso-8859-1" => Ok('\u{ff}'),
            "us-ascii" | "ascii" => Ok('\u{7f}'),
            _ => {
                let message = format!("the encoding {} is not supported", quoted(encoding));
                Err(Error::new("SESU0007", message))
            }
        }
    }

    fn read_map<'a>(&mut self, machine: &mut Machine<'a>, options: &Options<'a>) -> Result<()> {
        // An empty sequence stands for the default.
        let is_given = |name: &&'static str| options.get(name).is_some_and(|it| !it.is_empty());

        for name in FLAGS.into_iter().filter(is_given) {
            let value = options.boolean(machine, name)?;
            self.flags.extend(value.map(|value| (name, value)));
        }
        for name in STRINGS.into_iter().filter(is_given) {
            let value = options.text(machine, name)?;
            self.strings.extend(value.map(|it| (name, it.to_string())));
        }

        for name in LISTS {
            let items = options.get(name).cloned().unwrap_or_default();
            for item in machine.atomize(items)?.iter() {
                let Item::QName(element) = item else {
                    return Err(options.invalid("XPTY0004", name, "of type xs:QName*"));
                };
                let element = (element.namespace.clone(), element.local.clone());
                self.lists.entry(name).or_default().push(element);
            }
        }

        let name = "use-character-maps";
        let invalid = || options.invalid("XPTY0004", name, "a map from strings to strings");
        let map = match options.get(name).map_or(&[][..], |value| value) {
            [] => return Ok(()),
            [Item::Map(map)] => map,
            _ => return Err(invalid()),
        };
        for entry in map.entries() {
            match &*entry.value {
                [value] if value.is_text() && entry.key.atomic_type().is(Type::String) => {
                    self.map_character(&entry.key.text(), &value.text())?;
                }
                _ => return Err(invalid()),
            }
        }
        Ok(())
    }

    fn read_element(&mut self, element: dom::Node<'_>) -> Result<()> {
        let local = element.local();
        let invalid = || {
            let message = format!("<{local}> is not a valid parameter of `serialize`");
            Error::new("SEPM0017", message)
        };
        match element.namespace() {
            OUTPUT => {}
            "" => return Err(invalid()),
            _ => return Ok(()),
        }

        if local == "use-character-maps" {
            for entry in element.elements() {
                let character = entry.attribute("character").ok_or_else(invalid)?;
                let string = entry.attribute("map-string").ok_or_else(invalid)?;
                self.map_character(character, string)?;
            }
            return Ok(());
        }

        let value = element.attribute("value").ok_or_else(invalid)?;
        let among = |names: &[&'static str]| names.iter().copied().find(|name| *name == local);

        if let Some(name) = among(&FLAGS) {
            match value.trim_ascii() {
                "yes" | "true" | "1" => self.flags.insert(name, true),
                "no" | "false" | "0" => self.flags.insert(name, false),
                "omit" if name == "standalone" => None,
                _ => return Err(invalid()),
            };
        } else if let Some(name) = among(&STRINGS) {
            self.strings.insert(name, value.to_owned());
        } else if let Some(name) = among(&LISTS) {
            for listed in value.split_ascii_whitespace() {
                let (prefix, local) = listed.split_once(':').unwrap_or(("", listed));
                let namespace = element.lookup(prefix).unwrap_or_default();
                let listed = (namespace.to_owned(), local.to_owned());
                self.lists.entry(name).or_default().push(listed);
            }
        } else if among(&WITHOUT_EFFECT).is_none() {
            return Err(invalid());
        }
        Ok(())
    }

    fn map_character(&mut self, character: &str, string: &str) -> Result<()> {
        let Ok(character) = character.parse() else {
            let message = format!("{} is not one character", quoted(character));
            return Err(Error::new("SEPM0016", message));
        };
        self.character_map.insert(character, string.to_owned());
        Ok(())
    }
}
