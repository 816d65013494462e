//! Which Rust type holds a value.

use indexmap::IndexMap;
use odd_runtime::internal::datatype::lexical::WhiteSpace;
use odd_runtime::internal::datatype::parts::{Kind, NameKind};
use odd_runtime::tables::{Datatype, DatatypeId, Pattern, PatternId, Tables};
use rustc_hash::FxHashSet;

/// The type of a value, or of each item of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scalar {
    Text,
    Boolean,
    Integer,
    Number,
    Id,
    Language,
    /// An index into `Api::enums`.
    Enum(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub(super) scalar: Scalar,
    pub(super) is_list: bool,
}

/// The values that a pattern lists.
#[derive(Default)]
pub(super) struct Listed {
    /// Each value, with its other spelling if it has one.
    pub(super) values: IndexMap<String, Option<&'static str>>,
    /// Whether other values are allowed too.
    pub(super) is_open: bool,
}

/// The shape of what any of `patterns` matches. `suggested` are the values of a semi-open list, which
/// a grammar need not spell out. `declare` makes an enum and returns its index.
pub(super) fn of(
    tables: &Tables,
    patterns: &[PatternId],
    suggested: &[&str],
    declare: impl FnOnce(Listed) -> usize,
) -> Shape {
    let mut found = leaves(tables, patterns, false);
    let is_list_type = |datatype| matches!(kind(tables, datatype), Some(Kind::Names(_)));
    let is_list = |leaf: &Pattern| {
        matches!(*leaf, Pattern::List(_))
            || matches!(*leaf, Pattern::Data(it, _) if is_list_type(it))
    };
    let has_list = found.iter().any(is_list);
    let is_list = has_list
        && found
            .iter()
            .all(|leaf| is_list(leaf) || *leaf == Pattern::Empty);
    if is_list {
        found = leaves(tables, patterns, true);
        found.retain(|&leaf| leaf != Pattern::Empty);
    }
    let (mut listed, mut types) = (Listed::default(), Vec::new());
    for leaf in found {
        match leaf {
            Pattern::Empty => drop(listed.values.insert(String::new(), None)),
            Pattern::Value(datatype, value) if is_spelled_one_way(kind(tables, datatype)) => {
                listed.values.insert(tables.string(value).into(), None);
            }
            Pattern::Value(datatype, _) | Pattern::Data(datatype, _) => {
                types.push(scalar(tables, datatype))
            }
            _ => types.push(Scalar::Text),
        }
    }
    if listed.values.is_empty() && !types.is_empty() {
        listed
            .values
            .extend(suggested.iter().map(|&value| (value.into(), None)));
    }
    let all = |allowed: &[Scalar]| {
        !types.is_empty() && types.iter().all(|scalar| allowed.contains(scalar))
    };
    let lists_only = |allowed: &[&str]| {
        listed
            .values
            .keys()
            .all(|value| allowed.contains(&value.as_str()))
    };
    let scalar = match types.first() {
        Some(Scalar::Language) if all(&[Scalar::Language]) && lists_only(&[""]) => Scalar::Language,
        Some(&only) if listed.values.is_empty() && all(&[only]) => only,
        Some(_) if listed.values.is_empty() && all(&[Scalar::Integer, Scalar::Number]) => {
            Scalar::Number
        }
        None if listed.values.len() == 2 && lists_only(&["true", "false"]) => Scalar::Boolean,
        _ if lists_only(&[""]) => Scalar::Text,
        _ => {
            listed.is_open = !types.is_empty();
            if all(&[Scalar::Boolean])
                && !["0", "1"]
                    .iter()
                    .any(|&digit| listed.values.contains_key(digit))
            {
                listed
                    .values
                    .extend([("true".into(), Some("1")), ("false".into(), Some("0"))]);
                listed.is_open = false;
            }
            Scalar::Enum(declare(listed))
        }
    };
    Shape { scalar, is_list }
}

/// The patterns that match one string, or with `in_lists` one item. Attributes count for nothing.
fn leaves(tables: &Tables, patterns: &[PatternId], in_lists: bool) -> Vec<Pattern> {
    let (mut todo, mut seen, mut leaves) = (
        Vec::from_iter(patterns.iter().rev().copied()),
        FxHashSet::default(),
        Vec::new(),
    );
    while let Some(id) = todo.pop() {
        match tables.pattern(id) {
            _ if !seen.insert(id) => {}
            Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run) => {
                todo.extend(tables.run(run).iter().rev())
            }
            Pattern::OneOrMore(inner) => todo.push(inner),
            Pattern::List(inner) if in_lists => todo.push(inner),
            Pattern::Attribute(..) | Pattern::NotAllowed => {}
            leaf => leaves.push(leaf),
        }
    }
    leaves
}

fn kind(tables: &Tables, datatype: DatatypeId) -> Option<Kind> {
    let Datatype(library, name, _) = tables.datatypes[datatype as usize];
    let datatype = odd_runtime::internal::datatype::Datatype::new(
        tables.string(library),
        tables.string(name),
        &[],
        &Default::default(),
    );
    datatype.ok().map(|datatype| datatype.kind())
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
    // TEI's numbers include fractions, which it declares as a token with a pattern.
    let is_fraction = |&(name, value): &(&str, &str)| {
        name == "pattern"
            && value
                .replace(['\\', '(', ')', '[', ']'], "")
                .replace("0-9", "d")
                == "-?d+/-?d+"
    };
    match kind(tables, datatype) {
        Some(Kind::Boolean) => Scalar::Boolean,
        Some(Kind::Integer(..)) => Scalar::Integer,
        Some(Kind::Decimal | Kind::Float | Kind::Double) => Scalar::Number,
        Some(Kind::Name(NameKind::Id | NameKind::IdRef) | Kind::Names(NameKind::IdRef)) => {
            Scalar::Id
        }
        Some(Kind::Language) => Scalar::Language,
        Some(Kind::String(_)) if tables.parameters(datatype).iter().any(is_fraction) => {
            Scalar::Number
        }
        _ => Scalar::Text,
    }
}
