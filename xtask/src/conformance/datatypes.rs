//! The `datatypes` suite: James Clark's tests for the XSD datatypes and their regular expressions.

use std::cmp::Ordering;
use std::fs;

use anyhow::{Context, Result, anyhow, bail};
use odd_compiler::Compiler;
use odd_runtime::Limits;
use odd_runtime::dom::{Document, Node};
use odd_runtime::internal::datatype::{Datatype, XSD};
use odd_runtime::xml::Reader;

use super::support::{Harness, Tally};

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let read = |name: &str| -> Result<_> {
        let text = fs::read_to_string(harness.shared.join("relaxng").join(name))?;
        Ok(Document::parse(&text)?)
    };

    tally.part("xsdtest.xml");
    for datatype in read("xsdtest.xml")?.root_element().elements() {
        let name = datatype
            .attribute("name")
            .context("a datatype has no name")?;
        for test in datatype.elements() {
            let case = format!("{name}, line {}", test.span().line);
            match holds(name, test) {
                Ok(true) => tally.pass(),
                Ok(false) => tally.fail(format!("{case}: wrong")),
                Err(error) => tally.fail(format!("{case}: {error:#}")),
            }
        }
    }

    // A case is an expression, `correct` or `incorrect`, and then `valid` and `invalid` strings.
    tally.part("regextest.xml");
    for case in read("regextest.xml")?.root_element().elements() {
        let regex = case.elements().next().context("an empty case")?;
        let mut samples = case.elements().skip(1);
        let source = regex.text();

        let holds = match xsd_datatype("string", &[("pattern", &source)]) {
            Ok(datatype) => {
                let agrees = |sample: Node<'_>| {
                    datatype.allows(&sample.text(), &()) == (sample.local() == "valid")
                };
                regex.local() == "correct" && samples.all(agrees)
            }
            Err(_) => regex.local() == "incorrect",
        };
        tally.check(holds, || source);
    }
    Ok(())
}

fn xsd_datatype(name: &str, facets: &[(&str, &str)]) -> Result<Datatype> {
    Datatype::new(XSD, name, facets, &Limits::DEFAULT).map_err(|error| anyhow!("{error}"))
}

/// Whether the datatype `name` passes a test of `xsdtest.xml`.
fn holds(name: &str, test: Node<'_>) -> Result<bool> {
    let datatype = xsd_datatype(name, &[])?;
    let text = test.text();
    let values: Vec<_> = test.elements().map(Node::text).collect();
    let passes = |facet: &str, limit: &str, value: &str| {
        xsd_datatype(name, &[(facet, limit)]).map(|restricted| restricted.allows(value, &test))
    };

    Ok(match test.local() {
        "valid" | "invalid" if let Some(subset) = test.attribute("internalSubset") => {
            is_valid_under_dtd(name, subset, &text)? == (test.local() == "valid")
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
        "equiv" => has_equivalence_classes(&datatype, test),
        other => bail!("a test of the unknown kind `{other}`"),
    })
}

/// Entities are declared in a DTD, so a value that names one is validated as a whole document.
fn is_valid_under_dtd(name: &str, internal_subset: &str, value: &str) -> Result<bool> {
    let schema = format!("element a {{ xsd:{name} }}");
    let compiled = Compiler::new().file("a.rnc", schema).compile(["a.rnc"])?;
    let mut validator = compiled.schema().context("no grammar")?.validator();

    let document = format!("<!DOCTYPE a [{internal_subset}]><a>{value}</a>");
    let errors = validator.validate(&mut Reader::from_text(&document));
    Ok(!errors.has_errors())
}

/// Whether two values are equal exactly if they stand in the same child of `test`.
fn has_equivalence_classes(datatype: &Datatype, test: Node<'_>) -> bool {
    let values: Vec<_> = test.elements().flat_map(Node::elements).collect();

    for left in &values {
        let Some(stored) = datatype.stored_value(&left.text(), left) else {
            return false;
        };
        for right in &values {
            let is_equal = datatype.equals(&stored, &right.text(), right);
            if is_equal != (left.parent() == right.parent()) {
                return false;
            }
        }
    }
    true
}
