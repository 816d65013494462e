//! `moduleRef`, `elementRef` and their kin: what a schema takes from its sources.

use indexmap::IndexMap;
use odd_runtime::Diagnostic;
use odd_runtime::dom::{Document, Fragment, Node};
use odd_runtime::internal::suggest::did_you_mean;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Link;
use crate::forms::specs::{
    AttItem, Content, Filter, Import, Mode, Module, Spec, SpecKind, Specs, merge,
    stylesheets_differ,
};
use crate::readers::odd::{find, span_of, tei_name, token};

/// Specs on offer. Those that are taken move out.
struct Pool {
    specs: IndexMap<String, Option<Spec>>,
    /// The positions of each module's specs.
    modules: IndexMap<String, Vec<usize>>,
    /// All else that the source has.
    rest: Specs,
}

impl Pool {
    fn new(mut rest: Specs) -> Self {
        let mut modules: IndexMap<_, Vec<_>> = rest
            .modules
            .keys()
            .map(|ident| (ident.clone(), Vec::new()))
            .collect();
        // What the TEI Stylesheets call the module of the specs that a customization adds without one.
        let derived = format!("derived-module-{}", rest.schema.ident);
        for (at, spec) in rest.specs.values().enumerate() {
            modules
                .entry(spec.module.as_ref().unwrap_or(&derived).clone())
                .or_default()
                .push(at);
        }
        let specs = std::mem::take(&mut rest.specs)
            .into_iter()
            .map(|(ident, spec)| (ident, Some(spec)))
            .collect();
        Self {
            specs,
            modules,
            rest,
        }
    }
}

impl Link<'_> {
    pub(super) fn select(
        &mut self,
        schema_spec: Node<'_>,
        items: &[Fragment],
        odds: &[Document],
    ) -> Option<()> {
        let is_reference = |node: &Node<'_>| {
            matches!(
                tei_name(*node),
                "moduleRef" | "elementRef" | "classRef" | "macroRef" | "dataRef"
            )
        };
        let mut pools: IndexMap<Option<String>, Pool> = IndexMap::new();
        let mut narrowed = Vec::new();
        let mut default_source = None;

        for node in items.iter().map(Fragment::node).filter(is_reference) {
            self.read(|reader| reader.check_attributes(node));
            if node.local() == "moduleRef"
                && node.attribute("key").is_none()
                && (node.attribute("url").is_some() || node.elements().next().is_some())
            {
                let import = self.read(|reader| reader.import(node));
                self.specs.imports.extend(import);
                continue;
            }

            self.read(|reader| reader.check_selection(node));
            let key = self.read(|reader| reader.key(node));
            let filter = self.read(|reader| reader.filter(node));

            let own = pools
                .entry(None)
                .or_insert_with(|| self.own_pool(items, odds));
            let is_own = if node.local() == "moduleRef" {
                own.modules.contains_key(key)
            } else {
                own.specs.contains_key(key)
            };
            let mut location = self.own_source(node);
            if location.is_none() && !is_own {
                location = Some(
                    default_source
                        .get_or_insert_with(|| self.default_source(Some(schema_spec)))
                        .clone(),
                );
            }
            if let Some(location) = location.as_ref().filter(|_| !pools.contains_key(&location)) {
                let named_by = if node.attribute("source").is_some() {
                    node
                } else {
                    schema_spec
                };
                pools.insert(
                    Some(location.clone()),
                    Pool::new(self.load(location, &span_of(named_by, "source"))?),
                );
            }
            if node.local() == "moduleRef" {
                self.take_module(node, key, &filter, &mut pools[&location]);
            } else {
                self.take_spec(node, key, &mut pools[&location]);
                narrowed.extend((filter != Filter::All).then_some((node, key, filter)));
            }
        }

        for (node, class, filter) in narrowed {
            self.narrow(node, class, &filter);
        }
        pools.into_values().for_each(|pool| self.inherit(pool));
        Some(())
    }

    /// The modules that the inputs themselves declare, with their specs that the `schemaSpec` does not hold.
    fn own_pool(&mut self, items: &[Fragment], odds: &[Document]) -> Pool {
        let is_new = |node: &Node<'_>| matches!(token(*node, "mode"), None | Some("add"));
        let all: Vec<_> = odds
            .iter()
            .flat_map(find::declarations)
            .filter(is_new)
            .collect();
        let modules: FxHashSet<_> = all
            .iter()
            .filter(|node| node.local() == "moduleSpec")
            .filter_map(|node| token(*node, "ident"))
            .collect();
        let held: FxHashSet<_> = items.iter().map(|item| item.node().span()).collect();
        let is_offered = |node: &Node<'_>| {
            node.local() == "moduleSpec"
                || token(*node, "module").is_some_and(|it| modules.contains(it))
                    && !held.contains(&node.span())
        };
        let offered: Vec<_> = all
            .iter()
            .copied()
            .filter(is_offered)
            .map(Node::to_fragment)
            .collect();
        let mut link = Link::new(
            self.cx,
            self.chain.clone(),
            self.specs.schema.ns.clone().or(self.outer_ns.clone()),
        );
        link.declare_all(&offered);
        self.warnings.append(&mut link.warnings);
        self.unknown_markup.append(&mut link.unknown_markup);
        Pool::new(link.specs)
    }

    fn take_module(&mut self, node: Node<'_>, key: &str, filter: &Filter, pool: &mut Pool) {
        let Some(members) = pool.modules.get(key) else {
            let warning = Diagnostic::warning(
                "unknown-name",
                span_of(node, "key"),
                format!("the source has no module `{key}`"),
            );
            return self.warnings.push(
                warning
                    .with_optional_help(did_you_mean(key, pool.modules.keys().map(String::as_str))),
            );
        };
        let module = pool.rest.modules.get(key).cloned();
        self.specs.modules.entry(key.to_owned()).or_insert_with(|| {
            module.unwrap_or(Module {
                ident: key.into(),
                docs: Default::default(),
            })
        });
        let is_inclusion = matches!(filter, Filter::Include(_));
        let filter_span = span_of(node, if is_inclusion { "include" } else { "except" });

        for name in filter.names() {
            let span = filter_span.clone();
            let help = match pool.specs.get_index_of(name) {
                Some(at) if members.binary_search(&at).is_ok() => {
                    self.specs
                        .mentions
                        .extend(is_inclusion.then(|| (name.clone(), span)));
                    continue;
                }
                Some(at) => pool
                    .modules
                    .iter()
                    .find(|(_, members)| members.contains(&at))
                    .map(|(other, _)| format!("it is in the module `{other}`")),
                None => {
                    let known = members
                        .iter()
                        .filter_map(|&at| Some(pool.specs.get_index(at)?.0.as_str()));
                    merge::suggestion(
                        if is_inclusion {
                            Mode::Add
                        } else {
                            Mode::Delete
                        },
                        name,
                        known,
                    )
                }
            };

            // To leave out what the source lacks altogether does no harm, but one from another module stays in.
            let is_idle = !is_inclusion && !pool.specs.contains_key(name);
            let message = format!(
                "the module `{key}` has no `{name}`{}",
                if is_idle { " to leave out" } else { "" }
            );
            self.warnings
                .push(Diagnostic::warning("unknown-name", span, message).with_optional_help(help));
        }

        for &at in members {
            // The lists speak of elements; a module's classes, macros and datatypes always come along.
            if let Some(spec) = pool.specs[at]
                .take_if(|spec| spec.kind != SpecKind::Element || filter.admits(&spec.ident))
            {
                self.specs.specs.entry(spec.ident.clone()).or_insert(spec);
            } else if let Some(left_out) = &pool.specs[at] {
                self.specs
                    .deletions
                    .entry(left_out.ident.clone())
                    .or_insert_with(|| filter_span.clone());
            }
        }
    }

    fn take_spec(&mut self, node: Node<'_>, key: &str, pool: &mut Pool) {
        let Some(spec) = pool.specs.get_mut(key) else {
            let warning = Diagnostic::warning(
                "unknown-name",
                span_of(node, "key"),
                format!("the source has no `{key}`"),
            );
            return self.warnings.push(
                warning
                    .with_optional_help(did_you_mean(key, pool.specs.keys().map(String::as_str))),
            );
        };
        self.specs.mentions.insert(key.to_owned(), node.span());
        self.specs
            .specs
            .extend(spec.take().map(|spec| (key.to_owned(), spec)));
    }

    /// `classRef/@include` and `@except`: the attributes of an attribute class, or the members of a model class.
    fn narrow(&mut self, reference: Node<'_>, class: &str, filter: &Filter) {
        match self.specs.specs.get_mut(class) {
            Some(spec) if spec.kind == SpecKind::AttClass => {
                if spec
                    .module
                    .as_ref()
                    .is_some_and(|module| self.specs.modules.contains_key(module))
                {
                    let what = format!(
                        "keep all the attributes of `{class}`, since a `moduleRef` brings the class too"
                    );
                    let help = "delete the others in a `classSpec` with `mode=\"change\"`";
                    self.warnings
                        .push(stylesheets_differ(reference.span(), &what).with_help(help));
                }
                spec.attributes
                    .retain_defs(&mut |def| filter.admits(&def.ident))
            }
            _ => {
                let others = self
                    .specs
                    .specs
                    .values_mut()
                    .filter(|spec| !filter.admits(&spec.ident));
                others.for_each(|spec| spec.classes.retain(|membership| membership.class != class));
            }
        }
    }

    /// Takes over what a source says beside its specs.
    fn inherit(
        &mut self,
        Pool {
            specs: left, rest, ..
        }: Pool,
    ) {
        let Specs { schema, specs, .. } = &mut self.specs;
        schema.ns = schema.ns.take().or(rest.schema.ns);
        schema.start = schema.start.take().or(rest
            .schema
            .start
            .filter(|start| start.iter().all(|root| specs.contains_key(root))));
        schema.default_exceptions = schema
            .default_exceptions
            .take()
            .or(rest.schema.default_exceptions);
        schema.constraints.extend(rest.schema.constraints);
        schema.constraint_decls.extend(rest.schema.constraint_decls);
        let needed = needed_imports(&self.specs, rest.imports);
        if !needed.is_empty() && self.specs.schema.prefix.is_empty() {
            self.specs.schema.prefix = rest.schema.prefix;
        }
        self.specs.imports.extend(needed);
        self.specs.sources.extend(rest.sources);
        for (ns, prefix) in rest.prefixes {
            self.specs.prefixes.entry(ns).or_insert(prefix);
        }
        self.specs.omitted.extend(
            rest.omitted.into_iter().chain(
                left.into_iter()
                    .filter_map(|(ident, spec)| spec.map(|_| ident)),
            ),
        );
    }
}

/// The grammars of a source that the specs refer to or that add to one of them, unless the schema imports them itself.
fn needed_imports(specs: &Specs, mut offered: Vec<Import>) -> Vec<Import> {
    if offered.is_empty() {
        return offered;
    }
    let mut names: FxHashMap<&str, bool> = FxHashMap::default();
    for spec in specs.specs.values() {
        names.extend(
            spec.content
                .iter()
                .flat_map(Content::references)
                .map(|(reference, _)| (reference.key.as_str(), true)),
        );
        names.extend(spec.attributes.leaves().filter_map(|item| match item {
            AttItem::Ref(reference) => Some((reference.name.as_deref()?, true)),
            _ => None,
        }));
    }
    let own = specs
        .imports
        .iter()
        .flat_map(|import| import.grammar.defines());
    names.extend(
        own.filter(|define| define.combine.is_none())
            .map(|define| (&*define.name, false)),
    );
    offered.retain(|import| {
        let verdicts = || {
            import.grammar.defines().map(|define| {
                names
                    .get(&*define.name)
                    .copied()
                    .or(define.combine.map(|_| true))
            })
        };
        verdicts().any(|verdict| verdict == Some(true))
            && !verdicts().any(|verdict| verdict == Some(false))
    });
    offered
}
