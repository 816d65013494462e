//! No description, example or rule in `specs/` repeats the sources.
//!
//! Texts are compared as lower-case words, so that markup, punctuation and line breaks hide nothing.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use roxmltree::{Document, Node};

use super::{Harness, Tally, files, is_odd, parse, read};

/// A sentence of ours that has this many words must not be in the sources, even as part of one of theirs.
/// Shorter ones are terms, such as "part of speech".
const SENTENCE: usize = 5;
/// Nor may any run of this many words.
const RUN: usize = 7;
/// A test shorter than this, such as `@type`, can only be written in one way.
const TEST: usize = 20;

/// Where TEI, Lex-0 and FreeDict say things about the same elements, besides `p5subset.xml`.
const SOURCES: [&str; 5] = [
    "tei/guidelines",
    "tei/tei_all.sch",
    "odd/lex0",
    "odd/projects/freedict-P5.xml",
    "pages/entry.en.txt",
];

/// The elements whose text is one piece of prose, one example or one message.
const PROSE: [&str; 8] = [
    "desc", "gloss", "valDesc", "remarks", "exemplum", "egXML", "assert", "report",
];

pub(super) fn run(
    harness: &Harness,
    p5: &Document,
    ours: &[PathBuf],
    tally: &mut Tally,
) -> Result<()> {
    let mut sources = Sources::default();
    sources.add(p5);
    for source in SOURCES {
        for file in files(&harness.shared.join(source))? {
            let text = read(&file)?;
            match parse(&text) {
                Ok(document) => sources.add(&document),
                Err(_) => sources.words.extend(words(&without_tags(&text))),
            }
        }
    }
    let runs: HashSet<&[String]> = (SENTENCE..=RUN)
        .flat_map(|length| sources.words.windows(length))
        .collect();
    let repeated = |text: &str| {
        let sentences = text
            .split(['.', ';', ':', '?', '!'])
            .map(words)
            .filter(|words| words.len() < RUN);
        let mut candidates = sentences.chain(
            words(text)
                .windows(RUN)
                .map(<[_]>::to_vec)
                .collect::<Vec<_>>(),
        );
        candidates
            .find(|words| runs.contains(&words[..]))
            .map(|words| words.join(" "))
    };
    let control = super::tei(p5, "remarks")
        .map(text_of)
        .find(|text| words(text).len() > RUN)
        .unwrap_or_default();
    ensure!(
        repeated(&control).is_some(),
        "a remark of TEI's own is not recognized as TEI's"
    );

    let (mut prose, mut tests) = (Vec::new(), Vec::new());
    for file in ours {
        let text = read(file)?;
        tests.extend(tests_in(&text).map(|test| (file.as_path(), test)));
        prose.extend(
            pieces(file, &text)?
                .into_iter()
                .map(|piece| (file.as_path(), piece)),
        );
    }
    tally.part("descriptions, examples and messages that repeat no source");
    for (file, text) in prose {
        tally.record(
            file.display(),
            repeated(&text).map_or(Ok(()), |words| Err(format!("`{words}`"))),
        );
    }
    tally.part("rules that repeat no source");
    for (file, test) in tests {
        tally.check(test.len() < TEST || !sources.tests.contains(&test), || {
            format!("{}: `{test}`", file.display())
        });
    }
    Ok(())
}

#[derive(Default)]
struct Sources {
    words: Vec<String>,
    tests: HashSet<String>,
}

impl Sources {
    fn add(&mut self, document: &Document) {
        self.words.extend(words(&text_of(document.root())));
        self.tests.extend(
            document
                .descendants()
                .filter_map(|node| node.attribute("test"))
                .map(without_space),
        );
    }
}

/// The pieces of prose in one of our files: in a page, its paragraphs.
fn pieces(file: &Path, text: &str) -> Result<Vec<String>> {
    if !is_odd(file) {
        // A declaration is the standard's, so only its `##` documentation counts.
        let prose = text
            .split("```")
            .map(|block| match block.strip_prefix("rnc") {
                Some(rnc) => rnc
                    .lines()
                    .filter_map(|line| Some(line.split_once("##")?.1))
                    .collect::<Vec<_>>()
                    .join("\n\n"),
                None if block.starts_with("xml") => without_tags(block),
                None => block
                    .lines()
                    .filter(|line| !line.starts_with("- Member of"))
                    .collect::<Vec<_>>()
                    .join("\n"),
            });
        return Ok(prose
            .flat_map(|text| text.split("\n\n").map(str::to_owned).collect::<Vec<_>>())
            .collect());
    }
    let is_prose = |node: &Node| PROSE.contains(&node.tag_name().name());
    let document = parse(text)?;
    let outermost = document
        .descendants()
        .filter(|node| is_prose(node) && !node.ancestors().skip(1).any(|above| is_prose(&above)));
    Ok(outermost.map(text_of).collect())
}

/// Our files, pages too, write every `test` in double quotes.
fn tests_in(text: &str) -> impl Iterator<Item = String> {
    text.split("test=\"")
        .skip(1)
        .filter_map(|rest| rest.split('"').next())
        .map(without_space)
}

fn text_of(node: Node) -> String {
    node.descendants()
        .filter(Node::is_text)
        .filter_map(|node| node.text())
        .collect::<Vec<_>>()
        .join(" ")
}

fn without_tags(text: &str) -> String {
    text.split('<')
        .map(|part| part.split_once('>').map_or(part, |(_, after)| after))
        .collect::<Vec<_>>()
        .join(" ")
}

fn without_space(text: &str) -> String {
    text.split_whitespace().collect()
}

fn words(text: &str) -> Vec<String> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}
