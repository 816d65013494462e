//! Tests for the patterns that match one string: attribute values, and data in elements.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Schema;
use super::derive::Operation;
use super::patterns::{Id, NOT_ALLOWED, Node, Patterns};
use crate::datatype::{Context, Datatype, IdType};
use crate::tables::{self, Pattern, PatternId};

/// A pattern as the flat choice that RELAX NG 7.2 makes it.
#[derive(Default)]
pub(super) struct Check {
    pub(super) allows_everything: bool,
    pub(super) allows_nothing_but_space: bool,
    /// The values that are tokens of one word, sorted by length and then by text.
    pub(super) words: Vec<Box<str>>,
    pub(super) others: Vec<Alternative>,
    pub(super) id_type: Option<IdType>,
    /// A verdict takes work, is the same in any context, and is likely to be asked for again.
    pub(super) is_memorable: bool,
}

pub(super) enum Alternative {
    Data(Arc<Datatype>, Option<PatternId>),
    Value(Arc<Datatype>, Box<str>),
    /// A list, and its only kind of item if it is just a repetition of that.
    List(PatternId, Option<Items>),
}

#[derive(Clone, Copy)]
pub(super) struct Items {
    item: PatternId,
    may_be_none: bool,
}

impl Check {
    pub(super) fn new(schema: &Schema, root: PatternId) -> Self {
        let (tables, mut check) = (schema.tables(), Self::default());
        let (mut seen, mut todo) = (FxHashSet::default(), vec![root]);
        while let Some(id) = todo.pop() {
            match tables.pattern(id) {
                _ if !seen.insert(id) => {}
                Pattern::NotAllowed | Pattern::Attribute(..) | Pattern::Element(_) => {}
                Pattern::Empty => check.allows_nothing_but_space = true,
                Pattern::Text => check.allows_everything = true,
                // Outside a list, only text can be grouped or repeated.
                Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run) => {
                    todo.extend(tables.run(run).iter().rev())
                }
                Pattern::OneOrMore(operand) => todo.push(operand),
                Pattern::List(content) => check
                    .others
                    .push(Alternative::List(content, items(schema, content))),
                Pattern::Data(datatype, except) => {
                    let Some(datatype) = schema.datatype(datatype) else {
                        continue;
                    };
                    check.allows_everything |= except.is_none() && datatype.allows_everything();
                    check.others.push(Alternative::Data(datatype, except));
                }
                Pattern::Value(datatype, value) => {
                    let (tables::Datatype(_, name, _), value) =
                        (tables.datatypes[datatype as usize], tables.string(value));
                    if tables.string(name) == "token" && words(value).eq([value]) {
                        check.words.push(value.into());
                    } else {
                        check.others.extend(
                            schema
                                .datatype(datatype)
                                .map(|it| Alternative::Value(it, value.into())),
                        );
                    }
                }
            }
        }
        check
            .words
            .sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        if let Pattern::Data(datatype, _) | Pattern::Value(datatype, _) = tables.pattern(root) {
            check.id_type = schema
                .datatype(datatype)
                .and_then(|datatype| datatype.id_type());
        }
        let is_context_free = |alternative: &Alternative| match alternative {
            Alternative::Data(datatype, None) | Alternative::Value(datatype, _) => {
                !datatype.needs_context()
            }
            Alternative::List(_, Some(items)) => schema.check(items.item).is_memorable,
            Alternative::Data(_, Some(_)) | Alternative::List(_, None) => false,
        };
        check.is_memorable = !check.allows_everything
            && check.id_type.is_none()
            && check.others.iter().all(is_context_free);
        check
    }

    #[inline]
    pub(super) fn allows(&self, text: &str, judge: &mut Judge<'_, '_>) -> bool {
        self.allows_everything || self.examine(text, judge)
    }

    fn examine(&self, text: &str, judge: &mut Judge<'_, '_>) -> bool {
        let word = text.trim_ascii();
        self.words
            .binary_search_by(|known| (known.len(), &**known).cmp(&(word.len(), word)))
            .is_ok()
            || self.allows_nothing_but_space && word.is_empty()
            || self.others.iter().any(|alternative| match alternative {
                Alternative::Data(datatype, except) => {
                    datatype.allows(text, judge.context)
                        && !except.is_some_and(|except| judge.allows(except, text))
                }
                Alternative::Value(datatype, value) => datatype.equals(value, text, judge.context),
                Alternative::List(_, Some(Items { item, may_be_none })) => {
                    let item = judge.schema.check(*item);
                    if word.is_empty() {
                        *may_be_none
                    } else {
                        words(word).all(|word| item.allows(word, judge))
                    }
                }
                Alternative::List(content, None) => judge.list(*content, text).is_ok(),
            })
    }
}

/// Recognizes `item+` and `item*`, where each item is one word.
fn items(schema: &Schema, content: PatternId) -> Option<Items> {
    let tables = schema.tables();
    let (repeated, may_be_none) = match tables.pattern(content) {
        Pattern::Choice(run) => match *tables.run(run) {
            [a, b] if tables.pattern(a) == Pattern::Empty => (b, true),
            [a, b] if tables.pattern(b) == Pattern::Empty => (a, true),
            _ => return None,
        },
        _ => (content, false),
    };
    let Pattern::OneOrMore(item) = tables.pattern(repeated) else {
        return None;
    };
    let is_word =
        |id: &PatternId| matches!(tables.pattern(*id), Pattern::Data(..) | Pattern::Value(..));
    let is_item = match tables.pattern(item) {
        Pattern::Choice(run) => tables.run(run).iter().all(is_word),
        _ => is_word(&item),
    };
    is_item.then_some(Items { item, may_be_none })
}

/// The words of a list. XML cannot carry the one ASCII space that it does not count as such.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split_ascii_whitespace()
}

/// All that a [`Check`] may need.
pub(super) struct Judge<'a, 's> {
    pub(super) schema: &'s Schema,
    pub(super) patterns: &'a mut Patterns<'s>,
    pub(super) context: &'a dyn Context,
}

impl Judge<'_, '_> {
    pub(super) fn allows(&mut self, pattern: PatternId, text: &str) -> bool {
        self.schema.check(pattern).allows(text, self)
    }

    /// What is left of `pattern` after data that is `text`.
    pub(super) fn after_data(&mut self, pattern: Id, text: &str) -> Id {
        let mut leaves = self.patterns.first(pattern);
        leaves.retain(|&leaf| match *self.patterns.node(leaf) {
            Node::Data(data) => self.allows(data, text),
            Node::Text => true,
            _ => false,
        });
        self.patterns.apply_each(pattern, &leaves, Operation::After)
    }

    /// Fails with what was left to match, and the word that does not fit; `None` if there are too few.
    pub(super) fn list<'t>(
        &mut self,
        content: PatternId,
        text: &'t str,
    ) -> Result<(), (Id, Option<&'t str>)> {
        let mut rest = self.patterns.import(content);
        for word in words(text) {
            rest = match self.after_data(rest, word) {
                NOT_ALLOWED => return Err((rest, Some(word))),
                after => after,
            };
        }
        if self.patterns.is_nullable(rest) {
            Ok(())
        } else {
            Err((rest, None))
        }
    }
}
