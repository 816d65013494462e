//! What the source of an ODD declares, for an editor to offer and explain.

use odd_runtime::Span;
use odd_runtime::dom::Node;

use crate::context::Context;
use crate::driver::Compiler;
use crate::forms::specs::{Docs, Spec, SpecKind, Specs};
use crate::passes::customize;

/// All the specs of a source, whether or not a customization selects them.
pub struct SourceSpecs {
    specs: Specs,
    /// The languages for prose, best first.
    langs: Vec<String>,
}

/// Something that an ODD can name by its ident.
#[derive(Clone, Debug)]
pub struct Declared {
    /// What it is.
    pub kind: DeclaredKind,
    /// What ODDs call it.
    pub ident: String,
    /// The module of a spec, or the spec that an attribute comes from.
    pub home: Option<String>,
    /// Its gloss and description.
    pub summary: Option<String>,
    /// Where it is declared.
    pub span: Span,
}

/// What a [`Declared`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DeclaredKind {
    /// A `moduleSpec`.
    Module,
    /// An `elementSpec`.
    Element,
    /// A `classSpec` of the type `atts`.
    AttClass,
    /// A `classSpec` of the type `model`.
    ModelClass,
    /// A `macroSpec`.
    Macro,
    /// A `dataSpec`.
    Data,
    /// An `attDef`.
    Attribute,
    /// A `valItem`.
    Value,
}

#[doc(hidden)]
impl Compiler {
    /// Loads the source of a `schemaSpec`, or of a reference that has a `@source` of its own.
    pub fn source_specs(&self, node: Node<'_>) -> Option<SourceSpecs> {
        let mut cx = Context::new(self.options.clone());

        Some(SourceSpecs {
            specs: customize::source_of(&mut cx, node)?,
            langs: self.options.lang.iter().cloned().collect(),
        })
    }
}

impl SourceSpecs {
    /// The modules and specs of these kinds. With an ident, only those that have it.
    pub fn of_kinds(&self, kinds: &[DeclaredKind], ident: Option<&str>) -> Vec<Declared> {
        let is_wanted =
            |kind, own: &str| kinds.contains(&kind) && ident.is_none_or(|ident| ident == own);
        let mut found = Vec::new();

        for module in self.specs.modules.values() {
            let kind = DeclaredKind::Module;
            if is_wanted(kind, &module.ident) {
                found.push(self.declared(kind, &module.ident, &module.docs, &module.span));
            }
        }

        for spec in self.specs.specs.values() {
            if is_wanted(kind_of(spec), &spec.ident) {
                found.push(self.spec(spec));
            }
        }
        found
    }

    /// The elements of a model class, those of its subclasses too.
    pub fn members(&self, class: &str) -> Vec<Declared> {
        let class = self.specs.get(class);
        let Some(class) = class.filter(|class| class.kind == SpecKind::ModelClass) else {
            return Vec::new();
        };

        let members = self.specs.index().elements(class);
        members.into_iter().map(|spec| self.spec(spec)).collect()
    }

    /// The attributes that these elements or classes end up with.
    pub fn attributes(&self, idents: &[String]) -> Vec<Declared> {
        let index = self.specs.index();
        let mut found = Vec::new();

        for spec in idents.iter().filter_map(|ident| self.specs.get(ident)) {
            for attribute in index.attributes(spec) {
                let def = &attribute.def;
                found.push(Declared {
                    home: Some(attribute.owner.ident.clone()),
                    ..self.declared(DeclaredKind::Attribute, &def.ident, &def.docs, &def.span)
                });
            }
        }
        found
    }

    /// The values that these elements or classes list for one of their attributes.
    pub fn values(&self, idents: &[String], attribute: &str) -> Vec<Declared> {
        let index = self.specs.index();
        let mut found = Vec::new();

        for spec in idents.iter().filter_map(|ident| self.specs.get(ident)) {
            let mut defs = index.attributes(spec).map(|attribute| &attribute.def);
            let def = defs.find(|def| def.ident == attribute);

            for item in def
                .iter()
                .flat_map(|def| &def.values)
                .flat_map(|list| &list.items)
            {
                found.push(self.declared(DeclaredKind::Value, &item.ident, &item.docs, &item.span));
            }
        }
        found
    }

    fn spec(&self, spec: &Spec) -> Declared {
        Declared {
            home: spec.module.clone(),
            ..self.declared(kind_of(spec), &spec.ident, &spec.docs, &spec.span)
        }
    }

    fn declared(&self, kind: DeclaredKind, ident: &str, docs: &Docs, span: &Span) -> Declared {
        Declared {
            kind,
            ident: ident.to_owned(),
            home: None,
            summary: docs.summary(&self.langs),
            span: span.clone(),
        }
    }
}

fn kind_of(spec: &Spec) -> DeclaredKind {
    match spec.kind {
        SpecKind::Element => DeclaredKind::Element,
        SpecKind::AttClass => DeclaredKind::AttClass,
        SpecKind::ModelClass => DeclaredKind::ModelClass,
        SpecKind::Macro => DeclaredKind::Macro,
        SpecKind::Data => DeclaredKind::Data,
    }
}
