//! Gives a spec the attributes that its page lists, each once, through the classes that it had where they still fit.

use indexmap::IndexMap;
use odd_runtime::{Diagnostic, Span};

use super::declared::{Declared, Own, Part, referenced};
use super::labels::Label;
use super::page::Page;
use super::table::{Entry, Table};
use super::{names, value};
use crate::context::Context;
use crate::forms::specs::{
    AttDef, AttItem, AttList, AttRef, Attribute, ContentKind, Index, Membership, Mode, Org, SlotId,
    Spec, SpecKind,
};

/// A namespace and a local name.
type Key<'a> = (&'a str, &'a str);

pub(super) fn apply(
    cx: &mut Context,
    page: &Page,
    declared: Option<&Declared>,
    spec: &mut Spec,
    index: &Index<'_>,
) {
    let old = index
        .specs
        .get(&spec.ident)
        .expect("every page's spec is declared first");
    let parts = declared.and_then(|declared| declared.attributes.as_deref());
    let mut known: Vec<_> = index
        .attributes(old)
        .map(|attribute| attribute.def.ident.clone())
        .collect();
    known.extend(owns(parts.unwrap_or_default()).into_iter().map(ident));
    let Some(table) = cx.ok(Table::read(page, &known)) else {
        return;
    };
    let mut editor = Editor {
        cx,
        page,
        index,
        old,
        inherited: IndexMap::new(),
    };
    match parts {
        Some(parts) => editor.follow_declaration(parts, &table, spec),
        None => editor.follow_table(&table, spec),
    }
}

fn owns(parts: &[Part]) -> Vec<&Own> {
    Part::leaves(parts)
        .into_iter()
        .filter_map(|part| {
            if let Part::Own(own) = part {
                Some(&**own)
            } else {
                None
            }
        })
        .collect()
}

fn ident(own: &Own) -> String {
    let prefix = own
        .name
        .prefix
        .as_deref()
        .or((*own.name.ns == *odd_runtime::xml::XML_NAMESPACE).then_some("xml"));
    prefix.map_or_else(
        || own.name.local.to_string(),
        |prefix| format!("{prefix}:{}", own.name.local),
    )
}

fn is_called(attribute: &Attribute<'_>, name: &str) -> bool {
    attribute.def.ident == name || attribute.name == name && !attribute.def.ident.contains(':')
}

struct Editor<'e, 'a> {
    cx: &'e mut Context,
    page: &'e Page,
    index: &'e Index<'a>,
    old: &'a Spec,
    /// What the spec's classes now give it.
    inherited: IndexMap<Key<'e>, SlotId>,
}

impl<'e, 'a> Editor<'e, 'a> {
    fn attribute(&self, slot: SlotId) -> Option<&'e Attribute<'a>> {
        self.index.slot(slot).attribute()
    }

    fn keyed(&self, slots: &[SlotId]) -> Vec<(Key<'e>, SlotId)> {
        slots
            .iter()
            .filter_map(|&slot| self.attribute(slot).map(|it| ((it.ns, it.name), slot)))
            .collect()
    }

    /// Of two versions of one attribute, that of the subclass is kept.
    fn gather(&self, into: &mut IndexMap<Key<'e>, SlotId>, slots: &[SlotId]) {
        for (key, slot) in self.keyed(slots) {
            let held = into.entry(key).or_insert(slot);
            if std::iter::successors(Some(slot), |&it| self.attribute(it)?.overrides)
                .any(|it| it == *held)
            {
                *held = slot;
            }
        }
    }

    fn inherit(&mut self, slots: &[SlotId]) {
        let mut inherited = std::mem::take(&mut self.inherited);
        self.gather(&mut inherited, slots);
        self.inherited = inherited;
    }

    /// Joins those of `classes` that are no superclass of another, or of a class that `spec` is in.
    fn join(&mut self, classes: &[(&'a Spec, Span)], spec: &mut Spec) {
        for (class, span) in classes
            .iter()
            .filter(|(class, _)| class.ident != spec.ident)
            .collect::<Vec<_>>()
        {
            let listed = classes
                .iter()
                .flat_map(|(other, _)| self.index.superclasses(other));
            if !listed
                .chain(self.index.superclasses(spec))
                .any(|other| other.ident == class.ident)
            {
                spec.classes
                    .push(Membership::new(&*class.ident, span.clone()));
            }
        }
        let joined: Vec<_> = self
            .index
            .classes(spec)
            .filter(|class| class.kind == SpecKind::AttClass)
            .collect();
        joined
            .into_iter()
            .for_each(|class| self.inherit(self.index.slots(class)));
    }

    /// The declaration is the whole list: what it does not name is removed.
    fn follow_declaration(&mut self, parts: &[Part], table: &Table, spec: &mut Spec) {
        let (index, owns) = (self.index, owns(parts));
        let (mut wanted, mut whole, mut named) = (IndexMap::new(), Vec::new(), Vec::new());
        for part in Part::leaves(parts) {
            let Part::Ref(name, span) = part else {
                continue;
            };
            let Some((class, slots)) = referenced(name, index) else {
                continue;
            };
            self.gather(&mut wanted, &slots);
            whole.extend((!name.contains(".attribute.")).then(|| (class, span.clone())));
            named.push(&class.ident);
        }
        let is_own = |key: &Key<'_>| owns.iter().any(|own| own.name.is(key.0, key.1));
        spec.classes.retain(|membership| {
            let Some(class) = index
                .specs
                .get(&membership.class)
                .filter(|it| it.kind == SpecKind::AttClass)
            else {
                return true;
            };
            let given = self.keyed(index.slots(class));
            let is_named = index
                .superclasses(class)
                .iter()
                .chain([&class])
                .any(|it| named.contains(&&it.ident));
            given
                .iter()
                .all(|(key, slot)| is_own(key) || wanted.get(key).map_or(is_named, |it| it == slot))
        });
        self.join(&whole, spec);
        let mut items = self.items(parts, false, table, spec);
        let is_placed = |key: &Key<'_>| is_own(key) || self.inherited.contains_key(key);
        let singles: Vec<_> = wanted
            .iter()
            .filter(|(key, _)| !is_placed(key))
            .map(|(_, &slot)| slot)
            .collect();
        items.extend(singles.iter().filter_map(|&slot| self.reference(slot)));
        let unwanted = self
            .inherited
            .iter()
            .filter(|(key, _)| !wanted.contains_key(*key) && !is_own(key));
        items.extend(unwanted.filter_map(|(_, &slot)| self.deletion(slot)));
        self.inherit(&singles);
        for entry in table
            .entries
            .iter()
            .filter(|entry| owns.iter().all(|own| !describes(entry, own)))
        {
            match wanted
                .values()
                .filter_map(|&slot| self.attribute(slot))
                .find(|it| is_called(it, &entry.name))
            {
                Some(it) => {
                    items.push(self.definition(&it.def.ident, (it.ns, it.name), None, Some(entry)))
                }
                None => {
                    let message = format!(
                        "the declaration has no attribute `{}`, so this is ignored",
                        entry.name
                    );
                    let help = format!(
                        "add `attribute {} {{ text }}?` to the declaration, or delete this",
                        entry.name
                    );
                    self.cx.report(
                        Diagnostic::warning("ignored", entry.name.span(), message).with_help(help),
                    );
                }
            }
        }
        spec.attributes = AttList {
            org: Org::Group,
            items,
        };
    }

    fn items(
        &mut self,
        parts: &[Part],
        in_choice: bool,
        table: &Table,
        spec: &Spec,
    ) -> Vec<AttItem> {
        let mut items = Vec::new();
        for part in parts {
            match part {
                Part::Ref(name, _) if in_choice => {
                    let slots = referenced(name, self.index)
                        .map(|(_, slots)| slots)
                        .unwrap_or_default();
                    let references = slots
                        .iter()
                        .filter_map(|&slot| self.reference(slot))
                        .collect();
                    items.push(AttItem::List(AttList {
                        org: Org::Group,
                        items: references,
                    }));
                    self.inherit(&slots);
                }
                Part::Ref(..) => {}
                Part::Own(own) if is_in_content(own, spec) => {}
                Part::Own(own) => {
                    let entry = table.entries.iter().find(|entry| describes(entry, own));
                    items.push(self.definition(
                        &ident(own),
                        (&own.name.ns, &own.name.local),
                        Some(own),
                        entry,
                    ));
                }
                Part::Group(parts) | Part::Choice(parts) => {
                    let org = if matches!(part, Part::Choice(_)) {
                        Org::Choice
                    } else {
                        Org::Group
                    };
                    let inner = self.items(parts, in_choice || org == Org::Choice, table, spec);
                    items.push(AttItem::List(AttList { org, items: inner }));
                }
            }
        }
        items
    }

    /// Without a declaration, the table changes what it speaks of.
    fn follow_table(&mut self, table: &Table, spec: &mut Spec) {
        let index = self.index;
        let mut classes = Vec::new();
        for name in &table.classes {
            match index.specs.get(name) {
                Some(class) => {
                    classes.extend((class.kind == SpecKind::AttClass).then(|| (class, name.span())))
                }
                None if names::is_known(name, index) || !name.starts_with("att.") => {}
                None => self.cx.report(names::unknown(name, name.span(), index)),
            }
        }
        self.join(&classes, spec);
        let references = self
            .old
            .attributes
            .leaves()
            .filter(|item| matches!(item, AttItem::Ref(_)));
        references.for_each(|item| self.inherit(index.slots_of(item)));
        let candidates = || {
            index
                .attributes(self.old)
                .chain(self.inherited.values().filter_map(|&it| self.attribute(it)))
        };
        let found: Vec<_> = table
            .entries
            .iter()
            .map(|entry| candidates().find(|it| is_called(it, &entry.name)))
            .collect();
        // A table that gives every attribute its status is a published one, and so complete.
        if !found.is_empty()
            && table
                .entries
                .iter()
                .all(|entry| entry.cells(Label::Status).next().is_some())
        {
            let is_listed =
                |def: &AttDef| found.iter().flatten().any(|it| it.def.ident == def.ident);
            let is_kept =
                |def: &AttDef| def.mode != Mode::Add || def.module.is_some() || is_listed(def);
            spec.attributes
                .items
                .retain(|item| !matches!(item, AttItem::Def(def) if !is_kept(def)));
        }
        for (entry, found) in table.entries.iter().zip(found) {
            let item = match found {
                Some(it) => self.definition(&it.def.ident, (it.ns, it.name), None, Some(entry)),
                None => self.definition(&entry.name, ("", &entry.name), None, Some(entry)),
            };
            if let Some(item) = replace(&mut spec.attributes, item) {
                spec.attributes.items.push(item);
            }
        }
    }

    fn reference(&self, slot: SlotId) -> Option<AttItem> {
        let attribute = self.attribute(slot)?;
        let (class, name) = (
            Some(attribute.owner.ident.clone()),
            Some(attribute.def.ident.clone()),
        );
        Some(AttItem::Ref(AttRef {
            class,
            name,
            span: self.page.name.span(),
        }))
    }

    fn deletion(&self, slot: SlotId) -> Option<AttItem> {
        let def = &self.attribute(slot)?.def;
        let deletion = AttDef {
            ns: def.ns.clone(),
            ..AttDef::new(&*def.ident, Mode::Delete, self.page.name.span())
        };
        Some(AttItem::Def(Box::new(deletion)))
    }

    /// The attribute as the spec had it or inherits it, with what the page says laid over that.
    fn definition(
        &mut self,
        ident: &str,
        key: Key<'_>,
        own: Option<&Own>,
        entry: Option<&Entry>,
    ) -> AttItem {
        let span = own
            .map(|own| own.pattern.span.clone())
            .or(entry.map(|it| it.name.span()))
            .unwrap_or_default();
        // Pages leave out the namespace of an attribute.
        let fits = |it: &&Attribute<'_>| {
            (it.ns, it.name) == key || key.0.is_empty() && is_called(it, ident)
        };
        let inherited = self
            .inherited
            .values()
            .filter_map(|&slot| self.attribute(slot))
            .find(fits);
        let base = self.index.attributes(self.old).find(fits).or(inherited);
        let written = base.and_then(|base| {
            self.old
                .attributes
                .defs()
                .find(|def| def.ident == base.def.ident)
        });
        let mut def = match (
            written.filter(|def| def.mode != Mode::Delete),
            inherited,
            base,
        ) {
            (Some(def), Some(_), _) if def.mode == Mode::Add => AttDef {
                mode: Mode::Replace,
                ..def.clone()
            },
            (Some(def), Some(_), _) => def.clone(),
            (None, Some(it), _) => AttDef {
                ns: it.def.ns.clone(),
                ..AttDef::new(&*it.def.ident, Mode::Change, span.clone())
            },
            (_, None, Some(base)) => AttDef {
                mode: Mode::Add,
                ..base.def.clone().into_owned()
            },
            (_, None, None) => AttDef::new(ident, Mode::Add, span.clone()),
        };
        def.ns = def.ns.or((!key.0.is_empty()).then(|| key.0.to_owned()));
        def.span = span;
        let said = value::Said {
            page: self.page,
            own,
            entry,
        };
        said.apply(self.cx, &mut def, base.map(|base| &*base.def), self.index);
        AttItem::Def(Box::new(def))
    }
}

fn describes(entry: &Entry, own: &Own) -> bool {
    *entry.name == ident(own) || *entry.name == *own.name.local && !ident(own).starts_with("xml:")
}

/// Whether the content model has the attribute already.
fn is_in_content(own: &Own, spec: &Spec) -> bool {
    spec.content.iter().flat_map(|content| content.descendants()).any(|part| {
        matches!(&part.kind, ContentKind::Attribute(name, _) if name.as_name().is_some_and(|it| it.local == own.name.local))
    })
}

/// Puts a definition in the place of the one with its ident; gives it back if there is none.
fn replace(list: &mut AttList, mut new: AttItem) -> Option<AttItem> {
    for item in &mut list.items {
        match (&mut *item, &new) {
            (AttItem::Def(old), AttItem::Def(def)) if old.ident == def.ident => {
                *item = new;
                return None;
            }
            (AttItem::List(inner), _) => new = replace(inner, new)?,
            _ => {}
        }
    }
    Some(new)
}
