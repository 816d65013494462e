//! What a generated crate tells the runtime about its schema.
//!
//! Generated crates rely on the public items here. They make these types with `const fn`s rather
//! than by their fields, so that fields can be added without breaking them.

use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;

use super::name::NameParts;
use super::pool::{Checks, Pool, PooledValidator};
use super::{AnyElement, Element, Name, Typed};
use crate::Schema;
use crate::tables::{self, ElementId, NameClass};
use crate::validate::Root;

/// A schema and its generated types.
pub struct Vocabulary {
    schema: StaticSchema,
    kinds: &'static [Kind],
    /// Whether the root may match a wildcard.
    pub(super) has_wildcard: bool,
    /// The types by namespace and local name.
    by_name: OnceLock<FxHashMap<(&'static str, &'static str), &'static Kind>>,
    validators: Pool,
}

/// The static in which a generated crate holds its schema.
enum StaticSchema {
    Ready(&'static Schema),
    Lazy(&'static LazyLock<Schema>),
}

impl Vocabulary {
    /// `kinds` is empty in a crate without types.
    pub const fn new(schema: &'static Schema, kinds: &'static [Kind]) -> Self {
        Self::of(StaticSchema::Ready(schema), kinds)
    }

    /// As [`Self::new`], for a schema that is made on its first use.
    pub const fn lazy(schema: &'static LazyLock<Schema>, kinds: &'static [Kind]) -> Self {
        Self::of(StaticSchema::Lazy(schema), kinds)
    }

    const fn of(schema: StaticSchema, kinds: &'static [Kind]) -> Self {
        Self {
            schema,
            kinds,
            has_wildcard: false,
            by_name: OnceLock::new(),
            validators: Pool::new(),
        }
    }

    /// Says that the root may match a wildcard.
    pub const fn wildcard(mut self) -> Self {
        self.has_wildcard = true;
        self
    }

    pub(super) fn schema(&self) -> &'static Schema {
        match self.schema {
            StaticSchema::Ready(schema) => schema,
            StaticSchema::Lazy(schema) => schema,
        }
    }

    /// The generated type of the elements with this name.
    pub(super) fn kind(&self, namespace: &str, local: &str) -> Option<&'static Kind> {
        let by_name = self.by_name.get_or_init(|| {
            self.kinds
                .iter()
                .map(|kind| ((kind.namespace, kind.local), kind))
                .collect()
        });
        by_name.get(&(namespace, local)).copied()
    }

    /// A validator that has begun a document.
    pub(super) fn begin(&'static self, root: Root<'_>, checks: Checks) -> PooledValidator {
        self.validators.begin(self.schema(), root, checks)
    }
}

/// A generated type: one element name, with all the definitions that the schema has for it.
pub struct Kind {
    vocabulary: &'static (dyn Opaque + Send + Sync),
    /// The type's [`Typed::INDEX`].
    pub(super) index: usize,
    pub(super) namespace: &'static str,
    pub(super) local: &'static str,
    /// The attributes that every definition requires.
    required: &'static [&'static str],
    /// Boxes an element as this type.
    pub(super) store: fn(Element) -> AnyElement,
    pub(super) has_text: bool,
    /// Whether it may hold elements that match a wildcard.
    pub(super) has_wildcard: bool,
    resolved: OnceLock<Resolved>,
}

/// Hides the fields of a [`Vocabulary`] from rustc. For each generated type, it proves anew that
/// all within reach of an element is `Send` and `Sync`, which would take in the whole validator.
trait Opaque {
    fn vocabulary(&self) -> &Vocabulary;
}

impl Opaque for Vocabulary {
    fn vocabulary(&self) -> &Vocabulary {
        self
    }
}

/// What the schema's tables say about a [`Kind`]. It is looked up on first use.
struct Resolved {
    name: Name,
    /// The element definitions that spell out this name.
    definitions: Vec<ElementId>,
    /// Whether any other definition takes this name by a wildcard.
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
            store: store::<T>,
            has_text: false,
            has_wildcard: false,
            resolved: OnceLock::new(),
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

    pub(super) fn vocabulary(&self) -> &'static Vocabulary {
        self.vocabulary.vocabulary()
    }

    pub(super) fn requires(&self, attribute: &Name) -> bool {
        self.required
            .iter()
            .any(|name| NameParts::split(name).matches(attribute))
    }

    /// Whether `element` is of this type.
    pub(super) fn includes(&self, element: &Element) -> bool {
        element.kind.is_some_and(|kind| std::ptr::eq(kind, self))
    }

    pub(super) fn name(&self) -> Name {
        self.resolved().name.clone()
    }

    /// The element definitions that spell out its name.
    pub(super) fn definitions(&self) -> &[ElementId] {
        &self.resolved().definitions
    }

    /// A validator that expects one element of this type, apart from any parent.
    pub(super) fn begin(&self, checks: Checks) -> PooledValidator {
        let root = Root::Elements(self.definitions());
        self.vocabulary().begin(root, checks)
    }

    /// Whether an element of this name can be valid as a wildcard, without being of this type.
    pub(super) fn matches_wildcard(&self) -> bool {
        self.resolved().matches_wildcard
    }

    #[inline]
    fn resolved(&self) -> &Resolved {
        self.resolved.get_or_init(|| self.resolve())
    }

    fn resolve(&self) -> Resolved {
        let tables = self.vocabulary().schema().tables();
        let is_own_name = |name_class: &NameClass| match *name_class {
            NameClass::Name(namespace, local) => {
                tables.string(namespace) == self.namespace && tables.string(local) == self.local
            }
            _ => false,
        };

        let mut definitions = Vec::new();
        let mut matches_wildcard = false;
        for (id, &tables::Element(name_class, _)) in (0..).zip(tables.elements.iter()) {
            if !tables.contains(name_class, self.namespace, self.local) {
                continue;
            }

            if tables.alternatives(name_class).iter().any(is_own_name) {
                definitions.push(id);
            } else {
                matches_wildcard = true;
            }
        }

        Resolved {
            name: Name::new(self.namespace, "", self.local),
            definitions,
            matches_wildcard,
        }
    }
}

/// A generated crate compiles this for each of its types, so it calls no more than it must.
fn store<T: Typed + Send + Sync>(element: Element) -> AnyElement {
    AnyElement {
        holder: Box::new(T::wrap(element)),
    }
}
