//! The `xsd` suite: our XML Schema loads in Xerces and xmllint, accepts all that the grammar does,
//! and refuses no less than Trang's.

mod peers;

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use fastrand::Rng;
use odd_compiler::{Compiled, Compiler, FileSet, Format, SafeWriter, Severity};
use odd_runtime::xml::Reader;

use super::support::{Case, Harness, Tally, read};
use super::{mutations, random, relaxng};
use peers::{Job, Outcome};

const RANDOM_GRAMMARS: usize = 300;

/// The namespaces of spectest.xml that are no URIs to the peers, so that no XSD can have them.
const NOT_URIS: [&str; 2] = [r#"ns="DAV:""#, r#"ns="bad_scheme://""#];

/// A grammar, its XSD, and documents with the grammar's verdicts.
struct Subject {
    name: String,
    schema: PathBuf,
    /// Whether the XSD came without any warning, and so must give the same verdicts.
    is_exact: bool,
    /// Whether a warning says that it refuses some roots.
    is_narrowed: bool,
    valid: Vec<PathBuf>,
    invalid: Vec<PathBuf>,
    /// The grammar as RNG, if Trang is to convert it too.
    rng: Option<PathBuf>,
}

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let parts = [
        ("real grammars", real_grammars(harness)?),
        ("random grammars", random_grammars(harness)?),
        ("spectest.xml", spectest(harness)?),
    ];
    let subjects = || parts.iter().flat_map(|(_, subjects)| subjects);

    let mut jobs: Vec<_> = subjects().map(Subject::job).collect();
    jobs.extend(subjects().filter_map(Subject::job_for_trang));
    let outcomes = peers::xerces(harness, &jobs)?;
    let (ours, trangs) = outcomes.split_at(subjects().count());

    let mut remaining = ours;
    for (title, subjects) in &parts {
        let (own, rest) = remaining.split_at(subjects.len());
        remaining = rest;
        check(tally, &format!("{title} in Xerces"), subjects, own);

        let mut in_xmllint = Vec::new();
        for subject in subjects {
            in_xmllint.push(peers::xmllint(&subject.schema, &subject.valid)?);
        }
        check(tally, &format!("{title} in xmllint"), subjects, &in_xmllint);
    }

    let compared = subjects()
        .zip(ours)
        .filter(|(subject, _)| subject.rng.is_some());
    compare_with_trang(tally, compared.zip(trangs));
    Ok(())
}

fn check(tally: &mut Tally, title: &str, subjects: &[Subject], outcomes: &[Outcome]) {
    tally.part(format!("{title}: load"));
    for (subject, outcome) in subjects.iter().zip(outcomes) {
        tally.record(&subject.name, outcome.refusal.as_ref().map_or(Ok(()), Err));
    }

    tally.part(format!(
        "{title}: the grammar's verdict, unless a warning excuses it"
    ));
    for (subject, outcome) in subjects.iter().zip(outcomes) {
        if outcome.refusal.is_some() {
            continue;
        }
        let (of_valid, of_invalid) = outcome.errors.split_at(subject.valid.len());

        for (path, error) in subject.valid.iter().zip(of_valid) {
            if !subject.is_narrowed {
                tally.record(path.display(), error.as_ref().map_or(Ok(()), Err));
            }
        }
        for (path, error) in subject.invalid.iter().zip(of_invalid) {
            if subject.is_exact {
                tally.check(error.is_some(), || {
                    format!("{} is accepted", path.display())
                });
            }
        }
    }
}

/// Only the grammars for which Trang's XSD loads are compared.
fn compare_with_trang<'a>(
    tally: &mut Tally,
    outcomes: impl Iterator<Item = ((&'a Subject, &'a Outcome), &'a Outcome)>,
) {
    let mut invalid = 0;
    let mut refused_by_ours = 0;
    let mut refused_by_trangs = 0;
    let mut valid_refused_by_trangs = 0;
    let mut unloadable = 0;

    for ((subject, ours), trangs) in outcomes {
        if trangs.refusal.is_some() {
            unloadable += 1;
            continue;
        }

        let refused = |errors: &[Option<String>]| errors.iter().flatten().count();
        let first_invalid = subject.valid.len();
        invalid += subject.invalid.len();
        refused_by_ours += refused(&ours.errors[first_invalid..]);
        refused_by_trangs += refused(&trangs.errors[first_invalid..]);
        valid_refused_by_trangs += refused(&trangs.errors[..first_invalid]);
    }

    tally.part(format!(
        "of {invalid} invalid mutants, ours refuses {refused_by_ours} and Trang's \
         {refused_by_trangs}; Trang's also refuses {valid_refused_by_trangs} valid documents, and \
         {unloadable} more of its schemas do not load"
    ));
    tally.check(
        invalid >= 1_000 && refused_by_ours >= refused_by_trangs,
        || "ours refuses too few",
    );
}

impl Subject {
    /// Writes the XSD, and sorts the documents by the grammar's verdict.
    fn new(
        name: String,
        compiled: &Compiled,
        files: &FileSet,
        schema: PathBuf,
        documents: Vec<PathBuf>,
    ) -> Result<Self> {
        SafeWriter::new().write_files(files)?;
        let mut warnings = files.warnings().iter();

        let mut subject = Self {
            name,
            schema,
            is_exact: warnings
                .clone()
                .all(|found| found.severity() == Severity::Note),
            is_narrowed: warnings.any(|found| found.code() == "xsd-narrowed"),
            valid: Vec::new(),
            invalid: Vec::new(),
            rng: None,
        };

        // A note says that other elements may be the root, so such a document proves nothing.
        let has_more_roots = !files.warnings().is_empty();
        let mut validator = compiled.schema().context("no grammar")?.validator();
        for path in documents {
            let errors = validator.validate(&mut Reader::from_text(&read(&path)?));
            let is_at_root = |error: &odd_runtime::Diagnostic| {
                error
                    .path()
                    .is_none_or(|path| path.matches('/').count() <= 1)
            };

            if !errors.has_errors() {
                subject.valid.push(path);
            } else if !(subject.is_exact && has_more_roots && errors.iter().any(is_at_root)) {
                subject.invalid.push(path);
            }
        }
        Ok(subject)
    }

    /// `None` if the grammar is incorrect.
    fn of_grammar(grammar: &Path, documents: Vec<PathBuf>) -> Result<Option<Self>> {
        let Ok(compiled) = Compiler::new().compile([grammar]) else {
            return Ok(None);
        };

        let schema = grammar.with_extension("xsd");
        let files = compiled.xsd(&schema)?;
        let name = grammar.display().to_string();
        Self::new(name, &compiled, &files, schema, documents).map(Some)
    }

    fn job(&self) -> Job {
        Job {
            schema: self.schema.clone(),
            trang_input: None,
            documents: [&self.valid[..], &self.invalid].concat(),
        }
    }

    fn job_for_trang(&self) -> Option<Job> {
        let rng = self.rng.clone()?;
        Some(Job {
            schema: rng.with_extension("xsd"),
            trang_input: Some(rng),
            ..self.job()
        })
    }
}

/// The ODDs of `odd/cases.tsv`, with their documents and mutants of those.
fn real_grammars(harness: &Harness) -> Result<Vec<Subject>> {
    let verdicts = harness.verdicts()?;
    let mut random = Rng::with_seed(20_010_502);
    let mut seen = HashSet::new();
    let mut subjects = Vec::new();

    let has_documents = |case: &Case| verdicts.iter().any(|verdict| verdict.case == case.name);
    let (mut cases, others): (Vec<_>, Vec<_>) =
        harness.cases()?.into_iter().partition(has_documents);
    cases.extend(harness.sample(others));

    for case in cases {
        // The `odd` suite judges the few that end in an error.
        let compiled = match harness.compile(&case) {
            Err(_) if case.expected.is_none() => continue,
            outcome => outcome?,
        };
        let schema = harness.scratch.join(&case.name).join("schema.xsd");
        let files = compiled.xsd(&schema)?;

        let own = verdicts.iter().filter(|verdict| verdict.case == case.name);
        let originals: Vec<_> = own.map(|verdict| verdict.path.clone()).collect();
        let is_new = seen.insert(without_comments(&files));
        if !is_new && originals.is_empty() {
            continue;
        }

        let mutants =
            mutations::write_mutants(harness, &case.name, &compiled, &originals, &mut random)?;
        let mut subject = Subject::new(case.name.clone(), &compiled, &files, schema, mutants)?;
        subject.valid.extend(standing_alone(&compiled, originals)?);

        if !subject.invalid.is_empty() {
            let name = format!("{}/trang/schema.rng", case.name);
            subject.rng = Some(harness.write(&name, compiled.text(Format::Rng)?)?);
        }
        subjects.push(subject);
    }
    Ok(subjects)
}

/// The files without their first and last comments, which name the ODD.
fn without_comments(files: &FileSet) -> Vec<String> {
    let side_files = files.side_files().files().map(|(_, text)| text);

    let mut texts = Vec::new();
    for text in side_files.chain([files.main()]) {
        let start = text.find("<xs:schema").unwrap_or(0);
        let end = text.rfind("<!--").unwrap_or(text.len());
        texts.push(text[start..end].to_owned());
    }
    texts
}

/// The documents that are valid without any other file, which a peer might fetch.
fn standing_alone(compiled: &Compiled, documents: Vec<PathBuf>) -> Result<Vec<PathBuf>> {
    let mut validator = compiled.schema().context("no grammar")?.validator();

    let mut valid = Vec::new();
    for path in documents {
        let bytes = fs::read(&path)?;
        let has_dtd = String::from_utf8_lossy(&bytes).contains("<!DOCTYPE");
        if !has_dtd
            && !validator
                .validate(&mut Reader::new(&bytes[..]))
                .has_errors()
        {
            valid.push(path);
        }
    }
    Ok(valid)
}

fn random_grammars(harness: &Harness) -> Result<Vec<Subject>> {
    let mut subjects = Vec::new();
    for job in random::write_grammars(harness, RANDOM_GRAMMARS)? {
        subjects.extend(Subject::of_grammar(&job.schema, job.documents)?);
    }
    Ok(subjects)
}

fn spectest(harness: &Harness) -> Result<Vec<Subject>> {
    let mut subjects = Vec::new();
    for job in relaxng::correct_schemas_with_documents(harness)? {
        let grammar = read(&job.schema)?;
        if NOT_URIS.iter().any(|text| grammar.contains(text)) {
            continue;
        }

        // Xerces takes any root in a document that has a DTD, and xmllint no entities.
        let mut documents = Vec::new();
        for path in job.documents {
            let text = read(&path)?;
            let body = text.split_once("]>").map_or(&*text, |(_, body)| body);
            if !body.contains("&dii;") {
                fs::write(&path, body)?;
                documents.push(path);
            }
        }
        subjects.extend(Subject::of_grammar(&job.schema, documents)?);
    }
    Ok(subjects)
}
