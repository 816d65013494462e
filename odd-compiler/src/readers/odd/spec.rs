//! `schemaSpec`'s own settings, `moduleSpec`, and the four kinds of spec.

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;

use super::{Reader, owned, tei_name, token, words};
use crate::forms::specs::{
    AttItem, Content, ContentKind, Membership, Mode, Module, Occurs, Schema, Spec, SpecKind,
    stylesheets_differ,
};

/// A spec as it is written, with the modes of its parts not yet applied.
pub(crate) struct Declaration {
    pub(crate) spec: Spec,
    pub(crate) mode: Mode,
    /// The mode of its `classes`, if it has one.
    pub(crate) classes: Option<Mode>,
}

impl Reader<'_> {
    /// Takes what a `schemaSpec` says over what `schema` holds.
    pub(crate) fn settings(&mut self, node: Node<'_>, schema: &mut Schema) {
        self.check_attributes(node);

        schema.ident = owned(node, "ident").unwrap_or(std::mem::take(&mut schema.ident));
        schema.start = words(node, "start").or(schema.start.take());
        schema.ns = owned(node, "ns").or(schema.ns.take());
        schema.prefix = self
            .prefix(node)
            .unwrap_or(std::mem::take(&mut schema.prefix));
        schema.doc_langs = words(node, "docLang").unwrap_or(std::mem::take(&mut schema.doc_langs));
        schema.target_lang = owned(node, "targetLang").or(schema.target_lang.take());
        schema.default_exceptions = self
            .wildcards(node, "defaultExceptions")
            .or(schema.default_exceptions.take());
        schema.docs.overlay(self.docs(node));
        schema.span = node.span();
    }

    pub(crate) fn module(&mut self, node: Node<'_>) -> Module {
        self.check_attributes(node);
        Module {
            ident: self.required(node, "ident").to_owned(),
            docs: self.only_docs(node),
        }
    }

    /// Reads one of [`SPECS`](super::find::SPECS).
    pub(crate) fn spec(&mut self, node: Node<'_>) -> Declaration {
        self.check_attributes(node);
        self.check_single(node, &["content", "valList"]);

        let mut spec = Spec::new(self.kind(node), self.ident(node), node.span());
        (spec.module, spec.prefix) = (owned(node, "module"), self.prefix(node));
        spec.ns = self.namespace(node).map(str::to_owned);
        spec.valid_until = owned(node, "validUntil");
        let (mut classes, mut values, mut lists) = (None, None, Vec::new());
        for child in node.elements() {
            match tei_name(child) {
                _ if self.documentation(child, &mut spec.docs) => {}
                "classes" => {
                    classes = self.stated_mode(child).or(Some(Mode::Replace));
                    self.memberships(child, &mut spec.classes);
                }
                "content" if !spec.kind.is_class() => {
                    spec.content = self.content(child, spec.ns.as_deref()).or(spec.content)
                }
                "valList" if !spec.kind.is_class() => values = Some(self.values(child)),
                "attList" => lists.push(self.attribute_list(child, 0)),
                "constraintSpec" => spec.constraints.push(self.constraint(child)),
                _ => self.stray(
                    child,
                    &[
                        "classes",
                        "content",
                        "attList",
                        "constraintSpec",
                        "desc",
                        "gloss",
                        "exemplum",
                        "remarks",
                    ],
                ),
            }
        }
        if let Some(values) = values {
            spec.content = Some(beside_values(spec.content, values));
        }
        match lists.len() {
            1 => spec.attributes = lists.remove(0),
            _ => spec
                .attributes
                .items
                .extend(lists.into_iter().map(AttItem::List)),
        }
        self.check_repeated_attributes(&spec.attributes);

        Declaration {
            spec,
            mode: self.mode(node),
            classes,
        }
    }

    fn kind(&mut self, node: Node<'_>) -> SpecKind {
        let spell = |kind| {
            if kind == SpecKind::AttClass {
                "atts"
            } else {
                "model"
            }
        };
        match node.local() {
            "elementSpec" => SpecKind::Element,
            "macroSpec" if token(node, "type") != Some("dt") => SpecKind::Macro,
            "classSpec" => self
                .keyword(
                    node,
                    "type",
                    &[SpecKind::AttClass, SpecKind::ModelClass],
                    spell,
                )
                .unwrap_or_else(|| {
                    let has_attributes = node.elements().any(|child| tei_name(child) == "attList");
                    let is_named_so =
                        token(node, "ident").is_some_and(|ident| ident.starts_with("att."));
                    if has_attributes || is_named_so {
                        SpecKind::AttClass
                    } else {
                        SpecKind::ModelClass
                    }
                }),
            _ => SpecKind::Data,
        }
    }

    fn memberships(&mut self, classes: Node<'_>, memberships: &mut Vec<Membership>) {
        self.check_attributes(classes);

        for node in classes.elements() {
            if tei_name(node) != "memberOf" {
                self.stray(node, &["memberOf"]);
                continue;
            }
            self.check_attributes(node);

            let is_counted = node.attribute("min").or(node.attribute("max")).is_some();
            let occurs: Option<Occurs> = is_counted.then(|| self.occurs_by(node, "min", "max"));
            if is_counted {
                self.warnings.push(stylesheets_differ(
                    node.span(),
                    "ignore `min` and `max` on `memberOf`",
                ));
            }

            let mode = self.mode(node);
            if mode == Mode::Delete && token(classes, "mode") != Some("change") {
                let warning = Diagnostic::warning(
                    "ignored",
                    node.span(),
                    "this `classes` replaces all memberships, so there is none to delete",
                );
                self.warnings.push(
                    warning.with_help("to keep the others, give `classes` `mode=\"change\"`"),
                );
            }
            memberships.push(Membership {
                occurs,
                mode,
                ..Membership::new(self.required(node, "key"), node.span())
            });
        }
    }
}

/// A `valList` beside `content` is to an element's text what it is to an attribute's value.
fn beside_values(content: Option<Content>, values: crate::forms::specs::ValList) -> Content {
    use crate::forms::specs::ValListKind::{Closed, Semi};
    let (kind, span) = (values.kind, values.span.clone());
    let values = Content::new(ContentKind::Values(values), span.clone());
    match (content, kind) {
        (None, _) | (_, Some(Closed)) => values,
        (Some(content), Some(Semi)) => Content::alternate(vec![values, content], span),
        (Some(content), _) => content,
    }
}
