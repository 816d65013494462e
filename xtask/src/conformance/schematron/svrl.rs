//! Reports in SVRL: they are valid, and they say what Saxon does.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use odd_compiler::Compiler;
use odd_project::{LocalFiles, Project, Settings, SvrlWriter};
use odd_runtime::xml::Reader;
use roxmltree::Node;

use crate::conformance::support::{Harness, SaxonJob, Tally, parse, read};

/// The elements of a report that are compared, each with the attributes that are.
const COMPARED: [(&str, &[&str]); 4] = [
    ("active-pattern", &["id"]),
    ("fired-rule", &["context"]),
    ("failed-assert", &["flag", "id", "role", "test"]),
    ("successful-report", &["flag", "id", "role", "test"]),
];

/// The report on some documents, once it is known to be valid.
pub(super) fn report(schema: &Path, documents: &[PathBuf]) -> Result<String> {
    let mut settings = Settings::default();
    settings.records_svrl = true;
    let mut writer = SvrlWriter::new(Vec::new(), &settings);

    let project = Project::new(settings, LocalFiles)?;
    let (schemas, _warnings) = project.load([schema])?;
    let mut validator = project.validator(schemas);
    for document in documents {
        writer.write_document(document.to_str(), &validator.check_file(document))?;
    }
    let report = String::from_utf8(writer.finish()?)?;

    let compiler = Compiler::new().static_file("svrl.rnc", include_bytes!("svrl.rnc"));
    let compiled = compiler.compile(["svrl.rnc"])?;
    let grammar = compiled.schema().context("SVRL has no grammar")?;
    let errors = grammar
        .validator()
        .validate(&mut Reader::new(report.as_bytes()));

    ensure!(errors.is_empty(), "the report is invalid: {errors}");
    Ok(report)
}

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let folder = harness.shared.join("cases/rule-sets/en16931");
    let schema = folder.join("rules.sch");
    let invoice = damaged(&read(&folder.join("invoice.xml"))?);
    let invoice = harness.write("invoice.xml", invoice)?;
    tally.record("EN 16931", like_saxon(harness, &schema, &invoice));

    // Findings of a grammar, and a document that cannot be read, stand between those of rules.
    let broken = harness.write("broken.xml", "<a>")?;
    let documents = [invoice, broken];
    for schema in [&schema, Path::new("tei-lex0")] {
        let outcome = report(schema, &documents).map(drop);
        tally.record(schema.display(), outcome);
    }
    Ok(())
}

/// The invoice without every third element that is a line of its own, and without the URL of its
/// schema.
fn damaged(invoice: &str) -> String {
    let mut damaged = String::new();

    for (number, line) in invoice.lines().enumerate() {
        if line.contains("schemaLocation") {
            damaged.push('>');
        } else if number % 3 != 0 || !line.contains("</cbc:") {
            damaged.extend([line, "\n"]);
        }
    }
    damaged
}

/// Compares the report with what `svrl.xsl` gives. Saxon also follows each of our locations.
fn like_saxon(harness: &Harness, schema: &Path, document: &Path) -> Result<()> {
    let report = report(schema, &[document.to_owned()])?;
    let report = parse(&report)?;
    let elements = report.root_element().children();

    let translator = harness
        .root
        .join("xtask/src/conformance/schematron/svrl.xsl");
    let mut jobs = vec![
        SaxonJob::Translator(translator),
        SaxonJob::Rules(schema.to_owned()),
        SaxonJob::Check(document.to_owned()),
        SaxonJob::Document(document.to_owned()),
    ];
    for location in elements
        .clone()
        .filter_map(|node| node.attribute("location"))
    {
        jobs.push(SaxonJob::XPath(format!("path({location})")));
    }

    let mut answers = harness.saxon(&jobs)?.into_iter();
    // The first field is the word `findings`.
    let theirs = answers.next().unwrap_or_default().split_off(1);
    ensure!(answers.len() > 0, "the document has no findings");

    let mut ours = Vec::new();
    for element in elements {
        let Some(mut line) = line(element) else {
            continue;
        };
        if element.has_attribute("location") {
            let path = answers.next().and_then(|mut answer| answer.pop());
            line = format!("{line} {}", path.unwrap_or_default());
        }
        ours.push(line);
    }

    let difference = ours.iter().zip(&theirs).find(|(one, other)| one != other);
    ensure!(ours == theirs, "ours and theirs differ: {difference:?}");
    Ok(())
}

/// An element of a report as `svrl.xsl` writes it, without the path.
fn line(element: Node<'_, '_>) -> Option<String> {
    let name = element.tag_name().name();
    let (_, attributes) = COMPARED.iter().find(|(known, _)| *known == name)?;

    let mut words = vec![name.to_owned()];
    for &attribute in *attributes {
        if let Some(value) = element.attribute(attribute) {
            words.push(format!("{attribute}={value}"));
        }
    }

    let message = element.last_element_child().and_then(|text| text.text());
    words.extend(message.map(str::to_owned));
    Some(words.join(" "))
}
