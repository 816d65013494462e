//! Patterns for the digits of a whole number, such as `001` and `#,##0` (Functions and Operators
//! 3.1, 4.6.1).

use std::iter;

use odd_runtime::internal::datatype::lexical::digit_value;

use super::Fault;

pub(super) struct DigitPattern {
    /// The zero of the script to write in.
    zero: char,
    /// How many digits are always written.
    pub(super) mandatory: usize,
    /// How many `#` signs it has.
    pub(super) optional: usize,
    /// From right to left.
    pub(super) separators: Vec<Separator>,
}

#[derive(Clone, Copy)]
pub(super) struct Separator {
    /// How many digits stand to its right.
    pub(super) position: usize,
    pub(super) sign: char,
}

impl DigitPattern {
    /// The pattern of `mandatory` ASCII digits.
    pub(super) fn plain(mandatory: usize) -> Self {
        Self {
            zero: '0',
            mandatory,
            optional: 0,
            separators: Vec::new(),
        }
    }

    /// Whether `text` is meant as a pattern of digits, be it right or wrong.
    pub(super) fn is_meant(text: &str) -> bool {
        text.chars().any(|c| zero_of(c).is_some())
    }

    pub(super) fn parse(text: &str) -> Result<Self, Fault> {
        if text.starts_with(|c| c != '#' && zero_of(c).is_none() && !c.is_alphanumeric()) {
            return Err("has a separator that is not between two digits");
        }
        Self::from_right(text.chars().rev())
    }

    /// Reads the signs from right to left. The leftmost may be a separator.
    pub(super) fn from_right(signs: impl Iterator<Item = char>) -> Result<Self, Fault> {
        let mut pattern = Self::plain(0);

        for sign in signs {
            if let Some(zero) = zero_of(sign) {
                if pattern.optional > 0 {
                    return Err("has a `#` where only a digit may stand");
                }
                if pattern.mandatory > 0 && zero != pattern.zero {
                    return Err("has digits of two scripts");
                }
                pattern.zero = zero;
                pattern.mandatory += 1;
            } else if sign == '#' {
                pattern.optional += 1;
            } else if sign.is_alphanumeric() {
                return Err("has a letter among its digits");
            } else {
                let position = pattern.width();
                let previous = pattern.separators.last().map_or(0, |last| last.position);
                if position == previous {
                    return Err("has a separator that is not between two digits");
                }
                pattern.separators.push(Separator { position, sign });
            }
        }
        Ok(pattern)
    }

    /// How many digits and `#` signs it has.
    pub(super) fn width(&self) -> usize {
        self.mandatory + self.optional
    }

    /// Makes at least `width` digits mandatory.
    pub(super) fn require(&mut self, width: usize) {
        let added = width.saturating_sub(self.mandatory);
        self.mandatory += added;
        self.optional = self.optional.saturating_sub(added);
    }

    /// Writes the ASCII digits of a whole number, which has no zero in front.
    pub(super) fn format(&self, digits: &str) -> String {
        let reversed = self.arrange(digits.bytes().rev(), self.repeated_separator());
        reversed.chars().rev().collect()
    }

    /// Writes the ASCII digits of a fraction, for a pattern that was read as its mirror image.
    pub(super) fn format_fraction(&self, digits: &str) -> String {
        self.arrange(digits.trim_end_matches('0').bytes(), None)
    }

    /// Writes ASCII digits in the pattern's script.
    pub(super) fn in_script(&self, digits: &str) -> String {
        digits.bytes().map(|digit| self.digit(digit)).collect()
    }

    fn digit(&self, ascii: u8) -> char {
        let code = u32::from(self.zero) + u32::from(ascii - b'0');
        char::from_u32(code).unwrap_or(self.zero)
    }

    /// Pads and groups digits that are given, and returned, starting with the one next to the point.
    fn arrange(
        &self,
        digits: impl ExactSizeIterator<Item = u8>,
        repeated: Option<Separator>,
    ) -> String {
        let count = digits.len().max(self.mandatory);
        let padded = digits.chain(iter::repeat(b'0')).take(count);
        let mut separators = self.separators.iter().copied().peekable();

        let mut text = String::new();
        for (position, digit) in padded.enumerate() {
            let separator = match repeated {
                Some(first) => (position > 0 && position % first.position == 0).then_some(first),
                None => separators.next_if(|next| next.position == position),
            };
            text.extend(separator.map(|separator| separator.sign));
            text.push(self.digit(digit));
        }
        text
    }

    /// The first separator, if all groups have one size and so repeat as far as the digits go.
    fn repeated_separator(&self) -> Option<Separator> {
        let first = *self.separators.first()?;
        let are_even = self.separators.iter().zip(1..).all(|(separator, count)| {
            separator.sign == first.sign && separator.position == count * first.position
        });

        let is_leftmost_short = self.width() <= (self.separators.len() + 1) * first.position;
        (are_even && is_leftmost_short).then_some(first)
    }
}

/// The zero of the script that a digit belongs to, or `None` for another character.
fn zero_of(c: char) -> Option<char> {
    if c.is_ascii() {
        return c.is_ascii_digit().then_some('0');
    }

    char::from_u32(u32::from(c) - u32::from(digit_value(c)?))
}
