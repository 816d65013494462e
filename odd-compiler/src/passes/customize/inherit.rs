//! Takes over what a source says beside its specs: its namespace, roots, rules and imports.

use rustc_hash::FxHashSet;

use super::Link;
use crate::forms::grammar::Define;
use crate::forms::specs::{AttItem, Content, Import, Specs};

impl Link<'_> {
    /// Takes over from `source` what the schema does not state itself. Its specs are selected
    /// already.
    pub(super) fn inherit(&mut self, source: Specs) {
        let own = &mut self.specs;

        // The roots of the source hold only if the schema has them all.
        let has_all = |roots: &Vec<String>| roots.iter().all(|root| own.specs.contains_key(root));
        let start = source.schema.start.filter(has_all);

        let schema = &mut own.schema;
        schema.start = schema.start.take().or(start);
        schema.ns = schema.ns.take().or(source.schema.ns);
        if schema.default_exceptions.is_none() {
            schema.default_exceptions = source.schema.default_exceptions;
        }
        schema.constraints.extend(source.schema.constraints);
        schema
            .constraint_decls
            .extend(source.schema.constraint_decls);

        // An imported grammar refers to the specs by names that have the source's prefix.
        let needed = needed_imports(own, source.imports);
        if !needed.is_empty() && own.schema.prefix.is_empty() {
            own.schema.prefix = source.schema.prefix;
        }
        own.imports.extend(needed);

        own.sources.extend(source.sources);
        own.omitted.extend(source.omitted);
        for (ns, prefix) in source.prefixes {
            own.prefixes.entry(ns).or_insert(prefix);
        }
    }
}

/// The grammars of a source that the specs refer to or that add to one of them, unless the schema
/// imports them itself.
fn needed_imports(specs: &Specs, mut offered: Vec<Import>) -> Vec<Import> {
    if offered.is_empty() {
        return offered;
    }

    let referenced = referenced_names(specs);
    let defined: FxHashSet<&str> = specs
        .imported_defines()
        .filter(|define| define.combine.is_none())
        .map(|define| &*define.name)
        .collect();

    let is_needed =
        |define: &Define| define.combine.is_some() || referenced.contains(&*define.name);
    let is_defined = |define: &Define| defined.contains(&*define.name);
    offered.retain(|import| {
        import.grammar.defines().any(is_needed) && !import.grammar.defines().any(is_defined)
    });
    offered
}

/// The names in the content models and the `attRef`s of all the specs.
fn referenced_names(specs: &Specs) -> FxHashSet<&str> {
    let mut names = FxHashSet::default();

    for spec in specs.specs.values() {
        for (reference, _) in spec.content.iter().flat_map(Content::references) {
            names.insert(reference.key.as_str());
        }
        for item in spec.attributes.leaves() {
            if let AttItem::Ref(reference) = item
                && let Some(name) = &reference.name
            {
                names.insert(name.as_str());
            }
        }
    }
    names
}
