//! Elements whose type is known only at run time. The children in a tree are all of this kind.

use std::any::Any;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::str::FromStr;

use super::traits::Fits;
use super::{ChildOf, Element, Error, Input, IntoElement, Name, Node, Select, Typed};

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

impl Hash for AnyElement {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Element::hash(self, state);
    }
}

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

/// Picks every element, as in `descendants::<AnyElement>()`.
impl Select for AnyElement {
    type Ref<'a> = AnyElementRef<'a>;

    #[inline]
    fn select(holder: &dyn Holder) -> Option<AnyElementRef<'_>> {
        Some(AnyElementRef { holder })
    }
}

/// A borrowed element of any type. It derefs to [`Element`].
#[derive(Clone, Copy)]
pub struct AnyElementRef<'a> {
    pub(super) holder: &'a dyn Holder,
}

impl<'a> AnyElementRef<'a> {
    /// Whether it is of this type or model class.
    pub fn is<S: Select>(self) -> bool {
        self.cast::<S>().is_some()
    }

    /// The element as this type or model class, if it is one.
    pub fn cast<S: Select>(self) -> Option<S::Ref<'a>> {
        S::select(self.holder)
    }

    /// The element, borrowed for as long as its tree is.
    pub fn element(self) -> &'a Element {
        self.holder.as_ref()
    }

    /// See [`Element::tag_name`].
    pub fn tag_name(self) -> &'a Name {
        self.element().tag_name()
    }

    /// See [`Element::attribute`].
    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.element().attribute(name)
    }

    /// A copy of the element.
    pub fn cloned(self) -> AnyElement {
        AnyElement::of(self.element().clone())
    }
}

impl Deref for AnyElementRef<'_> {
    type Target = Element;

    fn deref(&self) -> &Element {
        self.element()
    }
}

impl AsRef<Element> for AnyElementRef<'_> {
    fn as_ref(&self) -> &Element {
        self
    }
}

impl fmt::Debug for AnyElementRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Element::fmt(self, f)
    }
}

/// An element of any type that the schema allows in a `Parent`, so that children of different
/// types can be in one `Vec`. Make one with [`new`](Self::new), or with `into`.
pub struct AnyChild<Parent> {
    element: AnyElement,
    parent: PhantomData<fn() -> Parent>,
}

impl<Parent> AnyChild<Parent> {
    /// Forgets the type of an element or builder, but not that it may stand in a `Parent`.
    pub fn new(child: impl ChildOf<Parent>) -> Self {
        Self {
            element: child.into_element(),
            parent: PhantomData,
        }
    }
}

impl<Parent, Child: Typed + ChildOf<Parent>> From<Child> for AnyChild<Parent> {
    fn from(child: Child) -> Self {
        Self::new(child)
    }
}

/// The [`IntoElement::Place`] of what fits into one content model.
pub struct Within<Content>(PhantomData<Content>);

impl<Content> Fits<Content> for Within<Content> {}

impl<Parent: Typed> IntoElement for AnyChild<Parent> {
    type Place = Within<Parent::Content>;

    fn into_element(self) -> AnyElement {
        self.element
    }
}

impl<Parent> Deref for AnyChild<Parent> {
    type Target = AnyElement;

    fn deref(&self) -> &AnyElement {
        &self.element
    }
}

impl<Parent> AsRef<Element> for AnyChild<Parent> {
    fn as_ref(&self) -> &Element {
        &self.element
    }
}

impl<Parent> Clone for AnyChild<Parent> {
    fn clone(&self) -> Self {
        Self {
            element: self.element.clone(),
            parent: PhantomData,
        }
    }
}

impl<Parent> fmt::Debug for AnyChild<Parent> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.element, f)
    }
}
