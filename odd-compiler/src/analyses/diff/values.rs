//! Whether every string that one value pattern accepts is accepted by another.

use odd_runtime::internal::datatype::Datatype;
use odd_runtime::internal::datatype::parts::{Facet, Kind, NameKind};
use rustc_hash::FxHashSet;

use super::Direction;
use super::samples::Bare;
use super::side::{EMPTY, Id, Node, TEXT};

#[derive(Clone, PartialEq)]
pub(super) enum Inclusion {
    Proved,
    /// By this string.
    Refuted(String),
    Unknown,
}

impl Direction<'_> {
    pub(super) fn values(&self, ours: Id, theirs: Id) -> Inclusion {
        let mut all = self
            .from
            .texts(ours)
            .into_iter()
            .map(|leaf| self.leaf(leaf, theirs))
            .filter(|it| *it != Inclusion::Proved)
            .peekable();
        match all.peek() {
            None => Inclusion::Proved,
            Some(_) => all
                .find(|it| *it != Inclusion::Unknown)
                .unwrap_or(Inclusion::Unknown),
        }
    }

    pub(super) fn leaf(&self, leaf: Id, theirs: Id) -> Inclusion {
        if let Some(known) = self.known_values.borrow().get(&(leaf, theirs)) {
            return known.clone();
        }
        let (rivals, mut extra) = (self.to.texts(theirs), Vec::new());
        let is_proved = rivals
            .iter()
            .any(|&rival| self.is_within(leaf, rival, &mut extra))
            || self.is_covered(leaf, &rivals);
        let answer = if is_proved {
            Inclusion::Proved
        } else {
            self.search(leaf, theirs, &rivals, extra)
        };
        self.known_values
            .borrow_mut()
            .insert((leaf, theirs), answer.clone());
        answer
    }

    fn search(&self, leaf: Id, theirs: Id, rivals: &[Id], mut extra: Vec<String>) -> Inclusion {
        let mut datatypes = Vec::new();
        for &rival in rivals {
            if let Node::Data(datatype, except) = self.to.node(rival) {
                datatypes.extend(self.to.datatype(datatype));
                extra.extend(
                    except
                        .iter()
                        .flat_map(|&it| self.to.texts(it))
                        .filter_map(|it| self.to.sample(it)),
                );
            }
        }
        let mut candidates = extra
            .into_iter()
            .chain(std::iter::once(leaf).flat_map(|leaf| self.from.candidates(leaf, &datatypes)));
        candidates
            .find(|text| self.from.accepts(leaf, text) && !self.to.accepts(theirs, text))
            .map_or(Inclusion::Unknown, Inclusion::Refuted)
    }

    /// A boolean has so few spellings that several rivals may share them out.
    fn is_covered(&self, leaf: Id, rivals: &[Id]) -> bool {
        let (Node::Data(datatype, _) | Node::Value(datatype, _)) = self.from.node(leaf) else {
            return false;
        };
        let mut spellings = ["true", "false", "1", "0"]
            .into_iter()
            .filter(|text| self.from.accepts(leaf, text));
        self.from
            .datatype(datatype)
            .is_some_and(|it| it.kind() == Kind::Boolean)
            && spellings.all(|text| {
                rivals
                    .iter()
                    .any(|&rival| self.ignores_space(rival) && self.to.accepts(rival, text))
            })
    }

    fn ignores_space(&self, rival: Id) -> bool {
        match self.to.node(rival) {
            Node::Data(_, Some(except))
                if !self
                    .to
                    .texts(except)
                    .into_iter()
                    .all(|it| self.ignores_space(it)) =>
            {
                false
            }
            Node::Data(datatype, _) | Node::Value(datatype, _) => {
                self.to.datatype(datatype).is_some_and(collapses)
            }
            _ => true,
        }
    }

    /// True only if it is certain. `suspects` gets strings that may show the opposite.
    fn is_within(&self, leaf: Id, rival: Id, suspects: &mut Vec<String>) -> bool {
        let (from, to) = (self.from, self.to);
        match (from.node(leaf), to.node(rival)) {
            _ if rival == TEXT => true,
            (_, Node::Data(theirs, None))
                if to.datatype(theirs).is_some_and(Datatype::allows_everything) =>
            {
                true
            }
            _ if leaf == EMPTY => self.ignores_space(rival) && to.accepts(rival, ""),
            (Node::Value(ours, value), other) => from.datatype(ours).is_some_and(|ours| {
                let value = from.tables.string(value);
                let is_alike = |theirs: &&Datatype| {
                    is_subtype(ours.kind(), theirs.kind())
                        || is_number(ours.kind()) && is_number(theirs.kind())
                };
                match (ours.kind(), other) {
                    (Kind::String(_), _) if ours.equals(" ", "\t", &Bare) == collapses(ours) => {
                        to.accepts(rival, value) && (!collapses(ours) || self.ignores_space(rival))
                    }
                    (Kind::QName, Node::Value(theirs, other)) => {
                        to.datatype(theirs).filter(is_alike).is_some()
                            && to.tables.string(other) == value
                    }
                    (Kind::Name(_) | Kind::Language | Kind::AnyUri, _) => {
                        self.ignores_space(rival) && to.accepts(rival, value)
                    }
                    (_, Node::Value(theirs, _) | Node::Data(theirs, None)) => {
                        to.datatype(theirs).is_some_and(|theirs| {
                            let reads_spelling = theirs
                                .facets()
                                .iter()
                                .any(|facet| matches!(facet, Facet::Pattern(_)));
                            let is_wider_syntax =
                                ours.kind() != Kind::Decimal || theirs.kind() == Kind::Decimal;
                            is_alike(&theirs)
                                && !reads_spelling
                                && is_wider_syntax
                                && to.accepts(rival, value)
                        })
                    }
                    _ => false,
                }
            }),
            (Node::Data(ours, our_except), Node::Data(theirs, their_except)) => {
                let is_excluded = |it: Id| {
                    our_except
                        .is_some_and(|ours| self.reversed().leaf(it, ours) == Inclusion::Proved)
                };
                from.datatype(ours)
                    .zip(to.datatype(theirs))
                    .is_some_and(|(ours, theirs)| is_restriction(ours, theirs))
                    && their_except
                        .is_none_or(|except| to.texts(except).into_iter().all(is_excluded))
            }
            (Node::List(ours), Node::List(theirs)) => {
                self.tokens_are_within(ours, theirs, suspects)
            }
            (Node::Data(ours, _), Node::List(theirs)) => {
                from.datatype(ours).is_some_and(is_one_token)
                    && self.tokens_are_within(leaf, theirs, suspects)
            }
            _ => false,
        }
    }

    /// Follows both lists token by token.
    fn tokens_are_within(&self, ours: Id, theirs: Id, suspects: &mut Vec<String>) -> bool {
        let (mut seen, mut queue, mut next) = (
            FxHashSet::from_iter([(ours, theirs)]),
            vec![(ours, theirs, String::new())],
            0,
        );
        while let Some((ours, theirs, text)) = queue.get(next).cloned() {
            if self.from.facts(ours).is_nullable && !self.to.facts(theirs).is_nullable
                || next > 5_000
            {
                suspects.push(text.trim_start().to_owned());
                return false;
            }
            for &(leaf, rest) in self.from.steps(ours).iter() {
                let after = self
                    .to
                    .after(theirs, |rival| self.leaf(leaf, rival) == Inclusion::Proved);
                if seen.insert((rest, after)) {
                    let any = self
                        .to
                        .choice(self.to.steps(theirs).iter().map(|step| step.0).collect());
                    let token = match self.leaf(leaf, any) {
                        Inclusion::Refuted(token) => Some(token),
                        _ => self.from.sample(leaf),
                    };
                    queue.push((rest, after, format!("{text} {}", token.unwrap_or_default())));
                }
            }
            next += 1;
        }
        true
    }
}

fn collapses(datatype: &Datatype) -> bool {
    !matches!(datatype.kind(), Kind::String(_)) || datatype.equals("x", " x", &Bare)
}

fn is_number(kind: Kind) -> bool {
    matches!(kind, Kind::Decimal | Kind::Integer(..))
}

/// Whether each value is exactly one token.
fn is_one_token(datatype: &Datatype) -> bool {
    let may_have_spaces = matches!(
        datatype.kind(),
        Kind::String(_) | Kind::Names(_) | Kind::AnyUri | Kind::Base64Binary | Kind::HexBinary
    );
    let rules_them_out = |facet: &Facet| {
        let Facet::Pattern(regex) = facet else {
            return false;
        };
        !regex.matches("")
            && regex
                .nfa()
                .classes()
                .flatten()
                .all(|(first, last)| !(first..=last).contains(&' '))
    };
    !may_have_spaces || collapses(datatype) && datatype.facets().iter().any(rules_them_out)
}

/// Whether every spelling of one built-in type is a spelling of the other.
fn is_subtype(ours: Kind, theirs: Kind) -> bool {
    let rank = |kind| match kind {
        NameKind::Entity => 0,
        NameKind::NcName | NameKind::Id | NameKind::IdRef => 1,
        NameKind::Name => 2,
        NameKind::Token => 3,
    };
    match (ours, theirs) {
        (Kind::Integer(min, max), Kind::Integer(least, most)) => {
            least <= min && most.is_none_or(|most| max.is_some_and(|max| max <= most))
        }
        (Kind::Integer(..), Kind::Decimal)
        | (
            Kind::Integer(..) | Kind::Decimal | Kind::Float | Kind::Double,
            Kind::Float | Kind::Double,
        ) => true,
        (Kind::Name(ours), Kind::Name(theirs) | Kind::Names(theirs))
        | (Kind::Names(ours), Kind::Names(theirs)) => rank(ours) <= rank(theirs),
        (Kind::Language, Kind::Name(theirs)) => rank(theirs) >= 1,
        (Kind::QName, Kind::Name(theirs)) => rank(theirs) >= 2,
        _ => ours == theirs,
    }
}

/// Whether `theirs` asks nothing that `ours` does not.
fn is_restriction(ours: &Datatype, theirs: &Datatype) -> bool {
    let is_same = ours.kind() == theirs.kind();
    let is_implied = |wanted: &Facet| {
        let built_in = match (ours.kind(), wanted) {
            (Kind::Integer(min, max), Facet::Bound(bound)) => {
                if bound.side.is_gt() { min } else { max }.zip(Some(bound))
            }
            _ => None,
        };
        let holds = |limit: &str,
                     is_inclusive: bool,
                     wanted: &odd_runtime::internal::datatype::parts::Bound| {
            let order = ours
                .order(limit, &wanted.limit, &Bare)
                .filter(|_| is_same || is_number(theirs.kind()));
            let order = order.or_else(|| {
                theirs
                    .order(limit, &wanted.limit, &Bare)
                    .filter(|_| is_number(theirs.kind()))
            });
            order.is_some_and(|order| {
                order == wanted.side || order.is_eq() && (wanted.inclusive || !is_inclusive)
            })
        };
        built_in.is_some_and(|(limit, wanted)| holds(&limit.to_string(), true, wanted))
            || ours.facets().iter().any(|given| match (given, wanted) {
                (Facet::Pattern(given), Facet::Pattern(wanted)) => {
                    given.source() == wanted.source()
                        && (is_same || collapses(ours) && collapses(theirs))
                }
                (Facet::Length(min, max), Facet::Length(least, most)) => {
                    is_same && least <= min && max <= most
                }
                (Facet::TotalDigits(given), Facet::TotalDigits(wanted))
                | (Facet::FractionDigits(given), Facet::FractionDigits(wanted)) => given <= wanted,
                (Facet::Bound(given), Facet::Bound(wanted)) => {
                    given.side == wanted.side && holds(&given.limit, given.inclusive, wanted)
                }
                _ => false,
            })
    };
    (is_subtype(ours.kind(), theirs.kind()) || matches!(theirs.kind(), Kind::String(_)))
        && theirs.facets().iter().all(is_implied)
}
