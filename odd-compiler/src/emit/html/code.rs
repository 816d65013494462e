//! Blocks of XML and of the compact syntax, with their names linked.

use odd_runtime::internal::chars::is_ncname_char;

use super::Site;
use super::text::{escape, wrap};
use crate::emit::example;
use crate::forms::specs::{Constraint, ProseKind, RefKind, Spec, Target};
use crate::markup::snippet::Snippet;
use crate::readers::pages::is_altered_by_copying;

/// `text` with the characters that copying would alter written by `code`.
fn protected(text: &str, code: fn(u32) -> String) -> String {
    text.chars()
        .map(|c| {
            if is_altered_by_copying(c) {
                code(c as u32)
            } else {
                c.into()
            }
        })
        .collect()
}

impl Site<'_> {
    fn named(&self, name: &str, kind: RefKind) -> Option<&Spec> {
        match self.index.resolve_name(name, kind) {
            Some(Target::Spec(spec, _) | Target::Attribute(spec, _)) => Some(spec),
            _ => None,
        }
    }

    /// A name in a declaration, as a link if it has a page.
    fn reference(&self, name: &str, kind: RefKind) -> String {
        self.named(name, kind)
            .map_or_else(|| escape(name), |spec| self.link_as(spec, name))
    }

    pub(super) fn compact(&self, snippet: &Snippet) -> String {
        let plain = |text: &str| escape(&protected(text, |code| format!("\\x{{{code:X}}}")));
        let (mut html, mut written) = (String::new(), 0);
        for (range, name) in &snippet.references {
            html += &(plain(&snippet.text[written..range.start])
                + &self.reference(name, RefKind::Define));
            written = range.end;
        }
        html + &plain(&snippet.text[written..])
    }

    pub(super) fn rnc(&self, snippet: &Snippet) -> String {
        wrap("pre class=\"rnc\"", &self.compact(snippet))
    }

    pub(super) fn rng(&self, snippet: &Snippet) -> String {
        self.declaration_in_xml(&snippet.text, RefKind::Define)
    }

    pub(super) fn odd(&self, text: &str) -> String {
        self.declaration_in_xml(text, RefKind::Pattern)
    }

    fn declaration_in_xml(&self, text: &str, kind: RefKind) -> String {
        wrap(
            "pre",
            &self.xml(&protected(text, |code| format!("&#x{code:X};")), Some(kind)),
        )
    }

    /// `valid` is the `egXML`'s attribute of that name.
    pub(super) fn example(&self, source: &str, valid: Option<&str>) -> String {
        let open = match valid {
            Some("false" | "0") => "pre class=\"invalid\"",
            Some("feasible") => "pre class=\"feasible\"",
            _ => "pre",
        };
        wrap(open, &self.xml(&example::unindented(source), None))
    }

    pub(super) fn rules(&self, constraints: &[Constraint]) -> String {
        let rule = |constraint: &Constraint| {
            let source = constraint
                .body
                .as_ref()
                .map(|body| example::content(body.node()));
            self.prose(&constraint.docs, ProseKind::Desc)
                + &self.example(&source.unwrap_or_default(), None)
        };
        constraints.iter().map(rule).collect()
    }

    /// Marks the tags of `text`. In a declaration, whose `names` are given, references are links; elsewhere elements are.
    fn xml(&self, text: &str, names: Option<RefKind>) -> String {
        let mut pieces = text.split('<');
        let mut html = escape(pieces.next().unwrap_or_default());
        for piece in pieces {
            let named = piece.strip_prefix('/').unwrap_or(piece);
            let (name, mut rest) = named.split_at(
                named
                    .find(|c| c != ':' && !is_ncname_char(c))
                    .unwrap_or(named.len()),
            );
            if name.is_empty() {
                html += &(escape("<") + &escape(piece));
                continue;
            }
            let element = self
                .elements
                .get(name)
                .filter(|_| names.is_none() && named == piece);
            html += if named == piece {
                "<b>&lt;"
            } else {
                "<b>&lt;/"
            };
            html += &element.map_or_else(|| escape(name), |spec| self.link_as(spec, name));
            while let Some((before, after)) = rest
                .split_once('"')
                .filter(|(before, _)| !before.contains('>'))
                && let Some((value, after)) = after.split_once('"')
            {
                let is_reference = match before.trim() {
                    "key=" | "class=" => true,
                    "name=" => name == "ref" || name.ends_with(":ref"),
                    _ => false,
                };
                let value = names
                    .filter(|_| is_reference)
                    .map_or_else(|| escape(value), |kind| self.reference(value, kind));
                html += &format!("{}<i>\"{value}\"</i>", escape(before));
                rest = after;
            }
            let (end, after) = rest.split_at(rest.find('>').map_or(0, |at| at + 1));
            html += &format!("{}</b>{}", escape(end), escape(after));
        }
        html
    }
}
