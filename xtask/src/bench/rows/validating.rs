//! `oddc validate` beside Jing and teixml.

use std::path::Path;

use anyhow::Result;

use crate::bench::Tools;
use crate::bench::measure::{at_least, at_most, compare, linear};

pub(crate) fn dictionary(tools: &Tools) -> Result<()> {
    let schema = tools.tei_all();
    let document = tools.dictionary(31)?;

    let title = "103 MB dictionary, grammar of tei_all.rng, one thread";
    let runs = [
        tools.validate(&schema, &document),
        tools.jing(&schema).arg(&document),
        tools.teixml(&schema)?.arg("--no-schematron").arg(&document),
    ];
    let [oddc, jing, _] = compare(title, runs)?;

    let speedup = jing.seconds / oddc.seconds;
    at_least("times as fast as Jing", speedup, 6.0, Some(10.0));
    at_most("MB", oddc.megabytes, 40.0, None);
    Ok(())
}

/// The time to start, most of which goes into loading the schema.
pub(crate) fn cold(tools: &Tools) -> Result<()> {
    let schema = tools.tei_all();
    let document = tools.shared.join("documents/tei/tei_minimal.tei");

    let runs = [
        tools.validate_with_rules(&schema).arg(&document),
        tools.teixml(&schema)?.arg(&document),
        tools
            .jing(&schema)
            .arg(&document)
            .called("Jing, without rules"),
    ];
    let [oddc, teixml, _] = compare("one tiny document, tei_all.rng with rules", runs)?;

    let speedup = teixml.seconds / oddc.seconds;
    at_least("times as fast as teixml", speedup, 3.0, Some(8.0));
    Ok(())
}

pub(crate) fn files(tools: &Tools) -> Result<()> {
    let schema = tools.tei_all();
    let files = tools.small_files()?;

    let oddc = || tools.validate_with_rules(&schema).args(&files);
    let runs = [
        oddc().arg("--no-rules"),
        tools.jing(&schema).args(&files),
        tools.teixml(&schema)?.arg("--no-schematron").args(&files),
        oddc().called("oddc, with rules"),
        tools
            .teixml(&schema)?
            .args(&files)
            .called("teixml, with rules"),
    ];
    let [oddc, jing, teixml, oddc_with_rules, teixml_with_rules] =
        compare("2,000 files of 20 entries, one command, all cores", runs)?;

    let speedup = jing.seconds.min(teixml.seconds) / oddc.seconds;
    at_least("times as fast as the faster peer", speedup, 5.0, Some(10.0));
    let speedup = teixml_with_rules.seconds / oddc_with_rules.seconds;
    at_least(
        "with rules, times as fast as teixml",
        speedup,
        5.0,
        Some(10.0),
    );
    Ok(())
}

pub(crate) fn rules(tools: &Tools) -> Result<()> {
    let schema = tools.tei_all();
    let document = tools.dictionary(3)?;
    let oddc = |document: &Path| tools.validate_with_rules(&schema).arg(document);

    let runs = [oddc(&document), tools.teixml(&schema)?.arg(&document)];
    let [ours, theirs] = compare("10 MB dictionary, grammar and rules of tei_all.rng", runs)?;
    let speedup = theirs.seconds / ours.seconds;
    at_least("times as fast as teixml", speedup, 5.0, None);
    let memory = ours.megabytes / theirs.megabytes;
    at_most("times teixml's memory", memory, 1.0, None);

    let runs = [
        oddc(&tools.pointers(5_000)?).called("10,000 IDs"),
        oddc(&tools.pointers(50_000)?).called("100,000 IDs"),
    ];
    linear(compare("IDs and pointers, grammar and rules", runs)?, 10.0);
    Ok(())
}

/// Documents that are unlike a dictionary.
pub(crate) fn genres(tools: &Tools) -> Result<()> {
    let tei = tools.tei_all();
    let mei = tools.shared.join("odd/expected/mei-all.rng");
    let prose = tools.prose("prose.xml", |c| c)?;
    let score = tools.score()?;
    let non_latin = tools.prose("non-latin.xml", cyrillic_or_han)?;

    for (title, schema, document) in [
        ("60 MB of TEI prose", &tei, prose),
        ("60 MB of MEI", &mei, score),
        ("60 MB of TEI prose in Cyrillic and Han", &tei, non_latin),
    ] {
        let runs = [
            tools.validate(schema, &document),
            tools.jing(schema).arg(&document),
        ];
        let [oddc, jing] = compare(title, runs)?;
        let speedup = jing.seconds / oddc.seconds;
        at_least("times as fast as Jing", speedup, 4.0, None);
    }
    Ok(())
}

/// Maps the Latin letters to characters of two and of three bytes in UTF-8.
fn cyrillic_or_han(c: char) -> char {
    match c {
        'a'..='m' => char::from_u32(c as u32 - 'a' as u32 + '\u{430}' as u32).unwrap_or(c),
        'n'..='z' | 'A'..='Z' => char::from_u32(c as u32 + '一' as u32).unwrap_or(c),
        _ => c,
    }
}
