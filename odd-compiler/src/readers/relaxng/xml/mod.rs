//! The XML syntax (RELAX NG section 3, and the steps of section 4 that need the XML).

mod annotations;
mod components;
mod element;
mod names;
mod patterns;

use odd_runtime::Diagnostic;
use odd_runtime::dom::{Document, Kind, Node};

use super::loader::Loader;
use crate::forms::grammar::{Annotation, Component, Pattern, Str, ns};
use element::{Child, Inherited};

/// The pattern that a whole file is.
pub(super) fn schema(
    loader: &mut Loader<'_>,
    document: &Document,
    ns: Str,
) -> Result<Pattern, Diagnostic> {
    let root = document.root_element();
    check_namespace(root)?;
    if let Some(ns) = root.attribute("ns") {
        loader.note_prefix("", ns);
    }
    let mut top = Child::new(root);
    for comment in document
        .root()
        .children()
        .filter(|node| node.kind() == Kind::Comment)
    {
        let text = annotations::dedent(comment.value());
        if comment.id() < root.id() {
            top.annotations.push_comment(text);
        } else {
            top.annotations.push_following(Annotation::Comment(text));
        }
    }
    patterns::pattern(
        loader,
        top,
        &Inherited {
            ns,
            library: Str::default(),
        },
    )
}

pub(super) fn embedded_pattern(
    loader: &mut Loader<'_>,
    node: Node<'_>,
    ns: &str,
) -> Result<Pattern, Diagnostic> {
    check_namespace(node)?;
    patterns::pattern(
        loader,
        Child::new(node),
        &Inherited {
            ns: ns.into(),
            library: ns::XSD.into(),
        },
    )
}

pub(super) fn embedded_component(
    loader: &mut Loader<'_>,
    node: Node<'_>,
    ns: &str,
) -> Result<Component, Diagnostic> {
    check_namespace(node)?;
    components::component(
        loader,
        Child::new(node),
        &Inherited {
            ns: ns.into(),
            library: ns::XSD.into(),
        },
        false,
    )
}

fn check_namespace(node: Node<'_>) -> Result<(), Diagnostic> {
    let place = match node.namespace() {
        ns::RNG => return Ok(()),
        "" => "no namespace".to_owned(),
        other => format!("the namespace `{other}`"),
    };
    let message = format!(
        "`{}` is in {place}, so it is not RELAX NG",
        node.qualified()
    );
    let declaration = if node.prefix().is_empty() {
        "xmlns".to_owned()
    } else {
        format!("xmlns:{}", node.prefix())
    };
    Err(Diagnostic::error("wrong-namespace", node.span(), message)
        .with_help(format!("give it {declaration}=\"{}\"", ns::RNG)))
}
