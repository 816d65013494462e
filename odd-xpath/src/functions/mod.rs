//! The function library: XPath 3.1's, and those of XSLT that rules use.
//!
//! Each file has a table of its [`Function`]s. This file finds the function that a call names.

mod aggregates;
mod arguments;
mod arrays;
mod dates;
mod deep_equal;
mod documents;
mod environment;
mod format;
mod higher_order;
mod json;
mod maps;
mod nodes;
mod numbers;
mod options;
mod qnames;
mod random;
mod regex;
mod sequences;
mod signatures;
mod sorting;
mod strings;
mod xslt;

use std::ops::RangeInclusive;

use odd_runtime::internal::suggest::did_you_mean;

pub(super) use arguments::Arguments;
pub(super) use regex::{RegexCache, Regexes, analyze};
pub(super) use signatures::signature;

use super::ast::{
    Binary, Callee, Expr, Instruction, Kind, NamedFunction, SingleType, Unary, Yields,
};
use super::error::{Error, Result};
use super::eval::Machine;
use super::program::Program;
use super::value::{Item, Seq, Text, Type};
use super::{ARRAY, FN, MAP, MATH, XS};

/// The implementation of a function, which gets the values of its arguments.
type Run = for<'a> fn(&mut Machine<'a>, Arguments<'_, 'a>) -> Result<Seq<'a>>;

/// A function of the library.
#[derive(Debug)]
pub struct Function {
    /// Those on maps and arrays have their usual prefix, which tells them from their namesakes.
    pub(super) name: &'static str,
    min_arguments: usize,
    max_arguments: usize,
    pub(super) yields: Yields,
    /// What a call with the fewest arguments leaves out.
    implied: Option<Implied>,
    /// Whether it takes time in proportion to the size of its arguments' values.
    pub(super) reads_arguments: bool,
    /// One bit for each argument that is not atomized.
    kept: u8,
    pub(super) run: Run,
}

/// The last argument of a call that leaves it out.
#[derive(Debug, Clone, Copy)]
pub(super) enum Implied {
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
            kept: 0,
            run,
        }
    }

    fn arity(&self) -> RangeInclusive<usize> {
        self.min_arguments..=self.max_arguments
    }

    fn local_name(&self) -> &'static str {
        self.name
            .split_once(':')
            .map_or(self.name, |(_, local)| local)
    }

    /// What a call with this many arguments leaves out.
    pub(super) fn implied(&self, given: usize) -> Option<Implied> {
        self.implied.filter(|_| given == self.min_arguments)
    }

    /// Marks the arguments that may hold maps, arrays and functions. In all others, arrays are
    /// atomized and the rest refused before the function runs.
    const fn keeping(mut self, mut indexes: &[u8]) -> Self {
        while let [index, rest @ ..] = indexes {
            self.kept |= 1 << *index;
            indexes = rest;
        }
        self
    }

    #[inline]
    pub(super) fn keeps(&self, index: usize) -> bool {
        index < u8::BITS as usize && self.kept & (1 << index) != 0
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

/// The namespaces in which the library has functions.
const LIBRARIES: [&str; 4] = [FN, MATH, MAP, ARRAY];

/// The most arguments that a function takes. Only `concat` comes near.
const MAX_ARITY: usize = 1_000_000;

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
        higher_order::FUNCTIONS,
        environment::FUNCTIONS,
        format::FUNCTIONS,
        json::FUNCTIONS,
        random::FUNCTIONS,
        xslt::FUNCTIONS,
    ];

    let tables: &[&[Function]] = match namespace {
        FN => STANDARD,
        MATH => &[numbers::MATH],
        MAP => &[maps::FUNCTIONS],
        ARRAY => &[arrays::FUNCTIONS],
        _ => &[],
    };
    tables.iter().copied().flatten()
}

/// The functions that are expressions of their own kind, with their number of arguments.
const INTRINSIC: [(&str, usize); 8] = [
    ("not", 1),
    ("exists", 1),
    ("empty", 1),
    ("position", 0),
    ("last", 0),
    ("current", 0),
    ("root", 0),
    ("function-lookup", 2),
];

/// A call of a standard function that is known to take these arguments.
pub fn call(name: &str, arguments: Vec<Expr>) -> Expr {
    let function = LIBRARIES
        .into_iter()
        .flat_map(library)
        .find(|function| function.name == name)
        .expect("the library has the function");
    Expr::new(Kind::Call(function, arguments))
}

/// The number of arguments of an [`INTRINSIC`] function.
fn intrinsic_arity(namespace: &str, name: &str) -> Option<usize> {
    let &(_, arity) = INTRINSIC.iter().find(|(known, _)| *known == name)?;
    (namespace == FN).then_some(arity)
}

/// The function of the library with this name.
fn named(namespace: &str, name: &str) -> Option<&'static Function> {
    library(namespace)
        .find(|function| function.name.ends_with(name) && function.local_name() == name)
}

/// The function that a name stands for with this number of arguments.
pub(super) fn lookup(
    program: &Program,
    namespace: &str,
    name: &str,
    arity: usize,
) -> Option<NamedFunction> {
    let found = |callee| Some(NamedFunction { callee, arity });

    // A constructor function such as `xs:date(…)` is a cast (XPath 2.0, 3.10.4).
    if namespace == XS
        && arity == 1
        && let Some(target) = Type::named(name)
        && !target.is_abstract()
    {
        return found(Callee::Constructor(target));
    }

    let mut declared = program.functions.iter();
    if let Some(index) = declared.rposition(|it| it.is_named(namespace, name) && it.arity == arity)
    {
        return found(Callee::User(index));
    }

    if namespace == FN
        && let Some((name, _)) = INTRINSIC.into_iter().find(|known| *known == (name, arity))
    {
        return found(Callee::Intrinsic(name));
    }

    let namespace = LIBRARIES.into_iter().find(|known| *known == namespace)?;
    let function = named(namespace, name)?;
    if arity > MAX_ARITY || !function.arity().contains(&arity) {
        return None;
    }
    found(Callee::Library(namespace, function))
}

/// Like [`lookup`], with an error that says what is wrong.
pub(super) fn find(
    program: &Program,
    namespace: &str,
    name: &str,
    given: usize,
) -> Result<NamedFunction> {
    lookup(program, namespace, name, given).ok_or_else(|| {
        match (named(namespace, name), intrinsic_arity(namespace, name)) {
            (Some(function), _) if function.arity().contains(&given) => {
                wrong_arity(function.name, function.min_arguments..=MAX_ARITY, given)
            }
            (Some(function), _) => wrong_arity(function.name, function.arity(), given),
            (None, Some(arity)) => wrong_arity(name, arity..=arity, given),
            (None, None) => unknown(namespace, name),
        }
    })
}

/// A call as an expression writes it.
pub(super) fn static_call(callee: Callee, mut arguments: Vec<Expr>) -> Result<Expr> {
    let function = match callee {
        Callee::Library(_, function) => function,
        Callee::Intrinsic(name) => return Ok(intrinsic_call(name, arguments)),
        Callee::User(index) => return Ok(Expr::new(Kind::UserCall(index, arguments))),
        Callee::Constructor(target) => {
            let optional = true;
            let cast = Unary::Cast(SingleType { target, optional });
            return Ok(Expr::unary(cast, arguments.remove(0)));
        }
    };

    if let Some(implied) = function.implied(arguments.len()) {
        arguments.push(implied.to_expr());
    }

    // As `/`, the root is the same for every node, so what is found from it can be cached.
    if function.name == "root" && matches!(arguments[0].kind, Kind::ContextItem) {
        return Ok(Instruction::TreeRoot.into());
    }

    regex::check_literal(function.name, &arguments)?;
    Ok(Expr::new(Kind::Call(function, arguments)))
}

fn intrinsic_call(name: &str, mut arguments: Vec<Expr>) -> Expr {
    Expr::new(match (name, arguments.pop().map(Box::new)) {
        ("not", Some(operand)) => Kind::Not(operand),
        ("exists", Some(operand)) => Kind::Exists(operand),
        ("empty", Some(operand)) => Kind::Not(Box::new(Expr::new(Kind::Exists(operand)))),
        ("position", None) => Kind::Position,
        ("last", None) => Kind::Last,
        ("current", None) => Kind::Current,
        ("root", None) => return Instruction::TreeRoot.into(),
        ("function-lookup", Some(arity)) => {
            return Expr::binary(Binary::FunctionLookup, arguments.remove(0), *arity);
        }
        _ => unreachable!("`INTRINSIC` lists no other call"),
    })
}

/// Whether the library has the function, with this number of arguments if one is given.
fn is_available(namespace: &str, name: &str, arity: Option<usize>) -> bool {
    let fits = |allowed: RangeInclusive<usize>| arity.is_none_or(|arity| allowed.contains(&arity));

    intrinsic_arity(namespace, name).is_some_and(|arity| fits(arity..=arity))
        || named(namespace, name).is_some_and(|function| fits(function.arity()))
}

fn unknown(namespace: &str, name: &str) -> Error {
    if !LIBRARIES.contains(&namespace) {
        let message =
            format!("there is no function `{name}` with these arguments in `{namespace}`");
        return Error::new("XPST0017", message);
    }

    let known = library(namespace)
        .map(Function::local_name)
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
