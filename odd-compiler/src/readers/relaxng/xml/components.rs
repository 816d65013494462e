//! The content of a grammar in the XML syntax.

use odd_runtime::Diagnostic;

use super::element::{Child, Element, Inherited, expect, syntax_error};
use super::patterns;
use crate::forms::grammar::{Annotation, Combine, Component, Define, Div, Str};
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
        let (comments, following) = (
            child.annotations.take_comments(),
            child.annotations.take_following(),
        );
        components.extend(
            comments
                .into_iter()
                .map(Annotation::Comment)
                .map(Component::Annotation),
        );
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
            let read = Element::read(loader, child, inherited, |loader, element| {
                body(loader, element, in_include)
            });
            read.map(|(components, annotations)| {
                Component::Div(Div {
                    components,
                    annotations,
                })
            })
        }
        _ => include(loader, child, inherited).map(Component::Div),
    }
}

fn define(
    loader: &mut Loader<'_>,
    child: Child<'_>,
    inherited: &Inherited,
) -> Result<Define, Diagnostic> {
    let node = child.node;
    let ((name, pattern), annotations) =
        Element::read(loader, child, inherited, |loader, element| {
            Ok(match node.local() {
                "start" => (
                    Str::default(),
                    patterns::pattern(loader, element.next("a pattern")?, &element.inherited)?,
                ),
                _ => (element.ncname("name")?, patterns::content(loader, element)?),
            })
        })?;
    let combine =
        node.attribute_node("", "combine")
            .map(|combine| match combine.value().trim_ascii() {
                "choice" => Ok(Combine::Choice),
                "interleave" => Ok(Combine::Interleave),
                other => Err(syntax_error(
                    combine,
                    format!("`combine` is `choice` or `interleave`, not {other:?}"),
                )),
            });
    Ok(Define {
        name,
        combine: combine.transpose()?,
        pattern,
        annotations,
        span: node.span(),
    })
}

fn include(
    loader: &mut Loader<'_>,
    child: Child<'_>,
    inherited: &Inherited,
) -> Result<Div, Diagnostic> {
    let (node, span) = (child.node, child.node.span());
    let ((included, components), annotations) =
        Element::read(loader, child, inherited, |loader, element| {
            Ok((
                loader.load(&element.location()?, &span, element.inherited.ns.clone())?,
                body(loader, element, true)?,
            ))
        })?;
    include::merge(
        included,
        Div {
            components,
            annotations,
        },
        node.attribute("href").unwrap_or_default(),
        &span,
    )
}

/// The content of a `div` or `include`. Only the documentation at its head stays an annotation of it.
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
    annotations
        .drain(..own)
        .for_each(|documentation| element.annotations.push(documentation));
    let mut components = leading(annotations);
    read_all(loader, element, in_include, &mut components)?;
    Ok(components)
}
