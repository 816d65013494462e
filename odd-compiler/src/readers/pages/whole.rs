//! Checks the pages that state a whole spec in ODD, as our own do. The ODD is what counts, so any
//! RELAX NG beside it must say the same as the ODD does once it is lowered.

use odd_runtime::Diagnostic;
use rustc_hash::FxHashMap;

use super::declared::Declared;
use super::definition::{self, Body, Notation};
use super::notations::{self, Reading};
use super::subject::Subject;
use crate::context::Context;
use crate::forms::grammar::{Grammar, Pattern};
use crate::forms::specs::{Index, RefKind, Spec, SpecKind, Specs};

/// `grammar` is what `specs` lower to. `is_site` tells that the pages are the whole schema.
pub(super) fn check(
    cx: &mut Context,
    subjects: &[&Subject],
    specs: &Specs,
    grammar: &Grammar,
    is_site: bool,
) {
    let index = specs.index();
    let defines: FxHashMap<_, _> = grammar
        .defines()
        .map(|define| (&*define.name, define))
        .collect();
    // The defines that lowering makes up, and that belong to no spec.
    let auxiliary: Vec<_> = grammar
        .defines()
        .filter(|define| index.resolve_name(&define.name, RefKind::Define).is_none())
        .collect();

    for subject in subjects {
        // Over another schema, a class has other members than its page shows.
        if subject.kind.is_class() && !is_site {
            continue;
        }
        let Some(spec) = specs.get(&subject.ident) else {
            continue;
        };

        let mut name = specs.define_name(spec);
        if spec.kind == SpecKind::AttClass {
            name.push_str(".attributes");
        }
        let Some(define) = defines.get(&*name).filter(|_| !index.is_imported(&name)) else {
            continue;
        };

        let lowered = definition::inlined(define, &auxiliary);
        for problem in problems(subject, spec, &lowered, &index) {
            cx.report(problem);
        }
    }
}

/// What is wrong with the definitions that follow the ODD of `spec`, whose pattern is `lowered`.
fn problems(
    subject: &Subject,
    spec: &Spec,
    lowered: &Pattern,
    index: &Index<'_>,
) -> Vec<Diagnostic> {
    let declared = |pattern| Declared::of_pattern(pattern, spec.kind, index);
    let expected = Reading::new(&subject.definitions[0], declared(lowered));

    let mut problems = Vec::new();
    for definition in &subject.definitions[1..] {
        match &definition.body {
            Ok(Body::Pattern(pattern)) => {
                let found = Reading::new(definition, declared(pattern));
                problems.extend(notations::disagreement(&expected, &found, spec, index));
            }
            Ok(_) => {}
            Err(error) => problems.push(notations::passed_over(
                definition.notation,
                error,
                Notation::Spec,
            )),
        }
    }
    problems
}
