//! Checks for the patterns that match one string: attribute values, and data in elements.

use std::sync::Arc;

use super::Schema;
use super::derive::Operation;
use super::patterns::{Id, NOT_ALLOWED, Node, Patterns, leaves_in};
use crate::datatype::{Context, Datatype, IdType};
use crate::tables::{self, DatatypeId, Pattern, PatternId, Tables};

/// A pattern for one string, as the flat choice that RELAX NG 7.2 makes it.
#[derive(Default)]
pub(super) struct ValueCheck {
    allows_everything: bool,
    /// Whether it has `empty`, which matches white space too.
    allows_blank: bool,
    /// The values that are tokens of one word, sorted by length and then by text.
    words: Vec<Box<str>>,
    /// The alternatives that must be tried one by one.
    others: Vec<Alternative>,
    pub(super) id_type: Option<IdType>,
    /// A verdict takes work, is the same in any context, and is likely to be asked for again.
    pub(super) is_cacheable: bool,
}

enum Alternative {
    Data {
        datatype: Arc<Datatype>,
        except: Option<PatternId>,
    },
    Value {
        datatype: Arc<Datatype>,
        value: Box<str>,
    },
    /// A list of the form `item+` or `item*`, which needs no derivatives.
    SimpleList {
        content: PatternId,
        item: PatternId,
        may_be_empty: bool,
    },
    /// Any other list.
    List { content: PatternId },
}

impl ValueCheck {
    pub(super) fn new(schema: &Schema, root: PatternId) -> Self {
        let tables = schema.tables();
        let mut check = Self::default();

        // Outside a list only text can be grouped or repeated, so every leaf is an alternative.
        for leaf in leaves_in(tables, root) {
            match tables.pattern(leaf) {
                Pattern::Empty => check.allows_blank = true,
                Pattern::Text => check.allows_everything = true,
                Pattern::List(content) => {
                    let list = simple_list(tables, content);
                    check
                        .others
                        .push(list.unwrap_or(Alternative::List { content }));
                }
                Pattern::Data(datatype, except) => check.add_data(schema, datatype, except),
                Pattern::Value(datatype, value) => {
                    check.add_value(schema, datatype, tables.string(value));
                }
                _ => {}
            }
        }
        check
            .words
            .sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));

        // An ID-type counts only where the datatype is the whole pattern.
        if let Pattern::Data(datatype, _) | Pattern::Value(datatype, _) = tables.pattern(root)
            && let Some(datatype) = schema.datatype(datatype)
        {
            check.id_type = datatype.id_type();
        }

        check.is_cacheable = !check.allows_everything
            && check.id_type.is_none()
            && check.others.iter().all(|other| other.is_cacheable(schema));
        check
    }

    fn add_data(&mut self, schema: &Schema, datatype: DatatypeId, except: Option<PatternId>) {
        if let Some(datatype) = schema.datatype(datatype) {
            self.allows_everything |= except.is_none() && datatype.allows_everything();
            self.others.push(Alternative::Data { datatype, except });
        }
    }

    fn add_value(&mut self, schema: &Schema, datatype: DatatypeId, value: &str) {
        let tables = schema.tables();
        let tables::Datatype(_, name, _) = tables.datatypes[datatype as usize];

        if tables.string(name) == "token" && words(value).eq([value]) {
            self.words.push(value.into());
        } else if let Some(datatype) = schema.datatype(datatype) {
            let value = value.into();
            self.others.push(Alternative::Value { datatype, value });
        }
    }

    /// The content of its list, if it has one and no other value or datatype.
    pub(super) fn as_list(&self) -> Option<PatternId> {
        match self.others[..] {
            _ if !self.words.is_empty() => None,
            [Alternative::List { content } | Alternative::SimpleList { content, .. }] => {
                Some(content)
            }
            _ => None,
        }
    }

    #[inline]
    pub(super) fn allows(&self, text: &str, matcher: &mut ValueMatcher<'_, '_>) -> bool {
        self.allows_everything || self.examine(text, matcher)
    }

    fn examine(&self, text: &str, matcher: &mut ValueMatcher<'_, '_>) -> bool {
        let word = text.trim_ascii();
        let compare = |known: &str| (known.len(), known).cmp(&(word.len(), word));

        self.words.binary_search_by(|known| compare(known)).is_ok()
            || self.allows_blank && word.is_empty()
            || self.others.iter().any(|other| other.allows(text, matcher))
    }
}

impl Alternative {
    #[inline]
    fn allows(&self, text: &str, matcher: &mut ValueMatcher<'_, '_>) -> bool {
        match self {
            Self::Data { datatype, except } => {
                datatype.allows(text, matcher.context)
                    && !except.is_some_and(|except| matcher.allows(except, text))
            }
            Self::Value { datatype, value } => datatype.equals(value, text, matcher.context),
            Self::SimpleList { may_be_empty, .. } if text.trim_ascii().is_empty() => *may_be_empty,
            Self::SimpleList { item, .. } => {
                let item = matcher.schema.check(*item);
                words(text).all(|word| item.allows(word, matcher))
            }
            Self::List { content } => matcher.match_list(*content, text).is_ok(),
        }
    }

    /// Whether its verdicts are known to be the same in any context.
    fn is_cacheable(&self, schema: &Schema) -> bool {
        match self {
            Self::Data { datatype, except } => except.is_none() && !datatype.needs_context(),
            Self::Value { datatype, .. } => !datatype.needs_context(),
            Self::SimpleList { item, .. } => schema.check(*item).is_cacheable,
            Self::List { .. } => false,
        }
    }
}

/// The datatype of these checks, if it is their only alternative apart from one-word tokens.
pub(super) fn only_datatype<'s>(
    checks: impl Iterator<Item = &'s ValueCheck>,
) -> Option<&'s Datatype> {
    let alternatives: Vec<_> = checks.flat_map(|check| &check.others).collect();
    match alternatives[..] {
        [Alternative::Data { datatype, .. }] => Some(datatype),
        _ => None,
    }
}

/// Recognizes `item+` and `item*`, where each item is one word.
fn simple_list(tables: &Tables, content: PatternId) -> Option<Alternative> {
    let repetition = match tables.pattern(content) {
        Pattern::Choice(run) => match *tables.run(run) {
            [first, second] if tables.pattern(first) == Pattern::Empty => second,
            [first, second] if tables.pattern(second) == Pattern::Empty => first,
            _ => return None,
        },
        _ => content,
    };
    let Pattern::OneOrMore(item) = tables.pattern(repetition) else {
        return None;
    };

    let is_word =
        |id: &PatternId| matches!(tables.pattern(*id), Pattern::Data(..) | Pattern::Value(..));
    let is_one_word = match tables.pattern(item) {
        Pattern::Choice(run) => tables.run(run).iter().all(is_word),
        _ => is_word(&item),
    };
    is_one_word.then_some(Alternative::SimpleList {
        content,
        item,
        may_be_empty: repetition != content,
    })
}

/// The words of a list.
///
/// ASCII white space is that of XML and the form feed, which XML cannot carry.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split_ascii_whitespace()
}

/// Matches strings against patterns, in one place of a document.
pub(super) struct ValueMatcher<'a, 's> {
    schema: &'s Schema,
    /// For the derivatives of lists.
    patterns: &'a mut Patterns<'s>,
    context: &'a dyn Context,
}

/// Where a list stops matching.
pub(super) struct ListMismatch<'t> {
    /// What was left to match.
    pub(super) rest: Id,
    /// The word that does not fit; `None` if there are too few words.
    pub(super) word: Option<&'t str>,
}

impl<'a, 's> ValueMatcher<'a, 's> {
    #[inline]
    pub(super) fn new(
        schema: &'s Schema,
        patterns: &'a mut Patterns<'s>,
        context: &'a dyn Context,
    ) -> Self {
        Self {
            schema,
            patterns,
            context,
        }
    }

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

    /// Matches the words of `text` against the content of a `list`.
    pub(super) fn match_list<'t>(
        &mut self,
        content: PatternId,
        text: &'t str,
    ) -> Result<(), ListMismatch<'t>> {
        let mut rest = self.patterns.import(content);
        for word in words(text) {
            let after = self.after_data(rest, word);
            if after == NOT_ALLOWED {
                let word = Some(word);
                return Err(ListMismatch { rest, word });
            }
            rest = after;
        }

        if self.patterns.is_nullable(rest) {
            Ok(())
        } else {
            Err(ListMismatch { rest, word: None })
        }
    }
}
