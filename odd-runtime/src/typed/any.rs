//! Elements whose type is known only at run time. The children in a tree are all of this kind.

use std::any::Any;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::str::FromStr;

use super::{Element, Error, Input, IntoElement, Name, Node, Select, Typed};

/// A generated type, or a bare [`Element`]. A tree stores each child as its own type, behind this
/// trait, so that it can hand out a reference to that type in safe code.
///
/// `Send` and `Sync` are not supertraits: rustc would prove them anew for every impl in a generated
/// crate. Generated crates rely on this trait.
pub trait Holder: Any + AsRef<Element> + AsMut<Element> {}

impl<T: Any + AsRef<Element> + AsMut<Element>> Holder for T {}

/// An element of any generated type, which [`cast`](Self::cast) gives back, or a foreign one that
/// matched a wildcard of the schema.
pub struct AnyElement {
    pub(super) holder: Box<dyn Holder + Send + Sync>,
}

impl AnyElement {
    /// Stores an element as the type that it belongs to.
    #[inline]
    pub(super) fn of(element: Element) -> Self {
        match element.kind {
            Some(kind) => (kind.store)(element),
            None => Self::holding(element),
        }
    }

    #[inline]
    pub(super) fn holding(holder: impl Holder + Send + Sync) -> Self {
        Self {
            holder: Box::new(holder),
        }
    }

    /// An empty foreign element, for where a schema allows any element. See [`Name`] for the forms
    /// of `name`. To make one from XML, use [`str::parse`].
    pub fn new(name: &str) -> Result<Self, Error> {
        Ok(Self::of(Element::named(Name::parse(name)?, None)))
    }

    /// Whether it is of this type or model class.
    pub fn is<S: Select>(&self) -> bool {
        self.cast::<S>().is_some()
    }

    /// The element as this type or model class, if it is one.
    pub fn cast<S: Select>(&self) -> Option<S::Ref<'_>> {
        S::select(&*self.holder)
    }

    /// The element as this type, if it is one.
    pub fn cast_mut<T: Typed>(&mut self) -> Option<&mut T> {
        let holder: &mut dyn Any = &mut *self.holder;
        holder.downcast_mut()
    }

    /// The element as this type, or else itself.
    pub fn downcast<T: Typed>(self) -> Result<T, Self> {
        if !self.is::<T>() {
            return Err(self);
        }

        let holder: Box<dyn Any> = self.holder;
        Ok(*holder.downcast().expect("the type was just checked"))
    }

    /// Adds a child element at the end.
    pub fn push(&mut self, child: impl IntoElement) {
        self.nodes.push(Node::from(child));
    }

    /// Adds text at the end.
    pub fn push_text(&mut self, text: impl AsRef<str>) {
        self.add_text(text.as_ref());
    }
}

impl Deref for AnyElement {
    type Target = Element;

    #[inline]
    fn deref(&self) -> &Element {
        (*self.holder).as_ref()
    }
}

impl DerefMut for AnyElement {
    #[inline]
    fn deref_mut(&mut self) -> &mut Element {
        (*self.holder).as_mut()
    }
}

impl AsRef<Element> for AnyElement {
    fn as_ref(&self) -> &Element {
        self
    }
}

impl Clone for AnyElement {
    fn clone(&self) -> Self {
        Self::of(Element::clone(self))
    }
}

impl PartialEq for AnyElement {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for AnyElement {}

impl fmt::Debug for AnyElement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Element::fmt(self, f)
    }
}

/// Reads a foreign element, which must only be well-formed.
impl FromStr for AnyElement {
    type Err = Error;

    fn from_str(xml: &str) -> Result<Self, Error> {
        super::read::element(Input::text(xml), None).map(Self::of)
    }
}
