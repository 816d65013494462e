//! The standard's facts that equivalence of grammars does not see: modules, classes and defaults.
//! Users' customizations and the generated traits depend on them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::Result;
use roxmltree::{Document, Node};

use super::{Names, RELAX_NG, SPECS, TEI, ident, tei};
use crate::conformance::support::{Tally, parse, read};

const ANNOTATIONS: &str = "http://relaxng.org/ns/compatibility/annotations/1.0";

/// Holds each spec of our compiled ODD against TEI's spec of that ident.
pub(super) fn compare(p5: &Document, compiled_odd: &str, tally: &mut Tally) -> Result<()> {
    tally.part("specs with TEI's module, classes and deprecation date");
    let compiled = parse(compiled_odd)?;
    let ours = by_ident(&compiled);
    let theirs = by_ident(p5);

    for (name, &spec) in &ours {
        let Some(&standard) = theirs.get(name) else {
            tally.fail(format!("TEI has no `{name}`"));
            continue;
        };
        let actual = facts(spec, &ours);
        let expected = facts(standard, &ours);
        tally.check(actual == expected, || mismatch(name, &expected, &actual));
    }
    Ok(())
}

/// Holds the `a:defaultValue`s of each grammar against those of the one that it must equal.
pub(super) fn compare_defaults(pairs: &[(PathBuf, PathBuf)], tally: &mut Tally) -> Result<()> {
    tally.part("grammars with the standards' default values");
    for (expected, actual) in pairs {
        let theirs = defaults(expected)?;
        let ours = defaults(actual)?;
        tally.check(!ours.is_empty() && ours == theirs, || {
            mismatch(actual.display(), &theirs, &ours)
        });
    }
    Ok(())
}

fn mismatch(what: impl std::fmt::Display, expected: &Names, actual: &Names) -> String {
    let missing: Vec<_> = expected.difference(actual).collect();
    let extra: Vec<_> = actual.difference(expected).collect();
    format!("{what} lacks {missing:?}, and should not have {extra:?}")
}

fn by_ident<'a>(odd: &'a Document) -> BTreeMap<&'a str, Node<'a, 'a>> {
    SPECS
        .iter()
        .flat_map(|kind| tei(odd, kind))
        .map(|spec| (ident(spec), spec))
        .collect()
}

/// The kind of a spec, its module, its deprecation date, and those of its classes that we have.
fn facts(spec: Node, ours: &BTreeMap<&str, Node>) -> Names {
    let mut facts = Names::from([spec.tag_name().name().to_owned()]);

    for name in ["module", "validUntil"] {
        if let Some(value) = spec.attribute(name) {
            facts.insert(format!("{name} {value}"));
        }
    }

    for node in spec.descendants() {
        if node.has_tag_name((TEI, "memberOf"))
            && let Some(class) = node.attribute("key")
            && ours.contains_key(class)
        {
            facts.insert(format!("member of {class}"));
        }
    }
    facts
}

/// `element/@attribute=value` for each element that the start leads to.
fn defaults(rng: &Path) -> Result<Names> {
    let text = read(rng)?;
    let grammar = parse(&text)?;
    let of_kind = |kind| {
        grammar
            .descendants()
            .filter(move |node| node.has_tag_name((RELAX_NG, kind)))
    };
    let defines: BTreeMap<_, _> = of_kind("define")
        .map(|define| (define.attribute("name"), define))
        .collect();

    // Each pattern is visited once for each element in whose content it stands.
    let mut found = Names::new();
    let mut seen = BTreeSet::new();
    let mut todo: Vec<_> = of_kind("start").map(|start| ("", start)).collect();
    while let Some((element, node)) = todo.pop() {
        let name = node.attribute("name");
        let element = if node.has_tag_name((RELAX_NG, "element")) {
            name.unwrap_or("*")
        } else {
            element
        };
        if !seen.insert((element, node.id().get())) {
            continue;
        }

        if let Some(value) = node.attribute((ANNOTATIONS, "defaultValue")) {
            found.insert(format!("{element}/@{}={value}", name.unwrap_or("*")));
        }

        for child in node.children() {
            if child.tag_name().namespace() == Some(RELAX_NG) {
                todo.push((element, child));
            }
        }
        if node.has_tag_name((RELAX_NG, "ref"))
            && let Some(&define) = defines.get(&name)
        {
            todo.push((element, define));
        }
    }
    Ok(found)
}
