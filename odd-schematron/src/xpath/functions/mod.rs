//! The function library: all of XPath 2.0's, those of XSLT that rules use, and some of XPath 3.1's.

mod arguments;
mod backtrack;
mod date_picture;
mod dates;
mod documents;
mod nodes;
mod number_picture;
mod numbers;
mod regex;
mod sequences;
mod strings;

use odd_runtime::internal::suggest::did_you_mean;

pub(super) use arguments::Arguments;
pub(super) use regex::{RegexCache, Regexes};

use super::ast::{Expr, Kind, Yields};
use super::error::{Error, Result};
use super::eval::Machine;
use super::value::{Item, Seq};
use super::{FN, MATH};

type Run = for<'a> fn(&mut Machine<'a>, Arguments<'_, 'a>) -> Result<Seq<'a>>;

#[derive(Debug)]
pub(crate) struct Function {
    pub(super) name: &'static str,
    /// The fewest and the most arguments.
    arity: (usize, usize),
    pub(super) yields: Yields,
    /// What a call with the fewest arguments leaves out.
    implied: Option<Implied>,
    /// Whether it takes time in proportion to the size of its arguments' values.
    pub(super) reads_arguments: bool,
    pub(super) run: Run,
}

#[derive(Debug, Clone, Copy)]
enum Implied {
    Item,
    ItemAsString,
    Root,
}

impl Function {
    const fn new(name: &'static str, fewest: usize, most: usize, yields: Yields, run: Run) -> Self {
        Self {
            name,
            arity: (fewest, most),
            yields,
            implied: None,
            reads_arguments: true,
            run,
        }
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
        nodes::FUNCTIONS,
        regex::FUNCTIONS,
        numbers::FUNCTIONS,
        dates::FUNCTIONS,
        documents::FUNCTIONS,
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
pub(crate) fn call(name: &str, arguments: Vec<Expr>) -> Expr {
    let function = library(FN)
        .find(|function| function.name == name)
        .expect("the library has the function");
    Expr::new(Kind::Call(function, arguments))
}

/// A call as an expression writes it.
pub(super) fn resolve(namespace: &str, name: &str, mut arguments: Vec<Expr>) -> Result<Expr> {
    let intrinsic = INTRINSIC
        .iter()
        .find(|(known, _)| namespace == FN && *known == name);
    if intrinsic.is_some_and(|(_, arity)| *arity == arguments.len()) {
        return Ok(intrinsic_call(name, arguments.pop()));
    }
    let Some(function) = library(namespace).find(|function| function.name == name) else {
        return Err(match intrinsic {
            Some(&(_, arity)) => wrong_arity(name, (arity, arity), arguments.len()),
            None => unknown(namespace, name),
        });
    };
    if !(function.arity.0..=function.arity.1).contains(&arguments.len()) {
        return Err(wrong_arity(name, function.arity, arguments.len()));
    }
    if arguments.len() == function.arity.0 {
        arguments.extend(function.implied.map(|implied| match implied {
            Implied::Item => Expr::new(Kind::ContextItem),
            Implied::ItemAsString => call("string", vec![Expr::new(Kind::ContextItem)]),
            Implied::Root => Expr::new(Kind::Root),
        }));
    }
    // As `/`, the root is the same for every node, so what is found from it can be kept.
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
        (_, Some(operand)) => Kind::Not(Box::new(Expr::new(Kind::Exists(operand)))),
        ("position", None) => Kind::Position,
        ("last", None) => Kind::Last,
        ("current", None) => Kind::Current,
        (_, None) => Kind::Root,
    })
}

fn is_available(namespace: &str, name: &str, arity: Option<usize>) -> bool {
    let intrinsic = INTRINSIC
        .iter()
        .filter(|_| namespace == FN)
        .map(|&(name, arity)| (name, (arity, arity)));
    let mut all = library(namespace)
        .map(|function| (function.name, function.arity))
        .chain(intrinsic);
    all.any(|(known, (fewest, most))| {
        known == name && arity.is_none_or(|arity| (fewest..=most).contains(&arity))
    })
}

fn unknown(namespace: &str, name: &str) -> Error {
    if namespace != FN && namespace != MATH {
        return Error::new(
            "XPST0017",
            format!("there is no function `{name}` with these arguments in `{namespace}`"),
        );
    }
    let known = library(namespace)
        .map(|function| function.name)
        .chain(INTRINSIC.map(|(name, _)| name));
    Error::new(
        "XPST0017",
        format!("the function `{name}` is unknown or not supported"),
    )
    .with_optional_help(did_you_mean(name, known))
}

fn wrong_arity(name: &str, arity: (usize, usize), given: usize) -> Error {
    let wanted = match arity {
        (1, 1) => "1 argument".to_owned(),
        (fewest, usize::MAX) => format!("at least {fewest} arguments"),
        (fewest, most) if fewest == most => format!("{fewest} arguments"),
        (fewest, most) => format!("{fewest} to {most} arguments"),
    };
    Error::new("XPST0017", format!("`{name}` takes {wanted}, not {given}"))
}

/// The result of a function that gives a string.
fn string<'a>(text: impl Into<super::value::Text<'a>>) -> Result<Seq<'a>> {
    Ok(Item::string(text).into())
}

/// The result of a function that gives one item or none.
fn optional<'a>(item: Option<Item<'a>>) -> Result<Seq<'a>> {
    Ok(item.into())
}
