//! Makes documents in which many rules fire, and has Saxon run the same rules on them.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use odd_runtime::Diagnostic;

use super::Extracted;
use crate::conformance::support::{Harness, SaxonJob, Tally};

/// Cases, with the prefix that their rules give to their elements, and its namespace.
const VOCABULARIES: [(&str, &str, &str); 2] = [
    ("tei_all", "tei:", "http://www.tei-c.org/ns/1.0"),
    ("mei-all", "mei:", "http://www.music-encoding.org/ns/mei"),
];
const DOCUMENTS: usize = 20;
const ELEMENTS: usize = 200;
const MOST_ATTRIBUTES: usize = 8;

/// Rules that hold one of these could make Saxon open a file or a URL.
const OPENS_FILES: [&str; 5] = [
    "doc(",
    "doc-available(",
    "document(",
    "unparsed-text",
    "collection(",
];

/// Attribute values, besides the strings of a rule. Elements have the IDs `i0`, `i1` and so on.
const VALUES: [&str; 10] = [
    "",
    "1",
    "2",
    "true",
    "#i1",
    "#i2",
    "#i3 #i9",
    "#nowhere",
    "2024-01-01",
    "a b",
];

pub(super) fn run(
    harness: &Harness,
    tally: &mut Tally,
    extracted: &BTreeMap<&str, Extracted>,
) -> Result<()> {
    let translator = harness
        .root
        .join("xtask/src/conformance/schematron/translate.xsl");
    let mut jobs = vec![SaxonJob::Translator(translator)];
    let mut documents = Vec::new();
    let mut rng = Rng::with_seed(6);

    for (case, prefix, namespace) in VOCABULARIES {
        let Extracted { rules, text } = extracted
            .get(case)
            .with_context(|| format!("the rules of {case} are missing"))?;
        let opens_files = OPENS_FILES.iter().any(|call| text.contains(call));
        ensure!(
            !opens_files,
            "the rules of {case} could send Saxon to the network"
        );
        let schema = harness.write(&format!("{case}.sch"), text)?;
        jobs.push(SaxonJob::Rules(schema));

        let mentions = mentions_by_rule(text, prefix)?;
        for number in 0..DOCUMENTS {
            let text = document(&mentions, &mut rng, namespace);
            let path = harness.write(&format!("{case}-{number}.xml"), text)?;
            jobs.push(SaxonJob::Check(path.clone()));
            documents.push((rules, path));
        }
    }

    for ((rules, path), mut answer) in documents.into_iter().zip(harness.saxon(&jobs)?) {
        let ours = super::check(rules, &path)?.iter().map(line).collect();
        // The first field is the word `findings`.
        let theirs = answer.split_off(1);
        tally.record(path.display(), super::same(ours, theirs));
    }
    Ok(())
}

/// A finding as `translate.xsl` writes it.
fn line(finding: &Diagnostic) -> String {
    let message = if finding.code() == "rule-failed" {
        "!"
    } else {
        finding.message()
    };
    format!("{} {message}", finding.path().unwrap_or_default())
}

/// The names and strings in the expressions of one rule.
struct Mentions {
    elements: Vec<String>,
    attributes: BTreeSet<String>,
    values: Vec<String>,
}

fn mentions_by_rule(schema: &str, prefix: &str) -> Result<Vec<Mentions>> {
    let schema = roxmltree::Document::parse(schema)?;
    let mut mentions = Vec::new();

    for rule in schema
        .descendants()
        .filter(|node| node.has_tag_name("rule"))
    {
        let expressions: Vec<_> = rule
            .descendants()
            .flat_map(|node| node.attributes())
            .map(|attribute| attribute.value())
            .collect();
        let text = expressions.join(" ");

        // Every second piece is between quotes. Strings that would need escapes are left out.
        let strings = text
            .split('\'')
            .skip(1)
            .step_by(2)
            .filter(|string| !string.contains(['<', '&', '"']));
        mentions.push(Mentions {
            elements: names_after(&text, prefix).collect(),
            attributes: names_after(&text, "@").collect(),
            values: strings.chain(VALUES).map(str::to_owned).collect(),
        });
    }
    Ok(mentions)
}

/// The name that follows each `mark` in `text`, unless it is the prefix `xml`.
fn names_after(text: &str, mark: &str) -> impl Iterator<Item = String> {
    let is_name_char = |c: &char| c.is_ascii_alphanumeric() || *c == '.';
    text.split(mark)
        .skip(1)
        .map(move |rest| rest.chars().take_while(is_name_char).collect::<String>())
        .filter(|name| !name.is_empty() && name != "xml")
}

/// A document in which each child of the root is drawn from what one rule mentions.
fn document(rules: &[Mentions], rng: &mut Rng, namespace: &str) -> String {
    let mut text = format!("<root xmlns='{namespace}'>");
    let mut open = Vec::new();
    let mut rule = &rules[0];

    for number in 0..ELEMENTS {
        if open.is_empty() {
            rule = &rules[rng.usize(..rules.len())];
        }

        let name = rng.choice(&rule.elements).map_or("seg", String::as_str);
        text += &format!("<{name} xml:id='i{number}'");
        for attribute in rule.attributes.iter().take(MOST_ATTRIBUTES) {
            if rng.bool() {
                let value = &rule.values[rng.usize(..rule.values.len())];
                text += &format!(" {attribute}=\"{value}\"");
            }
        }
        text += if rng.bool() { ">" } else { ">text" };

        // Closing a little more often than not keeps the tree shallow.
        open.push(name);
        while let Some(name) = open.pop_if(|_| rng.u8(..9) < 5) {
            text += &format!("</{name}>");
        }
    }

    text.extend(open.iter().rev().map(|name| format!("</{name}>")));
    text + "</root>"
}
