//! The `editor` suite: real documents are cut and damaged at random places. Every question to the
//! editor gets an answer, and what it offers is what the validator accepts.

#[path = "../../../odd-project/tests/assistance/damage.rs"]
mod damage;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use odd_project::internal::editor::Editor;
use odd_project::{LocalFiles, Settings};

use super::support::{Harness, Tally, Verdict};

/// A round takes time in proportion to the document, so each gets as many as fit in these bytes.
const BYTES_FOR_EACH: usize = 200_000;
const MAX_ROUNDS: usize = 4;

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let mut by_case: BTreeMap<String, Vec<Verdict>> = BTreeMap::new();
    for verdict in harness.verdicts()? {
        by_case
            .entry(verdict.case.clone())
            .or_default()
            .push(verdict);
    }

    tally.part("damaged documents");
    let mut checked = 0;
    for (name, verdicts) in by_case {
        let case = harness.case(&name)?;
        let mut settings = Settings::default();
        settings.source = Some(case.source);
        settings.catalogs = vec![harness.shared.join("odd/catalog.xml")];
        settings.checks_rules = false;

        let editor = Editor::new(settings, LocalFiles)?;
        let schema = case.expected.unwrap_or(case.odd);
        for verdict in verdicts {
            let outcome = try_document(&editor, &verdict, &schema);
            checked += outcome.as_ref().unwrap_or(&0);
            tally.record(&verdict.name, outcome);
        }
    }

    tally.check(checked >= 200, || {
        format!("only {checked} elements were checked")
    });
    Ok(())
}

/// Returns how many elements it checked.
fn try_document(editor: &Editor, verdict: &Verdict, schema: &Path) -> Result<usize> {
    let file = &verdict.path;
    let text = String::from_utf8_lossy(&std::fs::read(file)?).into_owned();
    editor.open(file, &text);
    editor.set_schemas(file, vec![schema.to_owned()]);
    ensure!(!editor.schemas(file).is_empty(), "its schema does not load");

    let mut trial = damage::Trial::new(editor, file, &text, text.len() as u64);
    let rounds = (BYTES_FOR_EACH / text.len()).clamp(1, MAX_ROUNDS);
    let checked: Result<usize, String> = (0..rounds).map(|_| trial.round()).sum();

    editor.close(file);
    checked.map_err(|fault| anyhow!(fault))
}
