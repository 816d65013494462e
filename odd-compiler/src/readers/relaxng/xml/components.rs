//! The content of a grammar in the XML syntax.

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;

use super::element::{Child, Element, Inherited, expect, syntax_error};
use super::patterns;
use crate::forms::grammar::{Annotation, Combine, Component, Define, Div, Pattern, Str};
use crate::readers::relaxng::include;
use crate::readers::relaxng::loader::Loader;

/// The annotations before the first definition, as components.
pub(super) fn leading(annotations: Vec<Annotation>) -> Vec<Component> {
    annotations.into_iter().map(Component::Annotation).collect()
}

/// Adds the children of `element`, and the annotations between them, to `components`.
pub(super) fn read_all(
    loader: &mut Loader<'_>,
    element: &mut Element<'_>,
    in_include: bool,
    components: &mut Vec<Component>,
) -> Result<(), Diagnostic> {
    components.reserve(element.children.len());
    while let Some(mut child) = element.children.pop_front() {
        // In a grammar, what stands around a component becomes components of its own.
        let comments = child.annotations.take_comments();
        let following = child.annotations.take_following();

        let comments = comments.into_iter().map(Annotation::Comment);
        components.extend(comments.map(Component::Annotation));
        components.push(component(loader, child, &element.inherited, in_include)?);
        components.extend(following.into_iter().map(Component::Annotation));
    }
    Ok(())
}

pub(super) fn component(
    loader: &mut Loader<'_>,
    child: Child<'_>,
    inherited: &Inherited,
    in_include: bool,
) -> Result<Component, Diagnostic> {
    let node = child.node;
    if in_include {
        expect(
            node,
            &["define", "start", "div"],
            "`define`, `start` or `div` inside `include`",
        )?;
    } else {
        expect(
            node,
            &["define", "start", "div", "include"],
            "`define`, `start`, `div` or `include`",
        )?;
    }

    match node.local() {
        "define" => define(loader, child, inherited).map(Component::Define),
        "start" => define(loader, child, inherited).map(Component::Start),
        "div" => {
            let (components, annotations) =
                Element::read(loader, child, inherited, |loader, element| {
                    body(loader, element, in_include)
                })?;
            Ok(Component::Div(Div {
                components,
                annotations,
                included: None,
            }))
        }
        _ => include(loader, child, inherited).map(Component::Div),
    }
}

/// A `define`, or a `start`, which gets the empty name.
fn define(
    loader: &mut Loader<'_>,
    child: Child<'_>,
    inherited: &Inherited,
) -> Result<Define, Diagnostic> {
    let node = child.node;
    let ((name, pattern), annotations) = Element::read(loader, child, inherited, name_and_pattern)?;

    Ok(Define {
        name,
        combine: combine(node)?,
        pattern,
        annotations,
        span: node.span(),
    })
}

fn name_and_pattern(
    loader: &mut Loader<'_>,
    element: &mut Element<'_>,
) -> Result<(Str, Pattern), Diagnostic> {
    if element.node.local() == "start" {
        let pattern = patterns::pattern(loader, element.next("a pattern")?, &element.inherited)?;
        return Ok((Str::default(), pattern));
    }

    let name = element.ncname("name")?;
    Ok((name, patterns::content(loader, element)?))
}

fn combine(define: Node<'_>) -> Result<Option<Combine>, Diagnostic> {
    let Some(attribute) = define.attribute_node("", "combine") else {
        return Ok(None);
    };

    match attribute.value().trim_ascii() {
        "choice" => Ok(Some(Combine::Choice)),
        "interleave" => Ok(Some(Combine::Interleave)),
        other => {
            let message = format!("`combine` is `choice` or `interleave`, not {other:?}");
            Err(syntax_error(attribute, message))
        }
    }
}

fn include(
    loader: &mut Loader<'_>,
    child: Child<'_>,
    inherited: &Inherited,
) -> Result<Div, Diagnostic> {
    let span = child.node.span();
    let href = child.node.attribute("href").unwrap_or_default();

    let ((included, components), annotations) =
        Element::read(loader, child, inherited, |loader, element| {
            let ns = element.inherited.ns.clone();
            let included = loader.follow(&element.location()?, &span, ns)?;
            Ok((included, body(loader, element, true)?))
        })?;

    let overrides = Div {
        components,
        annotations,
        included: None,
    };
    include::merge(included, overrides, href, &span)
}

/// The content of a `div` or `include`. Of its annotations, only the documentation at its head
/// stays with it; the others become components.
fn body(
    loader: &mut Loader<'_>,
    element: &mut Element<'_>,
    in_include: bool,
) -> Result<Vec<Component>, Diagnostic> {
    let mut annotations = element.annotations.take_children();
    let own = annotations
        .iter()
        .take_while(|annotation| matches!(annotation, Annotation::Documentation(_)))
        .count();
    for documentation in annotations.drain(..own) {
        element.annotations.push(documentation);
    }

    let mut components = leading(annotations);
    read_all(loader, element, in_include, &mut components)?;
    Ok(components)
}
