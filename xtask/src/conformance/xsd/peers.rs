//! Runs Trang and Xerces in one JVM, and xmllint once for each schema.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::conformance::support::Harness;
use crate::workspace;

/// Where Debian's `libxerces2-java` and `trang` put them.
const JARS: [&str; 2] = [
    "/usr/share/java/xercesImpl.jar",
    "/usr/share/java/trang.jar",
];

/// The exit status of xmllint for a schema that does not compile.
const XMLLINT_BAD_SCHEMA: i32 = 5;

/// An XSD and the documents to check with it.
pub(super) struct Job {
    pub(super) schema: PathBuf,
    /// The grammar from which Trang is to make the schema first. Its content models are often
    /// ambiguous, so Xerces loads it without full checking.
    pub(super) trang_input: Option<PathBuf>,
    pub(super) documents: Vec<PathBuf>,
}

/// What a validator said to a job.
pub(super) struct Outcome {
    /// Why it refused the schema, if it did.
    pub(super) refusal: Option<String>,
    /// The first error of each document.
    pub(super) errors: Vec<Option<String>>,
}

/// One outcome for each job.
pub(super) fn xerces(harness: &Harness, jobs: &[Job]) -> Result<Vec<Outcome>> {
    ensure!(
        JARS.iter().all(|jar| Path::new(jar).is_file()),
        "Xerces or Trang is missing: install Debian's `libxerces2-java` and `trang`"
    );

    let mut list = String::new();
    for job in jobs {
        let mut checking = "full";
        if let Some(grammar) = &job.trang_input {
            writeln!(
                list,
                "trang\t{}\t{}",
                grammar.display(),
                job.schema.display()
            )?;
            checking = "lenient";
        }

        writeln!(list, "schema\t{}\t{checking}", job.schema.display())?;
        for path in &job.documents {
            writeln!(list, "document\t{}", path.display())?;
        }
    }

    let mut java = Command::new("java");
    java.args(["-Xss256m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"]);
    java.args(["-cp", &JARS.join(":")]);
    java.arg(
        harness
            .root
            .join("xtask/src/conformance/xsd/XercesBatch.java"),
    );
    java.arg(harness.write("xerces.tsv", list)?);
    let printed = workspace::output(&mut java)?;

    let mut lines = printed.lines();
    let mut next = || -> Result<Option<String>> {
        let line = lines.next().context("Xerces broke off")?;
        Ok((!line.is_empty()).then(|| line.to_owned()))
    };

    let mut outcomes = Vec::new();
    for job in jobs {
        let refusal = next()?;
        let errors = job
            .documents
            .iter()
            .map(|_| next())
            .collect::<Result<_>>()?;
        outcomes.push(Outcome { refusal, errors });
    }
    Ok(outcomes)
}

pub(super) fn xmllint(schema: &Path, documents: &[PathBuf]) -> Result<Outcome> {
    let mut command = Command::new("xmllint");
    command.args(["--noout", "--nonet", "--schema"]).arg(schema);

    // It needs some document, so the schema itself comes last.
    command.args(documents).arg(schema);
    let output = command
        .output()
        .context("xmllint is missing: install Debian's `libxml2-utils`")?;
    let printed = String::from_utf8_lossy(&output.stderr);

    let has_loaded = output
        .status
        .code()
        .is_some_and(|code| code != XMLLINT_BAD_SCHEMA)
        && !printed.contains("failed to compile");
    let refusal = (!has_loaded).then(|| printed.lines().next().unwrap_or_default().to_owned());

    let mut errors = Vec::new();
    for path in documents {
        let path = path.display().to_string();
        let first = printed.lines().find(|line| line.starts_with(&path));

        let is_valid = printed.contains(&format!("{path} validates\n"));
        errors.push((!is_valid).then(|| first.unwrap_or("no verdict").to_owned()));
    }
    Ok(Outcome { refusal, errors })
}
