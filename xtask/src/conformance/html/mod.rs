//! The `html` suite: reference sites are read back as schemas, have their links followed, and are
//! used in Chromium.

mod guidelines;

use std::collections::{HashMap, HashSet};

use anyhow::{Result, ensure};
use odd_compiler::{Compiler, Folder, Format};
use rayon::prelude::*;

use super::support::{CURRENT_TEI, Case, Harness, Tally};

/// Between them, these have all of TEI, prefixes, renamed elements, imported grammars, and a
/// vocabulary that is not TEI.
const CASES: [&str; 7] = [
    "tei_all",
    "mei-basic",
    "lex0-0.9.5",
    "tei_lite",
    "tei_jtei",
    "torture",
    "testmathml",
];

/// A schema whose prose, values and names try to be markup. A script that runs sets `window.ran`.
const HOSTILE: &str = r#"<schemaSpec xmlns="http://www.tei-c.org/ns/1.0"
    ident="&lt;/title>&lt;script>ran=1&lt;/script>" start="a">
  <elementSpec ident="a" module="&lt;img src=x onerror=ran=1>">
    <desc>&lt;/script>&lt;script>ran=1&lt;/script> <ref target="javascript:ran=1">link</ref></desc>
    <content><valList><valItem ident="&lt;/svg>&lt;img src=x onerror=ran=1>"/></valList></content>
    <attList><attDef ident="b">
      <desc xml:lang='"onclick="ran=1'>"&gt;&lt;img src=x onerror=ran=1></desc>
    </attDef></attList>
  </elementSpec>
</schemaSpec>"#;

/// The reference site of a case.
struct Site {
    folder: Folder,
    /// The case's grammar, as RNG.
    grammar: String,
    /// The grammar that comes of compiling the site.
    grammar_read_back: String,
}

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let sites: Vec<_> = CASES.par_iter().map(|name| site(harness, name)).collect();
    let mut names = Vec::new();
    let mut pairs = Vec::new();

    tally.part("sites whose links all lead somewhere");
    for (name, site) in CASES.iter().zip(sites) {
        match site {
            Ok(site) => {
                tally.record(name, check_links(&site.folder));
                let before = harness.write(&format!("{name}.rng"), site.grammar)?;
                let after = harness.write(&format!("{name}.back.rng"), site.grammar_read_back)?;
                names.push(name);
                pairs.push((before, after));
            }
            Err(error) => tally.fail(format!("{name}: {error:#}")),
        }
    }

    tally.part("sites that read back, with no source, as an equivalent grammar");
    for (name, differences) in names.iter().zip(harness.differences(&pairs)?) {
        tally.equivalent(name, &differences);
    }

    tally.part("guidelines that lose no sentence and no link, also by way of a compiled ODD");
    let projects = projects(harness)?;
    let outcomes: Vec<_> = projects
        .par_iter()
        .map(|case| check_guidelines(harness, case))
        .collect();
    for (case, outcome) in projects.iter().zip(outcomes) {
        tally.record(&case.name, outcome);
    }

    tally.part("checks in Chromium, from disk, at phone and desktop width");
    visit(harness, tally)
}

/// The ODDs that have chapters.
fn projects(harness: &Harness) -> Result<Vec<Case>> {
    let dracor = Case {
        name: "dracor".to_owned(),
        odd: harness.shared.join("cases/projects/dracor/dracor.odd"),
        source: harness
            .shared
            .join(format!("tei/{CURRENT_TEI}/p5subset.xml")),
        expected: None,
    };

    // MEI's chapters are in the source of its customizations.
    let mut mei = harness.case("mei-basic")?;
    mei.name = "mei".to_owned();
    mei.odd = mei.source.clone();

    Ok(vec![
        dracor,
        mei,
        harness.case("tei_lite")?,
        harness.case("lex0-0.9.5")?,
    ])
}

fn check_guidelines(harness: &Harness, case: &Case) -> Result<()> {
    let compiled = harness.compile(case)?;
    let site = compiled.html()?;

    check_links(&site)?;
    guidelines::check_sentences(case, &site)?;
    guidelines::check_compiled(case, &compiled, &site)
}

/// Runs `visit.js` on the sites that are already written, and on two more.
fn visit(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let lite = harness.case("tei_lite")?;
    let japanese = harness
        .compiler()?
        .source(&lite.source)
        .lang("ja")
        .compile([&lite.odd])?;
    japanese.html()?.write(harness.scratch.join("ja"))?;
    Compiler::new()
        .file("a.odd", HOSTILE)
        .compile(["a.odd"])?
        .html()?
        .write(harness.scratch.join("hostile"))?;

    let page = format!(
        "<!DOCTYPE html><meta charset=utf-8><body><script>{}</script>",
        include_str!("visit.js")
    );
    let answer = harness.chromium(&harness.write("visit.html", page)?)?;
    let checks: Vec<(String, bool)> = serde_json::from_value(answer)?;
    for (what, holds) in checks {
        tally.check(holds, || what);
    }
    Ok(())
}

/// Writes the site of a case, and reads it back.
fn site(harness: &Harness, name: &str) -> Result<Site> {
    let compiled = harness.compile(&harness.case(name)?)?;
    let path = harness.scratch.join(name);
    let folder = compiled.html()?;
    folder.write(&path)?;

    let read_back = Compiler::new().source("no source").compile([path])?;
    Ok(Site {
        folder,
        grammar: compiled.text(Format::Rng)?,
        grammar_read_back: read_back.text(Format::Rng)?,
    })
}

/// The values of an attribute in a page.
fn values<'p>(page: &'p str, attribute: &str) -> Vec<&'p str> {
    let opening = format!(" {attribute}=\"");
    let rests = page.split(&opening).skip(1);
    rests.filter_map(|rest| rest.split('"').next()).collect()
}

fn check_links(folder: &Folder) -> Result<()> {
    let pages = || folder.files().filter(|(name, _)| name.ends_with(".html"));

    let mut anchors = HashMap::new();
    for (name, _) in folder.contents() {
        anchors.insert(name, HashSet::new());
    }
    for (name, page) in pages() {
        anchors.insert(name, values(page, "id").into_iter().collect());
    }

    for (name, page) in pages() {
        for link in [values(page, "href"), values(page, "src")].concat() {
            let (file, id) = link.split_once('#').unwrap_or((link, ""));
            let ids = anchors.get(if file.is_empty() { name } else { file });

            let is_outside = ["http", "mailto:", "ftp:"]
                .iter()
                .any(|start| link.starts_with(start));
            let has_target = ids.is_some_and(|ids| id.is_empty() || ids.contains(id));
            ensure!(is_outside || has_target, "{name} links to `{link}`");
        }
    }
    Ok(())
}
