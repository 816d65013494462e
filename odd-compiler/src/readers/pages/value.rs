//! What a page says of one attribute: its status, datatype, values, default and prose.

use odd_runtime::Diagnostic;

use super::compact::UNSTATED;
use super::declared::Own;
use super::labels::Label;
use super::layout::is_name_char;
use super::page::Page;
use super::shape::{Detail, Shape};
use super::table::Entry;
use super::{constraints, names, prose};
use crate::context::Context;
use crate::forms::grammar::{PatternKind, ns};
use crate::forms::specs::{
    AttDef, Content, ContentKind, DataType, Datatype, Index, Mode, Occurs, RefKind, Reference,
    Usage, ValItem, ValList, ValListKind,
};

/// The declaration has the last word, and the table fills its gaps.
pub(super) struct Said<'s> {
    pub(super) page: &'s Page,
    pub(super) own: Option<&'s Own>,
    pub(super) entry: Option<&'s Entry>,
}

/// A value as a declaration states it. `datatype` is `None` where it says `text`, or nothing.
struct Stated {
    datatype: Option<Content>,
    occurs: Occurs,
    values: Option<ValList>,
}

impl Said<'_> {
    /// `base` is the whole attribute so far, of which `def` may be only the changes.
    pub(super) fn apply(
        &self,
        cx: &mut Context,
        def: &mut AttDef,
        base: Option<&AttDef>,
        index: &Index<'_>,
    ) {
        self.usage(cx, def, base);
        let older = base.and_then(|base| base.datatype.as_ref());
        let stated = self
            .own
            .and_then(|own| stated(&Content::from_pattern(own.value())));
        let in_table = self.entry.and_then(|entry| datatype_row(cx, entry, index));
        let datatype = match &stated {
            Some(Stated {
                datatype, occurs, ..
            }) => {
                let content = datatype
                    .as_ref()
                    .or(in_table.as_ref().or(older).map(|it| &it.content));
                let text = || {
                    (*occurs != Occurs::ONCE)
                        .then(|| Content::new(ContentKind::Text, def.span.clone()))
                };
                // A generator of pages writes any count as `+` or `*`.
                let counted = in_table
                    .as_ref()
                    .or(older)
                    .map(|it| it.occurs)
                    .filter(|it| {
                        *it != Occurs::ONCE
                            && [Occurs::ONE_OR_MORE, Occurs::ZERO_OR_MORE].contains(occurs)
                            && it.min.min(1) == occurs.min
                    });
                content.cloned().or_else(text).map(|content| Datatype {
                    content,
                    occurs: counted.unwrap_or(*occurs),
                })
            }
            None => in_table,
        };
        let shape = |it: &Datatype| Shape::of(&it.content, index, Detail::Everything);
        if datatype.as_ref().is_some_and(|new| {
            older.is_none_or(|old| old.occurs != new.occurs || shape(old) != shape(new))
        }) {
            def.datatype = datatype;
        }
        self.values(cx, def, base, stated);
        if let Some(own) = self.own {
            let annotations = &own.pattern.annotations;
            def.default = annotations
                .default_value()
                .map(|it| it.value.to_string())
                .or(def.default.take());
            let summary = annotations
                .documentation()
                .map(|it| prose::summary(&it, self.page.lang));
            prose::lay_over(&mut def.docs, summary.unwrap_or_default(), self.page.lang);
        }
        if let Some(entry) = self.entry {
            let default = entry
                .cells(Label::Default)
                .next()
                .map(|cell| cell.text.trim_matches('`').to_owned());
            def.default = default.or(def.default.take());
            def.valid_until =
                prose::deprecation(entry.cells(Label::Deprecated)).or(def.valid_until.take());
            let mut all = prose::description(&entry.description, self.page.lang);
            all.extend(prose::of_rows(cx, &entry.rows, self.page));
            prose::lay_over(&mut def.docs, all, self.page.lang);
            let owner = format!("{}-{}", self.page.name, def.ident);
            constraints::apply(
                cx,
                entry.cells(Label::Schematron),
                &owner,
                &mut def.constraints,
            );
        }
    }

    fn usage(&self, cx: &mut Context, def: &mut AttDef, base: Option<&AttDef>) {
        let cell = self
            .entry
            .and_then(|entry| entry.cells(Label::Status).next());
        let status = cell.and_then(|cell| {
            let mut word = cell.text.to_string();
            word.get_mut(..1)
                .into_iter()
                .for_each(str::make_ascii_uppercase);
            let status = Label::status(&word).map(|found| match found.label {
                Label::Required => Usage::Required,
                Label::Recommended => Usage::Recommended,
                _ => Usage::Optional,
            });
            let error = Diagnostic::error(
                "page-layout",
                cell.text.span(),
                format!("`{}` is not a status", cell.text),
            );
            cx.ok(status.ok_or_else(|| error.with_help("write Optional, Recommended or Required")))
        });
        let older = base.and_then(|base| base.usage).unwrap_or(Usage::Optional);
        let usage = match (self.own.map(|own| own.is_required), status.unwrap_or(older)) {
            (Some(true), _) => Usage::Required,
            (Some(false), Usage::Required) => Usage::Optional,
            (_, usage) => usage,
        };
        if let Some(cell) = cell.filter(|_| status.is_some_and(|status| status != usage)) {
            let declared = if usage == Usage::Required {
                "required"
            } else {
                "optional"
            };
            let message = format!(
                "the declaration makes `{}` {declared}, so this status is ignored",
                def.ident
            );
            cx.report(
                Diagnostic::warning("ignored", cell.text.span(), message)
                    .with_related(def.span.clone(), "declared here"),
            );
        }
        if usage != older {
            def.usage = Some(usage);
        }
    }

    fn values(
        &self,
        cx: &mut Context,
        def: &mut AttDef,
        base: Option<&AttDef>,
        stated: Option<Stated>,
    ) {
        let older = base.and_then(|base| base.values.as_ref());
        // Some releases of the TEI Stylesheets drop the values that a change suggests for an inherited attribute.
        let only_suggested =
            def.mode == Mode::Change && older.is_some_and(|it| it.kind == Some(ValListKind::Semi));
        let is_stated = stated.is_some();
        let declared = stated.and_then(|stated| stated.values);
        let likely = declared.as_ref().or(older);
        let is_known = |word: &str| {
            let items = &likely?.items;
            let describes =
                |item: &ValItem| item.docs.prose.iter().any(|prose| prose.text() == word);
            let is_value = items.iter().any(|item| item.ident == word);
            (is_value || declared.is_some() || items.iter().any(describes)).then_some(is_value)
        };
        let listed = self.entry.and_then(|entry| entry.values(is_known));
        let in_table = listed
            .as_ref()
            .filter(|(kind, all)| !all.is_empty() && (!is_stated || *kind == ValListKind::Open));
        let in_table = in_table.map(|(kind, all)| ValList {
            kind: Some(*kind),
            items: all
                .iter()
                .map(|it| ValItem::new(&*it.value, it.value.span()))
                .collect(),
            mode: Mode::Add,
            span: def.span.clone(),
        });
        let Some(mut list) = declared.or(in_table) else {
            let restricts = |list: &&ValList| {
                matches!(list.kind, Some(ValListKind::Closed | ValListKind::Semi))
            };
            if let Some(list) = older
                .filter(restricts)
                .filter(|_| is_stated && !only_suggested)
            {
                def.values = Some(ValList {
                    kind: Some(ValListKind::Open),
                    items: Vec::new(),
                    mode: Mode::Add,
                    ..list.clone()
                });
            }
            return;
        };
        for it in listed
            .iter()
            .flat_map(|(_, all)| all)
            .filter(|it| list.items.iter().all(|item| *item.ident != *it.value))
        {
            let message = format!(
                "the declaration of `{}` has no value `{}`, so this is ignored",
                def.ident, it.value
            );
            cx.report(
                Diagnostic::warning("ignored", it.value.span(), message)
                    .with_related(def.span.clone(), "declared here"),
            );
        }
        let lang = self.page.lang;
        for item in &mut list.items {
            if let Some(older) =
                older.and_then(|list| list.items.iter().find(|older| older.ident == item.ident))
            {
                *item = ValItem {
                    span: item.span.clone(),
                    ..older.clone()
                };
            }
            if let Some(it) = listed
                .iter()
                .flat_map(|(_, all)| all)
                .find(|it| *it.value == *item.ident)
            {
                prose::lay_over(
                    &mut item.docs,
                    prose::description(&it.description, lang),
                    lang,
                );
                def.default = it
                    .is_default
                    .then(|| item.ident.clone())
                    .or(def.default.take());
            }
        }
        self.own.into_iter().for_each(|own| {
            own.value().walk(&mut |pattern| {
                if let (PatternKind::Value(value), Some(text)) =
                    (&pattern.kind, pattern.annotations.documentation())
                    && let Some(item) = list
                        .items
                        .iter_mut()
                        .find(|item| *item.ident == *value.text)
                {
                    prose::lay_over(&mut item.docs, prose::summary(&text, lang), lang);
                }
            })
        });
        def.values = Some(list);
    }
}

/// `None` for `text`, which pages write for any value.
fn stated(value: &Content) -> Option<Stated> {
    let is_unstated = |it: &Content| match &it.kind {
        ContentKind::Ref(reference) => reference.key == UNSTATED,
        kind => matches!(kind, ContentKind::Text),
    };
    if is_unstated(value) {
        return None;
    }
    let (item, occurs) = match &value.kind {
        ContentKind::List(inner) => counted(inner).unwrap_or((value, Occurs::ONCE)),
        _ => (value, Occurs::ONCE),
    };
    let (mut items, mut others, mut todo) = (Vec::new(), Vec::new(), vec![item]);
    while let Some(option) = todo.pop() {
        match &option.kind {
            ContentKind::Alternate(options) => todo.extend(options.iter().rev()),
            ContentKind::Values(list) => items.extend(list.items.iter().cloned()),
            _ => others.push(option.clone()),
        }
    }
    let kind = Some(if others.is_empty() {
        ValListKind::Closed
    } else {
        ValListKind::Semi
    });
    let values = (!items.is_empty()).then(|| ValList {
        kind,
        items,
        mode: Mode::Add,
        span: value.span.clone(),
    });
    let has_gap = others.is_empty()
        || others
            .iter()
            .flat_map(Content::references)
            .any(|(it, _)| it.key == UNSTATED);
    Some(Stated {
        datatype: (!has_gap).then(|| Content::alternate(others, value.span.clone())),
        occurs,
        values,
    })
}

/// The one item that the inside of a list repeats, and how often: `a, a+` is two or more.
fn counted(inside: &Content) -> Option<(&Content, Occurs)> {
    fn single(part: &Content) -> (&Content, Occurs) {
        if let ContentKind::Repeat(item, occurs) = &part.kind {
            (item, *occurs)
        } else {
            (part, Occurs::ONCE)
        }
    }
    let parts = if let ContentKind::Sequence(parts) = &inside.kind {
        parts
    } else {
        std::slice::from_ref(inside)
    };
    let (item, mut total) = single(parts.first()?);
    for (next, occurs) in parts[1..].iter().map(single) {
        let is_same = matches!((&item.kind, &next.kind), (ContentKind::Ref(a), ContentKind::Ref(b)) if a.key == b.key);
        let max = total.max.zip(occurs.max).map(|(a, b)| a + b);
        total = is_same.then_some(Occurs {
            min: total.min + occurs.min,
            max,
        })?;
    }
    (total != Occurs::ONCE).then_some((item, total))
}

/// `teidata.word`, or in any language `1–∞ occurrences of teidata.word separated by whitespace`.
fn datatype_row(cx: &mut Context, entry: &Entry, index: &Index<'_>) -> Option<Datatype> {
    let cells: Vec<_> = entry.cells(Label::Datatype).collect();
    let text = cells
        .first()?
        .text
        .through(&cells.iter().take(3).next_back()?.text);
    let words: Vec<_> = text
        .split(|c: char| !c.is_ascii() || !is_name_char(c))
        .filter(|it| !it.is_empty())
        .collect();
    let range = text.split_once(['–', '-', '−']).and_then(|(min, rest)| {
        let max = rest
            .split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse()
            .ok();
        let min = min
            .trim()
            .parse()
            .ok()
            .filter(|&min| max.is_none_or(|max| min <= max))?;
        (max.unwrap_or(min) as usize <= cx.limits().max_occurs).then_some(Occurs { min, max })
    });
    let is_name =
        |word: &&&str| word.trim_end_matches('.').contains('.') || word.starts_with("xsd:");
    let is_alone = |_: &&&str| words.len() == 1;
    let mut names = words.iter().filter(is_name);
    // Several names are a pattern, which only a declaration states exactly.
    let name = text.part(
        names
            .next()
            .or(words.first().filter(is_alone))
            .filter(|_| names.next().is_none())?,
    );
    let builtin = name.strip_prefix("xsd:").unwrap_or(&name);
    let kind = if &*name == "text" {
        ContentKind::Text
    } else if names::is_known(&name, index) && name.contains('.') {
        ContentKind::Ref(Reference::new(RefKind::Data, &*name))
    } else if name.contains('.') {
        return cx.ok(Err(names::unknown(&name, name.span(), index)));
    } else {
        ContentKind::Data(Box::new(DataType {
            library: ns::XSD.into(),
            name: builtin.into(),
            facets: Vec::new(),
            except: None,
        }))
    };
    Some(Datatype {
        content: Content::new(kind, name.span()),
        occurs: range.unwrap_or(Occurs::ONCE),
    })
}
