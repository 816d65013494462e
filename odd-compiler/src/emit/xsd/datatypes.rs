//! From `data` and `value` patterns to simple types.
//!
//! RELAX NG takes any parameters in any number, each a further restriction. XML Schema takes each
//! facet once, refuses some together, and reads several patterns as alternatives.

use std::borrow::Cow;
use std::cmp::Ordering;

use odd_runtime::Limits;
use odd_runtime::internal::datatype::parts::Kind;
use odd_runtime::internal::datatype::{Datatype as Checker, XSD};
use odd_runtime::tables::{Datatype, DatatypeId, PatternId, StringId};
use odd_runtime::validate::Declaration as Owner;

use super::Writer;
use super::losses::Loss;
use super::model::UNBOUNDED;
use super::simple_types::{Facet, SimpleType, TypeId};
use super::values::{Position, length_facets};

/// To find the documentation of a value takes a search, so only so many of one list get theirs.
const MAX_DOCUMENTED_VALUES: usize = 2_000;

/// The parameters of a datatype, with only the tightest of each kind.
#[derive(Default)]
struct Restrictions<'t> {
    patterns: Vec<&'t str>,
    min_length: usize,
    max_length: Option<usize>,
    total_digits: Option<usize>,
    fraction_digits: Option<usize>,
    lower: Option<Facet<'t>>,
    upper: Option<Facet<'t>>,
}

impl<'t> Restrictions<'t> {
    fn of(parameters: Vec<(&'t str, &'t str)>) -> Self {
        let mut all = Self::default();

        for (name, value) in parameters {
            // The simplifier has checked it, so what does not parse is `-0` or too large.
            let value_of_zero = value.trim_ascii().starts_with('-').then_some(0);
            let number = value
                .trim_ascii()
                .parse()
                .ok()
                .or(value_of_zero)
                .unwrap_or(UNBOUNDED);
            let lowered = |old: Option<usize>| Some(old.map_or(number, |old| old.min(number)));

            // A bound must lie within those before it, so the last is the tightest.
            let bound = |name| Some(Facet::new(name, value.trim_ascii()));
            match name {
                "pattern" => all.patterns.push(value),
                "length" => {
                    all.min_length = all.min_length.max(number);
                    all.max_length = lowered(all.max_length);
                }
                "minLength" => all.min_length = all.min_length.max(number),
                "maxLength" => all.max_length = lowered(all.max_length),
                "totalDigits" => all.total_digits = lowered(all.total_digits),
                "fractionDigits" => all.fraction_digits = lowered(all.fraction_digits),
                "minInclusive" => all.lower = bound("minInclusive"),
                "minExclusive" => all.lower = bound("minExclusive"),
                "maxInclusive" => all.upper = bound("maxInclusive"),
                _ => all.upper = bound("maxExclusive"),
            }
        }
        all
    }

    /// Drops the bounds that leave no value, which XSD refuses. Returns whether there were any.
    fn drop_empty_range(&mut self, base: &Checker) -> bool {
        let is_exclusive = |facet: &&Facet<'_>| facet.name.ends_with("Exclusive");
        let (least, greatest) = match base.kind() {
            Kind::Integer(least, greatest) => (least, greatest),
            _ => (None, None),
        };
        let limit = |facet: &Option<Facet<'_>>, implied: Option<i128>| match facet {
            Some(facet) => Some(facet.value.to_string()),
            None => implied.map(|number| number.to_string()),
        };

        let lower = limit(&self.lower, least);
        let upper = limit(&self.upper, greatest);
        let order = lower
            .zip(upper)
            .and_then(|(lower, upper)| base.order(&lower, &upper, &()));
        let has_exclusive = self
            .lower
            .iter()
            .chain(&self.upper)
            .any(|it| is_exclusive(&it));

        let is_empty = order == Some(Ordering::Equal) && has_exclusive;
        if is_empty {
            self.upper = None;
            self.lower.take_if(|facet| is_exclusive(&&*facet));
        }
        is_empty
    }

    /// The facets but for the patterns, and whether some had to be left out.
    fn facets(&mut self, base: &Checker) -> (Vec<Facet<'t>>, bool) {
        let mut is_widened = self.drop_empty_range(base);
        if let Kind::Names(_) = base.kind() {
            self.min_length = self.min_length.max(1);
        }
        if self
            .max_length
            .take_if(|max| *max < self.min_length)
            .is_some()
        {
            is_widened = true;
        }

        let mut facets = length_facets(self.min_length, self.max_length.unwrap_or(UNBOUNDED));
        facets.extend(self.lower.take());
        facets.extend(self.upper.take());

        let is_small = |digits: &usize| i32::try_from(*digits).is_ok();
        let total = self.total_digits.filter(is_small);
        facets.extend(total.map(|digits| Facet::new("totalDigits", digits.to_string())));

        // An integer has no fraction, and its type fixes that facet.
        let fraction = self.fraction_digits.filter(is_small);
        if let Some(digits) = fraction.filter(|_| base.kind() == Kind::Decimal) {
            let digits = digits.min(total.unwrap_or(digits));
            facets.push(Facet::new("fractionDigits", digits.to_string()));
        }
        (facets, is_widened)
    }
}

/// The pattern that keeps `24:00:00` out of a type. Validators of XSD take that time, which the
/// second edition of the standard has added, while those of RELAX NG do not.
fn without_hour_24(datatype: &str) -> Option<&'static str> {
    match datatype {
        "time" => Some("([01]|2[0-3]).*"),
        "dateTime" => Some("[^T]*T([01]|2[0-3]).*"),
        _ => None,
    }
}

impl<'t> Writer<'t> {
    pub(super) fn data(
        &mut self,
        datatype: DatatypeId,
        position: Position,
        owner: Owner,
    ) -> TypeId {
        let name = self.name_of_datatype(datatype);
        if matches!(name, "ENTITY" | "ENTITIES") {
            self.losses.widen(owner, Loss::Entity);
        }

        let mut id = self.built_in(name, position);
        let mut restrictions = Restrictions::of(self.source.tables.parameters(datatype));
        let Ok(base) = Checker::new(XSD, name, &[], &Limits::DEFAULT) else {
            return id;
        };

        // A word of a list is a list of one, and its length is not that of the word.
        if position == Position::Item && matches!(base.kind(), Kind::Names(_)) {
            if restrictions.min_length > 1 || restrictions.max_length == Some(0) {
                self.losses.widen(owner, Loss::Facets);
            }
        } else if !self.source.tables.parameters(datatype).is_empty() {
            let (mut facets, is_widened) = restrictions.facets(&base);
            if is_widened {
                self.losses.widen(owner, Loss::Facets);
            }
            facets.extend(
                restrictions
                    .patterns
                    .pop()
                    .map(|it| Facet::new("pattern", it)),
            );
            id = self.types.restriction(id, facets);
        }

        restrictions.patterns.extend(without_hour_24(name));
        for pattern in restrictions.patterns {
            id = self
                .types
                .restriction(id, vec![Facet::new("pattern", pattern)]);
        }
        id
    }

    /// The type of the `value` pattern `pattern`.
    pub(super) fn literal(
        &mut self,
        pattern: PatternId,
        datatype: DatatypeId,
        text: StringId,
        position: Position,
        owner: Owner,
    ) -> TypeId {
        let name = self.name_of_datatype(datatype);
        let text = self.source.tables.string(text);
        let collapsed = || Vec::from_iter(text.split_ascii_whitespace()).join(" ");

        let mut facet = match name {
            // A boolean takes no enumeration.
            "boolean" if matches!(text.trim_ascii(), "true" | "1") => {
                Facet::new("pattern", "true|1")
            }
            "boolean" => Facet::new("pattern", "false|0"),
            "QName" | "NOTATION" => {
                let (namespace, local) = text[1..].rsplit_once('}').unwrap_or_default();
                Facet::new("enumeration", self.files.qualified(namespace, local))
            }
            "string" | "untypedAtomic" | "anyAtomicType" => Facet::new("enumeration", text),
            "normalizedString" => Facet::new("enumeration", text.replace(['\t', '\n', '\r'], " ")),
            _ => Facet::new("enumeration", Cow::Owned(collapsed())),
        };

        let documented = self.documented_values.entry(owner).or_default();
        *documented += 1;
        if *documented <= MAX_DOCUMENTED_VALUES {
            let origin = self.source.model.origins.values.find(owner, pattern);
            facet.documentation = origin.and_then(|origin| origin.documentation.clone());
        }

        // A value of several words is a list, and equals a token of the same words.
        let is_list = matches!(name, "NMTOKENS" | "IDREFS" | "ENTITIES");
        let base = self.built_in(if is_list { "token" } else { name }, position);
        self.types.restriction(base, vec![facet])
    }

    fn name_of_datatype(&self, datatype: DatatypeId) -> &'t str {
        let Datatype(_, name, _) = self.source.tables.datatypes[datatype as usize];
        self.source.tables.string(name)
    }

    /// The type of XML Schema 1.0 for a datatype of any of the libraries.
    fn built_in(&mut self, name: &'t str, position: Position) -> TypeId {
        let name = match (name, position) {
            ("ID" | "IDREF" | "IDREFS", Position::Identifier) => name,
            ("ID" | "IDREF" | "ENTITY", _) | ("IDREFS" | "ENTITIES", Position::Item) => "NCName",
            ("IDREFS" | "ENTITIES", _) => {
                let item = self.types.add(SimpleType::BuiltIn("NCName"));
                let list = self.types.add(SimpleType::List(item));
                return self.types.restriction(list, length_facets(1, UNBOUNDED));
            }
            ("NMTOKENS", Position::Item) => "NMTOKEN",
            ("NOTATION", _) => "QName",
            ("untypedAtomic" | "anyAtomicType", _) => "string",
            _ => name,
        };
        self.types.add(SimpleType::BuiltIn(name))
    }
}
