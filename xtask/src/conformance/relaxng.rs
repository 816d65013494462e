//! James Clark's suites for RELAX NG: `spectest.xml` and `compacttest.xml`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use odd_compiler::{Compiler, Diagnostics, Format};
use odd_runtime::xml::Reader;
use roxmltree::Node;

use super::conversion::{annotations, as_schema, parse};
use super::support::{Harness, JingJob, Tally};

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    tally.part("spectest.xml");
    spectest(harness, tally)?;
    tally.part("compacttest.xml");
    compacttest(harness, tally)
}

fn children<'a, 'i>(node: Node<'a, 'i>, name: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children()
        .filter(move |child| child.has_tag_name(name))
}

fn child<'a, 'i>(node: Node<'a, 'i>, name: &'static str) -> Option<Node<'a, 'i>> {
    children(node, name).next()
}

/// The file that a part of a case holds: its element after the suite's own DTD, or else its text.
fn content(holder: Node<'_, '_>) -> String {
    let (suite, range) = (holder.document().input_text(), holder.range());
    if holder.first_element_child().is_none() {
        return holder
            .children()
            .filter(Node::is_text)
            .filter_map(|node| node.text())
            .collect();
    }
    let inner = suite[range]
        .split_once('>')
        .and_then(|(_, rest)| rest.rsplit_once("</"))
        .map_or("", |(inner, _)| inner);
    format!(
        "{}{inner}",
        &suite[..holder.document().root_element().range().start]
    )
}

fn write_resources(harness: &Harness, folder: &str, parent: Node<'_, '_>) -> Result<()> {
    let path =
        |node: Node<'_, '_>| format!("{folder}/{}", node.attribute("name").unwrap_or_default());
    for resource in children(parent, "resource") {
        harness.write(&path(resource), content(resource))?;
    }
    children(parent, "dir").try_for_each(|dir| write_resources(harness, &path(dir), dir))
}

/// Writes the schema of a case with its resources, and tells whether it is correct.
fn write_schema(
    harness: &Harness,
    folder: &str,
    name: &str,
    parent: Node<'_, '_>,
) -> Result<(PathBuf, bool)> {
    write_resources(harness, folder, parent)?;
    let schema = child(parent, "correct")
        .or_else(|| child(parent, "incorrect"))
        .context("the case has no schema")?;
    Ok((
        harness.write(&format!("{folder}/{name}"), content(schema))?,
        schema.has_tag_name("correct"),
    ))
}

/// An incorrect schema must be refused with a place in its own source.
fn expect_refusal<T>(outcome: Result<T, Diagnostics>) -> Result<()> {
    let Err(errors) = outcome else {
        bail!("an incorrect schema was accepted")
    };
    ensure!(
        errors
            .iter()
            .all(|error| error.span().file.is_some() && error.span().line > 0),
        "no place in: {errors}"
    );
    Ok(())
}

fn spectest(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let (suite, known) = (
        fs::read_to_string(harness.shared.join("relaxng/spectest.xml"))?,
        harness.known_differences()?,
    );
    // roxmltree does not resolve the character references in an entity's tag.
    let suite = suite.replacen("<&#xE14;&#xE35;/>", "<\u{E14}\u{E35}/>", 1);
    let suite = parse(&suite)?;
    let mut overtaken = Vec::new();
    for (index, case) in suite
        .descendants()
        .filter(|node| node.has_tag_name("testCase"))
        .enumerate()
    {
        let name = format!("spectest-{}", index + 1);
        let (schema, is_correct) = write_schema(harness, &name, "schema.rng", case)?;
        if known.iter().any(|listed| listed.case == name) {
            overtaken.push((name, schema, is_correct));
        } else if is_correct {
            tally.record(&name, check_in_both_syntaxes(&schema, case));
        } else {
            tally.record(&name, expect_refusal(Compiler::new().compile([schema])));
        }
    }
    tally.part("spectest.xml: incorrect before XML's fifth edition, and now accepted");
    for (name, schema, is_correct) in overtaken {
        tally.check(
            !is_correct && Compiler::new().compile([schema]).is_ok(),
            || format!("{name} is listed, but does not differ"),
        );
    }
    Ok(())
}

/// The verdicts hold for the schema, for its RNC, and for the RNG made from that.
fn check_in_both_syntaxes(schema: &Path, case: Node<'_, '_>) -> Result<()> {
    let mut path = schema.to_owned();
    for next in [
        Some((Format::Rnc, "written.rnc")),
        Some((Format::Rng, "written.rng")),
        None,
    ] {
        let compiled = Compiler::new().compile([&path])?;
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
                path.display()
            );
        }
        if let Some((format, name)) = next {
            path.set_file_name(name);
            fs::write(&path, compiled.text(format)?)?;
        }
    }
    Ok(())
}

/// A correct case of the compact suite, as whole schemas.
struct Translation {
    name: String,
    source: PathBuf,
    expected: PathBuf,
    /// Made from the source, and from the RNC that was made from the source.
    written: [PathBuf; 2],
}

/// A case is "correct" if its syntax is, and many are not whole schemas. So each is converted as a
/// module, and Jing says whether it is also to be accepted as a schema.
fn compacttest(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let suite = fs::read_to_string(harness.shared.join("relaxng/compacttest.xml"))?;
    let suite = parse(&suite)?;
    let mut translations = Vec::new();
    for (index, case) in suite
        .descendants()
        .filter(|node| node.has_tag_name("testCase"))
        .enumerate()
    {
        let name = format!("compacttest-{}", index + 1);
        let (source, is_correct) = write_schema(
            harness,
            &name,
            "schema.rnc",
            child(case, "compact").context("no compact part")?,
        )?;
        if !is_correct {
            tally.record(&name, expect_refusal(Compiler::new().compile([source])));
            continue;
        }
        let (expected, _) = write_schema(
            harness,
            &name,
            "expected.rng",
            child(case, "xml").context("no XML part")?,
        )?;
        // One case gives the file that it includes in the compact syntax only.
        let (compact, included) = (
            source.with_file_name("x.rnc"),
            source.with_file_name("x.rng"),
        );
        if compact.exists() && !included.exists() {
            fs::write(
                included,
                Compiler::new().module(compact)?.text(Format::Rng)?,
            )?;
        }
        match translate(&name, source, &expected) {
            Ok(translation) => translations.push(translation),
            Err(error) => tally.fail(format!("{name}: {error:#}")),
        }
    }
    let jobs: Vec<_> = translations
        .iter()
        .map(|case| JingJob {
            schema: case.source.clone(),
            documents: Vec::new(),
        })
        .collect();
    let pairs: Vec<_> = translations
        .iter()
        .flat_map(|case| {
            case.written
                .clone()
                .map(|written| (case.expected.clone(), written))
        })
        .collect();
    for ((case, jing), differences) in translations
        .iter()
        .zip(harness.jing(&jobs)?)
        .zip(harness.differences(&pairs)?.chunks(2))
    {
        let (refusal, differences) = (
            Compiler::new().compile([&case.source]).err(),
            differences.concat(),
        );
        tally.check(
            differences.is_empty() && refusal.is_some() == jing.refusal.is_some(),
            || {
                format!(
                    "{}: differences {differences:?}; refused by oddc: {refusal:?}; by Jing: {:?}",
                    case.name, jing.refusal
                )
            },
        );
    }
    commented_out(harness, tally, &suite)
}

fn translate(name: &str, source: PathBuf, expected: &Path) -> Result<Translation> {
    let convert = |input: &Path, format, output: &str| -> Result<PathBuf> {
        let path = input.with_file_name(output);
        fs::write(&path, Compiler::new().module(input)?.text(format)?)?;
        Ok(path)
    };
    let direct = convert(&source, Format::Rng, "direct.rng")?;
    let indirect = convert(
        &convert(&source, Format::Rnc, "written.rnc")?,
        Format::Rng,
        "indirect.rng",
    )?;
    let wanted = annotations(expected)?;
    for written in [&direct, &indirect] {
        ensure!(
            annotations(written)? == wanted,
            "{} has {:?}, not {wanted:?}",
            written.display(),
            annotations(written)?
        );
    }
    Ok(Translation {
        name: name.to_owned(),
        source,
        expected: as_schema(expected)?,
        written: [as_schema(&direct)?, as_schema(&indirect)?],
    })
}

/// The file keeps some cases in comments; those that are not blank forms are run too.
fn commented_out(
    harness: &Harness,
    tally: &mut Tally,
    suite: &roxmltree::Document<'_>,
) -> Result<()> {
    tally.part("compacttest.xml: cases that it keeps in comments");
    let comments = suite
        .root_element()
        .children()
        .filter(Node::is_comment)
        .filter_map(|node| node.text());
    for (index, text) in comments.enumerate() {
        let (name, case) = (format!("commented-{}", index + 1), parse(text)?);
        let compact = child(case.root_element(), "compact").context("no compact part")?;
        let (source, is_correct) = write_schema(harness, &name, "schema.rnc", compact)?;
        if !fs::read_to_string(&source)?.trim().is_empty() {
            let outcome = Compiler::new().module(source);
            tally.record(
                &name,
                if is_correct {
                    outcome.map(drop).map_err(Into::into)
                } else {
                    expect_refusal(outcome)
                },
            );
        }
    }
    Ok(())
}

/// Writes the correct schemas of spectest.xml, and returns their paths.
pub(super) fn correct_schemas(harness: &Harness) -> Result<Vec<PathBuf>> {
    // roxmltree does not expand character references in an entity before it parses the markup in it.
    let suite = fs::read_to_string(harness.shared.join("relaxng/spectest.xml"))?
        .replace("<&#xE14;&#xE35;/>", "<\u{E14}\u{E35}/>");
    let suite = parse(&suite)?;
    let cases = suite
        .descendants()
        .filter(|node| node.has_tag_name("testCase") && child(*node, "correct").is_some());
    let write = |(index, case)| {
        Ok(write_schema(harness, &format!("spectest-{index}"), "schema.rng", case)?.0)
    };
    cases.enumerate().map(write).collect()
}
