//! The Unicode Collation Algorithm (UTS 10), with the parameters of Functions and Operators 3.1,
//! 5.3.3.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use super::unsupported;
use super::weights::{self, CASE_WEIGHT, Element};
use crate::error::{Error, Result, quoted};

/// The languages that sort in the language-neutral order.
const NEUTRAL_LANGUAGES: [&str; 9] = ["und", "en", "de", "fr", "ga", "it", "la", "nl", "pt"];

/// Ends a level of a key. It is less than every weight, so that a prefix sorts first.
const END_OF_LEVEL: char = '\0';
/// Stands on both sides of a letter in a search key, so that only whole letters are found.
const BOUNDARY: char = char::MAX;
/// The fourth level of all but spaces and punctuation.
const NOT_VARIABLE: u16 = 0x7FF;

/// How many levels count.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
enum Strength {
    Letters,
    Accents,
    #[default]
    Case,
    Punctuation,
    Identical,
}

/// What becomes of spaces and punctuation.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
enum Alternate {
    #[default]
    NonIgnorable,
    /// They count only at the fourth level.
    Shifted,
    Blanked,
}

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Uca {
    strength: Strength,
    alternate: Alternate,
    /// Whether the last accent counts most, as in French dictionaries.
    is_backwards: bool,
    /// Whether case counts even where the strength ignores it.
    has_case_level: bool,
    is_upper_first: bool,
    /// Whether a row of digits compares as a number.
    is_numeric: bool,
}

/// A letter with its accents, in a search key.
struct Unit {
    key: String,
    source: Range<usize>,
}

impl Uca {
    /// Reads the part of the URI after its `?`.
    pub(super) fn new(query: &str) -> Result<Self> {
        let mut uca = Self::default();
        let parameters = query.split(';').filter(|parameter| !parameter.is_empty());
        let is_strict = parameters.clone().any(|it| it == "fallback=no");

        for parameter in parameters {
            let (name, value) = parameter.split_once('=').unwrap_or((parameter, ""));
            let is_known = uca.set(name, value);

            // The standard lets any parameter be ignored, but without these the order is wrong.
            let changes_order = matches!(name, "lang" | "reorder" | "maxVariable");
            if !is_known && (is_strict || changes_order) {
                let what = format!("in the UCA collation, {}", quoted(parameter));
                return Err(unsupported(&what));
            }
        }
        Ok(uca)
    }

    /// Applies a parameter, and says whether it could.
    fn set(&mut self, name: &str, value: &str) -> bool {
        match (name, value) {
            ("strength", "primary" | "1") => self.strength = Strength::Letters,
            ("strength", "secondary" | "2") => self.strength = Strength::Accents,
            ("strength", "tertiary" | "3") => self.strength = Strength::Case,
            ("strength", "quaternary" | "4") => self.strength = Strength::Punctuation,
            ("strength", "identical" | "5") => self.strength = Strength::Identical,
            ("alternate", "non-ignorable") => self.alternate = Alternate::NonIgnorable,
            ("alternate", "shifted") => self.alternate = Alternate::Shifted,
            ("alternate", "blanked") => self.alternate = Alternate::Blanked,
            ("backwards", "yes" | "no") => self.is_backwards = value == "yes",
            ("caseLevel", "yes" | "no") => self.has_case_level = value == "yes",
            ("caseFirst", "upper" | "lower") => self.is_upper_first = value == "upper",
            ("numeric", "yes" | "no") => self.is_numeric = value == "yes",
            ("fallback" | "normalization", "yes" | "no") | ("maxVariable", "punct") => {}
            ("lang", language) => return sorts_neutrally(language),
            _ => return false,
        }
        true
    }

    /// A string whose code points are in the order of the collation.
    pub(super) fn sort_key(self, text: &str) -> Result<String> {
        let weighed = weights::elements(text)?.into_iter();
        let mut elements: Vec<_> = weighed.map(|(element, _)| element).collect();
        if self.is_numeric {
            elements = with_numbers(&elements);
        }

        let mut key = self.key(&elements);
        if self.strength == Strength::Identical {
            key.extend(text.nfd());
        }
        Ok(key)
    }

    /// The keys of the letters, one after another.
    pub(super) fn search_key(self, text: &str) -> Result<String> {
        Ok(self.units(text)?.into_iter().map(|unit| unit.key).collect())
    }

    /// The bytes of `text` that the bytes `found` of its search key stand for.
    pub(super) fn source_of(self, text: &str, found: Range<usize>) -> Result<Range<usize>> {
        let mut source: Option<Range<usize>> = None;
        let mut offset = 0;

        for unit in self.units(text)? {
            if found.contains(&offset) {
                let start = source.map_or(unit.source.start, |earlier| earlier.start);
                source = Some(start..unit.source.end);
            }
            offset += unit.key.len();
        }
        Ok(source.unwrap_or_default())
    }

    /// The letters that count.
    fn units(self, text: &str) -> Result<Vec<Unit>> {
        if self.is_numeric {
            let message = "a collation with `numeric=yes` cannot find one string in another";
            return Err(Error::new("FOCH0004", message));
        }

        let ignored = self.key(&[]);
        let weighed = weights::elements(text)?;

        let mut units = Vec::new();
        for letter in weighed.chunk_by(|_, (next, _)| next.primary == 0) {
            let elements: Vec<_> = letter.iter().map(|&(element, _)| element).collect();
            let (_, source) = letter[0].clone();

            let mut key = self.key(&elements);
            if self.strength == Strength::Identical {
                key.extend(text[source.clone()].nfd());
            }
            if key != ignored {
                let key = format!("{BOUNDARY}{key}{BOUNDARY}");
                units.push(Unit { key, source });
            }
        }
        Ok(units)
    }

    /// The weights of each level that counts, one level after another.
    fn key(self, elements: &[Element]) -> String {
        // The accents of an ignored character are ignored with it.
        let letters = elements.chunk_by(|_, next| next.primary == 0);
        let is_ignored = |letter: &[Element]| {
            self.alternate != Alternate::NonIgnorable && letter[0].is_variable()
        };
        let kept = letters
            .clone()
            .filter(|letter| !is_ignored(letter))
            .flatten();
        let case = |element: &Element| u16::from(element.is_upper != self.is_upper_first);

        let mut key = String::new();
        push_level(&mut key, kept.clone().map(|element| element.primary));

        if self.strength >= Strength::Accents {
            let accents = kept.clone().map(|element| element.secondary);
            if self.is_backwards {
                push_level(&mut key, accents.rev());
            } else {
                push_level(&mut key, accents);
            }
        }
        if self.has_case_level {
            let bases = kept.clone().filter(|element| element.primary > 0);
            push_level(&mut key, bases.map(|element| 1 + case(element)));
        }
        if self.strength >= Strength::Case {
            let forms = kept.map(|element| 1 + case(element) * CASE_WEIGHT + element.variant);
            push_level(&mut key, forms);
        }
        if self.strength >= Strength::Punctuation && self.alternate == Alternate::Shifted {
            let shifted = letters.map(|letter| match letter {
                [first, ..] if is_ignored(letter) => first.primary,
                _ => NOT_VARIABLE,
            });
            push_level(&mut key, shifted);
        }
        key
    }
}

fn push_level(key: &mut String, weights: impl Iterator<Item = u16>) {
    let counted = weights.filter(|&weight| weight > 0);
    key.extend(counted.filter_map(|weight| char::from_u32(weight.into())));
    key.push(END_OF_LEVEL);
}

/// Whether a language tag is one of [`NEUTRAL_LANGUAGES`], perhaps with a country.
fn sorts_neutrally(tag: &str) -> bool {
    let tag = tag.to_ascii_lowercase();
    let (language, country) = tag.split_once('-').unwrap_or((&tag, ""));

    // Canadian French reads accents backwards.
    NEUTRAL_LANGUAGES.contains(&language) && country.len() <= 2 && tag != "fr-ca"
}

/// Makes each row of digits compare as a number: it loses its leading zeros, and gets its length
/// in front. That is written as a 9 for each digit and then a 0, so that a longer row is greater.
fn with_numbers(elements: &[Element]) -> Vec<Element> {
    let is_digit = |element: &Element| element.digit().is_some();
    let zero = weights::zero();
    let nine = Element {
        primary: zero.primary + 9,
        ..zero
    };

    let mut changed = Vec::new();
    for mut row in elements.chunk_by(|left, right| is_digit(left) && is_digit(right)) {
        if is_digit(&row[0]) {
            let zeros = row.iter().take_while(|it| it.digit() == Some(0)).count();
            row = &row[zeros..];
            changed.extend(row.iter().map(|_| nine));
            changed.push(zero);
        }
        changed.extend(row);
    }
    changed
}
