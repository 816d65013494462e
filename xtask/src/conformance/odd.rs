//! The `odd` suite: real ODDs against the grammars of the TEI Stylesheets, and the rules of ODD
//! that the Stylesheets get wrong.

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
                tally.record(&case.name, outcome.map(|files| written.push(files)));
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
        .map(|files| JingJob::load(&files.rnc))
        .collect();
    for (outcome, files) in harness.jing(&jobs)?.into_iter().zip(&written) {
        match outcome.refusal {
            None => tally.pass(),
            Some(why) => tally.fail(format!("{}: {why}", files.name)),
        }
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
            let mut codes: Vec<_> = compiled.warnings().iter().map(Diagnostic::code).collect();
            codes.sort_unstable();
            codes.dedup();
            ensure!(
                count == *elements && codes == *warnings,
                "it has {count} elements and the warnings {codes:?}"
            );
        }
        (Pinned::IsRefused { because }, Err(errors)) => {
            let is_expected =
                |error: &Diagnostic| error.span().line > 0 && error.message().contains(because);
            ensure!(
                errors
                    .iter()
                    .filter(|error| error.is_error())
                    .all(is_expected),
                "{errors}"
            );
        }
        (Pinned::Compiles { .. }, Err(errors)) => bail!("{errors}"),
        (Pinned::IsRefused { .. }, Ok(_)) => bail!("it compiles"),
    }
    Ok(())
}

/// The grammars of one case.
struct Files {
    name: String,
    /// That of the Stylesheets, if there is one.
    expected: Option<PathBuf>,
    rng: PathBuf,
    rnc: PathBuf,
}

/// Writes each format, and reads it back. The comparison is our own, which the `diff` suite checks
/// against `rng_equiv.py`.
fn write(harness: &Harness, case: &Case, compiled: &Compiled) -> Result<Files> {
    let name = &case.name;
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
        expected: case.expected.clone(),
        rng: write("rng", Format::Rng)?,
        rnc: write("rnc", Format::Rnc)?,
    })
}

/// Each difference must be a known one, word for word, and each known one must be there.
fn against_references(harness: &Harness, written: &[Files], tally: &mut Tally) -> Result<()> {
    tally.part("grammars are equivalent to the reference, but for the known differences");

    let mut names = Vec::new();
    let mut pairs = Vec::new();
    for files in written {
        if let Some(expected) = &files.expected {
            names.push(&files.name);
            pairs.push((expected.clone(), files.rng.clone()));
        }
    }
    let known = harness.known_differences()?;

    for (found, name) in harness.differences(&pairs)?.iter().zip(names) {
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

/// Each folder of `odd-rules` has an ODD, and documents whose names give their verdicts.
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
            let path = file?.path();
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if !name.ends_with(".xml") {
                continue;
            }

            let mut reader = Reader::new(fs::File::open(&path)?);
            let errors = schema.validator().validate(&mut reader);
            tally.check(errors.has_errors() == name.starts_with("invalid"), || {
                format!("{}: {errors}", path.display())
            });
            count += 1;
        }
        ensure!(count > 0, "{} has no documents", folder.display());
    }
    Ok(())
}
