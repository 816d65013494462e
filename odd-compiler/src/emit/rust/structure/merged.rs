//! Warns where different definitions of one name become one Rust type.

use odd_runtime::tables::{ElementId, NameClassId, Pattern, PatternId, Tables};
use odd_runtime::{Diagnostic, Diagnostics};
use rustc_hash::FxHashMap;

use crate::analyses::content::{ContentModels, NamedElements};
use crate::passes::compilation::Model;

/// One warning for each such name, at the first definition that differs from an earlier one.
pub(crate) fn warnings(model: &Model) -> Diagnostics {
    let tables = model.schema.tables();
    let named = NamedElements::new(ContentModels::new(tables));
    let forms = forms(tables);
    let form = |element: ElementId| forms[named.content.pattern(element) as usize];
    let span = |element: ElementId| &model.origins.elements[element as usize].span;

    let mut warnings = Diagnostics::default();
    for (position, name) in named.names().enumerate() {
        let mut definitions = named.definitions(position).to_vec();
        definitions.sort_by_key(|&element| (span(element).line, span(element).column));
        let first = definitions[0];
        let Some(&other) = definitions.iter().find(|&&it| form(it) != form(first)) else {
            continue;
        };

        let message = format!(
            "the different definitions of `{}` become one Rust type",
            name.local
        );
        let help = "the type allows what any of them allows, so a mix of them is found when it is \
            built or written, not when the program is compiled";
        let warning = Diagnostic::warning("merged-definitions", span(other).clone(), message)
            .with_related(span(first).clone(), "it is defined in another way here")
            .with_help(help);
        warnings.push(warning);
    }
    warnings
}

/// A pattern, apart from where it is written. Its operands are the numbers of their forms.
#[derive(PartialEq, Eq, Hash)]
enum Form {
    /// If the definitions of a child differ, that child has a warning of its own.
    Child(NameClassId),
    Attribute(NameClassId, PatternId),
    Choice(Vec<usize>),
    Group(Vec<usize>),
    Interleave(Vec<usize>),
    OneOrMore(usize),
    Other(Pattern),
}

/// By pattern: a number that those share which say the same. The tables keep any two declarations
/// of an element or attribute apart, however alike they are.
fn forms(tables: &Tables) -> Vec<usize> {
    let mut numbers = FxHashMap::default();
    let mut forms: Vec<usize> = Vec::with_capacity(tables.patterns.len());

    for &pattern in tables.patterns.iter() {
        let in_order = |run| -> Vec<_> {
            let operands = tables.run(run).iter();
            operands.map(|&operand| forms[operand as usize]).collect()
        };
        let sorted = |run| {
            let mut operands = in_order(run);
            operands.sort_unstable();
            operands
        };

        let form = match pattern {
            Pattern::Element(element) => Form::Child(tables.elements[element as usize].0),
            Pattern::Attribute(names, value) => Form::Attribute(names, value),
            Pattern::Choice(run) => Form::Choice(sorted(run)),
            Pattern::Group(run) => Form::Group(in_order(run)),
            Pattern::Interleave(run) => Form::Interleave(sorted(run)),
            Pattern::OneOrMore(inner) => Form::OneOrMore(forms[inner as usize]),
            other => Form::Other(other),
        };
        let next = numbers.len();
        forms.push(*numbers.entry(form).or_insert(next));
    }
    forms
}
