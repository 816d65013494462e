//! Documentation, and other markup that is carried along as it was written.

use odd_runtime::dom::{Document, Node};
use odd_runtime::xml::XML_NAMESPACE;

use super::{Attributes, Writer};
use crate::forms::grammar::Grammar;
use crate::forms::specs::{Docs, EXAMPLES_NS, Prose, ProseBody, ProseKind, TEI_NS};
use crate::markup::steps::{Step, steps};

impl Writer<'_, '_> {
    /// Writes the documentation around `declarations`, in the order that TEI's own schema asks for.
    pub(super) fn docs(&mut self, docs: &Docs, declarations: impl FnOnce(&mut Self)) {
        let rank = |prose: &Prose| match (prose.kind, &prose.body) {
            (ProseKind::Gloss | ProseKind::Desc | ProseKind::Deprecation, _) => 0,
            (ProseKind::Other, ProseBody::Markup(it))
                if matches!(it.node().local(), "equiv" | "idno") =>
            {
                0
            }
            (ProseKind::Other, ProseBody::Markup(it)) if it.node().local() == "listRef" => 4,
            (ProseKind::ValDesc | ProseKind::Other, _) => 1,
            (ProseKind::Example, _) => 2,
            (ProseKind::Remarks, _) => 3,
        };
        let write = |writer: &mut Self, wanted| {
            docs.prose
                .iter()
                .filter(|it| rank(it) == wanted)
                .for_each(|it| writer.prose(it))
        };
        docs.alt_idents
            .iter()
            .for_each(|(lang, name)| self.leaf("altIdent", &[("xml:lang", lang.as_deref())], name));
        write(self, 0);
        declarations(self);
        (1..=4).for_each(|rank| write(self, rank));
    }

    fn prose(&mut self, prose: &Prose) {
        let lang = [("xml:lang", prose.lang())];
        let text = match &prose.body {
            ProseBody::Markup(fragment) => {
                let has_own = fragment
                    .node()
                    .attribute_in(XML_NAMESPACE, "lang")
                    .is_some();
                return self.copy(fragment.node(), if has_own { &[] } else { &lang });
            }
            ProseBody::Plain(plain) => &plain.text,
        };
        match prose.kind {
            ProseKind::Gloss => self.leaf("gloss", &lang, text),
            ProseKind::Desc | ProseKind::Other => self.leaf("desc", &lang, text),
            ProseKind::Deprecation => {
                self.leaf("desc", &[lang[0], ("type", Some("deprecationInfo"))], text)
            }
            ProseKind::ValDesc => self.leaf("valDesc", &lang, text),
            ProseKind::Remarks => {
                self.element("remarks", &lang, |writer| writer.leaf("p", &[], text))
            }
            ProseKind::Example => self.element("exemplum", &lang, |writer| {
                match Document::parse(&format!("<egXML xmlns=\"{EXAMPLES_NS}\">{text}</egXML>")) {
                    Ok(example) => writer.copy(example.root_element(), &[]),
                    Err(_) => writer.leaf("eg", &[("xml:space", Some("preserve"))], text),
                }
            }),
        }
    }

    /// Writes a grammar or its one pattern; `as_div` makes a `div` of the grammar.
    pub(super) fn relax_ng(&mut self, grammar: &Grammar, as_div: bool) {
        match crate::emit::rng::generate(grammar).and_then(|text| Document::parse(&text)) {
            Ok(document) => {
                let root = document.root_element();
                // Left unsaid, the namespace would be the schema's.
                self.copy_as(
                    root,
                    as_div.then_some("div"),
                    &[("ns", root.attribute("ns").is_none().then_some(""))],
                );
            }
            Err(error) => self.failure = Some(error),
        }
    }

    pub(super) fn copy(&mut self, top: Node<'_>, extra: &Attributes<'_>) {
        self.copy_as(top, None, extra);
    }

    fn copy_as(&mut self, top: Node<'_>, name: Option<&str>, extra: &Attributes<'_>) {
        let mut open = Vec::new();
        for step in steps(top) {
            match step {
                Step::Open(element) => {
                    let (name, declarations) = if element == top {
                        self.open(name.unwrap_or(top.qualified()), extra);
                        (name.unwrap_or(top.qualified()), declarations_of(top))
                    } else {
                        self.markup.open(&[element.qualified()]);
                        (element.qualified(), element.declarations().collect())
                    };
                    for (prefix, uri) in declarations {
                        self.markup.attribute(
                            &["xmlns", if prefix.is_empty() { "" } else { ":" }, prefix],
                            uri,
                        );
                    }
                    element
                        .attributes()
                        .for_each(|it| self.markup.attribute(&[it.qualified()], it.value()));
                    open.push(name);
                }
                Step::Close => open
                    .pop()
                    .iter()
                    .for_each(|name| self.markup.close(&[name])),
                Step::Text(text) => self.markup.text(text.value()),
                Step::Comment(comment) => self.markup.comment(comment.value().trim_ascii()),
            }
        }
    }
}

/// What must be declared on `top` for it to mean the same in a TEI document. Rules may use prefixes in their text.
fn declarations_of(top: Node<'_>) -> Vec<(&str, &str)> {
    let mentions = |node: Node<'_>, prefix: &str| {
        node.prefix() == prefix || node.value().contains(&format!("{prefix}:"))
    };
    let nodes = || (top.id()..top.end()).map(|id| top.document().node(id));
    let is_used =
        |prefix: &str| !matches!(prefix, "" | "xml") && nodes().any(|node| mentions(node, prefix));
    let default = Some(("", top.lookup("").unwrap_or_default())).filter(|it| it.1 != TEI_NS);
    default
        .into_iter()
        .chain(
            top.namespaces()
                .into_iter()
                .filter(|(prefix, _)| is_used(prefix)),
        )
        .collect()
}
