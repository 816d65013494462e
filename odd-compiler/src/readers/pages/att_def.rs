//! Applies what a page says of one attribute: its status, datatype, values, default and prose. The
//! declaration has the last word, and the table fills its gaps.

use odd_runtime::Diagnostic;

use super::datatype::{self, DeclaredValue};
use super::declared::OwnAttribute;
use super::expression::{Detail, Expression};
use super::labels::Label;
use super::layout::Cell;
use super::page::Page;
use super::table::Entry;
use super::value_list::{ListedValue, ListedValues};
use super::{constraints, prose};
use crate::context::Context;
use crate::forms::grammar::PatternKind;
use crate::forms::specs::{
    AttDef, Content, Datatype, Index, Mode, Usage, ValItem, ValList, ValListKind,
};

/// The places where a page speaks of an attribute.
pub(super) struct AttributeOnPage<'p> {
    pub(super) page: &'p Page,
    /// The attribute in the declaration, if it is spelled out there.
    pub(super) own: Option<&'p OwnAttribute>,
    /// Its entry in the table, if it has one.
    pub(super) entry: Option<&'p Entry>,
}

impl AttributeOnPage<'_> {
    /// `base` is the whole attribute so far, of which `def` may be only the changes.
    pub(super) fn apply(
        &self,
        cx: &mut Context,
        def: &mut AttDef,
        base: Option<&AttDef>,
        index: &Index<'_>,
    ) {
        self.apply_usage(cx, def, base);

        let declared = self
            .own
            .and_then(|own| DeclaredValue::of(&Content::from_pattern(own.value())));
        let older = base.and_then(|base| base.datatype.as_ref());
        let in_table = self
            .entry
            .and_then(|entry| datatype::of_row(cx, entry, index));
        let datatype = match &declared {
            Some(declared) => declared.datatype(in_table.as_ref().or(older), &def.span),
            None => in_table,
        };
        if let Some(new) = datatype
            && older.is_none_or(|old| !is_same_datatype(old, &new, index))
        {
            def.datatype = Some(new);
        }

        self.apply_values(cx, def, base, declared);
        if let Some(own) = self.own {
            self.apply_annotations(own, def);
        }
        if let Some(entry) = self.entry {
            self.apply_other_rows(cx, entry, def);
        }
    }

    fn apply_usage(&self, cx: &mut Context, def: &mut AttDef, base: Option<&AttDef>) {
        let cell = self
            .entry
            .and_then(|entry| entry.cells(Label::Status).next());
        let status = cell.and_then(|cell| cx.ok(status(cell)));
        let older = base.and_then(|base| base.usage).unwrap_or(Usage::Optional);

        // A declaration cannot tell recommended from optional.
        let usage = match (self.own, status.unwrap_or(older)) {
            (Some(own), _) if own.is_required => Usage::Required,
            (Some(_), Usage::Required) => Usage::Optional,
            (_, usage) => usage,
        };
        if usage != older {
            def.usage = Some(usage);
        }

        if let Some((cell, status)) = cell.zip(status)
            && status != usage
        {
            let declared = if usage == Usage::Required {
                "required"
            } else {
                "optional"
            };
            let message = format!(
                "the declaration makes `{}` {declared}, so this status is ignored",
                def.ident
            );
            let warning = Diagnostic::warning("ignored", cell.text.span(), message);
            cx.report(warning.with_related(def.span.clone(), "declared here"));
        }
    }

    fn apply_values(
        &self,
        cx: &mut Context,
        def: &mut AttDef,
        base: Option<&AttDef>,
        declared: Option<DeclaredValue>,
    ) {
        let older = base.and_then(|base| base.values.as_ref());
        let is_declared = declared.is_some();
        let declared_list = declared.and_then(|declared| declared.values);

        let is_value = |words: &str| is_value(words, declared_list.as_ref(), older);
        let listed = self
            .entry
            .and_then(|entry| ListedValues::read(entry, is_value));

        // Beside a declared datatype, the table can add only sample values, which restrict nothing.
        let in_table = listed
            .as_ref()
            .filter(|listed| !listed.items.is_empty())
            .filter(|listed| !is_declared || listed.kind == ValListKind::Open)
            .map(|listed| listed.to_val_list(def.span.clone()));
        let Some(mut list) = declared_list.or(in_table) else {
            if is_declared && let Some(older) = older {
                lift_restriction(def, older);
            }
            return;
        };

        let listed = listed.map(|listed| listed.items).unwrap_or_default();
        for ListedValue { value, .. } in &listed {
            if list.items.iter().all(|item| *item.ident != **value) {
                let message = format!(
                    "the declaration of `{}` has no value `{value}`, so this is ignored",
                    def.ident
                );
                let warning = Diagnostic::warning("ignored", value.span(), message);
                cx.report(warning.with_related(def.span.clone(), "declared here"));
            }
        }

        for item in &mut list.items {
            self.describe_value(item, older, &listed, def);
        }
        if let Some(own) = self.own {
            self.apply_documentation_of_values(own, &mut list);
        }
        def.values = Some(list);
    }

    /// Gives `item` all that it had in the `older` list, and then what the table says of it.
    fn describe_value(
        &self,
        item: &mut ValItem,
        older: Option<&ValList>,
        listed: &[ListedValue],
        def: &mut AttDef,
    ) {
        let older_items = older.map_or(&[][..], |list| &list.items);
        if let Some(older) = older_items.iter().find(|older| older.ident == item.ident) {
            *item = ValItem {
                span: item.span.clone(),
                ..older.clone()
            };
        }

        if let Some(listed) = listed.iter().find(|listed| *listed.value == *item.ident) {
            let description = prose::description(&listed.description, self.page.lang);
            prose::lay_over(&mut item.docs, description, self.page.lang);
            if listed.is_default {
                def.default = Some(item.ident.clone());
            }
        }
    }

    fn apply_documentation_of_values(&self, own: &OwnAttribute, list: &mut ValList) {
        let lang = self.page.lang;
        own.value().walk(&mut |pattern| {
            if let PatternKind::Value(value) = &pattern.kind
                && let Some(text) = pattern.annotations.documentation()
                && let Some(item) = list
                    .items
                    .iter_mut()
                    .find(|item| *item.ident == *value.text)
            {
                prose::lay_over(&mut item.docs, prose::summary(&text, lang), lang);
            }
        });
    }

    /// Takes the default and the documentation from the declaration.
    fn apply_annotations(&self, own: &OwnAttribute, def: &mut AttDef) {
        let annotations = &own.pattern.annotations;
        if let Some(default) = annotations.default_value() {
            def.default = Some(default.value.to_string());
        }

        let lang = self.page.lang;
        let summary = annotations
            .documentation()
            .map(|text| prose::summary(&text, lang));
        prose::lay_over(&mut def.docs, summary.unwrap_or_default(), lang);
    }

    /// Takes the default, the date of deprecation, the prose and the rules from the table.
    fn apply_other_rows(&self, cx: &mut Context, entry: &Entry, def: &mut AttDef) {
        if let Some(cell) = entry.cells(Label::Default).next() {
            def.default = Some(cell.text.trim_matches('`').to_owned());
        }
        if let Some(date) = prose::deprecation(entry.cells(Label::Deprecated)) {
            def.valid_until = Some(date);
        }

        let mut all_prose = prose::description(&entry.description, self.page.lang);
        all_prose.extend(prose::of_rows(cx, &entry.rows, self.page));
        prose::lay_over(&mut def.docs, all_prose, self.page.lang);

        let owner = format!("{}-{}", self.page.name, def.ident);
        let rules = entry.cells(Label::Schematron);
        constraints::apply(cx, rules, &owner, &mut def.constraints);
    }
}

/// The usage that the cell of a status names, with or without a capital.
fn status(cell: &Cell) -> Result<Usage, Diagnostic> {
    let mut word = cell.text.to_string();
    if let Some(initial) = word.get_mut(..1) {
        initial.make_ascii_uppercase();
    }

    match Label::status(&word).map(|found| found.label) {
        Some(Label::Required) => Ok(Usage::Required),
        Some(Label::Recommended) => Ok(Usage::Recommended),
        Some(_) => Ok(Usage::Optional),
        None => {
            let message = format!("`{}` is not a status", cell.text);
            Err(Diagnostic::error("page-layout", cell.text.span(), message)
                .with_help("write Optional, Recommended or Required"))
        }
    }
}

fn is_same_datatype(old: &Datatype, new: &Datatype, index: &Index<'_>) -> bool {
    let expression =
        |datatype: &Datatype| Expression::of(&datatype.content, index, Detail::Everything);
    old.occurs == new.occurs && expression(old) == expression(new)
}

/// Whether some words in the table are a value, if the declared or the older list can tell.
fn is_value(words: &str, declared: Option<&ValList>, older: Option<&ValList>) -> Option<bool> {
    let items = &declared.or(older)?.items;
    if items.iter().any(|item| item.ident == words) {
        return Some(true);
    }

    // A declared list is complete. An older one rules out only its own descriptions.
    let mut descriptions = items.iter().flat_map(|item| &item.docs.prose);
    let is_ruled_out = declared.is_some() || descriptions.any(|prose| prose.text() == words);
    is_ruled_out.then_some(false)
}

/// Replaces the `older` list with an open and empty one, since the declaration has no values.
fn lift_restriction(def: &mut AttDef, older: &ValList) {
    let is_lifted = match older.kind {
        Some(ValListKind::Closed) => true,
        // Some releases of the TEI Stylesheets drop the values that a change suggests for an
        // inherited attribute, so their absence says nothing.
        Some(ValListKind::Semi) => def.mode != Mode::Change,
        _ => false,
    };

    if is_lifted {
        def.values = Some(ValList {
            kind: Some(ValListKind::Open),
            items: Vec::new(),
            mode: Mode::Add,
            ..older.clone()
        });
    }
}
