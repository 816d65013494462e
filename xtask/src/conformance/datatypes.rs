//! James Clark's suites for the XSD datatypes and their regular expressions.

use std::cmp::Ordering;
use std::fs;

use anyhow::{Context, Result, anyhow, bail};
use odd_runtime::Limits;
use odd_runtime::dom::{Document, Node};
use odd_runtime::internal::datatype::{Datatype, XSD};

use super::support::{Harness, Tally};

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let read = |name: &str| -> Result<_> {
        Ok(Document::parse(&fs::read_to_string(
            harness.shared.join("relaxng").join(name),
        )?)?)
    };
    tally.part("xsdtest.xml");
    for datatype in read("xsdtest.xml")?.root_element().elements() {
        let name = datatype
            .attribute("name")
            .context("a datatype has no name")?;
        datatype.elements().for_each(|test| {
            tally.record(
                format!("{name}, line {}", test.span().line),
                holds(name, test).and_then(|holds| holds.then_some(()).context("wrong")),
            )
        });
    }
    tally.part("regextest.xml");
    for case in read("regextest.xml")?.root_element().elements() {
        let first = case.elements().next().context("an empty case")?;
        let (source, datatype) = (first.text(), new("string", &[("pattern", &first.text())]));
        let agrees = |datatype: &Datatype| {
            case.elements()
                .skip(1)
                .all(|it| datatype.allows(&it.text(), &()) == (it.local() == "valid"))
        };
        let holds = datatype
            .as_ref()
            .map_or(first.local() == "incorrect", |it| {
                first.local() == "correct" && agrees(it)
            });
        tally.check(holds, || source);
    }
    Ok(())
}

fn new(name: &str, facets: &[(&str, &str)]) -> Result<Datatype> {
    Datatype::new(XSD, name, facets, &Limits::DEFAULT).map_err(|error| anyhow!("{error}"))
}

fn holds(name: &str, test: Node<'_>) -> Result<bool> {
    let (datatype, text) = (new(name, &[])?, test.text());
    let values: Vec<_> = test.elements().map(Node::text).collect();
    let passes = |facet: &str, limit: &str, value: &str| {
        new(name, &[(facet, limit)]).map(|it| it.allows(value, &test))
    };
    Ok(match test.local() {
        "valid" | "invalid" if let Some(subset) = test.attribute("internalSubset") => {
            let schema = format!("element a {{ xsd:{name} }}");
            let compiled = odd_compiler::Compiler::new()
                .file("a.rnc", schema)
                .compile(["a.rnc"])?;
            let document = format!("<!DOCTYPE a [{subset}]><a>{text}</a>");
            let errors = compiled
                .schema()
                .context("no grammar")?
                .validator()
                .validate(&mut odd_runtime::xml::Reader::from_text(&document));
            errors.has_errors() == (test.local() == "invalid")
        }
        "invalid" if name.starts_with("ENTIT") => !datatype.allows(&text, &()),
        "valid" | "invalid" => datatype.allows(&text, &test) == (test.local() == "valid"),
        "length" => {
            let length: usize = test.attribute("value").context("no length")?.parse()?;
            passes("length", &length.to_string(), &text)?
                && !passes("length", &(length + 1).to_string(), &text)?
        }
        "lessThan" => {
            passes("maxExclusive", &values[1], &values[0])?
                && !passes("minInclusive", &values[1], &values[0])?
        }
        "incomparable" => !matches!(
            datatype.order(&values[0], &values[1], &test),
            Some(Ordering::Less | Ordering::Greater)
        ),
        "equiv" => {
            let all: Vec<_> = test.elements().flat_map(Node::elements).collect();
            let equal = |a: Node<'_>, b: Node<'_>| {
                datatype
                    .stored_value(&a.text(), &a)
                    .map(|stored| datatype.equals(&stored, &b.text(), &b))
            };
            all.iter().all(|&a| {
                all.iter()
                    .all(|&b| equal(a, b) == Some(a.parent() == b.parent()))
            })
        }
        other => bail!("a test of the unknown kind `{other}`"),
    })
}
