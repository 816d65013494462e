//! The `pages` suite: published reference pages, as they are and in the forms that copying gives
//! them.

mod outline;
mod recovered;
mod sets;
mod unchanged;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use odd_compiler::{Compiled, Compiler, Format};
use rayon::prelude::*;

use super::support::{Harness, Tally};
use crate::workspace;
use sets::Set;

/// Translated pages that declare what TEI does, and so must leave its grammar as it is.
const UNCHANGING: [&str; 4] = [
    "etym.es.txt",
    "etym.ja.txt",
    "etym.ko.txt",
    "oRef.zh-TW.txt",
];

/// What the page of Lex-0's `entry` must do to TEI's.
const ENTRY_CHANGES: [&str; 4] = [
    "only actual has required @{http://www.w3.org/XML/1998/namespace}id=ID()",
    "only actual has required @{http://www.w3.org/XML/1998/namespace}lang=''|language()",
    "only actual has required @type=",
    "only expected has optional @{http://www.w3.org/XML/1998/namespace}space=",
];

/// Compiles `dict.odd` with pages over it, and with the specs of all TEI as a source.
struct Overlay {
    odd: PathBuf,
    source: PathBuf,
}

impl Overlay {
    fn compile(&self, pages: &[PathBuf]) -> Result<Compiled> {
        Ok(Compiler::new()
            .source(&self.source)
            .compile([&self.odd].into_iter().chain(pages))?)
    }
}

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let folder = harness.shared.join("pages");
    let dict = Overlay {
        odd: folder.join("html/dict.odd"),
        source: harness.shared.join("tei/p5subset.xml"),
    };

    over_all_tei(harness, tally, &dict.source)?;

    let sets = sets::all(harness)?;
    unchanged::run(harness, tally, &sets)?;
    recovered::run(harness, tally, &sets)?;

    let files = copies(harness, &folder, &sets)?;
    tally.part("pages, copied and saved in other forms, that leave dict.odd as it is");
    change_nothing(harness, tally, &dict, &files)?;

    tally.part("dumps of w3m that are refused, with the advice to use the HTML");
    for (lang, columns) in [("en", "80"), ("ja", "200")] {
        let mut w3m = Command::new("w3m");
        w3m.args(["-dump", "-O", "UTF-8", "-cols", columns])
            .arg(folder.join(format!("html/dict.{lang}.html")));
        let dump = harness.write("w3m.txt", workspace::output(&mut w3m)?)?;

        let error = dict.compile(&[dump]).err().map(|error| error.to_string());
        let names_w3m = error.as_ref().is_some_and(|error| error.contains("w3m"));
        tally.check(names_w3m, || format!("{lang}: {error:?}"));
    }
    Ok(())
}

/// Writes the pages of `folder` in each form, and returns the paths.
fn copies(harness: &Harness, folder: &Path, sets: &[Set]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();

    // Some programs copy nothing between the cells of a row.
    for set in sets.iter().filter(|set| set.odd.starts_with(folder)) {
        let glued = set.whole.text.replace('\t', "");
        files.push(harness.write(&format!("glued {}.txt", set.name), glued)?);
    }

    for name in UNCHANGING {
        for (form, bytes) in forms(&fs::read_to_string(folder.join(name))?) {
            files.push(harness.write(&format!("{form} {name}"), bytes)?);
        }
    }
    Ok(files)
}

/// With each of `files` over it, `dict.odd` must still give its reference grammar.
fn change_nothing(
    harness: &Harness,
    tally: &mut Tally,
    dict: &Overlay,
    files: &[PathBuf],
) -> Result<()> {
    let grammar = |file: &PathBuf| -> Result<String> {
        let compiled = dict.compile(std::slice::from_ref(file))?;
        Ok(compiled.text(Format::Rng)?)
    };
    let grammars: Vec<_> = files.par_iter().map(grammar).collect();

    let expected = harness.shared.join("pages/html/dict.rng");
    let mut names = Vec::new();
    let mut pairs = Vec::new();
    for (file, grammar) in files.iter().zip(grammars) {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        match grammar {
            Ok(text) => {
                let actual = harness.write(&format!("{name}.rng"), text)?;
                pairs.push((expected.clone(), actual));
                names.push(name);
            }
            Err(error) => tally.fail(format!("{name}: {error}")),
        }
    }

    for (name, differences) in names.iter().zip(harness.differences(&pairs)?) {
        tally.equivalent(name, &differences);
    }
    Ok(())
}

fn over_all_tei(harness: &Harness, tally: &mut Tally, source: &Path) -> Result<()> {
    let page = |name: &str| harness.shared.join("pages").join(name);
    let grammar = |name: &str, inputs: &[PathBuf], lang: &str| {
        let compiled = Compiler::new().source(source).lang(lang).compile(inputs)?;
        let text = compiled.text(Format::Rng)?;
        anyhow::Ok((harness.write(name, &text)?, text, compiled))
    };

    let (plain, ..) = grammar("tei.rng", &[source.to_owned()], "en")?;
    let (same, text, compiled) = grammar("same.rng", &UNCHANGING.map(page), "ko")?;
    let (entry, ..) = grammar("entry.rng", &[page("entry.en.txt")], "en")?;
    let differences = harness.differences(&[(plain.clone(), same), (plain, entry)])?;
    let by_translations = &differences[0];
    let by_entry = &differences[1];

    tally.part("statements about the five pages over all of TEI");
    tally.check(by_translations.is_empty(), || by_translations.join("\n"));

    let codes: Vec<_> = compiled
        .warnings()
        .iter()
        .map(|warning| warning.code())
        .collect();
    tally.check(codes == ["damaged-notation"; 3], || {
        format!("the warnings are {codes:?}")
    });

    let korean = fs::read_to_string(page("etym.ko.txt"))?;
    let description = description(&korean).context("etym.ko.txt has changed")?;
    tally.check(
        text.contains(description),
        || "the Korean description is not used",
    );

    for change in ENTRY_CHANGES {
        let is_made = by_entry.iter().any(|line| line.contains(change));
        tally.check(is_made, || format!("missing: {change}"));
    }
    let changes_only_entry = by_entry.iter().all(|line| line.starts_with("entry:"));
    tally.check(changes_only_entry, || by_entry.join("\n"));
    Ok(())
}

/// The description on a page, whose third line is `<name> description [chapters]`.
fn description(page: &str) -> Option<&str> {
    let (_, rest) = page.lines().nth(2)?.split_once("> ")?;
    let (description, _) = rest.split_once(" [")?;
    Some(description)
}

/// A page as it is, and as people save it.
fn forms(text: &str) -> [(&'static str, Vec<u8>); 6] {
    let utf16 = format!("\u{feff}{}", text.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let printed = format!(
        "3/9/26, 9:05 AM TEI element\nHome Guidelines Tools\n\
         {text}\n\
         https://example.org/ref-x.html 1/1\n"
    );

    [
        ("plain", text.into()),
        ("utf-16", utf16),
        ("cr", text.replace('\n', "\r").into()),
        ("no-break", text.replace(' ', "\u{a0}").into()),
        ("fenced", format!("```text\n{text}\n```\n").into()),
        ("printed", printed.into()),
    ]
}
