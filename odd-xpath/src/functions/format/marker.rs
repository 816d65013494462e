//! A part of a date's picture in square brackets, such as `M01` or `MNn,*-3` (Functions and
//! Operators 3.1, 9.8.4).

use super::Fault;
use super::digit_pattern::DigitPattern;
use super::english::Case;
use super::integer::{Numbering, Style};

/// The largest minimum width. A short picture must not be able to fill the memory.
const MAX_PADDING: usize = 1000;
/// The digits of a second's fraction that a value holds.
const FRACTION_DIGITS: usize = 9;

pub(super) struct Marker<'m> {
    /// The letter that says which part of the date is meant.
    pub(super) component: char,
    /// The first presentation modifier, such as `01` or `Nn`. It may be empty.
    pub(super) token: &'m str,
    /// The second presentation modifier: `a`, `t`, `c` or `o`.
    pub(super) modifier: Option<char>,
    min_width: Option<usize>,
    max_width: Option<usize>,
}

impl<'m> Marker<'m> {
    /// `text` has no white space.
    pub(super) fn parse(text: &'m str) -> Result<Self, Fault> {
        let component = text.chars().next().ok_or("has an empty `[]`")?;
        let modifiers = &text[component.len_utf8()..];

        // Any earlier comma is a separator among the digits.
        let (presentation, widths) = modifiers.rsplit_once(',').unwrap_or((modifiers, "*"));
        let (min, max) = widths.split_once('-').unwrap_or((widths, "*"));
        let (token, modifier) = split_presentation(presentation);

        let marker = Self {
            component,
            token,
            modifier,
            min_width: width(min)?,
            max_width: width(max)?,
        };
        match (marker.min_width, marker.max_width) {
            (Some(min), Some(max)) if min > max => Err("has a least width above its greatest"),
            (Some(min), _) if min > MAX_PADDING => Err("has a width of more than 1000"),
            _ => Ok(marker),
        }
    }

    /// The letter case, if it asks for a name.
    pub(super) fn name_case(&self) -> Option<Case> {
        match self.token {
            "n" => Some(Case::Lower),
            "N" => Some(Case::Upper),
            "Nn" => Some(Case::Title),
            _ => None,
        }
    }

    /// Whether it asks for a number in a form that differs between languages.
    pub(super) fn is_worded(&self) -> bool {
        matches!(self.token, "w" | "W" | "Ww") || self.modifier == Some('o')
    }

    /// The first of the `forms` that fits the width, or else the start of the last.
    pub(super) fn name(&self, forms: &[&str], case: Case) -> String {
        let max_width = self.max_width.unwrap_or(usize::MAX);
        let fitting = forms.iter().find(|form| form.len() <= max_width);

        let mut name = case.apply(fitting.or(forms.last()).unwrap_or(&""));
        name.truncate(max_width);
        self.padded(&name)
    }

    pub(super) fn number(&self, number: u64) -> Result<String, Fault> {
        let default_digits = if matches!(self.component, 'm' | 's') {
            2
        } else {
            1
        };
        let mut numbering = Numbering::of_token(self.token)?
            .unwrap_or(Numbering::Digits(DigitPattern::plain(default_digits)));
        if let Numbering::Digits(pattern) = &mut numbering {
            pattern.require(self.min_width.unwrap_or(0));
        }

        let style = Style {
            numbering,
            is_ordinal: self.modifier == Some('o'),
        };
        Ok(self.padded(&style.format(number.into())))
    }

    /// Only a year loses its leading digits to fit, as in `[Y01]`.
    pub(super) fn year(&self, year: u64) -> Result<String, Fault> {
        let digits = match (self.max_width, Numbering::of_token(self.token)?) {
            (Some(width), _) => width,
            (None, Some(Numbering::Digits(pattern)))
                if pattern.width() > 1 && self.min_width.is_none() =>
            {
                pattern.width()
            }
            _ => return self.number(year),
        };

        let modulus = 10_u64.saturating_pow(u32::try_from(digits).unwrap_or(u32::MAX));
        self.number(year % modulus)
    }

    /// The digits after the point of the seconds, which are cut and never rounded.
    pub(super) fn fraction(&self, nanosecond: u32) -> Result<String, Fault> {
        let mut pattern = if DigitPattern::is_meant(self.token) {
            DigitPattern::parse(&self.token.chars().rev().collect::<String>())?
        } else {
            DigitPattern::plain(1)
        };

        // A single digit sets no limit.
        let has_limit = pattern.width() > 1 || self.max_width.is_some();
        pattern.require(self.min_width.unwrap_or(0));

        let mut digits = format!("{nanosecond:0FRACTION_DIGITS$}");
        if has_limit {
            digits.truncate(pattern.width().max(self.max_width.unwrap_or(0)));
        }
        Ok(pattern.format_fraction(&digits))
    }

    fn padded(&self, text: &str) -> String {
        let width = self.min_width.unwrap_or(0);
        format!("{text:width$}")
    }
}

/// The first and the second presentation modifier.
fn split_presentation(text: &str) -> (&str, Option<char>) {
    // English has one form of ordinals, so a variant such as `o(-er)` makes no difference.
    let text = match text.split_once('(') {
        Some((before, _)) if before.ends_with(['c', 'o']) && text.ends_with(')') => before,
        _ => text,
    };

    match text.strip_suffix(['a', 't', 'c', 'o']) {
        Some(token) if !token.is_empty() => (token, text.chars().last()),
        _ => (text, None),
    }
}

/// `None` for `*`.
fn width(text: &str) -> Result<Option<usize>, Fault> {
    match text.parse() {
        _ if text == "*" => Ok(None),
        Ok(width @ 1..) if !text.starts_with('+') => Ok(Some(width)),
        _ => Err("has a width that is neither `*` nor a number from 1 up"),
    }
}
