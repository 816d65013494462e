//! Functions on numbers (Functions and Operators 2.0, 6.4, and 3.1, 4.8).

use super::Implied::Item as ContextItem;
use super::{Arguments, Function};
use crate::ast::Yields::Anything;
use crate::error::Result;
use crate::value::{Item, Number, Rounding, Seq, Type};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("number", 0, 1, Anything, |_, args| {
        // A URI counts as a string in a comparison, but cannot be cast to a number.
        let item = args
            .item(0)?
            .filter(|item| !matches!(item, Item::Text(_, Type::AnyUri)));
        Ok(Item::double(item.map_or(f64::NAN, Item::to_double)).into())
    })
    .implying(ContextItem),
    Function::new("abs", 1, 1, Anything, |_, args| {
        map_number(args, Number::absolute)
    }),
    Function::new("floor", 1, 1, Anything, |_, args| {
        round(args, Rounding::Floor)
    }),
    Function::new("ceiling", 1, 1, Anything, |_, args| {
        round(args, Rounding::Ceiling)
    }),
    Function::new("round", 1, 2, Anything, |_, args| {
        round(args, Rounding::HalfUp)
    }),
    Function::new("round-half-to-even", 1, 2, Anything, |_, args| {
        round(args, Rounding::HalfToEven)
    }),
];

pub(super) const MATH: &[Function] = &[
    Function::new("pi", 0, 0, Anything, |_, _| {
        Ok(Item::double(std::f64::consts::PI).into())
    }),
    Function::new("sqrt", 1, 1, Anything, |_, args| apply(args, f64::sqrt)),
    Function::new("exp", 1, 1, Anything, |_, args| apply(args, f64::exp)),
    Function::new("exp10", 1, 1, Anything, |_, args| {
        apply(args, |exponent| 10_f64.powf(exponent))
    }),
    Function::new("log", 1, 1, Anything, |_, args| apply(args, f64::ln)),
    Function::new("log10", 1, 1, Anything, |_, args| apply(args, f64::log10)),
    Function::new("sin", 1, 1, Anything, |_, args| apply(args, f64::sin)),
    Function::new("cos", 1, 1, Anything, |_, args| apply(args, f64::cos)),
    Function::new("tan", 1, 1, Anything, |_, args| apply(args, f64::tan)),
    Function::new("asin", 1, 1, Anything, |_, args| apply(args, f64::asin)),
    Function::new("acos", 1, 1, Anything, |_, args| apply(args, f64::acos)),
    Function::new("atan", 1, 1, Anything, |_, args| apply(args, f64::atan)),
    Function::new("atan2", 2, 2, Anything, |_, args| {
        let x = args.double(1)?;
        apply(args, |y| y.atan2(x))
    }),
    Function::new("pow", 2, 2, Anything, |_, args| {
        let exponent = args.double(1)?;
        apply(args, |base| base.powf(exponent))
    }),
];

fn round<'a>(args: Arguments<'_, 'a>, rounding: Rounding) -> Result<Seq<'a>> {
    let precision = if args.has(1) { args.integer(1)? } else { 0 };
    map_number(args, |number| number.rounded(rounding, precision))
}

/// Like [`map_number`], for a function on doubles.
fn apply<'a>(args: Arguments<'_, 'a>, function: impl Fn(f64) -> f64) -> Result<Seq<'a>> {
    map_number(args, |number| Ok(Number::Double(function(number.to_f64()))))
}

/// Applies a function to the first argument. An empty sequence stays empty.
fn map_number<'a>(
    args: Arguments<'_, 'a>,
    function: impl Fn(Number) -> Result<Number>,
) -> Result<Seq<'a>> {
    match args.number(0)? {
        Some(number) => Ok(Item::Number(function(number)?).into()),
        None => Ok(Seq::Empty),
    }
}
