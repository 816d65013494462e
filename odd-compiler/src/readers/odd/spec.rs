//! Reads the attributes of `schemaSpec`, `moduleSpec`, and the four kinds of spec.

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;

use super::content::wildcards;
use super::{Reader, owned, tei_name, token, words};
use crate::forms::specs::{
    AttItem, AttList, Content, ContentKind, Membership, Mode, Module, Schema, Spec, SpecKind,
    ValList, ValListKind, stylesheets_differ,
};

/// The names that an unknown child of a spec may be a misspelling of.
const SPEC_CHILDREN: [&str; 8] = [
    "classes",
    "content",
    "attList",
    "constraintSpec",
    "desc",
    "gloss",
    "exemplum",
    "remarks",
];

/// A spec as it is written, with the modes of its parts not yet applied.
pub(crate) struct Declaration {
    pub(crate) spec: Spec,
    pub(crate) mode: Mode,
    /// The mode of its `classes`, if it has one.
    pub(crate) classes: Option<Mode>,
}

impl Reader<'_> {
    /// Lays what a `schemaSpec` states over `schema`. What it does not state stays.
    pub(crate) fn settings(&mut self, node: Node<'_>, schema: &mut Schema) {
        self.check_attributes(node);

        if let Some(ident) = owned(node, "ident") {
            schema.ident = ident;
        }
        if let Some(prefix) = self.prefix(node) {
            schema.prefix = prefix;
        }
        if let Some(langs) = words(node, "docLang") {
            schema.doc_langs = langs;
        }

        schema.start = words(node, "start").or(schema.start.take());
        schema.ns = owned(node, "ns").or(schema.ns.take());
        schema.target_lang = owned(node, "targetLang").or(schema.target_lang.take());
        schema.default_exceptions =
            wildcards(node, "defaultExceptions").or(schema.default_exceptions.take());
        schema.docs.overlay(self.docs(node));
        schema.span = node.span();
    }

    /// Reads a `moduleSpec`.
    pub(crate) fn module(&mut self, node: Node<'_>) -> Module {
        self.check_attributes(node);
        Module {
            ident: self.required(node, "ident").to_owned(),
            docs: self.only_docs(node),
            span: node.span(),
        }
    }

    /// Reads one of [`SPECS`](super::find::SPECS).
    pub(crate) fn spec(&mut self, node: Node<'_>) -> Declaration {
        self.check_attributes(node);
        self.check_single(node, &["content", "valList"]);

        let mut spec = Spec::new(self.kind(node), self.ident(node), node.span());
        spec.module = owned(node, "module");
        spec.prefix = self.prefix(node);
        spec.ns = self.namespace(node).map(str::to_owned);
        spec.valid_until = owned(node, "validUntil");

        let mut classes = None;
        let mut values = None;
        let mut lists = Vec::new();
        for child in node.elements() {
            if self.documentation(child, &mut spec.docs) {
                continue;
            }

            match tei_name(child) {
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
                _ => self.stray(child, &SPEC_CHILDREN),
            }
        }

        if let Some(values) = values {
            spec.content = Some(beside_values(spec.content, values));
        }
        spec.attributes = one_list(lists);
        self.check_repeated_attributes(&spec.attributes);

        Declaration {
            spec,
            mode: self.mode(node),
            classes,
        }
    }

    fn kind(&mut self, node: Node<'_>) -> SpecKind {
        match node.local() {
            "elementSpec" => SpecKind::Element,
            "classSpec" => self.class_kind(node),
            // Before `dataSpec`, a datatype was a `macroSpec` with `type="dt"`.
            "macroSpec" if token(node, "type") != Some("dt") => SpecKind::Macro,
            _ => SpecKind::Data,
        }
    }

    /// The `@type` of a `classSpec`, or else what its content and its ident suggest.
    fn class_kind(&mut self, node: Node<'_>) -> SpecKind {
        let kinds = [SpecKind::AttClass, SpecKind::ModelClass];
        let spell = |kind| match kind {
            SpecKind::AttClass => "atts",
            _ => "model",
        };
        if let Some(stated) = self.keyword(node, "type", &kinds, spell) {
            return stated;
        }

        let has_attributes = node.elements().any(|child| tei_name(child) == "attList");
        let is_named_so = token(node, "ident").is_some_and(|ident| ident.starts_with("att."));
        if has_attributes || is_named_so {
            SpecKind::AttClass
        } else {
            SpecKind::ModelClass
        }
    }

    /// Adds the `memberOf`s in `classes` to `memberships`.
    fn memberships(&mut self, classes: Node<'_>, memberships: &mut Vec<Membership>) {
        self.check_attributes(classes);

        for node in classes.elements() {
            if tei_name(node) != "memberOf" {
                self.stray(node, &["memberOf"]);
                continue;
            }
            self.check_attributes(node);

            let mut occurs = None;
            if node.attribute("min").is_some() || node.attribute("max").is_some() {
                occurs = Some(self.occurs_by(node, "min", "max"));
                let what = "ignore `min` and `max` on `memberOf`";
                self.warnings.push(stylesheets_differ(node.span(), what));
            }

            let mode = self.mode(node);
            if mode == Mode::Delete && token(classes, "mode") != Some("change") {
                let message = "this `classes` replaces all memberships, so there is none to delete";
                let help = "to keep the others, give `classes` `mode=\"change\"`";
                let warning = Diagnostic::warning("ignored", node.span(), message);
                self.warnings.push(warning.with_help(help));
            }

            memberships.push(Membership {
                occurs,
                mode,
                ..Membership::new(self.required(node, "key"), node.span())
            });
        }
    }
}

/// The only one of `lists`, or else a group of them.
fn one_list(mut lists: Vec<AttList>) -> AttList {
    if lists.len() == 1 {
        return lists.remove(0);
    }
    AttList {
        items: lists.into_iter().map(AttItem::List).collect(),
        ..AttList::default()
    }
}

/// Applies a `valList` that stands beside `content`, as it would apply to an attribute's datatype:
/// a closed list replaces the content, a semi-open one adds to it, and an open one is only samples.
fn beside_values(content: Option<Content>, values: ValList) -> Content {
    let kind = values.kind;
    let span = values.span.clone();
    let values = Content::new(ContentKind::Values(values), span.clone());

    match (content, kind) {
        (None, _) | (_, Some(ValListKind::Closed)) => values,
        (Some(content), Some(ValListKind::Semi)) => Content::alternate(vec![values, content], span),
        (Some(content), _) => content,
    }
}
