//! Checks one document after another: finds its schemas, and runs their grammars and rules in one
//! pass over it.

use std::collections::HashSet;
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, Weak};

use odd_runtime::dom::{Builder, Document};
use odd_runtime::validate::Root;
use odd_runtime::xml::{Comment, EndTag, Instruction, Reader, Sink, StartTag, Text};
use odd_runtime::{Diagnostic, Diagnostics, OwnedValidator, Severity, Span};
use odd_schematron::internal::{DocumentPool, RunOptions};

use crate::access::DocumentAccess;
use crate::applicable::{Applicable, configured_schemas, named_schemas};
use crate::cache::CacheKey;
use crate::checked::Checked;
use crate::outcome::ends_the_check;
use crate::project::Project;
use crate::schema::LoadedSchema;
use crate::xml_model::Prolog;

/// The validator for one grammar, which is kept because it gets faster from document to document.
struct GrammarValidator {
    /// Weak, so that it goes when the project forgets the schema.
    schema: Weak<LoadedSchema>,
    validator: OwnedValidator,
    /// The codes that it has been told to leave out. The next document's project may have others.
    ignored: Vec<String>,
}

/// Checks documents. It borrows nothing, so it can be stored or sent to a thread. Use one for each
/// thread, and keep it for the next document.
pub struct DocumentValidator {
    project: Project,
    /// The schemas for every document. Without any, each document names its own.
    given: Vec<Applicable>,
    validators: Vec<GrammarValidator>,
}

impl Project {
    /// A validator for these schemas, from [`Project::load`]. With none, `oddc.toml` says what applies
    /// to a document, or else its own `<?xml-model?>` instructions do.
    pub fn validator(&self, schemas: Vec<Arc<LoadedSchema>>) -> DocumentValidator {
        DocumentValidator {
            project: self.clone(),
            given: schemas.into_iter().map(Applicable::whole).collect(),
            validators: Vec::new(),
        }
    }
}

impl DocumentValidator {
    /// Checks a file of the project's environment.
    pub fn check_file(&mut self, path: &Path) -> Checked {
        let location = path.to_string_lossy();

        match self.project.environment().open(&location) {
            Ok(input) => self.check_reader(&location, path.parent(), input),
            Err(error) => Checked::unreadable(path, &error),
        }
    }

    /// Checks the document that `input` gives, which is read once.
    ///
    /// `location` is what findings call it, and where its relative references start. It may read in
    /// `folder`, in the project that `folder` belongs to, and where the settings allow.
    pub fn check_reader(
        &mut self,
        location: &str,
        folder: Option<&Path>,
        input: impl Read,
    ) -> Checked {
        let mut checked = Checked::default();

        let project = match folder.map(|folder| self.project.for_folder(folder)) {
            None => self.project.clone(),
            Some(Ok(project)) => project,
            Some(Err(error)) => {
                checked.findings.push(error);
                return checked;
            }
        };

        if let Err(error) = self.read(&project, location, folder, input, &mut checked) {
            checked.findings.push(error);
        }

        checked.findings = project.settings().grade_findings(checked.findings);
        checked
    }

    /// The error is the one that stopped the reading.
    fn read(
        &mut self,
        project: &Project,
        location: &str,
        folder: Option<&Path>,
        mut input: impl Read,
        checked: &mut Checked,
    ) -> Result<(), Diagnostic> {
        let access = project.access_for(folder);
        let limits = project.settings().limits_for_checking();
        let load = &|key: &CacheKey| project.cached(key);

        // A pipe cannot be read twice, so the bytes that the search for xml-model takes are kept.
        let mut recorded = Recorded {
            input: &mut input,
            bytes: Vec::new(),
        };
        let schemas = if !self.given.is_empty() {
            self.given.clone()
        } else if let Some(schemas) = configured_schemas(project, location, folder, load, checked) {
            schemas
        } else {
            let mut prolog = Prolog::default();
            Reader::new(&mut recorded)
                .location(location)
                .resolver(&access)
                .limits(limits)
                .run(&mut prolog)?;

            named_schemas(project, prolog, location, folder, load, checked)
        };
        if schemas.is_empty() {
            return Ok(());
        }

        let start = recorded.bytes;
        let reader = Reader::new(start.chain(input))
            .location(location)
            .resolver(&access)
            .limits(limits)
            .pointer_cache(project.pointer_cache())
            .xinclude(project.settings().xinclude);

        let ignored = &project.settings().ignored;
        if let Some(tree) = self.check_grammars(reader, &schemas, ignored, &mut checked.findings)? {
            check_rules(&tree, &schemas, &access, project.document_pool(), checked);
        }
        Ok(())
    }

    /// Reads the document into the grammars, and returns its tree if any rules need that.
    ///
    /// The error is the one that stopped the reading.
    pub(crate) fn check_grammars(
        &mut self,
        mut reader: Reader<'_>,
        schemas: &[Applicable],
        ignored: &[String],
        findings: &mut Diagnostics,
    ) -> Result<Option<Document>, Diagnostic> {
        let has_rules = schemas.iter().any(|schema| schema.rules().is_some());
        let count = self.bring_validators_to_front(schemas);
        let validators = &mut self.validators[..count];

        for grammar in validators
            .iter_mut()
            .filter(|grammar| grammar.ignored != ignored)
        {
            grammar
                .validator
                .with(|validator| validator.ignore(ignored));
            grammar.ignored = ignored.to_vec();
        }

        // One grammar alone is the usual case, and the fastest.
        if !has_rules && let [only] = validators {
            let mut found = Vec::from_iter(only.validator.validate(&mut reader));
            let fatal = found.pop_if(|last| ends_the_check(last));

            findings.extend(found);
            return fatal.map_or(Ok(None), Err);
        }

        for grammar in validators.iter_mut() {
            grammar
                .validator
                .with(|validator| validator.begin(Root::Start));
        }

        let tree = has_rules.then(Builder::new);
        let mut sinks = Sinks { validators, tree };
        let outcome = reader.run(&mut sinks);
        findings.extend(reader.take_warnings());

        // References to IDs can be judged only if the whole document was read.
        for grammar in sinks.validators {
            let found = grammar.validator.with(|validator| {
                if outcome.is_ok() {
                    validator.finish()
                } else {
                    validator.take_diagnostics()
                }
            });
            add_new(findings, found);
        }
        outcome?;

        sinks.tree.map(Builder::finish).transpose()
    }

    /// Moves the validators for the grammars of `schemas` to the front of the list, in their order,
    /// and says how many they are. Those that are missing are made.
    fn bring_validators_to_front(&mut self, schemas: &[Applicable]) -> usize {
        self.validators
            .retain(|grammar| grammar.schema.strong_count() > 0);
        let mut count = 0;

        for Applicable { schema, .. } in schemas
            .iter()
            .filter(|applicable| applicable.checks_grammar)
        {
            let Some(grammar) = schema.compiled().shared_schema() else {
                continue;
            };
            let known = self
                .validators
                .iter()
                .position(|known| Arc::ptr_eq(known.validator.schema(), grammar));

            let position = known.unwrap_or_else(|| {
                let mut validator = OwnedValidator::new(grammar.clone());
                validator.with(|validator| {
                    let settings = self.project.settings();
                    validator.check_ids(settings.checks_ids);
                    validator.max_errors(settings.limits.max_errors);
                });
                self.validators.push(GrammarValidator {
                    schema: Arc::downgrade(schema),
                    validator,
                    ignored: Vec::new(),
                });
                self.validators.len() - 1
            });

            // A schema that is given twice is at the front already.
            if position >= count {
                self.validators.swap(position, count);
                count += 1;
            }
        }
        count
    }
}

pub(crate) fn check_rules(
    document: &Document,
    schemas: &[Applicable],
    access: &DocumentAccess<'_>,
    pool: &DocumentPool,
    checked: &mut Checked,
) {
    let project = access.project;
    let now = project.environment().now();
    checked.svrl = project.settings().records_svrl.then(Box::default);

    for applicable in schemas {
        let Some(rules) = applicable.rules() else {
            continue;
        };

        let access = access.for_rules(&applicable.schema.folders_of_rules);
        let pool = pool.for_document(access.folders());
        let options = RunOptions {
            now,
            max_errors: project.settings().limits.max_errors,
            ignored: &project.settings().ignored,
            pool: Some(&pool),
            has_large_stack: true,
        };
        let found = rules.check_with(document, &access, options, checked.svrl.as_deref_mut());
        add_new(&mut checked.findings, found);
    }
}

/// Adds the findings that are not there yet. Two schemas often hold the same rule: a grammar, and
/// the Schematron that was extracted from it.
fn add_new(findings: &mut Diagnostics, more: Diagnostics) {
    // The same words may be a warning in one schema and an error in another, or have another id.
    fn key(finding: &Diagnostic) -> (Severity, &str, &Span, &str, Option<&String>) {
        (
            finding.severity(),
            finding.code(),
            finding.span(),
            finding.message(),
            finding
                .assertion()
                .and_then(|assertion| assertion.id.as_ref()),
        )
    }

    let known: HashSet<_> = findings.iter().map(key).collect();
    let is_new = |finding: &Diagnostic| !known.contains(&key(finding));

    let new: Vec<_> = more.into_iter().filter(is_new).collect();
    findings.extend(new);
}

/// Keeps a copy of all that is read through it.
struct Recorded<R> {
    input: R,
    bytes: Vec<u8>,
}

impl<R: Read> Read for Recorded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.bytes.extend_from_slice(&buffer[..count]);
        Ok(count)
    }
}

/// Gives each event to the validators, and to the tree that the rules need.
struct Sinks<'a> {
    validators: &'a mut [GrammarValidator],
    tree: Option<Builder>,
}

impl Sink for Sinks<'_> {
    fn start(&mut self, tag: &StartTag<'_>) {
        if let Some(tree) = &mut self.tree {
            tree.start(tag);
        }
        for grammar in self.validators.iter_mut() {
            grammar.validator.start(tag);
        }
    }

    fn end(&mut self, tag: &EndTag<'_>) {
        if let Some(tree) = &mut self.tree {
            tree.end(tag);
        }
        for grammar in self.validators.iter_mut() {
            grammar.validator.end(tag);
        }
    }

    fn text(&mut self, text: &Text<'_>) {
        if let Some(tree) = &mut self.tree {
            tree.text(text);
        }
        for grammar in self.validators.iter_mut() {
            grammar.validator.text(text);
        }
    }

    fn comment(&mut self, comment: &Comment<'_>) {
        if let Some(tree) = &mut self.tree {
            tree.comment(comment);
        }
    }

    fn instruction(&mut self, instruction: &Instruction<'_>) {
        if let Some(tree) = &mut self.tree {
            tree.instruction(instruction);
        }
    }
}
