//! Functions on strings (Functions and Operators 2.0, section 7).

use odd_runtime::internal::uri::{is_unreserved, percent_encode};
use unicode_normalization::UnicodeNormalization;

use super::Implied::{Item as ContextItem, ItemAsString};
use super::{Arguments, Function, optional, string};
use crate::xpath::ast::Yields::{Anything, Boolean, NoNumber};
use crate::xpath::error::{Error, Result, quoted};
use crate::xpath::eval::{ITEM_COST, Machine};
use crate::xpath::value::{Collation, Item, Seq, Text, Type, normalize_space};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("string", 0, 1, NoNumber, |_, a| {
        string(a.item(0)?.map_or(Text::EMPTY, Item::text))
    })
    .implying(ContextItem),
    Function::new("concat", 2, usize::MAX, NoNumber, |machine, a| {
        join(
            machine,
            (0..a.values.len()).filter_map(|index| a.item(index).transpose()),
            "",
        )
    }),
    Function::new("contains", 2, 3, Boolean, |_, a| {
        Ok(find(a)?.is_some().into())
    }),
    Function::new("starts-with", 2, 3, Boolean, |_, a| {
        keys(a).map(|(text, part)| text.starts_with(&*part).into())
    }),
    Function::new("ends-with", 2, 3, Boolean, |_, a| {
        keys(a).map(|(text, part)| text.ends_with(&*part).into())
    }),
    Function::new("normalize-space", 0, 1, NoNumber, |_, a| {
        string(a.text(0)?.map(normalize_space))
    })
    .implying(ItemAsString),
    Function::new("string-length", 0, 1, Anything, |_, a| {
        Ok(Item::count(a.text(0)?.chars().count()).into())
    })
    .implying(ItemAsString),
    Function::new("substring", 2, 3, NoNumber, substring),
    Function::new("substring-before", 2, 3, NoNumber, |_, a| {
        string(a.text(0)?.slice(0..find(a)?.map_or(0, |found| found.start)))
    }),
    Function::new("substring-after", 2, 3, NoNumber, |_, a| {
        let text = a.text(0)?;
        string(text.slice(find(a)?.map_or(text.len(), |found| found.end)..text.len()))
    }),
    Function::new("string-join", 1, 2, NoNumber, |machine, a| {
        join(machine, a.all(0).iter().map(Ok), &a.required_text(1)?)
    }),
    Function::new("upper-case", 1, 1, NoNumber, |_, a| {
        string(a.text(0)?.to_uppercase())
    }),
    Function::new("lower-case", 1, 1, NoNumber, |_, a| {
        string(a.text(0)?.to_lowercase())
    }),
    Function::new("translate", 3, 3, NoNumber, translate),
    Function::new("normalize-unicode", 1, 2, NoNumber, normalize_unicode),
    Function::new("contains-token", 2, 3, Boolean, contains_token),
    Function::new("compare", 2, 3, Anything, |_, a| {
        optional(compare(a)?.map(|order| Item::integer(order as i8)))
    }),
    Function::new("codepoint-equal", 2, 2, NoNumber, |_, a| {
        optional(compare(a)?.map(|order| Item::Boolean(order.is_eq())))
    }),
    Function::new("string-to-codepoints", 1, 1, Anything, |machine, a| {
        let text = a.text(0)?;
        machine.spend(text.len() * ITEM_COST)?;
        Ok(text.chars().map(|c| Item::integer(u32::from(c))).collect())
    }),
    Function::new("codepoints-to-string", 1, 1, NoNumber, from_codepoints),
    Function::new("encode-for-uri", 1, 1, NoNumber, |_, a| {
        string(percent_encode(&a.text(0)?, is_unreserved))
    }),
    Function::new("iri-to-uri", 1, 1, NoNumber, |_, a| {
        string(percent_encode(&a.text(0)?, |byte| {
            byte.is_ascii_graphic() && !br#"<>"{}|\^`"#.contains(&byte)
        }))
    }),
    Function::new("escape-html-uri", 1, 1, NoNumber, |_, a| {
        string(percent_encode(&a.text(0)?, |byte| {
            (32..127).contains(&byte)
        }))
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
        joined.extend([if index == 0 { "" } else { separator }, &text]);
    }
    string(joined)
}

/// The first two arguments, as the collation in the third sees them.
fn keys<'a>(a: Arguments<'_, 'a>) -> Result<(Text<'a>, Text<'a>)> {
    let collation = a.collation(2)?;
    Ok((collation.key(a.text(0)?), collation.key(a.text(1)?)))
}

fn find(a: Arguments<'_, '_>) -> Result<Option<std::ops::Range<usize>>> {
    keys(a).map(|(text, part)| text.find(&*part).map(|start| start..start + part.len()))
}

fn compare(a: Arguments<'_, '_>) -> Result<Option<std::cmp::Ordering>> {
    keys(a).map(|(left, right)| {
        (!a.all(0).is_empty() && !a.all(1).is_empty()).then(|| left.cmp(&right))
    })
}

fn substring<'a>(_: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let text = a.text(0)?;
    let range = a.range(text.len())?;
    if text.is_ascii() {
        return string(text.slice(range));
    }
    let offset = |index| {
        text.char_indices()
            .nth(index)
            .map_or(text.len(), |(offset, _)| offset)
    };
    string(text.slice(offset(range.start)..offset(range.end)))
}

fn translate<'a>(machine: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let (text, from, to) = (a.text(0)?, a.required_text(1)?, a.required_text(2)?);
    machine.spend(text.len() + from.len())?;
    let mut changes: Vec<_> = from
        .chars()
        .zip(to.chars().map(Some).chain(std::iter::repeat(None)))
        .collect();
    // The sort is stable, so the first mention of a character is the one that stays.
    changes.sort_by_key(|&(from, _)| from);
    changes.dedup_by_key(|&mut (from, _)| from);
    let change = |c| {
        changes
            .binary_search_by_key(&c, |&(from, _)| from)
            .map_or(Some(c), |at| changes[at].1)
    };
    string(text.chars().filter_map(change).collect::<String>())
}

fn normalize_unicode<'a>(_: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let (text, form) = (
        a.text(0)?,
        if a.has(1) {
            a.required_text(1)?.trim_ascii().to_uppercase()
        } else {
            "NFC".to_owned()
        },
    );
    string::<'a>(match &*form {
        "" => return string(text),
        "NFC" => text.nfc().collect::<String>(),
        "NFD" => text.nfd().collect(),
        "NFKC" => text.nfkc().collect(),
        "NFKD" => text.nfkd().collect(),
        _ => {
            return Err(Error::new(
                "FOCH0003",
                format!("the normalization form {} is not supported", quoted(&form)),
            ));
        }
    })
}

fn contains_token<'a>(_: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let collation = a.collation(2)?;
    let token = collation.key(a.required_text(1)?);
    for item in a.all(0) {
        if collation
            .key(a.text_of(0, item)?)
            .split_ascii_whitespace()
            .any(|word| word == token.trim_ascii())
        {
            return Ok(true.into());
        }
    }
    Ok(false.into())
}

fn from_codepoints<'a>(_: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let character = |item: &Item<'a>| {
        let code = a.convert(0, item, Type::Integer)?.text();
        let is_xml = |c: &char| matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..);
        let character = code.parse().ok().and_then(char::from_u32).filter(is_xml);
        character
            .ok_or_else(|| Error::new("FOCH0001", format!("{} is not a character of XML", &*code)))
    };
    string(a.all(0).iter().map(character).collect::<Result<String>>()?)
}
