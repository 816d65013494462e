//! The `generated` suite: crates for any schema, and what goes into and comes out of them.

mod outside;
mod publishing;
mod round_trip;
mod rustc;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use super::support::{Harness, JingJob, Tally, has_extension};
use crate::workspace;
use rustc::Toolchain;

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let toolchain = Toolchain::new(harness.scratch.join("built"))?;

    let outside = outside::run(harness, tally, &toolchain)?;
    round_trip::run(harness, tally, &outside)?;
    publishing::run(harness, tally, &toolchain)?;
    with_jing(harness, tally, &toolchain)
}

/// Has Jing validate what the programs under tests/ write and what they validate.
fn with_jing(harness: &Harness, tally: &mut Tally, toolchain: &Toolchain) -> Result<()> {
    let source = harness.root.join("tests/downstream/src/main.rs");
    let program = toolchain.build_program("downstream", &source, &["tei_dict"], None)?;
    let dictionary = workspace::output(&mut Command::new(program))?;
    let downstream = JingJob {
        schema: harness.shared.join("tei/tei_all.rng"),
        documents: vec![harness.write("downstream.xml", dictionary)?],
    };

    let folder = harness.scratch.join("random");
    workspace::run(toolchain.program("random-trees")?.arg(&folder))?;
    let random_trees = JingJob {
        schema: harness.shared.join("odd/expected/lex0-0.9.5.rng"),
        documents: fs::read_dir(folder)?
            .map(|file| Ok(file?.path()))
            .collect::<Result<_>>()?,
    };

    let freedict = JingJob {
        schema: harness.root.join("generated/tei-dict/schema/tei-dict.rnc"),
        documents: dictionaries(harness)?,
    };

    let jobs = [downstream, random_trees, freedict];
    let outcomes = harness.jing(&jobs)?;
    for (job, outcome) in jobs.iter().zip(&outcomes) {
        ensure!(
            outcome.refusal.is_none() && !job.documents.is_empty(),
            "{}: {:?}",
            job.schema.display(),
            outcome.refusal
        );
    }

    // The documents of the first two jobs must all be valid.
    let titles = [
        "the downstream crate's dictionary is valid TEI to Jing",
        "random trees that build() accepts are valid Lex-0 to Jing",
    ];
    for (title, (job, outcome)) in titles.into_iter().zip(jobs.iter().zip(&outcomes)) {
        tally.part(title);
        for (path, errors) in job.documents.iter().zip(&outcome.documents) {
            tally.check(errors.is_empty(), || {
                format!("{}: {errors:?}", path.display())
            });
        }
    }

    tally.part(
        "dictionaries and broken copies: \
         tei-dict, and Jing with its RNC, find the first fault on one line",
    );
    let [.., freedict] = &jobs;
    for (path, errors) in freedict.documents.iter().zip(&outcomes[2].documents) {
        compare_first_error(tally, toolchain, path, errors.first())?;
    }
    Ok(())
}

/// Validates a dictionary with tei-dict. `jing` is the line and message of Jing's first error.
fn compare_first_error(
    tally: &mut Tally,
    toolchain: &Toolchain,
    path: &Path,
    jing: Option<&(u32, String)>,
) -> Result<()> {
    let output = toolchain
        .program("bench")?
        .arg("validate")
        .arg(path)
        .output()?;
    let said = String::from_utf8(output.stderr)?;
    let first_said = said.lines().next().unwrap_or_default();

    let is_broken = has_extension(path, "broken");
    let agrees = match jing {
        None => output.status.success() && !is_broken,
        Some((line, _)) => is_broken && first_said.contains(&format!("{line}:")),
    };
    tally.check(agrees, || {
        format!("{}: Jing found {jing:?}, and we {said:?}", path.display())
    });
    Ok(())
}

/// FreeDict's dictionaries, and copies of them with one fault each.
fn dictionaries(harness: &Harness) -> Result<Vec<PathBuf>> {
    let faults = [
        ("<orth>", "<orth colour='red'>"),
        ("</form>", "<teiHeader/></form>"),
        ("<entry", "<entry xml:lang='a b'"),
        ("</entry>", "words</entry>"),
    ];

    // The copies need the DTD beside them.
    let folder = harness.shared.join("documents/freedict");
    harness.write("freedict-P5.dtd", fs::read(folder.join("freedict-P5.dtd"))?)?;

    let mut paths = Vec::new();
    for name in ["eng-fra", "dan-eng", "kha-deu"] {
        let path = folder.join(name).with_extension("tei");
        let text = fs::read_to_string(&path)?;
        paths.push(path);

        let (head, body) = text.split_at(text.find("<body").unwrap_or(0));
        for (number, (old, new)) in faults.into_iter().enumerate() {
            let broken = [head, &body.replacen(old, new, 1)].concat();
            paths.push(harness.write(&format!("{name}-{number}.broken"), broken)?);
        }
    }
    Ok(paths)
}
