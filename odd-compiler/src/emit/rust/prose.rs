//! What the documentation says about elements, classes and attributes.

use indexmap::IndexSet;
use proc_macro2::TokenStream;
use rustc_hash::{FxHashMap, FxHashSet};

use super::api::{Api, Element};
use super::attributes::{Attribute, qualified};
use super::classes::Class;
use super::markdown::{Doc, code, escape};
use super::mentions::{Part, Shortlist};
use crate::analyses::content::Name;
use crate::emit::example::{sources, unindented};
use crate::emit::rnc;
use crate::forms::grammar::{Component, Define, Grammar, NameClass, Pattern, PatternKind, Str};
use crate::forms::specs::{Docs, ProseKind, Spec};
use crate::markup::snippet;

/// Declarations are cut short here, or an element that is declared inside others would be shown
/// again and again.
const MAX_DECLARATION_LINES: usize = 60;

/// An element pattern, and the definition that it stands in.
#[derive(Clone, Copy)]
pub(super) struct Declaration<'m> {
    pattern: &'m Pattern,
    define: &'m Define,
}

impl Declaration<'_> {
    /// That of the definition counts too, if the element is all of it.
    fn documentation(&self) -> Option<Str> {
        let own = self.pattern.annotations.documentation();
        if own.is_none() && std::ptr::eq(self.pattern, &self.define.pattern) {
            return self.define.annotations.documentation();
        }
        own
    }
}

pub(super) type Declarations<'m> = FxHashMap<Name<'m>, Vec<Declaration<'m>>>;

/// The element patterns of a grammar by name, those of nested grammars too.
pub(super) fn declarations(grammar: &Grammar) -> Declarations<'_> {
    let mut found = Declarations::default();
    let mut grammars = vec![grammar];

    while let Some(grammar) = grammars.pop() {
        for component in grammar.all_components() {
            let (Component::Start(define) | Component::Define(define)) = component else {
                continue;
            };
            define.pattern.walk(&mut |pattern| match &pattern.kind {
                PatternKind::Element(class, _) => {
                    for name in listed_names(class) {
                        let declaration = Declaration { pattern, define };
                        found.entry(name).or_default().push(declaration);
                    }
                }
                PatternKind::Grammar(nested) => grammars.push(nested),
                _ => {}
            });
        }
    }

    found
}

/// The name that `class` is, or those that it is a choice of. The exceptions of a wildcard are its
/// children too, but it does not contain them.
fn listed_names(class: &NameClass) -> impl Iterator<Item = Name<'_>> {
    std::iter::once(class)
        .chain(class.children())
        .filter_map(NameClass::as_name)
        .filter(|name| class.contains(&name.ns, &name.local))
        .map(|name| Name {
            local: &name.local,
            namespace: &name.ns,
        })
}

impl<'m> Api<'m> {
    /// `name: description`, then the remarks. `fallback` serves where `docs` has no description.
    pub(super) fn described(&self, name: &str, docs: Option<&Docs>, fallback: Option<&str>) -> Doc {
        let summary = docs.and_then(|docs| docs.summary(&self.langs));
        let summary = escape(summary.as_deref().or(fallback).unwrap_or_default());
        let mut doc = if summary.is_empty() {
            Doc::of(&format!("{name}."))
        } else {
            Doc::of(&format!("{name}: {summary}"))
        };

        for kind in [ProseKind::Deprecation, ProseKind::Remarks] {
            if let Some(text) = docs.and_then(|docs| docs.text(kind, &self.langs)) {
                doc.paragraph(&escape(&text));
            }
        }
        doc
    }

    /// `#[deprecated]` for an element or class whose spec has `@validUntil`.
    pub(super) fn deprecated_spec(&self, spec: Option<&Spec>) -> Option<TokenStream> {
        spec.map(|spec| self.deprecated(spec.valid_until.as_deref(), &spec.docs))
    }

    pub(super) fn attribute_doc(&self, attribute: &Attribute<'m>) -> Doc {
        let origin = attribute.origin;
        let documentation = origin.and_then(|origin| origin.documentation.as_deref());
        let mut doc = self.described(&attribute_name(attribute.name), None, documentation);

        if let Some(default) = origin.and_then(|origin| origin.default_value.as_deref()) {
            let default = code(default);
            doc.paragraph(&format!(
                "Where it is left out, the schema means {default}."
            ));
        }
        doc
    }

    pub(super) fn class_doc(&self, class: &Class<'m>) -> Doc {
        let name = format!("The class {}", code(class.name));
        self.described(&name, class.spec.map(|spec| &spec.docs), None)
    }

    pub(super) fn element_doc(
        &self,
        element: &Element<'m>,
        declarations: &Declarations<'m>,
    ) -> Doc {
        let declarations = declarations.get(&element.name);
        let declarations = declarations.map_or(&[][..], Vec::as_slice);
        let docs = element.spec.map(|spec| &spec.docs);

        let name = code(&format!("<{}>", element.name.local));
        let documentation = declarations.iter().find_map(Declaration::documentation);
        let mut doc = self.described(&name, docs, documentation.as_deref());

        if self.start.children.contains(&element.index)
            && let Some(example) = self.root_example(element)
        {
            doc.paragraph("# Reading a document");
            doc.block("rust,no_run", &example);
        }

        self.describe_attributes(&mut doc, element);
        self.describe_content(&mut doc, element);
        for declaration in declarations {
            doc.block("text", &self.compact_syntax(declaration.pattern));
        }
        if let Some(docs) = docs {
            self.add_examples(&mut doc, docs);
        }
        doc
    }

    fn describe_attributes(&self, doc: &mut Doc, element: &Element<'m>) {
        if element.attributes.is_empty() {
            return;
        }
        doc.paragraph("# Attributes");

        let own = self.own_attributes(element);
        let (required, optional): (Vec<&Attribute<'m>>, Vec<_>) =
            own.iter().partition(|attribute| attribute.is_required);
        let link = |attribute: &Attribute<'m>| {
            let getter = self.getter(attribute.name);
            format!("[{}](Self::{getter})", attribute_name(attribute.name))
        };
        doc.list("**Required:**", required.into_iter().map(link));
        doc.list("**Optional:**", optional.into_iter().map(link));

        // The rest come from traits. Their attributes and supertraits are not listed, or a new
        // attribute of a class would change the lines of every member.
        let classes = element.classes.iter();
        let implied: FxHashSet<_> = classes
            .clone()
            .flat_map(|&class| &self.attribute_classes[class].class.superclasses)
            .collect();
        let traits = classes
            .filter(|class| !implied.contains(class))
            .map(|&class| {
                let ident = &self.attribute_classes[class].ident;
                format!("[`{ident}`](super::attributes::{ident})")
            });
        doc.column("**From classes:**", traits);

        let deleted: IndexSet<_> = self
            .inherited_attributes(element)
            .map(|attribute| attribute.name)
            .filter(|name| !element.allowed.attributes.contains_key(name))
            .collect();
        doc.list("**But not:**", deleted.into_iter().map(attribute_name));
    }

    /// What an element may contain, and where it may stand.
    fn describe_content(&self, doc: &mut Doc, element: &Element<'m>) {
        doc.paragraph("# Content");
        doc.column(
            "**May contain** (see [getters](super::children)):",
            self.contained(element),
        );
        doc.column("**Contained by:**", self.containers(element));

        let classes = element.model_classes.iter();
        let classes = classes.map(|&class| self.link(Part::Class(class), ""));
        doc.column("**Member of:**", classes);
    }

    fn contained(&self, element: &Element<'m>) -> Vec<String> {
        let inside = &element.allowed.inside;
        let mut content = Vec::new();
        if inside.has_text {
            content.push("text".to_owned());
        }
        if !inside.values.is_empty() {
            content.push("a value".to_owned());
        }
        if inside.has_any_child {
            content.push("foreign elements".to_owned());
        }

        content.extend(self.links(&self.mentions.in_content[element.index], ""));
        content
    }

    fn containers(&self, element: &Element<'m>) -> Vec<String> {
        let mut containers = Vec::new();
        if self.start.children.contains(&element.index) {
            containers.push("the document".to_owned());
        }

        containers.extend(self.users(Part::Element(element.index), ""));
        let is_used = |&class: &usize| self.mentions.users.contains_key(&Part::Class(class));
        if element.model_classes.iter().any(is_used) {
            containers.push("the elements that use one of its classes".to_owned());
        }
        containers
    }

    /// Links to the elements whose content model names `part`. `path` leads to the elements.
    pub(super) fn users(&self, part: Part, path: &str) -> Vec<String> {
        match self.mentions.users.get(&part) {
            Some(users) => self.links(users, path),
            None => Vec::new(),
        }
    }

    fn links(&self, list: &Shortlist, path: &str) -> Vec<String> {
        let parts = list.parts.iter();
        let mut links: Vec<_> = parts.map(|&part| self.link(part, path)).collect();
        if list.has_more {
            links.push("and more".to_owned());
        }
        links
    }

    fn link(&self, part: Part, path: &str) -> String {
        let ident = self.ident(part);
        let path = match part {
            Part::Element(_) => path,
            Part::Class(_) => "super::models::",
        };
        if path.is_empty() {
            format!("[`{ident}`]")
        } else {
            format!("[`{ident}`]({path}{ident})")
        }
    }

    fn compact_syntax(&self, pattern: &Pattern) -> String {
        let text = rnc::snippet(
            snippet::Part::Pattern(pattern),
            &self.model.grammar.prefixes,
        )
        .text;
        let mut lines: Vec<_> = text.lines().take(MAX_DECLARATION_LINES + 1).collect();
        if let Some(line) = lines.get_mut(MAX_DECLARATION_LINES) {
            *line = "…";
        }
        lines.join("\n")
    }

    fn add_examples(&self, doc: &mut Doc, docs: &Docs) {
        let exempla = docs.best(ProseKind::Example, &self.langs);
        let examples: Vec<_> = exempla.into_iter().flat_map(sources).collect();
        if !examples.is_empty() {
            doc.paragraph("# Examples");
        }
        for example in examples {
            doc.block("xml", &unindented(&example));
        }
    }
}

pub(super) fn attribute_name(name: Name<'_>) -> String {
    code(&qualified(name))
}
