//! The `schemaSpec`, and the specs, constraints and imports in it.

use odd_runtime::Span;

use super::content::{Counts, Exceptions};
use super::{Writer, attributes, non_empty};
use crate::forms::grammar::{Combine, Component, Grammar};
use crate::forms::specs::{Constraint, Import, RefKind, Spec, SpecKind};

impl Writer<'_, '_> {
    /// The `schemaSpec` with its specs. Their prose must not inherit a language from the chapters.
    pub(super) fn whole_schema(&mut self, has_outer_lang: bool) {
        self.schema(true, has_outer_lang.then_some(""));
    }

    pub(super) fn schema(&mut self, with_specs: bool, xml_lang: Option<&str>) {
        let schema = &self.index.specs.schema;
        let start = self.start();
        let langs = schema.doc_langs.join(" ");
        let exceptions = Exceptions::new(schema.default_exceptions.as_deref());

        let mut attributes = vec![
            ("ident", non_empty(&schema.ident).or(Some("schema"))),
            ("start", start.as_deref()),
            ("ns", schema.ns.as_deref()),
            ("prefix", non_empty(&schema.prefix)),
            ("docLang", non_empty(&langs)),
            ("targetLang", schema.target_lang.as_deref()),
            ("defaultExceptions", exceptions.value.as_deref()),
            ("xml:lang", xml_lang),
        ];
        attributes.extend(exceptions.declarations());

        let lacks_start = start.as_ref().is_none_or(String::is_empty);
        self.element("schemaSpec", &attributes, |writer| {
            writer.schema_content(with_specs, lacks_start)
        });
    }

    /// The value of `@start`, without the names that the schema leaves out.
    fn start(&self) -> Option<String> {
        let mut roots = self.index.specs.schema.start.clone()?;
        roots.retain(|root| self.index.resolve_name(root, RefKind::Pattern).is_some());
        Some(roots.join(" "))
    }

    fn schema_content(&mut self, with_specs: bool, lacks_start: bool) {
        let specs = self.index.specs;
        self.docs(&specs.schema.docs);
        for declaration in &specs.schema.constraint_decls {
            self.copy(declaration.node(), &[]);
        }

        for module in specs.modules.values() {
            let ident = [("ident", Some(&*module.ident))];
            self.element("moduleSpec", &ident, |writer| writer.docs(&module.docs));
        }
        if with_specs {
            for spec in specs.specs.values() {
                self.spec(spec);
            }
        }
        for import in &specs.imports {
            self.import(import, lacks_start);
        }

        self.constraints(&specs.schema.constraints);
    }

    pub(super) fn spec(&mut self, spec: &Spec) {
        let (name, class_type) = match spec.kind {
            SpecKind::Element => ("elementSpec", None),
            SpecKind::AttClass => ("classSpec", Some("atts")),
            SpecKind::ModelClass => ("classSpec", Some("model")),
            SpecKind::Macro => ("macroSpec", None),
            SpecKind::Data => ("dataSpec", None),
        };
        let (xmlns, uri) = self.xmlns(spec.ns.as_deref());
        let attributes = [
            ("ident", Some(spec.ident.as_str())),
            ("type", class_type),
            ("module", spec.module.as_deref()),
            ("ns", spec.ns.as_deref()),
            ("prefix", spec.prefix.as_deref()),
            ("validUntil", spec.valid_until.as_deref()),
            (&xmlns, uri),
        ];

        self.element(name, &attributes, |writer| {
            writer.opening_docs(&spec.docs);
            writer.classes(spec);
            if let Some(content) = &spec.content {
                writer.content("content", &[], &writer.index.pruned(content));
            }
            writer.constraints(&spec.constraints);
            writer.attribute_list(spec, &spec.attributes);
            writer.closing_docs(&spec.docs);
        });
    }

    /// The memberships of classes that the schema has.
    fn classes(&mut self, spec: &Spec) {
        let specs = self.index.specs;
        let kept: Vec<_> = spec
            .classes
            .iter()
            .filter(|membership| specs.get(&membership.class).is_some())
            .collect();
        if kept.is_empty() {
            return;
        }

        self.element("classes", &[], |writer| {
            for membership in kept {
                let counts = membership.occurs.map(Counts::new);
                let mut attributes = vec![("key", Some(&*membership.class))];
                if let Some(Counts { min, max }) = &counts {
                    attributes.extend([("min", Some(&**min)), ("max", Some(&**max))]);
                }
                writer.leaf("memberOf", &attributes, "");
            }
        });
    }

    pub(super) fn constraints(&mut self, constraints: &[Constraint]) {
        for constraint in constraints {
            let attributes = [
                ("ident", Some(constraint.ident.as_str())),
                ("scheme", constraint.scheme.as_deref()),
                ("mode", attributes::mode(constraint.mode)),
                ("validUntil", constraint.valid_until.as_deref()),
            ];

            self.element("constraintSpec", &attributes, |writer| {
                writer.opening_docs(&constraint.docs);
                if let Some(body) = &constraint.body {
                    writer.copy(body.node(), &[]);
                }
                writer.closing_docs(&constraint.docs);
            });
        }
    }

    /// The grammar is written out, so that the ODD needs no other file.
    fn import(&mut self, import: &Import, lacks_start: bool) {
        let mut grammar = Grammar {
            span: Span::default(),
            ..import.grammar.clone()
        };

        // Where nothing else names a root, the imported grammar gets its own starts back.
        if lacks_start && self.index.roots().is_empty() && !self.has_imported_start() {
            for pattern in &import.starts {
                let mut component = Component::start(pattern.clone());
                if let Component::Start(start) = &mut component {
                    start.combine = Some(Combine::Choice);
                }
                grammar.components.push(component);
            }
        }

        self.element("moduleRef", &[("n", import.url.as_deref())], |writer| {
            writer.element("content", &[], |writer| {
                writer.relax_ng(&grammar, Some("div"))
            })
        });
    }

    fn has_imported_start(&self) -> bool {
        let imports = self.index.specs.imports.iter();
        imports
            .flat_map(|import| import.grammar.all_components())
            .any(|component| matches!(component, Component::Start(_)))
    }
}
