//! What generated getters and setters call. [`support`](crate::typed::support) re-exports it all,
//! so items may be added, but none may be changed or removed.

use std::mem;

use super::list::push_item;
pub use super::open_enum::{OpenEnum, Rank};
use super::{List, Readable, Value};
pub use crate::__open_enum as open_enum;
use crate::Diagnostic;
use crate::typed::name::NameParts;
use crate::typed::{Element, Error, Text};

/// The bound of the method that stands in for `clear_…` of a required attribute. Nothing
/// implements it, so a call fails to compile, with the message below.
#[diagnostic::on_unimplemented(
    message = "this attribute cannot be cleared",
    label = "the schema requires the attribute on this element"
)]
pub trait Optional {}

impl Element {
    /// An attribute as a typed value; `None` if it is missing. It fails, with the element's line,
    /// if the text does not have the form of a `V`.
    ///
    /// A getter returns `None` in both cases, which can differ in a tree that was read leniently.
    pub fn attribute_as<'a, V: Readable<'a>>(&'a self, name: &str) -> Result<Option<V>, Error> {
        let Some(text) = self.attribute(name) else {
            return Ok(None);
        };

        match V::from_text(text) {
            Some(value) => Ok(Some(value)),
            None => {
                let place = format!("attribute `{name}`");
                Err(bad_value(self, &place, text, &V::what()))
            }
        }
    }
}

/// The error for text in `element` that is not `what` its type asks for.
fn bad_value(element: &Element, place: &str, text: &str, what: &str) -> Error {
    let name = element.tag_name();
    let message = format!("{text:?} in {place} of element `{name}` is not {what}");
    Diagnostic::error("invalid-value", element.span(), message).into()
}

/// An optional attribute.
pub fn get<'a, V: Readable<'a>>(element: &'a Element, name: &str) -> Option<V> {
    element.attribute(name).and_then(V::from_text)
}

/// A required attribute, or why the element has none of this type.
pub fn try_get<'a, V: Readable<'a>>(element: &'a Element, name: &str) -> Result<V, Error> {
    element.attribute_as(name)?.ok_or_else(|| {
        let message = format!("element `{}` lacks attribute `{name}`", element.tag_name());
        Diagnostic::error("missing-attribute", element.span(), message).into()
    })
}

/// A required attribute. It can be missing or wrong only in a tree that was read leniently, or
/// changed through the trait of a class that allows more than the element does.
#[track_caller]
pub fn require<'a, V: Readable<'a>>(element: &'a Element, name: &str) -> V {
    match try_get(element, name) {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

/// An attribute that is a list. It is empty unless every item is a `V`.
pub fn get_list<'a, V: Readable<'a>>(element: &'a Element, name: &str) -> List<'a, V> {
    let text = element.attribute(name).unwrap_or_default();
    List::checked(text).unwrap_or(List::new(""))
}

/// Removes an attribute, even one that is required: writing then fails.
pub fn clear(element: &mut Element, name: &str) {
    let name = NameParts::split(name);
    let mut attributes = mem::take(&mut element.attributes).into_vec();
    attributes.retain(|attribute| !name.matches(attribute.name()));
    element.attributes = attributes.into();
}

/// The text of a typed value.
pub fn spell<V: for<'a> Value<'a>>(value: impl Into<V>) -> Text {
    value.into().spelling().into()
}

/// The text of a list. If an item is empty or holds white space, the tree cannot be written.
pub fn join(items: impl IntoIterator<Item: AsRef<str>>) -> String {
    let mut text = String::new();
    for item in items {
        push_item(&mut text, item.as_ref());
    }
    text
}

/// The text of a list of typed values.
pub fn spell_list<V: for<'a> Value<'a>>(items: impl IntoIterator<Item: Into<V>>) -> String {
    join(items.into_iter().map(spell::<V>))
}

/// The text of an element whose content is a value. A child's text must not become part of that.
fn text_alone(element: &Element) -> Result<String, Error> {
    let Some(child) = element.elements().next() else {
        return Ok(element.text_content());
    };

    let message = format!(
        "element `{}` holds element `{}` in place of a value",
        element.tag_name(),
        child.tag_name()
    );
    Err(Diagnostic::error("unexpected-element", child.span(), message).into())
}

/// An element's content as a typed value.
pub fn content<V: for<'a> Value<'a>>(element: &Element) -> Option<V> {
    let value = V::read(&text_alone(element).ok()?)?;
    (!value.spelling().is_empty()).then_some(value)
}

/// An element's content as a typed value, or why it is none.
pub fn try_content<V: for<'a> Readable<'a>>(element: &Element) -> Result<V, Error> {
    let text = text_alone(element)?;
    V::from_text(&text).ok_or_else(|| bad_value(element, "the content", &text, &V::what()))
}

/// An element's content as a list. It is empty unless every item is a `V`.
pub fn content_list<V: for<'a> Readable<'a>>(element: &Element) -> Vec<V> {
    try_content_list(element).unwrap_or_default()
}

/// An element's content as a list, or why an item is not a `V`.
pub fn try_content_list<V: for<'a> Readable<'a>>(element: &Element) -> Result<Vec<V>, Error> {
    match List::checked(&text_alone(element)?) {
        Ok(items) => Ok(items.collect()),
        Err(word) => Err(bad_value(element, "the content", word, &V::what())),
    }
}
