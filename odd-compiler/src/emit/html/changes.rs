//! What a customization has changed from its source.

use indexmap::IndexSet;
use odd_runtime::Diagnostic;

use super::text::{escape, name_list, term, wrap};
use super::words::{self, Word};
use super::{Site, attributes};
use crate::emit::odd;
use crate::forms::specs::{Attribute, Docs, Index, Lineage, ProseKind, Spec, Specs};
use crate::readers::pages::labels::Label;

/// `specs` with the source's version of each that the inputs change; `None` if they take nothing
/// from a source.
pub(super) fn originals(specs: &Specs) -> Option<Specs> {
    let mut all = specs.specs.values();
    if all.all(|spec| matches!(spec.lineage, Lineage::Own)) {
        return None;
    }

    let mut originals = specs.clone();
    for spec in originals.specs.values_mut() {
        if let Some(original) = spec.original() {
            *spec = original.clone();
        }
    }
    Some(originals)
}

/// What the customization has done to `spec`, if anything.
fn verdict(spec: &Spec) -> Option<Word> {
    match spec.lineage {
        Lineage::Own => Some(words::ADDED),
        Lineage::Taken => None,
        Lineage::Changed(_) => Some(words::CHANGED),
        Lineage::Replaced(_) => Some(words::REPLACED),
    }
}

/// One thing that differs. The sign keeps its label from passing for a row of the page, when the
/// page is copied as text and read back.
fn fact(label: &str, html: &str) -> String {
    term(&format!("± {label}"), html)
}

/// The old and the new HTML of a fact, or nothing if they are the same.
fn old_and_new(old: &str, new: &str) -> String {
    if old == new {
        return String::new();
    }

    let arrow = if old.is_empty() || new.is_empty() {
        ""
    } else {
        " → "
    };
    wrap("del", old) + arrow + &wrap("ins", new)
}

impl Site<'_> {
    /// The specs that the customization adds, changes and replaces, for the front page.
    pub(super) fn all_changes(&self) -> String {
        if self.originals.is_none() {
            return String::new();
        }

        let mut terms = String::new();
        for word in [words::ADDED, words::CHANGED, words::REPLACED] {
            let specs = self.index.specs.specs.values();
            let links = self.links(specs.filter(|spec| verdict(spec) == Some(word)));
            terms += &term(self.word(word), &name_list(&links));
        }
        wrap("dl class=\"facts\"", &terms)
    }

    /// How `spec` itself differs from the source's. A change to a class is on the page of the class.
    pub(super) fn changes(&self, spec: &Spec) -> Result<String, Diagnostic> {
        let (Some(originals), Some(verdict)) = (self.originals, verdict(spec)) else {
            return Ok(String::new());
        };
        let verdict = wrap("p", &wrap("b", self.word(verdict)));
        let Some(old) = spec.original() else {
            return Ok(verdict);
        };

        let name = |spec| escape(self.name(spec));
        let namespace = |spec| escape(self.index.specs.namespace(spec));
        let mut terms = fact(
            self.word(words::NAME),
            &old_and_new(&name(old), &name(spec)),
        );
        terms += &fact(
            self.label(Label::Namespace),
            &old_and_new(&namespace(old), &namespace(spec)),
        );
        terms += &self.changed_prose(&old.docs, &spec.docs);
        terms += &fact(
            self.label(Label::MemberOf),
            &self.changed_classes(old, spec),
        );
        terms += &fact(
            self.label(Label::Attributes),
            &self.changed_attributes(originals, old, spec),
        );
        terms += &fact(
            self.label(Label::ContentModel),
            &self.changed_content(old, spec)?,
        );
        terms += &fact(
            self.label(Label::Schematron),
            &self.changed_rules(old, spec),
        );

        Ok(verdict + &wrap("dl class=\"facts\"", &terms))
    }

    /// The HTML of the items that only one of two lists has.
    fn added_and_removed(&self, old: &IndexSet<String>, new: &IndexSet<String>) -> String {
        let mut html = String::new();

        for (word, tag, items) in [
            (words::ADDED, "ins", new.difference(old)),
            (words::REMOVED, "del", old.difference(new)),
        ] {
            let items: Vec<_> = items.map(|item| wrap(tag, item)).collect();
            if !items.is_empty() {
                html += &format!("<p>{}: {}</p>", self.word(word), items.join(" "));
            }
        }
        html
    }

    /// The source's description if it has another, and which other prose differs.
    fn changed_prose(&self, old: &Docs, new: &Docs) -> String {
        let summary = |docs: &Docs| escape(&docs.summary(self.langs).unwrap_or_default());
        let mut terms = fact(
            self.word(words::DESCRIPTION),
            &old_and_new(&summary(old), &summary(new)),
        );

        for (kind, label) in [
            (ProseKind::Remarks, Label::Note),
            (ProseKind::Example, Label::Example),
        ] {
            let before = self.prose(old, kind);
            let after = self.prose(new, kind);
            let word = match (&*before, &*after) {
                _ if before == after => continue,
                ("", _) => words::ADDED,
                (_, "") => words::REMOVED,
                _ => words::CHANGED,
            };
            terms += &fact(self.label(label), self.word(word));
        }
        terms
    }

    fn changed_classes(&self, old: &Spec, new: &Spec) -> String {
        let links = |spec| {
            self.index
                .classes(spec)
                .map(|class| self.link(class))
                .collect()
        };
        self.added_and_removed(&links(old), &links(new))
    }

    fn changed_attributes(&self, originals: &Index<'_>, old: &Spec, new: &Spec) -> String {
        let defs = old.attributes.defs().chain(new.attributes.defs());
        let keys: IndexSet<_> = defs.map(|def| def.key()).collect();

        let mut old_names = IndexSet::new();
        let mut new_names = IndexSet::new();
        let mut changed = String::new();
        for key in keys {
            let is_it = |attribute: &&Attribute<'_>| attribute.def.key() == key;
            let before = originals.attributes(old).find(is_it);
            let after = self.index.attributes(new).find(is_it);

            let code = |attribute: &Attribute<'_>| {
                format!("<code>@{}</code>", escape(&attributes::name(attribute)))
            };
            old_names.extend(before.map(code));
            new_names.extend(after.map(code));
            if let (Some(before), Some(after)) = (before, after) {
                changed += &fact(&code(after), &self.changed_attribute(before, after));
            }
        }

        self.added_and_removed(&old_names, &new_names) + &wrap("dl class=\"facts\"", &changed)
    }

    fn changed_attribute(&self, old: &Attribute<'_>, new: &Attribute<'_>) -> String {
        let facts = |attribute: &Attribute<'_>| {
            let def = &attribute.def;
            let datatype = def
                .datatype
                .as_ref()
                .and_then(|datatype| self.datatype(datatype));
            let default = escape(def.default.as_deref().unwrap_or_default());
            [
                (
                    Label::Status,
                    self.label(attributes::status(attribute)).to_owned(),
                ),
                (Label::Datatype, datatype.unwrap_or_default()),
                (Label::Default, wrap("code", &default)),
            ]
        };

        let mut terms = self.changed_prose(&old.def.docs, &new.def.docs);
        for ((label, before), (_, after)) in facts(old).into_iter().zip(facts(new)) {
            terms += &fact(self.label(label), &old_and_new(&before, &after));
        }

        let kind = |attribute: &Attribute<'_>| match &attribute.def.values {
            Some(list) => self.label(attributes::label_of_values(list)),
            None => "",
        };
        let values = |attribute: &Attribute<'_>| {
            let items = attribute.def.values.iter().flat_map(|list| &list.items);
            items.map(|item| self.value_code(item)).collect()
        };
        let html =
            old_and_new(kind(old), kind(new)) + &self.added_and_removed(&values(old), &values(new));
        terms += &fact(self.label(Label::Values), &html);

        wrap("dl class=\"facts\"", &terms)
    }

    /// The source's content model, if it is another.
    fn changed_content(&self, old: &Spec, new: &Spec) -> Result<String, Diagnostic> {
        let source = |spec: &Spec| match &spec.content {
            Some(content) => odd::content_snippet(self.index, content),
            None => Ok(String::new()),
        };
        let before = source(old)?;
        if before == source(new)? {
            return Ok(String::new());
        }

        let heading = self.word(words::IN_SOURCE);
        let model = self.diagram(old) + &self.odd(&before);
        Ok(format!(
            "{}<details><summary>{heading}</summary>{model}</details>",
            self.word(words::CHANGED)
        ))
    }

    fn changed_rules(&self, old: &Spec, new: &Spec) -> String {
        let idents = |spec: &Spec| {
            let rules = spec.constraints.iter();
            rules
                .map(|rule| wrap("code", &escape(&rule.ident)))
                .collect()
        };
        let mut html = self.added_and_removed(&idents(old), &idents(new));

        for rule in &new.constraints {
            let mut earlier = old.constraints.iter();
            if earlier.any(|old| old.ident == rule.ident && old.body != rule.body) {
                let ident = escape(&rule.ident);
                html += &format!("<p>{}: <code>{ident}</code></p>", self.word(words::CHANGED));
            }
        }
        html
    }
}
