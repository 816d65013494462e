//! The W3C's XML conformance suite: is each file well-formed, with namespaces?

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
        let outcome = Document::read(
            &mut Reader::new(File::open(&path)?)
                .location(path.to_string_lossy())
                .resolver(&files),
        );
        tally.check(
            outcome.is_ok() == (verdict == "well-formed"),
            || match outcome {
                Ok(_) => format!("{name} is accepted"),
                Err(error) => error.to_string(),
            },
        );
    }
    Ok(())
}
