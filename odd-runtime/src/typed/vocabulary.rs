//! What a generated crate tells the runtime about its schema.
//!
//! Generated code makes these with `const fn`s, so that they can learn more without breaking it.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::name::Key;
use super::{AnyElement, Element, Name, Typed};
use crate::tables::{ElementId, NameClass};
use crate::validate::Root;
use crate::{Limits, Schema, Validator};

/// A schema and its generated types.
pub struct Vocabulary {
    schema: &'static Schema,
    kinds: &'static [Kind],
    /// Whether the root may match a wildcard.
    pub(super) has_wildcard: bool,
    by_name: OnceLock<FxHashMap<(&'static str, &'static str), &'static Kind>>,
    /// Validators keep what they have learned, so `build()` need not start cold for each element.
    idle: Mutex<Vec<Validator<'static>>>,
}

impl Vocabulary {
    /// `kinds` is empty in a crate without types.
    pub const fn new(schema: &'static Schema, kinds: &'static [Kind]) -> Self {
        Self {
            schema,
            kinds,
            has_wildcard: false,
            by_name: OnceLock::new(),
            idle: Mutex::new(Vec::new()),
        }
    }

    /// Says that the root may match a wildcard.
    pub const fn wildcard(mut self) -> Self {
        self.has_wildcard = true;
        self
    }

    pub(super) fn kind(&self, namespace: &str, local: &str) -> Option<&'static Kind> {
        let index = || {
            self.kinds
                .iter()
                .map(|kind| ((kind.namespace, kind.local), kind))
                .collect()
        };
        self.by_name
            .get_or_init(index)
            .get(&(namespace, local))
            .copied()
    }

    /// A validator that has begun a document.
    pub(super) fn begin(
        &'static self,
        root: Root<'_>,
        check_ids: bool,
        feasible: bool,
        limits: &Limits,
    ) -> Lease {
        let idle = self
            .idle
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .pop();
        let mut validator = idle.unwrap_or_else(|| self.schema.validator());
        validator.check_ids(check_ids);
        validator.feasible(feasible);
        validator.max_errors(limits.max_errors);
        validator.begin(root);
        Lease {
            validator: Some(validator),
            home: self,
        }
    }
}

/// A validator that goes back to its vocabulary when it is dropped.
pub(super) struct Lease {
    validator: Option<Validator<'static>>,
    home: &'static Vocabulary,
}

impl Deref for Lease {
    type Target = Validator<'static>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        self.validator
            .as_ref()
            .expect("a lease holds its validator until it is dropped")
    }
}

impl DerefMut for Lease {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.validator
            .as_mut()
            .expect("a lease holds its validator until it is dropped")
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.home
                .idle
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .extend(self.validator.take());
        }
    }
}

/// A generated type: one element name, with all the definitions that the schema has for it.
pub struct Kind {
    pub(super) vocabulary: &'static Vocabulary,
    pub(super) index: usize,
    pub(super) namespace: &'static str,
    pub(super) local: &'static str,
    required: &'static [&'static str],
    /// Boxes an element as this type.
    pub(super) store: fn(Element) -> AnyElement,
    pub(super) has_text: bool,
    pub(super) has_wildcard: bool,
    found: OnceLock<Found>,
}

/// What the tables say about a [`Kind`].
struct Found {
    name: Name,
    definitions: Vec<ElementId>,
    matches_wildcard: bool,
}

impl Kind {
    /// Describes `T`.
    pub const fn new<T: Typed + Send + Sync>(
        vocabulary: &'static Vocabulary,
        namespace: &'static str,
        local: &'static str,
    ) -> Self {
        Self {
            vocabulary,
            index: T::INDEX,
            namespace,
            local,
            required: &[],
            store: |element| AnyElement(Box::new(T::wrap(element))),
            has_text: false,
            has_wildcard: false,
            found: OnceLock::new(),
        }
    }

    /// Names the attributes that every definition requires.
    pub const fn required(mut self, attributes: &'static [&'static str]) -> Self {
        self.required = attributes;
        self
    }

    /// Says that it may hold text.
    pub const fn text(mut self) -> Self {
        self.has_text = true;
        self
    }

    /// Says that it may hold elements that match a wildcard.
    pub const fn wildcard(mut self) -> Self {
        self.has_wildcard = true;
        self
    }

    pub(super) fn requires(&self, attribute: &Name) -> bool {
        self.required
            .iter()
            .any(|name| Key::new(name).matches(attribute))
    }

    pub(super) fn includes(&self, element: &Element) -> bool {
        element.kind.is_some_and(|kind| std::ptr::eq(kind, self))
    }

    pub(super) fn name(&self) -> Name {
        self.found().name.clone()
    }

    /// For validating an element of this type apart from its parent.
    pub(super) fn root(&self) -> Root<'_> {
        Root::Elements(&self.found().definitions)
    }

    /// Whether an element of this name can be valid as a wildcard, without being of this type.
    pub(super) fn matches_wildcard(&self) -> bool {
        self.found().matches_wildcard
    }

    #[inline]
    fn found(&self) -> &Found {
        self.found.get_or_init(|| {
            let tables = self.vocabulary.schema.tables();
            let name = Name::new(self.namespace, "", self.local);
            let mut found = Found {
                name,
                definitions: Vec::new(),
                matches_wildcard: false,
            };
            for (id, element) in (0..).zip(tables.elements.iter()) {
                if !tables.contains(element.0, self.namespace, self.local) {
                    continue;
                }
                let names_it = |class: &NameClass| match *class {
                    NameClass::Name(ns, local) => {
                        (tables.string(ns), tables.string(local)) == (self.namespace, self.local)
                    }
                    _ => false,
                };
                if tables.alternatives(element.0).iter().any(names_it) {
                    found.definitions.push(id);
                } else {
                    found.matches_wildcard = true;
                }
            }
            found
        })
    }
}
