//! Adds, replaces, changes and deletes whole specs.

use odd_runtime::Diagnostic;
use odd_runtime::dom::{Fragment, Node};
use odd_runtime::internal::chars::is_ncname;
use rustc_hash::FxHashSet;

use super::{Link, change};
use crate::forms::specs::{Mode, Spec, SpecKind, merge};
use crate::readers::odd::{Declaration, find, tei_name};

/// The idents of the deleted specs. These stay in the list until all declarations are applied.
type Deleted = FxHashSet<String>;

impl Link<'_> {
    /// Applies the declarations among `items`, in order. One that comes before the spec that it
    /// aims at is applied last.
    pub(super) fn declare_all(&mut self, items: &[Fragment]) {
        let mut waiting = Vec::new();
        let mut deleted = Deleted::default();

        for node in items.iter().map(Fragment::node) {
            match tei_name(node) {
                name if find::SPECS.contains(&name) => {
                    if self.read(|reader| reader.is_nameless(node)) {
                        continue;
                    }

                    let declaration = self.read(|reader| reader.spec(node));
                    let has_target = self.specs.specs.contains_key(&declaration.spec.ident);
                    if declaration.mode == Mode::Add || has_target {
                        self.declare(declaration, &mut deleted);
                    } else {
                        waiting.push(declaration);
                    }
                }
                "constraintSpec" => {
                    let constraint = self.read(|reader| reader.constraint(node));
                    let constraints = &mut self.specs.schema.constraints;
                    merge::apply_constraint(constraints, constraint, &mut self.warnings);
                }
                "moduleSpec" => self.declare_module(node, &mut deleted),
                _ => {}
            }
        }

        for declaration in waiting {
            self.declare(declaration, &mut deleted);
        }

        self.specs.specs.retain(|ident, _| !deleted.contains(ident));
        self.specs.omitted.extend(deleted);
    }

    /// Applies a `moduleSpec`. To delete a module deletes its specs.
    fn declare_module(&mut self, node: Node<'_>, deleted: &mut Deleted) {
        let module = self.read(|reader| reader.module(node));
        if self.read(|reader| reader.mode(node)) != Mode::Delete {
            self.specs.modules.insert(module.ident.clone(), module);
            return;
        }

        for spec in self.specs.specs.values() {
            if spec.module.as_ref() == Some(&module.ident) {
                deleted.insert(spec.ident.clone());
            }
        }
        self.specs.modules.shift_remove(&module.ident);
    }

    /// Applies the declaration of one spec.
    fn declare(&mut self, mut declaration: Declaration, deleted: &mut Deleted) {
        self.disambiguate(&mut declaration, deleted);
        self.keep_inherited(&mut declaration);

        let ident = declaration.spec.ident.clone();
        let span = declaration.spec.span.clone();
        let kind = declaration.spec.kind;
        let mode = declaration.mode;
        let older = match self.specs.specs.get_mut(&ident) {
            Some(older) if !deleted.contains(&ident) => older,
            _ => return self.declare_new(declaration, deleted),
        };

        let what = || format!("the {} `{ident}`", older.kind.noun());
        if mode != Mode::Add && !are_compatible(older.kind, kind) {
            let message = format!("{} is no {}, so this is ignored", what(), kind.noun());
            self.warnings
                .push(Diagnostic::warning("no-target", span, message));
            return;
        }

        match mode {
            Mode::Delete => {
                self.specs.deletions.insert(ident.clone(), span);
                deleted.insert(ident);
            }
            Mode::Change => {
                older.keep_original();
                change::change(older, declaration, &mut self.warnings);
                self.specs.mentions.insert(ident, span);
            }
            Mode::Add | Mode::Replace => {
                if mode == Mode::Add {
                    self.warnings
                        .push(merge::declared_twice(&what(), &span, &older.span));
                }

                let mut newer = change::settled(declaration.spec, &mut self.warnings);
                newer.module = newer.module.or(older.module.take());
                older.replace(newer);
            }
        }
    }

    /// Applies a declaration whose ident no spec of the schema has.
    fn declare_new(&mut self, declaration: Declaration, deleted: &mut Deleted) {
        let ident = &declaration.spec.ident;

        // The TEI Stylesheets leave modes behind in the ODDs that they compile, so in a source that
        // has no source of its own, a change or a replacement adds its spec.
        let is_last_source = !self.chain.is_empty() && self.specs.sources.is_empty();
        let adds = match declaration.mode {
            Mode::Add => true,
            Mode::Replace | Mode::Change => is_last_source,
            Mode::Delete => false,
        };
        if adds {
            deleted.remove(ident);
            let spec = change::settled(declaration.spec, &mut self.warnings);
            self.specs.specs.insert(spec.ident.clone(), spec);
            return;
        }

        // To delete what is left out anyway is no mistake.
        let is_left_out = deleted.contains(ident) || self.specs.omitted.contains(ident);
        if declaration.mode != Mode::Delete || !is_left_out {
            let warning = self.no_target(&declaration, deleted);
            self.warnings.push(warning);
        }
    }

    /// Drops the deletions by which a change to an attribute class aims at what the class inherits.
    ///
    /// Old ODDs delete attributes from the class that once declared them, such as `rend` from
    /// `att.global`. TEI's own processor has always ignored that, and documents rely on it.
    fn keep_inherited(&mut self, declaration: &mut Declaration) {
        let specs = &self.specs;
        let Some(class) = specs.get(&declaration.spec.ident) else {
            return;
        };
        if declaration.mode != Mode::Change || class.kind != SpecKind::AttClass {
            return;
        }

        declaration.spec.attributes.retain_defs(&mut |def| {
            if def.mode != Mode::Delete || declares(class, &def.ident) {
                return true;
            }
            let memberships = class.classes.iter();
            let mut superclasses =
                memberships.filter_map(|membership| specs.get(&membership.class));
            let Some(owner) = superclasses.find(|superclass| declares(superclass, &def.ident))
            else {
                return true;
            };

            let what = format!("attribute `{}` in `{}` itself", def.ident, class.ident);
            let help = format!("it comes from `{}`; delete it there", owner.ident);
            let warning = merge::aimed_at_nothing(Mode::Delete, &what, &def.span, Some(help));
            self.warnings.push(warning);
            false
        });
    }

    /// Gives a longer ident, such as `geo:name`, to an element that shares only its ident with
    /// another. An element is known by its name, namespace and prefix together.
    fn disambiguate(&self, declaration: &mut Declaration, deleted: &Deleted) {
        let spec = &mut declaration.spec;
        if spec.kind != SpecKind::Element || deleted.contains(&spec.ident) {
            return;
        }
        let Some(other) = self.specs.get(&spec.ident) else {
            return;
        };

        let is_addition = declaration.mode == Mode::Add;
        let has_other_prefix = is_addition && spec.prefix.is_some() && spec.prefix != other.prefix;
        let ns = self.specs.namespace(spec);
        if self.specs.namespace(other) == ns && !has_other_prefix {
            return;
        }

        // The label is the spec's prefix, or else the last word of its namespace.
        let own_prefix = spec.prefix.as_deref().filter(|prefix| is_ncname(prefix));
        let label = own_prefix
            .or_else(|| ns.rsplit(['/', ':', '#']).find(|part| is_ncname(part)))
            .unwrap_or("other");
        let ident = self.labelled_ident(label, &spec.ident, ns);

        if is_addition || self.specs.get(&ident).is_some() {
            // The ident holds the prefix, so the define gets its intended name without another.
            spec.prefix = own_prefix.map(|_| String::new());
            spec.ident = ident;
        }
    }

    /// `label:ident`, with a number after the label if an element outside `ns` has that ident.
    fn labelled_ident(&self, label: &str, ident: &str, ns: &str) -> String {
        let mut candidate = format!("{label}:{ident}");
        let mut number = 1;
        while let Some(other) = self.specs.get(&candidate)
            && self.specs.namespace(other) != ns
        {
            number += 1;
            candidate = format!("{label}{number}:{ident}");
        }
        candidate
    }

    /// The warning for a change, replacement or deletion of a spec that the schema lacks.
    fn no_target(&self, declaration: &Declaration, deleted: &Deleted) -> Diagnostic {
        let Declaration { spec, mode, .. } = declaration;
        let help = if deleted.contains(&spec.ident) {
            Some("it is deleted".to_owned())
        } else if self.specs.omitted.contains(&spec.ident) {
            Some(merge::NOT_SELECTED.to_owned())
        } else {
            let known = self.specs.specs.keys().chain(&self.specs.omitted);
            merge::suggestion(*mode, &spec.ident, known.map(String::as_str))
        };

        let what = format!("{} `{}`", spec.kind.noun(), spec.ident);
        merge::aimed_at_nothing(*mode, &what, &spec.span, help)
    }
}

/// Whether a declaration of one kind may aim at a spec of the other. The two kinds of class count
/// as one, and so do macros and datatypes.
fn are_compatible(first: SpecKind, second: SpecKind) -> bool {
    match first {
        SpecKind::Element => second == SpecKind::Element,
        SpecKind::AttClass | SpecKind::ModelClass => second.is_class(),
        SpecKind::Macro | SpecKind::Data => matches!(second, SpecKind::Macro | SpecKind::Data),
    }
}

/// Whether `class` has an `attDef` of its own for `ident`.
fn declares(class: &Spec, ident: &str) -> bool {
    class.attributes.defs().any(|def| def.ident == ident)
}
