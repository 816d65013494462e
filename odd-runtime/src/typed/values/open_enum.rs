//! Equality and order for the enums that have the variant `Other(String)`.
//!
//! A program can put a listed value into `Other`. It is written as that value and read back as its
//! variant, so the two must be equal.

use std::mem::discriminant;

use super::Value;

/// An enum with the variant `Other`. Generated crates rely on it.
pub trait OpenEnum: for<'a> Value<'a> + 'static {
    /// All its other variants, in the order of the schema.
    const LISTED: &'static [Self];

    /// The text in `Other`.
    fn other(&self) -> Option<&str>;

    /// What it compares, orders and hashes as.
    fn rank(&self) -> Rank<'_> {
        let reread = self.other().and_then(Self::read);
        let variant = discriminant(reread.as_ref().unwrap_or(self));

        let mut listed = Self::LISTED.iter();
        match listed.position(|listed| discriminant(listed) == variant) {
            Some(position) => Rank::Listed(position),
            None => Rank::Other(self.spelling()),
        }
    }

    /// Whether the two have the same rank.
    fn equals(&self, that: &Self) -> bool {
        if self.other().is_none() && that.other().is_none() {
            return discriminant(self) == discriminant(that);
        }
        self.rank() == that.rank()
    }
}

/// The place of a value among those of its enum. Generated crates rely on it.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rank<'a> {
    /// Its position in [`OpenEnum::LISTED`].
    Listed(usize),
    /// Its text.
    Other(&'a str),
}

/// Implements equality, order and hashing for an enum that has `spellings!` with `..Other`.
///
/// Generated crates rely on it.
#[doc(hidden)]
#[macro_export]
macro_rules! __open_enum {
    ($name:ident) => {
        impl $crate::typed::support::OpenEnum for $name {
            const LISTED: &'static [Self] = Self::ALL;

            #[inline]
            fn other(&self) -> Option<&str> {
                match self {
                    Self::Other(text) => Some(text),
                    _ => None,
                }
            }
        }

        impl PartialEq for $name {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                $crate::typed::support::OpenEnum::equals(self, other)
            }
        }

        impl Eq for $name {}

        impl PartialOrd for $name {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> Option<::std::cmp::Ordering> {
                Some(Ord::cmp(self, other))
            }
        }

        impl Ord for $name {
            #[inline]
            fn cmp(&self, other: &Self) -> ::std::cmp::Ordering {
                use $crate::typed::support::OpenEnum;
                Ord::cmp(&OpenEnum::rank(self), &OpenEnum::rank(other))
            }
        }

        impl ::std::hash::Hash for $name {
            #[inline]
            fn hash<Z: ::std::hash::Hasher>(&self, state: &mut Z) {
                ::std::hash::Hash::hash(&$crate::typed::support::OpenEnum::rank(self), state);
            }
        }
    };
}
