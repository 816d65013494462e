//! The patterns of a grammar, with their datatypes and values, and the means to build and walk
//! them.

use std::slice;

use odd_runtime::Span;

use super::{Annotation, Annotations, FileReference, Grammar, NameClass, Str, ns};

/// A pattern of RELAX NG, with its annotations and the place where it is written.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(crate) kind: PatternKind,
    pub(crate) annotations: Annotations,
    pub(crate) span: Span,
}

/// The members of a group, interleave or choice are one flat list, however many they are. A list
/// of none means `empty` (`notAllowed` for a choice), and a list of one means that member.
#[derive(Clone, Debug)]
pub(crate) enum PatternKind {
    Element(Box<NameClass>, Box<Pattern>),
    Attribute(Box<NameClass>, Box<Pattern>),
    Group(Vec<Pattern>),
    Interleave(Vec<Pattern>),
    Choice(Vec<Pattern>),
    Optional(Box<Pattern>),
    ZeroOrMore(Box<Pattern>),
    OneOrMore(Box<Pattern>),
    List(Box<Pattern>),
    Mixed(Box<Pattern>),
    Ref(Str),
    ParentRef(Str),
    Empty,
    Text,
    NotAllowed,
    Data(Box<Data>),
    Value(Box<Value>),
    /// A nested grammar, or an inlined `externalRef` to one. Its names are a scope of their own.
    Grammar(Box<Grammar>),
    /// An `externalRef` that is kept. Only the writers of RNC and RNG ever meet one.
    External(Box<FileReference>),
}

/// The name of a datatype.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Datatype {
    /// Empty for RELAX NG's built-in `string` and `token`.
    pub(crate) library: Str,
    pub(crate) name: Str,
}

/// A `data` pattern: any value of a datatype that its facets and its `except` allow.
#[derive(Clone, Debug)]
pub(crate) struct Data {
    pub(crate) datatype: Datatype,
    pub(crate) params: Vec<Param>,
    pub(crate) except: Option<Pattern>,
}

/// A facet.
#[derive(Clone, Debug)]
pub(crate) struct Param {
    pub(crate) name: Str,
    pub(crate) value: Str,
    pub(crate) annotations: Annotations,
    pub(crate) span: Span,
}

/// A `value` pattern: one value of a datatype.
#[derive(Clone, Debug)]
pub(crate) struct Value {
    pub(crate) datatype: Datatype,
    pub(crate) text: Str,
    /// For `QName` and `NOTATION`: the namespace of the text's prefix (the default namespace if
    /// it has none). `None` for other types, and where the prefix is not declared.
    pub(crate) ns: Option<Str>,
}

impl Datatype {
    /// `xsd:NAME`.
    pub(crate) fn xsd(name: impl Into<Str>) -> Self {
        Self {
            library: ns::XSD.into(),
            name: name.into(),
        }
    }

    /// The built-in `token`, which is the type of a value that names none.
    pub(crate) fn token() -> Self {
        Self {
            library: Str::default(),
            name: "token".into(),
        }
    }

    pub(crate) fn is_builtin_token(&self) -> bool {
        self.library.is_empty() && &*self.name == "token"
    }

    /// Whether a value of this type depends on the namespaces in scope.
    pub(crate) fn is_qualified_name(&self) -> bool {
        matches!(&*self.name, "QName" | "NOTATION") && &*self.library == ns::XSD
    }
}

impl Value {
    /// The text taken as a prefix, if it has one, and a local name.
    pub(crate) fn qualified_name(&self) -> (Option<&str>, &str) {
        let text = self.text.trim_ascii();
        match text.split_once(':') {
            Some((prefix, local)) => (Some(prefix), local),
            None => (None, text),
        }
    }
}

impl Param {
    pub(crate) fn new(name: impl Into<Str>, value: impl Into<Str>, span: Span) -> Self {
        Self {
            name: name.into(),
            value: value.into(),
            annotations: Annotations::default(),
            span,
        }
    }
}

impl Pattern {
    pub(crate) fn new(kind: PatternKind, span: Span) -> Self {
        Self {
            kind,
            annotations: Annotations::default(),
            span,
        }
    }

    pub(crate) fn element(name: NameClass, content: Pattern, span: Span) -> Self {
        let kind = PatternKind::Element(Box::new(name), Box::new(content));
        Self::new(kind, span)
    }

    pub(crate) fn attribute(name: NameClass, content: Pattern, span: Span) -> Self {
        let kind = PatternKind::Attribute(Box::new(name), Box::new(content));
        Self::new(kind, span)
    }

    pub(crate) fn reference(name: impl Into<Str>, span: Span) -> Self {
        Self::new(PatternKind::Ref(name.into()), span)
    }

    pub(crate) fn data(datatype: Datatype, params: Vec<Param>, span: Span) -> Self {
        let data = Data {
            datatype,
            params,
            except: None,
        };
        Self::new(PatternKind::Data(Box::new(data)), span)
    }

    /// A value of the built-in type `token`.
    pub(crate) fn value(text: impl Into<Str>, span: Span) -> Self {
        let value = Value {
            datatype: Datatype::token(),
            text: text.into(),
            ns: None,
        };
        Self::new(PatternKind::Value(Box::new(value)), span)
    }

    /// A group; `empty` for no members, and the member itself for one.
    pub(crate) fn group(members: Vec<Pattern>, span: Span) -> Self {
        Self::join(members, PatternKind::Group, PatternKind::Empty, span)
    }

    /// An interleave; `empty` for no members, and the member itself for one.
    pub(crate) fn interleave(members: Vec<Pattern>, span: Span) -> Self {
        Self::join(members, PatternKind::Interleave, PatternKind::Empty, span)
    }

    /// A choice; `notAllowed` for no members, and the member itself for one.
    pub(crate) fn choice(members: Vec<Pattern>, span: Span) -> Self {
        Self::join(members, PatternKind::Choice, PatternKind::NotAllowed, span)
    }

    fn join(
        mut members: Vec<Pattern>,
        many: fn(Vec<Pattern>) -> PatternKind,
        none: PatternKind,
        span: Span,
    ) -> Self {
        if members.len() > 1 {
            return Self::new(many(members), span);
        }
        members.pop().unwrap_or_else(|| Self::new(none, span))
    }

    /// Puts the pattern inside a unary one: `pattern.wrap(PatternKind::Optional)`.
    pub(crate) fn wrap(self, kind: fn(Box<Pattern>) -> PatternKind) -> Self {
        let span = self.span.clone();
        Self::new(kind(Box::new(self)), span)
    }

    /// Adds the annotations of something that stands for this pattern, such as brackets around it.
    /// Where two sets would be mixed up, the outer one goes on a group of one.
    pub(crate) fn annotated(mut self, mut outer: Annotations) -> Self {
        if outer.has_initial()
            && (self.annotations.has_initial() || matches!(self.kind, PatternKind::Value(_)))
        {
            return Self {
                span: self.span.clone(),
                kind: PatternKind::Group(vec![self]),
                annotations: outer,
            };
        }

        // The outer annotations go around the pattern's own: first before it, and last after it.
        let following = outer.take_following();
        outer.append(self.annotations);
        for annotation in following {
            outer.push_following(annotation);
        }
        self.annotations = outer;
        self
    }

    /// The patterns directly inside this one. A nested grammar is not entered.
    pub(crate) fn children(&self) -> &[Pattern] {
        use PatternKind::*;
        match &self.kind {
            Group(members) | Interleave(members) | Choice(members) => members,
            Element(_, p)
            | Attribute(_, p)
            | Optional(p)
            | ZeroOrMore(p)
            | OneOrMore(p)
            | List(p)
            | Mixed(p) => slice::from_ref(p),
            Data(data) => data.except.as_slice(),
            Ref(_) | ParentRef(_) | Empty | Text | NotAllowed | Value(_) | Grammar(_)
            | External(_) => &[],
        }
    }

    /// As [`Pattern::children`], for changing them.
    pub(crate) fn children_mut(&mut self) -> &mut [Pattern] {
        use PatternKind::*;
        match &mut self.kind {
            Group(members) | Interleave(members) | Choice(members) => members,
            Element(_, p)
            | Attribute(_, p)
            | Optional(p)
            | ZeroOrMore(p)
            | OneOrMore(p)
            | List(p)
            | Mixed(p) => slice::from_mut(p),
            Data(data) => data.except.as_mut_slice(),
            Ref(_) | ParentRef(_) | Empty | Text | NotAllowed | Value(_) | Grammar(_)
            | External(_) => &mut [],
        }
    }

    /// Calls `visit` on this pattern and all inside it, parents first. A nested grammar is not
    /// entered.
    pub(crate) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Pattern)) {
        visit(self);
        for child in self.children() {
            child.walk(visit);
        }
    }

    /// Calls `visit` on every annotation at any depth, in source order.
    pub(crate) fn for_each_annotation<'a>(&'a self, visit: &mut dyn FnMut(&'a Annotation)) {
        for annotation in self.annotations.children() {
            visit(annotation);
        }

        match &self.kind {
            PatternKind::Element(name, _) | PatternKind::Attribute(name, _) => {
                let on_name = &name.annotations;
                for annotation in on_name.children().iter().chain(on_name.following()) {
                    visit(annotation);
                }
            }
            PatternKind::Data(data) => {
                for param in &data.params {
                    for annotation in param.annotations.children() {
                        visit(annotation);
                    }
                }
            }
            PatternKind::Grammar(grammar) => grammar.for_each_annotation(visit),
            _ => {}
        }
        for child in self.children() {
            child.for_each_annotation(visit);
        }

        for annotation in self.annotations.following() {
            visit(annotation);
        }
    }
}
