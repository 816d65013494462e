//! The children of which the schema allows just one, or requires one.

use crate::typed::{Element, IntoElement, Node, Select, Typed};

/// An element of the type `T`, a reference to one, or its builder. Constructors take it.
#[diagnostic::on_unimplemented(
    message = "expected a `{T}`, but found `{Self}`",
    label = "the schema requires a `{T}` here"
)]
pub trait OfType<T>: IntoElement {}

impl<T: Typed> OfType<T> for T {}

impl<T: Typed> OfType<T> for &T {}

/// Adds one of the children that a constructor takes.
pub fn add_required(parent: &mut Element, child: impl IntoElement) {
    parent.nodes.push(Node::from(child));
}

/// The child that may be there once. `instead` is the call that a program can make where the tree
/// may be invalid, and `what` names the child.
#[track_caller]
pub fn optional_child<'a, S: Select>(
    parent: &'a Element,
    what: &str,
    instead: &str,
) -> Option<S::Ref<'a>> {
    let mut children = parent.children::<S>();
    let first = children.next();
    if children.next().is_some() {
        invalid(parent, &format!("it has more than one {what}"), instead);
    }
    first
}

/// The child that must be there once.
#[track_caller]
pub fn required_child<'a, S: Select>(parent: &'a Element, what: &str, instead: &str) -> S::Ref<'a> {
    match optional_child::<S>(parent, what, instead) {
        Some(child) => child,
        None => invalid(parent, &format!("it has no {what}"), instead),
    }
}

/// As [`optional_child`], to change.
#[track_caller]
pub fn optional_child_mut<'a, T: Typed>(
    parent: &'a mut Element,
    what: &str,
    instead: &str,
) -> Option<&'a mut T> {
    optional_child::<T>(parent, what, instead)?;
    parent.children_mut().next()
}

/// As [`required_child`], to change.
#[track_caller]
pub fn required_child_mut<'a, T: Typed>(
    parent: &'a mut Element,
    what: &str,
    instead: &str,
) -> &'a mut T {
    required_child::<T>(parent, what, instead);
    let child = parent.children_mut().next();
    child.expect("the child was just found")
}

/// Ends a getter that trusts the schema, and finds a tree that does not follow it.
#[cold]
#[track_caller]
pub(super) fn invalid(element: &Element, cause: &str, instead: &str) -> ! {
    let span = element.span();
    let place = match (span.line, &span.file) {
        (0, _) => String::new(),
        (line, None) => format!(" on line {line}"),
        (line, Some(file)) => format!(" on line {line} of {file}"),
    };
    panic!(
        "`{}`{place} is invalid: {cause}; where a tree may be invalid, use `{instead}`",
        element.name
    )
}
