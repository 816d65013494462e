//! Checks one document, in one pass over it.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use odd_runtime::dom::Builder;
use odd_runtime::validate::Root;
use odd_runtime::xml::{Comment, EndTag, Instruction, Reader, Sink, StartTag, Text};
use odd_runtime::{Diagnostic, Diagnostics, Resolver, Schema, Validator};

use super::models::{Model, Prolog};
use super::{Job, Standard, paths};
use crate::schemas::{STDIN, is_dash};

/// What came of one document.
#[derive(Default)]
pub(super) struct Checked {
    pub(super) findings: Diagnostics,
    /// The schemas that it named.
    pub(super) models: Vec<&'static Model>,
}

/// One thread's validators, which get faster from document to document.
pub(super) struct Worker<'a> {
    job: &'a Job<'a>,
    bytes_read: &'a AtomicU64,
    validators: Vec<(&'static Schema, Validator<'static>)>,
}

impl<'a> Worker<'a> {
    pub(super) fn new(job: &'a Job<'a>, bytes_read: &'a AtomicU64) -> Self {
        Self {
            job,
            bytes_read,
            validators: Vec::new(),
        }
    }

    pub(super) fn check(&mut self, path: &Path) -> Checked {
        let mut checked = Checked::default();
        if let Err(error) = self.read(path, &mut checked) {
            checked.findings.push(error);
        }
        checked
    }

    fn read(
        &mut self,
        path: &Path,
        Checked { findings, models }: &mut Checked,
    ) -> Result<(), Diagnostic> {
        let (job, bytes_read, path) = (
            self.job,
            self.bytes_read,
            Some(path).filter(|path| !is_dash(path)),
        );
        let location = path.map_or(STDIN.into(), Path::to_string_lossy);
        let input: Box<dyn Read> = match path {
            Some(path) => {
                Box::new(File::open(path).map_err(|error| paths::unreadable(path, &error))?)
            }
            None => Box::new(Watched(io::stdin().lock(), |bytes: &[u8]| {
                job.sources.keep_stdin(bytes)
            })),
        };
        let mut input = Watched(input, |bytes: &[u8]| {
            _ = bytes_read.fetch_add(bytes.len() as u64, Ordering::Relaxed)
        });
        let resolver = job.access.for_document(path);
        let (mut start, mut standards) = (Vec::new(), job.standards.clone());
        if standards.is_empty() {
            // A pipe cannot be read twice, so what the search for xml-model takes is kept.
            let mut prolog = Prolog::default();
            let recorded = Watched(&mut input, |bytes: &[u8]| start.extend_from_slice(bytes));
            job.reader(recorded, &location, &resolver)
                .run(&mut prolog)?;
            standards = job.standards_named_in(prolog, (path, &location), findings, models);
            if standards.is_empty() {
                return Ok(());
            }
        }
        let reader = job
            .reader(start.chain(input), &location, &resolver)
            .xinclude(!job.arguments.no_xinclude);
        self.validate(reader, &standards, &resolver, findings)
    }

    fn validate(
        &mut self,
        mut reader: Reader<'_>,
        standards: &[Standard],
        resolver: &dyn Resolver,
        findings: &mut Diagnostics,
    ) -> Result<(), Diagnostic> {
        let grammars = || standards.iter().filter_map(|standard| standard.grammar);
        for grammar in grammars() {
            if !self
                .validators
                .iter()
                .any(|(known, _)| std::ptr::eq(*known, grammar))
            {
                let mut validator = grammar.validator();
                validator.check_ids(!self.job.arguments.no_ids);
                self.validators.push((grammar, validator));
            }
        }
        let chosen = self
            .validators
            .iter_mut()
            .filter(|(known, _)| grammars().any(|it| std::ptr::eq(*known, it)));
        let mut validators: Vec<_> = chosen.collect();
        validators.sort_by_key(|(known, _)| grammars().position(|it| std::ptr::eq(*known, it)));
        let rules: Vec<_> = standards
            .iter()
            .filter_map(|standard| standard.rules)
            .collect();
        if let ([(_, validator)], []) = (&mut validators[..], &rules[..]) {
            findings.extend(validator.validate(&mut reader));
            return Ok(());
        }
        let validators = validators
            .into_iter()
            .map(|(_, validator)| validator)
            .collect();
        let mut sinks = Sinks {
            validators,
            tree: (!rules.is_empty()).then(Builder::new),
        };
        sinks
            .validators
            .iter_mut()
            .for_each(|validator| validator.begin(Root::Start));
        let outcome = reader.run(&mut sinks);
        findings.extend(reader.take_warnings());
        for validator in sinks.validators {
            add_new(
                findings,
                if outcome.is_ok() {
                    validator.finish()
                } else {
                    validator.take_diagnostics()
                },
            );
        }
        outcome?;
        if let Some(tree) = sinks.tree {
            let document = tree.finish()?;
            rules
                .iter()
                .for_each(|rules| add_new(findings, rules.check(&document, Some(resolver))));
        }
        Ok(())
    }
}

impl Job<'_> {
    fn reader<'r>(
        &self,
        input: impl Read + 'r,
        location: &str,
        resolver: &'r dyn Resolver,
    ) -> Reader<'r> {
        Reader::new(input)
            .location(location)
            .resolver(resolver)
            .limits(self.common.limits_for_checking())
    }
}

/// Two schemas often hold the same rule: a grammar, and the Schematron that was extracted from it.
fn add_new(findings: &mut Diagnostics, more: Diagnostics) {
    let known: HashSet<_> = findings
        .iter()
        .map(|it| (it.span(), it.message()))
        .collect();
    let new: Vec<_> = more
        .into_iter()
        .filter(|it| !known.contains(&(it.span(), it.message())))
        .collect();
    findings.extend(new);
}

/// Shows what is read to a function.
struct Watched<R, F>(R, F);

impl<R: Read, F: FnMut(&[u8])> Read for Watched<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(buffer)
            .inspect(|&count| self.1(&buffer[..count]))
    }
}

/// Gives each event to the validators, and to the tree that the rules need.
struct Sinks<'a> {
    validators: Vec<&'a mut Validator<'static>>,
    tree: Option<Builder>,
}

impl Sink for Sinks<'_> {
    fn start(&mut self, tag: &StartTag<'_>) {
        self.tree.iter_mut().for_each(|tree| tree.start(tag));
        self.validators
            .iter_mut()
            .for_each(|validator| validator.start(tag));
    }

    fn end(&mut self, tag: &EndTag<'_>) {
        self.tree.iter_mut().for_each(|tree| tree.end(tag));
        self.validators
            .iter_mut()
            .for_each(|validator| validator.end(tag));
    }

    fn text(&mut self, text: &Text<'_>) {
        self.tree.iter_mut().for_each(|tree| tree.text(text));
        self.validators
            .iter_mut()
            .for_each(|validator| validator.text(text));
    }

    fn comment(&mut self, comment: &Comment<'_>) {
        self.tree.iter_mut().for_each(|tree| tree.comment(comment));
    }

    fn instruction(&mut self, instruction: &Instruction<'_>) {
        self.tree
            .iter_mut()
            .for_each(|tree| tree.instruction(instruction));
    }
}
