//! The ways to round a number (Functions and Operators 2.0, 6.4).

use rust_decimal::{Decimal, RoundingStrategy};

use super::number::overflow;
use super::{Digits, Number};
use crate::error::Result;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    Floor,
    Ceiling,
    /// Halves go toward positive infinity.
    HalfUp,
    HalfToEven,
}

impl Number {
    /// Rounds to `precision` digits after the point, keeping the type. A negative precision rounds
    /// to tens, hundreds and so on.
    pub fn rounded(self, rounding: Rounding, precision: i128) -> Result<Self> {
        match self {
            Self::Integer(value, _) if precision >= 0 => Ok(Self::integer(value)),
            Self::Decimal(value) if precision >= 0 => {
                Ok(Self::Decimal(round_decimal(value, rounding, precision)))
            }
            Self::Float(_) | Self::Double(_) if precision == 0 => {
                Self::Double(round_double(self.to_f64(), rounding)).convert(self.kind())
            }
            _ => {
                // A number that is not finite has no digits to lose.
                let Some(digits) = Digits::exact(self) else {
                    return Ok(self);
                };
                let rounded = digits.rounded(rounding, precision).to_string();
                Self::parse(&rounded, self.common_type(self)).ok_or_else(overflow)
            }
        }
    }
}

/// Rounds to a whole number.
pub(crate) fn round_double(value: f64, rounding: Rounding) -> f64 {
    match rounding {
        Rounding::Floor => value.floor(),
        Rounding::Ceiling => value.ceil(),
        Rounding::HalfUp if value - value.floor() == 0.5 => value.ceil(),
        Rounding::HalfUp => value.round(),
        Rounding::HalfToEven => value.round_ties_even(),
    }
}

/// `precision` is not negative.
fn round_decimal(value: Decimal, rounding: Rounding, precision: i128) -> Decimal {
    let strategy = match rounding {
        Rounding::Floor => RoundingStrategy::ToNegativeInfinity,
        Rounding::Ceiling => RoundingStrategy::ToPositiveInfinity,
        Rounding::HalfUp if value.is_sign_negative() => RoundingStrategy::MidpointTowardZero,
        Rounding::HalfUp => RoundingStrategy::MidpointAwayFromZero,
        Rounding::HalfToEven => RoundingStrategy::MidpointNearestEven,
    };

    let digits = precision.min(Decimal::MAX_SCALE.into()) as u32;
    value.round_dp_with_strategy(digits, strategy)
}
