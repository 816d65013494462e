//! Reads the W3C's catalog, and chooses the cases that apply to XPath in a rule.
//!
//! Left out are the cases for XQuery alone, and those that need an optional feature, a serializer,
//! other files, an absent context, or more of an environment than prefixes and one document.

use std::error::Error;
use std::path::{Path, PathBuf};

use roxmltree::{Document, Node};

use super::expected::Expected;

/// The prefixes that every case may use.
const PREFIXES: [(&str, &str); 5] = [
    ("xs", "http://www.w3.org/2001/XMLSchema"),
    ("fn", "http://www.w3.org/2005/xpath-functions"),
    ("math", "http://www.w3.org/2005/xpath-functions/math"),
    ("map", "http://www.w3.org/2005/xpath-functions/map"),
    ("array", "http://www.w3.org/2005/xpath-functions/array"),
];

/// The functions that reach outside the expression, beside `unparsed-text` and its kin.
const OUTSIDE: [&str; 9] = [
    "doc",
    "doc-available",
    "collection",
    "uri-collection",
    "json-doc",
    "transform",
    "load-xquery-module",
    "environment-variable",
    "available-environment-variables",
];

pub(crate) struct Case {
    pub(crate) name: String,
    pub(crate) is_for_2_0: bool,
    pub(crate) is_for_3_1: bool,
    pub(crate) expression: String,
    pub(crate) environment: Environment,
    pub(crate) expected: Expected,
}

pub(crate) struct Environment {
    /// Prefixes with their namespaces. Of two with one prefix, the later counts.
    pub(crate) namespaces: Vec<(String, String)>,
    /// The file of the context document.
    pub(crate) document: Option<PathBuf>,
}

/// An element of the catalog or of a test set, with the folder that its paths start from.
#[derive(Clone, Copy)]
struct Located<'a> {
    element: Node<'a, 'a>,
    folder: &'a Path,
}

/// The cases of the test sets whose names are `wanted`.
pub(crate) fn cases(
    suite: &Path,
    wanted: impl Fn(&str) -> bool,
) -> Result<Vec<Case>, Box<dyn Error + Send + Sync>> {
    let text = std::fs::read_to_string(suite.join("catalog.xml"))?;
    let document = Document::parse(&text)?;
    let catalog = Located {
        element: document.root_element(),
        folder: suite,
    };

    let mut cases = Vec::new();
    for entry in children(catalog.element, "test-set") {
        // The reference data has only the sets with a case that applies.
        let path = suite.join(attribute(entry, "file"));
        if !path.exists() || !wanted(attribute(entry, "name")) {
            continue;
        }

        let text = std::fs::read_to_string(&path)?;
        let document = Document::parse(&text)?;
        let set = Located {
            element: document.root_element(),
            folder: path.parent().unwrap_or(suite),
        };

        let shared: Vec<_> = children(set.element, "dependency").collect();
        for element in children(set.element, "test-case") {
            cases.extend(case(element, &shared, set, catalog));
        }
    }
    Ok(cases)
}

/// The case, unless it is left out.
fn case<'a>(
    element: Node<'a, 'a>,
    shared_dependencies: &[Node<'a, 'a>],
    set: Located<'a>,
    catalog: Located<'a>,
) -> Option<Case> {
    let mut dependencies = shared_dependencies.to_vec();
    dependencies.extend(children(element, "dependency"));

    let is_for_2_0 = is_for(&dependencies, &["XP20", "XP20+"]);
    let is_for_3_1 = is_for(&dependencies, &["XP20+", "XP30+", "XP31", "XP31+"]);
    if !(is_for_2_0 || is_for_3_1) || !dependencies.into_iter().all(is_met) {
        return None;
    }

    let test = children(element, "test").next()?;
    let expression = text(test);
    let has_module = children(element, "module").next().is_some();
    if test.has_attribute("file") || has_module || reaches_outside(&expression) {
        return None;
    }

    let result = children(element, "result").next()?;
    Some(Case {
        name: attribute(element, "name").to_owned(),
        is_for_2_0,
        is_for_3_1,
        expression,
        environment: environment(element, set, catalog)?,
        expected: Expected::read(result.first_element_child()?)?,
    })
}

/// Whether each dependency on a specification names one of `versions`.
fn is_for(dependencies: &[Node<'_, '_>], versions: &[&str]) -> bool {
    dependencies
        .iter()
        .filter(|dependency| attribute(**dependency, "type") == "spec")
        .all(|dependency| {
            let mut named = attribute(*dependency, "value").split_whitespace();
            named.any(|version| versions.contains(&version))
        })
}

fn is_met(dependency: Node<'_, '_>) -> bool {
    let value = attribute(dependency, "value");
    let is_present = match attribute(dependency, "type") {
        "spec" => true,
        "feature" => value == "higherOrderFunctions",
        "xsd-version" => value == "1.0",
        "xml-version" => matches!(value, "1.0" | "1.0:5+ 1.1"),
        "language" | "default-language" => value == "en",
        "unicode-normalization-form" => value != "FULLY-NORMALIZED",
        _ => false,
    };

    let is_wanted = dependency.attribute("satisfied").unwrap_or("true") == "true";
    is_present == is_wanted
}

fn reaches_outside(expression: &str) -> bool {
    let is_in_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-');
    let mut called = expression.match_indices(['(', '#']).map(|(offset, _)| {
        let before = expression[..offset].trim_end();
        &before[before.trim_end_matches(is_in_name).len()..]
    });

    called.any(|name| OUTSIDE.contains(&name) || name.starts_with("unparsed-text"))
        || expression.contains("SYSTEM")
        || expression.contains("PUBLIC")
}

/// The environment of a case, unless it has something that a rule cannot be given.
fn environment<'a>(
    case: Node<'a, 'a>,
    set: Located<'a>,
    catalog: Located<'a>,
) -> Option<Environment> {
    let prefixes = PREFIXES.map(|(prefix, uri)| (prefix.to_owned(), uri.to_owned()));
    let mut environment = Environment {
        namespaces: prefixes.to_vec(),
        document: None,
    };

    let Some(element) = children(case, "environment").next() else {
        return Some(environment);
    };
    let definition = match element.attribute("ref") {
        Some(name) => named_environment(set, name).or_else(|| named_environment(catalog, name))?,
        None => Located { element, ..set },
    };

    for part in definition.element.children().filter(Node::is_element) {
        match part.tag_name().name() {
            "description" | "created" | "modified" => {}
            "namespace" if !attribute(part, "prefix").is_empty() => {
                let prefix = attribute(part, "prefix").to_owned();
                let uri = attribute(part, "uri").to_owned();
                environment.namespaces.push((prefix, uri));
            }
            "source" => {
                let path = definition.folder.join(attribute(part, "file"));
                let is_untyped = matches!(part.attribute("validation"), None | Some("skip"));
                if attribute(part, "role") != "." || !is_untyped || !path.exists() {
                    return None;
                }
                environment.document = Some(path);
            }
            _ => return None,
        }
    }
    Some(environment)
}

fn named_environment<'a>(parent: Located<'a>, name: &str) -> Option<Located<'a>> {
    let element = children(parent.element, "environment")
        .find(|element| attribute(*element, "name") == name)?;
    Some(Located { element, ..parent })
}

fn children<'a>(parent: Node<'a, 'a>, name: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    parent
        .children()
        .filter(move |child| child.tag_name().name() == name)
}

fn attribute<'a>(element: Node<'a, '_>, name: &str) -> &'a str {
    element.attribute(name).unwrap_or_default()
}

/// The text of an element, without its comments.
pub(super) fn text(element: Node<'_, '_>) -> String {
    let texts = element.children().filter(Node::is_text);
    texts.filter_map(|node| node.text()).collect()
}
