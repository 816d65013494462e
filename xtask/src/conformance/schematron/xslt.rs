//! Runs the cases of XSLT that `odd-schematron` is tested with on Saxon too, and compares.

use anyhow::{Context, Result};
use odd_runtime::dom::Document;
use odd_schematron::Rules;

use super::same;
use crate::conformance::support::{Harness, SaxonJob, Tally};

/// The module of that crate's tests which makes rules of the cases.
#[path = "../../../../odd-schematron/tests/xslt/cases.rs"]
mod cases;

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let translator = "xtask/src/conformance/schematron/xslt.xsl";
    let answers = harness.saxon(&[
        SaxonJob::Translator(harness.root.join(translator)),
        SaxonJob::Rules(harness.write("cases.sch", cases::SCHEMA)?),
        SaxonJob::Check(harness.write("shelf.xml", cases::DOCUMENT)?),
    ])?;

    let findings = Rules::parse(&cases::rules())?.check(&Document::parse(cases::DOCUMENT)?, None);
    let mut ours = findings.iter().map(|finding| finding.message());
    let mut theirs = answers[0].iter().skip(1);

    for (name, expected) in cases::expectations() {
        let ours = ours.next().context("oddc gives too few results")?;
        let theirs = theirs.next().context("Saxon gives too few results")?;

        let both = vec![ours.to_owned(), format!("{name}:{expected}")];
        tally.record(&name, same(both, vec![theirs.clone(); 2]));
    }
    Ok(())
}
