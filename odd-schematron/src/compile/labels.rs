//! Reads the labels of rules and assertions.

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;
use odd_runtime::internal::chars::is_ncname;

use super::Compiler;
use super::message::joined;
use super::names::Names;
use crate::labels::Label;
use crate::model::Query;

/// The labels that may refer to a variable (ISO Schematron 2025), in the order in which they decide
/// the severity.
const GRADES: [&str; 3] = ["severity", "role", "flag"];

impl Compiler<'_, '_> {
    /// The labels of an assertion: its own, then those of `rules`, then the `see` of `patterns`.
    pub(super) fn assertion_labels(
        &mut self,
        names: Names<'_>,
        assertion: Node<'_>,
        rules: &[Node<'_>],
        patterns: &[Node<'_>],
    ) -> Vec<Label> {
        let mut labels = self.labels(names, assertion, &["id", "see"]);
        labels.extend(self.labels(names, assertion, &GRADES));

        let mut inherited = Vec::new();
        for &rule in rules {
            inherited.extend(self.labels(names, rule, &GRADES));
        }
        for &owner in rules.iter().chain(patterns) {
            inherited.extend(self.labels(names, owner, &["see"]));
        }

        for mut label in inherited {
            label.is_own = false;
            labels.push(label);
        }
        labels
    }

    /// Those of the `wanted` attributes that `element` has.
    pub(super) fn labels(
        &mut self,
        names: Names<'_>,
        element: Node<'_>,
        wanted: &[&'static str],
    ) -> Vec<Label> {
        let mut labels = Vec::new();

        for &name in wanted {
            let Some(attribute) = element.attribute_node("", name) else {
                continue;
            };
            let text = names.expand(attribute.value()).trim().to_owned();
            labels.push(Label {
                name,
                is_own: true,
                variable: self.label_variable(names, attribute, &text),
                text,
            });
        }
        labels
    }

    /// The query for the value of a label, if its `text` is `$name` and it may be a variable.
    fn label_variable(&mut self, names: Names<'_>, label: Node<'_>, text: &str) -> Option<Query> {
        let name = text.strip_prefix('$')?;
        if !GRADES.contains(&label.local()) || !name.splitn(2, ':').all(is_ncname) {
            return None;
        }

        // Before 2025 any text was a label, so this is no reason to stop the rule.
        if !names.variables.iter().any(|scope| scope.contains_key(name)) {
            let message = format!("no variable `{text}` is defined here, so this is mere text");
            let warning = Diagnostic::warning("ignored", label.span(), message);
            self.out.faults.push(warning);
            return None;
        }
        Some(self.query(names, label, |expr| joined(expr, Some(" "), false)))
    }
}
