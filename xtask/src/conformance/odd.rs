//! Real ODDs against the grammars of the TEI Stylesheets, and the rules that the Stylesheets get wrong.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use odd_compiler::{Compiled, Compiler, Diagnostic, Diagnostics, Diff, Format};
use odd_runtime::xml::Reader;

use super::support::{Case, Harness, JingJob, Tally};

/// What must come of an ODD for which the Stylesheets give no grammar.
enum Pinned {
    /// It compiles to a grammar with this many element patterns, and with warnings of these codes.
    Compiles {
        elements: usize,
        warnings: &'static [&'static str],
    },
    /// Every error has its place, and says this.
    IsRefused { because: &'static str },
}

const WITHOUT_REFERENCE: [(&str, Pinned); 6] = [
    (
        "relateditem",
        Pinned::Compiles {
            elements: 252,
            warnings: &["duplicate-ident"],
        },
    ),
    (
        "testerrmav",
        Pinned::Compiles {
            elements: 48,
            warnings: &["bad-occurs", "no-target"],
        },
    ),
    (
        "testgos",
        Pinned::Compiles {
            elements: 292,
            warnings: &["duplicate-ident", "unknown-name"],
        },
    ),
    (
        "testnym",
        Pinned::Compiles {
            elements: 285,
            warnings: &["duplicate-ident", "unknown-name"],
        },
    ),
    (
        "cmc-core",
        Pinned::Compiles {
            elements: 402,
            warnings: &["unknown-name"],
        },
    ),
    (
        "testrdf",
        Pinned::IsRefused {
            because: "RELAX NG 7.3",
        },
    ),
];

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let cases = [harness.cases()?, harness.current_exemplars()?]
        .into_iter()
        .flatten();
    let mut written = Vec::new();
    let mut pinned = Vec::new();

    tally.part("ODDs give equivalent RNG, RNC and compiled ODD");
    for case in cases {
        let outcome = harness
            .compiler()?
            .source(&case.source)
            .compile([&case.odd]);
        if case.expected.is_none() {
            pinned.push((case.name.clone(), is_as_pinned(&case.name, &outcome)));
        }

        match outcome {
            Ok(compiled) => {
                let outcome = write(harness, &case, &compiled);
                tally.record(
                    &case.name,
                    outcome.map(|files| written.push((case.expected.clone(), files))),
                );
            }
            Err(errors) if case.expected.is_some() => {
                tally.fail(format!("{}: {errors}", case.name))
            }
            Err(_) => {}
        }
    }

    tally.part("ODDs without a reference have their pinned outcome");
    for (name, outcome) in pinned {
        tally.record(name, outcome);
    }

    against_references(harness, &written, tally)?;
    tally.part("Jing loads the RNC");
    let jobs: Vec<_> = written
        .iter()
        .map(|(_, files)| JingJob {
            schema: files.rnc.clone(),
            documents: Vec::new(),
        })
        .collect();
    for (outcome, (_, files)) in harness.jing(&jobs)?.into_iter().zip(&written) {
        tally.record(&files.name, outcome.refusal.map_or(Ok(()), Err));
    }
    rules(harness, tally)
}

fn is_as_pinned(name: &str, outcome: &Result<Compiled, Diagnostics>) -> Result<()> {
    let (_, pinned) = WITHOUT_REFERENCE
        .iter()
        .find(|(known, _)| *known == name)
        .context("nothing is pinned")?;

    match (pinned, outcome) {
        (Pinned::Compiles { elements, warnings }, Ok(compiled)) => {
            let count = compiled.text(Format::Rng)?.matches("<element").count();
            let codes = Vec::from_iter(BTreeSet::from_iter(
                compiled.warnings().iter().map(Diagnostic::code),
            ));
            ensure!(
                count == *elements && codes == *warnings,
                "it has {count} elements and the warnings {codes:?}"
            );
        }
        (Pinned::IsRefused { because }, Err(errors)) => {
            let is_expected =
                |error: &Diagnostic| error.span().line > 0 && error.message().contains(because);
            ensure!(
                errors.iter().filter(|it| it.is_error()).all(is_expected),
                "{errors}"
            );
        }
        (Pinned::Compiles { .. }, Err(errors)) => bail!("{errors}"),
        (Pinned::IsRefused { .. }, Ok(_)) => bail!("it compiles"),
    }
    Ok(())
}

struct Files {
    name: String,
    rng: PathBuf,
    rnc: PathBuf,
}

/// Writes each format, and reads it back. The suite `diff` holds the comparison itself against `rng_equiv.py`.
fn write(harness: &Harness, Case { name, .. }: &Case, compiled: &Compiled) -> Result<Files> {
    let write = |extension: &str, format| -> Result<PathBuf> {
        let path = harness.write(&format!("{name}.{extension}"), compiled.text(format)?)?;
        let again = Compiler::new().compile([&path])?;
        let (first, second) = compiled
            .schema()
            .zip(again.schema())
            .context("no grammar")?;
        ensure!(
            first.tables() == second.tables() || Diff::are_equivalent(first, second),
            "{} is not equivalent",
            path.display()
        );
        Ok(path)
    };
    write("odd", Format::Odd)?;
    serde_json::from_str::<serde_json::Value>(&compiled.text(Format::Json)?).context("the JSON")?;
    Ok(Files {
        name: name.clone(),
        rng: write("rng", Format::Rng)?,
        rnc: write("rnc", Format::Rnc)?,
    })
}

/// Each difference must be a known one, word for word, and each known one must be there.
fn against_references(
    harness: &Harness,
    written: &[(Option<PathBuf>, Files)],
    tally: &mut Tally,
) -> Result<()> {
    tally.part("grammars are equivalent to the reference, but for the known differences");
    let cases: Vec<_> = written
        .iter()
        .filter_map(|(expected, files)| Some((expected.as_ref()?, files)))
        .collect();
    let pairs: Vec<_> = cases
        .iter()
        .map(|(expected, files)| ((*expected).clone(), files.rng.clone()))
        .collect();
    let known = harness.known_differences()?;

    for (found, (_, Files { name, .. })) in harness.differences(&pairs)?.iter().zip(cases) {
        let rows = known.iter().filter(|row| row.case == *name);
        let listed: Vec<_> = rows
            .map(|row| format!("{}: {}", row.element, row.difference))
            .collect();

        let new: Vec<_> = found
            .iter()
            .filter(|line| !listed.contains(line))
            .take(6)
            .collect();
        let gone: Vec<_> = listed.iter().filter(|line| !found.contains(line)).collect();
        tally.check(new.is_empty() && gone.is_empty(), || {
            format!("{name}: differs in {new:#?}, and no longer in {gone:?}")
        });
    }
    Ok(())
}

fn rules(harness: &Harness, tally: &mut Tally) -> Result<()> {
    tally.part("verdicts of odd-rules");
    let compiler = harness
        .compiler()?
        .source(harness.shared.join("tei/p5subset.xml"));
    for folder in fs::read_dir(harness.shared.join("odd-rules"))? {
        let folder = folder?.path();
        let compiled = compiler.compile([folder.join("case.odd")])?;
        let schema = compiled.schema().context("no grammar")?;
        let mut count = 0;
        for file in fs::read_dir(&folder)? {
            let (path, name) =
                file.map(|file| (file.path(), file.file_name().to_string_lossy().into_owned()))?;
            if name.ends_with(".xml") {
                let errors = schema
                    .validator()
                    .validate(&mut Reader::new(fs::File::open(&path)?));
                tally.check(errors.has_errors() == name.starts_with("invalid"), || {
                    format!("{}: {errors}", path.display())
                });
                count += 1;
            }
        }
        ensure!(count > 0, "{} has no documents", folder.display());
    }
    Ok(())
}
