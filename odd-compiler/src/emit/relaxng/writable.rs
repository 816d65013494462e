//! Makes sure that both syntaxes can spell a grammar.
//!
//! One that was read from RELAX NG always passes, but an ODD or a page can put any text where a
//! name goes, and that text must never become syntax.

use odd_runtime::internal::chars::is_ncname;
use odd_runtime::{Diagnostic, Span};

use crate::forms::grammar::{
    Component, Grammar, NameClass, NameClassKind, Pattern, PatternKind, is_xml_char,
};

pub(in crate::emit) fn check(grammar: &Grammar) -> Result<(), Diagnostic> {
    grammar
        .all_components()
        .try_for_each(|component| match component {
            Component::Start(start) => pattern(&start.pattern),
            Component::Define(define) => {
                name(&define.name, &define.span).and_then(|()| pattern(&define.pattern))
            }
            Component::Div(_) | Component::Annotation(_) => Ok(()),
        })
}

fn pattern(Pattern { kind, span, .. }: &Pattern) -> Result<(), Diagnostic> {
    match kind {
        PatternKind::Element(class, content) | PatternKind::Attribute(class, content) => {
            name_class(class).and_then(|()| pattern(content))
        }
        PatternKind::Group(members)
        | PatternKind::Interleave(members)
        | PatternKind::Choice(members) => members.iter().try_for_each(pattern),
        PatternKind::Optional(inner)
        | PatternKind::ZeroOrMore(inner)
        | PatternKind::OneOrMore(inner)
        | PatternKind::List(inner)
        | PatternKind::Mixed(inner) => pattern(inner),
        PatternKind::Ref(target) | PatternKind::ParentRef(target) => name(target, span),
        PatternKind::Value(value) => {
            name(&value.datatype.name, span).and_then(|()| text(&value.text, span))
        }
        PatternKind::Data(data) => {
            name(&data.datatype.name, span)?;
            data.params.iter().try_for_each(|param| {
                name(&param.name, &param.span).and_then(|()| text(&param.value, &param.span))
            })?;
            data.except.iter().try_for_each(pattern)
        }
        PatternKind::Grammar(grammar) => check(grammar),
        PatternKind::Empty | PatternKind::Text | PatternKind::NotAllowed => Ok(()),
    }
}

fn name_class(class: &NameClass) -> Result<(), Diagnostic> {
    match &class.kind {
        NameClassKind::Name(own) => name(&own.local, &class.span),
        _ => class.children().iter().try_for_each(name_class),
    }
}

fn name(name: &str, span: &Span) -> Result<(), Diagnostic> {
    if is_ncname(name) {
        return Ok(());
    }
    Err(Diagnostic::error(
        "bad-name",
        span.clone(),
        format!("{name:?} is not a name that RELAX NG can spell"),
    ))
}

fn text(text: &str, span: &Span) -> Result<(), Diagnostic> {
    if text.chars().all(is_xml_char) {
        return Ok(());
    }
    Err(Diagnostic::error(
        "bad-value",
        span.clone(),
        format!("{text:?} holds a character that XML cannot carry"),
    ))
}
