//! The Grammar IR: RELAX NG's full syntax, as both of its notations and ODD share it.
//!
//! Readers have already done what needs other files or XML context: `include` and `externalRef`
//! are inlined, and every name and datatype carries its URI. A grammar therefore stands alone.
//! Only a file that is read to be converted keeps them, each as a [`FileReference`].
//! Readers also bound how deeply patterns nest, so passes may recurse over one pattern; they must
//! not recurse through references, whose chains can be of any length.

mod annotation;
mod name;
mod pattern;
mod spelling;

use std::sync::Arc;

use odd_runtime::Span;

pub(crate) use annotation::{Annotation, Annotations, ForeignAttribute};
pub(crate) use name::{Name, NameClass, NameClassKind};
pub(crate) use odd_runtime::internal::chars::is_char as is_xml_char;
pub(crate) use pattern::{Data, Datatype, Param, Pattern, PatternKind, Value};
pub(crate) use spelling::compact_keyword;

/// A string that is cheap to clone. Make one with `.into()`.
pub(crate) type Str = Arc<str>;

/// The URIs that RELAX NG gives a meaning to.
pub(crate) mod ns {
    /// The elements of the XML syntax.
    pub(crate) const RNG: &str = "http://relaxng.org/ns/structure/1.0";
    /// `a:documentation` and `a:defaultValue`.
    pub(crate) const ANNOTATIONS: &str = "http://relaxng.org/ns/compatibility/annotations/1.0";
    /// The datatype library of XML Schema.
    pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema-datatypes";
    /// The namespace of the `xml` prefix.
    pub(crate) const XML: &str = "http://www.w3.org/XML/1998/namespace";
    /// Namespace declarations, spelled as RELAX NG 4.16 spells it (without the final slash).
    pub(crate) const XMLNS: &str = "http://www.w3.org/2000/xmlns";
    /// In a module that is converted alone: the namespace that the schema which includes it will
    /// give. XML cannot carry this character, so no real URI is mistaken for it.
    pub(crate) const INHERITED: &str = "\u{FFFF}";
}

/// A schema, or a grammar nested in a pattern. A schema that is a bare pattern has one `Start`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grammar {
    pub(crate) components: Vec<Component>,
    /// Preferred prefixes as `(prefix, URI)`; the empty prefix is the default namespace. They are
    /// hints for writers, which invent a prefix wherever one is missing or taken.
    pub(crate) prefixes: Vec<(Str, Str)>,
    /// Whether it was put together from several files of RELAX NG.
    pub(crate) is_assembled: bool,
    pub(crate) annotations: Annotations,
    pub(crate) span: Span,
}

/// A child of a grammar.
#[derive(Clone, Debug)]
pub(crate) enum Component {
    /// The start pattern, held as a define whose name is empty.
    Start(Define),
    Define(Define),
    /// A `div`, or an inlined `include` from which the overridden definitions have been removed.
    Div(Div),
    /// A comment or a foreign element, such as a Schematron pattern, between definitions.
    Annotation(Annotation),
}

/// A named pattern. Several may share a name if they say how they combine.
#[derive(Clone, Debug)]
pub(crate) struct Define {
    pub(crate) name: Str,
    pub(crate) combine: Option<Combine>,
    pub(crate) pattern: Pattern,
    pub(crate) annotations: Annotations,
    pub(crate) span: Span,
}

/// How definitions of one name are joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Combine {
    Choice,
    Interleave,
}

/// A group of components, which has no effect on the language.
#[derive(Clone, Debug, Default)]
pub(crate) struct Div {
    pub(crate) components: Vec<Component>,
    pub(crate) annotations: Annotations,
    /// The file, if this is an `include` that is kept. The components are then its overrides.
    pub(crate) included: Option<FileReference>,
}

/// What an `include` or an `externalRef` says, where it is not inlined.
#[derive(Clone, Debug)]
pub(crate) struct FileReference {
    /// As it is to be written.
    pub(crate) href: Str,
    /// The namespace that the file inherits.
    pub(crate) ns: Str,
}

impl Define {
    /// `name = pattern`, without annotations.
    pub(crate) fn new(name: impl Into<Str>, pattern: Pattern, span: Span) -> Self {
        Self {
            name: name.into(),
            combine: None,
            pattern,
            annotations: Annotations::default(),
            span,
        }
    }
}

impl Component {
    /// `start = pattern`.
    pub(crate) fn start(pattern: Pattern) -> Self {
        let span = pattern.span.clone();
        Self::Start(Define::new("", pattern, span))
    }
}

impl Grammar {
    /// The schema that is one bare pattern. It has the pattern's own span.
    pub(crate) fn of_pattern(pattern: Pattern) -> Self {
        Self {
            span: pattern.span.clone(),
            components: vec![Component::start(pattern)],
            ..Self::default()
        }
    }

    /// The pattern, if the schema was made by [`Grammar::of_pattern`].
    pub(crate) fn as_pattern(&self) -> Option<&Pattern> {
        match &self.components[..] {
            [Component::Start(start)]
                if start.pattern.span == self.span && !self.annotations.has_initial() =>
            {
                Some(&start.pattern)
            }
            _ => None,
        }
    }

    /// Every component in source order, each `Div` followed by its content. Nested grammars are
    /// patterns, and are not entered.
    pub(crate) fn all_components(&self) -> impl Iterator<Item = &Component> {
        let mut open = vec![self.components.iter()];
        std::iter::from_fn(move || {
            loop {
                let Some(component) = open.last_mut()?.next() else {
                    open.pop();
                    continue;
                };
                if let Component::Div(div) = component {
                    open.push(div.components.iter());
                }
                return Some(component);
            }
        })
    }

    /// The named patterns in source order, those in divs included.
    pub(crate) fn defines(&self) -> impl Iterator<Item = &Define> {
        self.all_components()
            .filter_map(|component| match component {
                Component::Define(define) => Some(define),
                _ => None,
            })
    }

    /// Calls `visit` on every annotation at any depth, in source order.
    pub(crate) fn for_each_annotation<'a>(&'a self, visit: &mut dyn FnMut(&'a Annotation)) {
        for annotation in self.annotations.children() {
            visit(annotation);
        }

        for component in self.all_components() {
            match component {
                Component::Start(define) | Component::Define(define) => {
                    for annotation in define.annotations.children() {
                        visit(annotation);
                    }
                    define.pattern.for_each_annotation(visit);
                }
                Component::Div(div) => {
                    for annotation in div.annotations.children() {
                        visit(annotation);
                    }
                }
                Component::Annotation(annotation) => visit(annotation),
            }
        }
    }
}
