//! `attList`, `attDef`, `attRef` and `valList`.

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;
use rustc_hash::FxHashMap;

use super::{Reader, owned, tei_name, token};
use crate::forms::specs::{
    AttDef, AttItem, AttList, AttRef, Content, ContentKind, Datatype, Mode, Org, Usage, ValItem,
    ValList, ValListKind, stylesheets_differ,
};

impl Reader<'_> {
    pub(super) fn attribute_list(&mut self, node: Node<'_>, depth: usize) -> AttList {
        self.check_attributes(node);

        let spell = |org| {
            if org == Org::Choice {
                "choice"
            } else {
                "group"
            }
        };
        let mut list = AttList {
            org: self
                .keyword(node, "org", &[Org::Group, Org::Choice], spell)
                .unwrap_or_default(),
            items: Vec::new(),
        };
        for child in node.elements() {
            match tei_name(child) {
                "attDef" if self.is_nameless(child) => {}
                "attDef" => list
                    .items
                    .push(AttItem::Def(Box::new(self.attribute(child)))),
                "attList" if !self.may_nest(child, depth) => {}
                "attList" => list
                    .items
                    .push(AttItem::List(self.attribute_list(child, depth + 1))),
                "attRef" => list
                    .items
                    .push(AttItem::Ref(self.attribute_reference(child))),
                _ => self.stray(child, &["attDef", "attList", "attRef"]),
            }
        }
        list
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

    fn attribute(&mut self, node: Node<'_>) -> AttDef {
        self.check_attributes(node);
        self.check_single(node, &["datatype", "valList", "defaultVal"]);

        let mut def = AttDef::new(self.ident(node), self.mode(node), node.span());
        def.ns = def
            .ns
            .take()
            .or_else(|| self.attribute_namespace(node, &def));
        // Before 2013 there were also "mandatory when applicable" and "recommended when applicable".
        def.usage = match token(node, "usage") {
            Some("mwa" | "rwa") => Some(Usage::Recommended),
            _ => self.keyword(
                node,
                "usage",
                &[Usage::Optional, Usage::Recommended, Usage::Required],
                Usage::as_str,
            ),
        };
        (def.module, def.valid_until) = (owned(node, "module"), owned(node, "validUntil"));
        for child in node.elements() {
            match tei_name(child) {
                _ if self.documentation(child, &mut def.docs) => {}
                "datatype" => {
                    let content = self
                        .content(child, None)
                        .unwrap_or_else(|| Content::new(ContentKind::Text, child.span()));
                    def.datatype = Some(Datatype {
                        content,
                        occurs: self.occurs(child),
                    });
                }
                "valList" => {
                    let values = self.values(child);
                    let may_restrict = matches!(values.kind, None | Some(ValListKind::Closed));
                    if def.mode == Mode::Change && may_restrict && child.attribute("mode").is_none()
                    {
                        let note = stylesheets_differ(
                            child.span(),
                            "can ignore a `valList` without a mode in a change",
                        );
                        self.warnings.push(
                            note.with_help("give it `mode=\"replace\"` or `mode=\"change\"`"),
                        );
                    }
                    def.values = Some(values);
                }
                "defaultVal" => {
                    self.check_attributes(child);
                    def.deletes_default = self.mode(child) == Mode::Delete;
                    def.default =
                        (!def.deletes_default).then(|| child.text().trim_ascii().to_owned());
                }
                "constraintSpec" => def.constraints.push(self.constraint(child)),
                _ => self.stray(
                    child,
                    &[
                        "datatype",
                        "valList",
                        "defaultVal",
                        "constraintSpec",
                        "desc",
                        "gloss",
                        "valDesc",
                    ],
                ),
            }
        }
        def
    }

    fn attribute_namespace(&mut self, node: Node<'_>, def: &AttDef) -> Option<String> {
        let by_prefix = |prefix| {
            node.lookup(prefix)
                .or((prefix == "xlink").then_some("http://www.w3.org/1999/xlink"))
        };
        let prefix = def.ident.split_once(':').map(|(prefix, _)| prefix);
        let ns = self.namespace(node).or_else(|| by_prefix(prefix?));
        if let (Some(prefix), None, Mode::Add) = (prefix, ns, def.mode) {
            let help = "give the attribute's namespace as `ns`".to_owned();
            self.error(
                node,
                "ident",
                format!("the prefix `{prefix}` is not declared"),
                Some(help),
            );
        }
        ns.filter(|ns| !ns.is_empty()).map(str::to_owned)
    }

    pub(super) fn values(&mut self, node: Node<'_>) -> ValList {
        self.check_attributes(node);

        let kind = self.keyword(node, "type", &ValListKind::ALL, ValListKind::as_str);
        let mut list = ValList {
            kind,
            items: Vec::new(),
            mode: self.mode(node),
            span: node.span(),
        };

        for child in node.elements() {
            if tei_name(child) == "valItem" {
                self.check_attributes(child);
                let ident = child
                    .attribute("ident")
                    .unwrap_or_else(|| self.required(child, "ident"));
                list.items.push(ValItem {
                    docs: self.only_docs(child),
                    mode: self.mode(child),
                    valid_until: owned(child, "validUntil"),
                    ..ValItem::new(ident, child.span())
                });
            } else {
                self.stray(child, &["valItem"]);
            }
        }
        list
    }
}
