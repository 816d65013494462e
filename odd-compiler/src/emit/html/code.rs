//! Blocks of XML and of the compact syntax, with their names linked.

use odd_runtime::internal::chars::is_ncname_char;

use super::Site;
use super::text::{escape, wrap};
use crate::emit::example;
use crate::forms::specs::{Constraint, ProseKind, RefKind, Target};
use crate::markup::snippet::Snippet;
use crate::readers::pages::is_altered_by_copying;

/// `text`, in which `spell` has written each character that copying from a browser would alter.
fn protected(text: &str, spell: fn(u32) -> String) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if is_altered_by_copying(c) {
            safe += &spell(c.into());
        } else {
            safe.push(c);
        }
    }
    safe
}

impl Site<'_> {
    /// A name in a declaration, as a link if it has a page.
    fn reference(&self, name: &str, kind: RefKind) -> String {
        match self.index.resolve_name(name, kind) {
            Some(Target::Spec(spec, _) | Target::Attribute(spec, _)) => self.link_as(spec, name),
            _ => escape(name),
        }
    }

    /// The compact syntax, without a block around it.
    pub(super) fn compact(&self, snippet: &Snippet) -> String {
        let plain = |text: &str| escape(&protected(text, |code| format!("\\x{{{code:X}}}")));
        let mut html = String::new();
        let mut written = 0;

        for (range, name) in &snippet.references {
            html += &plain(&snippet.text[written..range.start]);
            html += &self.reference(name, RefKind::Define);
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
        let text = protected(text, |code| format!("&#x{code:X};"));
        wrap("pre", &self.xml(&text, Some(kind)))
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
        let mut html = String::new();
        for constraint in constraints {
            html += &wrap("div", &self.summary(&constraint.docs));
            html += &self.prose(&constraint.docs, ProseKind::Remarks);
            if let Some(body) = &constraint.body {
                html += &self.example(&example::content(body.node()), None);
            }
        }
        html
    }

    /// Highlights the tags of `text`, which need not be well-formed. In a declaration, references
    /// of the kind `references` are links. In an example, which has `None`, element names are.
    fn xml(&self, text: &str, references: Option<RefKind>) -> String {
        let mut pieces = text.split('<');
        let mut html = escape(pieces.next().unwrap_or_default());
        for piece in pieces {
            self.push_tag_and_text(&mut html, piece, references);
        }
        html
    }

    /// `piece` is all between one `<` and the next.
    fn push_tag_and_text(&self, html: &mut String, piece: &str, references: Option<RefKind>) {
        let is_end_tag = piece.starts_with('/');
        let tag = piece.strip_prefix('/').unwrap_or(piece);
        let name_end = tag.find(|c| c != ':' && !is_ncname_char(c));
        let (name, mut rest) = tag.split_at(name_end.unwrap_or(tag.len()));

        // A comment, a processing instruction or a stray `<`.
        if name.is_empty() {
            *html += "&lt;";
            *html += &escape(piece);
            return;
        }

        *html += if is_end_tag { "<b>&lt;/" } else { "<b>&lt;" };
        *html += &match self.elements.get(name) {
            Some(spec) if references.is_none() && !is_end_tag => self.link_as(spec, name),
            _ => escape(name),
        };

        // Each attribute: `before` is its name and `=`.
        while let Some((before, after)) = rest.split_once('"')
            && !before.contains('>')
            && let Some((value, after)) = after.split_once('"')
        {
            let value = match references {
                Some(kind) if is_reference(name, before.trim()) => self.reference(value, kind),
                _ => escape(value),
            };
            *html += &format!("{}<i>\"{value}\"</i>", escape(before));
            rest = after;
        }

        let (tag_end, text) = rest.split_at(rest.find('>').map_or(0, |at| at + 1));
        *html += &format!("{}</b>{}", escape(tag_end), escape(text));
    }
}

/// Whether an attribute of ODD or RELAX NG, given with its `=`, names a spec or a definition.
fn is_reference(element: &str, attribute: &str) -> bool {
    match attribute {
        "key=" | "class=" => true,
        "name=" => element == "ref" || element.ends_with(":ref"),
        _ => false,
    }
}
