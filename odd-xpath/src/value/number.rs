//! The four numeric types: their conversions, order, arithmetic and string values.

use std::cmp::Ordering;
use std::fmt;

use odd_runtime::internal::datatype::lexical;
pub(super) use odd_runtime::internal::datatype::lexical::parse_double;
use rust_decimal::prelude::ToPrimitive;
use rust_decimal::{Decimal, RoundingStrategy};

use super::{Operator, Type};
use crate::error::{Error, Result};

/// Integers have 38 digits and decimals 28; a result past that is an error.
#[derive(Debug, Clone, Copy)]
pub enum Number {
    /// With its type, which is `xs:integer` or one derived from it.
    Integer(i128, Type),
    Decimal(Decimal),
    Float(f32),
    Double(f64),
}

/// The fewest digits after the point that a quotient of decimals keeps. The standard leaves it open.
const QUOTIENT_SCALE: u32 = 18;

pub(super) fn overflow() -> Error {
    Error::new("FOAR0002", "the number is too large")
}

impl Number {
    pub fn integer(value: impl Into<i128>) -> Self {
        Self::Integer(value.into(), Type::Integer)
    }

    /// Reads a numeric literal, whose form decides its type.
    pub fn from_literal(digits: &str) -> Result<Self> {
        let kind = if digits.contains(['e', 'E']) {
            Type::Double
        } else if digits.contains('.') {
            Type::Decimal
        } else {
            Type::Integer
        };
        Self::parse(digits, kind).ok_or_else(overflow)
    }

    /// Reads a value of a numeric type. The bounds of a derived integer type are not checked.
    pub(super) fn parse(text: &str, kind: Type) -> Option<Self> {
        match kind {
            Type::Double => parse_double(text).map(Self::Double),
            Type::Float => lexical::parse_float(text).map(Self::Float),
            Type::Decimal => parse_decimal(text).map(Self::Decimal),
            _ => text.parse::<i128>().ok().map(Self::integer),
        }
    }

    pub fn kind(self) -> Type {
        match self {
            Self::Integer(_, kind) => kind,
            Self::Decimal(_) => Type::Decimal,
            Self::Float(_) => Type::Float,
            Self::Double(_) => Type::Double,
        }
    }

    pub fn to_f64(self) -> f64 {
        match self {
            Self::Integer(value, _) => value as f64,
            // A `Decimal` may have a negative zero, which `xs:decimal` lacks.
            Self::Decimal(value) if value.is_zero() => 0.0,
            // Going through the digits rounds correctly.
            Self::Decimal(value) => value.to_string().parse().unwrap_or(f64::NAN),
            Self::Float(value) => value.into(),
            Self::Double(value) => value,
        }
    }

    pub fn to_decimal(self) -> Result<Decimal> {
        match self {
            Self::Integer(value, _) => {
                Decimal::try_from_i128_with_scale(value, 0).map_err(|_| overflow())
            }
            Self::Decimal(value) => Ok(value),
            _ => Decimal::from_f64_retain(self.finite()?).ok_or_else(overflow),
        }
    }

    fn finite(self) -> Result<f64> {
        let value = self.to_f64();
        if !value.is_finite() {
            let message = format!("{self} is not a finite number");
            return Err(Error::new("FOCA0002", message));
        }
        Ok(value)
    }

    /// The whole part.
    pub fn truncated(self) -> Result<i128> {
        match self {
            Self::Integer(value, _) => Ok(value),
            Self::Decimal(value) => value.trunc().to_i128().ok_or_else(overflow),
            _ => self.finite()?.to_i128().ok_or_else(overflow),
        }
    }

    /// Converts to a numeric type. The bounds of a derived integer type are not checked.
    pub fn convert(self, kind: Type) -> Result<Self> {
        Ok(match kind {
            Type::Double => Self::Double(self.to_f64()),
            Type::Float => Self::Float(self.to_f64() as f32),
            Type::Decimal => Self::Decimal(self.to_decimal()?),
            _ => Self::Integer(self.truncated()?, kind),
        })
    }

    /// The type that both are promoted to when they meet (XPath 2.0, B.1).
    pub fn common_type(self, other: Self) -> Type {
        match (self, other) {
            (Self::Double(_), _) | (_, Self::Double(_)) => Type::Double,
            (Self::Float(_), _) | (_, Self::Float(_)) => Type::Float,
            (Self::Decimal(_), _) | (_, Self::Decimal(_)) => Type::Decimal,
            _ => Type::Integer,
        }
    }

    /// The number as an integer, if it has no fraction.
    pub(super) fn as_whole(self) -> Option<i128> {
        let whole = self.truncated().ok()?;
        (self.compare(Self::integer(whole)) == Some(Ordering::Equal)).then_some(whole)
    }

    /// The number as a position in a sequence, if it is a whole one from 1 up.
    pub fn as_position(self) -> Option<usize> {
        let position = usize::try_from(self.as_whole()?).ok()?;
        (position > 0).then_some(position)
    }

    pub fn is_nan(self) -> bool {
        matches!(self, Self::Float(_) | Self::Double(_)) && self.to_f64().is_nan()
    }

    /// Whether it is below zero, or the negative zero that only floats and doubles have.
    pub fn is_sign_negative(self) -> bool {
        match self {
            Self::Integer(value, _) => value < 0,
            Self::Decimal(value) => value < Decimal::ZERO,
            Self::Float(value) => value.is_sign_negative(),
            Self::Double(value) => value.is_sign_negative(),
        }
    }

    /// The effective boolean value, which is false for zero and NaN.
    pub fn truth(self) -> bool {
        self.compare(Self::integer(0)).is_some_and(Ordering::is_ne)
    }

    /// `None` if either is NaN.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        if let (Self::Integer(left, _), Self::Integer(right, _)) = (self, other) {
            return Some(left.cmp(&right));
        }

        match self.common_type(other) {
            Type::Decimal
                if let (Ok(left), Ok(right)) = (self.to_decimal(), other.to_decimal()) =>
            {
                Some(left.cmp(&right))
            }
            Type::Float => (self.to_f64() as f32).partial_cmp(&(other.to_f64() as f32)),
            _ => self.to_f64().partial_cmp(&other.to_f64()),
        }
    }

    pub fn negated(self) -> Result<Self> {
        Ok(match self {
            Self::Integer(value, _) => Self::integer(value.checked_neg().ok_or_else(overflow)?),
            Self::Decimal(value) => Self::Decimal(-value),
            Self::Float(value) => Self::Float(-value),
            Self::Double(value) => Self::Double(-value),
        })
    }

    pub fn absolute(self) -> Result<Self> {
        if self.is_sign_negative() {
            self.negated()
        } else {
            // The result has the base type, even if the number has a derived one.
            self.convert(self.common_type(self))
        }
    }

    pub fn calculate(self, operator: Operator, other: Self) -> Result<Self> {
        let kind = self.common_type(other);
        let is_exact = matches!(kind, Type::Integer | Type::Decimal);

        // With floats and doubles, `div` and `mod` give an infinity or NaN instead.
        let refuses_zero = match operator {
            Operator::IntegerDivide => true,
            Operator::Divide | Operator::Modulo => is_exact,
            _ => false,
        };
        if refuses_zero && other.compare(Self::integer(0)) == Some(Ordering::Equal) {
            return Err(Error::new("FOAR0001", "division by zero"));
        }

        let result = match (self.convert(kind)?, other.convert(kind)?) {
            // `div` of two integers gives a decimal.
            (Self::Integer(left, _), Self::Integer(right, _)) if operator != Operator::Divide => {
                Self::integer(integer_operation(left, operator, right).ok_or_else(overflow)?)
            }
            (left, right) if is_exact => {
                let result = decimal_operation(left.to_decimal()?, operator, right.to_decimal()?);
                Self::Decimal(result.ok_or_else(overflow)?)
            }
            (left, right) => {
                let result = double_operation(left.to_f64(), operator, right.to_f64());
                Self::Double(result).convert(kind)?
            }
        };

        if operator == Operator::IntegerDivide {
            result.convert(Type::Integer)
        } else {
            Ok(result)
        }
    }
}

/// Digits after the point are dropped once there are more than a [`Decimal`] holds.
fn parse_decimal(text: &str) -> Option<Decimal> {
    let parts = lexical::Decimal::parse(text)?;
    let scale = parts.fraction.len().min(Decimal::MAX_SCALE as usize);

    let digits = format!("0{}.{}", parts.whole, &parts.fraction[..scale]);
    let value: Decimal = digits.trim_end_matches('.').parse().ok()?;
    Some(if parts.negative { -value } else { value })
}

/// `None` if the result overflows.
fn integer_operation(left: i128, operator: Operator, right: i128) -> Option<i128> {
    match operator {
        Operator::Add => left.checked_add(right),
        Operator::Subtract => left.checked_sub(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Divide | Operator::IntegerDivide => left.checked_div(right),
        Operator::Modulo => left.checked_rem(right),
    }
}

fn decimal_operation(left: Decimal, operator: Operator, right: Decimal) -> Option<Decimal> {
    match operator {
        Operator::Add => left.checked_add(right),
        Operator::Subtract => left.checked_sub(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Divide => quotient(left, right),
        Operator::IntegerDivide => left.checked_div(right),
        Operator::Modulo => left.checked_rem(right),
    }
}

/// Keeps as many digits as Saxon usually does.
fn quotient(left: Decimal, right: Decimal) -> Option<Decimal> {
    let quotient = left.checked_div(right)?;
    if quotient.scale() <= QUOTIENT_SCALE {
        return Some(quotient);
    }

    let extra = left
        .normalize()
        .scale()
        .saturating_sub(right.normalize().scale());
    let strategy = RoundingStrategy::MidpointTowardZero;
    Some(quotient.round_dp_with_strategy(QUOTIENT_SCALE + extra, strategy))
}

fn double_operation(left: f64, operator: Operator, right: f64) -> f64 {
    match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide | Operator::IntegerDivide => left / right,
        Operator::Modulo => left % right,
    }
}

/// Writes what a cast to `xs:string` gives (Functions and Operators 2.0, 17.1.2).
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Integer(value, _) => write!(f, "{value}"),
            Self::Decimal(value) => write!(f, "{}", value.normalize()),
            Self::Float(value) => write_floating(f, value, (1e-6..1e6).contains(&value.abs())),
            Self::Double(value) => write_floating(f, value, (1e-6..1e6).contains(&value.abs())),
        }
    }
}

/// A value that `is_moderate`, from a millionth up to a million, is written without an exponent.
fn write_floating<T>(f: &mut fmt::Formatter<'_>, value: T, is_moderate: bool) -> fmt::Result
where
    T: Copy + Into<f64> + fmt::Display + fmt::UpperExp,
{
    let double: f64 = value.into();
    if double.is_infinite() {
        return f.write_str(if double > 0.0 { "INF" } else { "-INF" });
    }
    if is_moderate || double == 0.0 || double.is_nan() {
        return write!(f, "{value}");
    }

    // Rust writes `1E6` where XPath has `1.0E6`.
    let mut scientific = format!("{value:E}");
    if !scientific.contains('.') {
        scientific = scientific.replace('E', ".0E");
    }
    f.write_str(&scientific)
}
