//! Arithmetic on numbers, dates and durations (XPath 2.0, B.2).

use super::{Digits, Duration, Item, Number, Rounding, Type, round_double};
use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    IntegerDivide,
    Modulo,
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "div",
            Self::IntegerDivide => "idiv",
            Self::Modulo => "mod",
        }
    }
}

pub(crate) fn calculate<'a>(
    left: &Item<'a>,
    operator: Operator,
    right: &Item<'a>,
) -> Result<Item<'a>> {
    use Operator::{Add, Divide, Multiply, Subtract};

    let left = left.untyped_as(Type::Double)?;
    let right = right.untyped_as(Type::Double)?;

    let sign = if operator == Subtract { -1 } else { 1 };
    // Plain `xs:duration` has no arithmetic, because a month has no fixed length.
    let is_simple = |duration: &Duration| duration.kind != Type::Duration;

    match (&left, operator, &right) {
        (Item::Number(left), _, Item::Number(right)) => {
            left.calculate(operator, *right).map(Item::Number)
        }
        (Item::Duration(a), Add | Subtract, Item::Duration(b))
            if a.kind == b.kind && is_simple(a) =>
        {
            let months = a.months + sign * b.months;
            let nanoseconds = a.nanoseconds + sign * b.nanoseconds;
            Duration::new(months, nanoseconds, a.kind).map(Item::from)
        }
        (Item::Duration(a), Divide, Item::Duration(b)) if a.kind == b.kind && is_simple(a) => {
            // These types have only one of the two parts, so the sum is that part.
            let length =
                |duration: &Duration| Number::integer(duration.months + duration.nanoseconds);
            length(a).calculate(Divide, length(b)).map(Item::Number)
        }
        (Item::Duration(duration), Multiply | Divide, Item::Number(number))
        | (Item::Number(number), Multiply, Item::Duration(duration))
            if is_simple(duration) =>
        {
            scale(**duration, operator, number.to_f64()).map(Item::from)
        }
        (Item::Moment(a), Subtract, Item::Moment(b))
            if a.kind == b.kind && a.kind.is_ordered_moment() =>
        {
            Duration::new(0, a.instant() - b.instant(), Type::DayTimeDuration).map(Item::from)
        }
        (Item::Moment(moment), Add | Subtract, Item::Duration(duration))
        | (Item::Duration(duration), Add, Item::Moment(moment))
            if is_simple(duration)
                && moment.kind.is_ordered_moment()
                && (moment.kind, duration.kind) != (Type::Time, Type::YearMonthDuration) =>
        {
            let months = sign * duration.months;
            let nanoseconds = sign * duration.nanoseconds;
            let shift = Duration::new(months, nanoseconds, duration.kind)?;
            moment.plus(shift).map(Item::from)
        }
        _ => Err(Error::wrong_type(format!(
            "`{}` cannot be applied to {} and {}",
            operator.symbol(),
            left.describe(),
            right.describe()
        ))),
    }
}

/// Multiplies or divides a duration by a number.
fn scale(duration: Duration, operator: Operator, factor: f64) -> Result<Duration> {
    if factor.is_nan() {
        return Err(Error::new("FOCA0005", "a duration cannot be scaled by NaN"));
    }

    let scaled = |length: i128| {
        if let Some(scaled) = scale_exactly(length, operator, factor) {
            return scaled;
        }

        let nearest = if operator == Operator::Divide {
            length as f64 / factor
        } else {
            length as f64 * factor
        };
        // The cast saturates, and `Duration::new` refuses what is too long.
        if nearest.is_nan() {
            i128::MAX
        } else {
            round_double(nearest, Rounding::HalfUp) as i128
        }
    };

    Duration::new(
        scaled(duration.months),
        scaled(duration.nanoseconds),
        duration.kind,
    )
}

/// A double cannot hold the nanoseconds of a year, so decimals are tried first.
fn scale_exactly(length: i128, operator: Operator, factor: f64) -> Option<i128> {
    let digits = Digits::shortest(Number::Double(factor))?;
    let factor = Number::parse(&digits.to_string(), Type::Decimal)?;
    let scaled = Number::integer(length).calculate(operator, factor).ok()?;
    scaled.rounded(Rounding::HalfUp, 0).ok()?.truncated().ok()
}
