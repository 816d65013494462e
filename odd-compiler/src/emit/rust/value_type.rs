//! Which Rust type holds a value.

use indexmap::IndexMap;
use odd_runtime::Limits;
use odd_runtime::internal::datatype;
use odd_runtime::internal::datatype::lexical::WhiteSpace;
use odd_runtime::internal::datatype::parts::{Kind, NameKind};
use odd_runtime::tables::{Datatype, DatatypeId, Pattern, PatternId, Tables};

use super::narrow::{self, Narrow};
use crate::analyses::content::{ContentModels, Lists};

/// The type of a value, or of each item of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scalar {
    Text,
    Boolean,
    Integer,
    Number,
    Id,
    Language,
    /// Only for content. The getter of such an attribute returns text; see [`ValueType::narrow`].
    Temporal,
    /// An index into `Api::enums`.
    Enum(usize),
}

/// The type of an attribute, or of content that is one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ValueType {
    pub(super) scalar: Scalar,
    pub(super) is_list: bool,
    /// A type that holds every value too, and is handier than `scalar`.
    pub(super) narrow: Option<Narrow>,
    /// Whether it has a `narrow` type but may be empty, which is no value of that type.
    pub(super) may_be_empty: bool,
}

impl ValueType {
    /// The type for `content_value`; `None` if the content is a mere string.
    pub(super) fn of_content(self) -> Option<Self> {
        if self.is_list || self.scalar != Scalar::Text {
            return Some(self);
        }

        (self.narrow == Some(Narrow::Temporal)).then_some(Self {
            scalar: Scalar::Temporal,
            ..self
        })
    }
}

/// The values that a pattern lists.
#[derive(Default)]
pub(super) struct Listed {
    /// Each value, with its other spelling if it has one.
    pub(super) values: IndexMap<String, Option<&'static str>>,
    /// Whether other values are allowed too.
    pub(super) is_open: bool,
}

/// The type of what any of `patterns` matches. `suggested` are the values of a semi-open list,
/// which a grammar need not spell out. `declare` makes an enum and returns its index.
pub(super) fn of(
    content: &ContentModels<'_>,
    patterns: &[PatternId],
    suggested: &[&str],
    declare: impl FnOnce(Listed) -> usize,
) -> ValueType {
    let tables = content.tables;
    let mut leaves = value_patterns(content, patterns, Lists::Whole);
    let is_list = are_lists(tables, &leaves);
    if is_list {
        leaves = value_patterns(content, patterns, Lists::Items);
        leaves.retain(|&leaf| leaf != Pattern::Empty);
    }

    let mut alternatives = Alternatives::new(tables, &leaves);
    if alternatives.listed.values.is_empty() && !alternatives.types.is_empty() {
        for &value in suggested {
            alternatives.listed.values.insert(value.into(), None);
        }
    }

    let scalar = match alternatives.built_in_scalar() {
        Some(scalar) => scalar,
        None => Scalar::Enum(declare(alternatives.into_variants())),
    };

    let may_be_empty = leaves.iter().any(|&leaf| is_empty_string(tables, leaf));
    leaves.retain(|&leaf| !is_empty_string(tables, leaf));
    let narrow = narrow::of(tables, &leaves);

    ValueType {
        scalar,
        is_list,
        narrow,
        may_be_empty: may_be_empty && narrow.is_some(),
    }
}

fn is_empty_string(tables: &Tables, leaf: Pattern) -> bool {
    match leaf {
        Pattern::Value(_, value) => tables.string(value).is_empty(),
        _ => leaf == Pattern::Empty,
    }
}

/// The patterns that match one string, or one item of a list. Attributes count for nothing.
fn value_patterns(
    content: &ContentModels<'_>,
    patterns: &[PatternId],
    lists: Lists,
) -> Vec<Pattern> {
    content
        .leaves(patterns, lists)
        .into_iter()
        .map(|leaf| content.tables.pattern(leaf))
        .filter(|leaf| !matches!(leaf, Pattern::Attribute(..) | Pattern::NotAllowed))
        .collect()
}

/// Whether some of the leaves are lists, and the rest are `empty`.
fn are_lists(tables: &Tables, leaves: &[Pattern]) -> bool {
    let is_list = |leaf: &Pattern| match *leaf {
        Pattern::List(_) => true,
        Pattern::Data(datatype, _) => matches!(kind(tables, datatype), Some(Kind::Names(_))),
        _ => false,
    };
    let is_list_or_empty = |leaf: &Pattern| is_list(leaf) || *leaf == Pattern::Empty;
    leaves.iter().any(is_list) && leaves.iter().all(is_list_or_empty)
}

/// What a value may be: one that is listed, or one of a type.
#[derive(Default)]
struct Alternatives {
    listed: Listed,
    types: Vec<Scalar>,
}

impl Alternatives {
    fn new(tables: &Tables, leaves: &[Pattern]) -> Self {
        let mut listed = Listed::default();
        let mut types = Vec::new();

        for &leaf in leaves {
            match leaf {
                Pattern::Empty => {
                    listed.values.insert(String::new(), None);
                }
                Pattern::Value(datatype, value) if is_spelled_one_way(kind(tables, datatype)) => {
                    listed.values.insert(tables.string(value).into(), None);
                }
                Pattern::Value(datatype, _) | Pattern::Data(datatype, _) => {
                    types.push(scalar(tables, datatype));
                }
                _ => types.push(Scalar::Text),
            }
        }

        Self { listed, types }
    }

    /// Whether there are types, and all are among `allowed`.
    fn has_only_types(&self, allowed: &[Scalar]) -> bool {
        !self.types.is_empty() && self.types.iter().all(|scalar| allowed.contains(scalar))
    }

    /// Whether any listed values are among `allowed`.
    fn lists_only(&self, allowed: &[&str]) -> bool {
        let mut values = self.listed.values.keys();
        values.all(|value| allowed.contains(&value.as_str()))
    }

    /// The type that holds all the alternatives, unless that takes an enum.
    fn built_in_scalar(&self) -> Option<Scalar> {
        // `xml:lang` is a language or the empty string.
        if self.has_only_types(&[Scalar::Language]) && self.lists_only(&[""]) {
            return Some(Scalar::Language);
        }

        let listed = self.listed.values.len();
        match self.types.first() {
            Some(&only) if listed == 0 && self.has_only_types(&[only]) => Some(only),
            Some(_) if listed == 0 && self.has_only_types(&[Scalar::Integer, Scalar::Number]) => {
                Some(Scalar::Number)
            }
            None if listed == 2 && self.lists_only(&["true", "false"]) => Some(Scalar::Boolean),
            _ if self.lists_only(&[""]) => Some(Scalar::Text),
            _ => None,
        }
    }

    /// The values for an enum. A boolean beside them is two more, unless `0` or `1` is listed.
    fn into_variants(self) -> Listed {
        let values = &self.listed.values;
        let lists_a_digit = values.contains_key("0") || values.contains_key("1");
        let adds_booleans = self.has_only_types(&[Scalar::Boolean]) && !lists_a_digit;

        let mut listed = self.listed;
        if adds_booleans {
            listed.values.insert("true".into(), Some("1"));
            listed.values.insert("false".into(), Some("0"));
        }
        listed.is_open = !self.types.is_empty() && !adds_booleans;
        listed
    }
}

pub(super) fn kind(tables: &Tables, id: DatatypeId) -> Option<Kind> {
    let Datatype(library, name, _) = tables.datatypes[id as usize];
    let library = tables.string(library);
    let name = tables.string(name);
    let datatype = datatype::Datatype::new(library, name, &[], &Limits::default()).ok()?;
    Some(datatype.kind())
}

/// Whether a value of this type has no other spellings than those with more white space.
fn is_spelled_one_way(kind: Option<Kind>) -> bool {
    matches!(
        kind,
        Some(
            Kind::String(WhiteSpace::Preserve | WhiteSpace::Collapse)
                | Kind::Name(_)
                | Kind::AnyUri
                | Kind::Language
        )
    )
}

fn scalar(tables: &Tables, datatype: DatatypeId) -> Scalar {
    match kind(tables, datatype) {
        Some(Kind::Boolean) => Scalar::Boolean,
        Some(Kind::Integer(..)) => Scalar::Integer,
        Some(Kind::Decimal | Kind::Float | Kind::Double) => Scalar::Number,
        Some(Kind::Name(NameKind::Id | NameKind::IdRef) | Kind::Names(NameKind::IdRef)) => {
            Scalar::Id
        }
        Some(Kind::Language) => Scalar::Language,
        Some(Kind::String(_)) if is_fraction(tables, datatype) => Scalar::Number,
        _ => Scalar::Text,
    }
}

/// TEI's numbers include fractions, which it declares as a token with a pattern. Brackets,
/// backslashes and the spelling of a digit do not count in the comparison.
fn is_fraction(tables: &Tables, datatype: DatatypeId) -> bool {
    tables.parameters(datatype).iter().any(|&(name, regex)| {
        let bare = regex.replace(['\\', '(', ')', '[', ']'], "");
        name == "pattern" && bare.replace("0-9", "d") == "-?d+/-?d+"
    })
}
