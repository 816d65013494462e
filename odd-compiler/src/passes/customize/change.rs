//! Applies `mode="change"` to a spec (TEI Guidelines, "Making a Unified ODD").

use std::mem::take;

use odd_runtime::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::forms::specs::{
    AttDef, AttItem, AttList, Content, ContentKind, Membership, Mode, Org, Spec, merge,
};
use crate::readers::odd::Declaration;

type Warnings = Vec<Diagnostic>;

/// A new spec, with the modes of its parts applied.
pub(super) fn settled(mut spec: Spec, warnings: &mut Warnings) -> Spec {
    spec.classes
        .retain_mut(|membership| take(&mut membership.mode) != Mode::Delete);
    spec.content = spec
        .content
        .take()
        .map(|content| changed_content(None, content, warnings));
    merge::settle_constraints(&mut spec.constraints, warnings);

    // A change keeps its modes until the inherited attribute is known.
    spec.attributes.retain_defs(&mut |def| {
        if def.mode != Mode::Change {
            merge::settle_attribute(def, warnings);
        }
        true
    });
    spec
}

/// Applies a declaration that has `mode="change"` to `spec`.
pub(super) fn change(spec: &mut Spec, declaration: Declaration, warnings: &mut Warnings) {
    let mut newer = declaration.spec;
    drop_contradicted(&mut newer.attributes, warnings);
    split_into_alternatives(&mut spec.attributes, &mut newer.attributes, warnings);

    spec.ns = newer.ns.or(spec.ns.take());
    spec.prefix = newer.prefix.or(spec.prefix.take());
    spec.valid_until = newer.valid_until.or(spec.valid_until.take());
    spec.docs.overlay(newer.docs);

    let classes_mode = declaration.classes;
    if matches!(classes_mode, Some(Mode::Replace | Mode::Delete)) {
        spec.classes.clear();
    }
    if classes_mode != Some(Mode::Delete) {
        let must_exist = classes_mode == Some(Mode::Change);
        for membership in newer.classes {
            change_membership(spec, membership, must_exist, warnings);
        }
    }

    if let Some(content) = newer.content {
        spec.content = Some(changed_content(spec.content.take(), content, warnings));
    }
    for constraint in newer.constraints {
        merge::apply_constraint(&mut spec.constraints, constraint, warnings);
    }

    let added = change_attributes(&mut spec.attributes, newer.attributes, false, warnings);
    append_attributes(&mut spec.attributes, added);
}

/// Puts `added` beside what `list` has. If either is a choice, it stays a choice of its own.
fn append_attributes(list: &mut AttList, added: AttList) {
    if added.items.is_empty() {
        return;
    }

    if list.org == Org::Choice {
        *list = AttList {
            org: Org::Group,
            items: vec![AttItem::List(take(list))],
        };
    }
    match added.org {
        Org::Group => list.items.extend(added.items),
        Org::Choice => list.items.push(AttItem::List(added)),
    }
}

/// Drops the deletion of an attribute that the same list also changes, since the change says more.
fn drop_contradicted(list: &mut AttList, warnings: &mut Warnings) {
    let changed: FxHashSet<_> = list
        .defs()
        .filter(|def| def.mode == Mode::Change)
        .map(|def| def.ident.clone())
        .collect();

    list.retain_defs(&mut |def| {
        let is_contradicted = def.mode == Mode::Delete && changed.contains(&def.ident);
        if is_contradicted {
            let message = format!(
                "the attribute `{}` is both deleted and changed; it stays, with the change",
                def.ident
            );
            let warning = Diagnostic::warning("duplicate-ident", def.span.clone(), message);
            warnings.push(warning.with_help("remove one of the two"));
        }
        !is_contradicted
    });
}

/// Where `newer` offers one attribute of `older` in several alternatives, each starts from the old
/// definition, which then goes.
fn split_into_alternatives(older: &mut AttList, newer: &mut AttList, warnings: &mut Warnings) {
    // Find the idents that `newer` has in several alternatives.
    let mut latest = FxHashMap::default();
    let mut repeated = FxHashSet::default();
    for def in newer.defs().filter(|def| def.mode != Mode::Delete) {
        if let Some(earlier) = latest.insert(def.key(), def)
            && newer.are_alternatives(earlier, def)
        {
            repeated.insert(def.ident.clone());
        }
    }

    // Take their definitions out of `older`.
    let mut originals = FxHashMap::default();
    older.retain_defs(&mut |def| {
        let is_split = repeated.contains(&def.ident);
        if is_split {
            originals
                .entry(def.ident.clone())
                .or_insert_with(|| def.clone());
        }
        !is_split
    });

    // Lay each alternative over a copy of its original.
    newer.retain_defs(&mut |def| {
        let Some(original) = originals.get(&def.ident) else {
            return true;
        };
        let change = std::mem::replace(def, original.clone());
        merge_def(def, change, warnings)
    });
}

/// Adds, replaces or deletes one membership. If `must_exist`, a deletion that finds none is warned
/// of.
fn change_membership(
    spec: &mut Spec,
    mut newer: Membership,
    must_exist: bool,
    warnings: &mut Warnings,
) {
    let mode = take(&mut newer.mode);
    let position = spec
        .classes
        .iter()
        .position(|older| older.class == newer.class);

    match (position, mode) {
        (Some(_), Mode::Delete) => spec.classes.retain(|older| older.class != newer.class),
        (Some(at), _) => spec.classes[at] = newer,
        (None, Mode::Delete) if must_exist => {
            let known = spec.classes.iter().map(|older| older.class.as_str());
            let help = merge::suggestion(mode, &newer.class, known);
            let what = format!("membership of `{}` in `{}`", spec.ident, newer.class);
            warnings.push(merge::aimed_at_nothing(mode, &what, &newer.span, help));
        }
        (None, Mode::Delete) => {}
        (None, _) => spec.classes.push(newer),
    }
}

/// Content replaces content, except that a `valList` may change the one before it.
fn changed_content(older: Option<Content>, newer: Content, warnings: &mut Warnings) -> Content {
    let ContentKind::Values(list) = newer.kind else {
        return newer;
    };
    let older = match older.map(|older| older.kind) {
        Some(ContentKind::Values(list)) => Some(list),
        _ => None,
    };

    // Without its list, the content is any text.
    let values = merge::change_values(older, list, false, warnings);
    let kind = values.map_or(ContentKind::Text, ContentKind::Values);
    Content::new(kind, newer.span)
}

/// Applies what aims at a definition in `older`, and returns the rest: what is new, or aims at an
/// inherited attribute.
fn change_attributes(
    older: &mut AttList,
    newer: AttList,
    in_choice: bool,
    warnings: &mut Warnings,
) -> AttList {
    let in_choice = in_choice || newer.org == Org::Choice;

    let mut rest = Vec::new();
    for item in newer.items {
        match item {
            AttItem::Ref(_) => rest.push(item),
            AttItem::List(list) => {
                let list = change_attributes(older, list, in_choice, warnings);
                if !list.items.is_empty() {
                    rest.push(AttItem::List(list));
                }
            }
            AttItem::Def(def) => {
                if let Some(def) = change_def(older, *def, in_choice, warnings) {
                    rest.push(AttItem::Def(Box::new(def)));
                }
            }
        }
    }

    AttList {
        org: newer.org,
        items: rest,
    }
}

/// Applies `newer` to the definitions in `list` that it aims at. Returns the definition that the
/// caller must place: `newer` if it aims at none, or the outcome if that moves into a choice.
fn change_def(
    list: &mut AttList,
    mut newer: AttDef,
    in_choice: bool,
    warnings: &mut Warnings,
) -> Option<AttDef> {
    if newer.mode != Mode::Change {
        merge::settle_attribute(&mut newer, warnings);
    }

    // A choice may have the name more than once, and then each is meant.
    let has_key = list.defs().any(|def| def.key() == newer.key());
    let is_meant = |def: &AttDef| {
        if has_key {
            def.key() == newer.key()
        } else {
            newer.mode != Mode::Add && def.ident == newer.ident
        }
    };
    let Some(first) = list.defs().position(is_meant) else {
        return Some(newer);
    };

    // An attribute that becomes one of several alternatives leaves its old place.
    let moves = in_choice && !is_in_choice(list, first);
    let mut moved = None;
    list.retain_defs(&mut |def| {
        if !is_meant(def) {
            return true;
        }
        let stays = merge_def(def, newer.clone(), warnings);
        moved = (stays && moves).then(|| def.clone());
        stays && !moves
    });
    moved
}

/// Whether the definition that is `at` among [`AttList::defs`] is one of several alternatives.
fn is_in_choice(list: &AttList, mut at: usize) -> bool {
    if list.org == Org::Choice {
        return true;
    }

    for item in &list.items {
        match item {
            AttItem::Def(_) if at == 0 => return false,
            AttItem::Def(_) => at -= 1,
            AttItem::List(inner) if at < inner.defs().count() => return is_in_choice(inner, at),
            AttItem::List(inner) => at -= inner.defs().count(),
            AttItem::Ref(_) => {}
        }
    }
    true
}

/// Lays `newer` over `def`, an earlier `attDef` of the same spec. False if nothing is left of it.
fn merge_def(def: &mut AttDef, newer: AttDef, warnings: &mut Warnings) -> bool {
    match (def.mode, newer.mode) {
        (Mode::Add, Mode::Delete) => return false,
        (Mode::Delete, Mode::Change) => {
            let what = format!("attribute `{}`", newer.ident);
            let help = Some("it is deleted".into());
            warnings.push(merge::aimed_at_nothing(
                newer.mode,
                &what,
                &newer.span,
                help,
            ));
        }
        (_, Mode::Change) => merge::change_attribute(def, newer, warnings),
        // `def` overrides an inherited attribute, which the deletion must reach.
        (_, Mode::Delete) => *def = newer,
        (older_mode, Mode::Add | Mode::Replace) => {
            if newer.mode == Mode::Add && older_mode != Mode::Delete {
                let what = format!("the attribute `{}`", newer.ident);
                warnings.push(merge::declared_twice(&what, &newer.span, &def.span));
            }

            let mode = match older_mode {
                Mode::Add => Mode::Add,
                _ => Mode::Replace,
            };
            *def = AttDef { mode, ..newer };
        }
    }
    true
}
