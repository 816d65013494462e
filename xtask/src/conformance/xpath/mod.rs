//! The `xpath` suite: our evaluator and Saxon's give the same items of the same types, or both fail.

mod combinations;
mod paths;

use anyhow::Result;
use odd_runtime::Limits;
use odd_runtime::dom::Document;

use super::support::{Harness, Tally, table};

/// The examples that `cargo test` holds to their written values. Here Saxon is asked too.
const EXAMPLES: &str = "odd-schematron/tests/xpath";

const LEGACY: &str = "XPath 1.0 compatibility";

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let read = |name: &str| std::fs::read_to_string(harness.root.join(EXAMPLES).join(name));
    let (sample, mut rng) = (read("sample.xml")?, fastrand::Rng::with_seed(6));
    let examples = read("standard.tsv")?;
    let examples = examples
        .lines()
        .filter_map(|line| Some(line.split_once('\t')?.0.to_owned()));
    let parts = [
        ("written examples", sample.clone(), examples.collect()),
        (
            "casts between all types",
            sample.clone(),
            combinations::casts(),
        ),
        (
            "operators on all pairs of types",
            sample.clone(),
            combinations::operators(),
        ),
        (LEGACY, sample.clone(), combinations::legacy()),
        (
            "functions on edge cases",
            sample,
            combinations::calls(&mut rng),
        ),
        (
            "random paths on a small tree",
            paths::document(&mut rng, 25),
            paths::expressions(&mut rng, 1500),
        ),
        (
            "random paths on a tree large enough to index",
            paths::document(&mut rng, 160),
            paths::expressions(&mut rng, 600),
        ),
    ];
    let mut jobs = Vec::new();
    for (number, (title, document, expressions)) in parts.iter().enumerate() {
        jobs.push(("legacy", (*title == LEGACY).to_string()));
        jobs.push((
            "document",
            harness
                .write(&format!("{number}.xml"), document)?
                .display()
                .to_string(),
        ));
        jobs.extend(
            expressions
                .iter()
                .map(|expression| ("xpath", expression.clone())),
        );
    }
    let mut answers = harness.saxon(&jobs)?.into_iter();
    let differences = table::<3>(
        &harness
            .root
            .join("xtask/src/conformance/xpath/differences.tsv"),
    )?;
    let mut failures = String::new();
    for (title, document, expressions) in parts {
        tally.part(title);
        let evaluate = if title == LEGACY {
            odd_schematron::internal::evaluate_legacy
        } else {
            odd_schematron::internal::evaluate
        };
        let document = Document::parse(&document)?;
        // Saxon crashes on a few edge cases of `substring` and `sort`, and then has no opinion.
        for (expression, theirs) in expressions
            .iter()
            .zip(&mut answers)
            .filter(|(_, theirs)| theirs[0] != "crash")
        {
            let ours = evaluate(expression, &document, Limits::DEFAULT);
            let known = differences.iter().find(|[known, ..]| known == expression);
            let agrees = match (known, &ours) {
                (Some([_, value, _]), ours) => ours
                    .as_ref()
                    .is_ok_and(|items| items.len() == 1 && items[0].1 == *value),
                (None, Ok(items)) if theirs[0] == "value" => {
                    items.len() == theirs.len() / 2
                        && items.iter().zip(theirs[1..].chunks(2)).all(is_same_item)
                }
                (None, Err(_)) if theirs[0] == "error" => true,
                // An empty operand decides the result, so a fault in another need not be noticed (XPath 2.0, 2.3.4).
                (None, ours) => {
                    has_empty_operand(expression)
                        && (ours.as_ref().is_ok_and(Vec::is_empty) || theirs == ["value"])
                }
            };
            tally.check(agrees, || {
                let brief = |text: String| text.chars().take(150).collect::<String>();
                let why = format!(
                    "{expression}: ours {}, Saxon's {}",
                    brief(format!("{ours:?}")),
                    brief(format!("{theirs:?}"))
                );
                failures += &format!("{why}\n");
                why
            });
        }
    }
    harness.write("failures.txt", failures).map(drop)
}

/// A function may return a subtype of what it promises, and Saxon sometimes does.
fn is_same_item(((kind, value), theirs): (&(String, String), &[String])) -> bool {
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
