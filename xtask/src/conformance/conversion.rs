//! RNG to RNC and back keeps the language and every annotation, and Jing loads the RNC.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use odd_compiler::{Compiled, Compiler, Format};
use rayon::prelude::*;
use roxmltree::{Document, Node, ParsingOptions};

use super::support::{Harness, JingJob, Tally};

const RNG: &str = "http://relaxng.org/ns/structure/1.0";

/// One grammar's way there and back. A module stands here as a schema that includes it.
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
            grammars.extend(
                Some(entry?.path())
                    .filter(|path| path.extension().is_some_and(|extension| extension == "rng")),
            );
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
    let pairs: Vec<_> = trips
        .iter()
        .map(|trip| (trip.original.clone(), trip.back.clone()))
        .collect();
    for (trip, differences) in trips.iter().zip(harness.differences(&pairs)?) {
        tally.check(differences.is_empty(), || {
            format!("{}: {}", trip.name, differences.join("\n"))
        });
    }

    tally.part("load in Jing as RNC if they do as RNG");
    let load = |schemas: Vec<&PathBuf>| {
        harness.jing(
            &schemas
                .into_iter()
                .map(|schema| JingJob {
                    schema: schema.clone(),
                    documents: Vec::new(),
                })
                .collect::<Vec<_>>(),
        )
    };
    let compact = load(trips.iter().map(|trip| &trip.compact).collect())?;
    let (clean, troubled): (Vec<_>, Vec<_>) = trips
        .iter()
        .zip(compact)
        .partition(|(_, outcome)| outcome.refusal.is_none() && !outcome.without_ids);
    clean.iter().for_each(|_| tally.pass());
    for ((trip, compact), original) in troubled.iter().zip(load(
        troubled.iter().map(|(trip, _)| &trip.original).collect(),
    )?) {
        let is_as_bad =
            original.refusal.is_some() || original.without_ids && compact.refusal.is_none();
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
    let is_module = !Outline::of(original)?.has_start;
    let read = |path: &Path| -> Result<Compiled> {
        Ok(if is_module {
            Compiler::new().module(path)
        } else {
            Compiler::new().compile([path])
        }?)
    };
    let compact = harness.write(&format!("{name}.rnc"), read(original)?.text(Format::Rnc)?)?;
    let back = harness.write(&format!("{name}.rng"), read(&compact)?.text(Format::Rng)?)?;
    let (before, after) = (annotations(original)?, annotations(&back)?);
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
    let outline = Outline::of(original)?;
    let original = harness.write(&format!("{name}.original.rng"), outline.rng(original))?;
    let compact = harness.write(&format!("{name}.whole.rnc"), outline.rnc(&compact))?;
    Ok(Trip {
        name,
        original,
        compact,
        back: as_schema(&back)?,
    })
}

pub(super) fn parse(text: &str) -> Result<Document<'_>> {
    Ok(Document::parse_with_options(
        text,
        ParsingOptions {
            allow_dtd: true,
            ..ParsingOptions::default()
        },
    )?)
}

/// Calls `visit` on each node of a grammar and of the files that it refers to, but not inside annotations.
fn walk(path: &Path, visit: &mut dyn FnMut(Node<'_, '_>)) -> Result<()> {
    let text =
        fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    let document = parse(&text)?;
    let mut todo = vec![document.root()];
    while let Some(node) = todo.pop() {
        visit(node);
        if node.is_root() || node.tag_name().namespace() == Some(RNG) {
            todo.extend(node.children().rev());
            node.attribute("href")
                .iter()
                .try_for_each(|href| walk(&path.with_file_name(href), visit))?;
        }
    }
    Ok(())
}

/// Every foreign element and attribute, and every word of the comments, in sorted order. Lines may
/// be wrapped, so runs of white space count as one space, except in attribute values.
pub(super) fn annotations(path: &Path) -> Result<Vec<String>> {
    let mut found = Vec::new();
    walk(path, &mut |node| match node.tag_name().namespace() {
        _ if node.is_comment() => found.extend(
            node.text()
                .unwrap_or_default()
                .split_whitespace()
                .map(str::to_owned),
        ),
        Some(RNG) => found.extend(
            node.attributes()
                .filter(|attribute| attribute.namespace().is_some())
                .map(|attribute| describe_attribute(&attribute)),
        ),
        _ if node.is_element() => found.push(describe(node)),
        _ => {}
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

fn describe(node: Node<'_, '_>) -> String {
    if !node.is_element() {
        return node
            .text()
            .unwrap_or_default()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
    }
    let (name, attributes) = (
        node.tag_name(),
        node.attributes()
            .map(|attribute| describe_attribute(&attribute)),
    );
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

/// What a file offers and what it lacks.
#[derive(Default)]
struct Outline {
    is_pattern: bool,
    has_start: bool,
    defined: BTreeSet<String>,
    missing: BTreeSet<String>,
}

impl Outline {
    fn of(path: &Path) -> Result<Self> {
        let (mut outline, mut root) = (Self::default(), None);
        walk(path, &mut |node| {
            let (tag, name) = (
                node.tag_name(),
                node.attribute("name").unwrap_or_default().to_owned(),
            );
            if tag.namespace() == Some(RNG) {
                root.get_or_insert_with(|| tag.name().to_owned());
                match tag.name() {
                    "start" => outline.has_start = true,
                    "define" => drop(outline.defined.insert(name)),
                    "ref" => drop(outline.missing.insert(name)),
                    _ => {}
                }
            }
        })?;
        outline.is_pattern = root.is_some_and(|root| root != "grammar");
        outline.missing = &outline.missing - &outline.defined;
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
        for name in self.defined.iter().filter(|_| !self.has_start) {
            text += &format!(
                r#"<start combine="choice"><element name="holds-{name}"><ref name="{name}"/></element></start>"#
            );
        }
        for name in &self.missing {
            text += &format!(
                r#"<define name="{name}"><element name="missing-{name}"><empty/></element></define>"#
            );
        }
        text + "</grammar>"
    }

    /// As [`Self::rng`], for a grammar without a start that lies in the same folder.
    fn rnc(&self, module: &Path) -> String {
        let starts = self
            .defined
            .iter()
            .map(|name| format!("start |= element holds-{name} {{ \\{name} }}\n"));
        let stand_ins = self
            .missing
            .iter()
            .map(|name| format!("\\{name} = element missing-{name} {{ empty }}\n"));
        format!(
            "include \"{}\"\n{}",
            module.file_name().unwrap_or_default().display(),
            starts.chain(stand_ins).collect::<String>()
        )
    }
}
