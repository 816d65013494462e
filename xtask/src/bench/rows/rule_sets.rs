//! Large public rule sets, beside Saxon.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::bench::Tools;
use crate::bench::measure::{Run, at_least, compare, linear};
use crate::workspace;

const INVOICE_BYTES: usize = 6_000_000;

/// Where Debian's `libsaxonhe-java` package puts it.
const SAXON: [&str; 3] = [
    "-cp",
    "/usr/share/java/Saxon-HE.jar",
    "net.sf.saxon.Transform",
];

pub(crate) fn all(tools: &Tools) -> Result<()> {
    let rule_sets = tools.shared.join("cases/rule-sets");
    let oddc = |rules: &Path, document: &Path| {
        let run = tools.validate_with_rules(rules).args(["--format", "short"]);
        run.arg(document).finding_faults()
    };

    let rules = rule_sets.join("en16931/rules.sch");
    let invoice = long_invoice(tools, &rule_sets.join("en16931/invoice.xml"))?;
    let stylesheet = compile_to_xslt(tools, &rules)?;

    let saxon = Run::new("Saxon, compiled stylesheet", "java")
        .args(SAXON)
        .args([&invoice, &stylesheet]);
    let title = "EN16931 on an invoice of 6 MB";
    let [ours, theirs] = compare(title, [oddc(&rules, &invoice), saxon])?;

    let speedup = theirs.seconds / ours.seconds;
    at_least("times as fast as Saxon", speedup, 15.0, None);

    let rules = rule_sets.join("elife/rules.sch");
    let runs = [
        oddc(&rules, &article(tools, 400)?).called("400 references"),
        oddc(&rules, &article(tools, 1_600)?).called("1,600 references"),
    ];
    linear(compare("eLife's rules on an article", runs)?, 4.0);
    Ok(())
}

/// The example with its lines repeated. Its totals are then wrong.
fn long_invoice(tools: &Tools, example: &Path) -> Result<PathBuf> {
    const END_TAG: &str = "</cac:InvoiceLine>";

    let text = fs::read_to_string(example)?;
    let start = text.find("<cac:InvoiceLine>").context("no invoice line")?;
    let end = text.rfind(END_TAG).context("no invoice line")? + END_TAG.len();

    let lines = text[start..end].repeat(INVOICE_BYTES / (end - start));
    tools.write(
        "invoice.xml",
        [&text[..start], &lines, &text[end..]].concat(),
    )
}

/// As with the usual translators, the stylesheet reports each rule that fires.
fn compile_to_xslt(tools: &Tools, rules: &Path) -> Result<PathBuf> {
    let translator = workspace::root().join("xtask/src/conformance/schematron/svrl.xsl");
    let stylesheet =
        workspace::output(Command::new("java").args(SAXON).arg(rules).arg(translator))?;

    tools.write("rules.xsl", stylesheet)
}

/// A JATS article that cites each of its references once.
fn article(tools: &Tools, references: usize) -> Result<PathBuf> {
    let mut paragraphs = String::new();
    let mut list = String::new();

    for n in 1..=references {
        let letter = |number: usize| char::from(b'a' + (number % 26) as u8);
        let name = format!("Name{}{}", letter(n / 26), letter(n));
        let year = 1950 + n % 70;

        writeln!(
            paragraphs,
            "<p>The sample grew, as others have found \
             (<xref ref-type='bibr' rid='bib{n}'>{name}, {year}</xref>).</p>"
        )?;
        writeln!(
            list,
            "<ref id='bib{n}'><element-citation publication-type='journal'>\
             <person-group person-group-type='author'>\
             <name><surname>{name}</surname><given-names>AB</given-names></name></person-group>\
             <year iso-8601-date='{year}'>{year}</year>\
             <article-title>On the growth of sample {n}</article-title>\
             <source>Journal of Samples</source><volume>{n}</volume><fpage>1</fpage>\
             <pub-id pub-id-type='doi'>10.1000/s{n}</pub-id></element-citation></ref>"
        )?;
    }

    let xml = format!(
        "<article article-type='research-article'><front><article-meta/></front>\
         <body><sec id='s1'><title>Results</title>{paragraphs}</sec></body>\
         <back><ref-list><title>References</title>{list}</ref-list></back></article>"
    );
    tools.write(&format!("article-{references}.xml"), xml)
}
