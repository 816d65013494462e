//! `spectest.xml`: correct and incorrect schemas in the XML syntax, with documents for them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use odd_compiler::{Compiled, Compiler, Format};
use odd_runtime::xml::Reader;
use roxmltree::Node;

use super::{child, children, content, expect_refusal, test_cases, write_schema};
use crate::conformance::support::{Harness, JingJob, Tally, parse};

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let text = read_suite(harness)?;
    let suite = parse(&text)?;
    let known = harness.known_differences()?;

    tally.part("spectest.xml");
    let mut outdated = Vec::new();
    for (index, case) in test_cases(&suite).enumerate() {
        let name = format!("spectest-{}", index + 1);
        let schema = write_schema(harness, &name, "schema.rng", case)?;

        if known.iter().any(|listed| listed.case == name) {
            outdated.push((name, schema));
        } else if schema.is_correct {
            tally.record(&name, check_in_both_syntaxes(&schema.path, case));
        } else {
            tally.record(
                &name,
                expect_refusal(Compiler::new().compile([schema.path])),
            );
        }
    }

    tally.part("spectest.xml: incorrect before XML's fifth edition, and now accepted");
    for (name, schema) in outdated {
        let differs = !schema.is_correct && Compiler::new().compile([schema.path]).is_ok();
        tally.check(differs, || format!("{name} is listed, but does not differ"));
    }
    Ok(())
}

/// Writes the correct schemas of spectest.xml, and returns their paths.
pub(crate) fn correct_schemas(harness: &Harness) -> Result<Vec<PathBuf>> {
    let jobs = correct_schemas_with_documents(harness)?;
    Ok(jobs.into_iter().map(|job| job.schema).collect())
}

/// Writes the correct schemas of spectest.xml, each with its valid and invalid documents.
pub(crate) fn correct_schemas_with_documents(harness: &Harness) -> Result<Vec<JingJob>> {
    let text = read_suite(harness)?;
    let suite = parse(&text)?;
    let correct = test_cases(&suite).filter(|&case| child(case, "correct").is_some());

    let mut jobs = Vec::new();
    for (index, case) in correct.enumerate() {
        let folder = format!("spectest-{index}");
        let schema = write_schema(harness, &folder, "schema.rng", case)?.path;

        let mut documents = Vec::new();
        for document in children(case, "valid").chain(children(case, "invalid")) {
            let name = format!("{folder}/document-{}.xml", documents.len());
            documents.push(harness.write(&name, content(document))?);
        }
        jobs.push(JingJob { schema, documents });
    }
    Ok(jobs)
}

fn read_suite(harness: &Harness) -> Result<String> {
    let text = fs::read_to_string(harness.shared.join("relaxng/spectest.xml"))?;
    // roxmltree does not expand the character references in an entity before it parses the markup.
    Ok(text.replace("<&#xE14;&#xE35;/>", "<\u{E14}\u{E35}/>"))
}

/// The verdicts hold for the schema, for its RNC, and for the RNG made from that.
fn check_in_both_syntaxes(schema: &Path, case: Node<'_, '_>) -> Result<()> {
    let original = check_verdicts(schema, case)?;

    let rnc = schema.with_file_name("written.rnc");
    fs::write(&rnc, original.text(Format::Rnc)?)?;
    let compact = check_verdicts(&rnc, case)?;

    let rng = schema.with_file_name("written.rng");
    fs::write(&rng, compact.text(Format::Rng)?)?;
    check_verdicts(&rng, case)?;
    Ok(())
}

/// Compiles a schema, and validates the documents of `case` with it.
fn check_verdicts(schema: &Path, case: Node<'_, '_>) -> Result<Compiled> {
    let compiled = Compiler::new().compile([schema])?;
    let mut validator = compiled
        .schema()
        .context("there is no grammar")?
        .validator();

    for document in children(case, "valid").chain(children(case, "invalid")) {
        let text = content(document);
        let errors = validator.validate(&mut Reader::from_text(&text));
        ensure!(
            errors.has_errors() == document.has_tag_name("invalid"),
            "{}: wrong verdict on {text}: {errors}",
            schema.display()
        );
    }

    drop(validator);
    Ok(compiled)
}
