//! Runs many jobs on Saxon in one JVM.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::Harness;
use crate::workspace;

/// Where Debian's `libsaxonhe-java` package puts it.
const JAR: &str = "/usr/share/java/Saxon-HE.jar";

impl Harness {
    /// Runs jobs, each a command of `SaxonBatch.java` and its argument. Returns the fields of each answer.
    pub(crate) fn saxon(&self, jobs: &[(&str, String)]) -> Result<Vec<Vec<String>>> {
        ensure!(
            Path::new(JAR).is_file(),
            "Saxon is missing: install Debian's `libsaxonhe-java`"
        );
        let list: String = jobs
            .iter()
            .map(|(command, argument)| format!("{command}\u{1f}{argument}\u{1e}"))
            .collect();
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
        let fields = |answer: &str| answer.split('\u{1f}').map(str::to_owned).collect();
        let answers: Vec<_> = workspace::output(&mut java)?
            .split_terminator('\u{1e}')
            .map(fields)
            .collect();
        let asked = jobs
            .iter()
            .filter(|(command, _)| matches!(*command, "xpath" | "check"))
            .count();
        ensure!(
            answers.len() == asked,
            "Saxon answered {} of {asked} jobs",
            answers.len()
        );
        Ok(answers)
    }
}
