//! No description, example or rule in `specs/` repeats the sources.
//!
//! Texts are compared as lower-case words, so that markup, punctuation and line breaks hide
//! nothing.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use roxmltree::{Document, Node};

use super::{files, is_odd, tei};
use crate::conformance::support::{Harness, Tally, parse, read};

/// A sentence of ours that has this many words must not be in the sources, even as part of one of
/// theirs. Shorter ones are terms, such as "part of speech".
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
    let sources = Sources::read(harness, p5)?;
    let runs: Runs = (SENTENCE..=RUN)
        .flat_map(|length| sources.words.windows(length))
        .collect();

    // A control: the search must find a text that is known to be in the sources.
    let control = tei(p5, "remarks")
        .map(text_of)
        .find(|text| words(text).len() > RUN)
        .unwrap_or_default();
    ensure!(
        repeated(&control, &runs).is_some(),
        "a remark of TEI's own is not recognized as TEI's"
    );

    tally.part("descriptions, examples and messages that repeat no source");
    for file in ours {
        for piece in pieces(file, &read(file)?)? {
            match repeated(&piece, &runs) {
                None => tally.pass(),
                Some(words) => tally.fail(format!("{}: `{words}`", file.display())),
            }
        }
    }

    tally.part("rules that repeat no source");
    for file in ours {
        for test in tests_in(&read(file)?) {
            let is_own = test.len() < TEST || !sources.tests.contains(&test);
            tally.check(is_own, || format!("{}: `{test}`", file.display()));
        }
    }
    Ok(())
}

/// Every run of [`SENTENCE`] to [`RUN`] words in the sources.
type Runs<'a> = HashSet<&'a [String]>;

/// A short sentence or a run of words of `text` that is in the sources too.
fn repeated(text: &str, runs: &Runs) -> Option<String> {
    for sentence in text.split(['.', ';', ':', '?', '!']).map(words) {
        if sentence.len() < RUN && runs.contains(&sentence[..]) {
            return Some(sentence.join(" "));
        }
    }

    let words = words(text);
    let run = words.windows(RUN).find(|run| runs.contains(run))?;
    Some(run.join(" "))
}

/// All words of the sources in order, and their Schematron tests without white space.
#[derive(Default)]
struct Sources {
    words: Vec<String>,
    tests: HashSet<String>,
}

impl Sources {
    fn read(harness: &Harness, p5: &Document) -> Result<Self> {
        let mut sources = Self::default();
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
        Ok(sources)
    }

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
        return Ok(paragraphs(text));
    }

    let is_prose = |node: &Node| PROSE.contains(&node.tag_name().name());
    let document = parse(text)?;
    let outermost = document
        .descendants()
        .filter(|node| is_prose(node) && !node.ancestors().skip(1).any(|above| is_prose(&above)));
    Ok(outermost.map(text_of).collect())
}

/// The paragraphs of a page in Markdown, including those in its fenced blocks.
fn paragraphs(page: &str) -> Vec<String> {
    let mut paragraphs = Vec::new();

    for block in page.split("```") {
        let prose = if let Some(rnc) = block.strip_prefix("rnc") {
            // A declaration is the standard's, so only its `##` documentation counts.
            let documented = rnc.lines().filter_map(|line| line.split_once("##"));
            let comments: Vec<_> = documented.map(|(_, comment)| comment).collect();
            comments.join("\n\n")
        } else if block.starts_with("xml") {
            without_tags(block)
        } else {
            let lines: Vec<_> = block
                .lines()
                .filter(|line| !line.starts_with("- Member of"))
                .collect();
            lines.join("\n")
        };
        paragraphs.extend(prose.split("\n\n").map(str::to_owned));
    }
    paragraphs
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
