//! Stand-ins for rules that do not compile. Each fails the documents that the rule may be meant
//! for, and no others.

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;
use odd_runtime::internal::chars::{is_ncname, is_ncname_char};

use super::Compiler;
use super::names::Names;
use crate::model::{ActivePattern, Rule};
use odd_xpath::internal::Pattern;

impl Compiler<'_, '_> {
    /// The stand-in for a rule with this `context` attribute.
    ///
    /// If the context is what does not compile, a wider one takes its place: the same without its
    /// predicates, else any node with one of its names, else every document.
    pub(super) fn stand_in(
        &mut self,
        names: Names<'_>,
        source: Node<'_>,
        fault: Diagnostic,
    ) -> Option<Rule> {
        let written = names.expand(source.value());
        let steps = without_predicates(&written);
        let candidates = [&*written, &steps, &any_of_names(&steps), "/"];
        let context = candidates
            .into_iter()
            .find_map(|text| self.try_context(names, source, text));

        let fault = self.deferred::<()>(Err(fault)).err();
        Some(Rule {
            pattern: self.out.patterns.len() - 1,
            is_exclusive: false,
            context: context?,
            source: source.to_fragment(),
            context_text: written.into(),
            labels: Vec::new(),
            visit: None,
            variables: Vec::new(),
            checks: Vec::new(),
            fault,
        })
    }

    /// Records a fault at `element` that hides which rules there are, so that no document counts as
    /// fully checked.
    pub(super) fn fail_every_document(&mut self, element: Node<'_>, fault: Diagnostic) {
        self.out.patterns.push(ActivePattern::default());
        if let Some(rule) = self.stand_in(Names::new(&[], &[]), element, fault) {
            self.out.main_rules.push(rule);
        }
    }

    fn try_context(&mut self, names: Names<'_>, source: Node<'_>, text: &str) -> Option<Pattern> {
        let mut scope = self.scope(names, source);
        let expr = scope.parse(text).ok()?;
        scope.finish_pattern(expr).ok()
    }
}

/// A pattern without what stands in square brackets.
fn without_predicates(pattern: &str) -> String {
    let mut kept = String::new();
    let mut depth = 0_usize;
    let mut open_quote = None;

    for c in pattern.chars() {
        match (open_quote, c) {
            (Some(quote), _) if c == quote => open_quote = None,
            (Some(_), _) => {}
            (None, '\'' | '"') => open_quote = Some(c),
            (None, '[') => depth += 1,
            (None, ']') => depth = depth.saturating_sub(1),
            (None, _) if depth == 0 => kept.push(c),
            (None, _) => {}
        }
    }
    kept
}

/// A pattern for the elements and attributes that have one of the local names in `steps`.
fn any_of_names(steps: &str) -> String {
    // A wildcard or a test such as `text()` may match a node of any name.
    if steps.contains(['*', '(']) {
        return String::new();
    }

    let words = steps.split(|c| !is_ncname_char(c) && c != ':');
    let local_names = words
        .filter_map(|word| word.rsplit(':').next())
        .filter(|name| is_ncname(name));
    local_names
        .map(|name| format!("*:{name} | @*:{name}"))
        .collect::<Vec<_>>()
        .join(" | ")
}
