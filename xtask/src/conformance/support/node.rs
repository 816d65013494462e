//! Counts the tests that Node's own runner runs.

use std::process::Command;

use anyhow::{Context, Result};

use super::Tally;

impl Tally {
    /// Runs `node --test-reporter=tap` on a file of tests that do not nest. Each is one case.
    pub(crate) fn node_tests(&mut self, node: &mut Command) -> Result<()> {
        let output = node.output().context("cannot run node")?;
        let report = String::from_utf8_lossy(&output.stdout);

        let failed_before = self.failed();
        for test in report.split("# Subtest: ").skip(1) {
            self.check(test.contains("\nok "), || test);
        }

        // The file may fail outside any test.
        if !output.status.success() && self.failed() == failed_before {
            let errors = String::from_utf8_lossy(&output.stderr);
            self.fail(format!("{report}{errors}"));
        }
        Ok(())
    }
}
