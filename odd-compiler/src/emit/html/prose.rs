//! TEI's prose as HTML.

use odd_runtime::dom::{Kind, Node};

use super::Site;
use super::text::{escape, wrap};
use crate::emit::example;
use crate::forms::specs::{Docs, Prose, ProseBody, ProseKind, Spec};
use crate::readers::pages::labels::LANGUAGES;

/// Markup that is nested deeper than this is shown as its text.
const MAX_DEPTH: usize = 32;

impl Site<'_> {
    /// `(gloss) description`.
    pub(super) fn summary(&self, docs: &Docs) -> String {
        let first = |kind| match docs.best(kind, self.langs).first() {
            Some(prose) => self.in_language("span", prose),
            None => String::new(),
        };
        let gloss = first(ProseKind::Gloss);
        let description = first(ProseKind::Desc);

        if gloss.is_empty() {
            description
        } else {
            format!("<span class=\"aside\">({gloss})</span> {description}")
        }
    }

    /// All the prose of one kind, in the best language.
    pub(super) fn prose(&self, docs: &Docs, kind: ProseKind) -> String {
        docs.best(kind, self.langs)
            .into_iter()
            .map(|prose| self.in_language("div", prose))
            .collect()
    }

    /// `prose` in an element, which states its language if that is not the page's.
    fn in_language(&self, tag: &str, prose: &Prose) -> String {
        let html = match (&prose.body, prose.kind) {
            (ProseBody::Plain(plain), ProseKind::Example) => self.example(&plain.text, None),
            (ProseBody::Plain(plain), ProseKind::Remarks) => wrap("p", &escape(&plain.text)),
            (ProseBody::Plain(plain), _) => escape(&plain.text),
            (ProseBody::Markup(fragment), _) => self.content_of(fragment.node(), 0),
        };

        let lang = prose.lang().unwrap_or("en");
        if lang == LANGUAGES[self.language] {
            wrap(tag, html.trim())
        } else {
            wrap(&format!("{tag} lang=\"{}\"", escape(lang)), html.trim())
        }
    }

    fn content_of(&self, parent: Node<'_>, depth: usize) -> String {
        let child = |node: Node<'_>| match node.kind() {
            Kind::Element if depth < MAX_DEPTH => self.element(node, depth + 1),
            Kind::Element | Kind::Text => escape(&node.text()),
            _ => String::new(),
        };
        parent.children().map(child).collect()
    }

    fn element(&self, node: Node<'_>, depth: usize) -> String {
        let specs = self.index.specs;
        let content_in = |open: &str| wrap(open, &self.content_of(node, depth));
        let text = || node.text().trim().to_owned();

        match node.local() {
            "egXML" => self.example(&example::content(node), node.attribute("valid")),
            "eg" => self.example(&node.text(), Some("feasible")),
            "gi" => self.code(specs.get(&text()), &format!("<{}>", text())),
            "ident" => self.code(specs.get(&text()), &text()),
            "specDesc" => match node.attribute("key") {
                Some(key) => self.code(specs.get(key), key) + " ",
                None => String::new(),
            },
            "att" => self.code(None, &format!("@{}", text())),
            "tag" => self.code(None, &format!("<{}>", text())),
            "val" | "code" => content_in("code"),
            "p" | "ab" => content_in("div class=\"p\""),
            "list" => content_in("ul"),
            "item" => content_in("li"),
            "label" | "head" => content_in("b") + " ",
            "emph" | "hi" | "term" | "mentioned" | "foreign" | "title" => content_in("em"),
            "q" | "quote" | "soCalled" => content_in("q"),
            "lb" => "<br>".to_owned(),
            "ref" | "ptr" => self.pointer(node, depth),
            _ => self.content_of(node, depth),
        }
    }

    /// `text` as code, and as a link if it names a spec.
    fn code(&self, spec: Option<&Spec>, text: &str) -> String {
        match spec {
            Some(spec) => wrap("code", &self.link_as(spec, text)),
            None => wrap("code", &escape(text)),
        }
    }

    /// A `ref` or a `ptr`.
    fn pointer(&self, node: Node<'_>, depth: usize) -> String {
        let target = node.attribute("target").unwrap_or_default().trim();
        let mut words = self.content_of(node, depth);
        if words.trim().is_empty() {
            words = escape(target);
        }

        // Any other address is a place in the ODD's own text, or could run a script.
        if target.starts_with("https://") || target.starts_with("http://") {
            format!("<a href=\"{}\">{words}</a>", escape(target))
        } else {
            words
        }
    }
}
