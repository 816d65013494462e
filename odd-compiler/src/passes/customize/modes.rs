//! Adds, replaces, changes and deletes whole specs.

use odd_runtime::Diagnostic;
use odd_runtime::dom::Fragment;
use odd_runtime::internal::chars::is_ncname;
use rustc_hash::FxHashSet;

use super::{Link, change};
use crate::forms::specs::{Mode, Spec, SpecKind, merge};
use crate::readers::odd::{Declaration, find, tei_name};

impl Link<'_> {
    /// Applies the declarations among `items`, in order. One that comes before what it aims at waits for it.
    pub(super) fn declare_all(&mut self, items: &[Fragment]) {
        let (mut waiting, mut deleted) = (Vec::new(), FxHashSet::default());
        for node in items.iter().map(Fragment::node) {
            match tei_name(node) {
                name if find::SPECS.contains(&name) => {
                    if self.read(|reader| reader.is_nameless(node)) {
                        continue;
                    }
                    let declaration = self.read(|reader| reader.spec(node));
                    if declaration.mode == Mode::Add
                        || self.specs.specs.contains_key(&declaration.spec.ident)
                    {
                        self.declare(declaration, &mut deleted);
                    } else {
                        waiting.push(declaration);
                    }
                }
                "constraintSpec" => {
                    let constraint = self.read(|reader| reader.constraint(node));
                    merge::apply_constraint(
                        &mut self.specs.schema.constraints,
                        constraint,
                        &mut self.warnings,
                    );
                }
                "moduleSpec" => {
                    match self.read(|reader| (reader.module(node), reader.mode(node))) {
                        (module, Mode::Delete) => {
                            let members = self
                                .specs
                                .specs
                                .values()
                                .filter(|spec| spec.module.as_ref() == Some(&module.ident));
                            deleted.extend(members.map(|spec| spec.ident.clone()));
                            self.specs.modules.shift_remove(&module.ident);
                        }
                        (module, _) => _ = self.specs.modules.insert(module.ident.clone(), module),
                    }
                }
                _ => {}
            }
        }
        waiting
            .into_iter()
            .for_each(|declaration| self.declare(declaration, &mut deleted));
        self.specs.specs.retain(|ident, _| !deleted.contains(ident));
        self.specs.omitted.extend(deleted);
    }

    fn declare(&mut self, mut declaration: Declaration, deleted: &mut FxHashSet<String>) {
        self.tell_apart(&mut declaration, deleted);
        let (ident, mode, span) = (
            declaration.spec.ident.clone(),
            declaration.mode,
            declaration.spec.span.clone(),
        );
        self.keep_inherited(&mut declaration);
        let is_in_source = !self.chain.is_empty() && self.specs.sources.is_empty();
        let Some(older) = self
            .specs
            .specs
            .get_mut(&ident)
            .filter(|_| !deleted.contains(&ident))
        else {
            // The TEI Stylesheets leave modes behind in the ODDs that they compile.
            if mode == Mode::Add || is_in_source && mode != Mode::Delete {
                deleted.remove(&ident);
                self.specs
                    .specs
                    .insert(ident, change::settled(declaration.spec, &mut self.warnings));
            } else if mode != Mode::Delete
                || !deleted.contains(&ident) && !self.specs.omitted.contains(&ident)
            {
                let warning = self.no_target(&declaration, deleted);
                self.warnings.push(warning);
            }
            return;
        };
        let what = || format!("the {} `{ident}`", older.kind.noun());
        let family = |kind: SpecKind| (kind == SpecKind::Element, kind.is_class());
        if mode != Mode::Add && family(older.kind) != family(declaration.spec.kind) {
            let message = format!(
                "{} is no {}, so this is ignored",
                what(),
                declaration.spec.kind.noun()
            );
            return self
                .warnings
                .push(Diagnostic::warning("no-target", span, message));
        }
        match mode {
            Mode::Delete => {
                self.specs.deletions.insert(ident.clone(), span);
                deleted.insert(ident);
            }
            Mode::Change => {
                change::change(older, declaration, &mut self.warnings);
                self.specs.mentions.insert(ident, span);
            }
            Mode::Add | Mode::Replace => {
                self.warnings.extend(
                    (mode == Mode::Add).then(|| merge::declared_twice(&what(), &span, &older.span)),
                );
                let module = declaration.spec.module.take().or(older.module.take());
                *older = Spec {
                    module,
                    ..change::settled(declaration.spec, &mut self.warnings)
                };
            }
        }
    }

    /// Old ODDs delete attributes from the class that once declared them, such as `rend` from `att.global`.
    /// TEI's own processor has always ignored that, and documents rely on it.
    fn keep_inherited(&mut self, Declaration { spec, mode, .. }: &mut Declaration) {
        let specs = &self.specs;
        let Some(class) = specs
            .get(&spec.ident)
            .filter(|class| *mode == Mode::Change && class.kind == SpecKind::AttClass)
        else {
            return;
        };
        let declares =
            |class: &Spec, ident: &str| class.attributes.defs().any(|def| def.ident == ident);
        spec.attributes.retain_defs(&mut |def| {
            let mut parents = class
                .classes
                .iter()
                .filter_map(|membership| specs.get(&membership.class));
            let owner = parents.find(|parent| declares(parent, &def.ident));
            let Some(owner) =
                owner.filter(|_| def.mode == Mode::Delete && !declares(class, &def.ident))
            else {
                return true;
            };
            let (what, help) = (
                format!("attribute `{}` in `{}` itself", def.ident, class.ident),
                format!("it comes from `{}`; delete it there", owner.ident),
            );
            self.warnings.push(merge::aimed_at_nothing(
                Mode::Delete,
                &what,
                &def.span,
                Some(help),
            ));
            false
        });
    }

    /// An element is known by its name, namespace and prefix. One that shares only its ident with another gets a longer ident.
    fn tell_apart(
        &self,
        Declaration { spec, mode, .. }: &mut Declaration,
        deleted: &FxHashSet<String>,
    ) {
        let other = self
            .specs
            .get(&spec.ident)
            .filter(|other| spec.kind == SpecKind::Element && !deleted.contains(&other.ident));
        let ns = self.specs.namespace(spec);
        let is_same = |other: &Spec| {
            self.specs.namespace(other) == ns
                && (*mode != Mode::Add || spec.prefix.is_none() || spec.prefix == other.prefix)
        };
        if other.is_none_or(is_same) {
            return;
        }
        let own_prefix = spec.prefix.as_deref().filter(|prefix| is_ncname(prefix));
        let label = own_prefix
            .or_else(|| ns.rsplit(['/', ':', '#']).find(|part| is_ncname(part)))
            .unwrap_or("other");
        let mut idents = (1..).map(|n| {
            if n == 1 {
                format!("{label}:{}", spec.ident)
            } else {
                format!("{label}{n}:{}", spec.ident)
            }
        });
        let ident = idents
            .find(|ident| {
                self.specs
                    .get(ident)
                    .is_none_or(|twin| self.specs.namespace(twin) == ns)
            })
            .unwrap_or_default();
        if *mode == Mode::Add || self.specs.get(&ident).is_some() {
            // The prefix is part of the ident now, which keeps the define's name as it was meant.
            (spec.prefix, spec.ident) = (own_prefix.map(|_| String::new()), ident);
        }
    }

    fn no_target(
        &self,
        Declaration { spec, mode, .. }: &Declaration,
        deleted: &FxHashSet<String>,
    ) -> Diagnostic {
        let help = if deleted.contains(&spec.ident) {
            Some("it is deleted".to_owned())
        } else if self.specs.omitted.contains(&spec.ident) {
            Some(merge::NOT_SELECTED.to_owned())
        } else {
            merge::suggestion(
                *mode,
                &spec.ident,
                self.specs
                    .specs
                    .keys()
                    .chain(&self.specs.omitted)
                    .map(String::as_str),
            )
        };
        merge::aimed_at_nothing(
            *mode,
            &format!("{} `{}`", spec.kind.noun(), spec.ident),
            &spec.span,
            help,
        )
    }
}
