//! Runs many jobs on Saxon in one JVM.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use super::Harness;
use crate::workspace;

/// Where Debian's `libsaxonhe-java` package puts it.
const JAR: &str = "/usr/share/java/Saxon-HE.jar";

/// The separators of `SaxonBatch.java`, which XML cannot hold.
const END_OF_RECORD: char = '\u{1e}';
const END_OF_FIELD: char = '\u{1f}';

/// A command of `SaxonBatch.java`. Only `XPath` and `Check` are answered; the others set them up.
pub(crate) enum SaxonJob {
    /// Turns XPath 1.0 compatibility on or off.
    Legacy(bool),
    /// Loads the document on which expressions are evaluated.
    Document(PathBuf),
    /// Answers `value` and the type and text of each item, `error` and a message, or `crash`.
    XPath(String),
    /// Loads the stylesheet that turns Schematron into XSLT.
    Translator(PathBuf),
    /// Loads a Schematron schema.
    Rules(PathBuf),
    /// Runs the rules on a document, and answers `findings` and each finding.
    Check(PathBuf),
}

impl SaxonJob {
    fn record(&self) -> String {
        let (command, argument) = match self {
            Self::Legacy(is_on) => ("legacy", is_on.to_string()),
            Self::Document(path) => ("document", path.display().to_string()),
            Self::XPath(expression) => ("xpath", expression.clone()),
            Self::Translator(path) => ("translator", path.display().to_string()),
            Self::Rules(path) => ("rules", path.display().to_string()),
            Self::Check(path) => ("check", path.display().to_string()),
        };
        format!("{command}{END_OF_FIELD}{argument}{END_OF_RECORD}")
    }
}

impl Harness {
    /// Runs the jobs in order, and returns the fields of each answer.
    pub(crate) fn saxon(&self, jobs: &[SaxonJob]) -> Result<Vec<Vec<String>>> {
        ensure!(
            Path::new(JAR).is_file(),
            "Saxon is missing: install Debian's `libsaxonhe-java`"
        );

        let list: String = jobs.iter().map(SaxonJob::record).collect();
        let mut java = Command::new("java");
        java.args([
            "-Xss64m",
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=1",
            "-Duser.timezone=UTC",
            "-cp",
            JAR,
        ]);
        java.args([
            self.root
                .join("xtask/src/conformance/support/SaxonBatch.java"),
            self.write("saxon.jobs", list)?,
        ]);

        let fields = |answer: &str| answer.split(END_OF_FIELD).map(str::to_owned).collect();
        let answers: Vec<_> = workspace::output(&mut java)?
            .split_terminator(END_OF_RECORD)
            .map(fields)
            .collect();

        let asked = jobs
            .iter()
            .filter(|job| matches!(job, SaxonJob::XPath(_) | SaxonJob::Check(_)))
            .count();
        ensure!(
            answers.len() == asked,
            "Saxon answered {} of {asked} jobs",
            answers.len()
        );
        Ok(answers)
    }
}
