//! Real ODDs against the grammars of the TEI Stylesheets, and the rules that the Stylesheets get wrong.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use odd_compiler::{Compiler, Format};
use odd_runtime::xml::Reader;

use super::support::{Case, Harness, JingJob, Tally};

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let mut written = Vec::new();
    tally.part("ODDs compile, or have no reference and get an error with a place");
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
    /// The RNC and the compiled ODD, each compiled to RNG.
    from_rnc: PathBuf,
    from_odd: PathBuf,
}

fn write(harness: &Harness, Case { name, .. }: &Case, compiled: &odd_compiler::Compiled) -> Result<Files> {
    let write = |extension: &str, format| harness.write(&format!("{name}.{extension}"), compiled.text(format)?);
    let again = |path: &PathBuf, extension: &str| {
        harness.write(&format!("{name}.{extension}.rng"), Compiler::new().compile([path])?.text(Format::Rng)?)
    };
    let (rng, rnc, odd) = (write("rng", Format::Rng)?, write("rnc", Format::Rnc)?, write("odd", Format::Odd)?);
    serde_json::from_str::<serde_json::Value>(&compiled.text(Format::Json)?).context("the JSON")?;
    Ok(Files { name: name.clone(), from_rnc: again(&rnc, "rnc")?, from_odd: again(&odd, "odd")?, rng, rnc })
}

/// The elements that differ must be exactly those that are listed as known differences.
fn against_references(harness: &Harness, written: &[(Option<PathBuf>, Files)], tally: &mut Tally) -> Result<()> {
    tally.part("grammars are equivalent to the reference, but for the known differences");
    let cases: Vec<_> = written.iter().filter_map(|(expected, files)| Some((expected.as_ref()?, files))).collect();
    let pairs: Vec<_> = cases.iter().map(|(expected, files)| ((*expected).clone(), files.rng.clone())).collect();
    let known = harness.known_differences()?;
    for (lines, (_, Files { name, .. })) in harness.differences(&pairs)?.iter().zip(cases) {
        let element = |line: &'_ str| line.split_once(": ").map_or(line, |it| it.0).to_owned();
        let listed: BTreeSet<_> = known.iter().filter(|it| it.0 == *name).map(|it| it.1.clone()).collect();
        let found: BTreeSet<_> = lines.iter().map(|line| element(line)).collect();
        tally.check(found == listed, || {
            let new: Vec<_> = lines.iter().filter(|line| !listed.contains(&element(line))).take(6).collect();
            format!("{name}: differs in {new:#?}, and no longer in {:?}", listed.difference(&found))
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
