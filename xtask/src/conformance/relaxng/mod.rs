//! The `relaxng` suite: James Clark's `spectest.xml` and `compacttest.xml`. This module reads the
//! format that the two share.

mod compacttest;
mod spectest;

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use odd_compiler::{Diagnostic, Diagnostics};
use roxmltree::{Document, Node};

pub(super) use spectest::{correct_schemas, correct_schemas_with_documents};

use super::support::{Harness, Tally};

/// The schema of a case, written to the scratch folder.
struct SchemaFile {
    path: PathBuf,
    /// Whether the suite calls it correct.
    is_correct: bool,
}

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    spectest::run(harness, tally)?;
    compacttest::run(harness, tally)
}

fn test_cases<'a, 'i>(suite: &'a Document<'i>) -> impl Iterator<Item = Node<'a, 'i>> {
    suite
        .descendants()
        .filter(|node| node.has_tag_name("testCase"))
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
    if holder.first_element_child().is_none() {
        return holder
            .children()
            .filter(Node::is_text)
            .filter_map(|node| node.text())
            .collect();
    }

    let suite = holder.document().input_text();
    let prolog = &suite[..holder.document().root_element().range().start];
    let inner = suite[holder.range()]
        .split_once('>')
        .and_then(|(_, rest)| rest.rsplit_once("</"))
        .map_or("", |(inner, _)| inner);
    format!("{prolog}{inner}")
}

fn write_resources(harness: &Harness, folder: &str, parent: Node<'_, '_>) -> Result<()> {
    let path =
        |node: Node<'_, '_>| format!("{folder}/{}", node.attribute("name").unwrap_or_default());

    for resource in children(parent, "resource") {
        harness.write(&path(resource), content(resource))?;
    }
    for dir in children(parent, "dir") {
        write_resources(harness, &path(dir), dir)?;
    }
    Ok(())
}

/// Writes the schema of a case, with the files that it refers to.
fn write_schema(
    harness: &Harness,
    folder: &str,
    name: &str,
    parent: Node<'_, '_>,
) -> Result<SchemaFile> {
    write_resources(harness, folder, parent)?;

    let schema = child(parent, "correct")
        .or_else(|| child(parent, "incorrect"))
        .context("the case has no schema")?;
    Ok(SchemaFile {
        path: harness.write(&format!("{folder}/{name}"), content(schema))?,
        is_correct: schema.has_tag_name("correct"),
    })
}

/// An incorrect schema must be refused with a place in its own source.
fn expect_refusal<T>(outcome: Result<T, Diagnostics>) -> Result<()> {
    let Err(errors) = outcome else {
        bail!("an incorrect schema was accepted")
    };

    let has_place = |error: &Diagnostic| error.span().file.is_some() && error.span().line > 0;
    ensure!(errors.iter().all(has_place), "no place in: {errors}");
    Ok(())
}
