//! The traits that generated types implement, which let rustc check what may stand where.
//!
//! Generated crates rely on the hidden items here, so those are frozen.

use std::any::Any;
use std::fmt::Debug;
use std::ops::DerefMut;

use super::any::Holder;
use super::vocabulary::Kind;
use super::{AnyElement, Element, Error, Input, Node};
use crate::Diagnostics;

/// A generated element type. Only generated code implements it.
pub trait Typed: IntoElement + Holder + DerefMut<Target = Element> + Clone + Eq + Debug {
    /// Stands for all the types that allow the same children. Generated crates rely on it.
    #[doc(hidden)]
    type Content;

    /// The type's number in its crate, for a `match` to go by. Generated crates rely on it.
    #[doc(hidden)]
    const INDEX: usize;

    /// What the runtime knows about the type. Generated crates rely on it.
    #[doc(hidden)]
    fn kind() -> &'static Kind;

    /// Wraps an element that is known to be of this type. Generated crates rely on it.
    #[doc(hidden)]
    fn wrap(element: Element) -> Self;

    /// Reads XML whose root is one element of this type, and validates it.
    ///
    /// [`str::parse`] does the same for a snippet, in which the namespace need not be declared.
    fn parse<'a>(input: impl Into<Input<'a>>) -> Result<Self, Error> {
        super::read::element(input.into(), Some(Self::kind())).map(Self::wrap)
    }

    /// As [`parse`](Self::parse), for a string.
    fn parse_str(xml: &str) -> Result<Self, Error> {
        Self::parse(Input::text(xml))
    }

    /// As [`parse`](Self::parse), but gives an element that is not valid too, with its faults. It
    /// fails only if the XML is not well-formed or its root is another element.
    fn parse_lenient<'a>(input: impl Into<Input<'a>>) -> Result<(Self, Diagnostics), Error> {
        let (element, findings) = super::read::element_lenient(input.into(), Self::kind())?;
        Ok((Self::wrap(element), findings))
    }

    /// Copies an element from a tree of the crate `roxmltree`, and validates it.
    #[cfg(feature = "roxmltree")]
    fn from_roxmltree(element: roxmltree::Node<'_, '_>) -> Result<Self, Error> {
        AnyElement::from_roxmltree(element)?.convert()
    }

    /// Adds a child element at the end.
    fn push(&mut self, child: impl ChildOf<Self>) {
        self.nodes.push(Node::from(child));
    }

    /// Adds a child element before the one that is at `index` among [`Element::elements`], or at
    /// the end if there are not so many.
    fn insert(&mut self, index: usize, child: impl ChildOf<Self>) {
        let nodes = self.nodes.iter().enumerate();
        let mut elements = nodes.filter(|(_, node)| node.as_element().is_some());
        let at = elements.nth(index).map_or(self.nodes.len(), |(at, _)| at);

        self.nodes.insert(at, Node::from(child));
    }

    /// Adds text at the end.
    fn push_text(&mut self, text: impl AsRef<str>)
    where
        Self: HasText,
    {
        self.add_text(text.as_ref());
    }

    /// Replaces all that it holds with text.
    fn set_text(&mut self, text: impl AsRef<str>)
    where
        Self: HasText,
    {
        self.nodes.clear();
        self.add_text(text.as_ref());
    }
}

/// What can be added to a tree: an element, its builder, or a reference to either, which is copied.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an element",
    label = "not an element or a builder"
)]
pub trait IntoElement: AsRef<Element> + Sized {
    /// Stands for all the types that have the same possible parents. Generated crates rely on it.
    #[doc(hidden)]
    type Place;

    /// Forgets its type until [`AnyElement::cast`] is called.
    fn into_element(self) -> AnyElement;
}

impl IntoElement for AnyElement {
    type Place = Self;

    fn into_element(self) -> Self {
        self
    }
}

impl<T: IntoElement + Clone> IntoElement for &T {
    type Place = T::Place;

    fn into_element(self) -> AnyElement {
        T::clone(self).into_element()
    }
}

impl<T: IntoElement + Clone> IntoElement for &mut T {
    type Place = T::Place;

    fn into_element(self) -> AnyElement {
        T::clone(self).into_element()
    }
}

/// The schema allows it somewhere in a `Parent`. Order and counts are checked at run time.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a child of `{Parent}`",
    label = "not an element that the schema allows here",
    note = "the documentation of `{Parent}` lists what it may contain",
    note = "a `Result` needs `?`, an `Option` or a `Vec` goes to `children`, and a string to `text`"
)]
pub trait ChildOf<Parent>: IntoElement {}

/// Relates an [`IntoElement::Place`] to a [`Typed::Content`], which takes far fewer impls than
/// relating each child to each parent would. Generated crates rely on it.
pub trait Fits<Content> {}

#[diagnostic::do_not_recommend]
impl<Parent: Typed, Child: IntoElement<Place: Fits<Parent::Content>>> ChildOf<Parent> for Child {}

/// The schema allows text in it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot hold text",
    label = "the schema allows no text here"
)]
pub trait HasText {}

/// The schema gives it a wildcard for attributes.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no attributes but those that the schema names",
    label = "use the `with_` method of the attribute"
)]
pub trait HasAnyAttribute {}

/// What elements can be picked by: a generated type, the enum of a model class, or [`AnyElement`]
/// for all.
pub trait Select {
    /// `&T` for a type, and the enum itself for a model class.
    type Ref<'a>;

    /// The element as this type or model class, if it is one. Generated crates rely on it.
    #[doc(hidden)]
    fn select(holder: &dyn Holder) -> Option<Self::Ref<'_>>;
}

impl<T: Typed> Select for T {
    type Ref<'a> = &'a T;

    #[inline]
    fn select(holder: &dyn Holder) -> Option<&T> {
        (holder as &dyn Any).downcast_ref()
    }
}

/// A generated type, or [`AnyElement`].
pub trait Owned: AsRef<Element> + Sized {
    /// Takes the root of a document, unless it is of another type. Generated crates rely on it,
    /// through their `parse`.
    #[doc(hidden)]
    fn from_element(element: Element) -> Result<Self, Error>;

    /// The element as a visitor takes it. Generated crates rely on it.
    #[doc(hidden)]
    fn holder(this: &Self) -> &dyn Holder;
}

impl<T: Typed> Owned for T {
    fn from_element(element: Element) -> Result<Self, Error> {
        T::kind().check_root(&element)?;
        Ok(T::wrap(element))
    }

    fn holder(this: &Self) -> &dyn Holder {
        this
    }
}

impl Owned for AnyElement {
    fn from_element(element: Element) -> Result<Self, Error> {
        Ok(Self::of(element))
    }

    fn holder(this: &Self) -> &dyn Holder {
        &*this.holder
    }
}
