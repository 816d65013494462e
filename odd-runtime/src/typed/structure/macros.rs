//! The macros for choices of children, and for the documentation of getters. Generated crates rely
//! on them, so they are frozen.

/// Defines the enum of a choice. A variant holds an element type of the parent module or, if it is
/// followed by `as` and a name, that enum of a model class.
#[doc(hidden)]
#[macro_export]
macro_rules! __choice {
    ($(#[$doc:meta])* $name:ident => $($member:ident $(as $class:ident)?),* $(,)?) => {
        $(#[$doc])*
        #[derive(Copy)]
        pub enum $name<'a> {
            $(#[allow(missing_docs)] $member($crate::__choice!(@held 'a $member $($class)?)),)*
        }

        impl $crate::typed::Select for $name<'_> {
            type Ref<'a> = $name<'a>;

            #[inline]
            fn select(holder: &dyn $crate::typed::support::Holder) -> Option<$name<'_>> {
                $(if let Some(member) = $crate::__choice!(@select $member $($class)?)(holder) {
                    return Some($name::$member(member));
                })*
                None
            }
        }

        impl ::std::ops::Deref for $name<'_> {
            type Target = $crate::typed::Element;

            // `Self::Target` would be ambiguous beside a variant of that name.
            #[inline]
            fn deref(&self) -> &$crate::typed::Element {
                match self {
                    $(Self::$member(member) => member,)*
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
                <$crate::typed::Element as ::std::fmt::Debug>::fmt(self, f)
            }
        }
    };
    (@held $life:lifetime $member:ident) => { &$life super::$member };
    (@held $life:lifetime $member:ident $class:ident) => { super::models::$class<$life> };
    (@select $member:ident) => { <super::$member as $crate::typed::Select>::select };
    (@select $member:ident $class:ident) => {
        <super::models::$class<'_> as $crate::typed::Select>::select
    };
}

/// Defines the trait of the children among which a constructor requires one.
#[doc(hidden)]
#[macro_export]
macro_rules! __required_choice {
    ($(#[$doc:meta])* $name:ident => $($member:ident),* $(,)?) => {
        $(#[$doc])*
        #[diagnostic::on_unimplemented(
            message = "`{Self}` is none of the children among which the schema requires one here"
        )]
        pub trait $name: $crate::typed::IntoElement {}

        $(impl $name for super::$member {})*
        impl<T: $name> $name for super::Builder<T> {}
        impl<T: $name + Clone> $name for &T {}
    };
}

/// Defines a macro that gives the getters for the members of a model class, as documentation.
///
/// Each element that uses the class shows the list, which yet stands only once in the source.
#[doc(hidden)]
#[macro_export]
macro_rules! __class_getters {
    ($class:ident => $first:ident $(, $getter:ident)* $(,)?) => {
        #[allow(unused_macros)]
        macro_rules! $class {
            () => {
                concat!(
                    " - from `", stringify!($class), "`: `", stringify!($first), "()`"
                    $(, ", `", stringify!($getter), "()`")*
                )
            };
        }
    };
}

/// Shows the getters of a child's trait on the page of its parent. Only rustdoc sees them there.
#[doc(hidden)]
#[macro_export]
macro_rules! __show_getters {
    ($child:ident, $all:ident, $all_mut:ident $(,)?) => {
        /// Its children of this type. The `first_…` form gives just the first.
        #[cfg(doc)]
        pub fn $all(&self) -> $crate::typed::Children<'_, $child> {
            $crate::typed::Element::children(self)
        }

        /// Its children of this type, to change.
        #[cfg(doc)]
        pub fn $all_mut(&mut self) -> $crate::typed::ChildrenMut<'_, $child> {
            $crate::typed::Element::children_mut(self)
        }
    };
}
