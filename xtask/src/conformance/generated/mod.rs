//! The `generated` suite: crates for any schema, and what goes into and comes out of them.

mod cargo;
mod outside;
mod round_trip;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::support::{Harness, JingJob, Tally};
use crate::workspace;

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let programs = outside::run(harness, tally)?;
    round_trip::run(harness, tally, &programs.join("outside"))?;
    with_jing(harness, tally, &programs)
}

fn with_jing(harness: &Harness, tally: &mut Tally, programs: &Path) -> Result<()> {
    let program = |name: &str| Command::new(programs.join(name));
    let built = harness.write(
        "downstream.xml",
        workspace::output(&mut program("downstream"))?,
    )?;
    let folder = harness.scratch.join("random");
    workspace::run(program("random-trees").arg(&folder))?;
    let random = fs::read_dir(folder)?
        .map(|file| Ok(file?.path()))
        .collect::<Result<_>>()?;
    let dictionaries = dictionaries(harness)?;
    let jobs = [
        JingJob {
            schema: harness.shared.join("tei/tei_all.rng"),
            documents: vec![built],
        },
        JingJob {
            schema: harness.shared.join("odd/expected/lex0-0.9.5.rng"),
            documents: random,
        },
        JingJob {
            schema: harness.root.join("generated/tei-dict/schema/tei-dict.rnc"),
            documents: dictionaries,
        },
    ];
    let outcomes = harness.jing(&jobs)?;
    for (job, outcome) in jobs.iter().zip(&outcomes) {
        anyhow::ensure!(
            outcome.refusal.is_none() && !job.documents.is_empty(),
            "{}: {:?}",
            job.schema.display(),
            outcome.refusal
        );
    }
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
    tally.part("dictionaries and broken copies: tei-dict, and Jing with its RNC, find the first fault on one line");
    for (path, errors) in jobs[2].documents.iter().zip(&outcomes[2].documents) {
        let output = program("bench").arg("validate").arg(path).output()?;
        let said = String::from_utf8(output.stderr)?;
        let agrees = match errors.first() {
            None => output.status.success() && !is_broken(path),
            Some((line, _)) => {
                is_broken(path)
                    && said
                        .lines()
                        .next()
                        .is_some_and(|first| first.contains(&format!("{line}:")))
            }
        };
        tally.check(agrees, || {
            format!(
                "{}: Jing found {:?}, and we {said:?}",
                path.display(),
                errors.first()
            )
        });
    }
    Ok(())
}

fn is_broken(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension == "broken")
}

/// FreeDict's dictionaries, and copies of them with one fault each.
fn dictionaries(harness: &Harness) -> Result<Vec<PathBuf>> {
    let faults = [
        ("<orth>", "<orth colour='red'>"),
        ("</form>", "<teiHeader/></form>"),
        ("<entry", "<entry xml:lang='a b'"),
        ("</entry>", "words</entry>"),
    ];
    let (folder, mut paths) = (harness.shared.join("documents/freedict"), Vec::new());
    harness.write("freedict-P5.dtd", fs::read(folder.join("freedict-P5.dtd"))?)?;
    for name in ["eng-fra", "dan-eng", "kha-deu"] {
        let path = folder.join(name).with_extension("tei");
        let text = fs::read_to_string(&path)?;
        paths.push(path);
        let (head, body) = text.split_at(text.find("<body").unwrap_or(0));
        for (number, (old, new)) in faults.into_iter().enumerate() {
            paths.push(harness.write(
                &format!("{name}-{number}.broken"),
                [head, &body.replacen(old, new, 1)].concat(),
            )?);
        }
    }
    Ok(paths)
}
