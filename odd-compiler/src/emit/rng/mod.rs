//! Writes RELAX NG's XML syntax.

mod annotations;
mod patterns;

use odd_runtime::Diagnostic;

use super::relaxng::{self, Prefixes};
use crate::forms::grammar::{Annotations, Combine, Component, Define, Grammar, Str, ns};
use crate::markup::Markup;
use crate::markup::snippet::{Part, Snippet};

pub(crate) fn generate(grammar: &Grammar) -> Result<String, Diagnostic> {
    relaxng::check(grammar)?;
    let mut writer = Writer::new(Prefixes::of(grammar), true);
    writer
        .markup
        .raw(r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    match grammar.as_pattern() {
        Some(pattern) => {
            grammar
                .annotations
                .comments()
                .iter()
                .for_each(|comment| writer.comment(comment));
            writer.pattern(pattern);
        }
        None => writer.element("grammar", &[], &grammar.annotations, |writer| {
            writer.components(&grammar.components)
        }),
    }
    writer.markup.raw("\n");
    Ok(writer.finish().text)
}

/// Writes part of a grammar whose [`Grammar::prefixes`] are given, as TEI's reference pages do:
/// the prefix `rng`, the default namespace and the datatypes of XML Schema are taken for granted.
pub(crate) fn snippet(part: Part<'_>, prefixes: &[(Str, Str)]) -> Snippet {
    let mut writer = Writer::new(Prefixes::new(prefixes), false);
    writer.prefixes.get(ns::RNG, Some("rng"));
    match part {
        Part::Define(define) => writer.define(define),
        Part::Pattern(pattern) => writer.pattern(pattern),
    }
    writer.finish()
}

struct Writer<'g> {
    markup: Markup,
    prefixes: Prefixes<'g>,
    /// The `datatypeLibrary` in force.
    library: &'g str,
    /// Whether this is a whole file, with annotations, and not a snippet.
    is_file: bool,
    /// Where the outermost element's declarations go, which are known only at the end.
    declarations_at: Option<usize>,
}

impl<'g> Writer<'g> {
    fn new(prefixes: Prefixes<'g>, is_file: bool) -> Self {
        Self {
            markup: Markup::default(),
            prefixes,
            library: ns::XSD,
            is_file,
            declarations_at: None,
        }
    }

    fn finish(self) -> Snippet {
        let default = self.prefixes.default;
        let prefixes = self
            .prefixes
            .into_declarations()
            .into_iter()
            .filter(|(_, uri)| self.is_file || &**uri != ns::RNG);
        let mut attributes: Vec<(String, Str)> = prefixes
            .map(|(prefix, uri)| (format!("xmlns:{prefix}"), uri))
            .collect();
        let mut out = self.markup.finish();
        let at = self.declarations_at.unwrap_or_default();
        if self.is_file {
            attributes.insert(0, ("xmlns".into(), ns::RNG.into()));
            let own = out.text[at..].split('>').next().unwrap_or_default();
            let inherited = [("ns", default), ("datatypeLibrary", ns::XSD)];
            let inherited = inherited.into_iter().filter(|(name, value)| {
                !matches!(*value, "" | ns::INHERITED) && !own.contains(&format!(" {name}=\""))
            });
            attributes.extend(inherited.map(|(name, value)| (name.into(), value.into())));
        }
        let mut declarations = Markup::default();
        for (index, (name, value)) in attributes.iter().enumerate() {
            if self.is_file && index > 0 {
                declarations.raw("\n   ");
            }
            declarations.attribute(&[name], value);
        }
        out.insert(at, &declarations.finish().text);
        out
    }

    /// The start of an element of RELAX NG, which takes more attributes until something else is written.
    fn open(&mut self, name: &'static str, attributes: &[(&str, &str)], annotations: &Annotations) {
        if self.is_file {
            annotations
                .comments()
                .iter()
                .for_each(|comment| self.comment(comment));
        }
        self.markup.line();
        self.markup.open(&[self.tag_prefix(), name]);
        self.declarations_at.get_or_insert(self.markup.len());
        for (name, value) in attributes
            .iter()
            .filter(|(_, value)| *value != ns::INHERITED)
        {
            self.markup.attribute(&[name], value);
        }
        if self.is_file {
            self.foreign_attributes(annotations);
        }
    }

    fn tag_prefix(&self) -> &'static str {
        if self.is_file { "" } else { "rng:" }
    }

    /// The rest of an element that holds elements.
    fn close(
        &mut self,
        name: &'static str,
        annotations: &Annotations,
        content: impl FnOnce(&mut Self),
    ) {
        self.annotations(annotations.children());
        content(self);
        self.markup.close_on_own_line(&[self.tag_prefix(), name]);
        self.annotations(annotations.following());
    }

    fn element(
        &mut self,
        name: &'static str,
        attributes: &[(&str, &str)],
        annotations: &Annotations,
        content: impl FnOnce(&mut Self),
    ) {
        self.open(name, attributes, annotations);
        self.close(name, annotations, content);
    }

    /// An element that holds only text, so that its annotations come after it (RELAX NG section 3).
    fn text_element(
        &mut self,
        name: &'static str,
        attributes: &[(&str, &str)],
        annotations: &Annotations,
        text: &str,
    ) {
        self.open(name, attributes, annotations);
        self.markup.text(text);
        self.markup.close(&[self.tag_prefix(), name]);
        self.annotations(annotations.children());
        self.annotations(annotations.following());
    }

    fn components(&mut self, components: &'g [Component]) {
        for component in components {
            match component {
                Component::Start(define) | Component::Define(define) => self.define(define),
                Component::Div(div) => self.element("div", &[], &div.annotations, |writer| {
                    writer.components(&div.components)
                }),
                Component::Annotation(annotation) => {
                    self.annotations(std::slice::from_ref(annotation))
                }
            }
        }
    }

    fn define(&mut self, define: &'g Define) {
        let combine = define.combine.map(|combine| {
            (
                "combine",
                if combine == Combine::Choice {
                    "choice"
                } else {
                    "interleave"
                },
            )
        });
        if define.name.is_empty() {
            return self.element("start", combine.as_slice(), &define.annotations, |writer| {
                writer.pattern(&define.pattern)
            });
        }
        let attributes: Vec<_> = [("name", &*define.name)]
            .into_iter()
            .chain(combine)
            .collect();
        self.element("define", &attributes, &define.annotations, |writer| {
            writer.content(&define.pattern)
        });
    }
}
