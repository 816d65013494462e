//! Runs Jing on many schemas and documents in one JVM.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, bail, ensure};

use super::Harness;
use crate::workspace;

/// Where Debian's `jing` package puts it.
const JAR: &str = "/usr/share/java/jing.jar";

/// A schema (compact if it is named `.rnc`) and the documents to check with it.
pub(crate) struct JingJob {
    pub(crate) schema: PathBuf,
    pub(crate) documents: Vec<PathBuf>,
}

impl JingJob {
    /// A job that only asks whether Jing accepts the schema.
    pub(crate) fn load(schema: &Path) -> Self {
        Self {
            schema: schema.to_owned(),
            documents: Vec::new(),
        }
    }
}

/// What Jing said to a job.
#[derive(Debug, Default)]
pub(crate) struct JingOutcome {
    /// Why it refused the schema, if it did. Then there are no documents.
    pub(crate) refusal: Option<String>,
    /// Whether it loaded the schema only without ID checks, because of conflicting ID-types.
    pub(crate) without_ids: bool,
    /// For each document, its errors as line and message; none if it is valid.
    pub(crate) documents: Vec<Vec<(u32, String)>>,
}

impl Harness {
    /// One outcome for each job.
    pub(crate) fn jing(&self, jobs: &[JingJob]) -> Result<Vec<JingOutcome>> {
        ensure!(
            Path::new(JAR).is_file(),
            "Jing is missing: install Debian's `jing`"
        );

        let mut list = String::new();
        for job in jobs {
            writeln!(list, "schema\t{}", job.schema.display())?;
            for path in &job.documents {
                writeln!(list, "document\t{}", path.display())?;
            }
        }

        let mut java = Command::new("java");
        java.args([
            "-Xss256m",
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=1",
            "-cp",
            JAR,
        ]);
        java.args([
            self.root
                .join("xtask/src/conformance/support/JingBatch.java"),
            self.write("jing.tsv", list)?,
        ]);

        let outcomes = parse_outcomes(&workspace::output(&mut java)?)?;
        ensure!(
            outcomes.len() == jobs.len(),
            "Jing answered {} of {} jobs",
            outcomes.len(),
            jobs.len()
        );
        Ok(outcomes)
    }
}

/// Reads what `JingBatch.java` prints. Each line adds to the last schema or the last document.
fn parse_outcomes(printed: &str) -> Result<Vec<JingOutcome>> {
    let mut outcomes: Vec<JingOutcome> = Vec::new();

    for line in printed.lines() {
        let cells: Vec<_> = line.splitn(3, '\t').collect();
        match (&cells[..], outcomes.last_mut()) {
            (["schema"], _) => outcomes.push(JingOutcome::default()),
            (["refused", _, why], Some(outcome)) => outcome.refusal = Some((*why).to_owned()),
            (["without-ids"], Some(outcome)) => outcome.without_ids = true,
            (["document"], Some(outcome)) => outcome.documents.push(Vec::new()),
            (["error", line, message], Some(JingOutcome { documents, .. })) => {
                let errors = documents.last_mut().expect("an error follows its document");
                errors.push((line.parse()?, (*message).to_owned()));
            }
            _ => bail!("Jing printed `{line}`"),
        }
    }
    Ok(outcomes)
}
