//! What the documentation says about elements, classes and attributes.

use rustc_hash::FxHashMap;

use super::api::{Api, Attribute, Element, qualified};
use super::classes::Class;
use super::markdown::{Doc, code, escape};
use super::survey::XmlName;
use crate::emit::example::{sources, unindented};
use crate::emit::rnc;
use crate::forms::grammar::{Component, Define, Grammar, NameClass, Pattern, PatternKind};
use crate::forms::specs::{Docs, ProseKind};
use crate::markup::snippet::Part;

/// Elements that are declared inside others would be shown again and again.
const MAX_DECLARATION_LINES: usize = 60;

/// The element patterns of a grammar by name, each with the definition that it stands in.
pub(super) type Declarations<'m> = FxHashMap<XmlName<'m>, Vec<(&'m Pattern, &'m Define)>>;

pub(super) fn declarations(grammar: &Grammar) -> Declarations<'_> {
    let (mut found, mut grammars) = (Declarations::default(), vec![grammar]);
    while let Some(grammar) = grammars.pop() {
        for component in grammar.all_components() {
            let (Component::Start(define) | Component::Define(define)) = component else {
                continue;
            };
            define.pattern.walk(&mut |pattern| match &pattern.kind {
                PatternKind::Element(class, _) => {
                    for name in std::iter::once(&**class)
                        .chain(class.children())
                        .filter_map(NameClass::as_name)
                    {
                        if class.contains(&name.ns, &name.local) {
                            found
                                .entry((&name.local, &name.ns))
                                .or_default()
                                .push((pattern, define));
                        }
                    }
                }
                PatternKind::Grammar(inner) => grammars.push(inner),
                _ => {}
            });
        }
    }
    found
}

impl<'m> Api<'m> {
    /// `name: description`, then the remarks.
    pub(super) fn described(
        &self,
        name: &str,
        docs: Option<&Docs>,
        otherwise: Option<&str>,
    ) -> Doc {
        let summary = docs.and_then(|docs| docs.summary(&self.langs));
        let mut doc = match summary
            .as_deref()
            .or(otherwise)
            .map(escape)
            .filter(|text| !text.is_empty())
        {
            Some(summary) => Doc::of(&format!("{name}: {summary}")),
            None => Doc::of(&format!("{name}.")),
        };
        for kind in [ProseKind::Deprecation, ProseKind::Remarks] {
            docs.and_then(|docs| docs.text(kind, &self.langs))
                .into_iter()
                .for_each(|text| doc.paragraph(&escape(&text)));
        }
        doc
    }

    pub(super) fn attribute_doc(&self, attribute: &Attribute<'m>) -> Doc {
        let origin = attribute.origin;
        let mut doc = self.described(
            &attribute_name(attribute.name),
            None,
            origin.and_then(|it| it.documentation.as_deref()),
        );
        if let Some(default) = origin.and_then(|it| it.default_value.as_deref()) {
            doc.paragraph(&format!(
                "Where it is left out, the schema means {}.",
                code(default)
            ));
        }
        doc
    }

    pub(super) fn class_doc(&self, class: &Class<'m>) -> Doc {
        self.described(
            &format!("The class {}", code(class.name)),
            class.spec.map(|spec| &spec.docs),
            None,
        )
    }

    pub(super) fn element_doc(&self, at: usize, declarations: &Declarations<'m>) -> Doc {
        let element = &self.elements[at];
        let declarations = declarations
            .get(&element.name)
            .map_or(&[][..], Vec::as_slice);
        let documentation = declarations.iter().find_map(|&(pattern, define)| {
            let of_define = || {
                define
                    .annotations
                    .documentation()
                    .filter(|_| std::ptr::eq(pattern, &define.pattern))
            };
            pattern.annotations.documentation().or_else(of_define)
        });
        let docs = element.spec.map(|spec| &spec.docs);
        let mut doc = self.described(
            &code(&format!("<{}>", element.name.0)),
            docs,
            documentation.as_deref(),
        );
        self.describe_attributes(&mut doc, element);

        doc.paragraph("# Content");
        let link = |&other: &usize| format!("[`{}`]", self.elements[other].ident);
        let inside = &element.inside;
        let others = [
            (inside.has_text, "text"),
            (!inside.data.is_empty(), "a value"),
            (inside.has_any_child, "foreign elements"),
        ];
        let others = others
            .into_iter()
            .filter(|(is_allowed, _)| *is_allowed)
            .map(|(_, what)| what.to_owned());
        doc.list(
            "**May contain** (see [getters](super::children)):",
            others.chain(inside.children.iter().map(link)),
        );
        let root = self
            .start
            .children
            .contains(&at)
            .then(|| "the document".to_owned());
        doc.list(
            "**Contained by:**",
            root.into_iter().chain(element.parents.iter().map(link)),
        );
        let classes = self
            .model_classes
            .iter()
            .filter(|(_, class)| class.members.contains(&at));
        doc.list(
            "**Member of:**",
            classes.map(|(ident, _)| format!("[`{ident}`](super::models::{ident})")),
        );
        for &(pattern, _) in declarations {
            let text = rnc::snippet(Part::Pattern(pattern), &self.model.grammar.prefixes).text;
            let mut lines: Vec<_> = text.lines().take(MAX_DECLARATION_LINES + 1).collect();
            lines
                .get_mut(MAX_DECLARATION_LINES)
                .into_iter()
                .for_each(|line| *line = "…");
            doc.block("text", &lines.join("\n"));
        }

        let examples = docs
            .map(|docs| docs.best(ProseKind::Example, &self.langs))
            .unwrap_or_default();
        for (number, example) in examples.into_iter().flat_map(sources).enumerate() {
            if number == 0 {
                doc.paragraph("# Examples");
            }
            doc.block("xml", &unindented(&example));
        }
        doc
    }

    fn describe_attributes(&self, doc: &mut Doc, element: &Element<'m>) {
        if element.attributes.is_empty() {
            return;
        }
        doc.paragraph("# Attributes");
        let link = |it: &Attribute<'m>| {
            format!(
                "[{}](Self::{})",
                attribute_name(it.name),
                self.getter(it.name)
            )
        };
        let own = self.own_attributes(element);
        doc.list(
            "**Required:**",
            own.iter().copied().filter(|it| it.is_required).map(link),
        );
        doc.list(
            "**Optional:**",
            own.iter().copied().filter(|it| !it.is_required).map(link),
        );
        let classes = element
            .classes
            .iter()
            .map(|&class| &self.attribute_classes[class]);
        let lines: Vec<_> = classes
            .filter_map(|class| {
                let names = class.attributes.iter().map(|it| it.name);
                let names = names.filter(|name| {
                    element.inside.attributes.contains_key(name)
                        && own.iter().all(|it| it.name != *name)
                });
                let (names, ident): (Vec<_>, _) =
                    (names.map(attribute_name).collect(), &class.ident);
                (!names.is_empty()).then(|| {
                    format!(
                        "- [`{ident}`](super::attributes::{ident}): {}",
                        names.join(", ")
                    )
                })
            })
            .collect();
        if !lines.is_empty() {
            doc.lines(lines);
        }
    }
}

pub(super) fn attribute_name((local, namespace): XmlName<'_>) -> String {
    code(&qualified(local, namespace))
}
