//! Reference sites: read back as schemas, their links followed, and used in Chromium.

use anyhow::{Context, Result};
use odd_compiler::{Compiled, Compiler, Folder, Format};
use rayon::prelude::*;

use super::support::{Harness, Tally};

/// Between them: all of TEI, prefixes, renamed elements, imported grammars, and a vocabulary that is not TEI.
const CASES: [&str; 7] = [
    "tei_all",
    "mei-basic",
    "lex0-0.9.5",
    "tei_lite",
    "tei_jtei",
    "torture",
    "testmathml",
];

/// A schema whose prose, values and names try to be markup. Any script that runs sets `window.ran`.
const HOSTILE: &str = r#"<schemaSpec xmlns="http://www.tei-c.org/ns/1.0" ident="&lt;/title>&lt;script>ran=1&lt;/script>" start="a">
  <elementSpec ident="a" module="&lt;img src=x onerror=ran=1>">
    <desc>&lt;/script>&lt;script>ran=1&lt;/script> <ref target="javascript:ran=1">link</ref></desc>
    <content><valList><valItem ident="&lt;/svg>&lt;img src=x onerror=ran=1>"/></valList></content>
    <attList><attDef ident="b"><desc xml:lang='"onclick="ran=1'>"&gt;&lt;img src=x onerror=ran=1></desc></attDef></attList>
  </elementSpec>
</schemaSpec>"#;

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let sites: Vec<_> = CASES.par_iter().map(|name| site(harness, name)).collect();
    let (mut names, mut grammars) = (Vec::new(), Vec::new());
    tally.part("sites whose links all lead somewhere");
    for (name, site) in CASES.iter().zip(sites) {
        match site {
            Ok((folder, [before, after])) => {
                tally.record(name, check_links(&folder));
                names.push(name);
                grammars.push((
                    harness.write(&format!("{name}.rng"), before)?,
                    harness.write(&format!("{name}.back.rng"), after)?,
                ));
            }
            Err(error) => tally.fail(format!("{name}: {error:#}")),
        }
    }
    tally.part("sites that read back, with no source, as an equivalent grammar");
    for (name, differences) in names.iter().zip(harness.differences(&grammars)?) {
        tally.check(differences.is_empty(), || {
            format!("{name}: {}", differences.join("\n"))
        });
    }

    tally.part("checks in Chromium, from disk, at phone and desktop width");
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
    let checks: Vec<(String, bool)> =
        serde_json::from_value(harness.chromium(&harness.write("visit.html", page)?)?)?;
    checks
        .iter()
        .for_each(|(what, holds)| tally.check(*holds, || what));
    Ok(())
}

/// The site of a case, with the case's grammar and the one that the site gives back.
fn site(harness: &Harness, name: &str) -> Result<(Folder, [String; 2])> {
    let (compiled, path) = (
        harness.compile(&harness.case(name)?)?,
        harness.scratch.join(name),
    );
    let folder = compiled.html()?;
    folder.write(&path)?;
    let read_back: Compiled = Compiler::new().source("no source").compile([path])?;
    Ok((
        folder,
        [compiled.text(Format::Rng)?, read_back.text(Format::Rng)?],
    ))
}

fn check_links(folder: &Folder) -> Result<()> {
    for (name, text) in folder.files().filter(|(name, _)| name.ends_with(".html")) {
        let links = text
            .split(" href=\"")
            .skip(1)
            .filter_map(|rest| rest.split('"').next());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, anchor) = link
                .split_once('#')
                .map_or((link, None), |(file, anchor)| (file, Some(anchor)));
            let target = folder
                .get(file)
                .filter(|it| anchor.is_none_or(|id| it.contains(&format!("id=\"{id}\""))));
            target.with_context(|| format!("{name} links to `{link}`"))?;
        }
    }
    Ok(())
}
