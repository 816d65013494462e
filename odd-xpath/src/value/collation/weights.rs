//! The weights of characters in Unicode's language-neutral order, the root collation of CLDR.
//!
//! The whole table is larger than this crate. This part has the Latin, Greek and Cyrillic
//! alphabets with their accents, and common signs. Any other character is an error, not a guess.

use std::ops::Range;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::error::{Error, Result};

/// Spaces and punctuation, which a collation may be told to ignore. They come first.
const VARIABLE: &str = "\t\n\r _-‐‒–—―,;:!¡?¿.'‹›\"«»()[]{}⟨⟩‖§¶@*/\\&#%‰†‡•";

/// All other characters that differ at the first level, in their order.
const REGULAR: &str = "`^°©®+±÷×<=>¬|¦~¤¢$£¥€0123456789\
                       abcdeəɛfghiıjklmnŋoɔpqrstuvwxyȝzʒþƿ\
                       αβγδεϝϛζηθικλμνξοπϟρστυφχψωϡ\
                       абвгдђеєжзѕиійјклљмнњопрстћуфхцчџшщъыьѣэюяѳѵ";

/// Accents, in their order at the second level.
const ACCENTS: &str = "\u{332}\u{313}\u{314}\u{301}\u{300}\u{306}\u{302}\u{30C}\u{30A}\u{342}\
                       \u{308}\u{30B}\u{303}\u{307}\u{338}\u{327}\u{328}\u{304}\u{335}\u{305}\
                       \u{309}\u{30F}\u{310}\u{311}\u{31B}\u{323}\u{324}\u{325}\u{326}\u{32D}\
                       \u{32E}\u{330}\u{331}\u{345}";

/// Letters that count as another with an accent, though Unicode does not decompose them.
const STROKED: [(char, char, char); 4] = [
    ('đ', 'd', '\u{335}'),
    ('ħ', 'h', '\u{335}'),
    ('ł', 'l', '\u{335}'),
    ('ø', 'o', '\u{338}'),
];

/// Characters that count as a variant of others. `*` stands for an accent of their own, which
/// comes after all real ones.
const VARIANTS: [(char, &str); 17] = [
    ('æ', "a*e"),
    ('œ', "o*e"),
    ('ß', "s*s"),
    ('ð', "d*"),
    ('ſ', "s*"),
    ('ґ', "г*"),
    ('ĳ', "ij"),
    ('\u{A0}', " "),
    ('\u{2011}', "‐"),
    ('…', "..."),
    ('‘', "'*"),
    ('’', "'*"),
    ('‚', "'*"),
    ('“', "\"*"),
    ('”', "\"*"),
    ('„', "\"*"),
    ('µ', "μ"),
];

/// At the third level, case counts before the variant does.
pub(super) const CASE_WEIGHT: u16 = 0x100;
/// The one variant that comes after the capital.
const FINAL_FORM: u16 = 2 * CASE_WEIGHT;

/// It marks where a word may be broken, and counts for nothing.
const SOFT_HYPHEN: char = '\u{AD}';
/// It makes `й` of `и`, which is the one accent that makes a letter of its own.
const BREVE: char = '\u{306}';

/// What a letter or an accent weighs at each level. A weight of 0 is ignored.
#[derive(Clone, Copy, Default)]
pub(super) struct Element {
    /// Tells letters apart.
    pub(super) primary: u16,
    /// Tells accents apart. Every letter has 1.
    pub(super) secondary: u16,
    /// With `is_upper`, it makes the third level.
    pub(super) variant: u16,
    pub(super) is_upper: bool,
}

impl Element {
    pub(super) fn is_variable(self) -> bool {
        static COUNT: LazyLock<usize> = LazyLock::new(|| VARIABLE.chars().count());
        (1..=*COUNT).contains(&usize::from(self.primary))
    }

    /// The value of a digit.
    pub(super) fn digit(self) -> Option<u16> {
        let value = self.primary.checked_sub(zero().primary)?;
        (value < 10).then_some(value)
    }
}

/// The element of the digit 0.
pub(super) fn zero() -> Element {
    static ZERO: LazyLock<Element> = LazyLock::new(|| TABLE[&'0'][0]);
    *ZERO
}

/// The elements of each character in lower case.
static TABLE: LazyLock<FxHashMap<char, Vec<Element>>> = LazyLock::new(table);

fn table() -> FxHashMap<char, Vec<Element>> {
    let letter = |primary| Element {
        primary,
        secondary: 1,
        ..Element::default()
    };
    let accent = |secondary| Element {
        secondary,
        ..Element::default()
    };

    let mut table = FxHashMap::default();
    table.insert(SOFT_HYPHEN, Vec::new());
    for (c, primary) in VARIABLE.chars().chain(REGULAR.chars()).zip(1..) {
        table.insert(c, vec![letter(primary)]);
    }
    for (c, secondary) in ACCENTS.chars().zip(2..) {
        table.insert(c, vec![accent(secondary)]);
    }
    for (c, base, stroke) in STROKED {
        table.insert(c, vec![table[&base][0], table[&stroke][0]]);
    }

    let last_accent = 1 + ACCENTS.chars().count() as u16;
    for ((c, parts), variant) in VARIANTS.into_iter().zip(1..) {
        let elements = parts.chars().map(|part| {
            let element = if part == '*' {
                accent(last_accent + variant)
            } else {
                table[&part][0]
            };
            Element { variant, ..element }
        });
        table.insert(c, elements.collect());
    }

    let final_sigma = Element {
        variant: FINAL_FORM,
        ..table[&'σ'][0]
    };
    table.insert('ς', vec![final_sigma]);
    table
}

/// The elements of a text, each with the bytes of the letter and accents that it comes from.
pub(super) fn elements(text: &str) -> Result<Vec<(Element, Range<usize>)>> {
    let mut elements = Vec::new();
    let mut characters = text.char_indices().peekable();

    while let Some((start, _)) = characters.next() {
        while characters.next_if(|&(_, c)| is_combining_mark(c)).is_some() {}
        let end = characters.peek().map_or(text.len(), |&(offset, _)| offset);

        let mut parts = text[start..end].nfd().peekable();
        while let Some(part) = parts.next() {
            let mut lower = lower_case(part);
            let is_upper = lower != part;
            if lower == 'и' && parts.next_if_eq(&BREVE).is_some() {
                lower = 'й';
            }

            for &element in TABLE.get(&lower).ok_or_else(|| unknown(part))? {
                let is_upper = is_upper && element.primary > 0;
                elements.push((
                    Element {
                        is_upper,
                        ..element
                    },
                    start..end,
                ));
            }
        }
    }
    Ok(elements)
}

/// Only the usual capital of a letter counts as one. A symbol such as `ϴ` has weights of its own.
fn lower_case(c: char) -> char {
    let lower = c.to_lowercase().next();
    lower
        .filter(|lower| lower.to_uppercase().eq([c]))
        .unwrap_or(c)
}

fn unknown(c: char) -> Error {
    let what = format!("in the UCA collation, the character U+{:04X}", u32::from(c));
    let help = "leave the collation out, and compare with `lower-case` and `normalize-unicode`";
    super::unsupported(&what).with_help(help)
}
