//! The code that is the same for every schema, but has to be in the generated crate because it
//! implements that crate's types.
//!
//! Generated crates rely on every macro here, through [`support`](super::support), so what each
//! takes and defines is frozen. `#[inline]` keeps a function from being compiled until it is used.
//! rustc still checks each expansion, so a body is one call where it can be.

/// Implements what every element type has. The type is a struct with the one field `element`.
///
/// Generated crates rely on it.
#[doc(hidden)]
#[macro_export]
macro_rules! __element {
    ($name:ident, content = $content:ident, place = $place:ident) => {
        impl $crate::typed::Typed for $name {
            type Content = super::kinds::content::$content;
            const INDEX: usize = super::kinds::Index::$name as usize;

            #[inline]
            fn kind() -> &'static $crate::typed::support::Kind {
                &super::kinds::KINDS[super::kinds::Index::$name as usize]
            }

            #[inline]
            fn wrap(element: $crate::typed::Element) -> Self {
                Self { element }
            }
        }

        impl $crate::typed::IntoElement for $name {
            type Place = super::kinds::place::$place;

            #[inline]
            fn into_element(self) -> $crate::typed::AnyElement {
                $crate::typed::support::store(self.element)
            }
        }

        impl ::std::ops::Deref for $name {
            type Target = $crate::typed::Element;

            #[inline]
            fn deref(&self) -> &$crate::typed::Element {
                &self.element
            }
        }

        impl ::std::ops::DerefMut for $name {
            #[inline]
            fn deref_mut(&mut self) -> &mut $crate::typed::Element {
                &mut self.element
            }
        }

        impl AsRef<$crate::typed::Element> for $name {
            #[inline]
            fn as_ref(&self) -> &$crate::typed::Element {
                &self.element
            }
        }

        impl AsMut<$crate::typed::Element> for $name {
            #[inline]
            fn as_mut(&mut self) -> &mut $crate::typed::Element {
                &mut self.element
            }
        }

        impl ::std::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                ::std::fmt::Debug::fmt(&self.element, f)
            }
        }

        impl ::std::str::FromStr for $name {
            type Err = $crate::typed::Error;

            #[inline]
            fn from_str(xml: &str) -> Result<Self, $crate::typed::Error> {
                $crate::typed::support::from_str(xml)
            }
        }

        $crate::__serde_element!($name);
    };
}

/// Implements a trait without items for element types of the parent module.
///
/// Generated crates rely on it.
#[doc(hidden)]
#[macro_export]
macro_rules! __implement {
    ($class:path => $($member:ident),* $(,)?) => {
        $(impl $class for super::$member {})*
    };
}

/// Says which children fit into one content model. Each is given by its
/// [`Place`](super::IntoElement::Place), which stands for all the types with the same parents.
///
/// Generated crates rely on it.
#[doc(hidden)]
#[macro_export]
macro_rules! __fits {
    ($content:ident => $($place:ident),* $(,)?) => {
        $(impl $crate::typed::support::Fits<content::$content> for place::$place {})*
    };
}

/// Defines the trait with the getters for one type of child, for all that may hold one. The names
/// after a `;` are hidden aliases of the last two.
///
/// Generated crates rely on it.
#[doc(hidden)]
#[macro_export]
macro_rules! __child_getters {
    (
        $(#[$doc:meta])*
        $name:ident for $child:ident: $first:ident, $first_mut:ident, $all:ident, $all_mut:ident
        $(; $alias:ident, $alias_mut:ident)?
    ) => {
        $(#[$doc])*
        pub trait $name: $crate::typed::Typed {
            /// Its first child of this type.
            fn $first(&self) -> Option<&super::$child> {
                $crate::typed::support::first_child(self)
            }

            /// Its first child of this type, to change.
            fn $first_mut(&mut self) -> Option<&mut super::$child> {
                $crate::typed::support::first_child_mut(self)
            }

            /// Its children of this type.
            fn $all(&self) -> $crate::typed::Children<'_, super::$child> {
                $crate::typed::support::children(self)
            }

            /// Its children of this type, to change.
            fn $all_mut(&mut self) -> $crate::typed::ChildrenMut<'_, super::$child> {
                $crate::typed::support::children_mut(self)
            }

            $(
                #[doc(hidden)]
                fn $alias(&self) -> $crate::typed::Children<'_, super::$child> {
                    $crate::typed::support::children(self)
                }

                #[doc(hidden)]
                fn $alias_mut(&mut self) -> $crate::typed::ChildrenMut<'_, super::$child> {
                    $crate::typed::support::children_mut(self)
                }
            )?
        }

        #[doc(hidden)]
        impl<T: $crate::typed::Typed> $name for T where super::$child: $crate::typed::ChildOf<T> {}
    };
}

/// Defines the enum of a model class, and implements its trait.
///
/// Generated crates rely on it.
#[doc(hidden)]
#[macro_export]
macro_rules! __model_class {
    ($(#[$doc:meta])* $name:ident for $class:ident => $($member:ident),* $(,)?) => {
        $(#[$doc])*
        #[derive(Copy)]
        pub enum $name<'a> {
            $(#[allow(missing_docs)] $member(&'a super::$member),)*
        }

        impl $crate::typed::Select for $name<'_> {
            type Ref<'a> = $name<'a>;

            #[inline]
            fn select(holder: &dyn $crate::typed::support::Holder) -> Option<$name<'_>> {
                match $crate::typed::support::index(holder)? {
                    $(<super::$member as $crate::typed::Typed>::INDEX => {
                        $crate::typed::support::as_variant(holder, $name::$member)
                    })*
                    _ => None,
                }
            }
        }

        impl ::std::ops::Deref for $name<'_> {
            type Target = $crate::typed::Element;

            // `Self::Target` would be ambiguous beside a variant of that name.
            #[inline]
            fn deref(&self) -> &$crate::typed::Element {
                match *self {
                    $(Self::$member(element) => element,)*
                }
            }
        }

        impl Clone for $name<'_> {
            #[inline]
            fn clone(&self) -> Self {
                *self
            }
        }

        impl ::std::fmt::Debug for $name<'_> {
            #[inline]
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                ::std::fmt::Debug::fmt(&**self, f)
            }
        }

        $(impl $class for super::$member {})*
        impl<T: $class> $class for super::Builder<T> {}
        impl<T: $class + Clone> $class for &T {}
    };
}

/// Relates the variants of an enum to their spellings. `..Other` names the variant for the rest.
///
/// Generated crates rely on it.
#[doc(hidden)]
#[macro_export]
macro_rules! __spellings {
    (
        $name:ident: $($variant:ident = $text:literal $(| $also:literal)*),* $(,)?
        $(; ..$other:ident)?
    ) => {
        impl $name {
            /// The values that the schema lists.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// The value as it is written.
            #[inline]
            pub fn as_str(&self) -> &str {
                match self {
                    $(Self::$variant => $text,)*
                    $(Self::$other(text) => text,)?
                }
            }
        }

        impl $crate::typed::support::Value<'_> for $name {
            #[inline]
            fn read(text: &str) -> Option<Self> {
                let listed = $crate::typed::support::look_up(text, |text| match text {
                    $($text $(| $also)* => Some(Self::$variant),)*
                    _ => None,
                });
                match listed {
                    $(None => Some(Self::$other(text.to_owned())),)?
                    listed => listed,
                }
            }

            #[inline]
            fn spelling(&self) -> &str {
                self.as_str()
            }
        }

        impl ::std::str::FromStr for $name {
            type Err = $crate::typed::Error;

            #[inline]
            fn from_str(text: &str) -> Result<Self, $crate::typed::Error> {
                match $crate::typed::support::Value::read(text) {
                    Some(value) => Ok(value),
                    None => Err($crate::typed::support::not_listed(text, &[$($text),*])),
                }
            }
        }

        impl ::std::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        $crate::__serde_text!($name);
    };
}

/// Defines `Builder`, so that the generated crate can give it a method for each attribute.
///
/// Generated crates rely on it.
#[doc(hidden)]
#[macro_export]
macro_rules! __builder {
    () => {
        /// An element that is being built. Start one with the `builder` or `text` function of its
        /// type.
        ///
        /// A builder can be a child as it is: [`build`](Self::build) checks the whole tree.
        #[derive(Clone, Debug)]
        #[must_use = "a builder does nothing until it is built, or added to another"]
        pub struct Builder<T>(T);

        impl<T: $crate::typed::Typed> Builder<T> {
            /// Adds a child element.
            pub fn child(mut self, child: impl $crate::typed::ChildOf<T>) -> Self {
                T::push(&mut self.0, child);
                self
            }

            /// Adds each element of an iterator, or of an `Option`.
            pub fn children<C: $crate::typed::ChildOf<T>>(
                self,
                children: impl IntoIterator<Item = C>,
            ) -> Self {
                children.into_iter().fold(self, Self::child)
            }

            /// Adds text.
            pub fn text(mut self, text: impl AsRef<str>) -> Self
            where
                T: $crate::typed::HasText,
            {
                T::push_text(&mut self.0, text);
                self
            }

            /// Adds a comment.
            pub fn comment(mut self, text: &str) -> Self {
                self.0
                    .nodes_mut()
                    .push($crate::typed::Node::Comment($crate::typed::Comment::new(
                        text,
                    )));
                self
            }

            /// Sets an attribute that the schema allows by a wildcard. Write the name as `local`
            /// or `{namespace}prefix:local`.
            pub fn attribute(
                mut self,
                name: &str,
                value: &str,
            ) -> Result<Self, $crate::typed::Error>
            where
                T: $crate::typed::HasAnyAttribute,
            {
                self.0.set_attribute(name, value).map(|()| self)
            }

            /// Declares a prefix, for use inside values. Those of names are declared when they are
            /// written.
            pub fn namespace(
                mut self,
                prefix: &str,
                namespace: &str,
            ) -> Result<Self, $crate::typed::Error> {
                self.0.declare_namespace(prefix, namespace).map(|()| self)
            }

            /// Checks the order and number of its children, its values, and all below it.
            pub fn build(self) -> Result<T, $crate::typed::Error> {
                self.0.validate().map(|()| self.0)
            }
        }

        impl<T: $crate::typed::Typed> From<T> for Builder<T> {
            fn from(element: T) -> Self {
                Self(element)
            }
        }

        impl<T, Z> From<Builder<T>> for $crate::typed::AnyChild<Z>
        where
            Builder<T>: $crate::typed::ChildOf<Z>,
        {
            fn from(child: Builder<T>) -> Self {
                Self::new(child)
            }
        }

        impl<T: AsRef<$crate::typed::Element>> AsRef<$crate::typed::Element> for Builder<T> {
            fn as_ref(&self) -> &$crate::typed::Element {
                self.0.as_ref()
            }
        }

        impl<T: AsMut<$crate::typed::Element>> AsMut<$crate::typed::Element> for Builder<T> {
            fn as_mut(&mut self) -> &mut $crate::typed::Element {
                self.0.as_mut()
            }
        }

        impl<T: $crate::typed::IntoElement> $crate::typed::IntoElement for Builder<T> {
            type Place = T::Place;

            fn into_element(self) -> $crate::typed::AnyElement {
                self.0.into_element()
            }
        }
    };
}

/// Defines `Visitor`, with two methods for each element type.
///
/// Generated crates rely on it.
#[doc(hidden)]
#[macro_export]
macro_rules! __visitor {
    ($($name:ident $enter:ident $leave:ident),* $(,)?) => {
        /// Goes through a tree in document order. Implement the methods for the elements of
        /// interest.
        ///
        /// It does not recurse, so a tree may be of any depth.
        pub trait Visitor {
            /// Visits an element and all that it holds.
            fn visit(&mut self, element: &impl $crate::typed::Owned) {
                use $crate::typed::support::{Visit, index, visit};
                use $crate::typed::{Flow, Owned, Select, Typed};
                visit(Owned::holder(element), &mut |step| {
                    let (holder, enters) = match step {
                        Visit::Enter(holder) => (holder, true),
                        Visit::Leave(holder) => (holder, false),
                        Visit::Text(text) => {
                            self.text(text);
                            return Flow::Descend;
                        }
                    };
                    match index(holder) {
                        $(Some(<super::$name as Typed>::INDEX)
                            if let Some(element) = <super::$name as Select>::select(holder) =>
                        {
                            if enters {
                                return self.$enter(element);
                            }
                            self.$leave(element);
                        })*
                        _ if enters => return self.enter(holder.as_ref()),
                        _ => self.leave(holder.as_ref()),
                    }
                    Flow::Descend
                });
            }

            /// Character data.
            fn text(&mut self, _text: &str) {}

            /// The start of an element whose own method is not implemented, or that is foreign.
            fn enter(&mut self, _element: &$crate::typed::Element) -> $crate::typed::Flow {
                $crate::typed::Flow::Descend
            }

            /// The end of an element whose own method is not implemented, or that is foreign.
            fn leave(&mut self, _element: &$crate::typed::Element) {}

            $(
                /// The start of an element of this type.
                fn $enter(&mut self, element: &super::$name) -> $crate::typed::Flow {
                    self.enter(element)
                }

                /// The end of an element of this type.
                fn $leave(&mut self, element: &super::$name) {
                    self.leave(element);
                }
            )*
        }
    };
}

/// Without the feature `serde`, there is nothing to implement.
///
/// Generated crates rely on it.
#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __serde_element {
    ($name:ident) => {};
}

/// Without the feature `serde`, there is nothing to implement.
///
/// Generated crates rely on it.
#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __serde_text {
    ($name:ident) => {};
}
