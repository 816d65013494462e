//! Documentation, and other markup that is carried along as it was written.

use odd_runtime::dom::{Document, Kind, Node};
use odd_runtime::xml::XML_NAMESPACE;

use super::{Attributes, Writer};
use crate::forms::grammar::Grammar;
use crate::forms::specs::{Docs, EXAMPLES_NS, Prose, ProseBody, ProseKind, TEI_NS};
use crate::markup::steps::{Step, steps};

/// The groups of documentation, in the order that TEI's own schema asks for. The declarations of a
/// spec come after the first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Group {
    Description,
    Other,
    Examples,
    Remarks,
    References,
}

impl Group {
    fn of(prose: &Prose) -> Self {
        match (prose.kind, &prose.body) {
            (ProseKind::Gloss | ProseKind::Desc | ProseKind::Deprecation, _) => Self::Description,
            (ProseKind::Other, ProseBody::Markup(fragment)) => match fragment.node().local() {
                "equiv" | "idno" => Self::Description,
                "listRef" => Self::References,
                _ => Self::Other,
            },
            (ProseKind::ValDesc | ProseKind::Other, _) => Self::Other,
            (ProseKind::Example, _) => Self::Examples,
            (ProseKind::Remarks, _) => Self::Remarks,
        }
    }
}

impl Writer<'_, '_> {
    /// All the documentation of something that declares nothing.
    pub(super) fn docs(&mut self, docs: &Docs) {
        self.opening_docs(docs);
        self.closing_docs(docs);
    }

    /// The documentation that comes before the declarations.
    pub(super) fn opening_docs(&mut self, docs: &Docs) {
        for (lang, name) in &docs.alt_idents {
            self.leaf("altIdent", &[("xml:lang", lang.as_deref())], name);
        }
        self.prose_in_group(docs, Group::Description);
    }

    /// The documentation that comes after the declarations.
    pub(super) fn closing_docs(&mut self, docs: &Docs) {
        self.prose_in_group(docs, Group::Other);
        self.prose_in_group(docs, Group::Examples);
        self.prose_in_group(docs, Group::Remarks);
        self.prose_in_group(docs, Group::References);
    }

    fn prose_in_group(&mut self, docs: &Docs, group: Group) {
        for prose in &docs.prose {
            if Group::of(prose) == group {
                self.prose(prose);
            }
        }
    }

    fn prose(&mut self, prose: &Prose) {
        let lang = [("xml:lang", prose.lang())];
        let text = match &prose.body {
            ProseBody::Plain(plain) => &plain.text,
            ProseBody::Markup(fragment) => {
                // A language that it inherited must be stated on the copy.
                let element = fragment.node();
                let has_own = element.attribute_in(XML_NAMESPACE, "lang").is_some();
                return self.copy(element, if has_own { &[] } else { &lang });
            }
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
            ProseKind::Example => self.element("exemplum", &lang, |writer| writer.example(text)),
        }
    }

    /// An `egXML` if `text` is well-formed, and else an `eg`.
    fn example(&mut self, text: &str) {
        match Document::parse(&format!("<egXML xmlns=\"{EXAMPLES_NS}\">{text}</egXML>")) {
            Ok(example) => self.copy(example.root_element(), &[]),
            Err(_) => self.leaf("eg", &[("xml:space", Some("preserve"))], text),
        }
    }

    /// Writes a grammar or its one pattern. `name` takes the place of the outermost element's.
    pub(super) fn relax_ng(&mut self, grammar: &Grammar, name: Option<&str>) {
        match crate::emit::rng::generate(grammar).and_then(|text| Document::parse(&text)) {
            Ok(document) => {
                let root = document.root_element();
                // Left unsaid, the namespace would be the schema's.
                let ns = root.attribute("ns").is_none().then_some("");
                self.copy_as(root, name.unwrap_or(root.qualified()), &[("ns", ns)]);
            }
            Err(error) => self.failure = Some(error),
        }
    }

    /// Copies an element as it was written, with `extra` attributes after its own.
    pub(super) fn copy(&mut self, top: Node<'_>, extra: &Attributes<'_>) {
        self.copy_as(top, top.qualified(), extra);
    }

    fn copy_as(&mut self, top: Node<'_>, name: &str, extra: &Attributes<'_>) {
        let mut open = Vec::new();

        for step in steps(top) {
            match step {
                Step::Open(element) if element == top => {
                    self.open(name, &[]);
                    self.copy_attributes(top, declarations_of(top));
                    self.attributes(extra);
                    open.push(name);
                }
                Step::Open(element) => {
                    self.markup.open(&[element.qualified()]);
                    self.copy_attributes(element, element.declarations());
                    open.push(element.qualified());
                }
                Step::Close => {
                    if let Some(name) = open.pop() {
                        self.markup.close(&[name]);
                    }
                }
                Step::Text(leaf) | Step::Comment(leaf) => self.copy_leaf(leaf),
            }
        }
    }

    /// Copies text, a comment or a processing instruction.
    pub(super) fn copy_leaf(&mut self, node: Node<'_>) {
        let value = node.value();
        match node.kind() {
            Kind::Text => self.markup.text(value),
            Kind::Comment => self.markup.verbatim(&format!("<!--{value}-->")),
            _ => self
                .markup
                .verbatim(&format!("<?{} {value}?>", node.local())),
        }
    }

    /// Writes the `declarations`, each a prefix and a URI, and then the attributes of `element`.
    pub(super) fn copy_attributes<'n>(
        &mut self,
        element: Node<'n>,
        declarations: impl IntoIterator<Item = (&'n str, &'n str)>,
    ) {
        for (prefix, uri) in declarations {
            if prefix.is_empty() {
                self.markup.attribute(&["xmlns"], uri);
            } else {
                self.markup.attribute(&["xmlns:", prefix], uri);
            }
        }
        for attribute in element.attributes() {
            let name = [attribute.qualified()];
            self.markup.attribute(&name, attribute.value());
        }
    }
}

/// The prefixes and URIs that must be declared on `top` for it to mean the same in a TEI document.
pub(super) fn declarations_of(top: Node<'_>) -> Vec<(&str, &str)> {
    let mut declarations = Vec::new();

    let default = top.lookup("").unwrap_or_default();
    if default != TEI_NS {
        declarations.push(("", default));
    }
    for (prefix, uri) in top.namespaces() {
        if !matches!(prefix, "" | "xml") && uses_prefix(top, prefix) {
            declarations.push((prefix, uri));
        }
    }

    declarations
}

/// Text and values count as well as names, since rules use prefixes there.
fn uses_prefix(top: Node<'_>, prefix: &str) -> bool {
    let with_colon = format!("{prefix}:");
    (top.id()..top.end())
        .map(|id| top.document().node(id))
        .any(|node| node.prefix() == prefix || node.value().contains(&with_colon))
}
