//! Reads prose and `altIdent`, which most declarations may hold.

use odd_runtime::dom::Node;
use odd_runtime::xml::XML_NAMESPACE;

use super::{Reader, tei_name, token};
use crate::forms::specs::{Docs, Prose, ProseBody, ProseKind};

impl Reader<'_> {
    /// Adds `node` to `docs` if it is documentation, and says whether it is.
    pub(crate) fn documentation(&mut self, node: Node<'_>, docs: &mut Docs) -> bool {
        let kind = match tei_name(node) {
            "gloss" => ProseKind::Gloss,
            "desc" if token(node, "type") == Some("deprecationInfo") => ProseKind::Deprecation,
            "desc" => ProseKind::Desc,
            "valDesc" => ProseKind::ValDesc,
            "remarks" => ProseKind::Remarks,
            "exemplum" => ProseKind::Example,
            "equiv" | "listRef" | "paramList" | "model" | "modelGrp" | "modelSequence" | "idno" => {
                ProseKind::Other
            }
            "altIdent" => {
                self.alt_ident(node, docs);
                return true;
            }
            _ => return false,
        };

        let prose = Prose {
            kind,
            body: ProseBody::Markup(node.to_fragment()),
        };
        if token(node, "mode") == Some("delete") {
            docs.deletions.push(prose);
        } else {
            docs.prose.push(prose);
        }
        true
    }

    fn alt_ident(&mut self, node: Node<'_>, docs: &mut Docs) {
        let name = node.text().trim_ascii().to_owned();

        // Only the names of elements and attributes must be XML names.
        if matches!(node.parent().map(tei_name), Some("elementSpec" | "attDef")) {
            self.check_name(node, "", &name);
        }

        let lang = node.attribute_in(XML_NAMESPACE, "lang").map(str::to_owned);
        docs.alt_idents.push((lang, name));
    }

    /// The documentation among the children of `node`.
    pub(crate) fn docs(&mut self, node: Node<'_>) -> Docs {
        let mut docs = Docs::default();
        for child in node.elements() {
            self.documentation(child, &mut docs);
        }
        docs
    }

    /// The documentation in an element that may hold nothing else.
    pub(super) fn only_docs(&mut self, node: Node<'_>) -> Docs {
        let mut docs = Docs::default();
        for child in node.elements() {
            if !self.documentation(child, &mut docs) {
                self.stray(child, &["desc", "gloss", "altIdent", "remarks"]);
            }
        }
        docs
    }
}
