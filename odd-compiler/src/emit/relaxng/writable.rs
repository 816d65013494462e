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
    for component in grammar.all_components() {
        match component {
            Component::Start(start) => check_pattern(&start.pattern)?,
            Component::Define(define) => {
                check_name(&define.name, &define.span)?;
                check_pattern(&define.pattern)?;
            }
            Component::Div(_) | Component::Annotation(_) => {}
        }
    }
    Ok(())
}

fn check_pattern(pattern: &Pattern) -> Result<(), Diagnostic> {
    let span = &pattern.span;
    match &pattern.kind {
        PatternKind::Element(class, _) | PatternKind::Attribute(class, _) => {
            check_name_class(class)?;
        }
        PatternKind::Ref(target) | PatternKind::ParentRef(target) => check_name(target, span)?,
        PatternKind::Value(value) => {
            check_name(&value.datatype.name, span)?;
            check_text(&value.text, span)?;
        }
        PatternKind::Data(data) => {
            check_name(&data.datatype.name, span)?;
            for param in &data.params {
                check_name(&param.name, &param.span)?;
                check_text(&param.value, &param.span)?;
            }
        }
        PatternKind::Grammar(grammar) => check(grammar)?,
        _ => {}
    }

    pattern.children().iter().try_for_each(check_pattern)
}

fn check_name_class(class: &NameClass) -> Result<(), Diagnostic> {
    match &class.kind {
        NameClassKind::Name(name) => check_name(&name.local, &class.span),
        _ => class.children().iter().try_for_each(check_name_class),
    }
}

fn check_name(name: &str, span: &Span) -> Result<(), Diagnostic> {
    if is_ncname(name) {
        return Ok(());
    }
    let message = format!("{name:?} is not a name that RELAX NG can spell");
    Err(Diagnostic::error("bad-name", span.clone(), message))
}

fn check_text(text: &str, span: &Span) -> Result<(), Diagnostic> {
    if text.chars().all(is_xml_char) {
        return Ok(());
    }
    let message = format!("{text:?} holds a character that XML cannot carry");
    Err(Diagnostic::error("bad-value", span.clone(), message))
}
