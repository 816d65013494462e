//! Holds the notations of one page against each other, and settles what the page declares.

use odd_runtime::{Diagnostic, Span};

use super::declared::Declared;
use super::definition::{Body, Definition, Notation};
use super::names;
use crate::context::Context;
use crate::forms::specs::{Index, Spec};

/// A notation that could be read.
pub(super) struct Reading {
    pub(super) notation: Notation,
    pub(super) span: Span,
    pub(super) declared: Declared,
}

/// The content from the first intact notation, and the attributes from the first that states them.
/// `None` if the page has no declaration, or after an error.
pub(super) fn settle(
    cx: &mut Context,
    definitions: &[Definition],
    spec: &Spec,
    index: &Index<'_>,
) -> Option<Reading> {
    let errors = cx.error_count();
    let (mut readings, mut broken) = (Vec::new(), Vec::new());
    for definition in definitions {
        let declared = match &definition.body {
            Ok(Body::Content(content)) => Declared::of_content(content.clone()),
            Ok(Body::Pattern(pattern)) => Declared::of_pattern(pattern, spec.kind, index),
            Ok(Body::Spec(_)) => continue,
            Err(error) => {
                broken.push((definition.notation, error.clone()));
                continue;
            }
        };
        readings.push((
            definition,
            Reading {
                notation: definition.notation,
                span: definition.span.clone(),
                declared,
            },
        ));
    }
    let (mut intact, mut damaged) = (Vec::new(), Vec::new());
    for (definition, reading) in &readings {
        match damage(definition, reading, &readings, index) {
            Some(error) => {
                broken.push((reading.notation, error));
                damaged.push(reading);
            }
            None => intact.push(reading),
        }
    }
    for (notation, error) in broken {
        cx.report(intact.first().map_or_else(
            || error.clone(),
            |used| passed_over(notation, &error, used.notation),
        ));
    }
    for (name, span) in intact
        .iter()
        .flat_map(|reading| names::unknown_in(&reading.declared, index))
    {
        cx.report(names::unknown(&name, span, index));
    }
    for (at, later) in intact
        .iter()
        .enumerate()
        .filter(|_| cx.error_count() == errors)
        .collect::<Vec<_>>()
    {
        if let Some(error) = intact[..at]
            .iter()
            .find_map(|earlier| disagreement(earlier, later, spec, index))
        {
            cx.report(error);
            break;
        }
    }
    let first = intact.first()?;
    let mut declared = first.declared.clone();
    // Lost bars leave the list of attributes readable.
    if let Some(fuller) = intact
        .iter()
        .chain(&damaged)
        .find(|reading| reading.declared.attributes.is_some())
    {
        (declared.name, declared.attributes) = (
            fuller.declared.name.clone(),
            fuller.declared.attributes.clone(),
        );
        let in_content: Vec<_> = names::unknown_in(
            &Declared::of_content(fuller.declared.content.clone()),
            index,
        );
        for (name, span) in names::unknown_in(&fuller.declared, index)
            .into_iter()
            .filter(|it| !in_content.contains(it))
        {
            cx.report(names::unknown(&name, span, index));
        }
    }
    (cx.error_count() == errors).then(|| Reading {
        notation: first.notation,
        span: first.span.clone(),
        declared,
    })
}

/// The error for two readings that differ.
pub(super) fn disagreement(
    earlier: &Reading,
    later: &Reading,
    spec: &Spec,
    index: &Index<'_>,
) -> Option<Diagnostic> {
    let [first, second] = earlier.declared.difference(&later.declared, index)?;
    let (one, two) = (earlier.notation.noun(), later.notation.noun());
    let message = format!(
        "the declarations of `{}` disagree: {two} {second}, but {one} {first}",
        spec.ident
    );
    let error = Diagnostic::error("notations-disagree", later.span.clone(), message);
    Some(
        error
            .with_related(earlier.span.clone(), one)
            .with_help("make them say the same, or delete all but one"),
    )
}

/// The signs that a notation has lost its bars: none between two names, or names run together.
fn damage(
    definition: &Definition,
    reading: &Reading,
    all: &[(&Definition, Reading)],
    index: &Index<'_>,
) -> Option<Diagnostic> {
    if let Some(span) = &definition.lost_bar {
        return Some(Diagnostic::error(
            "syntax",
            span.clone(),
            "a `|` or `,` is missing here",
        ));
    }
    let others = || {
        all.iter()
            .filter(|(_, other)| other.notation != reading.notation)
    };
    let is_word = |word: &str| {
        word == "text"
            || others().any(|(_, it)| {
                it.declared
                    .content
                    .references()
                    .any(|(other, _)| other.key == word)
            })
    };
    let unknown = names::unknown_in(&reading.declared, index);
    let (name, span) = unknown
        .into_iter()
        .find(|(name, _)| names::is_glued(name, is_word))?;
    Some(Diagnostic::error(
        "syntax",
        span,
        format!("`{name}` is several names without the bars between them"),
    ))
}

pub(super) fn passed_over(notation: Notation, error: &Diagnostic, used: Notation) -> Diagnostic {
    let message = format!(
        "{} is damaged, so {} is used: {}",
        notation.noun(),
        used.noun(),
        error.message()
    );
    Diagnostic::warning("damaged-notation", error.span().clone(), message)
        .with_help("mend it, or delete it")
}
