//! Makes patterns of `constraintSpec`s, and embeds them in the grammar.

use std::sync::Arc;

use indexmap::IndexMap;
use odd_runtime::Diagnostic;
use odd_runtime::dom::{Fragment, Node};
use odd_runtime::internal::suggest::did_you_mean;
use odd_schematron::internal::syntax::{self, ISO};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::draft::{Draft, lacks_context};
use super::translations::is_outranked;
use super::{deprecations, include, parameters};
use crate::context::Context;
use crate::forms::grammar::{Annotation, Component, Grammar};
use crate::forms::specs::{
    Attribute, Constraint, Index, Mode, Spec, SpecKind, Specs, is_schematron,
};

/// What a rule without a context is about.
enum Subject<'a> {
    Document,
    Spec(&'a Spec),
    /// An attribute, on each of the elements that have it.
    Attribute(Vec<(&'a Spec, &'a Attribute<'a>)>),
}

/// A `constraint` that is in force.
struct Source<'a> {
    constraint: &'a Constraint,
    body: Node<'a>,
    owner: Option<&'a Spec>,
    subject: Subject<'a>,
}

/// Embeds the rules of the specs in the grammar that was lowered from them.
pub(crate) fn embed(cx: &mut Context, specs: &Specs, grammar: &mut Grammar) {
    let index = specs.index();
    let mut declarations: Vec<_> = specs
        .schema
        .schematron_decls()
        .map(|decl| content(cx, decl))
        .collect();
    let mut sources: Vec<_> = sources(&index)
        .into_iter()
        .map(|source| (content(cx, source.body), source))
        .collect();

    let groups = declarations
        .iter_mut()
        .chain(sources.iter_mut().map(|(parts, _)| parts))
        .collect();
    drop_orphans(cx, specs, &super::annotations(grammar), groups);

    let mut draft = Draft::default();
    draft.declare(&super::annotations(grammar));
    declarations
        .iter()
        .chain(sources.iter().map(|(parts, _)| parts))
        .for_each(|parts| draft.declare(&nodes(parts)));
    declarations
        .iter()
        .for_each(|parts| draft.copy_all(&nodes(parts)));
    let mut homes = FxHashMap::default();
    for (parts, source) in &sources {
        homes.extend(
            source
                .owner
                .map(|owner| (source.constraint.span.clone(), owner)),
        );
        if let Err(warning) = source.draft(&mut draft, &index, &nodes(parts)) {
            cx.report(warning);
        }
    }
    homes.extend(deprecations::draft(&mut draft, &index));
    homes.extend(parameters::draft(&mut draft, &index));

    let Some((namespaces, body)) = cx.ok(draft.finish(&specs.schema.span)) else {
        return;
    };
    if body.root().elements().next().is_some() {
        let home = |part: Node<'_>| homes.get(&part.span()).map(|&owner| home(&index, owner));
        place(
            grammar,
            namespaces.root().elements(),
            body.root().elements().map(|part| (home(part), part)),
        );
    }
}

/// Drops the patterns whose `is-a` names no abstract pattern, as the TEI Stylesheets do. TEI itself has many.
fn drop_orphans(
    cx: &mut Context,
    specs: &Specs,
    imported: &[Node<'_>],
    mut groups: Vec<&mut Vec<Fragment>>,
) {
    let all = groups
        .iter()
        .flat_map(|parts| parts.iter().map(Fragment::node))
        .chain(imported.iter().copied());
    let templates =
        all.filter(|part| syntax::name(*part) == Some("pattern") && syntax::is_abstract(*part));
    let ids: FxHashSet<_> = templates
        .filter_map(|pattern| Some(pattern.attribute("id")?.trim().to_owned()))
        .collect();

    for parts in &mut groups {
        parts.retain(|part| {
            let Some(template) = part.node().attribute_node("", "is-a") else {
                return true;
            };
            let id = template.value().trim();
            if ids.contains(id) {
                return true;
            }

            if !specs.is_inherited(&template.span()) {
                let message =
                    format!("there is no abstract pattern with the id `{id}`, so this is left out");
                let help = did_you_mean(id, ids.iter().map(String::as_str));
                cx.report(
                    Diagnostic::warning("ignored", template.span(), message)
                        .with_optional_help(help),
                );
            }
            false
        });
    }
}

/// The Schematron in a `constraint` or a `constraintDecl`.
fn content(cx: &mut Context, holder: Node<'_>) -> Vec<Fragment> {
    let elements = holder.elements().filter(|node| syntax::is_part(*node));
    let parts = elements.flat_map(|node| {
        if node.local() == "schema" {
            node.elements().collect()
        } else {
            vec![node]
        }
    });
    parts.flat_map(|part| include::parts(cx, part)).collect()
}

fn nodes(parts: &[Fragment]) -> Vec<Node<'_>> {
    parts.iter().map(Fragment::node).collect()
}

/// Of a constraint and its translations, only the one in the best language is in force.
fn in_force<'a>(
    constraints: &'a [Constraint],
    specs: &'a Specs,
) -> impl Iterator<Item = (&'a Constraint, Node<'a>)> {
    let applies = |constraint: &&Constraint| {
        constraint.mode != Mode::Delete && is_schematron(constraint.scheme.as_deref())
    };
    let all = constraints
        .iter()
        .filter(applies)
        .filter_map(|constraint| Some((constraint, constraint.body.as_ref()?.node())));
    all.clone().filter(move |(_, body)| {
        !all.clone()
            .any(|(_, other)| other != *body && is_outranked(*body, other, &specs.schema.doc_langs))
    })
}

/// Those of the schema, then those of each spec. An attribute or an attribute class that no element has brings none.
fn sources<'a>(index: &'a Index<'a>) -> Vec<Source<'a>> {
    let specs = index.specs;
    let mut of_attributes = IndexMap::<_, Source<'a>, FxBuildHasher>::default();
    let mut lenders = FxHashSet::default();
    for element in specs.of_kind(SpecKind::Element) {
        for attribute in index.attributes(element) {
            lenders.insert(std::ptr::from_ref(attribute.origin));
            for (constraint, body) in in_force(&attribute.def.constraints, specs) {
                let new = || Source {
                    constraint,
                    body,
                    owner: Some(attribute.owner),
                    subject: Subject::Attribute(Vec::new()),
                };
                if let Subject::Attribute(users) = &mut of_attributes
                    .entry((body.span(), body.id()))
                    .or_insert_with(new)
                    .subject
                {
                    users.push((element, attribute));
                }
            }
        }
    }
    let is_used = |spec: &&Spec| {
        spec.kind != SpecKind::AttClass
            || lenders.contains(&std::ptr::from_ref(*spec))
            || !index.elements(spec).is_empty()
    };
    let of_specs = specs
        .specs
        .values()
        .filter(|spec| !spec.constraints.is_empty())
        .filter(is_used)
        .flat_map(|spec| {
            in_force(&spec.constraints, specs).map(move |(constraint, body)| Source {
                constraint,
                body,
                owner: Some(spec),
                subject: Subject::Spec(spec),
            })
        });
    let of_schema = in_force(&specs.schema.constraints, specs).map(|(constraint, body)| Source {
        constraint,
        body,
        owner: None,
        subject: Subject::Document,
    });
    let mut all: Vec<_> = of_schema
        .chain(of_specs)
        .chain(of_attributes.into_values())
        .collect();
    all.sort_by_key(|source| {
        source
            .owner
            .map(|owner| specs.specs.get_index_of(&owner.ident))
    });
    all
}

impl Source<'_> {
    /// Its rules make one pattern, and its bare assertions another.
    fn draft(
        &self,
        draft: &mut Draft,
        index: &Index<'_>,
        parts: &[Node<'_>],
    ) -> Result<(), Diagnostic> {
        let named = |names: &'static [&str]| {
            parts
                .iter()
                .copied()
                .filter(move |part| syntax::name(*part).is_some_and(|name| names.contains(&name)))
        };
        let (has_rules, has_assertions) = (
            named(&["rule"]).any(|rule| !syntax::is_abstract(rule)),
            named(&["assert", "report", "extends"]).next().is_some(),
        );
        let needs_context = has_assertions
            || parts
                .iter()
                .flat_map(|part| std::iter::once(*part).chain(part.elements()))
                .any(lacks_context);
        let context = if needs_context {
            self.context(draft, index)?
        } else {
            String::new()
        };
        if needs_context && context.is_empty() {
            return Ok(());
        }
        let (ident, span) = (&self.constraint.ident, &self.constraint.span);
        let open_pattern = |draft: &mut Draft| {
            let id = draft.id(&self
                .owner
                .map_or_else(|| ident.clone(), |owner| format!("{}-{ident}", owner.ident)));
            draft.open("pattern", &[("id", &id)], span);
        };
        let is_inner = |part: &Node<'_>| match syntax::name(*part) {
            Some("assert" | "report" | "extends") => true,
            Some("rule") => has_rules,
            Some("let") => has_rules || has_assertions,
            _ => false,
        };
        let copy =
            |draft: &mut Draft, part: Node<'_>| draft.copy_among(part, parts, Some(&context));
        parts
            .iter()
            .filter(|part| !is_inner(part))
            .for_each(|part| copy(draft, *part));
        if has_rules {
            open_pattern(draft);
            named(&["let"])
                .chain(named(&["rule"]))
                .for_each(|part| copy(draft, part));
            draft.close();
        }
        if has_assertions {
            open_pattern(draft);
            draft.open("rule", &[("context", &context)], span);
            named(&["let", "assert", "report", "extends"]).for_each(|part| copy(draft, part));
            draft.close();
            draft.close();
        }
        Ok(())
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
            Subject::Spec(spec) => {
                let message = format!(
                    "the constraint `{}` is left out: a {} implies no context",
                    self.constraint.ident,
                    spec.kind.noun()
                );
                let warning = Diagnostic::warning(
                    "rule-without-context",
                    self.constraint.span.clone(),
                    message,
                );
                return Err(warning.with_help("put its assertions in <sch:rule context=\"…\">"));
            }
            Subject::Attribute(users) => {
                let path = |&(element, attribute): &(&Spec, &Attribute<'_>)| {
                    format!(
                        "{}/@{}",
                        draft.elements(specs, [element]),
                        draft.name(attribute.ns, attribute.name)
                    )
                };
                users.iter().map(path).collect::<Vec<_>>().join(" | ")
            }
        })
    }
}

/// The define that the rules of a spec follow.
fn home(index: &Index<'_>, spec: &Spec) -> String {
    index.define_name(spec)
        + if spec.kind == SpecKind::AttClass {
            ".attributes"
        } else {
            ""
        }
}

/// Puts the namespaces first, and each part after the define that is its home, or else last.
fn place<'a>(
    grammar: &mut Grammar,
    namespaces: impl Iterator<Item = Node<'a>>,
    parts: impl Iterator<Item = (Option<String>, Node<'a>)>,
) {
    let component = |node: Node<'_>| Component::Annotation(Annotation::Element(node.to_fragment()));
    let mut by_home = IndexMap::<String, Vec<Component>, FxBuildHasher>::default();
    parts.for_each(|(home, part)| {
        by_home
            .entry(home.unwrap_or_default())
            .or_default()
            .push(component(part))
    });
    let mut lists = vec![&mut grammar.components];
    while let Some(list) = lists.pop() {
        for component in std::mem::take(list) {
            let rules = match &component {
                Component::Define(define) => by_home.get_mut(&*define.name).map(std::mem::take),
                _ => None,
            };
            list.push(component);
            list.extend(rules.into_iter().flatten());
        }
        lists.extend(list.iter_mut().filter_map(|component| match component {
            Component::Div(div) => Some(&mut div.components),
            _ => None,
        }));
    }
    grammar.components.splice(..0, namespaces.map(component));
    grammar.components.extend(by_home.into_values().flatten());
    if !grammar
        .prefixes
        .iter()
        .any(|(prefix, uri)| &**prefix == "sch" || &**uri == ISO)
    {
        grammar.prefixes.push((Arc::from("sch"), Arc::from(ISO)));
    }
}
