//! Finds the rules that never fire, because earlier rules of their pattern take all their nodes
//! (ISO/IEC 19757-3, 6.5).
//!
//! Contexts are compared by their form alone. Where that leaves a doubt, nothing is reported.

use odd_runtime::Diagnostic;
use odd_runtime::dom::Kind as NodeKind;

use crate::model::Rule;
use odd_xpath::internal::ast::{self, Axis, Binary, Expr, Kind, NodeTest, Operands};
use odd_xpath::internal::{Program, normalize_space};

/// The most parts of a path, and the most paths of a nested union, that are taken apart. They bound
/// the work of a comparison.
const MAX_PARTS: usize = 12;
const MAX_PATHS: usize = 64;

/// A context, as the paths of which it is the union.
pub(super) struct Paths(Vec<Path>);

type Path = Vec<Part>;

#[derive(Clone, PartialEq)]
enum Part {
    /// The document node.
    Root,
    /// `//`
    Gap,
    /// A step to a child or an attribute.
    Step(Step),
    /// A whole path that is not understood, by its [`form`].
    Other(String),
}

#[derive(Clone, PartialEq)]
struct Step {
    axis: Axis,
    test: NodeTest,
    /// The [`form`] of each predicate.
    predicates: Vec<String>,
    /// The forms of the conditions that make up its predicates, unless they count positions.
    conditions: Option<Vec<String>>,
    /// The forms of conditions that hold for each node that it selects.
    implied: Vec<String>,
}

/// A warning for each of the rules of one pattern that the earlier ones hide.
pub(super) fn warnings(rules: &[(&Rule, Paths)], program: &Program) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();

    for (position, (rule, Paths(paths))) in rules.iter().enumerate() {
        let find_hider = |path: &Path| {
            let hides = |wider: &Path| covers(wider, path, program);
            let mut earlier = rules[..position].iter();
            earlier.find_map(|(rule, Paths(paths))| paths.iter().any(hides).then_some(*rule))
        };
        let hiders: Option<Vec<&Rule>> = paths.iter().map(find_hider).collect();

        if let Some(hiders) = hiders
            && !rule.checks.is_empty()
        {
            warnings.push(warning(rule, hiders));
        }
    }
    warnings
}

fn warning(rule: &Rule, hiders: Vec<&Rule>) -> Diagnostic {
    let context = normalize_space(&rule.context_text);
    let message = format!(
        "the rule for `{context}` never fires: in a pattern, only the first rule that matches does"
    );
    let help = "move it before that rule, or into a pattern of its own";
    let mut warning =
        Diagnostic::warning("hidden-rule", rule.source.node().span(), message).with_help(help);

    for hider in hiders {
        let span = hider.source.node().span();
        if warning.related().iter().all(|(known, _)| *known != span) {
            warning = warning.with_related(span, "this rule matches first");
        }
    }
    warning
}

impl Paths {
    pub(super) fn of(context: &Expr) -> Self {
        let alternatives = match &context.kind {
            Kind::Union(alternatives) => alternatives.as_slice(),
            _ => std::slice::from_ref(context),
        };

        let mut all = Vec::new();
        for alternative in alternatives {
            match paths(alternative) {
                Some(paths) => all.extend(paths.into_iter().map(without_leading_gap)),
                None => all.push(vec![Part::Other(form(alternative))]),
            }
        }
        Self(all)
    }
}

/// Text that is the same only for expressions that are, whatever their layout and prefixes.
fn form(expr: &Expr) -> String {
    format!("{expr:?}")
}

/// As a pattern, `//a` is `a`.
fn without_leading_gap(path: Path) -> Path {
    match &path[..] {
        [Part::Root, Part::Gap, rest @ ..] | [Part::Gap, rest @ ..] if !rest.is_empty() => {
            rest.to_vec()
        }
        _ => path,
    }
}

/// `None` if it is not understood.
fn paths(expr: &Expr) -> Option<Vec<Path>> {
    let mut found = Vec::new();

    match &expr.kind {
        Kind::Root => found.push(vec![Part::Root]),
        Kind::Step(step) => found.push(parts(step)?),
        Kind::Union(alternatives) => {
            for alternative in alternatives {
                found.extend(paths(alternative)?);
            }
        }
        Kind::Binary(Binary::Path, operands) => {
            let ends = paths(&operands.right)?;
            for start in starts(operands)? {
                found.extend(ends.iter().map(|end| [&start[..], end].concat()));
            }
        }
        _ => return None,
    }

    let is_plain = |path: &Path| path.len() <= MAX_PARTS && !path[1..].contains(&Part::Root);
    (found.len() <= MAX_PATHS && found.iter().all(is_plain)).then_some(found)
}

/// The paths for the left side of a `/`.
fn starts(operands: &Operands) -> Option<Vec<Path>> {
    // The parser makes `a/descendant-or-self::*/@b` of `a//@b`.
    if let Kind::Step(last) = &operands.right.kind
        && last.axis == Axis::Attribute
        && let Kind::Binary(Binary::Path, before) = &operands.left.kind
        && let Kind::Step(gap) = &before.right.kind
        && gap.axis == Axis::DescendantOrSelf
        && gap.test == NodeTest::Kind(NodeKind::Element)
        && gap.predicates.list.is_empty()
    {
        let mut starts = paths(&before.left)?;
        for start in &mut starts {
            start.push(Part::Gap);
        }
        return Some(starts);
    }
    paths(&operands.left)
}

fn parts(step: &ast::Step) -> Option<Path> {
    let along = |axis| Part::Step(Step::new(axis, step));

    match (step.axis, &step.test) {
        (_, NodeTest::Kind(NodeKind::Document) | NodeTest::DocumentWith(_)) => None,
        (Axis::Child | Axis::Attribute, _) => Some(vec![along(step.axis)]),
        (Axis::Descendant, _) if !step.predicates.are_positional() => {
            Some(vec![Part::Gap, along(Axis::Child)])
        }
        (Axis::DescendantOrSelf, NodeTest::Any) if step.predicates.list.is_empty() => {
            Some(vec![Part::Gap])
        }
        _ => None,
    }
}

/// Whether `wide` matches every node that `narrow` does. Both are read from their ends.
fn covers(wide: &[Part], narrow: &[Part], program: &Program) -> bool {
    match (wide, narrow) {
        ([], _) => true,
        ([wide @ .., Part::Step(outer)], [narrow @ .., Part::Step(inner)]) => {
            outer.covers(inner, program) && covers(wide, narrow, program)
        }
        ([wide @ .., Part::Gap], [.., last]) if !wide.is_empty() => {
            // No gap leads to an attribute.
            let is_attribute = matches!(last, Part::Step(step) if step.axis == Axis::Attribute);
            let mut ends = 1..=narrow.len();
            !is_attribute && ends.any(|end| covers(wide, &narrow[..end], program))
        }
        _ => wide == narrow,
    }
}

impl Step {
    fn new(axis: Axis, step: &ast::Step) -> Self {
        let predicates = &step.predicates;
        let mut conditions = Vec::new();
        let mut implied = Vec::new();

        for condition in predicates.conditions().iter().flat_map(Expr::conjuncts) {
            conditions.push(form(condition));
            implied.push(form(condition));

            // Where `@a = 'x'` holds, so does `@a`.
            if let Some(Operands { left, right }) = condition.equality()
                && matches!(left.kind, Kind::Step(_))
                && matches!(right.kind, Kind::String(_) | Kind::Number(_))
            {
                implied.push(form(left));
            }
        }

        Self {
            axis,
            test: step.test.clone(),
            predicates: predicates.list.iter().map(form).collect(),
            conditions: (!predicates.are_positional()).then_some(conditions),
            implied,
        }
    }

    fn covers(&self, other: &Self, program: &Program) -> bool {
        if self.axis != other.axis {
            return false;
        }

        match &self.conditions {
            Some(conditions) => {
                test_covers(&self.test, &other.test, program)
                    && conditions.iter().all(|one| other.implied.contains(one))
            }
            // Positions are counted among the nodes that pass all that comes before.
            None => self.test == other.test && other.predicates.starts_with(&self.predicates),
        }
    }
}

fn test_covers(wide: &NodeTest, narrow: &NodeTest, program: &Program) -> bool {
    use NodeTest::{Any, InNamespace, Kind, Local, Named};

    match (wide, narrow) {
        (Any, _) => true,
        (Kind(kind), Named(other, _) | InNamespace(other, _) | Local(other, _)) => kind == other,
        (InNamespace(kind, namespace), Named(other, name)) => {
            kind == other && program.name(*name).namespace == *namespace
        }
        (Local(kind, local), Named(other, name)) => {
            kind == other && program.name(*name).local == *local
        }
        _ => wide == narrow,
    }
}
