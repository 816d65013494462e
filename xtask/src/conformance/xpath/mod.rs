//! The `xpath` suite: our evaluator and Saxon's give the same items of the same types, or both
//! fail.

mod combinations;
mod paths;
mod pictures;

use anyhow::Result;
use odd_runtime::Limits;
use odd_runtime::dom::Document;
use odd_schematron::internal::{evaluate, evaluate_legacy};

use super::support::{Harness, SaxonJob, Tally, table};

/// The examples that `cargo test` holds to their written values. Here Saxon is asked too.
const EXAMPLES: &str = "odd-xpath/tests/xpath";

/// The expressions on which we differ from Saxon, each with our value and the reason.
const DIFFERENCES: &str = "xtask/src/conformance/xpath/differences.tsv";

/// The type and the text of an item.
type Item = (String, String);

/// Expressions to evaluate on one document.
struct Part {
    title: &'static str,
    document: String,
    expressions: Vec<String>,
    /// Whether XPath 1.0 compatibility is on.
    is_legacy: bool,
}

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let parts = parts(harness)?;

    let mut jobs = Vec::new();
    for (number, part) in parts.iter().enumerate() {
        let document = harness.write(&format!("{number}.xml"), &part.document)?;
        jobs.push(SaxonJob::Legacy(part.is_legacy));
        jobs.push(SaxonJob::Document(document));
        jobs.extend(part.expressions.iter().cloned().map(SaxonJob::XPath));
    }
    let mut answers = harness.saxon(&jobs)?.into_iter();

    let differences = table::<3>(&harness.root.join(DIFFERENCES))?;
    let mut failures = String::new();
    for part in parts {
        tally.part(part.title);
        let evaluate = if part.is_legacy {
            evaluate_legacy
        } else {
            evaluate
        };
        let document = Document::parse(&part.document)?;

        for (expression, theirs) in part.expressions.iter().zip(&mut answers) {
            // Saxon crashes on a few edge cases of `substring` and `sort`, and gives no answer.
            if theirs[0] == "crash" {
                continue;
            }

            let ours = evaluate(expression, &document, Limits::DEFAULT);
            let items = ours.as_deref().ok();
            let is_right = match differences.iter().find(|[known, ..]| known == expression) {
                Some([_, value, _]) => matches!(items, Some([(_, text)]) if text == value),
                None => agrees(expression, items, &theirs),
            };

            if is_right {
                tally.pass();
            } else {
                let why = format!(
                    "{expression}: ours {}, Saxon's {}",
                    brief(&ours),
                    brief(&theirs)
                );
                failures += &format!("{why}\n");
                tally.fail(why);
            }
        }
    }

    // The tally prints only the first failures of each part.
    harness.write("failures.txt", failures)?;
    Ok(())
}

fn parts(harness: &Harness) -> Result<Vec<Part>> {
    let read = |name: &str| std::fs::read_to_string(harness.root.join(EXAMPLES).join(name));
    let sample = read("sample.xml")?;
    let examples = read("standard.tsv")?
        .lines()
        .filter_map(|line| line.split_once('\t'))
        .map(|(expression, _)| expression.to_owned())
        .collect();

    let on_sample = |title, expressions| Part {
        title,
        document: sample.clone(),
        expressions,
        is_legacy: false,
    };
    let mut rng = fastrand::Rng::with_seed(6);
    let mut parts = vec![
        on_sample("written examples", examples),
        on_sample("casts between all types", combinations::casts()),
        on_sample("operators on all pairs of types", combinations::operators()),
        Part {
            is_legacy: true,
            ..on_sample("XPath 1.0 compatibility", combinations::legacy())
        },
        on_sample("functions on edge cases", combinations::calls(&mut rng)),
        on_sample("pictures of numbers and dates", pictures::expressions()),
    ];

    for (title, elements, expressions) in [
        ("random paths on a small tree", 25, 1500),
        ("random paths on a tree large enough to index", 160, 600),
    ] {
        parts.push(Part {
            title,
            document: paths::document(&mut rng, elements),
            expressions: paths::expressions(&mut rng, expressions),
            is_legacy: false,
        });
    }
    Ok(parts)
}

/// `ours` is `None` if our evaluation failed. `theirs` is the answer to a [`SaxonJob::XPath`].
fn agrees(expression: &str, ours: Option<&[Item]>, theirs: &[String]) -> bool {
    match (ours, theirs[0].as_str()) {
        (Some(items), "value") => {
            let their_items = theirs[1..].chunks(2);
            items.len() == theirs.len() / 2
                && items
                    .iter()
                    .zip(their_items)
                    .all(|(ours, theirs)| is_same_item(ours, theirs))
        }
        (None, "error") => true,
        // An empty operand decides the result, so a fault in another need not be noticed
        // (XPath 2.0, 2.3.4).
        _ => {
            let one_is_empty = matches!(ours, Some([])) || theirs == ["value"];
            has_empty_operand(expression) && one_is_empty
        }
    }
}

fn brief(answer: &impl std::fmt::Debug) -> String {
    format!("{answer:?}").chars().take(150).collect()
}

/// A function may return a subtype of what it promises, and Saxon sometimes does.
fn is_same_item((kind, value): &Item, theirs: &[String]) -> bool {
    let is_subtype = matches!(
        (kind.as_str(), theirs[0].as_str()),
        ("xs:decimal", "xs:integer") | ("xs:string", "xs:NCName")
    );
    (*kind == theirs[0] || is_subtype) && *value == theirs[1]
}

fn has_empty_operand(expression: &str) -> bool {
    ["(())", "((), ", "tokenize('', "]
        .iter()
        .any(|empty| expression.contains(empty))
}
