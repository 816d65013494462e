//! Evaluates one expression on its own, for tests and fuzzing.

use std::sync::Arc;

use odd_runtime::Limits;
use odd_runtime::dom::Document;

use crate::xpath::{Environment, Error, Forest, Item, Machine, Program, Scope};

/// The start of 2026, counted from 1970. A fixed time makes every answer repeatable.
const PRESENT: std::time::Duration = std::time::Duration::from_secs(1_767_225_600);

type Answer = Result<Vec<(String, String)>, String>;

/// The type and the string value of each item that `expression` gives for the document node, or the message of its
/// error. A node's type is `node` and its number in document order.
///
/// The prefixes are those of the root element. No file is opened, and the present is always the start of 2026.
pub fn evaluate(expression: &str, document: &Document, limits: Limits) -> Answer {
    answer(expression, document, limits, false)
}

/// Like [`evaluate`], in XPath 1.0 compatibility mode.
pub fn evaluate_legacy(expression: &str, document: &Document, limits: Limits) -> Answer {
    answer(expression, document, limits, true)
}

fn answer(expression: &str, document: &Document, limits: Limits, legacy: bool) -> Answer {
    let run = || {
        let root = document.root_element();
        let namespaces = root
            .declarations()
            .map(|(prefix, uri)| (prefix.into(), uri.into()))
            .collect();
        let (mut program, environment) = (
            Program::new(limits),
            Arc::new(Environment { namespaces, legacy }),
        );
        let mut scope = Scope::new(&mut program, &environment, &[], root);
        let parsed = scope.parse(expression)?;
        let (expression, forest) = (scope.finish(parsed), Forest::default());
        let mut machine = Machine::new(
            &program,
            &forest,
            document,
            None,
            std::time::SystemTime::UNIX_EPOCH + PRESENT,
        );
        let items = machine.evaluate(&expression, machine.main())?;
        let kind = |item: &Item<'_>| {
            item.as_node().map_or_else(
                || item.atomic_type().to_string(),
                |node| format!("node {}", node.id),
            )
        };
        Ok(items
            .iter()
            .map(|item| (kind(item), item.text().to_string()))
            .collect())
    };
    run().map_err(|error: Error| error.to_string())
}
