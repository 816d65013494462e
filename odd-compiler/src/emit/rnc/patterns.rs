//! Patterns, with the fewest brackets that the syntax allows.

use std::mem::discriminant;

use super::layout::INDENT;
use super::{Writer, library_prefix};
use crate::emit::relaxng::unwrapped;
use crate::forms::grammar::{
    Data, Datatype, NameClass, Pattern, PatternKind, Str, Value, compact_keyword, ns,
};

/// Where a pattern stands. Each place takes fewer forms without brackets than the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Place {
    /// Alone between brackets or braces, or after `=`.
    Whole,
    /// Beside `,`, `|` or `&`.
    Member,
    /// Before `?`, `*` or `+`, or after `-`.
    Operand,
}

impl Writer<'_> {
    pub(super) fn pattern(&mut self, pattern: &Pattern, place: Place) {
        if self.page.has_overflowed() {
            return;
        }

        let pattern = unwrapped(pattern);
        let annotations = &pattern.annotations;
        // `>>` binds to the nearest primary, which after `-` would be the whole data pattern.
        if place == Place::Operand && self.has_following(annotations) {
            return self.bracketed(true, |writer| writer.pattern(pattern, Place::Whole));
        }

        let indent = self.page.column();
        let is_bracketed = self.needs_brackets(pattern, place);
        self.leading(annotations);
        self.bracketed(is_bracketed, |writer| writer.bare_pattern(pattern));
        self.following(annotations, indent);
    }

    /// Brackets keep operators apart, and keep annotations from going to the first or last member.
    fn needs_brackets(&self, pattern: &Pattern, place: Place) -> bool {
        let annotations = &pattern.annotations;
        match &pattern.kind {
            PatternKind::Group(members)
            | PatternKind::Choice(members)
            | PatternKind::Interleave(members) => {
                !members.is_empty()
                    && (place > Place::Whole
                        || self.has_initial(annotations)
                        || self.has_following(annotations))
            }
            PatternKind::Optional(_) | PatternKind::ZeroOrMore(_) | PatternKind::OneOrMore(_) => {
                place == Place::Operand || self.has_initial(annotations)
            }
            PatternKind::Data(data) => data.except.is_some() && place > Place::Whole,
            _ => false,
        }
    }

    pub(super) fn bracketed(&mut self, is_bracketed: bool, write: impl FnOnce(&mut Self)) {
        if !is_bracketed {
            return write(self);
        }
        self.page.push("(");
        write(self);
        self.page.push(")");
    }

    /// A pattern without its annotations and brackets.
    fn bare_pattern(&mut self, pattern: &Pattern) {
        let indent = self.page.column();
        match &pattern.kind {
            PatternKind::Element(class, content) => {
                self.declare("element ", class, self.prefixes.default, content)
            }
            PatternKind::Attribute(class, value) => self.declare("attribute ", class, "", value),
            PatternKind::Choice(members) if members.is_empty() => self.page.push("notAllowed"),
            PatternKind::Group(members) | PatternKind::Interleave(members)
                if members.is_empty() =>
            {
                self.page.push("empty")
            }
            PatternKind::Group(_) | PatternKind::Choice(_) | PatternKind::Interleave(_) => {
                self.group(|writer| writer.members(pattern, indent))
            }
            PatternKind::Optional(inner) => self.repeat(inner, "?"),
            PatternKind::ZeroOrMore(inner) => self.repeat(inner, "*"),
            PatternKind::OneOrMore(inner) => self.repeat(inner, "+"),
            PatternKind::List(inner) => {
                self.page.push("list");
                self.braces(inner, indent);
            }
            PatternKind::Mixed(inner) => {
                self.page.push("mixed");
                self.braces(inner, indent);
            }
            PatternKind::Ref(name) => self.reference(name),
            PatternKind::ParentRef(name) => {
                self.page.push("parent ");
                self.reference(name);
            }
            PatternKind::Empty => self.page.push("empty"),
            PatternKind::Text => self.page.push("text"),
            PatternKind::NotAllowed => self.page.push("notAllowed"),
            PatternKind::Data(data) => self.data(data),
            PatternKind::Value(value) => self.value(value),
            PatternKind::Grammar(grammar) => self.block("grammar", &grammar.components),
            PatternKind::External(reference) => self.file_reference("external ", reference),
        }
    }

    /// The members of a group, choice or interleave. One of the same kind among them is spliced
    /// in, unless it has annotations.
    fn members(&mut self, parent: &Pattern, indent: usize) {
        for (index, member) in parent.children().iter().map(unwrapped).enumerate() {
            if self.page.has_overflowed() {
                return;
            }
            if index > 0 {
                self.operator(&parent.kind, indent);
            }

            let is_plain = member.annotations.is_empty() || !self.is_annotated;
            let is_same_kind = discriminant(&member.kind) == discriminant(&parent.kind);
            if is_plain && is_same_kind && !member.children().is_empty() {
                self.members(member, indent);
            } else {
                self.pattern(member, Place::Member);
            }
        }
    }

    /// Where lines are broken, a comma ends one, and the other operators start one.
    fn operator(&mut self, kind: &PatternKind, indent: usize) {
        if let PatternKind::Group(_) = kind {
            self.page.push(",");
        }
        self.page.space(indent);
        self.page.push(match kind {
            PatternKind::Group(_) => "",
            PatternKind::Choice(_) => "| ",
            _ => "& ",
        });
    }

    fn repeat(&mut self, inner: &Pattern, operator: &str) {
        self.pattern(inner, Place::Operand);
        self.page.push(operator);
    }

    /// An element or attribute pattern, in which names without a prefix are in `ns`.
    fn declare(&mut self, keyword: &str, class: &NameClass, ns: &str, content: &Pattern) {
        let indent = self.page.column();
        self.page.push(keyword);
        self.name_class(class, ns, true);
        self.braces(content, indent);
    }

    fn braces(&mut self, inner: &Pattern, indent: usize) {
        self.page.push(" {");
        self.group(|writer| {
            writer.page.space(indent + INDENT);
            writer.pattern(inner, Place::Whole);
            writer.page.space(indent);
            writer.page.push("}");
        });
    }

    /// Only a snippet records where its references are.
    fn reference(&mut self, name: &Str) {
        self.escape_keyword(name);
        if self.is_annotated {
            self.page.push(name)
        } else {
            self.page.push_reference(name)
        }
    }

    pub(super) fn escape_keyword(&mut self, name: &str) {
        if compact_keyword(name).is_some() {
            self.page.push("\\");
        }
    }

    fn datatype(&mut self, Datatype { library, name }: &Datatype) {
        match (&**library, &**name) {
            ("", "string" | "token") => {}
            (ns::XSD, _) => self.page.push("xsd:"),
            _ => {
                let (index, _) = self.libraries.insert_full(library.clone());
                self.page.push_all(&[&library_prefix(index), ":"]);
            }
        }
        self.page.push(name);
    }

    fn data(&mut self, data: &Data) {
        let indent = self.page.column();
        self.datatype(&data.datatype);

        if !data.params.is_empty() {
            self.page.push(" {");
            self.group(|writer| {
                for param in &data.params {
                    writer.page.space(indent + INDENT);
                    writer.leading(&param.annotations);
                    writer.page.push_all(&[&param.name, " = "]);
                    writer.literal(&param.value);
                }
                writer.page.space(indent);
                writer.page.push("}");
            });
        }

        if let Some(except) = &data.except {
            self.group(|writer| {
                writer.page.space(indent);
                writer.page.push("- ");
                writer.pattern(except, Place::Operand);
            });
        }
    }

    fn value(&mut self, value: &Value) {
        if !value.datatype.is_builtin_token() {
            self.datatype(&value.datatype);
            self.page.push(" ");
        }

        // Only a QName has a namespace. Its prefix must be one that this file declares.
        let Some(ns) = &value.ns else {
            return self.literal(&value.text);
        };
        let (prefix, local) = value.qualified_name();
        if (prefix.is_none() || ns.is_empty()) && **ns == *self.prefixes.default {
            return self.literal(local);
        }
        let prefix = self.prefixes.get(ns, prefix);
        self.literal(&format!("{prefix}:{local}"));
    }
}
