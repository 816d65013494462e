//! Real ODDs against the grammars of the TEI Stylesheets, and the rules that the Stylesheets get wrong.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use odd_compiler::{Compiler, Diff, Format};
use odd_runtime::xml::Reader;

use super::support::{Case, Harness, JingJob, Tally, table};

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let mut written = Vec::new();
    tally.part("ODDs give equivalent RNG, RNC and compiled ODD; one without a reference may get an error instead");
    for case in harness.cases()? {
        match harness.compiler()?.source(&case.source).compile([&case.odd]) {
            Ok(compiled) => {
                let outcome = write(harness, &case, &compiled);
                tally.record(&case.name, outcome.map(|files| written.push((case.expected.clone(), files))));
            }
            Err(errors) => {
                let is_placed =
                    errors.iter().filter(|it| it.is_error()).all(|it| it.span().line > 0 && it.code() != "internal");
                tally.check(case.expected.is_none() && is_placed, || format!("{}: {errors}", case.name));
            }
        }
    }
    against_references(harness, &written, tally)?;
    tally.part("Jing loads the RNC");
    let jobs: Vec<_> =
        written.iter().map(|(_, files)| JingJob { schema: files.rnc.clone(), documents: Vec::new() }).collect();
    for (outcome, (_, files)) in harness.jing(&jobs)?.into_iter().zip(&written) {
        tally.record(&files.name, outcome.refusal.map_or(Ok(()), Err));
    }
    rules(harness, tally)
}

struct Files {
    name: String,
    rng: PathBuf,
    rnc: PathBuf,
}

/// Writes each format, and reads it back. The suite `diff` holds the comparison itself against `rng_equiv.py`.
fn write(harness: &Harness, Case { name, .. }: &Case, compiled: &odd_compiler::Compiled) -> Result<Files> {
    let write = |extension: &str, format| -> Result<PathBuf> {
        let path = harness.write(&format!("{name}.{extension}"), compiled.text(format)?)?;
        let again = Compiler::new().compile([&path])?;
        let (first, second) = compiled.schema().zip(again.schema()).context("no grammar")?;
        ensure!(
            first.tables() == second.tables() || Diff::are_equivalent(first, second),
            "{} is not equivalent",
            path.display()
        );
        Ok(path)
    };
    write("odd", Format::Odd)?;
    serde_json::from_str::<serde_json::Value>(&compiled.text(Format::Json)?).context("the JSON")?;
    Ok(Files { name: name.clone(), rng: write("rng", Format::Rng)?, rnc: write("rnc", Format::Rnc)? })
}

/// Each difference must be a known one, and each known one must be there.
fn against_references(harness: &Harness, written: &[(Option<PathBuf>, Files)], tally: &mut Tally) -> Result<()> {
    tally.part("grammars are equivalent to the reference, but for the known differences");
    let cases: Vec<_> = written.iter().filter_map(|(expected, files)| Some((expected.as_ref()?, files))).collect();
    let pairs: Vec<_> = cases.iter().map(|(expected, files)| ((*expected).clone(), files.rng.clone())).collect();
    let known = table::<4>(&harness.root.join("tests/known-differences.tsv"))?;
    // A reason that starts with `@name:` excuses only that attribute.
    let covers = |[_, _, element, reason]: &[String; 4], line: &str| {
        let attribute = reason.strip_prefix('@').and_then(|reason| reason.split_once(": "));
        line.starts_with(&format!("{element}: "))
            && attribute.is_none_or(|(name, _)| line.contains(&format!("@{name}")))
    };
    for (lines, (_, Files { name, .. })) in harness.differences(&pairs)?.iter().zip(cases) {
        let listed: Vec<_> = known.iter().filter(|row| row[0] == "odd" && row[1] == *name).collect();
        let new: Vec<_> = lines.iter().filter(|line| !listed.iter().any(|row| covers(row, line))).take(6).collect();
        let gone: Vec<_> = listed.iter().filter(|row| !lines.iter().any(|line| covers(row, line))).collect();
        tally.check(new.is_empty() && gone.is_empty(), || {
            format!("{name}: differs in {new:#?}, and no longer in {gone:?}")
        });
    }
    Ok(())
}

fn rules(harness: &Harness, tally: &mut Tally) -> Result<()> {
    tally.part("verdicts of odd-rules");
    let compiler = harness.compiler()?.source(harness.shared.join("tei/p5subset.xml"));
    for folder in fs::read_dir(harness.shared.join("odd-rules"))? {
        let folder = folder?.path();
        let compiled = compiler.compile([folder.join("case.odd")])?;
        let schema = compiled.schema().context("no grammar")?;
        let mut count = 0;
        for file in fs::read_dir(&folder)? {
            let (path, name) = file.map(|file| (file.path(), file.file_name().to_string_lossy().into_owned()))?;
            if name.ends_with(".xml") {
                let errors = schema.validator().validate(&mut Reader::new(fs::File::open(&path)?));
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
