//! Turns an `include` into a `div` (RELAX NG 4.7).

use odd_runtime::internal::suggest;
use odd_runtime::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use crate::forms::grammar::{
    Annotation, Annotations, Component, Define, Div, Grammar, Pattern, PatternKind,
};

/// The content of the `included` file, without what `body` overrides, and then that of `body`.
/// If the file was not read, the `include` stays one.
pub(super) fn merge(
    included: Pattern,
    body: Div,
    href: &str,
    span: &Span,
) -> Result<Div, Diagnostic> {
    if let PatternKind::External(reference) = included.kind {
        return Ok(Div {
            included: Some(*reference),
            ..body
        });
    }

    let PatternKind::Grammar(mut grammar) = included.kind else {
        let message = format!("`{href}` is a pattern, and only a grammar can be included");
        return Err(Diagnostic::error("bad-include", span.clone(), message)
            .with_help("to use a pattern from another file, write `externalRef` (`external`)"));
    };
    let overrides = Grammar {
        components: body.components,
        ..Grammar::default()
    };

    // Each overriding definition must find one to replace. A `start` has the empty name.
    let mut found: FxHashMap<&str, bool> = definitions(&overrides)
        .map(|define| (&*define.name, false))
        .collect();
    if !found.is_empty() {
        remove(&mut grammar.components, &mut found);
    }
    if let Some(stray) = definitions(&overrides).find(|define| !found[&*define.name]) {
        return Err(nothing_to_override(stray, &grammar, href));
    }

    let mut components = as_components(grammar.components, included.annotations);
    components.extend(overrides.components);
    Ok(Div {
        components,
        annotations: body.annotations,
        included: None,
    })
}

fn definitions(grammar: &Grammar) -> impl Iterator<Item = &Define> {
    grammar
        .all_components()
        .filter_map(|component| match component {
            Component::Start(define) | Component::Define(define) => Some(define),
            Component::Div(_) | Component::Annotation(_) => None,
        })
}

/// Removes the definitions that `found` names, and marks those names.
fn remove(components: &mut Vec<Component>, found: &mut FxHashMap<&str, bool>) {
    components.retain_mut(|component| match component {
        Component::Start(define) | Component::Define(define) => {
            let Some(is_found) = found.get_mut(&*define.name) else {
                return true;
            };
            *is_found = true;
            false
        }
        Component::Div(div) => {
            remove(&mut div.components, found);
            true
        }
        Component::Annotation(_) => true,
    });
}

fn nothing_to_override(stray: &Define, included: &Grammar, href: &str) -> Diagnostic {
    let mut what = "start pattern".to_owned();
    let mut suggestion = None;
    if !stray.name.is_empty() {
        what = format!("`{}`", stray.name);
        let names = included.defines().map(|define| &*define.name);
        suggestion = suggest::did_you_mean(&stray.name, names);
    }

    let message = format!("`{href}` has no {what} to override");
    let general_help = "to add a definition, put it after the `include`, not inside it";
    Diagnostic::error("bad-include", stray.span.clone(), message)
        .with_help(suggestion.unwrap_or_else(|| general_help.into()))
}

/// The content of an included grammar, together with the grammar's own annotations.
fn as_components(mut content: Vec<Component>, mut annotations: Annotations) -> Vec<Component> {
    let comments = annotations.take_comments();
    let following = annotations.take_following();

    // Documentation and foreign attributes need a node to belong to.
    if annotations.has_initial() {
        content = vec![Component::Div(Div {
            components: content,
            annotations,
            included: None,
        })];
    }

    let comments = comments.into_iter().map(Annotation::Comment);
    content.splice(..0, comments.map(Component::Annotation));
    content.extend(following.into_iter().map(Component::Annotation));
    content
}
