//! Character classes, such as `[a-z]` and `\p{L}`.
//!
//! They are kept as written until a pattern is compiled, so that checking its syntax is cheap.

use std::sync::LazyLock;

use regex_syntax::hir::{self, ClassUnicode, ClassUnicodeRange, HirKind};

use super::blocks::BLOCKS;
use crate::datatype::lexical::{NAME_CHARACTERS, NAME_STARTS};
use crate::internal::suggest::did_you_mean;

/// The general categories of XSD F.1.1.
const CATEGORIES: [&str; 36] = [
    "L", "Lu", "Ll", "Lt", "Lm", "Lo", "M", "Mn", "Mc", "Me", "N", "Nd", "Nl", "No", "P", "Pc",
    "Pd", "Ps", "Pe", "Pi", "Pf", "Po", "Z", "Zs", "Zl", "Zp", "S", "Sm", "Sc", "Sk", "So", "C",
    "Cc", "Cf", "Co", "Cn",
];

/// No general category has more ranges than this, as a test below checks.
const MOST_CATEGORY_RANGES: usize = 800;

/// No block has more rows in [`BLOCKS`] than this.
const MOST_BLOCK_RANGES: usize = 3;

/// A set of characters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Class {
    /// The first and the last character.
    Range(char, char),
    /// One of [`CATEGORIES`].
    Category(&'static str),
    /// One of [`BLOCKS`].
    Block(&'static str),
    /// The first and the last character of a block that is newer than [`BLOCKS`].
    NewerBlock(char, char),
    /// Ranges of the characters of XML names.
    Table(&'static [(u16, u16)]),
    Union(Vec<Class>),
    Not(Box<Class>),
    /// The first class without the second, as in `[a-z-[aeiou]]`.
    Minus(Box<Class>, Box<Class>),
}

impl Class {
    pub(super) const ANY: Self = Self::Range('\0', char::MAX);

    pub(super) fn one_of(characters: &str) -> Self {
        Self::Union(characters.chars().map(|c| Self::Range(c, c)).collect())
    }

    pub(super) fn complement(self) -> Self {
        Self::Not(Box::new(self))
    }

    pub(super) fn complement_if(self, is_negated: bool) -> Self {
        if is_negated { self.complement() } else { self }
    }

    /// The class of a multi-character escape such as `\d`; capitals are complements.
    pub(super) fn escape(letter: char) -> Option<Self> {
        let class = match letter.to_ascii_lowercase() {
            's' => Self::one_of(" \t\n\r"),
            'i' => Self::Table(NAME_STARTS),
            'c' => Self::Union(vec![Self::Table(NAME_STARTS), Self::Table(NAME_CHARACTERS)]),
            'd' => Self::Category("Nd"),
            'w' => Self::Union(["P", "Z", "C"].map(Self::Category).into()).complement(),
            _ => return None,
        };

        Some(class.complement_if(letter.is_ascii_uppercase()))
    }

    /// The class of `\p{name}`.
    pub(super) fn property(name: &str) -> Result<Self, String> {
        if let Some(block) = name.strip_prefix("Is") {
            return Self::block(block);
        }

        match CATEGORIES.iter().find(|&&category| category == name) {
            Some(category) => Ok(Self::Category(category)),
            None => Err(format!(
                "`{name}` is neither a Unicode category such as `Lu` nor a block such as `IsGreek`"
            )),
        }
    }

    fn block(name: &str) -> Result<Self, String> {
        let known_names = || BLOCKS.iter().map(|&(known, ..)| known);
        if let Some(known) = known_names().find(|&known| known == name) {
            return Ok(Self::Block(known));
        }

        let message = format!("XML Schema 1.0 has no Unicode block `{name}`");
        Err(match did_you_mean(name, known_names()) {
            Some(hint) => format!("{message} ({hint})"),
            None => message,
        })
    }

    /// At least as many ranges as [`Self::resolve`] gives.
    pub(super) fn most_ranges(&self) -> usize {
        match self {
            Self::Range(..) | Self::NewerBlock(..) => 1,
            Self::Category(_) => MOST_CATEGORY_RANGES,
            Self::Block(_) => MOST_BLOCK_RANGES,
            Self::Table(ranges) => ranges.len(),
            Self::Union(parts) => parts.iter().map(Self::most_ranges).sum(),
            Self::Not(class) => class.most_ranges() + 1,
            Self::Minus(class, removed) => class.most_ranges() + removed.most_ranges(),
        }
    }

    /// The characters of the class. `on_range` may widen each range that was written out, which
    /// is how XPath ignores letter case.
    pub(super) fn resolve(&self, on_range: &dyn Fn(&mut ClassUnicode)) -> ClassUnicode {
        match self {
            &Self::Range(first, last) => {
                let mut set = ClassUnicode::new([ClassUnicodeRange::new(first, last)]);
                on_range(&mut set);
                set
            }
            Self::Category(name) => category(name),
            Self::Block(name) => block(name),
            &Self::NewerBlock(first, last) => {
                ClassUnicode::new([ClassUnicodeRange::new(first, last)])
            }
            Self::Table(ranges) => table(ranges),
            Self::Union(parts) => {
                let mut ranges = Vec::new();
                for part in parts {
                    ranges.extend_from_slice(part.resolve(on_range).ranges());
                }
                ClassUnicode::new(ranges)
            }
            // Not `negate`, which goes wrong between ranges that meet at the surrogates.
            Self::Not(class) => without(Self::ANY.resolve(&|_| {}), &class.resolve(on_range)),
            Self::Minus(class, removed) => {
                without(class.resolve(on_range), &removed.resolve(on_range))
            }
        }
    }
}

fn without(mut set: ClassUnicode, removed: &ClassUnicode) -> ClassUnicode {
    set.difference(removed);
    set
}

fn block(name: &str) -> ClassUnicode {
    let rows = BLOCKS.iter().filter(|&&(block, ..)| block == name);
    ClassUnicode::new(rows.map(|&(_, first, last)| ClassUnicodeRange::new(first, last)))
}

fn table(ranges: &[(u16, u16)]) -> ClassUnicode {
    ClassUnicode::new(ranges.iter().filter_map(|&(first, last)| {
        let first = char::from_u32(first.into())?;
        let last = char::from_u32(last.into())?;
        Some(ClassUnicodeRange::new(first, last))
    }))
}

/// The value of a character that `\d` matches.
pub fn digit_value(c: char) -> Option<u8> {
    static DIGITS: LazyLock<ClassUnicode> = LazyLock::new(|| category("Nd"));

    // Unicode keeps the ten digits of a script together, from zero to nine.
    let mut ranges = DIGITS.iter();
    let range = ranges.find(|range| (range.start()..=range.end()).contains(&c))?;
    Some(((u32::from(c) - u32::from(range.start())) % 10) as u8)
}

/// Looks a category up in the tables of regex-syntax, which only its parser can reach.
fn category(name: &str) -> ClassUnicode {
    match regex_syntax::parse(&format!(r"\p{{gc={name}}}")).map(hir::Hir::into_kind) {
        Ok(HirKind::Class(hir::Class::Unicode(set))) => set,
        // `Zl` and `Zp` have one character each.
        Ok(HirKind::Literal(hir::Literal(bytes))) => {
            let text = String::from_utf8_lossy(&bytes);
            ClassUnicode::new(text.chars().map(|c| ClassUnicodeRange::new(c, c)))
        }
        _ => unreachable!("`{name}` is a general category"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_category_has_characters_within_the_estimate() {
        for name in CATEGORIES {
            let ranges = category(name).ranges().len();
            assert!(
                (1..=Class::Category(name).most_ranges()).contains(&ranges),
                "{name}: {ranges}"
            );
        }
    }
}
