//! What can be proved about XSD datatypes from their built-in types and their facets.
//!
//! The answers err on the safe side: `false` may also mean that no rule applies.

use odd_runtime::internal::datatype::Datatype;
use odd_runtime::internal::datatype::parts::{Bound, Facet, Kind, NameKind, Nfa};

use super::samples::WitnessContext;

/// Whether white space around a value is ignored.
pub(super) fn collapses_space(datatype: &Datatype) -> bool {
    !matches!(datatype.kind(), Kind::String(_)) || datatype.equals("x", " x", &WitnessContext)
}

/// Whether a tab counts as a space.
pub(super) fn replaces_space(datatype: &Datatype) -> bool {
    datatype.equals(" ", "\t", &WitnessContext)
}

/// The automata of the `pattern` facets.
pub(super) fn regexes(datatype: &Datatype) -> impl Iterator<Item = &Nfa> {
    datatype.facets().iter().filter_map(|facet| match facet {
        Facet::Pattern(regex) => Some(regex.nfa()),
        _ => None,
    })
}

/// Whether each value is exactly one token.
pub(super) fn is_one_token(datatype: &Datatype) -> bool {
    let may_have_spaces = matches!(
        datatype.kind(),
        Kind::String(_) | Kind::Names(_) | Kind::AnyUri | Kind::Base64Binary | Kind::HexBinary
    );
    !may_have_spaces || collapses_space(datatype) && datatype.facets().iter().any(forces_one_token)
}

/// Whether a facet refuses the empty string and every string with a space.
fn forces_one_token(facet: &Facet) -> bool {
    let Facet::Pattern(regex) = facet else {
        return false;
    };
    let mut ranges = regex.nfa().classes().flatten();
    !regex.matches("") && ranges.all(|(first, last)| !(first..=last).contains(&' '))
}

/// Whether a value of our built-in type can be looked for among the values of theirs.
pub(super) fn have_comparable_values(ours: Kind, theirs: Kind) -> bool {
    is_subtype(ours, theirs) || is_decimal(ours) && is_decimal(theirs)
}

/// Whether it is `decimal`, or derived from it.
fn is_decimal(kind: Kind) -> bool {
    matches!(kind, Kind::Decimal | Kind::Integer(..))
}

/// Whether every spelling of our built-in type is a spelling of theirs.
fn is_subtype(ours: Kind, theirs: Kind) -> bool {
    match (ours, theirs) {
        (Kind::Integer(our_min, our_max), Kind::Integer(their_min, their_max)) => {
            // `None` is no bound, and sorts first: as a minimum, it compares as it should.
            let is_max_within = match (our_max, their_max) {
                (_, None) => true,
                (None, Some(_)) => false,
                (Some(our_max), Some(their_max)) => our_max <= their_max,
            };
            their_min <= our_min && is_max_within
        }
        (Kind::Integer(..), Kind::Decimal) => true,
        (
            Kind::Integer(..) | Kind::Decimal | Kind::Float | Kind::Double,
            Kind::Float | Kind::Double,
        ) => true,
        (Kind::Name(ours), Kind::Name(theirs) | Kind::Names(theirs))
        | (Kind::Names(ours), Kind::Names(theirs)) => is_name_subtype(ours, theirs),
        (Kind::Language, Kind::Name(theirs)) => is_name_subtype(NameKind::NcName, theirs),
        (Kind::QName, Kind::Name(theirs)) => is_name_subtype(NameKind::Name, theirs),
        _ => ours == theirs,
    }
}

fn is_name_subtype(ours: NameKind, theirs: NameKind) -> bool {
    // Each kind includes those of lower rank.
    let rank = |kind| match kind {
        NameKind::Entity => 0,
        NameKind::NcName | NameKind::Id | NameKind::IdRef => 1,
        NameKind::Name => 2,
        NameKind::Token => 3,
    };
    rank(ours) <= rank(theirs)
}

/// Whether `theirs` asks nothing that `ours` does not.
pub(super) fn is_restriction(ours: &Datatype, theirs: &Datatype) -> bool {
    let is_base_within =
        is_subtype(ours.kind(), theirs.kind()) || matches!(theirs.kind(), Kind::String(_));
    let pair = DatatypePair { ours, theirs };
    is_base_within && theirs.facets().iter().all(|facet| pair.we_ensure(facet))
}

struct DatatypePair<'a> {
    ours: &'a Datatype,
    theirs: &'a Datatype,
}

impl DatatypePair<'_> {
    fn is_same_kind(&self) -> bool {
        self.ours.kind() == self.theirs.kind()
    }

    /// Whether all of our values satisfy a facet of theirs.
    fn we_ensure(&self, wanted: &Facet) -> bool {
        // The built-in integer types have bounds of their own.
        if let Kind::Integer(min, max) = self.ours.kind()
            && let Facet::Bound(bound) = wanted
            && let Some(limit) = if bound.side.is_gt() { min } else { max }
            && self.is_limit_within(&limit.to_string(), true, bound)
        {
            return true;
        }

        self.ours
            .facets()
            .iter()
            .any(|given| self.implies(given, wanted))
    }

    /// Whether a facet of ours implies a facet of theirs.
    fn implies(&self, given: &Facet, wanted: &Facet) -> bool {
        match (given, wanted) {
            (Facet::Pattern(given), Facet::Pattern(wanted)) => {
                let see_same_string = self.is_same_kind()
                    || collapses_space(self.ours) && collapses_space(self.theirs);
                given.source() == wanted.source() && see_same_string
            }
            (Facet::Length(given_min, given_max), Facet::Length(wanted_min, wanted_max)) => {
                self.is_same_kind() && wanted_min <= given_min && given_max <= wanted_max
            }
            (Facet::TotalDigits(given), Facet::TotalDigits(wanted))
            | (Facet::FractionDigits(given), Facet::FractionDigits(wanted)) => given <= wanted,
            (Facet::Bound(given), Facet::Bound(wanted)) => {
                given.side == wanted.side
                    && self.is_limit_within(&given.limit, given.inclusive, wanted)
            }
            _ => false,
        }
    }

    /// Whether a bound of ours at `limit` is at least as strict as `wanted`, on the same side.
    fn is_limit_within(&self, limit: &str, is_inclusive: bool, wanted: &Bound) -> bool {
        let compare_as =
            |datatype: &Datatype| datatype.order(limit, &wanted.limit, &WitnessContext);
        let order = if is_decimal(self.theirs.kind()) {
            // Their limit may be no value of our type, as 0.5 is no integer.
            compare_as(self.ours).or_else(|| compare_as(self.theirs))
        } else if self.is_same_kind() {
            compare_as(self.ours)
        } else {
            None
        };

        order.is_some_and(|order| {
            order == wanted.side || order.is_eq() && (wanted.inclusive || !is_inclusive)
        })
    }
}
