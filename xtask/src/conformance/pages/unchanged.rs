//! Laying a schema's own pages over it changes nothing, and gives no warning.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use odd_compiler::{Compiled, Compiler};
use rayon::prelude::*;

use super::outline::Outline;
use super::sets::{Pages, Set};
use crate::conformance::support::{Harness, Tally, parse, read};

/// The elements that hold the prose of a spec.
const PROSE: [&str; 5] = ["desc", "exemplum", "gloss", "listRef", "remarks"];

/// Edits to the copied pages of `dict.en`, which the comparison must notice: a facet, a count, the
/// kind of a list, and a rule.
const EDITS: [(&str, &str); 4] = [
    (r#"value="1"/>"#, r#"value="2"/>"#),
    ("1–∞", "2–∞"),
    ("Suggested values include", "Legal values are"),
    (r#"test="@type">"#, r#"test="@n">"#),
];

pub(super) fn run(harness: &Harness, tally: &mut Tally, sets: &[Set]) -> Result<()> {
    tally.part("whole sets, as HTML and copied, that leave grammar and rules as they are");
    for set in sets {
        let compiler = Compiler::new().source(&set.source);
        check(tally, &compiler, set, &[&set.whole])?;
    }

    tally.part("edits to a set that this comparison notices");
    for set in sets.iter().filter(|set| set.name == "dict.en") {
        let compiler = Compiler::new().source(&set.source);
        let plain = Outline::of(&compiler.compile([&set.odd])?)?;

        for (old, new) in EDITS {
            let with_file = compiler
                .clone()
                .file("edited", set.whole.text.replace(old, new));
            let edited = Outline::of(&with_file.compile([&*set.odd, Path::new("edited")])?)?;
            let is_noticed = plain.difference_in_grammar(&edited).is_some()
                || plain.difference_in_rules(&edited).is_some();
            tally.check(is_noticed, || format!("`{new}` changes nothing"));
        }
    }

    tally.part("single pages of elements, as HTML and copied, that do so too");
    for set in sets {
        // Reading TEI's prose would take most of the time, once for each page.
        let source = without_prose(&set.source)?;
        let compiler = Compiler::new().file("source", source).source("source");
        let pages = harness.sample(&set.elements);
        check(tally, &compiler, set, &pages)?;
    }
    Ok(())
}

/// Lays each of `all_pages`, in each form, over the ODD of `set`.
fn check(tally: &mut Tally, compiler: &Compiler, set: &Set, all_pages: &[&Pages]) -> Result<()> {
    let plain = compiler.compile([&set.odd])?;
    let expected = Outline::of(&plain)?;
    let known_warnings = messages(&plain);

    let overlay = |name: &str, content: &str| {
        let with_file = compiler.clone().file(name, content);
        let compiled = with_file.compile([&*set.odd, Path::new(name)])?;

        let mut warnings = messages(&compiled);
        warnings.retain(|warning| !known_warnings.contains(warning));
        ensure!(warnings.is_empty(), "{}", warnings.join("\n"));

        let actual = Outline::of(&compiled)?;
        let difference = expected
            .difference_in_grammar(&actual)
            .or_else(|| expected.difference_in_rules(&actual));
        difference.map_or(Ok(()), |difference| Err(anyhow!(difference)))
    };

    let files: Vec<_> = all_pages.iter().flat_map(|pages| pages.files()).collect();
    let outcomes: Vec<_> = files
        .par_iter()
        .map(|(name, content)| overlay(name, content))
        .collect();
    for ((name, _), outcome) in files.iter().zip(outcomes) {
        tally.record(name, outcome);
    }
    Ok(())
}

fn messages(compiled: &Compiled) -> Vec<String> {
    let warnings = compiled.warnings().iter();
    warnings
        .map(|warning| warning.message().to_owned())
        .collect()
}

fn without_prose(source: &Path) -> Result<String> {
    let text = read(source)?;
    let mut kept = String::new();
    let mut copied = 0;

    for node in parse(&text)?.descendants() {
        let range = node.range();
        if PROSE.contains(&node.tag_name().name()) && range.start >= copied {
            kept.push_str(&text[copied..range.start]);
            copied = range.end;
        }
    }

    kept.push_str(&text[copied..]);
    Ok(kept)
}
