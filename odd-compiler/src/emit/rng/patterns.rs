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
        let Pattern {
            kind, annotations, ..
        } = unwrapped(pattern);
        let (name, members): (_, &[Pattern]) = match kind {
            PatternKind::Element(class, content) => {
                return self.declaration("element", class, annotations, |writer| {
                    writer.content(content)
                });
            }
            PatternKind::Attribute(class, value) => {
                let is_default =
                    matches!(value.kind, PatternKind::Text) && value.annotations.is_empty();
                return self.declaration("attribute", class, annotations, |writer| {
                    if !is_default {
                        writer.pattern(value);
                    }
                });
            }
            PatternKind::Optional(inner) => return self.unary("optional", annotations, inner),
            PatternKind::ZeroOrMore(inner) => return self.unary("zeroOrMore", annotations, inner),
            PatternKind::OneOrMore(inner) => return self.unary("oneOrMore", annotations, inner),
            PatternKind::List(inner) => return self.unary("list", annotations, inner),
            PatternKind::Mixed(inner) => return self.unary("mixed", annotations, inner),
            PatternKind::Ref(name) => return self.reference("ref", annotations, name),
            PatternKind::ParentRef(name) => return self.reference("parentRef", annotations, name),
            PatternKind::Data(data) => return self.data(data, annotations),
            PatternKind::Value(value) => return self.value(value, annotations),
            PatternKind::Grammar(grammar) => {
                return self.element("grammar", &[], annotations, |writer| {
                    writer.components(&grammar.components)
                });
            }
            PatternKind::Group(members) if !members.is_empty() => ("group", members),
            PatternKind::Interleave(members) if !members.is_empty() => ("interleave", members),
            PatternKind::Choice(members) if !members.is_empty() => ("choice", members),
            PatternKind::Empty | PatternKind::Group(_) | PatternKind::Interleave(_) => {
                ("empty", &[])
            }
            PatternKind::NotAllowed | PatternKind::Choice(_) => ("notAllowed", &[]),
            PatternKind::Text => ("text", &[]),
        };
        self.element(name, &[], annotations, |writer| writer.patterns(members));
    }

    fn patterns(&mut self, patterns: &'g [Pattern]) {
        patterns.iter().for_each(|pattern| self.pattern(pattern));
    }

    /// A pattern in a place where several are a group.
    pub(super) fn content(&mut self, pattern: &'g Pattern) {
        match unwrapped(pattern) {
            Pattern {
                kind: PatternKind::Group(members),
                annotations,
                ..
            } if !members.is_empty() && self.is_bare(annotations) => {
                self.patterns(members);
                self.annotations(annotations.following());
            }
            _ => self.pattern(pattern),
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

    /// The name as spelled where one without a prefix is in `implied`; `None` if no prefix can stand for its namespace.
    fn qualified<'n>(&mut self, name: &'n Name, implied: &str) -> Option<Cow<'n, str>> {
        if *name.ns == *implied {
            return Some(Cow::Borrowed(&name.local));
        }
        takes_prefix(&name.ns).then(|| {
            format!(
                "{}:{}",
                self.prefixes.get(&name.ns, name.prefix.as_deref()),
                name.local
            )
            .into()
        })
    }

    /// A name class in a place where `ns` is in force.
    fn name_class(&mut self, class: &NameClass, ns: &str) {
        let annotations = &class.annotations;
        match &class.kind {
            NameClassKind::Name(name) => match self.qualified(name, ns) {
                Some(qualified) => self.text_element("name", &[], annotations, &qualified),
                None => self.text_element("name", &[("ns", &name.ns)], annotations, &name.local),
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
                    members
                        .iter()
                        .for_each(|member| writer.name_class(member, ns))
                });
            }
        }
    }

    fn name_except(&mut self, except: Option<&NameClass>, ns: &str) {
        let Some(except) = except else { return };
        let members = match &except.kind {
            NameClassKind::Choice(members) if except.annotations.is_empty() => members,
            _ => std::slice::from_ref(except),
        };
        self.element("except", &[], &Annotations::default(), |writer| {
            members
                .iter()
                .for_each(|member| writer.name_class(member, ns))
        });
    }

    fn type_attributes<'d>(
        &self,
        Datatype { library, name }: &'d Datatype,
    ) -> Vec<(&'static str, &'d str)> {
        let library = (**library != *self.library).then_some(("datatypeLibrary", &**library));
        [("type", &**name)].into_iter().chain(library).collect()
    }

    fn data(&mut self, data: &'g Data, annotations: &Annotations) {
        let attributes = self.type_attributes(&data.datatype);
        let outer = std::mem::replace(&mut self.library, &data.datatype.library);
        self.element("data", &attributes, annotations, |writer| {
            for param in &data.params {
                writer.text_element(
                    "param",
                    &[("name", &param.name)],
                    &param.annotations,
                    &param.value,
                );
            }
            let Some(except) = data.except.as_ref().map(unwrapped) else {
                return;
            };
            let members = match &except.kind {
                PatternKind::Choice(members)
                    if !members.is_empty() && except.annotations.is_empty() =>
                {
                    members
                }
                _ => std::slice::from_ref(except),
            };
            writer.element("except", &[], &Annotations::default(), |writer| {
                writer.patterns(members)
            });
        });
        self.library = outer;
    }

    fn value(&mut self, value: &Value, annotations: &Annotations) {
        let mut attributes = if value.datatype.is_builtin_token() {
            Vec::new()
        } else {
            self.type_attributes(&value.datatype)
        };
        let text = match (&value.ns, value.qualified_name()) {
            (None, _) => Cow::Borrowed(&*value.text),
            (Some(ns), (Some(prefix), local)) if takes_prefix(ns) => {
                format!("{}:{local}", self.prefixes.get(ns, Some(prefix))).into()
            }
            (Some(ns), (_, local)) => {
                attributes.extend((**ns != *self.prefixes.default).then_some(("ns", &**ns)));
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
