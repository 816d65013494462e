//! The typed values that getters return and setters take.
//!
//! Each keeps the spelling that it was read or made with, so a document is written back unchanged.
//! A tree that was read leniently may hold any text, so reading a value checks its form.

use crate::datatype::lexical::{parse_boolean, parse_double, parse_float, trim};

/// Implements printing, serde and the conversions to and from strings, for a type that has
/// `as_str` and `FromStr`.
macro_rules! spelled {
    ($name:ident) => {
        impl AsRef<str> for $name {
            fn as_ref(&self) -> &str {
                self.as_str()
            }
        }

        impl ::std::fmt::Display for $name {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl TryFrom<&str> for $name {
            type Error = crate::typed::Error;

            fn try_from(text: &str) -> Result<Self, Self::Error> {
                text.parse()
            }
        }

        impl TryFrom<String> for $name {
            type Error = crate::typed::Error;

            fn try_from(text: String) -> Result<Self, Self::Error> {
                text.parse()
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> Self {
                value.as_str().to_owned()
            }
        }

        crate::__serde_text!($name);
    };
}

/// Implements [`Value`], `FromStr` and all of `spelled!` for a wrapper of [`Text`](super::Text).
///
/// `$is_valid` checks a trimmed spelling, and `$what` names the type in the error for a wrong one.
macro_rules! wraps_text {
    ($name:ident, $is_valid:expr, $what:literal) => {
        impl $name {
            /// As it is spelled, without the white space around it.
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl super::Value<'_> for $name {
            const WHAT: &'static str = $what;

            fn read(text: &str) -> Option<Self> {
                let is_valid: fn(&str) -> bool = $is_valid;
                let text = crate::datatype::lexical::trim(text);
                is_valid(text).then(|| Self(text.into()))
            }

            fn spelling(&self) -> &str {
                &self.0
            }
        }

        impl ::std::str::FromStr for $name {
            type Err = crate::typed::Error;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                super::Value::read(text).ok_or_else(|| super::is_not(text, $what))
            }
        }

        spelled!($name);
    };
}

/// Implements `==` and `partial_cmp` in terms of `Ord`, so that they agree.
macro_rules! compares_by_ord {
    ($name:ident) => {
        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                self.cmp(other).is_eq()
            }
        }

        impl Eq for $name {}

        impl PartialOrd for $name {
            fn partial_cmp(&self, other: &Self) -> Option<::std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }
    };
}

/// Calls a macro with all of Rust's integer types.
macro_rules! for_integers {
    ($implement:ident) => {
        $implement!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
    };
}

mod integer;
mod list;
mod names;
mod number;
mod open_enum;
mod ratio;
pub(super) mod support;
mod temporal;
#[cfg(test)]
mod tests;

pub use integer::Integer;
pub use list::List;
pub(super) use list::why_not_a_list;
pub use names::{Id, LanguageTag};
pub use number::Number;
pub use temporal::Temporal;

/// What a getter returns and a setter takes. Generated crates rely on it.
pub trait Value<'a>: Sized {
    /// What ends the message "… is not".
    const WHAT: &'static str = "one of the values that the schema lists";

    /// The value of `text`, if that has the form of this type.
    fn read(text: &'a str) -> Option<Self>;

    /// The text to write.
    fn spelling(&self) -> &str;
}

impl<'a> Value<'a> for &'a str {
    fn read(text: &'a str) -> Option<Self> {
        Some(text)
    }

    fn spelling(&self) -> &str {
        self
    }
}

impl Value<'_> for String {
    fn read(text: &str) -> Option<Self> {
        Some(text.to_owned())
    }

    fn spelling(&self) -> &str {
        self
    }
}

impl Value<'_> for bool {
    const WHAT: &'static str = "`true`, `false`, `1` or `0`";

    fn read(text: &str) -> Option<Self> {
        parse_boolean(trim(text))
    }

    fn spelling(&self) -> &str {
        if *self { "true" } else { "false" }
    }
}

/// What the text of an attribute or element can be read as: any type that a getter returns, and
/// any of Rust's numbers.
pub trait Readable<'a>: Sized {
    /// The value of `text`, if that has the form of this type. Generated crates rely on it.
    #[doc(hidden)]
    fn from_text(text: &'a str) -> Option<Self>;

    /// What ends the message "… is not". Generated crates rely on it.
    #[doc(hidden)]
    fn what() -> String;
}

impl<'a, V: Value<'a>> Readable<'a> for V {
    fn from_text(text: &'a str) -> Option<Self> {
        V::read(text)
    }

    fn what() -> String {
        V::WHAT.to_owned()
    }
}

impl Readable<'_> for f32 {
    fn from_text(text: &str) -> Option<Self> {
        parse_float(trim(text))
    }

    fn what() -> String {
        f64::what()
    }
}

impl Readable<'_> for f64 {
    fn from_text(text: &str) -> Option<Self> {
        parse_double(trim(text))
    }

    fn what() -> String {
        "a floating-point number".to_owned()
    }
}

/// The error for a text that does not have the form of a type.
fn is_not(text: &str, what: &str) -> super::Error {
    super::Error::new("invalid-value", format!("{text:?} is not {what}"))
}
