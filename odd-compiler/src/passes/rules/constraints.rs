//! Finds the `constraintSpec`s that are in force, and makes Schematron patterns of them.

use indexmap::IndexMap;
use odd_runtime::dom::Node;
use odd_runtime::{Diagnostic, Span};
use odd_schematron::internal::syntax;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::draft::{Draft, lacks_context};
use super::translations::are_outranked;
use crate::forms::specs::{
    Attribute, Constraint, Index, Mode, Spec, SpecKind, Specs, is_schematron,
};

/// The elements of Schematron that make tests, and so belong in a rule.
const ASSERTIONS: &[&str] = &["assert", "report", "extends"];

/// What a rule without a context is about.
enum Subject<'a> {
    Document,
    Spec(&'a Spec),
    /// An attribute, on each of the elements that have it.
    Attribute(Vec<(&'a Spec, &'a Attribute<'a>)>),
}

/// A `constraintSpec` that is in force.
pub(super) struct ActiveConstraint<'a> {
    pub(super) constraint: &'a Constraint,
    /// Its `constraint` element.
    pub(super) body: Node<'a>,
    /// The spec that holds it; `None` for one of the schema.
    pub(super) owner: Option<&'a Spec>,
    subject: Subject<'a>,
}

/// The constraints of the schema, then those of each spec. An attribute or an attribute class that
/// no element has brings none.
pub(super) fn active<'a>(index: &'a Index<'a>) -> Vec<ActiveConstraint<'a>> {
    let specs = index.specs;
    let mut all = Vec::new();

    for (constraint, body) in in_force(&specs.schema.constraints, specs) {
        all.push(ActiveConstraint {
            constraint,
            body,
            owner: None,
            subject: Subject::Document,
        });
    }

    // An element may have an attribute of a class by an `attRef`, without being a member.
    let origins: FxHashSet<_> = specs
        .of_kind(SpecKind::Element)
        .flat_map(|element| index.attributes(element))
        .map(|attribute| std::ptr::from_ref(attribute.origin))
        .collect();
    let is_used = |spec: &Spec| {
        spec.kind != SpecKind::AttClass
            || origins.contains(&std::ptr::from_ref(spec))
            || !index.elements(spec).is_empty()
    };

    for spec in specs.specs.values() {
        if spec.constraints.is_empty() || !is_used(spec) {
            continue;
        }
        for (constraint, body) in in_force(&spec.constraints, specs) {
            all.push(ActiveConstraint {
                constraint,
                body,
                owner: Some(spec),
                subject: Subject::Spec(spec),
            });
        }
    }

    all.extend(of_attributes(index));
    let position = |owner: &Spec| specs.specs.get_index_of(&owner.ident);
    all.sort_by_key(|active| active.owner.map(position));
    all
}

/// The ident of each constraint, by the spans of the patterns that it holds or that are made of it.
pub(super) fn idents(specs: &Specs) -> FxHashMap<Span, &str> {
    let of_specs = specs.specs.values().flat_map(|spec| {
        let of_attributes = spec.attributes.defs().flat_map(|def| &def.constraints);
        spec.constraints.iter().chain(of_attributes)
    });

    let mut idents = FxHashMap::default();
    for constraint in specs.schema.constraints.iter().chain(of_specs) {
        let bodies = constraint.body.iter();
        let inside = bodies.flat_map(|body| body.node().descendants());
        for pattern in inside.filter(|node| syntax::is_pattern(*node)) {
            idents.insert(pattern.span(), &*constraint.ident);
        }
        idents.insert(constraint.span.clone(), &*constraint.ident);
    }
    idents
}

/// The constraints in `attDef`s: each once, with all the elements that have its attribute.
fn of_attributes<'a>(index: &'a Index<'a>) -> Vec<ActiveConstraint<'a>> {
    let specs = index.specs;
    let mut by_body = IndexMap::<_, ActiveConstraint<'a>, FxBuildHasher>::default();

    for element in specs.of_kind(SpecKind::Element) {
        for attribute in index.attributes(element) {
            for (constraint, body) in in_force(&attribute.def.constraints, specs) {
                let entry = by_body.entry((body.span(), body.id()));
                let active = entry.or_insert_with(|| ActiveConstraint {
                    constraint,
                    body,
                    owner: Some(attribute.owner),
                    subject: Subject::Attribute(Vec::new()),
                });
                if let Subject::Attribute(users) = &mut active.subject {
                    users.push((element, attribute));
                }
            }
        }
    }

    by_body.into_values().collect()
}

/// Those of `constraints` that are Schematron, each with its body. Of a constraint and its
/// translations, only the one in the best language is in force.
fn in_force<'a>(
    constraints: &'a [Constraint],
    specs: &'a Specs,
) -> impl Iterator<Item = (&'a Constraint, Node<'a>)> {
    let applies = |constraint: &&Constraint| {
        constraint.mode != Mode::Delete && is_schematron(constraint.scheme.as_deref())
    };
    let all: Vec<_> = constraints
        .iter()
        .filter(applies)
        .filter_map(|constraint| Some((constraint, constraint.body.as_ref()?.node())))
        .collect();

    let bodies: Vec<_> = all.iter().map(|&(_, body)| body).collect();
    let outranked = are_outranked(&bodies, &specs.schema.doc_langs);
    let verdicts = all.into_iter().zip(outranked);
    verdicts.filter_map(|(constraint, is_outranked)| (!is_outranked).then_some(constraint))
}

/// Those of `parts` that are Schematron elements with one of these names.
fn named<'a>(parts: &[Node<'a>], names: &[&str]) -> impl Iterator<Item = Node<'a>> {
    let has_name = |part: &Node<'_>| syntax::name(*part).is_some_and(|name| names.contains(&name));
    parts.iter().copied().filter(has_name)
}

impl ActiveConstraint<'_> {
    /// Adds `parts`, the Schematron of this constraint, to `draft`. Its rules make one pattern, and
    /// its bare assertions another. The error is a warning that it is left out.
    pub(super) fn draft(
        &self,
        draft: &mut Draft,
        index: &Index<'_>,
        parts: &[Node<'_>],
    ) -> Result<(), Diagnostic> {
        let has_rules = named(parts, &["rule"]).any(|rule| !syntax::is_abstract(rule));
        let has_assertions = named(parts, ASSERTIONS).next().is_some();
        let has_rule_without_context = parts
            .iter()
            .any(|&part| lacks_context(part) || part.elements().any(lacks_context));

        let mut context = String::new();
        if has_assertions || has_rule_without_context {
            context = self.context(draft, index)?;
            if context.is_empty() {
                return Ok(());
            }
        }
        let copy =
            |draft: &mut Draft, part: Node<'_>| draft.copy_among(part, parts, Some(&context));

        // What needs no pattern around it, such as a whole pattern, is copied as it is.
        for &part in parts {
            let needs_pattern = match syntax::name(part) {
                Some("rule") => has_rules,
                Some("let") => has_rules || has_assertions,
                Some(name) => ASSERTIONS.contains(&name),
                None => false,
            };
            if !needs_pattern {
                copy(draft, part);
            }
        }

        if has_rules {
            self.open_pattern(draft);
            for part in named(parts, &["let"]).chain(named(parts, &["rule"])) {
                copy(draft, part);
            }
            draft.close();
        }

        if has_assertions {
            self.open_pattern(draft);
            draft.open("rule", &[("context", &context)], &self.constraint.span);
            for part in named(parts, &["let", "assert", "report", "extends"]) {
                copy(draft, part);
            }
            draft.close();
            draft.close();
        }
        Ok(())
    }

    /// Opens a pattern whose id is made of the idents of the spec and the constraint.
    fn open_pattern(&self, draft: &mut Draft) {
        let ident = &self.constraint.ident;
        let id = match self.owner {
            Some(owner) => draft.id(&format!("{}-{ident}", owner.ident)),
            None => draft.id(ident),
        };
        draft.open("pattern", &[("id", &id)], &self.constraint.span);
    }

    /// The context that its place implies; empty if no node can be meant.
    fn context(&self, draft: &mut Draft, index: &Index<'_>) -> Result<String, Diagnostic> {
        let specs = index.specs;
        Ok(match &self.subject {
            Subject::Document => "/".to_owned(),
            Subject::Spec(spec) if spec.kind == SpecKind::Element => draft.elements(specs, [*spec]),
            Subject::Spec(spec) if spec.kind.is_class() => {
                draft.elements(specs, index.elements(spec))
            }
            Subject::Spec(spec) => return Err(self.no_context(spec)),
            Subject::Attribute(users) => {
                let mut paths = Vec::new();
                for &(element, attribute) in users {
                    let element = draft.elements(specs, [element]);
                    let attribute = draft.name(attribute.ns, attribute.name);
                    paths.push(format!("{element}/@{attribute}"));
                }
                paths.join(" | ")
            }
        })
    }

    /// The warning for a constraint that needs a context from a macro or a datatype.
    fn no_context(&self, spec: &Spec) -> Diagnostic {
        let message = format!(
            "the constraint `{}` is left out: a {} implies no context",
            self.constraint.ident,
            spec.kind.noun()
        );
        Diagnostic::warning(
            "rule-without-context",
            self.constraint.span.clone(),
            message,
        )
        .with_help("put its assertions in <sch:rule context=\"…\">")
    }
}
