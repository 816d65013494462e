//! Functions on strings (Functions and Operators 2.0, section 7).

use std::cmp::Ordering;
use std::iter;
use std::ops::Range;

use odd_runtime::internal::uri::{is_unreserved, percent_encode};
use unicode_normalization::UnicodeNormalization;

use super::Implied::{Item as ContextItem, ItemAsString};
use super::{Arguments, Function, optional, string};
use crate::ast::Yields::{Anything, Boolean, NoNumber};
use crate::error::{Error, Result, quoted};
use crate::eval::{ITEM_COST, Machine};
use crate::value::{Collation, Item, Seq, Text, Type, normalize_space};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("string", 0, 1, NoNumber, |_, args| {
        string(args.item(0)?.map_or(Ok(Text::EMPTY), Item::string_value)?)
    })
    .keeping(&[0])
    .implying(ContextItem),
    Function::new("concat", 2, usize::MAX, NoNumber, |machine, args| {
        let items = (0..args.values.len()).filter_map(|index| args.item(index).transpose());
        join(machine, items, "")
    }),
    Function::new("contains", 2, 3, Boolean, |_, args| {
        let (text, part) = search_keys(args)?;
        Ok(text.contains(&*part).into())
    }),
    Function::new("starts-with", 2, 3, Boolean, |_, args| {
        let (text, part) = search_keys(args)?;
        Ok(text.starts_with(&*part).into())
    }),
    Function::new("ends-with", 2, 3, Boolean, |_, args| {
        let (text, part) = search_keys(args)?;
        Ok(text.ends_with(&*part).into())
    }),
    Function::new("normalize-space", 0, 1, NoNumber, |_, args| {
        string(args.text(0)?.map(normalize_space))
    })
    .implying(ItemAsString),
    Function::new("string-length", 0, 1, Anything, |_, args| {
        Ok(Item::count(args.text(0)?.chars().count()).into())
    })
    .implying(ItemAsString),
    Function::new("substring", 2, 3, NoNumber, substring),
    Function::new("substring-before", 2, 3, NoNumber, |_, args| {
        let text = args.text(0)?;
        let end = find(&text, args)?.map_or(0, |found| found.start);
        string(text.slice(0..end))
    }),
    Function::new("substring-after", 2, 3, NoNumber, |_, args| {
        let text = args.text(0)?;
        let start = find(&text, args)?.map_or(text.len(), |found| found.end);
        string(text.slice(start..text.len()))
    }),
    Function::new("string-join", 1, 2, NoNumber, |machine, args| {
        join(machine, args.all(0).iter().map(Ok), &args.required_text(1)?)
    }),
    Function::new("upper-case", 1, 1, NoNumber, |_, args| {
        string(args.text(0)?.to_uppercase())
    }),
    Function::new("lower-case", 1, 1, NoNumber, |_, args| {
        string(args.text(0)?.to_lowercase())
    }),
    Function::new("translate", 3, 3, NoNumber, translate),
    Function::new("normalize-unicode", 1, 2, NoNumber, normalize_unicode),
    Function::new("contains-token", 2, 3, Boolean, contains_token),
    Function::new("compare", 2, 3, Anything, |_, args| {
        optional(compare(args)?.map(|order| Item::integer(order as i8)))
    }),
    Function::new("codepoint-equal", 2, 2, NoNumber, |_, args| {
        optional(compare(args)?.map(|order| Item::Boolean(order.is_eq())))
    }),
    Function::new("string-to-codepoints", 1, 1, Anything, |machine, args| {
        let text = args.text(0)?;
        machine.spend(text.len() * ITEM_COST)?;
        Ok(text.chars().map(|c| Item::integer(u32::from(c))).collect())
    }),
    Function::new("codepoints-to-string", 1, 1, NoNumber, from_codepoints),
    Function::new("encode-for-uri", 1, 1, NoNumber, |_, args| {
        string(percent_encode(&args.text(0)?, is_unreserved))
    }),
    Function::new("iri-to-uri", 1, 1, NoNumber, |_, args| {
        let keeps = |byte: u8| byte.is_ascii_graphic() && !br#"<>"{}|\^`"#.contains(&byte);
        string(percent_encode(&args.text(0)?, keeps))
    }),
    Function::new("escape-html-uri", 1, 1, NoNumber, |_, args| {
        let is_printable = |byte| (b' '..=b'~').contains(&byte);
        string(percent_encode(&args.text(0)?, is_printable))
    }),
    Function::new("collation-key", 1, 2, NoNumber, |_, args| {
        // The order of UTF-8 bytes is that of code points.
        let key = args.collation(1)?.key(args.required_text(0)?)?;
        Ok(Item::Binary(key.as_bytes().into(), Type::Base64Binary).into())
    }),
    Function::new("default-collation", 0, 0, NoNumber, |_, _| {
        string(Collation::DEFAULT_URI)
    }),
];

fn join<'v, 'a: 'v>(
    machine: &mut Machine<'a>,
    items: impl Iterator<Item = Result<&'v Item<'a>>>,
    separator: &str,
) -> Result<Seq<'a>> {
    let mut joined = String::new();
    for (index, item) in items.enumerate() {
        let text = item?.text();
        machine.spend(text.len() + separator.len())?;

        if index > 0 {
            joined += separator;
        }
        joined += &text;
    }
    string(joined)
}

/// The first two arguments, as a search under the collation in the third sees them.
fn search_keys<'a>(args: Arguments<'_, 'a>) -> Result<(Text<'a>, Text<'a>)> {
    let collation = args.collation(2)?;
    let text = collation.search_key(args.text(0)?)?;
    let part = collation.search_key(args.text(1)?)?;
    Ok((text, part))
}

/// Where the second argument first occurs in `text`, which is the first, in bytes.
fn find(text: &str, args: Arguments<'_, '_>) -> Result<Option<Range<usize>>> {
    let collation = args.collation(2)?;
    let part = collation.search_key(args.text(1)?)?;

    let Some(start) = collation.search_key(text.into())?.find(&*part) else {
        return Ok(None);
    };
    collation
        .source_of(text, start..start + part.len())
        .map(Some)
}

/// The order of the first two arguments; `None` if either is an empty sequence.
fn compare(args: Arguments<'_, '_>) -> Result<Option<Ordering>> {
    let collation = args.collation(2)?;
    let left = args.optional_text(0)?;
    let right = args.optional_text(1)?;
    let (Some(left), Some(right)) = (left, right) else {
        return Ok(None);
    };
    Ok(Some(collation.key(left)?.cmp(&collation.key(right)?)))
}

fn substring<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let text = args.text(0)?;
    let range = args.range(text.len())?;
    if text.is_ascii() {
        return string(text.slice(range));
    }

    // The range counts characters, and a slice takes bytes.
    let offset = |index| {
        text.char_indices()
            .nth(index)
            .map_or(text.len(), |(offset, _)| offset)
    };
    string(text.slice(offset(range.start)..offset(range.end)))
}

fn translate<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let text = args.text(0)?;
    let from = args.required_text(1)?;
    let to = args.required_text(2)?;
    machine.spend(text.len() + from.len())?;

    // A character of `from` that has no partner in `to` is removed.
    let replacements = to.chars().map(Some).chain(iter::repeat(None));
    let mut table: Vec<_> = from.chars().zip(replacements).collect();
    // The sort is stable, so the first mention of a character is the one that stays.
    table.sort_by_key(|&(from, _)| from);
    table.dedup_by_key(|&mut (from, _)| from);

    let replace = |c| {
        let Ok(at) = table.binary_search_by_key(&c, |&(from, _)| from) else {
            return Some(c);
        };
        let (_, replacement) = table[at];
        replacement
    };
    string(text.chars().filter_map(replace).collect::<String>())
}

fn normalize_unicode<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let text = args.text(0)?;
    let form = if args.has(1) {
        args.required_text(1)?.trim_ascii().to_uppercase()
    } else {
        "NFC".to_owned()
    };

    let normalized: String = match &*form {
        "" => return string(text),
        "NFC" => text.nfc().collect(),
        "NFD" => text.nfd().collect(),
        "NFKC" => text.nfkc().collect(),
        "NFKD" => text.nfkd().collect(),
        _ => {
            let message = format!("the normalization form {} is not supported", quoted(&form));
            return Err(Error::new("FOCH0003", message));
        }
    };
    string(normalized)
}

fn contains_token<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let collation = args.collation(2)?;
    let token = args.required_text(1)?;
    let token = collation.key(token.trim_ascii().into())?;

    for item in args.all(0) {
        for word in args.text_of(0, item)?.split_ascii_whitespace() {
            if collation.key(word.into())? == token {
                return Ok(true.into());
            }
        }
    }
    Ok(false.into())
}

fn from_codepoints<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let mut text = String::new();

    for item in args.all(0) {
        let code = args.convert(0, item, Type::Integer)?.text();
        match code.parse().ok().and_then(char::from_u32) {
            Some(c @ ('\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)) => text.push(c),
            _ => {
                let message = format!("{} is not a character of XML", &*code);
                return Err(Error::new("FOCH0001", message));
            }
        }
    }
    string(text)
}
