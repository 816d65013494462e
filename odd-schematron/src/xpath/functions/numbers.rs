//! Functions on numbers (Functions and Operators 2.0, 6.4, and 3.1, 4.7 and 4.8).

use super::Implied::Item as ContextItem;
use super::{Arguments, Function, number_picture, optional, string};
use crate::xpath::ast::Yields::{Anything, NoNumber};
use crate::xpath::error::Result;
use crate::xpath::value::{Item, Number, Rounding, Seq};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("number", 0, 1, Anything, |_, a| {
        Ok(Item::double(a.item(0)?.map_or(f64::NAN, Item::to_double)).into())
    })
    .implying(ContextItem),
    Function::new("abs", 1, 1, Anything, |_, a| {
        optional(
            a.number(0)?
                .map(Number::absolute)
                .transpose()?
                .map(Item::Number),
        )
    }),
    Function::new("floor", 1, 1, Anything, |_, a| round(a, Rounding::Floor)),
    Function::new("ceiling", 1, 1, Anything, |_, a| {
        round(a, Rounding::Ceiling)
    }),
    Function::new("round", 1, 2, Anything, |_, a| round(a, Rounding::HalfUp)),
    Function::new("round-half-to-even", 1, 2, Anything, |_, a| {
        round(a, Rounding::HalfToEven)
    }),
    Function::new("format-number", 2, 2, NoNumber, |_, a| {
        string(number_picture::format(
            a.number(0)?.unwrap_or(Number::Double(f64::NAN)),
            &a.required_text(1)?,
        )?)
    }),
];

pub(super) const MATH: &[Function] = &[
    Function::new("pi", 0, 0, Anything, |_, _| {
        Ok(Item::double(std::f64::consts::PI).into())
    }),
    Function::new("sqrt", 1, 1, Anything, |_, a| apply(a, f64::sqrt)),
    Function::new("exp", 1, 1, Anything, |_, a| apply(a, f64::exp)),
    Function::new("exp10", 1, 1, Anything, |_, a| {
        apply(a, |exponent| 10_f64.powf(exponent))
    }),
    Function::new("log", 1, 1, Anything, |_, a| apply(a, f64::ln)),
    Function::new("log10", 1, 1, Anything, |_, a| apply(a, f64::log10)),
    Function::new("sin", 1, 1, Anything, |_, a| apply(a, f64::sin)),
    Function::new("cos", 1, 1, Anything, |_, a| apply(a, f64::cos)),
    Function::new("tan", 1, 1, Anything, |_, a| apply(a, f64::tan)),
    Function::new("asin", 1, 1, Anything, |_, a| apply(a, f64::asin)),
    Function::new("acos", 1, 1, Anything, |_, a| apply(a, f64::acos)),
    Function::new("atan", 1, 1, Anything, |_, a| apply(a, f64::atan)),
    Function::new("atan2", 2, 2, Anything, |_, a| {
        a.double(1).and_then(|x| apply(a, |y| y.atan2(x)))
    }),
    Function::new("pow", 2, 2, Anything, |_, a| {
        a.double(1)
            .and_then(|exponent| apply(a, |base| base.powf(exponent)))
    }),
];

fn round<'a>(a: Arguments<'_, 'a>, rounding: Rounding) -> Result<Seq<'a>> {
    let precision = if a.has(1) { a.integer(1)? } else { 0 };
    optional(
        a.number(0)?
            .map(|number| number.rounded(rounding, precision))
            .transpose()?
            .map(Item::Number),
    )
}

fn apply<'a>(a: Arguments<'_, 'a>, function: impl Fn(f64) -> f64) -> Result<Seq<'a>> {
    optional(
        a.number(0)?
            .map(|number| Item::double(function(number.to_f64()))),
    )
}
