//! The narrowest Rust type that holds every value of some patterns, such as `u16` for a port.

use std::ops::RangeInclusive;

use odd_runtime::internal::datatype::lexical::{Decimal, trim};
use odd_runtime::internal::datatype::parts::Kind;
use odd_runtime::tables::{Pattern, Tables};

use super::value_type::kind;

/// A type that says more about a value than a string, an `Integer` or a `Number` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Narrow {
    Temporal,
    /// One of Rust's numbers, by its name.
    Primitive(&'static str),
}

/// Rust's integers, narrowest first. A bound beyond `i128` is read as the nearest `i128`, so the
/// last stops short of those two values.
const INTEGERS: [(&str, RangeInclusive<i128>); 9] = [
    ("u8", 0..=u8::MAX as i128),
    ("i8", i8::MIN as i128..=i8::MAX as i128),
    ("u16", 0..=u16::MAX as i128),
    ("i16", i16::MIN as i128..=i16::MAX as i128),
    ("u32", 0..=u32::MAX as i128),
    ("i32", i32::MIN as i128..=i32::MAX as i128),
    ("u64", 0..=u64::MAX as i128),
    ("i64", i64::MIN as i128..=i64::MAX as i128),
    ("i128", i128::MIN + 3..=i128::MAX - 2),
];

/// The narrow type of what any of `leaves` matches, if there is one.
pub(super) fn of(tables: &Tables, leaves: &[Pattern]) -> Option<Narrow> {
    let kind_of = |leaf: &Pattern| match *leaf {
        Pattern::Data(datatype, _) | Pattern::Value(datatype, _) => kind(tables, datatype),
        _ => None,
    };
    let kinds: Vec<_> = leaves.iter().map(kind_of).collect::<Option<_>>()?;
    let are_all = |is_wanted: fn(&Kind) -> bool| !kinds.is_empty() && kinds.iter().all(is_wanted);

    if are_all(|kind| matches!(kind, Kind::Calendar(_))) {
        Some(Narrow::Temporal)
    } else if are_all(|kind| *kind == Kind::Float) {
        Some(Narrow::Primitive("f32"))
    } else if are_all(|kind| matches!(kind, Kind::Float | Kind::Double)) {
        Some(Narrow::Primitive("f64"))
    } else if are_all(|kind| matches!(kind, Kind::Integer(..))) {
        integer(tables, leaves)
    } else {
        None
    }
}

fn integer(tables: &Tables, leaves: &[Pattern]) -> Option<Narrow> {
    let mut least = i128::MAX;
    let mut greatest = i128::MIN;
    for &leaf in leaves {
        let range = range(tables, leaf)?;
        least = least.min(*range.start());
        greatest = greatest.max(*range.end());
    }

    let mut integers = INTEGERS.iter();
    let (name, _) =
        integers.find(|(_, range)| range.contains(&least) && range.contains(&greatest))?;
    Some(Narrow::Primitive(name))
}

/// The integers that a pattern may match. Where it has no bound, the range ends as `i128` does.
fn range(tables: &Tables, leaf: Pattern) -> Option<RangeInclusive<i128>> {
    let datatype = match leaf {
        Pattern::Data(datatype, _) => datatype,
        Pattern::Value(_, value) => {
            let value = parse(tables.string(value))?;
            return Some(value..=value);
        }
        _ => return None,
    };
    let Kind::Integer(least, greatest) = kind(tables, datatype)? else {
        return None;
    };

    let mut least = least.unwrap_or(i128::MIN);
    let mut greatest = greatest.unwrap_or(i128::MAX);
    for (name, value) in tables.parameters(datatype) {
        match (name, parse(value)) {
            ("minInclusive", Some(limit)) => least = least.max(limit),
            ("minExclusive", Some(limit)) => least = least.max(limit.saturating_add(1)),
            ("maxInclusive", Some(limit)) => greatest = greatest.min(limit),
            ("maxExclusive", Some(limit)) => greatest = greatest.min(limit.saturating_sub(1)),
            ("totalDigits", Some(digits)) => {
                let digits = u32::try_from(digits).unwrap_or(u32::MAX);
                let nines = 10_i128.saturating_pow(digits) - 1;
                least = least.max(-nines);
                greatest = greatest.min(nines);
            }
            _ => {}
        }
    }
    Some(least..=greatest)
}

fn parse(text: &str) -> Option<i128> {
    Some(Decimal::parse_integer(trim(text))?.saturating_whole())
}
