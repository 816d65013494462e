//! TEI's prose as HTML.

use odd_runtime::dom::{Kind, Node};

use super::Site;
use super::text::{escape, wrap};
use crate::emit::example;
use crate::forms::specs::{Docs, Prose, ProseBody, ProseKind};
use crate::readers::pages::labels::LANGUAGES;

/// Markup that is nested deeper than this is shown as its text.
const MAX_DEPTH: usize = 32;

impl Site<'_> {
    /// `(gloss) description`.
    pub(super) fn summary(&self, docs: &Docs) -> String {
        let first = |kind| {
            docs.best(kind, self.langs)
                .first()
                .map(|prose| self.in_language("span", prose))
        };
        let gloss = first(ProseKind::Gloss).filter(|html| !html.is_empty());
        let gloss = gloss.map(|html| format!("<span class=\"aside\">({html})</span> "));
        gloss.unwrap_or_default() + &first(ProseKind::Desc).unwrap_or_default()
    }

    /// All the prose of one kind, in the best language.
    pub(super) fn prose(&self, docs: &Docs, kind: ProseKind) -> String {
        docs.best(kind, self.langs)
            .into_iter()
            .map(|prose| self.in_language("div", prose))
            .collect()
    }

    fn in_language(&self, tag: &str, prose: &Prose) -> String {
        let html = match (&prose.body, prose.kind) {
            (ProseBody::Plain(plain), ProseKind::Example) => self.example(&plain.text, None),
            (ProseBody::Plain(plain), ProseKind::Remarks) => wrap("p", &escape(&plain.text)),
            (ProseBody::Plain(plain), _) => escape(&plain.text),
            (ProseBody::Markup(fragment), _) => self.inside(fragment.node(), 0),
        };
        match prose.lang().unwrap_or("en") {
            lang if lang == LANGUAGES[self.language] => wrap(tag, html.trim()),
            lang => wrap(&format!("{tag} lang=\"{}\"", escape(lang)), html.trim()),
        }
    }

    fn inside(&self, parent: Node<'_>, depth: usize) -> String {
        let child = |node: Node<'_>| match node.kind() {
            Kind::Element if depth < MAX_DEPTH => self.element(node, depth + 1),
            Kind::Element | Kind::Text => escape(&node.text()),
            _ => String::new(),
        };
        parent.children().map(child).collect()
    }

    fn element(&self, node: Node<'_>, depth: usize) -> String {
        let around = |open: &str| wrap(open, &self.inside(node, depth));
        let text = || node.text().trim().to_owned();
        let linked = |spec: Option<&crate::forms::specs::Spec>, shown: &str| {
            wrap(
                "code",
                &spec.map_or_else(|| escape(shown), |spec| self.link_as(spec, shown)),
            )
        };
        let specs = self.index.specs;
        match node.local() {
            "egXML" => self.example(&example::content(node), node.attribute("valid")),
            "eg" => self.example(&node.text(), Some("feasible")),
            "gi" => linked(specs.get(&text()), &format!("<{}>", text())),
            "ident" => linked(specs.get(&text()), &text()),
            "specDesc" => node
                .attribute("key")
                .map(|key| linked(specs.get(key), key) + " ")
                .unwrap_or_default(),
            "att" => linked(None, &format!("@{}", text())),
            "tag" => linked(None, &format!("<{}>", text())),
            "val" | "code" => around("code"),
            "p" | "ab" => around("div class=\"p\""),
            "list" => around("ul"),
            "item" => around("li"),
            "label" | "head" => around("b") + " ",
            "emph" | "hi" | "term" | "mentioned" | "foreign" | "title" => around("em"),
            "q" | "quote" | "soCalled" => around("q"),
            "lb" => "<br>".to_owned(),
            "ref" | "ptr" => {
                let target = node.attribute("target").unwrap_or_default().trim();
                let words = Some(self.inside(node, depth)).filter(|html| !html.trim().is_empty());
                let words = words.unwrap_or_else(|| escape(target));
                // Any other address is a place in the ODD's own text, or could run a script.
                let is_web = target.starts_with("https://") || target.starts_with("http://");
                if is_web {
                    format!("<a href=\"{}\">{words}</a>", escape(target))
                } else {
                    words
                }
            }
            _ => self.inside(node, depth),
        }
    }
}
