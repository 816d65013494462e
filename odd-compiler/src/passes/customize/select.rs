//! Takes from the sources the specs that `moduleRef`, `elementRef` and the like name.

use indexmap::IndexMap;
use odd_runtime::dom::{Document, Fragment, Node};
use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::Link;
use crate::forms::specs::{
    Docs, Filter, Mode, Module, Spec, SpecKind, Specs, merge, stylesheets_differ,
};
use crate::readers::odd::{find, span_of, tei_name, token};

/// The elements that select from a source.
const REFERENCES: [&str; 5] = ["moduleRef", "elementRef", "classRef", "macroRef", "dataRef"];

/// The specs that one source offers.
struct Pool {
    /// By ident. One that the schema has taken leaves `None`.
    specs: IndexMap<String, Option<Spec>>,
    /// The positions of each module's specs, in ascending order.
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

        // What the TEI Stylesheets call the module of the specs that a customization adds without
        // one.
        let derived = format!("derived-module-{}", rest.schema.ident);
        let mut specs = IndexMap::with_capacity(rest.specs.len());
        for (at, (ident, spec)) in std::mem::take(&mut rest.specs).into_iter().enumerate() {
            let module = spec.module.as_ref().unwrap_or(&derived);
            modules.entry(module.clone()).or_default().push(at);
            specs.insert(ident, Some(spec));
        }

        Self {
            specs,
            modules,
            rest,
        }
    }

    /// Whether it has what `reference` names by `key`.
    fn offers(&self, reference: Node<'_>, key: &str) -> bool {
        if reference.local() == "moduleRef" {
            self.modules.contains_key(key)
        } else {
            self.specs.contains_key(key)
        }
    }

    /// All the keys that `reference` could have.
    fn keys(&self, reference: Node<'_>) -> Vec<&str> {
        if reference.local() == "moduleRef" {
            self.modules.keys().map(String::as_str).collect()
        } else {
            self.specs.keys().map(String::as_str).collect()
        }
    }

    /// The warning for a `name` in the filter at `span`, if it is no member of the module `key`.
    fn check_member(
        &self,
        key: &str,
        name: &str,
        is_inclusion: bool,
        span: &Span,
    ) -> Option<Diagnostic> {
        let members = &self.modules[key];
        let mut message = format!("the module `{key}` has no `{name}`");

        let help = match self.specs.get_index_of(name) {
            Some(at) if members.binary_search(&at).is_ok() => return None,
            Some(at) => {
                let home = self.modules.iter().find(|(_, specs)| specs.contains(&at));
                home.map(|(other, _)| format!("it is in the module `{other}`"))
            }
            None => {
                // To leave out what the source lacks altogether does no harm, unlike a spec from
                // another module, which stays in. `merge::is_idle_change` goes by these words.
                if !is_inclusion {
                    message.push_str(" to leave out");
                }

                let mode = if is_inclusion {
                    Mode::Add
                } else {
                    Mode::Delete
                };
                let entries = members.iter().filter_map(|&at| self.specs.get_index(at));
                merge::suggestion(mode, name, entries.map(|(ident, _)| ident.as_str()))
            }
        };

        Some(Diagnostic::warning("unknown-name", span.clone(), message).with_optional_help(help))
    }
}

impl Link<'_> {
    /// Takes what the references among `items` name; `None` if a source cannot be loaded.
    pub(super) fn select(
        &mut self,
        schema_spec: Node<'_>,
        items: &[Fragment],
        odds: &[Document],
    ) -> Option<()> {
        // By the location of the source; `None` is for what the inputs themselves offer.
        let mut pools: IndexMap<Option<String>, Pool> = IndexMap::new();
        let mut narrowed = Vec::new();
        let mut default_source = None;

        let nodes = items.iter().map(Fragment::node);
        for node in nodes.filter(|node| REFERENCES.contains(&tei_name(*node))) {
            self.read(|reader| reader.check_attributes(node));
            if is_import(node) {
                let import = self.read(|reader| reader.import(node));
                self.specs.imports.extend(import);
                continue;
            }

            self.read(|reader| reader.check_selection(node));
            let key = self.read(|reader| reader.key(node));
            let filter = self.read(|reader| reader.filter(node));

            // The reference's own source comes first, then the inputs, then the schema's source.
            let own = pools
                .entry(None)
                .or_insert_with(|| self.own_pool(items, odds));
            let mut location = self.own_source(node);
            if location.is_none() && !own.offers(node, key) {
                let default =
                    default_source.get_or_insert_with(|| self.default_source(Some(schema_spec)));
                location = Some(default.clone());
            }

            if let Some(source) = &location
                && !pools.contains_key(&location)
            {
                let named_at = match node.attribute_node("", "source") {
                    Some(attribute) => attribute.span(),
                    None => span_of(schema_spec, "source"),
                };
                let Some(specs) = self.load(source, &named_at) else {
                    self.suggest_own(node, key, &pools[&None]);
                    return None;
                };
                pools.insert(location.clone(), Pool::new(specs));
            }

            if !pools[&location].offers(node, key) {
                self.unknown_key(node, key, [&pools[&None], &pools[&location]]);
                continue;
            }

            let pool = &mut pools[&location];
            if node.local() == "moduleRef" {
                self.take_module(node, key, &filter, pool);
            } else {
                self.take_spec(node, key, pool);
                if filter != Filter::All {
                    narrowed.push((node, key, filter));
                }
            }
        }

        // A class is narrowed only once all its members are there.
        for (node, class, filter) in narrowed {
            self.narrow(node, class, &filter);
        }

        for pool in pools.into_values() {
            self.inherit(pool.rest);
            let not_taken = pool.specs.into_iter().filter(|(_, spec)| spec.is_some());
            self.specs.omitted.extend(not_taken.map(|(ident, _)| ident));
        }
        Some(())
    }

    /// The modules that the inputs themselves declare, with their specs that the `schemaSpec` does
    /// not hold.
    fn own_pool(&mut self, items: &[Fragment], odds: &[Document]) -> Pool {
        let is_addition = |node: &Node<'_>| matches!(token(*node, "mode"), None | Some("add"));
        let additions: Vec<_> = odds
            .iter()
            .flat_map(find::declarations)
            .filter(is_addition)
            .collect();
        let modules: FxHashSet<_> = additions
            .iter()
            .filter(|node| node.local() == "moduleSpec")
            .filter_map(|node| token(*node, "ident"))
            .collect();
        let held: FxHashSet<_> = items.iter().map(|item| item.node().span()).collect();

        let mut offered = Vec::new();
        for node in additions {
            let is_in_module = token(node, "module").is_some_and(|module| modules.contains(module));
            let is_held = held.contains(&node.span());
            if node.local() == "moduleSpec" || (is_in_module && !is_held) {
                offered.push(node.to_fragment());
            } else if !is_held {
                self.warnings.extend(undeclared_module(node, &modules));
            }
        }

        let ns = self.namespace();
        let mut link = Link::new(self.cx, self.chain.clone(), ns);
        link.declare_all(&offered);
        self.warnings.append(&mut link.warnings);
        self.unknown_markup.append(&mut link.unknown_markup);
        Pool::new(link.specs)
    }

    /// Takes the specs of the module `key` that `filter` admits.
    fn take_module(&mut self, node: Node<'_>, key: &str, filter: &Filter, pool: &mut Pool) {
        let members = &pool.modules[key];

        // Specs may name a module that has no `moduleSpec`.
        let module = match pool.rest.modules.get(key) {
            Some(module) => module.clone(),
            None => Module {
                ident: key.into(),
                docs: Docs::default(),
                span: Span::default(),
            },
        };
        self.specs.modules.entry(key.to_owned()).or_insert(module);

        let is_inclusion = matches!(filter, Filter::Include(_));
        let filter_span = span_of(node, if is_inclusion { "include" } else { "except" });
        for name in filter.names() {
            if let Some(warning) = pool.check_member(key, name, is_inclusion, &filter_span) {
                self.warnings.push(warning);
            } else if is_inclusion {
                self.specs
                    .mentions
                    .insert(name.clone(), filter_span.clone());
            }
        }

        // The filter lists elements; a module's classes, macros and datatypes always come along.
        let is_wanted = |spec: &Spec| spec.kind != SpecKind::Element || filter.admits(&spec.ident);
        for &at in members {
            if let Some(spec) = pool.specs[at].take_if(|spec| is_wanted(spec)) {
                self.specs.specs.entry(spec.ident.clone()).or_insert(spec);
            } else if let Some(left_out) = &pool.specs[at] {
                let deletion = self.specs.deletions.entry(left_out.ident.clone());
                deletion.or_insert_with(|| filter_span.clone());
            }
        }
    }

    /// Takes the one spec that an `elementRef` or the like names.
    fn take_spec(&mut self, node: Node<'_>, key: &str, pool: &mut Pool) {
        self.specs.mentions.insert(key.to_owned(), node.span());
        if let Some(spec) = pool.specs[key].take() {
            self.specs.specs.insert(key.to_owned(), spec);
        }
    }

    /// Warns that none of `pools` has what `reference` names.
    fn unknown_key(&mut self, reference: Node<'_>, key: &str, pools: [&Pool; 2]) {
        let message = if reference.local() == "moduleRef" {
            format!("the source has no module `{key}`")
        } else {
            format!("the source has no `{key}`")
        };
        let help = did_you_mean(key, pools.iter().flat_map(|pool| pool.keys(reference)));

        let warning = Diagnostic::warning("unknown-name", span_of(reference, "key"), message);
        self.warnings.push(warning.with_optional_help(help));
    }

    /// A schema that needs no source asks for one if a key is misspelt. When that source cannot be
    /// read, this names the real cause.
    fn suggest_own(&mut self, reference: Node<'_>, key: &str, own: &Pool) {
        if let Some(help) = did_you_mean(key, own.keys(reference)) {
            let message = format!("the inputs declare no `{key}`, so it is sought in the source");
            let warning = Diagnostic::warning("unknown-name", span_of(reference, "key"), message);
            self.cx.report(warning.with_help(help));
        }
    }

    /// Applies `classRef/@include` or `@except` to the attributes of an attribute class, or to the
    /// members of a model class.
    fn narrow(&mut self, reference: Node<'_>, class: &str, filter: &Filter) {
        match self.specs.specs.get_mut(class) {
            Some(spec) if spec.kind == SpecKind::AttClass => {
                if let Some(module) = &spec.module
                    && self.specs.modules.contains_key(module)
                {
                    let what = format!(
                        "keep all the attributes of `{class}`, \
                         since a `moduleRef` brings the class too"
                    );
                    let help = "delete the others in a `classSpec` with `mode=\"change\"`";
                    let note = stylesheets_differ(reference.span(), &what);
                    self.warnings.push(note.with_help(help));
                }

                spec.keep_original();
                spec.attributes
                    .retain_defs(&mut |def| filter.admits(&def.ident));
            }
            _ => {
                for spec in self.specs.specs.values_mut() {
                    let is_member = spec.classes.iter().any(|joined| joined.class == class);
                    if is_member && !filter.admits(&spec.ident) {
                        spec.keep_original();
                        spec.classes.retain(|membership| membership.class != class);
                    }
                }
            }
        }
    }
}

/// The warning for a spec that only its `module` could bring into the schema, and that names none
/// of the inputs' `modules`.
fn undeclared_module(spec: Node<'_>, modules: &FxHashSet<&str>) -> Option<Diagnostic> {
    // One in a group, or in another `schemaSpec`, may be meant for another schema.
    let is_grouped = |node: Node<'_>| matches!(tei_name(node), "specGrp" | "schemaSpec");
    if modules.is_empty() || spec.ancestors().any(is_grouped) {
        return None;
    }

    let module = token(spec, "module")?;
    let ident = token(spec, "ident")?;
    let message =
        format!("no `moduleSpec` declares the module `{module}`, so `{ident}` is left out");
    let help = did_you_mean(module, modules.iter().copied())
        .unwrap_or_else(|| "declare the module, or move this spec into the `schemaSpec`".into());
    Some(Diagnostic::warning("undeclared-module", span_of(spec, "module"), message).with_help(help))
}

/// Whether `reference` is a `moduleRef` that brings in RELAX NG, rather than a module of a source.
fn is_import(reference: Node<'_>) -> bool {
    let has_grammar = reference.attribute("url").is_some() || reference.elements().next().is_some();
    reference.local() == "moduleRef" && reference.attribute("key").is_none() && has_grammar
}
