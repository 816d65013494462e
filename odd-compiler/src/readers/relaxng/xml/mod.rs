//! Reads the XML syntax (RELAX NG section 3, and the steps of section 4 that need the XML).
//!
//! `element` checks what all elements have in common. `patterns`, `names` and `components` then
//! read each kind of element.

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

    // Comments outside the root element are kept with it.
    let mut top = Child::new(root);
    for node in document.root().children() {
        if node.kind() != Kind::Comment {
            continue;
        }
        let text = annotations::dedent(node.value());
        if node.id() < root.id() {
            top.annotations.push_comment(text);
        } else {
            top.annotations.push_following(Annotation::Comment(text));
        }
    }

    let inherited = Inherited {
        ns,
        library: Str::default(),
    };
    patterns::pattern(loader, top, &inherited)
}

pub(super) fn embedded_pattern(
    loader: &mut Loader<'_>,
    node: Node<'_>,
    ns: &str,
) -> Result<Pattern, Diagnostic> {
    check_namespace(node)?;
    patterns::pattern(loader, Child::new(node), &inherited_when_embedded(ns))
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
        &inherited_when_embedded(ns),
        false,
    )
}

/// In ODD, a datatype without a library is one of XML Schema's.
fn inherited_when_embedded(ns: &str) -> Inherited {
    Inherited {
        ns: ns.into(),
        library: ns::XSD.into(),
    }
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
