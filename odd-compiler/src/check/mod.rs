//! Finds the mistakes in a schema that do not stop it from compiling.
//!
//! Findings are about the inputs. What a customization merely inherits from its source is reported
//! only where the customization has broken it.

mod classes;
mod contexts;
mod elements;
mod examples;
mod shape;
mod values;

use odd_runtime::dom::Document;
use odd_runtime::{Diagnostics, Schema, Severity, Span};

use crate::context::Context;
use crate::driver::Model;
use crate::input::Input;
use crate::simplify::{Simplified, simplify};
use crate::specs::Index;
use crate::{Compiled, lower, rules};
use shape::Shape;

/// Warnings of the passes that are certainly mistakes. Compiling bears with them, since old ODDs are full of them.
const MISTAKES: [&str; 3] = ["unknown-name", "no-target", "class-cycle"];

/// What to check beyond the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Whether the examples inherited from the source are validated too.
    pub inherited_examples: bool,
}

/// The schema being checked.
struct Subject<'a> {
    model: &'a Model,
    /// `None` for RNG and RNC.
    index: Option<Index<'a>>,
    shape: Shape<'a>,
}

impl<'a> Subject<'a> {
    fn new(model: &'a Model) -> Self {
        Self { model, index: model.specs.as_ref().map(|specs| specs.index()), shape: Shape::new(model.schema.tables()) }
    }

    /// Whether `span` lies in the inputs, rather than in their source.
    fn owns(&self, span: &Span) -> bool {
        self.model.specs.as_ref().is_none_or(|specs| !specs.is_inherited(span))
    }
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
pub(crate) fn check(cx: &mut Context, compiled: &Compiled, documents: &[Document], options: &CheckOptions) {
    let rules = rules::compile(cx, compiled);
    let Some(model) = &compiled.model else { return };
    let subject = Subject::new(model);
    for diagnostic in cx.take_diagnostics() {
        let is_mistake = MISTAKES.contains(&diagnostic.code()) && subject.owns(diagnostic.span());
        cx.report(if is_mistake { diagnostic.with_severity(Severity::Error) } else { diagnostic });
    }
    elements::check(cx, &subject);
    classes::check(cx, &subject);
    if let Some(rules) = &rules {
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
    let roots = index.roots().into_iter().chain(unreachable.iter().map(|spec| spec.ident.as_str()));
    let mut specs = index.specs.clone();
    specs.schema.start = Some(roots.map(str::to_owned).collect());
    // What goes wrong here is about a schema that the user did not ask for.
    let cx = &mut Context::new(cx.options.clone());
    let grammar = lower::lower(cx, &specs)?;
    let Simplified { tables, origins } = simplify(cx, &grammar)?;
    Some(Model { specs: Some(specs), grammar, origins, schema: Schema::new(tables, *cx.limits()) })
}

/// Findings in the order of their places, so that one reads them with the file.
pub(crate) fn in_order(findings: Diagnostics) -> Diagnostics {
    let mut findings: Vec<_> = findings.into_iter().collect();
    findings.sort_by(|a, b| a.span().cmp(b.span()));
    findings.into()
}
