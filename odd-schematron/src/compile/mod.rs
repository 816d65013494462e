//! Turns the elements of a schema into [`Rules`] (ISO/IEC 19757-3, clauses 5 and 6).
//!
//! An error in the schema is called a fault. It is recorded and compilation goes on; at run time,
//! it fails only the documents that need the faulty part.

mod declarations;
mod fallback;
mod hidden;
mod labels;
mod message;
mod names;
mod patterns;
mod rules;
mod vocabulary;
pub(crate) mod xslt;

use std::collections::BTreeSet;
use std::convert::identity;
use std::sync::Arc;

use odd_runtime::dom::Node;
use odd_runtime::{Diagnostic, Diagnostics, Limits, Severity, Span};

use crate::Rules;
use crate::model::{ActivePattern, Extent, Query, Rule, RuleSet, Walk};
use crate::run::Dispatch;
use crate::svrl::Heading;
use crate::syntax::Schema;
use names::Names;
use odd_xpath::internal::{Environment, Error, Program};

type Result<T> = std::result::Result<T, Diagnostic>;

/// What the caller chooses about the rules.
#[derive(Clone, Copy, Default)]
pub struct CompileOptions<'a> {
    /// The phase, in place of the default one.
    pub phase: Option<&'a str>,
    /// The language of the diagnostics to show, as a BCP 47 tag.
    pub lang: Option<&'a str>,
    /// Names of global variables, each with its value. A later one beats an earlier one.
    pub parameters: &'a [(String, String)],
    /// Whether to warn of rules that earlier ones hide.
    pub finds_hidden_rules: bool,
    /// Bounds on expressions.
    pub limits: Limits,
}

/// Rules, with what is wrong with them.
pub struct CompiledRules {
    /// They can be run, whatever is wrong.
    pub rules: Rules,
    /// Errors for what cannot run, and warnings for what is ignored.
    pub faults: Vec<Diagnostic>,
    /// Warnings for what the standard forbids, but which keeps no rule from running.
    pub breaches: Vec<Diagnostic>,
}

/// A [`RuleSet`] in the making, which several schemas may add to.
#[derive(Default)]
struct Output {
    program: Program,
    when: Option<Query>,
    heading: Heading,
    /// The last is the one being compiled.
    patterns: Vec<ActivePattern>,
    /// The rules for the whole of the document being checked.
    main_rules: Vec<Rule>,
    other_walks: Vec<PendingWalk>,
    global_names: Vec<Box<str>>,
    xslt_files: BTreeSet<Arc<str>>,
    /// See [`CompiledRules`].
    faults: Vec<Diagnostic>,
    breaches: Vec<Diagnostic>,
}

/// A [`Walk`] without its dispatch table, which can be built only once all names are known.
struct PendingWalk {
    extent: Extent,
    rules: Vec<Rule>,
}

/// Compiles one schema for one phase.
struct Compiler<'c, 'a> {
    out: &'c mut Output,
    schema: &'c Schema<'a>,
    options: CompileOptions<'c>,
    environment: Arc<Environment>,
    stylesheet: xslt::Stylesheet<'a>,
}

/// It fails only at a limit, or if it is unknown which rules to run.
pub(crate) fn compile(
    schemas: &[Schema<'_>],
    options: CompileOptions<'_>,
) -> std::result::Result<CompiledRules, Diagnostics> {
    check_phase_is_possible(schemas, options.phase)?;

    // The schemas whose phase is known share their walk over a document.
    let mut shared = Output::new(options.limits);
    let mut choices = Vec::new();
    for schema in schemas {
        if !schema.lets_document_choose(options.phase) {
            shared.add(schema, schema.phase(options.phase)?, options)?;
            continue;
        }

        let mut choice = Vec::new();
        for phase in schema.conditional_phases().map(Some).chain([None]) {
            let mut out = Output::new(options.limits);
            out.add(schema, phase, options)?;
            choice.push(out);
        }
        choices.push(choice);
    }
    choices.insert(0, vec![shared]);

    let mut faults = Vec::new();
    let mut breaches = Vec::new();
    for out in choices.iter_mut().flatten() {
        faults.append(&mut out.faults);
        breaches.append(&mut out.breaches);
    }
    let faults = distinct(faults);
    if faults.iter().any(|fault| fault.code() == "limit") {
        return Err(faults.into());
    }

    let finish = |choice: Vec<Output>| choice.into_iter().map(Output::finish).collect();
    let choices = choices.into_iter().map(finish).collect();
    Ok(CompiledRules {
        rules: Rules { choices },
        faults,
        breaches: distinct(breaches),
    })
}

/// A fault in an abstract rule or pattern is met once for each use.
fn distinct(mut faults: Vec<Diagnostic>) -> Vec<Diagnostic> {
    faults.sort_by(|a, b| (a.span(), a.message()).cmp(&(b.span(), b.message())));
    faults.dedup();
    faults
}

/// Refuses the name of a phase if none of the schemas has phases.
fn check_phase_is_possible(schemas: &[Schema<'_>], phase: Option<&str>) -> Result<()> {
    let has_phases = schemas
        .iter()
        .any(|schema| schema.all("phase").next().is_some());

    if let Some(phase) = phase
        && !has_phases
        && !matches!(phase, "#ALL" | "#ANY" | "#DEFAULT")
        && let Some(first) = schemas.iter().find_map(|schema| schema.parts.first())
    {
        let whole_file = Span::new(first.span().file, 0, 0, 0);
        let message = format!("there is no phase `{phase}`: the rules have no phases");
        return Err(Diagnostic::error("usage", whole_file, message));
    }
    Ok(())
}

impl Output {
    fn new(limits: Limits) -> Self {
        Self {
            program: Program::new(limits),
            ..Self::default()
        }
    }

    /// Adds what `schema` does in `phase`, where `None` is all patterns.
    fn add<'a>(
        &mut self,
        schema: &Schema<'a>,
        phase: Option<Node<'a>>,
        options: CompileOptions<'_>,
    ) -> Result<()> {
        self.heading.add(schema, phase);

        let mut compiler = Compiler {
            out: self,
            schema,
            options,
            environment: Arc::default(),
            stylesheet: xslt::Stylesheet::default(),
        };
        compiler.schema(phase)
    }

    fn finish(self) -> RuleSet {
        let main_walk = PendingWalk {
            extent: Extent::Whole,
            rules: self.main_rules,
        };
        let walks = std::iter::once(main_walk)
            .chain(self.other_walks)
            .filter(|walk| !walk.rules.is_empty())
            .map(|walk| Walk {
                extent: walk.extent,
                dispatch: Dispatch::new(&walk.rules, &self.program),
                rules: walk.rules,
            })
            .collect();

        RuleSet {
            program: self.program,
            when: self.when,
            heading: self.heading,
            patterns: self.patterns,
            walks,
            global_names: self.global_names,
            xslt_files: self.xslt_files,
        }
    }
}

impl<'a> Compiler<'_, 'a> {
    fn schema(&mut self, phase: Option<Node<'a>>) -> Result<()> {
        let schema = self.schema;
        self.environment = Arc::new(Environment {
            namespaces: self.namespaces(),
            legacy: schema.is_legacy,
        });
        self.check_vocabulary();

        let patterns = schema
            .active(phase)?
            .into_iter()
            .filter_map(|pattern| self.instance(pattern))
            .collect::<Vec<_>>();

        let globals = self.globals(phase, &patterns);
        let mut rules = Vec::new();
        for (pattern, own) in patterns.iter().zip(&globals.of_patterns) {
            rules.extend(self.pattern(pattern, &[own, &globals.shared]));
        }

        let scopes = [&globals.shared];
        let names = Names::new(&scopes, &[]);
        let attribute_of_phase = |name| phase?.attribute_node("", name);

        if let Some(when) = attribute_of_phase("when")
            && schema.lets_document_choose(self.options.phase)
        {
            self.out.when = Some(self.query(names, when, identity));
        }
        match attribute_of_phase("from") {
            Some(from) => {
                let extent = Extent::From(self.query(names, from, identity));
                self.out.other_walks.push(PendingWalk { extent, rules });
            }
            None => self.out.main_rules.append(&mut rules),
        }
        Ok(())
    }

    /// Records what the standard forbids, but which keeps no rule from running.
    fn tolerate(&mut self, breach: Diagnostic) {
        let warning = breach.with_severity(Severity::Warning);
        self.out.breaches.push(warning);
    }

    /// The value, or `None` once the error is recorded.
    fn ok_or_record<T>(&mut self, result: Result<T>) -> Option<T> {
        self.deferred(result).ok()
    }

    /// Records an error, and turns it into the one that a document gets if it needs the value.
    fn deferred<T>(&mut self, result: Result<T>) -> std::result::Result<T, Error> {
        result.map_err(|fault| {
            let error = Error::uncompiled(&fault);
            self.out.faults.push(fault);
            error
        })
    }
}
