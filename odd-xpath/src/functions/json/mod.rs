//! Functions that read JSON (Functions and Operators 3.1, 17.5).

mod reader;
mod strings;
mod xml;

use reader::{Reader, Start};
use strings::Strings;

use super::{Arguments, Function, named};
use crate::FN;
use crate::ast::Yields::{Anything, NoNumber, Nodes};
use crate::error::{Error, Result, quoted};
use crate::eval::{ITEM_COST, Machine};
use crate::value::{Array, Item, Map, Seq};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("parse-json", 1, 2, Anything, |machine, args| {
        parse(machine, args, args.optional_text(0)?.as_deref(), "the JSON")
    })
    .keeping(&[1]),
    Function::new("json-doc", 1, 2, Anything, json_doc).keeping(&[1]),
    Function::new("json-to-xml", 1, 2, Nodes, xml::json_to_xml).keeping(&[1]),
    Function::new("xml-to-json", 1, 2, NoNumber, xml::xml_to_json).keeping(&[1]),
];

fn json_doc<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let unparsed_text = named(FN, "unparsed-text").expect("the library has the function");
    let href = Arguments {
        values: &args.values[..1],
        ..args
    };
    let text = (unparsed_text.run)(machine, href)?.first().map(Item::text);

    let source = format!("the JSON in {}", quoted(&args.text(0)?));
    parse(machine, args, text.as_deref(), &source)
}

/// Reads `text` as maps and arrays, with the options in the second argument.
fn parse<'a>(
    machine: &mut Machine<'a>,
    args: Arguments<'_, 'a>,
    text: Option<&str>,
    source: &str,
) -> Result<Seq<'a>> {
    let Some(text) = text else {
        return Ok(Seq::Empty);
    };

    let reader = Reader::new(text, source);
    let mut parser = Parser::new(machine, args, reader, &["use-first", "use-last", "reject"])?;
    let value = parser.value(1)?;
    parser.reader.end()?;
    Ok(value)
}

struct Parser<'p, 'a> {
    machine: &'p mut Machine<'a>,
    reader: Reader<'p>,
    strings: Strings<'a>,
    /// The option that says what becomes of a repeated key.
    duplicates: &'static str,
}

impl<'p, 'a> Parser<'p, 'a> {
    /// `policies` are the values that the option `duplicates` may have, with its default first.
    fn new(
        machine: &'p mut Machine<'a>,
        args: Arguments<'_, 'a>,
        reader: Reader<'p>,
        policies: &[&'static str],
    ) -> Result<Self> {
        let options = args.options(1)?;
        let strings = Strings::new(machine, &options)?;
        let duplicates = options.choice(machine, "duplicates", policies)?;

        // This allows extensions of JSON, of which there are none here.
        options.boolean(machine, "liberal")?;

        Ok(Self {
            machine,
            reader,
            strings,
            duplicates: duplicates.unwrap_or(policies[0]),
        })
    }

    /// The start of the next value. The outermost has the `depth` 1.
    fn start(&mut self, depth: usize) -> Result<Start<'p>> {
        self.machine.spend(ITEM_COST)?;

        let start = self.reader.value()?;
        if matches!(start, Start::Object | Start::Array) {
            self.machine.allow_nesting(depth)?;
        }
        Ok(start)
    }

    fn string(&mut self, written: &str) -> Result<String> {
        self.machine.spend(written.len())?;
        self.strings.decode(self.machine, written)
    }

    fn repeated(&self, key: &str) -> Error {
        let problem = format!("the key {} is repeated", quoted(key));
        self.reader.error("FOJS0003", &problem)
    }

    fn value(&mut self, depth: usize) -> Result<Seq<'a>> {
        Ok(match self.start(depth)? {
            Start::Object => self.object(depth)?,
            Start::Array => self.array(depth)?,
            Start::String(written) => Item::string(self.string(written)?).into(),
            Start::Number(digits) => Item::double(digits.parse().unwrap_or(f64::NAN)).into(),
            Start::Boolean(value) => value.into(),
            Start::Null => Seq::Empty,
        })
    }

    fn array(&mut self, depth: usize) -> Result<Seq<'a>> {
        let mut array = Array::default();
        while self.reader.has_member()? {
            let member = self.value(depth + 1)?;
            self.machine.push(&mut array, member)?;
        }
        self.machine.compound(array)
    }

    fn object(&mut self, depth: usize) -> Result<Seq<'a>> {
        let mut map = Map::default();

        while let Some(written) = self.reader.key()? {
            let key = Item::string(self.string(written)?);
            let is_new = map.get(&key).is_none();
            if !is_new && self.duplicates == "reject" {
                return Err(self.repeated(&key.text()));
            }

            let value = self.value(depth + 1)?;
            if is_new || self.duplicates == "use-last" {
                self.machine.put(&mut map, &key, value)?;
            }
        }
        self.machine.compound(map)
    }
}
