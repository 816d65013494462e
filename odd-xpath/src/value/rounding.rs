//! The ways to round a number (Functions and Operators 2.0, 6.4).

use rust_decimal::{Decimal, RoundingStrategy};

use super::Number;
use super::number::overflow;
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
        let rounded = match self {
            Self::Integer(value, _) if precision >= 0 => return Ok(Self::integer(value)),
            Self::Integer(..) | Self::Decimal(_) => {
                Self::Decimal(round_decimal(self.to_decimal()?, rounding, precision)?)
            }
            _ if precision == 0 => Self::Double(round_double(self.to_f64(), rounding)),
            _ => {
                // A number that is too large for a decimal, or not finite, has no digits to lose.
                let Ok(decimal) = self.to_decimal() else {
                    return Ok(self);
                };
                let rounded = Self::Decimal(round_decimal(decimal, rounding, precision)?);
                Self::Double(rounded.to_f64().copysign(self.to_f64()))
            }
        };
        rounded.convert(self.common_type(self))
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

fn round_decimal(value: Decimal, rounding: Rounding, precision: i128) -> Result<Decimal> {
    let strategy = match rounding {
        Rounding::Floor => RoundingStrategy::ToNegativeInfinity,
        Rounding::Ceiling => RoundingStrategy::ToPositiveInfinity,
        Rounding::HalfUp if value.is_sign_negative() => RoundingStrategy::MidpointTowardZero,
        Rounding::HalfUp => RoundingStrategy::MidpointAwayFromZero,
        Rounding::HalfToEven => RoundingStrategy::MidpointNearestEven,
    };

    let digits = precision.unsigned_abs().min(Decimal::MAX_SCALE.into()) as u32;
    if precision >= 0 {
        return Ok(value.round_dp_with_strategy(digits, strategy));
    }

    let unit = Decimal::from_i128_with_scale(10_i128.pow(digits), 0);
    let units = (value / unit).round_dp_with_strategy(0, strategy);
    units.checked_mul(unit).ok_or_else(overflow)
}
