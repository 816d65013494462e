//! Character classes: kept as written until a pattern is compiled, so that checking syntax is cheap.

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

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Class {
    Range(char, char),
    Category(&'static str),
    Block(&'static str),
    Table(&'static [(u16, u16)]),
    Union(Vec<Class>),
    Not(Box<Class>),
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
        Some(if letter.is_ascii_uppercase() {
            class.complement()
        } else {
            class
        })
    }

    /// The class of `\p{name}`.
    pub(super) fn property(name: &str) -> Result<Self, String> {
        let Some(block) = name.strip_prefix("Is") else {
            let known = CATEGORIES.iter().find(|&&category| category == name);
            return known.map(|category| Self::Category(category)).ok_or_else(|| {
                format!("`{name}` is neither a Unicode category such as `Lu` nor a block such as `IsGreek`")
            });
        };
        let names = || BLOCKS.iter().map(|&(name, ..)| name);
        names()
            .find(|&name| name == block)
            .map(Self::Block)
            .ok_or_else(|| {
                let hint = did_you_mean(block, names())
                    .map(|hint| format!(" ({hint})"))
                    .unwrap_or_default();
                format!("XML Schema 1.0 has no Unicode block `{block}`{hint}")
            })
    }

    /// At least as many ranges as [`Self::resolve`] gives.
    pub(super) fn most_ranges(&self) -> usize {
        match self {
            Self::Range(..) => 1,
            Self::Category(_) => 800,
            Self::Block(_) => 3,
            Self::Table(ranges) => ranges.len(),
            Self::Union(parts) => parts.iter().map(Self::most_ranges).sum(),
            Self::Not(class) => class.most_ranges() + 1,
            Self::Minus(class, removed) => class.most_ranges() + removed.most_ranges(),
        }
    }

    /// The characters of the class. `on_range` may widen each range that was written out.
    pub(super) fn resolve(&self, on_range: &dyn Fn(&mut ClassUnicode)) -> ClassUnicode {
        match self {
            &Self::Range(first, last) => {
                let mut set = ClassUnicode::new([ClassUnicodeRange::new(first, last)]);
                on_range(&mut set);
                set
            }
            Self::Category(name) => category(name),
            Self::Block(name) => {
                let parts = BLOCKS.iter().filter(|(block, ..)| block == name);
                ClassUnicode::new(
                    parts.map(|&(_, first, last)| ClassUnicodeRange::new(first, last)),
                )
            }
            Self::Table(ranges) => ClassUnicode::new(ranges.iter().filter_map(|&(first, last)| {
                Some(ClassUnicodeRange::new(
                    char::from_u32(first.into())?,
                    char::from_u32(last.into())?,
                ))
            })),
            Self::Union(parts) => ClassUnicode::new(
                parts
                    .iter()
                    .flat_map(|part| part.resolve(on_range).ranges().to_vec()),
            ),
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

/// Looks a category up in the tables of regex-syntax, which only its parser can reach.
fn category(name: &str) -> ClassUnicode {
    match regex_syntax::parse(&format!(r"\p{{gc={name}}}")).map(hir::Hir::into_kind) {
        Ok(HirKind::Class(hir::Class::Unicode(set))) => set,
        // `Zl` and `Zp` have one character each.
        Ok(HirKind::Literal(hir::Literal(bytes))) => ClassUnicode::new(
            String::from_utf8_lossy(&bytes)
                .chars()
                .map(|c| ClassUnicodeRange::new(c, c)),
        ),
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
