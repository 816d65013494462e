//! Says in plain words what a datatype allows, for messages and documentation.
//!
//! What is wrong with one text in particular is the job of [`explain`](super::explain).

use std::cmp::Ordering;

use super::Datatype;
use super::facet::{Bound, Facet};
use super::kind::{Kind, NameKind};
use super::lexical::Calendar;

// Schemas put these two patterns on most attributes that hold a pointer or a word. Few editors of
// documents can read them, so messages put them in words.
pub(super) const NO_SPACES: &str = r"\S+";
pub(super) const ONE_WORD: &str = r"[^\p{C}\p{Z}]+";

impl Datatype {
    /// What the type allows, to follow "expected", such as "an integer of at least 1".
    pub fn describe(&self) -> String {
        if let Kind::String(_) = self.kind
            && let [Facet::Pattern(regex)] = &self.facets[..]
            && [NO_SPACES, ONE_WORD].contains(&regex.source())
        {
            return "one word, without spaces".into();
        }

        let mut clauses = Vec::new();
        if let Some(range) = self.range_clause() {
            clauses.push(range);
        }
        clauses.extend(self.facets.iter().filter_map(|facet| self.clause(facet)));

        // The example may not meet the facets, so it is given only if there are none.
        let (noun, example) = noun_and_example(self.kind);
        if !clauses.is_empty() {
            format!("{noun} {}", clauses.join(" and "))
        } else if let Some(example) = example {
            format!("{noun} such as `{example}`")
        } else {
            noun.into()
        }
    }

    /// The lower and the upper bound in one clause, such as "from 1 to 127".
    fn range_clause(&self) -> Option<String> {
        let min = self.tightest_bound(Ordering::Greater);
        let max = self.tightest_bound(Ordering::Less);

        Some(match (min, max) {
            (Some(min), Some(max)) if min.inclusive && max.inclusive => {
                format!("from {} to {}", min.limit, max.limit)
            }
            (Some(min), Some(max)) => {
                format!(
                    "{} and {}",
                    self.bound_clause(&min),
                    self.bound_clause(&max)
                )
            }
            (Some(bound), None) | (None, Some(bound)) => self.bound_clause(&bound),
            (None, None) => return None,
        })
    }

    /// The bound on one [side](Bound::side), from a facet or else from the built-in type.
    fn tightest_bound(&self, side: Ordering) -> Option<Bound> {
        // A bound must lie inside the earlier ones, so the last is the tightest.
        for facet in self.facets.iter().rev() {
            if let Facet::Bound(bound) = facet
                && bound.side == side
            {
                return Some(bound.clone());
            }
        }

        let Kind::Integer(min, max) = self.kind else {
            return None;
        };
        let limit = if side.is_gt() { min? } else { max? };
        Some(Bound {
            limit: limit.to_string().into(),
            side,
            inclusive: true,
        })
    }

    fn bound_clause(&self, bound: &Bound) -> String {
        let (for_amounts, for_times) = match bound.side {
            Ordering::Greater if bound.inclusive => ("of at least", "no earlier than"),
            Ordering::Greater => ("above", "after"),
            _ if bound.inclusive => ("of at most", "no later than"),
            _ => ("below", "before"),
        };

        let words = match self.kind {
            Kind::Calendar(_) => for_times,
            _ => for_amounts,
        };
        format!("{words} {}", bound.limit)
    }

    /// The clause for a facet, unless it is a bound.
    fn clause(&self, facet: &Facet) -> Option<String> {
        let unit = self.kind.unit_of_length().unwrap_or_default();

        Some(match *facet {
            Facet::Pattern(ref regex) if regex.source() == NO_SPACES => "without spaces".into(),
            Facet::Pattern(ref regex) => format!("matching `{}`", regex.source()),
            Facet::Length(min, max) if min == max => format!("of exactly {}", counted(min, unit)),
            Facet::Length(min, usize::MAX) => format!("of at least {}", counted(min, unit)),
            Facet::Length(_, max) => format!("of at most {}", counted(max, unit)),
            Facet::TotalDigits(max) => format!("with at most {}", counted(max, "digit")),
            Facet::FractionDigits(max) => {
                format!("with at most {} after the point", counted(max, "digit"))
            }
            Facet::Bound(_) => return None,
        })
    }
}

/// What to call a value of `kind`, with an example where its form is hard to guess.
fn noun_and_example(kind: Kind) -> (&'static str, Option<&'static str>) {
    match kind {
        Kind::String(_) => ("text", None),
        Kind::Language => ("a language tag", Some("en-GB")),
        Kind::Name(NameKind::Token) => ("a name token (letters, digits, `.`, `-`, `_`, `:`)", None),
        Kind::Name(NameKind::Name) => ("an XML name", None),
        Kind::Name(NameKind::NcName) => ("an XML name without a colon", None),
        Kind::Name(NameKind::Id) => ("an ID (an XML name without a colon)", None),
        Kind::Name(NameKind::IdRef) => ("the ID of an element", None),
        Kind::Name(NameKind::Entity) => ("the name of an unparsed entity", None),
        Kind::Names(NameKind::IdRef) => ("a list of IDs of elements", None),
        Kind::Names(NameKind::Entity) => ("a list of names of unparsed entities", None),
        Kind::Names(_) => ("a list of name tokens", None),
        Kind::QName => ("an XML name with an optional prefix", None),
        Kind::AnyUri => ("a URI", None),
        Kind::Boolean => ("a boolean (`true`, `false`, `1` or `0`)", None),
        Kind::Decimal => ("a decimal number", None),
        Kind::Integer(..) => ("an integer", None),
        Kind::Float | Kind::Double => ("a number", None),
        Kind::Duration => ("a duration", Some("P1Y2M3DT4H")),
        Kind::Calendar(Calendar::DateTime) => ("a date and time", Some("1998-03-25T14:30:00")),
        Kind::Calendar(Calendar::Date) => ("a date", Some("1998-03-25")),
        Kind::Calendar(Calendar::Time) => ("a time", Some("14:30:00")),
        Kind::Calendar(Calendar::GYearMonth) => ("a year and month", Some("1998-03")),
        Kind::Calendar(Calendar::GYear) => ("a year", Some("1998")),
        Kind::Calendar(Calendar::GMonthDay) => ("a month and day", Some("--03-25")),
        Kind::Calendar(Calendar::GMonth) => ("a month", Some("--03")),
        Kind::Calendar(Calendar::GDay) => ("a day of the month", Some("---25")),
        Kind::HexBinary => ("hexadecimal data", None),
        Kind::Base64Binary => ("Base64 data", None),
    }
}

/// "1 digit", "2 digits".
pub(super) fn counted(count: usize, unit: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{count} {unit}{plural}")
}
