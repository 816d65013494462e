//! Reads attributes and their values: `attList`, `attDef`, `attRef` and `valList`.

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;
use rustc_hash::FxHashMap;

use super::{Reader, owned, tei_name, token};
use crate::forms::specs::{
    AttDef, AttItem, AttList, AttRef, Content, ContentKind, Datatype, Mode, Org, Usage, ValItem,
    ValList, ValListKind, stylesheets_differ,
};

const XLINK_NS: &str = "http://www.w3.org/1999/xlink";

/// The names that an unknown child of an `attDef` may be a misspelling of.
const ATT_DEF_CHILDREN: [&str; 7] = [
    "datatype",
    "valList",
    "defaultVal",
    "constraintSpec",
    "desc",
    "gloss",
    "valDesc",
];

impl Reader<'_> {
    /// Reads an `attList` that stands inside `depth` others.
    pub(super) fn attribute_list(&mut self, node: Node<'_>, depth: usize) -> AttList {
        self.check_attributes(node);

        let spell = |org| match org {
            Org::Group => "group",
            Org::Choice => "choice",
        };
        let org = self.keyword(node, "org", &[Org::Group, Org::Choice], spell);

        let mut items = Vec::new();
        for child in node.elements() {
            match tei_name(child) {
                "attDef" => {
                    if !self.is_nameless(child) {
                        items.push(AttItem::Def(Box::new(self.attribute(child))));
                    }
                }
                "attList" => {
                    if self.may_nest(child, depth) {
                        items.push(AttItem::List(self.attribute_list(child, depth + 1)));
                    }
                }
                "attRef" => items.push(AttItem::Ref(self.attribute_reference(child))),
                _ => self.stray(child, &["attDef", "attList", "attRef"]),
            }
        }

        AttList {
            org: org.unwrap_or_default(),
            items,
        }
    }

    fn attribute_reference(&mut self, node: Node<'_>) -> AttRef {
        self.check_attributes(node);
        self.check_empty(node);

        // TEI has renamed `name` to `key`.
        let class = owned(node, "class");
        let mut name = owned(node, "key").or_else(|| owned(node, "name"));
        if class.is_none() && name.is_none() {
            name = Some(self.required(node, "class").to_owned());
        }

        AttRef {
            class,
            name,
            span: node.span(),
        }
    }

    /// Warns of two `attDef`s for one attribute, unless they are alternatives.
    pub(super) fn check_repeated_attributes(&mut self, list: &AttList) {
        let mut latest = FxHashMap::default();

        for def in list.defs() {
            let Some(earlier) = latest.insert(def.key(), def) else {
                continue;
            };

            // These get a warning of their own once the modes are applied.
            let is_reported_later = matches!(
                (earlier.mode, def.mode),
                (Mode::Add | Mode::Replace | Mode::Change, Mode::Add)
                    | (Mode::Delete, Mode::Change)
                    | (Mode::Change, Mode::Delete)
            );
            if is_reported_later || list.are_alternatives(earlier, def) {
                continue;
            }

            let message = format!(
                "the attribute `{}` has two `attDef`s here; they apply in turn",
                def.ident
            );
            let warning = Diagnostic::warning("duplicate-ident", def.span.clone(), message)
                .with_related(earlier.span.clone(), "the other one")
                .with_help("say it all in one");
            self.warnings.push(warning);
        }
    }

    /// Reads an `attDef`.
    fn attribute(&mut self, node: Node<'_>) -> AttDef {
        self.check_attributes(node);
        self.check_single(node, &["datatype", "valList", "defaultVal"]);

        let mut def = AttDef::new(self.ident(node), self.mode(node), node.span());
        if def.ns.is_none() {
            def.ns = self.attribute_namespace(node, &def);
        }
        def.usage = self.usage(node);
        def.module = owned(node, "module");
        def.valid_until = owned(node, "validUntil");

        for child in node.elements() {
            if self.documentation(child, &mut def.docs) {
                continue;
            }

            match tei_name(child) {
                "datatype" => def.datatype = Some(self.attribute_datatype(child)),
                "valList" => def.values = Some(self.attribute_values(child, def.mode)),
                "defaultVal" => {
                    self.check_attributes(child);
                    def.deletes_default = self.mode(child) == Mode::Delete;
                    def.default =
                        (!def.deletes_default).then(|| child.text().trim_ascii().to_owned());
                }
                "constraintSpec" => def.constraints.push(self.constraint(child)),
                _ => self.stray(child, &ATT_DEF_CHILDREN),
            }
        }
        def
    }

    fn usage(&mut self, node: Node<'_>) -> Option<Usage> {
        // Before 2013 there were also "mandatory when applicable" and "recommended when
        // applicable".
        if matches!(token(node, "usage"), Some("mwa" | "rwa")) {
            return Some(Usage::Recommended);
        }

        let usages = [Usage::Optional, Usage::Recommended, Usage::Required];
        self.keyword(node, "usage", &usages, Usage::as_str)
    }

    /// Reads a `datatype`. An empty one is any text.
    fn attribute_datatype(&mut self, node: Node<'_>) -> Datatype {
        let content = self.content(node, None);
        Datatype {
            content: content.unwrap_or_else(|| Content::new(ContentKind::Text, node.span())),
            occurs: self.occurs(node),
        }
    }

    /// Reads the `valList` of an `attDef` that has `def_mode`.
    fn attribute_values(&mut self, node: Node<'_>, def_mode: Mode) -> ValList {
        let values = self.values(node);

        let may_restrict = matches!(values.kind, None | Some(ValListKind::Closed));
        if def_mode == Mode::Change && may_restrict && node.attribute("mode").is_none() {
            let what = "can ignore a `valList` without a mode in a change";
            let help = "give it `mode=\"replace\"` or `mode=\"change\"`";
            self.warnings
                .push(stylesheets_differ(node.span(), what).with_help(help));
        }
        values
    }

    /// `@ns`, or else the namespace of the ident's prefix. `xlink` needs no declaration.
    fn attribute_namespace(&mut self, node: Node<'_>, def: &AttDef) -> Option<String> {
        let mut ns = self.namespace(node);

        if ns.is_none()
            && let Some((prefix, _)) = def.ident.split_once(':')
        {
            ns = node
                .lookup(prefix)
                .or((prefix == "xlink").then_some(XLINK_NS));

            // The other modes can find their attribute by its ident alone.
            if ns.is_none() && def.mode == Mode::Add {
                let message = format!("the prefix `{prefix}` is not declared");
                let help = "give the attribute's namespace as `ns`".to_owned();
                self.error(node, "ident", message, Some(help));
            }
        }

        ns.filter(|ns| !ns.is_empty()).map(str::to_owned)
    }

    /// Reads a `valList`, with the modes of its items not yet applied.
    pub(super) fn values(&mut self, node: Node<'_>) -> ValList {
        self.check_attributes(node);

        let mut list = ValList {
            kind: self.keyword(node, "type", &ValListKind::ALL, ValListKind::as_str),
            items: Vec::new(),
            mode: self.mode(node),
            span: node.span(),
        };

        for child in node.elements() {
            if tei_name(child) == "valItem" {
                list.items.push(self.value_item(child));
            } else {
                self.stray(child, &["valItem"]);
            }
        }
        list
    }

    fn value_item(&mut self, node: Node<'_>) -> ValItem {
        self.check_attributes(node);

        // A value keeps the white space around it.
        let ident = node
            .attribute("ident")
            .unwrap_or_else(|| self.required(node, "ident"));
        ValItem {
            docs: self.only_docs(node),
            mode: self.mode(node),
            valid_until: owned(node, "validUntil"),
            ..ValItem::new(ident, node.span())
        }
    }
}
