//! Content that is one value.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use super::order::plan_to_set;
use super::required::invalid;
use crate::Diagnostic;
use crate::datatype::lexical::trim;
use crate::typed::support::empty;
use crate::typed::{Element, Error, List, Node, Typed};

/// The value of a getter that trusts the schema. `instead` is the call that a program can make
/// where the tree may be invalid.
#[track_caller]
pub fn or_panic<V>(element: &Element, value: Result<V, Error>, instead: &str) -> V {
    match value {
        Ok(value) => value,
        Err(error) => {
            let cause = error.diagnostics().first().map_or("", Diagnostic::message);
            invalid(element, cause, instead)
        }
    }
}

/// Whether an element has neither text nor children.
pub fn is_blank(element: &Element) -> bool {
    element.nodes.iter().all(|node| match node {
        Node::Element(_) => false,
        Node::Text(_) => node.is_space(),
        _ => true,
    })
}

/// The text of an element that may hold nothing else.
pub fn try_str(element: &Element) -> Result<&str, Error> {
    if let Some(child) = element.elements().next() {
        let message = format!("`{}` is not allowed in a value", child.name);
        return Err(Diagnostic::error("unexpected-element", child.span(), message).into());
    }

    let mut texts = element.nodes.iter().filter_map(|node| match node {
        Node::Text(text) => Some(text.as_str()),
        _ => None,
    });
    let first = texts.next().unwrap_or_default();
    Ok(match texts.next() {
        None => first,
        Some(_) => keep(element.text_content()),
    })
}

/// As [`try_str`], for a datatype in which the white space around a value does not count.
pub fn try_trimmed(element: &Element) -> Result<&str, Error> {
    // A comment on a line of its own leaves the value in one piece.
    let is_content = |node: &&Node| match node {
        Node::Element(_) | Node::Text(_) => !node.is_space(),
        _ => false,
    };
    let mut content = element.nodes.iter().filter(is_content);

    match (content.next(), content.next()) {
        (None, _) => Ok(""),
        (Some(Node::Text(text)), None) => Ok(trim(text)),
        _ => try_str(element).map(trim),
    }
}

/// As [`try_str`], for a list.
pub fn try_words(element: &Element) -> Result<Vec<&str>, Error> {
    try_trimmed(element).map(|text| List::<&str>::new(text).collect())
}

/// Keeps a text until the program ends, and each text only once.
///
/// A comment in the middle of a value leaves no one string in the tree to lend. That is rare, and
/// a place for the joined text in each element would make all trees larger.
fn keep(text: String) -> &'static str {
    static KEPT: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);

    if let Some(known) = kept.get(text.as_str()) {
        return known;
    }
    let text = Box::leak(text.into_boxed_str());
    kept.insert(text);
    text
}

/// Replaces the value of an element, and keeps its comments and processing instructions.
pub fn set_value(element: &mut Element, text: impl AsRef<str>) {
    replace_text(element, text.as_ref());
}

fn replace_text(element: &mut Element, text: &str) {
    let is_markup = |node: &Node| !matches!(node, Node::Element(_) | Node::Text(_));
    let nodes = &mut element.nodes;

    let before_value = nodes.iter().take_while(|it| is_markup(it) || it.is_space());
    let at = before_value.filter(|node| is_markup(node)).count();
    nodes.retain(is_markup);
    if !text.is_empty() {
        nodes.insert(at, Node::Text(text.into()));
    }
}

/// The child whose value is to be set. Afterwards `parent` has just one of its type.
pub fn child_to_set<T: Typed>(parent: &mut Element) -> &mut T {
    let mut count = 0;
    parent.retain_children::<T>(|_| {
        count += 1;
        count == 1
    });

    if count == 0 {
        let child = empty::<T>().into_element();
        let change = parent.kind.map(|kind| plan_to_set(parent, kind, &child));
        match change {
            Some(Ok(change)) => drop(change.apply(parent, child)),
            // As after any change that the schema forbids, writing will say what is wrong.
            _ => parent.nodes.push(Node::Element(child)),
        }
    }

    let child = parent.children_mut().next();
    child.expect("the child was there, or has been added")
}
