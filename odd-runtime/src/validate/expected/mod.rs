//! What may come next: the one answer that editors, builders and messages all use.
//!
//! This module has the types of the answer. `content`, `attributes` and `values` work it out from
//! the same states and patterns that the validator decides by.

mod attributes;
mod content;
mod internal;
mod values;

pub use internal::Point;
pub(super) use values::values_of;

use super::Declaration;
use crate::tables::{NameClass, NameClassId, PatternId, Tables};

/// What may come next in an element, or as the root. See [`Validator::expected`].
///
/// [`Validator::expected`]: super::Validator::expected
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Expected<'s> {
    /// The elements that may start, each name or wildcard once, in no particular order.
    pub elements: Vec<ExpectedElement<'s>>,
    /// Whether any text may come. White space between elements always may.
    pub allows_text: bool,
    /// What the element's text may be as a whole, where its content is data. This takes in the
    /// text that it has so far.
    pub values: Vec<ExpectedValue<'s>>,
    /// Whether the element may end. Outside the root element it is false.
    pub may_end: bool,
}

/// An element that may start.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExpectedElement<'s> {
    /// Its name, or a wildcard.
    pub name: ExpectedName<'s>,
    /// The definitions that it could be. For a name, those of matching wildcards come last.
    pub definitions: Vec<DefinitionId>,
}

/// How a start tag may go on. See [`Validator::expected_attributes`].
///
/// [`Validator::expected_attributes`]: super::Validator::expected_attributes
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExpectedAttributes<'s> {
    /// The attributes that may be added, each name or wildcard once, in no particular order. Names
    /// that the tag has are left out, though a wildcard may still contain them.
    pub attributes: Vec<ExpectedAttribute<'s>>,
    /// Whether the tag may end. Where one of several attributes is needed, this is false although
    /// none of them is required.
    pub may_end: bool,
}

/// An attribute that may be added to a start tag.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExpectedAttribute<'s> {
    /// Its name, or a wildcard.
    pub name: ExpectedName<'s>,
    /// Whether the tag cannot be completed without it.
    pub is_required: bool,
    /// The declarations that it could be.
    pub definitions: Vec<DefinitionId>,
}

/// A name, or a wildcard for many. The empty string stands for no namespace.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ExpectedName<'s> {
    /// One name.
    Name {
        /// The URI of its namespace.
        namespace: &'s str,
        /// Its local name.
        local: &'s str,
    },
    /// RELAX NG's `nsName` or `anyName`.
    Wildcard {
        /// The namespace of all its names; `None` for any namespace.
        namespace: Option<&'s str>,
        /// The names that it leaves out.
        except: Vec<ExpectedName<'s>>,
    },
}

/// One of the things that an attribute's value or an element's data may be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExpectedValue<'s> {
    /// Any text.
    Text,
    /// One value.
    #[non_exhaustive]
    Literal {
        /// The value as the schema spells it, but `{namespace}local` for a QName or NOTATION.
        text: &'s str,
        /// The name that it stands for, if it is a QName or NOTATION.
        name: Option<ExpectedName<'s>>,
        /// The `value` patterns that it could be. The empty text of `empty` has none.
        definitions: Vec<DefinitionId>,
    },
    /// Any value of a datatype.
    #[non_exhaustive]
    Datatype {
        /// The URI of the datatype library; empty for RELAX NG's own.
        library: &'s str,
        /// The name in that library, such as `date`.
        name: &'s str,
        /// The name and the value of each parameter.
        parameters: Vec<(&'s str, &'s str)>,
        /// The datatype and its parameters in words, as messages have them.
        description: String,
        /// The values that are left out.
        except: Vec<ExpectedValue<'s>>,
    },
    /// Words with white space between them.
    #[non_exhaustive]
    List {
        /// What a word may be. The schema may also restrict their number and order.
        items: Vec<ExpectedValue<'s>>,
    },
}

/// Stands for the place where a schema declares an element, an attribute or a value.
///
/// `Compiled::definition` of the compiler gives its source and documentation. It has a meaning only
/// for the schema whose validator gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DefinitionId {
    pub(super) declaration: Declaration,
    /// Equal values are one pattern in the tables, so a value is known only with its declaration.
    pub(super) value: Option<PatternId>,
}

/// A start tag that is being written: its name, and its attributes so far.
#[derive(Clone, Debug)]
pub struct PartialTag<'a> {
    namespace: &'a str,
    local: &'a str,
    attributes: Vec<WrittenAttribute<'a>>,
}

#[derive(Clone, Copy, Debug)]
struct WrittenAttribute<'a> {
    namespace: &'a str,
    local: &'a str,
    value: &'a str,
}

impl<'a> PartialTag<'a> {
    /// A tag without attributes. The empty string stands for no namespace.
    pub fn new(namespace: &'a str, local: &'a str) -> Self {
        Self {
            namespace,
            local,
            attributes: Vec::new(),
        }
    }

    /// Adds an attribute, in the place of any that has the same name.
    #[must_use]
    pub fn attribute(mut self, namespace: &'a str, local: &'a str, value: &'a str) -> Self {
        self.remove(namespace, local);
        self.attributes.push(WrittenAttribute {
            namespace,
            local,
            value,
        });
        self
    }

    fn remove(&mut self, namespace: &str, local: &str) {
        self.attributes
            .retain(|written| written.namespace != namespace || written.local != local);
    }
}

impl Expected<'_> {
    /// Whether an element of this name may start.
    pub fn allows_element(&self, namespace: &str, local: &str) -> bool {
        self.elements
            .iter()
            .any(|element| element.name.contains(namespace, local))
    }
}

impl<'s> ExpectedName<'s> {
    /// Whether it is this name, or a wildcard that matches it.
    pub fn contains(&self, namespace: &str, local: &str) -> bool {
        match self {
            Self::Name { .. } => *self == ExpectedName::Name { namespace, local },
            Self::Wildcard {
                namespace: own,
                except,
            } => {
                own.is_none_or(|own| own == namespace)
                    && !except.iter().any(|name| name.contains(namespace, local))
            }
        }
    }

    /// Whether `other` is this, or is a name that this wildcard matches.
    fn covers(&self, other: &Self) -> bool {
        match *other {
            Self::Name { namespace, local } => self.contains(namespace, local),
            Self::Wildcard { .. } => self == other,
        }
    }

    /// The wildcard for all names.
    fn any() -> Self {
        Self::Wildcard {
            namespace: None,
            except: Vec::new(),
        }
    }

    /// The alternatives of a name class.
    pub(super) fn of_class(tables: &'s Tables, class: NameClassId) -> Vec<Self> {
        let wildcard = |namespace, except: Option<NameClassId>| Self::Wildcard {
            namespace,
            except: except.map_or_else(Vec::new, |except| Self::of_class(tables, except)),
        };
        let convert = |alternative| match alternative {
            NameClass::Name(namespace, local) => Some(Self::Name {
                namespace: tables.string(namespace),
                local: tables.string(local),
            }),
            NameClass::NsName(namespace, except) => {
                Some(wildcard(Some(tables.string(namespace)), except))
            }
            NameClass::AnyName(except) => Some(wildcard(None, except)),
            NameClass::Choice(_) => None,
        };

        let alternatives = tables.alternatives(class);
        alternatives.into_iter().filter_map(convert).collect()
    }
}

impl DefinitionId {
    fn new(declaration: Declaration) -> Self {
        Self {
            declaration,
            value: None,
        }
    }
}

/// Adds a definition to a list that does not have it yet.
fn add_definition(definitions: &mut Vec<DefinitionId>, definition: DefinitionId) {
    if !definitions.contains(&definition) {
        definitions.push(definition);
    }
}
