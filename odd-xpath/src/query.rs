//! Evaluates one expression outside any schema, for pointers in an ODD, tests and fuzzing.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use odd_runtime::Limits;
use odd_runtime::dom::Document;

use crate::internal::{
    Environment, Error, Item, Machine, Program, Scope, TreeArena, Variable, Variables,
};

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
    evaluate_alone(expression, document, limits, false)
}

/// Like [`evaluate`], in XPath 1.0 compatibility mode.
pub fn evaluate_legacy(
    expression: &str,
    document: &Document,
    limits: Limits,
) -> Result<Items, String> {
    evaluate_alone(expression, document, limits, true)
}

/// What an expression gave, and which tests hold of that.
pub struct Tested {
    pub items: Items,
    /// One for each test. A test with an error does not hold.
    pub holds: Vec<bool>,
}

/// Like [`evaluate`], and then tries each of the `tests` with the value as `$result`. The prefixes
/// in `namespaces` come before those of the root element.
pub fn evaluate_and_test(
    expression: &str,
    tests: &[&str],
    namespaces: &[(String, String)],
    document: &Document,
) -> Result<Tested, Error> {
    let namespaces = namespaces.iter().map(|(prefix, uri)| (&**prefix, &**uri));
    let environment = environment(namespaces, false);
    compile_and_run(expression, tests, &environment, document, Limits::DEFAULT)
}

fn evaluate_alone(
    expression: &str,
    document: &Document,
    limits: Limits,
    legacy: bool,
) -> Result<Items, String> {
    let environment = environment(document.root_element().declarations(), legacy);
    match compile_and_run(expression, &[], &environment, document, limits) {
        Ok(tested) => Ok(tested.items),
        Err(error) => Err(error.to_string()),
    }
}

fn environment<'n>(
    namespaces: impl Iterator<Item = (&'n str, &'n str)>,
    legacy: bool,
) -> Arc<Environment> {
    let namespaces = namespaces
        .map(|(prefix, uri)| (prefix.into(), uri.into()))
        .collect();
    Arc::new(Environment { namespaces, legacy })
}

fn compile_and_run(
    source: &str,
    tests: &[&str],
    environment: &Arc<Environment>,
    document: &Document,
    limits: Limits,
) -> Result<Tested, Error> {
    let compile = |program: &mut Program, variables: &[&Variables], source: &str| {
        let mut scope = Scope::new(program, environment, variables, document.root_element());
        scope.parse(source).map(|parsed| scope.finish(parsed))
    };

    // As a variable, the value is computed once for all the tests.
    let mut program = Program::new(limits);
    let value = compile(&mut program, &[], source)?;
    let variables = Variables::from_iter([("result".into(), program.variables.len())]);
    program.variables.push(Variable {
        name: "result".into(),
        is_global: true,
        value: Some(Ok(value)),
    });

    let result = compile(&mut program, &[&variables], "$result")?;
    let tests: Vec<_> = tests
        .iter()
        .map(|test| compile(&mut program, &[&variables], test))
        .collect();

    let arena = TreeArena::default();
    let now = SystemTime::UNIX_EPOCH + PRESENT;
    let mut machine = Machine::new(&program, &arena, document, None, now);
    let main = machine.main();

    let items = machine.evaluate(&result, main)?;
    let items = items
        .iter()
        .map(|item| (type_name(item), item.text().to_string()));
    let holds = tests.iter().map(|test| match test {
        Ok(test) => machine.holds(test, main).unwrap_or(false),
        Err(_) => false,
    });
    Ok(Tested {
        items: items.collect(),
        holds: holds.collect(),
    })
}

fn type_name(item: &Item<'_>) -> String {
    match item.as_node() {
        Some(node) => format!("node {}", node.id),
        None => item.atomic_type().to_string(),
    }
}
