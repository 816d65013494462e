//! The standard's facts that equivalence of grammars does not see: modules, classes and defaults.
//! Users' customizations and the generated traits depend on them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::Result;
use roxmltree::{Document, Node};

use super::{Names, RELAX_NG, SPECS, TEI, Tally, ident, parse, read, tei};

const ANNOTATIONS: &str = "http://relaxng.org/ns/compatibility/annotations/1.0";

/// Holds each spec of our compiled ODD against TEI's spec of that ident.
pub(super) fn compare(p5: &Document, compiled_odd: &str, tally: &mut Tally) -> Result<()> {
    tally.part("specs with TEI's module, classes and deprecation date");
    let ours = parse(compiled_odd)?;
    let (ours, theirs) = (by_ident(&ours), by_ident(p5));
    for (name, &spec) in &ours {
        let Some(&standard) = theirs.get(name) else {
            tally.fail(format!("TEI has no `{name}`"));
            continue;
        };
        let [actual, expected] = [spec, standard].map(|spec| facts(spec, &ours));
        tally.check(actual == expected, || mismatch(name, &expected, &actual));
    }
    Ok(())
}

/// Holds the `a:defaultValue`s of each grammar against those of the one that it must equal.
pub(super) fn compare_defaults(pairs: &[(PathBuf, PathBuf)], tally: &mut Tally) -> Result<()> {
    tally.part("grammars with the standards' default values");
    for (expected, actual) in pairs {
        let (theirs, ours) = (defaults(expected)?, defaults(actual)?);
        tally.check(!ours.is_empty() && ours == theirs, || {
            mismatch(actual.display(), &theirs, &ours)
        });
    }
    Ok(())
}

fn mismatch(what: impl std::fmt::Display, expected: &Names, actual: &Names) -> String {
    let (missing, extra): (Vec<_>, Vec<_>) = (
        expected.difference(actual).collect(),
        actual.difference(expected).collect(),
    );
    format!("{what} lacks {missing:?}, and should not have {extra:?}")
}

fn by_ident<'a>(odd: &'a Document) -> BTreeMap<&'a str, Node<'a, 'a>> {
    SPECS
        .iter()
        .flat_map(|kind| tei(odd, kind))
        .map(|spec| (ident(spec), spec))
        .collect()
}

/// Memberships count only for the classes that we have.
fn facts(spec: Node, ours: &BTreeMap<&str, Node>) -> Names {
    let classes = spec
        .descendants()
        .filter(|node| node.has_tag_name((TEI, "memberOf")));
    let classes = classes
        .filter_map(|node| node.attribute("key"))
        .filter(|key| ours.contains_key(key));
    let own = ["module", "validUntil"]
        .into_iter()
        .filter_map(|name| Some(format!("{name} {}", spec.attribute(name)?)));
    classes
        .map(|class| format!("member of {class}"))
        .chain(own)
        .chain([spec.tag_name().name().to_owned()])
        .collect()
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
    let (mut found, mut seen) = (Names::new(), BTreeSet::new());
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
        let target = defines
            .get(&name)
            .copied()
            .filter(|_| node.has_tag_name((RELAX_NG, "ref")));
        let inside = node
            .children()
            .filter(|child| child.tag_name().namespace() == Some(RELAX_NG));
        todo.extend(inside.chain(target).map(|next| (element, next)));
    }
    Ok(found)
}
