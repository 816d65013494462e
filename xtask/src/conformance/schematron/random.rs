//! Makes documents in which many rules fire, and has Saxon run the same rules on them.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use odd_runtime::Diagnostic;

use super::Extracted;
use crate::conformance::support::{Harness, Tally};

/// Cases, with the prefix that their rules give to their elements, and its namespace.
const VOCABULARIES: [(&str, &str, &str); 2] = [
    ("tei_all", "tei:", "http://www.tei-c.org/ns/1.0"),
    ("mei-all", "mei:", "http://www.music-encoding.org/ns/mei"),
];
const DOCUMENTS: usize = 20;
const ELEMENTS: usize = 200;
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
    let (mut jobs, mut documents, mut rng) = (
        vec![("translator", translator.display().to_string())],
        Vec::new(),
        Rng::with_seed(6),
    );
    for (case, prefix, namespace) in VOCABULARIES {
        let Extracted { rules, text } = extracted
            .get(case)
            .with_context(|| format!("the rules of {case} are missing"))?;
        let opens_files = [
            "doc(",
            "doc-available(",
            "document(",
            "unparsed-text",
            "collection(",
        ]
        .iter()
        .any(|it| text.contains(it));
        ensure!(
            !opens_files,
            "the rules of {case} could send Saxon to the network"
        );
        jobs.push((
            "rules",
            harness
                .write(&format!("{case}.sch"), text)?
                .display()
                .to_string(),
        ));
        let words = Words::of(text, prefix)?;
        for number in 0..DOCUMENTS {
            let path = harness.write(
                &format!("{case}-{number}.xml"),
                words.document(&mut rng, namespace),
            )?;
            jobs.push(("check", path.display().to_string()));
            documents.push((rules, path));
        }
    }
    for ((rules, path), mut theirs) in documents.into_iter().zip(harness.saxon(&jobs)?) {
        let line = |finding: &Diagnostic| {
            let message = if finding.code() == "rule-failed" {
                "!"
            } else {
                finding.message()
            };
            format!("{} {message}", finding.path().unwrap_or_default())
        };
        let ours = super::check(rules, &path)?.iter().map(line).collect();
        tally.record(path.display(), super::same(ours, theirs.split_off(1)));
    }
    Ok(())
}

/// For each rule, the names and strings that it mentions.
struct Words(Vec<Mentions>);

struct Mentions {
    elements: Vec<String>,
    attributes: Vec<String>,
    values: Vec<String>,
}

impl Words {
    fn of(schema: &str, prefix: &str) -> Result<Self> {
        let schema = roxmltree::Document::parse(schema)?;
        let mentions = |rule: roxmltree::Node<'_, '_>| {
            let expressions: Vec<_> = rule
                .descendants()
                .flat_map(|node| node.attributes())
                .map(|it| it.value())
                .collect();
            let text = expressions.join(" ");
            let after = |mark: &str| -> Vec<String> {
                let name = |rest: &str| {
                    rest.chars()
                        .take_while(|&c| c.is_ascii_alphanumeric() || c == '.')
                        .collect::<String>()
                };
                text.split(mark)
                    .skip(1)
                    .map(name)
                    .filter(|name| !name.is_empty() && name != "xml")
                    .collect()
            };
            let strings = text
                .split('\'')
                .skip(1)
                .step_by(2)
                .filter(|it| !it.contains(['<', '&', '"']));
            Mentions {
                elements: after(prefix),
                attributes: after("@"),
                values: strings.chain(VALUES).map(str::to_owned).collect(),
            }
        };
        Ok(Self(
            schema
                .descendants()
                .filter(|node| node.has_tag_name("rule"))
                .map(mentions)
                .collect(),
        ))
    }

    /// Clusters of elements, each drawn from the words of one rule.
    fn document(&self, rng: &mut Rng, namespace: &str) -> String {
        let (mut text, mut open, mut rule) = (
            format!("<root xmlns='{namespace}'>"),
            Vec::new(),
            &self.0[0],
        );
        for number in 0..ELEMENTS {
            if open.is_empty() {
                rule = &self.0[rng.usize(..self.0.len())];
            }
            let name = rng.choice(&rule.elements).map_or("seg", String::as_str);
            text += &format!("<{name} xml:id='i{number}'");
            for attribute in rule
                .attributes
                .iter()
                .collect::<BTreeSet<_>>()
                .into_iter()
                .take(8)
            {
                if rng.bool() {
                    text += &format!(
                        " {attribute}=\"{}\"",
                        rule.values[rng.usize(..rule.values.len())]
                    );
                }
            }
            text += if rng.bool() { ">" } else { ">text" };
            open.push(name);
            while let Some(name) = open.pop_if(|_| rng.u8(..9) < 5) {
                text += &format!("</{name}>");
            }
        }
        text.extend(open.iter().rev().map(|name| format!("</{name}>")));
        text + "</root>"
    }
}
