//! Writes RELAX NG's XML syntax.

mod annotations;
mod patterns;

use odd_runtime::Diagnostic;

use super::relaxng::{self, Prefixes, Role};
use crate::forms::grammar::{
    Annotations, Combine, Component, Define, FileReference, Grammar, Str, ns,
};
use crate::markup::snippet::{Part, Snippet};
use crate::markup::{Markup, XML_DECLARATION};

pub(crate) fn generate(grammar: &Grammar) -> Result<String, Diagnostic> {
    generate_as(grammar, Role::Schema)
}

pub(crate) fn generate_as(grammar: &Grammar, role: Role) -> Result<String, Diagnostic> {
    relaxng::check(grammar)?;

    let mut writer = Writer::new(Prefixes::of(grammar), true);
    writer.markup.raw(XML_DECLARATION);
    match grammar.as_pattern() {
        Some(pattern) => {
            writer.comments(&grammar.annotations);
            writer.pattern(pattern);
        }
        None => writer.element("grammar", &[], &grammar.annotations, |writer| {
            writer.components(&grammar.components)
        }),
    }
    writer.markup.raw("\n");

    if writer.is_inheritance_cut {
        let message = "this file uses the namespace that it inherits inside something that has \
                       another, which the XML syntax cannot say";
        let help = "write the whole schema as one flat file";
        return Err(Diagnostic::error("usage", grammar.span.clone(), message).with_help(help));
    }
    Ok(writer.finish(role).text)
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
    writer.finish(Role::Schema)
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
    /// Whether the namespace that the file inherits was needed where `ns` names another.
    is_inheritance_cut: bool,
}

impl<'g> Writer<'g> {
    fn new(prefixes: Prefixes<'g>, is_file: bool) -> Self {
        Self {
            markup: Markup::default(),
            prefixes,
            library: ns::XSD,
            is_file,
            declarations_at: None,
            is_inheritance_cut: false,
        }
    }

    /// Gives the outermost element its declarations.
    fn finish(self, role: Role) -> Snippet {
        let default = self.prefixes.default;
        let at = self.declarations_at.unwrap_or_default();
        let mut out = self.markup.finish();

        // In a file, each declaration but the first gets a line of its own.
        let separator = if self.is_file { "\n   " } else { "" };
        let mut declarations = Markup::default();
        if self.is_file {
            declarations.attribute(&["xmlns"], ns::RNG);
        }
        for (prefix, uri) in self.prefixes.into_declarations() {
            if self.is_file || &*uri != ns::RNG {
                declarations.raw(separator);
                declarations.attribute(&["xmlns:", &prefix], &uri);
            }
        }

        // All inside inherits these two. The outermost element may have set either already.
        if self.is_file {
            let own_attributes = out.text[at..].split('>').next().unwrap_or_default();
            for (name, value) in [("ns", default), ("datatypeLibrary", ns::XSD)] {
                let is_set = own_attributes.contains(&format!(" {name}=\""));
                let is_implied =
                    value == ns::INHERITED || (value.is_empty() && role == Role::Schema);
                if !is_set && !is_implied {
                    declarations.raw(separator);
                    declarations.attribute(&[name], value);
                }
            }
        }

        out.insert(at, &declarations.finish().text);
        out
    }

    /// The start of an element of RELAX NG. It takes more attributes until something else is
    /// written.
    fn open(&mut self, name: &'static str, attributes: &[(&str, &str)], annotations: &Annotations) {
        if self.is_file {
            self.comments(annotations);
        }

        self.markup.line();
        self.markup.open(&[self.tag_prefix(), name]);
        self.declarations_at.get_or_insert(self.markup.len());

        for &(name, value) in attributes {
            // A namespace is inherited by leaving `ns` out.
            if value != ns::INHERITED {
                self.markup.attribute(&[name], value);
            } else if self.prefixes.default != ns::INHERITED {
                self.is_inheritance_cut = true;
            }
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

    /// An element that holds only text, so its annotations come after it (RELAX NG section 3).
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
                Component::Div(div) => match &div.included {
                    Some(file) => {
                        self.file_reference("include", file, &div.annotations, &div.components)
                    }
                    None => self.element("div", &[], &div.annotations, |writer| {
                        writer.components(&div.components)
                    }),
                },
                Component::Annotation(annotation) => {
                    self.annotations(std::slice::from_ref(annotation))
                }
            }
        }
    }

    /// An `externalRef`, or an `include` with its overrides. Its `ns` holds for those too.
    fn file_reference(
        &mut self,
        name: &'static str,
        reference: &'g FileReference,
        annotations: &Annotations,
        overrides: &'g [Component],
    ) {
        let mut attributes = vec![("href", &*reference.href)];
        if *reference.ns != *self.prefixes.default {
            attributes.push(("ns", &reference.ns));
        }

        self.element(name, &attributes, annotations, |writer| {
            let outer = std::mem::replace(&mut writer.prefixes.default, &reference.ns);
            writer.components(overrides);
            writer.prefixes.default = outer;
        });
    }

    fn define(&mut self, define: &'g Define) {
        let mut attributes = Vec::new();
        if !define.name.is_empty() {
            attributes.push(("name", &*define.name));
        }
        match define.combine {
            Some(Combine::Choice) => attributes.push(("combine", "choice")),
            Some(Combine::Interleave) => attributes.push(("combine", "interleave")),
            None => {}
        }

        // Unlike a `define`, a `start` holds exactly one pattern.
        if define.name.is_empty() {
            self.element("start", &attributes, &define.annotations, |writer| {
                writer.pattern(&define.pattern)
            });
        } else {
            self.element("define", &attributes, &define.annotations, |writer| {
                writer.content(&define.pattern)
            });
        }
    }
}
