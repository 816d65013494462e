//! What an ODD declares or changes itself, read from its syntax tree, since it may be ill-formed.

use std::sync::Arc;

use odd_compiler::internal::{Declared, DeclaredKind};

use super::wanted::kinds_of;
use super::{tei_name, token};
use crate::editor::Source;
use crate::editor::syntax::{Content, Element, unescape};

/// The specs in the files of an ODD.
pub(super) struct Specs<'a> {
    specs: Vec<Spec<'a>>,
    lang: Option<&'a str>,
}

struct Spec<'a> {
    source: &'a Source,
    element: Element<'a>,
    ident: String,
    kinds: &'static [DeclaredKind],
}

impl<'a> Spec<'a> {
    /// The elements of this name inside it.
    fn descendants(&self, name: &str) -> Vec<Element<'a>> {
        let mut found = Vec::new();
        let mut waiting = vec![self.element];

        while let Some(element) = waiting.pop() {
            for child in element.children() {
                match tei_name(child) {
                    own if own == name => found.push(child),
                    "classes" | "attList" => waiting.push(child),
                    _ => {}
                }
            }
        }
        found
    }

    fn classes(&self) -> impl Iterator<Item = String> {
        let memberships = self.descendants("memberOf").into_iter();
        memberships
            .filter(|membership| !is_deletion(*membership))
            .filter_map(|membership| token(membership, "key"))
    }
}

impl<'a> Specs<'a> {
    pub(super) fn new(parts: &'a [Arc<Source>], lang: Option<&'a str>) -> Self {
        let mut specs = Vec::new();

        for source in parts {
            for element in source.tree().elements() {
                if let Some(kinds) = kinds_of(element)
                    && let Some(ident) = token(element, "ident")
                    && !is_deletion(element)
                {
                    specs.push(Spec {
                        source,
                        element,
                        ident,
                        kinds,
                    });
                }
            }
        }
        Self { specs, lang }
    }

    pub(super) fn of_kinds(&self, kinds: &[DeclaredKind]) -> Vec<Declared> {
        let is_wanted = |spec: &&Spec<'_>| spec.kinds.iter().all(|kind| kinds.contains(kind));
        self.specs
            .iter()
            .filter(is_wanted)
            .map(|spec| self.spec(spec))
            .collect()
    }

    /// The elements that the ODD makes members of a model class.
    pub(super) fn members(&self, class: &str) -> Vec<Declared> {
        let elements = self
            .specs
            .iter()
            .filter(|spec| spec.kinds == [DeclaredKind::Element]);
        let members = elements.filter(|spec| spec.classes().any(|own| own == class));
        members.map(|spec| self.spec(spec)).collect()
    }

    /// An ident, and those of the classes that the ODD makes it a member of, at any remove.
    pub(super) fn with_classes(&self, ident: &str) -> Vec<String> {
        let mut idents = vec![ident.to_owned()];
        let mut next = 0;

        while let Some(ident) = idents.get(next).cloned() {
            let specs = self.specs.iter().filter(|spec| spec.ident == ident);
            for class in specs.flat_map(Spec::classes) {
                if !idents.contains(&class) {
                    idents.push(class);
                }
            }
            next += 1;
        }
        idents
    }

    pub(super) fn attributes(&self, idents: &[String]) -> Vec<Declared> {
        let mut attributes = Vec::new();

        for spec in self
            .specs
            .iter()
            .filter(|spec| idents.contains(&spec.ident))
        {
            for definition in spec.descendants("attDef") {
                if let Some(ident) = token(definition, "ident").filter(|_| !is_deletion(definition))
                {
                    attributes.push(Declared {
                        kind: DeclaredKind::Attribute,
                        ident,
                        home: Some(spec.ident.clone()),
                        summary: self.summary(spec.source, definition),
                        span: spec.source.span(definition.start_tag()),
                    });
                }
            }
        }
        attributes
    }

    fn spec(&self, spec: &Spec<'_>) -> Declared {
        Declared {
            kind: spec.kinds[0],
            ident: spec.ident.clone(),
            home: token(spec.element, "module"),
            summary: self.summary(spec.source, spec.element),
            span: spec.source.span(spec.element.start_tag()),
        }
    }

    /// Its `desc` in the user's language, else in English, else in any.
    fn summary(&self, source: &Source, element: Element<'_>) -> Option<String> {
        let primary = |tag: &str| tag.split('-').next().unwrap_or(tag).to_ascii_lowercase();
        let rank = |description: &Element<'_>| {
            let own = token(*description, "xml:lang").map_or("en".to_owned(), |tag| primary(&tag));
            let mut wanted = self.lang.into_iter().chain(["en"]);
            wanted
                .position(|tag| primary(tag) == own)
                .unwrap_or(usize::MAX)
        };

        let descriptions = element
            .children()
            .filter(|child| tei_name(*child) == "desc");
        Some(words(source, descriptions.min_by_key(rank)?)).filter(|words| !words.is_empty())
    }
}

fn is_deletion(element: Element<'_>) -> bool {
    token(element, "mode").is_some_and(|mode| mode == "delete")
}

/// The text of an element on one line, without markup.
fn words(source: &Source, element: Element<'_>) -> String {
    let mut text = String::new();
    let mut open = vec![element.content()];

    while let Some(contents) = open.last_mut() {
        match contents.next() {
            Some(Content::Text(range)) => text.push_str(&unescape(&source.text()[range])),
            Some(Content::Element(child)) => open.push(child.content()),
            Some(Content::Markup(_)) => {}
            None => drop(open.pop()),
        }
    }
    Vec::from_iter(text.split_ascii_whitespace()).join(" ")
}
