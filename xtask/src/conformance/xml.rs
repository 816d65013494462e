//! The `xml` suite: the W3C's tests of whether a file is well-formed, with namespaces.

use std::fs::File;

use anyhow::Result;
use odd_runtime::dom::Document;
use odd_runtime::resolve::Files;
use odd_runtime::xml::Reader;

use super::support::{Harness, Tally, table};

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let folder = harness.shared.join("xml");
    let files = Files::within(&folder);

    tally.part("verdicts of the W3C suite");
    for [name, verdict] in table(&folder.join("verdicts.tsv"))? {
        let path = folder.join(&name);
        let mut reader = Reader::new(File::open(&path)?)
            .location(path.to_string_lossy())
            .resolver(&files);
        let outcome = Document::read(&mut reader);

        let is_well_formed = verdict == "well-formed";
        tally.check(outcome.is_ok() == is_well_formed, || match outcome {
            Ok(_) => format!("{name} is accepted"),
            Err(error) => error.to_string(),
        });
    }
    Ok(())
}
