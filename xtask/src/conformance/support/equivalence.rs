//! Asks `tools/rng_equiv.py` of the reference data whether grammars are equivalent.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;
use serde_json::{Value, json};

use super::Harness;
use crate::workspace;

impl Harness {
    /// A hash of each RNG file's language: equal hashes mean equivalent grammars.
    pub(crate) fn fingerprints(&self, grammars: &[PathBuf]) -> Result<Vec<String>> {
        let answer = self.ask(&json!({ "fingerprints": grammars }))?;
        Ok(serde_json::from_value(answer)?)
    }

    /// For each pair of RNG files, expected and actual, the lines `element: difference`. There are
    /// none if the two are equivalent.
    pub(crate) fn differences(&self, pairs: &[(PathBuf, PathBuf)]) -> Result<Vec<Vec<String>>> {
        let answer = self.ask(&json!({ "differences": pairs }))?;
        Ok(serde_json::from_value(answer)?)
    }

    fn ask(&self, question: &Value) -> Result<Value> {
        let script = self
            .root
            .join("xtask/src/conformance/support/equivalence.py");
        let question = self.write("equivalence.json", question.to_string())?;
        let cache = workspace::target().join("equivalence-cache");

        let mut python = Command::new("python3");
        python
            .arg("-B")
            .args([script, self.shared.join("tools"), cache, question]);
        Ok(serde_json::from_str(&workspace::output(&mut python)?)?)
    }
}
