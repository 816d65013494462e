//! Patterns and name classes.

use std::borrow::Cow;

use super::Writer;
use crate::emit::relaxng::unwrapped;
use crate::forms::grammar::{
    Annotations, Data, Datatype, Name, NameClass, NameClassKind, Pattern, PatternKind, Str, Value,
    ns,
};

impl<'g> Writer<'g> {
    pub(super) fn pattern(&mut self, pattern: &'g Pattern) {
        let pattern = unwrapped(pattern);
        let annotations = &pattern.annotations;

        match &pattern.kind {
            PatternKind::Element(class, content) => {
                self.declaration("element", class, annotations, |writer| {
                    writer.content(content)
                });
            }
            PatternKind::Attribute(class, value) => {
                // An attribute without a pattern allows any text.
                let is_default =
                    matches!(value.kind, PatternKind::Text) && value.annotations.is_empty();
                self.declaration("attribute", class, annotations, |writer| {
                    if !is_default {
                        writer.pattern(value);
                    }
                });
            }
            PatternKind::Optional(inner) => self.unary("optional", annotations, inner),
            PatternKind::ZeroOrMore(inner) => self.unary("zeroOrMore", annotations, inner),
            PatternKind::OneOrMore(inner) => self.unary("oneOrMore", annotations, inner),
            PatternKind::List(inner) => self.unary("list", annotations, inner),
            PatternKind::Mixed(inner) => self.unary("mixed", annotations, inner),
            PatternKind::Ref(name) => self.reference("ref", annotations, name),
            PatternKind::ParentRef(name) => self.reference("parentRef", annotations, name),
            PatternKind::Data(data) => self.data(data, annotations),
            PatternKind::Value(value) => self.value(value, annotations),
            PatternKind::Grammar(grammar) => {
                self.element("grammar", &[], annotations, |writer| {
                    writer.components(&grammar.components)
                });
            }
            PatternKind::External(reference) => {
                self.file_reference("externalRef", reference, annotations, &[]);
            }
            PatternKind::Group(members) if !members.is_empty() => {
                self.with_members("group", annotations, members);
            }
            PatternKind::Interleave(members) if !members.is_empty() => {
                self.with_members("interleave", annotations, members);
            }
            PatternKind::Choice(members) if !members.is_empty() => {
                self.with_members("choice", annotations, members);
            }
            PatternKind::Empty | PatternKind::Group(_) | PatternKind::Interleave(_) => {
                self.with_members("empty", annotations, &[]);
            }
            PatternKind::NotAllowed | PatternKind::Choice(_) => {
                self.with_members("notAllowed", annotations, &[]);
            }
            PatternKind::Text => self.with_members("text", annotations, &[]),
        }
    }

    fn with_members(
        &mut self,
        name: &'static str,
        annotations: &Annotations,
        members: &'g [Pattern],
    ) {
        self.element(name, &[], annotations, |writer| writer.patterns(members));
    }

    fn patterns(&mut self, patterns: &'g [Pattern]) {
        for pattern in patterns {
            self.pattern(pattern);
        }
    }

    /// A pattern in a place where several are a group.
    pub(super) fn content(&mut self, pattern: &'g Pattern) {
        let pattern = unwrapped(pattern);
        if let PatternKind::Group(members) = &pattern.kind
            && !members.is_empty()
            && self.is_bare(&pattern.annotations)
        {
            self.patterns(members);
            self.annotations(pattern.annotations.following());
        } else {
            self.pattern(pattern);
        }
    }

    /// Whether an element that only holds others would carry nothing of its own.
    fn is_bare(&self, annotations: &Annotations) -> bool {
        !self.is_file || !annotations.has_initial() && annotations.comments().is_empty()
    }

    fn unary(&mut self, name: &'static str, annotations: &Annotations, inner: &'g Pattern) {
        self.element(name, &[], annotations, |writer| writer.content(inner));
    }

    fn reference(&mut self, name: &'static str, annotations: &Annotations, target: &Str) {
        if self.is_file {
            return self.element(name, &[("name", target)], annotations, |_| {});
        }
        self.open(name, &[], annotations);
        self.markup.reference(target);
        self.close(name, annotations, |_| {});
    }

    /// An `element` or an `attribute`, with its name as an attribute if that can be.
    fn declaration(
        &mut self,
        kind: &'static str,
        class: &NameClass,
        annotations: &Annotations,
        content: impl FnOnce(&mut Self),
    ) {
        let implied = if kind == "element" {
            self.prefixes.default
        } else {
            ""
        };

        let name = class.as_name().filter(|_| class.annotations.is_empty());
        match name.and_then(|name| self.qualified(name, implied)) {
            Some(name) => self.element(kind, &[("name", &name)], annotations, content),
            None => self.element(kind, &[], annotations, |writer| {
                writer.name_class(class, writer.prefixes.default);
                content(writer);
            }),
        }
    }

    /// The name as it is spelled where one without a prefix is in `implied`; `None` if no prefix
    /// can stand for its namespace.
    fn qualified<'n>(&mut self, name: &'n Name, implied: &str) -> Option<Cow<'n, str>> {
        if *name.ns == *implied {
            return Some(Cow::Borrowed(&name.local));
        }
        if !takes_prefix(&name.ns) {
            return None;
        }
        let prefix = self.prefixes.get(&name.ns, name.prefix.as_deref());
        Some(format!("{prefix}:{}", name.local).into())
    }

    /// A name class in a place where `ns` is in force.
    fn name_class(&mut self, class: &NameClass, ns: &str) {
        let annotations = &class.annotations;
        match &class.kind {
            NameClassKind::Name(name) => match self.qualified(name, ns) {
                Some(qualified) => self.text_element("name", &[], annotations, &qualified),
                None => {
                    self.is_inheritance_cut |= &*name.ns == ns::INHERITED;
                    self.text_element("name", &[("ns", &name.ns)], annotations, &name.local);
                }
            },
            NameClassKind::AnyName { except } => {
                self.element("anyName", &[], annotations, |writer| {
                    writer.name_except(except.as_deref(), ns)
                })
            }
            NameClassKind::NsName { ns, except } => {
                self.element("nsName", &[("ns", ns)], annotations, |writer| {
                    writer.name_except(except.as_deref(), ns)
                });
            }
            NameClassKind::Choice(members) => {
                self.element("choice", &[], annotations, |writer| {
                    writer.name_classes(members, ns)
                });
            }
        }
    }

    fn name_classes(&mut self, classes: &[NameClass], ns: &str) {
        for class in classes {
            self.name_class(class, ns);
        }
    }

    /// The children of an `except` are a choice, so a plain one is not written.
    fn name_except(&mut self, except: Option<&NameClass>, ns: &str) {
        let Some(except) = except else { return };
        let members = match &except.kind {
            NameClassKind::Choice(members) if except.annotations.is_empty() => members,
            _ => std::slice::from_ref(except),
        };
        self.element("except", &[], &Annotations::default(), |writer| {
            writer.name_classes(members, ns)
        });
    }

    /// `type`, and `datatypeLibrary` if another is in force.
    fn type_attributes<'d>(&self, datatype: &'d Datatype) -> Vec<(&'static str, &'d str)> {
        let mut attributes = vec![("type", &*datatype.name)];
        if *datatype.library != *self.library {
            attributes.push(("datatypeLibrary", &datatype.library));
        }
        attributes
    }

    fn data(&mut self, data: &'g Data, annotations: &Annotations) {
        let attributes = self.type_attributes(&data.datatype);
        let outer = std::mem::replace(&mut self.library, &data.datatype.library);

        self.element("data", &attributes, annotations, |writer| {
            for param in &data.params {
                let name = [("name", &*param.name)];
                writer.text_element("param", &name, &param.annotations, &param.value);
            }
            if let Some(except) = &data.except {
                writer.data_except(unwrapped(except));
            }
        });

        self.library = outer;
    }

    fn data_except(&mut self, except: &'g Pattern) {
        let members = match &except.kind {
            PatternKind::Choice(members)
                if !members.is_empty() && except.annotations.is_empty() =>
            {
                members
            }
            _ => std::slice::from_ref(except),
        };
        self.with_members("except", &Annotations::default(), members);
    }

    fn value(&mut self, value: &Value, annotations: &Annotations) {
        let mut attributes = Vec::new();
        if !value.datatype.is_builtin_token() {
            attributes = self.type_attributes(&value.datatype);
        }

        // Only a QName has a namespace. It gets it from a prefix, or else from `ns`.
        let text = match (&value.ns, value.qualified_name()) {
            (None, _) => Cow::Borrowed(&*value.text),
            (Some(ns), (Some(prefix), local)) if takes_prefix(ns) => {
                format!("{}:{local}", self.prefixes.get(ns, Some(prefix))).into()
            }
            (Some(ns), (_, local)) => {
                if **ns != *self.prefixes.default {
                    attributes.push(("ns", ns));
                }
                local.into()
            }
        };

        self.text_element("value", &attributes, annotations, &text);
    }
}

/// Whether XML lets a prefix stand for a namespace.
fn takes_prefix(uri: &str) -> bool {
    !matches!(uri, "" | ns::INHERITED) && uri.strip_suffix('/') != Some(ns::XMLNS)
}
