//! The function library: all of XPath 2.0's, those of XSLT that rules use, and some of XPath 3.1's.
//!
//! Each file has a table of its [`Function`]s. This file finds the function that a call names.

mod aggregates;
mod arguments;
mod date_picture;
mod dates;
mod documents;
mod nodes;
mod number_picture;
mod numbers;
mod qnames;
mod regex;
mod sequences;
mod strings;
mod xpath31;
mod xslt;

use std::ops::RangeInclusive;

use odd_runtime::internal::suggest::did_you_mean;

pub(super) use arguments::Arguments;
pub(super) use regex::{RegexCache, Regexes};

use super::ast::{Expr, Kind, Yields};
use super::error::{Error, Result};
use super::eval::Machine;
use super::value::{Item, Seq, Text};
use super::{FN, MATH};

/// The implementation of a function, which gets the values of its arguments.
type Run = for<'a> fn(&mut Machine<'a>, Arguments<'_, 'a>) -> Result<Seq<'a>>;

/// A function of the library.
#[derive(Debug)]
pub struct Function {
    pub(super) name: &'static str,
    min_arguments: usize,
    max_arguments: usize,
    pub(super) yields: Yields,
    /// What a call with the fewest arguments leaves out.
    implied: Option<Implied>,
    /// Whether it takes time in proportion to the size of its arguments' values.
    pub(super) reads_arguments: bool,
    pub(super) run: Run,
}

/// The last argument of a call that leaves it out.
#[derive(Debug, Clone, Copy)]
enum Implied {
    /// `.`
    Item,
    /// `string(.)`
    ItemAsString,
    /// `/`
    Root,
}

impl Implied {
    fn to_expr(self) -> Expr {
        match self {
            Self::Item => Expr::new(Kind::ContextItem),
            Self::ItemAsString => call("string", vec![Expr::new(Kind::ContextItem)]),
            Self::Root => Expr::new(Kind::Root),
        }
    }
}

impl Function {
    const fn new(
        name: &'static str,
        min_arguments: usize,
        max_arguments: usize,
        yields: Yields,
        run: Run,
    ) -> Self {
        Self {
            name,
            min_arguments,
            max_arguments,
            yields,
            implied: None,
            reads_arguments: true,
            run,
        }
    }

    fn arity(&self) -> RangeInclusive<usize> {
        self.min_arguments..=self.max_arguments
    }

    const fn implying(self, implied: Implied) -> Self {
        Self {
            implied: Some(implied),
            ..self
        }
    }

    /// Marks a function that does not go through its arguments, or counts the cost of that itself.
    const fn shallow(self) -> Self {
        Self {
            reads_arguments: false,
            ..self
        }
    }
}

fn library(namespace: &str) -> impl Iterator<Item = &'static Function> + Clone {
    const STANDARD: &[&[Function]] = &[
        strings::FUNCTIONS,
        sequences::FUNCTIONS,
        aggregates::FUNCTIONS,
        nodes::FUNCTIONS,
        qnames::FUNCTIONS,
        regex::FUNCTIONS,
        numbers::FUNCTIONS,
        dates::FUNCTIONS,
        documents::FUNCTIONS,
        xpath31::FUNCTIONS,
        xslt::FUNCTIONS,
    ];

    let tables: &[&[Function]] = match namespace {
        FN => STANDARD,
        MATH => &[numbers::MATH],
        _ => &[],
    };
    tables.iter().copied().flatten()
}

/// The functions that are expressions of their own kind, with their number of arguments.
const INTRINSIC: [(&str, usize); 7] = [
    ("not", 1),
    ("exists", 1),
    ("empty", 1),
    ("position", 0),
    ("last", 0),
    ("current", 0),
    ("root", 0),
];

/// A call of a standard function that is known to take these arguments.
pub fn call(name: &str, arguments: Vec<Expr>) -> Expr {
    let function = library(FN)
        .find(|function| function.name == name)
        .expect("the library has the function");
    Expr::new(Kind::Call(function, arguments))
}

/// The number of arguments of an [`INTRINSIC`] function.
fn intrinsic_arity(namespace: &str, name: &str) -> Option<usize> {
    let &(_, arity) = INTRINSIC.iter().find(|(known, _)| *known == name)?;
    (namespace == FN).then_some(arity)
}

/// A call as an expression writes it.
pub(super) fn resolve(namespace: &str, name: &str, mut arguments: Vec<Expr>) -> Result<Expr> {
    let given = arguments.len();
    let intrinsic_arity = intrinsic_arity(namespace, name);
    if intrinsic_arity == Some(given) {
        return Ok(intrinsic_call(name, arguments.pop()));
    }

    let Some(function) = library(namespace).find(|function| function.name == name) else {
        return Err(match intrinsic_arity {
            Some(arity) => wrong_arity(name, arity..=arity, given),
            None => unknown(namespace, name),
        });
    };
    if !function.arity().contains(&given) {
        return Err(wrong_arity(name, function.arity(), given));
    }

    if given == function.min_arguments
        && let Some(implied) = function.implied
    {
        arguments.push(implied.to_expr());
    }

    // As `/`, the root is the same for every node, so what is found from it can be cached.
    if name == "root" && matches!(arguments[0].kind, Kind::ContextItem) {
        return Ok(Expr::new(Kind::Root));
    }

    regex::check_literal(name, &arguments)?;
    Ok(Expr::new(Kind::Call(function, arguments)))
}

fn intrinsic_call(name: &str, argument: Option<Expr>) -> Expr {
    Expr::new(match (name, argument.map(Box::new)) {
        ("not", Some(operand)) => Kind::Not(operand),
        ("exists", Some(operand)) => Kind::Exists(operand),
        ("empty", Some(operand)) => Kind::Not(Box::new(Expr::new(Kind::Exists(operand)))),
        ("position", None) => Kind::Position,
        ("last", None) => Kind::Last,
        ("current", None) => Kind::Current,
        ("root", None) => Kind::Root,
        _ => unreachable!("`INTRINSIC` lists no other call"),
    })
}

/// Whether the library has the function, with this number of arguments if one is given.
fn is_available(namespace: &str, name: &str, arity: Option<usize>) -> bool {
    let fits = |allowed: RangeInclusive<usize>| arity.is_none_or(|arity| allowed.contains(&arity));

    intrinsic_arity(namespace, name).is_some_and(|arity| fits(arity..=arity))
        || library(namespace).any(|function| function.name == name && fits(function.arity()))
}

fn unknown(namespace: &str, name: &str) -> Error {
    if namespace != FN && namespace != MATH {
        let message =
            format!("there is no function `{name}` with these arguments in `{namespace}`");
        return Error::new("XPST0017", message);
    }

    let known = library(namespace)
        .map(|function| function.name)
        .chain(INTRINSIC.map(|(name, _)| name));
    let message = format!("the function `{name}` is unknown or not supported");
    Error::new("XPST0017", message).with_optional_help(did_you_mean(name, known))
}

fn wrong_arity(name: &str, arity: RangeInclusive<usize>, given: usize) -> Error {
    let wanted = match arity.into_inner() {
        (1, 1) => "1 argument".to_owned(),
        (fewest, usize::MAX) => format!("at least {fewest} arguments"),
        (fewest, most) if fewest == most => format!("{fewest} arguments"),
        (fewest, most) => format!("{fewest} to {most} arguments"),
    };
    Error::new("XPST0017", format!("`{name}` takes {wanted}, not {given}"))
}

/// The result of a function that gives a string.
fn string<'a>(text: impl Into<Text<'a>>) -> Result<Seq<'a>> {
    Ok(Item::string(text).into())
}

/// The result of a function that gives one item or none.
fn optional<'a>(item: Option<Item<'a>>) -> Result<Seq<'a>> {
    Ok(item.into())
}
