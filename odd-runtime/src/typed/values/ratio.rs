//! Exact arithmetic on positive numbers of any length, as much as [`Number`](super::Number) needs.
//!
//! Numbers stay in decimal digits with an exponent, so `1e999999999` takes no more room than its
//! spelling. That is why a crate for big integers would not serve.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use crate::datatype::lexical::Decimal;

/// Exponents are kept within this, so that sums of them fit an `i128`.
const FARTHEST_EXPONENT: i128 = 10_i128.pow(36);

/// How many digits of a ratio go into its hash.
const HASHED_DIGITS: usize = 60;

/// Multiplication takes digits in groups of this many, so that a product of two fits a `u64`.
const GROUP_DIGITS: usize = 9;
const GROUP_BASE: u64 = 10_u64.pow(GROUP_DIGITS as u32);

/// The positive number `0.digits` × 10 ^ `exponent`. The derived order is that of the values.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Scientific {
    pub(super) exponent: i128,
    /// Neither the first nor the last is a zero.
    pub(super) digits: String,
}

impl Scientific {
    /// `digits` may have zeros at both ends, but must not be all zeros.
    fn new(digits: &str, exponent: i128) -> Self {
        let significant = digits.trim_start_matches('0');
        let leading_zeros = digits.len() - significant.len();
        Self {
            exponent: exponent - leading_zeros as i128,
            digits: significant.trim_end_matches('0').to_owned(),
        }
    }

    /// The magnitude of a numeral such as `-1.5E3`; `None` for zero, `INF` and `NaN`.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let mantissa = Decimal::parse(mantissa)?;
        let exponent = Decimal::parse_integer(exponent)?
            .saturating_whole()
            .clamp(-FARTHEST_EXPONENT, FARTHEST_EXPONENT);

        let digits = [mantissa.whole, mantissa.fraction].concat();
        if digits.is_empty() {
            return None;
        }
        Some(Self::new(&digits, exponent + mantissa.whole.len() as i128))
    }

    /// Its digits in groups, from the first. The last group is filled with zeros.
    fn groups(&self) -> Vec<u64> {
        let value = |group: &[u8]| {
            let digits = group.iter().map(|digit| u64::from(digit - b'0'));
            let filling = (GROUP_DIGITS - group.len()) as u32;
            digits.fold(0, |sum, digit| sum * 10 + digit) * 10_u64.pow(filling)
        };
        let groups = self.digits.as_bytes().chunks(GROUP_DIGITS);
        groups.map(value).collect()
    }

    /// Long multiplication.
    fn times(&self, other: &Self) -> Self {
        let left = self.groups();
        let right = other.groups();

        let mut product = vec![0; left.len() + right.len()];
        for (row, factor) in left.iter().enumerate().rev() {
            let mut carry = 0;
            for (column, group) in right.iter().enumerate().rev() {
                let place = &mut product[row + column + 1];
                let sum = *place + factor * group + carry;
                *place = sum % GROUP_BASE;
                carry = sum / GROUP_BASE;
            }
            product[row] = carry;
        }

        let spell = |group: &u64| format!("{group:0GROUP_DIGITS$}");
        let digits: String = product.iter().map(spell).collect();
        Self::new(&digits, self.exponent + other.exponent)
    }

    /// The values of its digits after one zero, and then more zeros up to `width`.
    fn padded(&self, width: usize) -> Vec<u8> {
        let mut digits = vec![0];
        digits.extend(self.digits.bytes().map(|digit| digit - b'0'));
        digits.resize(width, 0);
        digits
    }
}

/// One positive number divided by another. Ratios compare and hash by value.
pub(super) struct Ratio {
    pub(super) numerator: Scientific,
    pub(super) denominator: Scientific,
}

/// The first digits of a [`Ratio`].
pub(super) struct Quotient {
    pub(super) value: Scientific,
    /// Whether all further digits are zeros.
    pub(super) is_exact: bool,
}

impl Ratio {
    /// It has this many digits before the point, or one fewer.
    pub(super) fn most_whole_digits(&self) -> i128 {
        self.numerator.exponent - self.denominator.exponent + 1
    }

    /// Long division, cut off after `wanted` significant digits, which must be at least one.
    pub(super) fn quotient(&self, wanted: usize) -> Quotient {
        let exponent = self.most_whole_digits();

        // Dividing by a power of ten only moves the point.
        if self.denominator.digits == "1" {
            let digits = &self.numerator.digits;
            return Quotient {
                value: Scientific::new(&digits[..wanted.min(digits.len())], exponent),
                is_exact: digits.len() <= wanted,
            };
        }

        let longer = (self.numerator.digits.len()).max(self.denominator.digits.len());
        let divisor = self.denominator.padded(longer + 1);
        let mut remainder = self.numerator.padded(longer + 1);

        // The first digit may be a zero, which is not significant.
        let length = wanted + usize::from(remainder < divisor);
        let mut digits = String::new();
        let mut is_exact = false;
        while digits.len() < length && !is_exact {
            let mut digit = b'0';
            while remainder >= divisor {
                subtract(&mut remainder, &divisor);
                digit += 1;
            }
            digits.push(digit.into());
            is_exact = remainder.iter().all(|&digit| digit == 0);

            // The remainder starts with a zero, so this multiplies it by ten.
            remainder.rotate_left(1);
        }

        Quotient {
            value: Scientific::new(&digits, exponent),
            is_exact,
        }
    }
}

/// Takes a number from one that has as many digits, and is no smaller.
fn subtract(from: &mut [u8], taken: &[u8]) {
    let mut borrow = 0;
    for (digit, taken) in from.iter_mut().zip(taken).rev() {
        let taken = taken + borrow;
        borrow = u8::from(*digit < taken);
        *digit = *digit + 10 * borrow - taken;
    }
}

impl Ord for Ratio {
    fn cmp(&self, other: &Self) -> Ordering {
        let left = self.numerator.times(&other.denominator);
        let right = other.numerator.times(&self.denominator);
        left.cmp(&right)
    }
}

compares_by_ord!(Ratio);

impl Hash for Ratio {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Equal ratios have the same decimal digits, however they are spelled.
        self.quotient(HASHED_DIGITS).value.hash(state);
    }
}
