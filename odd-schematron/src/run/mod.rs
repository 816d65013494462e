//! Checks a document: one walk, in which each node meets only the rules that may match it.
//!
//! An expression that fails becomes a finding, and the run goes on. Only a limit ends it early,
//! which the methods here signal with [`Break`](ControlFlow::Break).

mod batches;
mod dispatch;
mod failures;
mod findings;
mod messages;
mod paths;
mod record;

use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;
use std::time::SystemTime;

use odd_runtime::dom::Document;
use odd_runtime::resolve::join;
use odd_runtime::{Diagnostics, Resolver};

pub(crate) use dispatch::Dispatch;
use failures::{Failure, Failures};
use findings::Findings;
use record::Recorder;

use crate::Rules;
use crate::model::{Extent, Query, Rule, RuleSet, Visit, Walk};
use crate::svrl::Record;
use odd_xpath::internal::{DocumentPool, Error, Item, Machine, Node, Seq, TreeArena};

/// The state of checking one document with one [`RuleSet`].
struct Run<'a, 'r, 'o> {
    machine: Machine<'a>,
    findings: &'r mut Findings<'o>,
    failures: &'r mut Failures,
    /// `None` unless SVRL is wanted.
    recorder: Option<Recorder>,
}

/// What a run needs beside the document and its files.
#[derive(Clone, Copy)]
pub struct RunOptions<'a> {
    /// The time that the rules take for the present.
    pub now: SystemTime,
    /// How many findings of each severity are wanted.
    pub max_errors: usize,
    /// The failed assertions and warnings to leave out, which do not count: their codes, or the
    /// names of assertions, constraints and patterns.
    pub ignored: &'a [String],
    /// Where the files that rules open are kept for the next document.
    pub pool: Option<&'a DocumentPool>,
    /// Whether the thread is known to have the stack that the limits ask for, so that functions may
    /// recurse deeper.
    pub has_large_stack: bool,
}

/// The findings. If there is a `record`, what the rules did is added to it.
pub(crate) fn check(
    rules: &Rules,
    document: &Document,
    resolver: Option<&dyn Resolver>,
    options: RunOptions<'_>,
    mut record: Option<&mut Record>,
) -> Diagnostics {
    let mut findings = Findings::new(options.max_errors, options.ignored);
    let mut failures = Failures::new(options.max_errors);

    'choices: for choice in &rules.choices {
        for set in choice {
            let arena = TreeArena::default();
            let mut run = Run {
                machine: Machine::new(&set.program, &arena, document, resolver, options.now),
                findings: &mut findings,
                failures: &mut failures,
                recorder: None,
            };
            run.machine.pool = options.pool;

            // No caller can enlarge the stack of JavaScript, on which WebAssembly runs.
            if options.has_large_stack && !cfg!(target_family = "wasm") {
                run.machine.stack_allowance = set.program.limits.stack_size() / 2;
            }

            match run.is_chosen(set) {
                Continue(Some(true)) => {}
                Continue(Some(false)) => continue,
                // It is not known which phase applies.
                Continue(None) => continue 'choices,
                ControlFlow::Break(()) => break 'choices,
            }

            run.recorder = record.is_some().then(|| Recorder::new(set));
            let flow = set.walks.iter().try_for_each(|walk| run.walk(walk));
            if let Some((recorder, record)) = run.recorder.zip(record.as_deref_mut()) {
                recorder.finish(set, document, record);
            }

            if flow.is_break() {
                break 'choices;
            }
            break;
        }
    }
    findings.finish(document)
}

impl<'a> Run<'a, '_, '_> {
    /// Whether the phase of `set` applies to the document; `None` if its test fails.
    fn is_chosen(&mut self, set: &'a RuleSet) -> ControlFlow<(), Option<bool>> {
        let Some(when) = &set.when else {
            return Continue(Some(true));
        };

        let main = self.machine.main();
        let holds = self.holds(when, main);
        self.ok_or_report(holds, main)
    }

    fn walk(&mut self, walk: &'a Walk) -> ControlFlow<()> {
        match &walk.extent {
            Extent::Whole => self.walk_inside(walk, self.machine.main()),
            Extent::From(from) => self.walk_from(walk, from),
            Extent::Documents(documents) => self.walk_documents(walk, documents),
        }
    }

    /// Walks what the `from` of a phase selects. A node is visited once, however it is reached.
    fn walk_from(&mut self, walk: &'a Walk, from: &'a Query) -> ControlFlow<()> {
        let main = self.machine.main();
        let tops = self.items(from, main).and_then(|items| {
            let nodes: Option<Vec<_>> = items.iter().map(Item::as_node).collect();
            let error = || Error::wrong_type("the `from` of a phase must select nodes");
            nodes.ok_or_else(|| Failure::new(&from.source, error()))
        });
        let mut tops = self.ok_or_report(tops, main)?.unwrap_or_default();
        tops.sort_unstable();

        let mut previous: Option<Node<'a>> = None;
        for top in tops {
            let is_visited = previous.is_some_and(|previous| {
                previous.root() == top.root() && ids_inside(previous).contains(&top.id)
            });
            if !is_visited {
                self.walk_inside(walk, top)?;
                previous = Some(top);
            }
        }
        Continue(())
    }

    /// Walks each of the documents that a pattern names.
    fn walk_documents(&mut self, walk: &'a Walk, documents: &'a Query) -> ControlFlow<()> {
        let main = self.machine.main();
        let hrefs = self.value(documents, main);
        let hrefs = self.ok_or_report(hrefs, main)?.unwrap_or_default();

        for href in hrefs.iter() {
            let location = join(&main.dom().base(), href.text().trim_ascii());
            let opened = self
                .machine
                .open(&location)
                .map_err(|error| Failure::new(&documents.source, error));

            if let Some(root) = self.ok_or_report(opened, main)? {
                if let Some(recorder) = &mut self.recorder {
                    recorder.add_document(walk, &location);
                }
                self.machine.forget_all();
                self.walk_inside(walk, root)?;
            }
        }
        Continue(())
    }

    /// Fires, for `top` and each node inside it, the first matching rule of each pattern, and all
    /// those of each group.
    fn walk_inside(&mut self, walk: &'a Walk, top: Node<'a>) -> ControlFlow<()> {
        let mut ids = ids_inside(top);
        self.walk_while_roomy(walk, top, &mut ids)?;
        self.walk_in_batches(walk, top, ids)
    }

    /// Takes nodes off `ids`, until there are none or the machine is crowded with built trees.
    fn walk_while_roomy(
        &mut self,
        walk: &'a Walk,
        top: Node<'a>,
        ids: &mut Range<u32>,
    ) -> ControlFlow<()> {
        let mut candidates = Vec::new();

        for id in ids {
            let node = top.tree.node(id);
            walk.dispatch.candidates(node, &mut candidates);

            // The rules of a pattern are adjacent, so only the last pattern that fired matters.
            let mut closed_pattern = None;
            for &position in &candidates {
                let rule = &walk.rules[position as usize];
                if closed_pattern == Some(rule.pattern) || !self.matches(rule, node)? {
                    continue;
                }

                if let Some(fault) = &rule.fault {
                    self.fail(Failure::new(&rule.source, fault.clone()), node)?;
                } else {
                    closed_pattern = rule.is_exclusive.then_some(rule.pattern);
                    self.fire(rule, node)?;
                }
            }

            if !candidates.is_empty() && self.machine.is_crowded() {
                break;
            }
        }
        Continue(())
    }

    #[inline]
    fn matches(&mut self, rule: &'a Rule, node: Node<'a>) -> ControlFlow<(), bool> {
        let matches = self.machine.matches(&rule.context, node);
        self.report_warnings(node);

        match matches {
            Ok(matches) => Continue(matches),
            Err(error) => {
                self.fail_to_match(Failure::new(&rule.source, error), node)?;
                Continue(false)
            }
        }
    }

    /// Runs a rule whose context matches `node`.
    fn fire(&mut self, rule: &'a Rule, node: Node<'a>) -> ControlFlow<()> {
        if self.recorder.is_some() {
            self.record_rule(rule, node);
        }

        match &rule.visit {
            None => self.run_checks(rule, node),
            Some(visit) => self.visit_each(rule, visit, node),
        }
    }

    fn visit_each(&mut self, rule: &'a Rule, visit: &'a Visit, node: Node<'a>) -> ControlFlow<()> {
        let items = self.items(&visit.items, node);
        let items = self.ok_or_report(items, node)?.unwrap_or_default();

        for item in items.iter() {
            self.machine.assign(visit.variable, item.clone().into());
            self.run_checks(rule, place_of(item, node))?;
        }
        Continue(())
    }

    fn run_checks(&mut self, rule: &'a Rule, node: Node<'a>) -> ControlFlow<()> {
        for &variable in &rule.variables {
            self.machine.forget(variable);
        }

        for check in &rule.checks {
            let holds = self.holds(&check.test, node);
            self.report_warnings(node);

            match holds {
                Ok(holds) if holds != check.is_report => {}
                Err(failure) if failure.error.is_limit() => self.fail(failure, node)?,
                _ if self.findings.ignores(&check.details.grade.assertion) => {}
                Ok(_) => self.report(rule, check, node)?,
                Err(failure) => self.fail(failure, node)?,
            }
        }
        Continue(())
    }

    #[inline]
    fn holds(&mut self, query: &'a Query, node: Node<'a>) -> Result<bool, Failure<'a>> {
        let holds = match &query.expression {
            Ok(test) => self.machine.holds(test, node),
            Err(fault) => Err(fault.clone()),
        };
        holds.map_err(|error| Failure::new(&query.source, error))
    }

    fn items(&mut self, query: &'a Query, node: Node<'a>) -> Result<Seq<'a>, Failure<'a>> {
        let value = match &query.expression {
            Ok(expression) => self.machine.evaluate(expression, node),
            Err(fault) => Err(fault.clone()),
        };
        value.map_err(|error| Failure::new(&query.source, error))
    }

    /// Like [`Self::items`], for items that are to be read as text.
    fn value(&mut self, query: &'a Query, node: Node<'a>) -> Result<Seq<'a>, Failure<'a>> {
        let items = self.items(query, node)?;
        let value = self.machine.atomize(items);
        value.map_err(|error| Failure::new(&query.source, error))
    }
}

/// The ids of `top`, of its attributes, and of all inside it.
fn ids_inside(top: Node<'_>) -> Range<u32> {
    top.id..top.dom().end()
}

/// The node at which findings about `item` stand: itself if it is in a file, and else `context`.
fn place_of<'a>(item: &Item<'a>, context: Node<'a>) -> Node<'a> {
    let is_in_a_file =
        |node: &Node<'a>| node.root() == context.root() || node.dom().span().line > 0;
    item.as_node().filter(is_in_a_file).unwrap_or(context)
}
