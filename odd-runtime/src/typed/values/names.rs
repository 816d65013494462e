//! IDs and language tags. They compare, order and hash as their characters do.

use std::ops::Deref;

use crate::datatype::lexical::{is_language, is_ncname};
use crate::typed::Text;

/// Lets wrappers of [`Text`] deref to `str` and be compared with one.
macro_rules! string_like {
    ($($name:ident)*) => {$(
        impl Deref for $name {
            type Target = str;

            fn deref(&self) -> &str {
                &self.0
            }
        }

        impl PartialEq<&str> for $name {
            fn eq(&self, other: &&str) -> bool {
                self.0 == *other
            }
        }
    )*};
}

/// An `xsd:ID`, or a reference to one. Make one with [`str::parse`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(Text);

wraps_text!(
    Id,
    is_ncname,
    "an ID, which starts with a letter or `_` and goes on with letters, digits, `.`, `-` and `_`"
);

/// An `xsd:language` such as `en` or `pt-BR`, or the empty string for none.
/// Make one with [`str::parse`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LanguageTag(Text);

wraps_text!(
    LanguageTag,
    |text| text.is_empty() || is_language(text),
    "a language tag, such as `en` or `pt-BR`"
);
string_like!(Id LanguageTag);

impl LanguageTag {
    /// The first subtag: `pt` for `pt-BR`.
    pub fn primary(&self) -> &str {
        self.split('-').next().unwrap_or_default()
    }
}
