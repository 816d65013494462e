//! The `conversion` suite: RNG to RNC and back keeps the language and every annotation, and Jing
//! loads the RNC. A schema in several files is converted file for file too.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use odd_compiler::{Compiled, Compiler, Diff, Format, SafeWriter};
use rayon::prelude::*;
use roxmltree::Node;

use super::relaxng;
use super::support::{Harness, JingJob, Tally, has_extension, parse, read};

const RNG: &str = "http://relaxng.org/ns/structure/1.0";

/// The files of one round trip. For a module, each is a whole schema that includes the module.
struct Trip {
    name: String,
    original: PathBuf,
    compact: PathBuf,
    back: PathBuf,
}

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let mut grammars = vec![harness.shared.join("tei/tei_all.rng")];
    for folder in ["odd/expected", "odd/Test"] {
        for entry in fs::read_dir(harness.shared.join(folder))? {
            let path = entry?.path();
            if has_extension(&path, "rng") {
                grammars.push(path);
            }
        }
    }
    grammars.sort();

    tally.part("keep their annotations and comments");
    let mut trips = Vec::new();
    let outcomes: Vec<_> = grammars
        .par_iter()
        .map(|grammar| round_trip(harness, grammar))
        .collect();
    for (grammar, outcome) in grammars.iter().zip(outcomes) {
        tally.record(grammar.display(), outcome.map(|trip| trips.push(trip)));
    }

    tally.part("are equivalent after RNG to RNC to RNG");
    let sample = harness.sample(&trips);
    let pairs: Vec<_> = sample
        .iter()
        .map(|trip| (trip.original.clone(), trip.back.clone()))
        .collect();
    for (trip, differences) in sample.iter().zip(harness.differences(&pairs)?) {
        tally.equivalent(&trip.name, &differences);
    }

    tally.part("load in Jing as RNC if they do as RNG");
    load_in_jing(harness, tally, &trips)?;

    tally.part("in several files: keep them, and Jing's verdicts, as RNC and as RNG again");
    file_for_file(harness, tally, &trips)
}

/// The schemas that refer to other files, among those of spectest.xml and the real ones.
fn file_for_file(harness: &Harness, tally: &mut Tally, trips: &[Trip]) -> Result<()> {
    let mut originals = relaxng::correct_schemas_with_documents(harness)?;
    originals.extend(trips.iter().map(|trip| JingJob::load(&trip.original)));

    // Each original is followed by its two conversions.
    let mut jobs = Vec::new();
    for (number, original) in originals.into_iter().enumerate() {
        // The schema that is wrapped around a module may be incorrect.
        let has_references = read(&original.schema)?.contains(" href=");
        if !has_references || Compiler::new().compile([&original.schema]).is_err() {
            continue;
        }

        let compact = harness.scratch.join(format!("files-{number}/rnc/main.rnc"));
        let back = harness.scratch.join(format!("files-{number}/rng/main.rng"));
        let outcome = convert(&original.schema, Format::Rnc, &compact)
            .and_then(|()| convert(&compact, Format::Rng, &back));

        if outcome.is_ok() {
            jobs.extend(
                [original.schema.clone(), compact, back].map(|schema| JingJob {
                    schema,
                    documents: original.documents.clone(),
                }),
            );
        }
        tally.record(original.schema.display(), outcome);
    }

    let mut verdicts = Vec::new();
    for outcome in harness.jing(&jobs)? {
        let documents: Vec<_> = outcome.documents.iter().map(Vec::is_empty).collect();
        verdicts.push((outcome.refusal.is_none(), documents));
    }
    for (jobs, verdicts) in jobs.chunks(3).zip(verdicts.chunks(3)) {
        tally.check(verdicts.iter().all(|own| *own == verdicts[0]), || {
            format!("{}: {verdicts:?}", jobs[1].schema.display())
        });
    }
    Ok(())
}

/// Converts a schema, which must keep its number of files and its language.
fn convert(input: &Path, format: Format, output: &Path) -> Result<()> {
    let before = Compiler::new().compile([input])?;
    SafeWriter::new().write_files(&before.convert(format, output)?)?;

    let after = Compiler::new().compile([output])?;
    ensure!(
        before.files().count() == after.files().count(),
        "files are lost"
    );
    let (old, new) = before.schema().zip(after.schema()).context("no grammar")?;
    ensure!(Diff::are_equivalent(old, new), "the language differs");
    Ok(())
}

fn load_in_jing(harness: &Harness, tally: &mut Tally, trips: &[Trip]) -> Result<()> {
    let jobs: Vec<_> = trips
        .iter()
        .map(|trip| JingJob::load(&trip.compact))
        .collect();
    let mut troubled = Vec::new();
    for (trip, outcome) in trips.iter().zip(harness.jing(&jobs)?) {
        if outcome.refusal.is_none() && !outcome.without_ids {
            tally.pass();
        } else {
            troubled.push((trip, outcome));
        }
    }

    // Jing may object to the RNC only if it objects as much to the original.
    let jobs: Vec<_> = troubled
        .iter()
        .map(|(trip, _)| JingJob::load(&trip.original))
        .collect();
    for ((trip, compact), original) in troubled.iter().zip(harness.jing(&jobs)?) {
        let is_as_bad =
            original.refusal.is_some() || (original.without_ids && compact.refusal.is_none());
        tally.check(is_as_bad, || format!("{}: {compact:?}", trip.name));
    }
    Ok(())
}

fn round_trip(harness: &Harness, original: &Path) -> Result<Trip> {
    let name = original
        .strip_prefix(&harness.shared)?
        .with_extension("")
        .to_string_lossy()
        .into_owned();
    let outline = Outline::of(original)?;
    let is_module = !outline.has_start;

    let load = |path: &Path| -> Result<Compiled> {
        if is_module {
            Ok(Compiler::new().module(path)?)
        } else {
            Ok(Compiler::new().compile([path])?)
        }
    };
    let compact = harness.write(&format!("{name}.rnc"), load(original)?.text(Format::Rnc)?)?;
    let back = harness.write(&format!("{name}.rng"), load(&compact)?.text(Format::Rng)?)?;

    let before = annotations(original)?;
    let after = annotations(&back)?;
    let first_change = before
        .iter()
        .zip(&after)
        .find(|(before, after)| before != after);
    ensure!(
        before == after,
        "{} annotations became {}; the first change is {first_change:?}",
        before.len(),
        after.len()
    );

    if !is_module {
        return Ok(Trip {
            name,
            original: original.to_owned(),
            compact,
            back,
        });
    }

    // A module has no language of its own, so it is wrapped in a schema for the comparisons.
    let original = harness.write(&format!("{name}.original.rng"), outline.rng(original))?;
    let compact = harness.write(&format!("{name}.whole.rnc"), outline.rnc(&compact))?;
    Ok(Trip {
        name,
        original,
        compact,
        back: as_schema(&back)?,
    })
}

/// Calls `visit` on each node of a grammar and of the files that it refers to, but not on those
/// inside annotations.
fn walk(path: &Path, visit: &mut dyn FnMut(Node<'_, '_>)) -> Result<()> {
    let text = read(path)?;
    let document = parse(&text)?;

    let mut todo = vec![document.root()];
    while let Some(node) = todo.pop() {
        visit(node);
        if node.is_root() || node.tag_name().namespace() == Some(RNG) {
            todo.extend(node.children().rev());
            if let Some(href) = node.attribute("href") {
                walk(&path.with_file_name(href), visit)?;
            }
        }
    }
    Ok(())
}

/// Every foreign element and attribute, and every word of the comments, in sorted order. Lines may
/// be wrapped, so runs of white space count as one space, except in attribute values.
pub(super) fn annotations(path: &Path) -> Result<Vec<String>> {
    let mut found = Vec::new();

    walk(path, &mut |node| {
        if node.is_comment() {
            let words = node.text().unwrap_or_default().split_whitespace();
            found.extend(words.map(str::to_owned));
        } else if node.tag_name().namespace() == Some(RNG) {
            for attribute in node.attributes() {
                if attribute.namespace().is_some() {
                    found.push(describe_attribute(&attribute));
                }
            }
        } else if node.is_element() {
            found.push(describe(node));
        }
    })?;

    found.sort();
    Ok(found)
}

fn describe_attribute(attribute: &roxmltree::Attribute<'_, '_>) -> String {
    format!(
        "{{{}}}{}={:?}",
        attribute.namespace().unwrap_or_default(),
        attribute.name(),
        attribute.value()
    )
}

/// A node of an annotation, in a form that does not depend on prefixes or line breaks.
fn describe(node: Node<'_, '_>) -> String {
    if !node.is_element() {
        return node
            .text()
            .unwrap_or_default()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
    }

    let name = node.tag_name();
    let attributes = node
        .attributes()
        .map(|attribute| describe_attribute(&attribute));
    let content: String = attributes.chain(node.children().map(describe)).collect();
    format!(
        "{{{}}}{}[{content}]",
        name.namespace().unwrap_or_default(),
        name.name()
    )
}

/// Writes, beside an RNG file, a whole schema whose language shows all of that file's.
pub(super) fn as_schema(path: &Path) -> Result<PathBuf> {
    let whole = path.with_extension("whole.rng");
    fs::write(&whole, Outline::of(path)?.rng(path))?;
    Ok(whole)
}

/// What an RNG file defines, and what it lacks to be a whole schema.
#[derive(Default)]
struct Outline {
    /// Whether the root is a bare pattern, and not a `grammar`.
    is_pattern: bool,
    has_start: bool,
    defined: BTreeSet<String>,
    /// The names that are referred to, but not defined.
    missing: BTreeSet<String>,
}

impl Outline {
    fn of(path: &Path) -> Result<Self> {
        let mut outline = Self::default();
        let mut root = None;
        let mut referenced = BTreeSet::new();

        walk(path, &mut |node| {
            let tag = node.tag_name();
            if tag.namespace() != Some(RNG) {
                return;
            }

            root.get_or_insert_with(|| tag.name().to_owned());
            let name = node.attribute("name").unwrap_or_default().to_owned();
            match tag.name() {
                "start" => outline.has_start = true,
                "define" => {
                    outline.defined.insert(name);
                }
                "ref" => {
                    referenced.insert(name);
                }
                _ => {}
            }
        })?;

        outline.is_pattern = root.is_some_and(|root| root != "grammar");
        outline.missing = &referenced - &outline.defined;
        Ok(outline)
    }

    /// A schema that has each definition of a module, or a bare pattern, as the content of a root
    /// element. Whatever is missing becomes an element of that name.
    fn rng(&self, module: &Path) -> String {
        let href = module
            .to_string_lossy()
            .replace('%', "%25")
            .replace('&', "&amp;");

        let mut text = format!(r#"<grammar xmlns="{RNG}">"#);
        if self.is_pattern {
            text += &format!(
                r#"<start><element name="whole"><externalRef href="{href}"/></element></start>"#
            );
        } else {
            text += &format!(r#"<include href="{href}"/>"#);
        }

        if !self.has_start {
            for name in &self.defined {
                let element =
                    format!(r#"<element name="holds-{name}"><ref name="{name}"/></element>"#);
                text += &format!(r#"<start combine="choice">{element}</start>"#);
            }
        }
        for name in &self.missing {
            let element = format!(r#"<element name="missing-{name}"><empty/></element>"#);
            text += &format!(r#"<define name="{name}">{element}</define>"#);
        }
        text + "</grammar>"
    }

    /// As [`Self::rng`], for a grammar without a start that lies in the same folder.
    fn rnc(&self, module: &Path) -> String {
        let file = module.file_name().unwrap_or_default();
        let mut text = format!("include \"{}\"\n", file.display());

        for name in &self.defined {
            text += &format!("start |= element holds-{name} {{ \\{name} }}\n");
        }
        for name in &self.missing {
            text += &format!("\\{name} = element missing-{name} {{ empty }}\n");
        }
        text
    }
}
