//! Finds the mistakes in a schema that do not stop it from compiling.
//!
//! Findings are about the inputs. What a customization merely inherits from its source is reported
//! only where the customization has broken it.

mod classes;
mod contexts;
mod elements;
mod elision;
mod examples;
mod graph;
mod modules;
mod stylesheets;
mod unused;
mod values;

use std::sync::Arc;

use odd_runtime::dom::Document;
use odd_runtime::internal::suggest;
use odd_runtime::{Diagnostic, Diagnostics, Schema, Severity, Span};
use odd_schematron::Rules;
use odd_schematron::internal::CompiledRules;

use super::content::ContentModels;
use crate::context::Context;
use crate::forms::specs::{Index, merge};
use crate::passes::compilation::{Compilation, Model};
use crate::passes::simplify::{Simplified, simplify};
use crate::passes::{lower, rules};
use crate::readers::input::Input;

/// Warnings of the passes that are certainly mistakes. Compiling bears with them, since old ODDs
/// are full of them.
const MISTAKES: [&str; 4] = ["unknown-name", "no-target", "class-cycle", "bad-odd"];

/// What to check beyond the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Whether the examples inherited from the source are validated too.
    pub inherited_examples: bool,
    /// The codes of findings to leave out. Errors that stop the compilation are reported all the
    /// same.
    pub ignored: Vec<String>,
    /// Whether all that the inputs hold must be part of the schema: each spec, each module and, if
    /// the first input is a folder, each of its files. This suits a folder that holds one schema.
    pub unused_input: bool,
}

/// The schema being checked.
struct Subject<'a> {
    model: &'a Model,
    /// `None` for RNG and RNC.
    index: Option<Index<'a>>,
    content: ContentModels<'a>,
}

impl<'a> Subject<'a> {
    fn new(model: &'a Model) -> Self {
        Self {
            model,
            index: model.specs.as_ref().map(|specs| specs.index()),
            content: ContentModels::new(model.schema.tables()),
        }
    }

    /// Whether `span` lies in the inputs, rather than in their source.
    fn owns(&self, span: &Span) -> bool {
        !is_inherited(self.model, span)
    }

    /// Whether any document can be valid.
    fn is_satisfiable(&self) -> bool {
        self.content.is_satisfiable(self.content.tables.start)
    }
}

/// Whether `span` lies in the source that the inputs customize.
fn is_inherited(model: &Model, span: &Span) -> bool {
    let specs = model.specs.as_ref();
    specs.is_some_and(|specs| specs.is_inherited(span))
}

/// The ODD documents among the inputs. Their prose may hold examples that belong to no spec.
pub(crate) fn odd_documents<'a>(inputs: impl Iterator<Item = &'a Input>) -> Vec<Document> {
    let documents = inputs.flat_map(|input| match input {
        Input::Odd(document) => std::slice::from_ref(document),
        Input::Folder { odds, .. } => odds.as_slice(),
        _ => &[],
    });
    documents.cloned().collect()
}

/// Runs after a compilation that had no errors.
pub(crate) fn check(
    cx: &mut Context,
    compiled: &Compilation,
    documents: &[Document],
    options: &CheckOptions,
) {
    let _suggestions = suggest::Budget::start();

    let model = compiled.model.as_ref();
    let owns = |span: &Span| model.is_none_or(|model| !is_inherited(model, span));

    // Errors that keep the rules from compiling are set aside, since they cannot be ignored.
    let rules = rules::compile(cx, compiled, true);
    let (fatal, warnings): (Vec<_>, Vec<_>) = cx
        .take_diagnostics()
        .into_iter()
        .partition(Diagnostic::is_error);

    for mut warning in warnings {
        let is_mistake = MISTAKES.contains(&warning.code())
            && owns(warning.span())
            && !merge::is_idle_change(&warning);
        if is_mistake {
            warning = warning.with_severity(Severity::Error);
        }
        cx.report(warning);
    }

    let rules = rules.map(|compiled| report_faults(cx, compiled, &owns));

    if let Some(model) = model {
        check_model(cx, model, rules.as_ref(), documents, options);
    }
    if let Some(specs) = model.and_then(|model| model.specs.as_ref()) {
        modules::check(cx, specs, documents, options);
        if options.unused_input {
            unused::check(cx, &compiled.location, specs, documents);
        }
    }

    for finding in cx.take_diagnostics() {
        if !options.ignored.iter().any(|code| code == finding.code()) {
            cx.report(finding);
        }
    }
    for error in fatal {
        cx.report(error);
    }
}

/// Reports what is wrong with the rules, and returns them. `owns` tells the user's from the
/// source's.
fn report_faults(cx: &mut Context, compiled: CompiledRules, owns: &dyn Fn(&Span) -> bool) -> Rules {
    for fault in compiled.faults {
        let mut related = fault.related().iter();
        if owns(fault.span()) {
            cx.report(fault);
        } else if fault.code() != "hidden-rule" || related.any(|(span, _)| owns(span)) {
            // A faulty rule of the source is not the user's mistake, but leaves documents unchecked.
            cx.report(fault.with_severity(Severity::Warning));
        }
    }

    for breach in compiled.breaches {
        if owns(breach.span()) {
            cx.report(breach.with_severity(Severity::Error));
        } else {
            cx.report(breach);
        }
    }
    compiled.rules
}

fn check_model(
    cx: &mut Context,
    model: &Model,
    rules: Option<&Rules>,
    documents: &[Document],
    options: &CheckOptions,
) {
    let subject = Subject::new(model);
    stylesheets::check(cx, &subject);
    elements::check(cx, &subject);
    classes::check(cx, &subject);
    if let Some(rules) = rules {
        contexts::check(cx, &subject, rules);
    }

    let whole = with_every_element(cx, &subject);
    let whole = whole.as_ref().map_or(subject, Subject::new);
    values::check_defaults(cx, &whole);
    examples::check(cx, &whole, documents, options);
}

/// The schema with its unreachable elements as further roots, if it has any. Their defaults and
/// examples can be wrong too, and the tables hold only what the start leads to.
fn with_every_element(cx: &Context, subject: &Subject) -> Option<Model> {
    let index = subject.index.as_ref()?;
    let unreachable = elements::out_of_reach(subject, index);
    if unreachable.is_empty() {
        return None;
    }

    let mut roots: Vec<_> = index.roots().into_iter().map(str::to_owned).collect();
    roots.extend(unreachable.iter().map(|spec| spec.ident.clone()));
    let mut specs = index.specs.clone();
    specs.schema.start = Some(roots);

    // What goes wrong here is about a schema that the user did not ask for, so it is not reported.
    let cx = &mut Context::new(cx.options.clone());
    let grammar = lower::lower(cx, &specs)?;
    let Simplified { tables, origins } = simplify(cx, &grammar)?;

    Some(Model {
        specs: Some(specs),
        grammar,
        origins,
        schema: Arc::new(Schema::new(tables, *cx.limits())),
    })
}

/// Findings in the order of their places, so that one reads them with the file.
pub(crate) fn in_order(findings: Diagnostics) -> Diagnostics {
    let mut findings: Vec<_> = findings.into_iter().collect();
    findings.sort_by(|a, b| a.span().cmp(b.span()));
    findings.into()
}
