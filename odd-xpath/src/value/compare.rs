//! Comparisons of atomic values (XPath 2.0, 3.5).

use std::cmp::Ordering;
use std::rc::Rc;

use super::{Item, Text, Type};
use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    pub fn needs_order(self) -> bool {
        !matches!(self, Self::Equal | Self::NotEqual)
    }

    /// `None` is for values that are unequal and in no order, such as NaN.
    pub fn accepts(self, order: Option<Ordering>) -> bool {
        let Some(order) = order else {
            return self == Self::NotEqual;
        };

        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }

    /// A value comparison, in which untyped values are strings.
    pub fn of_values(self, left: &Item<'_>, right: &Item<'_>) -> Result<bool> {
        Ok(self.accepts(left.order(right, self.needs_order())?))
    }

    /// One pair of a general comparison, in which an untyped value takes the type of the other.
    pub fn of_pair(self, left: &Item<'_>, right: &Item<'_>) -> Result<bool> {
        if left.is_text() && right.is_text() {
            return self.of_values(left, right);
        }

        let type_to_meet = |other: &Item<'_>| match other {
            Item::Number(_) => Type::Double,
            _ => other.atomic_type(),
        };
        let typed_left = left.untyped_as(type_to_meet(right))?;
        let typed_right = right.untyped_as(type_to_meet(left))?;
        self.of_values(&typed_left, &typed_right)
    }

    /// One pair of a general comparison in XPath 1.0 compatibility mode.
    pub fn of_legacy_pair(self, left: &Item<'_>, right: &Item<'_>) -> Result<bool> {
        if self.needs_order() || matches!(left, Item::Number(_)) || matches!(right, Item::Number(_))
        {
            Ok(self.accepts(left.to_double().partial_cmp(&right.to_double())))
        } else if left.atomic_type() == Type::String || right.atomic_type() == Type::String {
            Ok(self.accepts(Some(left.text().cmp(&right.text()))))
        } else {
            self.of_pair(left, right)
        }
    }
}

impl<'a> Item<'a> {
    /// Compares typed values. If `needs_order`, a type that has only equality is an error.
    pub fn order(&self, other: &Item<'_>, needs_order: bool) -> Result<Option<Ordering>> {
        let equal_if = |is_equal: bool| is_equal.then_some(Ordering::Equal);

        Ok(match (self, other) {
            // The order of UTF-8 bytes is that of code points.
            (Item::Node(_) | Item::Text(..), Item::Node(_) | Item::Text(..)) => {
                Some(self.text().cmp(&other.text()))
            }
            (Item::Number(left), Item::Number(right)) => left.compare(*right),
            (Item::Boolean(left), Item::Boolean(right)) => Some(left.cmp(right)),
            (Item::Moment(a), Item::Moment(b))
                if a.kind == b.kind && (!needs_order || a.kind.is_ordered_moment()) =>
            {
                Some(a.instant().cmp(&b.instant()))
            }
            (Item::Duration(a), Item::Duration(b))
                if !needs_order || (a.kind == b.kind && a.kind != Type::Duration) =>
            {
                Some((a.months, a.nanoseconds).cmp(&(b.months, b.nanoseconds)))
            }
            (Item::QName(a), Item::QName(b)) if !needs_order => {
                equal_if(a.local == b.local && a.namespace == b.namespace)
            }
            (Item::Binary(left, a), Item::Binary(right, b)) if a == b => Some(left.cmp(right)),
            _ => return Err(self.incomparable(other)),
        })
    }

    #[cold]
    fn incomparable(&self, other: &Item<'_>) -> Error {
        let message = format!(
            "{} cannot be compared with {}",
            self.describe(),
            other.describe()
        );
        let error = Error::wrong_type(message);

        if self.atomic_type() == Type::Untyped || other.atomic_type() == Type::Untyped {
            let help = "`eq`, `lt` and the like take a node as a string; \
                        cast it, or use `=`, `<` and the like";
            return error.with_help(help);
        }
        error
    }

    /// A key that is equal for the values that `distinct-values` takes as one.
    pub fn identity(&self) -> Identity<'a> {
        match self {
            Item::Node(_) | Item::Text(..) => Identity::Text(self.text()),
            Item::Boolean(value) => Identity::Boolean(*value),
            Item::Number(number) => match number.as_whole() {
                Some(whole) => Identity::Whole(whole),
                // NaN has many bit patterns, but counts as one value.
                None if number.is_nan() => Identity::Fractional(f64::NAN.to_bits()),
                None => Identity::Fractional(number.to_f64().to_bits()),
            },
            Item::Moment(moment) => Identity::Moment(moment.kind, moment.instant()),
            Item::Duration(duration) => Identity::Duration(duration.months, duration.nanoseconds),
            Item::QName(name) => Identity::QName(name.namespace.clone(), name.local.clone()),
            Item::Binary(bytes, kind) => Identity::Binary(*kind, bytes.clone()),
            Item::Map(_) | Item::Array(_) | Item::Function(_) => Identity::Text(self.text()),
        }
    }
}

/// An atomic value in a form that can be hashed; see [`Item::identity`].
#[derive(PartialEq, Eq, Hash)]
pub enum Identity<'a> {
    Text(Text<'a>),
    Boolean(bool),
    Whole(i128),
    /// The bits of a double.
    Fractional(u64),
    /// The type and the instant.
    Moment(Type, i128),
    /// Months and nanoseconds.
    Duration(i128, i128),
    /// The namespace and the local name.
    QName(String, String),
    Binary(Type, Rc<[u8]>),
}
