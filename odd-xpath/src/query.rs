//! Evaluates one expression outside any schema, for pointers in an ODD, tests and fuzzing.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use odd_runtime::Limits;
use odd_runtime::dom::Document;

use crate::internal::{Environment, Error, Item, Machine, Program, Scope, TreeArena};

/// The start of 2026, counted from 1970. A fixed time makes every answer repeatable.
const PRESENT: Duration = Duration::from_secs(1_767_225_600);

/// The type and the string value of each item.
type Items = Vec<(String, String)>;

/// The type and the string value of each item that `expression` gives for the document node, or the
/// message of its error. A node's type is `node` and its number in document order.
///
/// The prefixes are those of the root element. No file is opened, and the present is always the
/// start of 2026.
pub fn evaluate(expression: &str, document: &Document, limits: Limits) -> Result<Items, String> {
    let environment = root_environment(document);
    compile_and_run(expression, environment, document, limits).map_err(|error| error.to_string())
}

/// Like [`evaluate`], in XPath 1.0 compatibility mode.
pub fn evaluate_legacy(
    expression: &str,
    document: &Document,
    limits: Limits,
) -> Result<Items, String> {
    let mut environment = root_environment(document);
    environment.legacy = true;
    compile_and_run(expression, environment, document, limits).map_err(|error| error.to_string())
}

/// Like [`evaluate`], with these prefixes and their namespaces before those of the root element.
pub fn evaluate_with_prefixes(
    expression: &str,
    namespaces: &[(String, String)],
    document: &Document,
    limits: Limits,
) -> Result<Items, Error> {
    let namespaces = namespaces.iter().map(|(prefix, uri)| (&**prefix, &**uri));
    compile_and_run(expression, environment(namespaces), document, limits)
}

fn root_environment(document: &Document) -> Environment {
    environment(document.root_element().declarations())
}

fn environment<'n>(namespaces: impl Iterator<Item = (&'n str, &'n str)>) -> Environment {
    Environment {
        namespaces: namespaces
            .map(|(prefix, uri)| (prefix.into(), uri.into()))
            .collect(),
        legacy: false,
    }
}

fn compile_and_run(
    source: &str,
    environment: Environment,
    document: &Document,
    limits: Limits,
) -> Result<Items, Error> {
    let root = document.root_element();
    let environment = Arc::new(environment);

    let mut program = Program::new(limits);
    let mut scope = Scope::new(&mut program, &environment, &[], root);
    let parsed = scope.parse(source)?;
    let expression = scope.finish(parsed);

    let arena = TreeArena::default();
    let now = SystemTime::UNIX_EPOCH + PRESENT;
    let mut machine = Machine::new(&program, &arena, document, None, now);
    let items = machine.evaluate(&expression, machine.main())?;

    Ok(items
        .iter()
        .map(|item| (type_name(item), item.text().to_string()))
        .collect())
}

fn type_name(item: &Item<'_>) -> String {
    match item.as_node() {
        Some(node) => format!("node {}", node.id),
        None => item.atomic_type().to_string(),
    }
}
