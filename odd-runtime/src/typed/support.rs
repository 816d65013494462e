//! What generated code calls, under the name `rt`.
//!
//! Generated crates rely on every item here, and those from earlier releases must keep building.
//! So items may be added, but none may be changed or removed.

use std::io::Write;

#[cfg(feature = "serde")]
pub use serde;

pub use super::any::Holder;
pub use super::document::{parse, parse_lenient};
#[cfg(feature = "serde")]
pub use super::jsonml::{deserialize, deserialize_text};
pub use super::stream::{rewrite, rewrite_lenient, stream, stream_send};
pub use super::structure::generated::*;
pub use super::traits::Fits;
pub use super::values::Value;
pub use super::values::support::*;
pub use super::vocabulary::{Kind, Vocabulary};
pub use super::walk::{Visit, visit};
pub use super::*;
pub use crate::{
    __builder as builder, __child_getters as child_getters, __element as element, __fits as fits,
    __implement as implement, __model_class as model_class, __spellings as spellings,
    __visitor as visitor,
};

use crate::datatype::lexical::WhiteSpace;
use crate::internal::suggest::did_you_mean;
use crate::validate::Root;
use crate::{Diagnostic, Diagnostics, Resolver, Span, dom};

/// The bound of the method that stands in for an attribute which an element deletes from its
/// attribute class. Nothing implements it, so a call fails to compile, with the message below.
#[diagnostic::on_unimplemented(
    message = "this element does not have this attribute",
    label = "the schema deletes the attribute from this element"
)]
pub trait Deleted {}

/// The body of a generated crate's `validate`.
pub fn validate(vocabulary: &'static Vocabulary, mut input: Input<'_>) -> Result<(), Error> {
    let mut validator = vocabulary.begin(Root::Start, input.checks());
    Error::check(validator.validate(&mut input.reader))
}

/// The body of a generated crate's `validate_with_rules`. Grammar and rules share one parse.
pub fn validate_with_rules(
    vocabulary: &'static Vocabulary,
    mut input: Input<'_>,
    rules: &dyn Fn(&dom::Document, Option<&dyn Resolver>) -> Diagnostics,
) -> Result<Diagnostics, Error> {
    let mut validator = vocabulary.begin(Root::Start, input.checks());
    let mut tree = dom::Builder::new();
    let read = input.reader.run(&mut (&mut *validator, &mut tree));

    let mut found = Diagnostics::from(input.reader.take_warnings());
    match read.and_then(|_| tree.finish()) {
        Ok(document) => {
            found.extend(validator.finish());
            found.extend(rules(&document, input.resolver.as_deref()));
        }
        Err(fatal) => {
            found.extend(validator.take_diagnostics());
            found.push(fatal);
        }
    }

    Ok(found.into_result()?)
}

/// The body of a generated crate's `writer`.
pub fn writer<W: Write>(vocabulary: &'static Vocabulary, output: W) -> Writer<W> {
    Writer::checked(output, vocabulary)
}

/// An element without attributes or content.
pub fn empty<T: Typed>() -> T {
    T::wrap(Element::named(T::kind().name(), Some(T::kind())))
}

/// The body of `IntoElement::into_element`.
pub fn store(element: Element) -> AnyElement {
    AnyElement::of(element)
}

/// The body of `FromStr::from_str` for an element. The type's namespace is the default one.
pub fn snippet(xml: &str, kind: &'static Kind) -> Result<Element, Error> {
    let mut input = Input::text(xml);
    input.reader = input.reader.bind("", kind.namespace);
    super::read::element(input, Some(kind))
}

/// As [`snippet`], with its type.
pub fn from_str<T: Typed>(xml: &str) -> Result<T, Error> {
    snippet(xml, T::kind()).map(T::wrap)
}

/// The body of a `first_…` getter.
#[inline]
pub fn first_child<P: Typed, T: Typed>(parent: &P) -> Option<&T> {
    parent.children::<T>().next()
}

/// The body of a getter for all children of one type.
#[inline]
pub fn children<P: Typed, T: Typed>(parent: &P) -> super::Children<'_, T> {
    parent.children()
}

/// The body of a getter for all children of one type, to change.
#[inline]
pub fn children_mut<P: Typed, T: Typed>(parent: &mut P) -> super::ChildrenMut<'_, T> {
    parent.children_mut()
}

/// The body of a `first_…_mut` getter.
#[inline]
pub fn first_child_mut<P: Typed, T: Typed>(parent: &mut P) -> Option<&mut T> {
    parent.children_mut().next()
}

/// An element as a variant of the enum of a model class, if it is of that variant's type.
#[inline]
pub fn as_variant<'a, T: Typed, E>(holder: &'a dyn Holder, variant: fn(&'a T) -> E) -> Option<E> {
    T::select(holder).map(variant)
}

/// The [`Typed::INDEX`] of an element's type.
#[inline]
pub fn index(holder: &dyn Holder) -> Option<usize> {
    holder.as_ref().kind.map(|kind| kind.index)
}

/// Sets an attribute.
pub fn set(element: &mut Element, name: &'static str, value: impl AsRef<str>) {
    element.put(Attribute {
        name: Name::declared(name),
        value: value.as_ref().into(),
    });
}

/// Replaces an element's content with text.
pub fn set_content(element: &mut Element, text: impl AsRef<str>) {
    element.nodes.clear();
    element.add_text(text.as_ref());
}

/// Looks a value up as it is spelled, and then as a token.
pub fn look_up<V>(text: &str, find: fn(&str) -> Option<V>) -> Option<V> {
    find(text).or_else(|| find(&WhiteSpace::Collapse.normalize(text)))
}

/// The error of `FromStr::from_str` for a closed list.
pub fn not_listed(text: &str, values: &[&str]) -> Error {
    const SHOWN: usize = 12;

    let listed: Vec<_> = values
        .iter()
        .take(SHOWN)
        .map(|value| format!("{value:?}"))
        .collect();
    let more = if values.len() > SHOWN {
        format!(" and {} more", values.len() - SHOWN)
    } else {
        String::new()
    };

    let message = format!("{text:?} is not one of {}{more}", listed.join(", "));
    let help = did_you_mean(text, values.iter().copied());
    Diagnostic::error("invalid-value", Span::default(), message)
        .with_optional_help(help)
        .into()
}
