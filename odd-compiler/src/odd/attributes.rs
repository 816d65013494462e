//! `attList`, `attDef`, `attRef` and `valList`.

use odd_runtime::dom::Node;

use super::{Reader, owned, tei_name, token};
use crate::specs::{
    AttDef, AttItem, AttList, AttRef, Content, ContentKind, Datatype, Mode, Org, Usage, ValItem, ValList, ValListKind,
};

impl Reader<'_> {
    pub(super) fn attribute_list(&mut self, node: Node<'_>, depth: usize) -> AttList {
        let spell = |org| if org == Org::Choice { "choice" } else { "group" };
        let mut list = AttList {
            org: self.keyword(node, "org", &[Org::Group, Org::Choice], spell).unwrap_or_default(),
            items: Vec::new(),
        };
        for child in node.elements() {
            match tei_name(child) {
                "attDef" => list.items.push(AttItem::Def(Box::new(self.attribute(child)))),
                "attList" if !self.may_nest(child, depth) => {}
                "attList" => list.items.push(AttItem::List(self.attribute_list(child, depth + 1))),
                "attRef" => {
                    let class = owned(child, "class");
                    let name = if class.is_none() {
                        Some(self.required(child, "name").to_owned())
                    } else {
                        owned(child, "name")
                    };
                    list.items.push(AttItem::Ref(AttRef { class, name, span: child.span() }));
                }
                _ => self.stray(child, &["attDef", "attList", "attRef"]),
            }
        }
        list
    }

    fn attribute(&mut self, node: Node<'_>) -> AttDef {
        self.check_attributes(node, &["ident", "mode", "usage", "ns", "module", "validUntil"]);
        let mut def = AttDef::new(self.ident(node), self.mode(node), node.span());
        def.ns = def.ns.take().or_else(|| self.attribute_namespace(node, &def));
        // Before 2013 there were also "mandatory when applicable" and "recommended when applicable".
        def.usage = match token(node, "usage") {
            Some("mwa" | "rwa") => Some(Usage::Recommended),
            _ => self.keyword(node, "usage", &[Usage::Optional, Usage::Recommended, Usage::Required], Usage::as_str),
        };
        (def.module, def.valid_until) = (owned(node, "module"), owned(node, "validUntil"));
        for child in node.elements() {
            match tei_name(child) {
                _ if self.documentation(child, &mut def.docs) => {}
                "datatype" => {
                    self.check_attributes(child, &["minOccurs", "maxOccurs"]);
                    let content =
                        self.content(child, None).unwrap_or_else(|| Content::new(ContentKind::Text, child.span()));
                    def.datatype = Some(Datatype { content, occurs: self.occurs(child) });
                }
                "valList" => {
                    def.values = Some(self.values(child));
                    def.suggests_only = def.mode == Mode::Change && child.attribute("mode").is_none();
                }
                "defaultVal" => def.default = Some(child.text().trim_ascii().to_owned()),
                "constraintSpec" => def.constraints.push(self.constraint(child)),
                _ => self
                    .stray(child, &["datatype", "valList", "defaultVal", "constraintSpec", "desc", "gloss", "valDesc"]),
            }
        }
        def
    }

    fn attribute_namespace(&mut self, node: Node<'_>, def: &AttDef) -> Option<String> {
        let by_prefix = |prefix| node.lookup(prefix).or((prefix == "xlink").then_some("http://www.w3.org/1999/xlink"));
        let prefix = def.ident.split_once(':').map(|(prefix, _)| prefix);
        let ns = self.namespace(node).or_else(|| by_prefix(prefix?));
        if let (Some(prefix), None, Mode::Add) = (prefix, ns, def.mode) {
            let help = "give the attribute's namespace as `ns`".to_owned();
            self.error(node, "ident", format!("the prefix `{prefix}` is not declared"), Some(help));
        }
        ns.filter(|ns| !ns.is_empty()).map(str::to_owned)
    }

    pub(super) fn values(&mut self, node: Node<'_>) -> ValList {
        self.check_attributes(node, &["type", "mode"]);
        let kind = self.keyword(node, "type", &ValListKind::ALL, ValListKind::as_str);
        let mut list = ValList { kind, items: Vec::new(), mode: self.mode(node), span: node.span() };
        for child in node.elements() {
            if tei_name(child) == "valItem" {
                let ident = child.attribute("ident").unwrap_or_else(|| self.required(child, "ident"));
                list.items.push(ValItem {
                    docs: self.docs(child),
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
