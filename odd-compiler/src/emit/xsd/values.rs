//! From the patterns for one string to simple types.

use odd_runtime::tables::{Pattern, PatternId};
use odd_runtime::validate::Declaration as Owner;
use rustc_hash::FxHashMap;

use super::Writer;
use super::losses::Loss;
use super::model::UNBOUNDED;
use super::simple_types::{Facet, SimpleType, TypeId};
use super::source::Scope;

/// Where a value stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Position {
    /// It is all of an attribute or of an element's content.
    Whole,
    /// It is all of an attribute that is checked as an ID or as a reference to one.
    Identifier,
    /// It is one word of a list.
    Item,
}

/// The state of converting the value of one element or attribute.
struct Conversion<'t> {
    owner: Owner,
    types: FxHashMap<(PatternId, Scope<'t>, Position), TypeId>,
    counts: FxHashMap<PatternId, Count>,
}

/// How many words a part of a list has.
#[derive(Clone, Copy)]
struct Count {
    min: usize,
    max: usize,
    /// The pattern for one word, if there are any.
    item: Option<PatternId>,
    /// Whether every number in between is allowed, with that one pattern for all words.
    is_uniform: bool,
}

impl<'t> Writer<'t> {
    /// The type of the value of an attribute, or of the content of an element without children.
    pub(super) fn type_of(
        &mut self,
        pattern: PatternId,
        owner: Owner,
        position: Position,
    ) -> TypeId {
        let mut conversion = Conversion {
            owner,
            types: FxHashMap::default(),
            counts: FxHashMap::default(),
        };
        self.value(pattern, self.source.scope(owner), position, &mut conversion)
    }

    fn value(
        &mut self,
        pattern: PatternId,
        scope: Scope<'t>,
        position: Position,
        conversion: &mut Conversion<'t>,
    ) -> TypeId {
        let key = (pattern, scope, position);
        if let Some(&known) = conversion.types.get(&key) {
            return known;
        }

        // A named type serves anywhere, so it is never an ID.
        let is_nameable = position != Position::Identifier && !self.attributes.are_in(pattern);
        let id = match self.source.name_in(scope, pattern) {
            Some(name) if is_nameable => self.named_value(name, pattern, position, conversion),
            _ => self.unnamed_value(pattern, scope, position, conversion),
        };
        conversion.types.insert(key, id);
        id
    }

    fn named_value(
        &mut self,
        name: &'t str,
        pattern: PatternId,
        position: Position,
        conversion: &mut Conversion<'t>,
    ) -> TypeId {
        if let Some(&known) = self.named_values.get(&(name, position)) {
            return known;
        }

        let mut id = self.value(pattern, Scope::Define(name), position, conversion);
        if !self.types.is_blank(id) {
            id = self.types.add(SimpleType::Named(name, id));
        }
        self.named_values.insert((name, position), id);
        id
    }

    fn unnamed_value(
        &mut self,
        pattern: PatternId,
        scope: Scope<'t>,
        position: Position,
        conversion: &mut Conversion<'t>,
    ) -> TypeId {
        let owner = conversion.owner;
        let kind = self.source.tables.pattern(pattern);

        match kind {
            Pattern::Text => self.types.add(SimpleType::BuiltIn("string")),
            Pattern::Data(datatype, except) => {
                if except.is_some() {
                    self.losses.widen(owner, Loss::Except);
                }
                self.data(datatype, position, owner)
            }
            Pattern::Value(datatype, text) => {
                self.literal(pattern, datatype, text, position, owner)
            }
            Pattern::List(inner) => self.list(inner, scope, conversion),
            Pattern::OneOrMore(inner) => self.value(inner, scope, position, conversion),

            // Outside a list, a group has one value at most (RELAX NG 7.2). Inside, any of its
            // members may be the item.
            Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run) => {
                let mut members = Vec::new();
                for operand in self.source.operands(run) {
                    members.push(self.value(operand, scope, position, conversion));
                }

                let may_be_blank = matches!(kind, Pattern::Choice(_)) && position != Position::Item;
                if !may_be_blank && !members.iter().all(|&id| self.types.is_blank(id)) {
                    members.retain(|&id| !self.types.is_blank(id));
                }
                self.types.union(&members)
            }
            _ => self.types.add(SimpleType::Blank),
        }
    }

    fn list(
        &mut self,
        inner: PatternId,
        scope: Scope<'t>,
        conversion: &mut Conversion<'t>,
    ) -> TypeId {
        let count = self.count(inner, conversion);
        if count.max == 0 {
            return self.types.add(SimpleType::Blank);
        }
        if !count.is_uniform {
            self.losses.widen(conversion.owner, Loss::ListItems);
        }

        let item = self.value(inner, scope, Position::Item, conversion);
        let list = self.types.add(SimpleType::List(item));
        self.types
            .restriction(list, length_facets(count.min, count.max))
    }

    fn count(&self, pattern: PatternId, conversion: &mut Conversion<'t>) -> Count {
        if let Some(&known) = conversion.counts.get(&pattern) {
            return known;
        }

        let one_word = Count {
            min: 1,
            max: 1,
            item: Some(pattern),
            is_uniform: true,
        };
        let kind = self.source.tables.pattern(pattern);

        let count = match kind {
            Pattern::Empty => Count::NONE,
            Pattern::OneOrMore(inner) => self.count(inner, conversion).repeated(),
            Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run) => {
                let operands = self.source.operands(run).into_iter();
                let mut members: Vec<_> = operands.map(|id| self.count(id, conversion)).collect();
                members.sort_by_key(|member| member.min);

                if !matches!(kind, Pattern::Choice(_)) {
                    members.into_iter().fold(Count::NONE, Count::then)
                } else if members
                    .iter()
                    .all(|member| member.min == 1 && member.max == 1)
                {
                    one_word
                } else {
                    members.into_iter().reduce(Count::or).unwrap_or(Count::NONE)
                }
            }
            _ => one_word,
        };
        conversion.counts.insert(pattern, count);
        count
    }
}

impl Count {
    const NONE: Self = Self {
        min: 0,
        max: 0,
        item: None,
        is_uniform: true,
    };

    fn is_like(self, other: Self) -> bool {
        let has_same_item = self
            .item
            .zip(other.item)
            .is_none_or(|(own, other)| own == other);
        self.is_uniform && other.is_uniform && has_same_item
    }

    fn then(self, other: Self) -> Self {
        Self {
            min: self.min.saturating_add(other.min),
            max: self.max.saturating_add(other.max),
            item: self.item.or(other.item),
            is_uniform: self.is_like(other),
        }
    }

    /// `other` has no lower minimum.
    fn or(self, other: Self) -> Self {
        Self {
            min: self.min,
            max: self.max.max(other.max),
            item: self.item.or(other.item),
            is_uniform: self.is_like(other) && other.min <= self.max.saturating_add(1),
        }
    }

    fn repeated(self) -> Self {
        // The numbers for two rounds must begin where those for one round end.
        let has_no_gap = self.min.saturating_mul(2) <= self.max.saturating_add(1);
        Self {
            max: if self.max == 0 { 0 } else { UNBOUNDED },
            is_uniform: self.is_uniform && has_no_gap,
            ..self
        }
    }
}

/// Validators keep a length in 32 bits, and no value is longer than that.
pub(super) fn length_facets<'t>(min: usize, max: usize) -> Vec<Facet<'t>> {
    const LONGEST: usize = i32::MAX as usize;

    let mut facets = Vec::new();
    if min > 0 {
        facets.push(Facet::new("minLength", min.min(LONGEST).to_string()));
    }
    if max < LONGEST {
        facets.push(Facet::new("maxLength", max.to_string()));
    }
    facets
}
