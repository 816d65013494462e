//! `mode="change"` on a spec (TEI Guidelines, "Making a Unified ODD").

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
    spec.attributes.retain_defs(&mut |def| {
        if def.mode != Mode::Change {
            merge::settle_attribute(def, warnings);
        }
        true
    });
    spec
}

pub(super) fn change(
    spec: &mut Spec,
    Declaration {
        spec: mut newer,
        classes,
        ..
    }: Declaration,
    warnings: &mut Warnings,
) {
    drop_contradicted(&mut newer.attributes, warnings);
    split_into_alternatives(&mut spec.attributes, &mut newer.attributes, warnings);

    spec.ns = newer.ns.or(spec.ns.take());
    spec.prefix = newer.prefix.or(spec.prefix.take());
    spec.valid_until = newer.valid_until.or(spec.valid_until.take());
    spec.docs.overlay(newer.docs);
    if matches!(classes, Some(Mode::Replace | Mode::Delete)) {
        spec.classes.clear();
    }
    for membership in newer
        .classes
        .into_iter()
        .filter(|_| classes != Some(Mode::Delete))
    {
        change_membership(spec, membership, classes == Some(Mode::Change), warnings);
    }
    if let Some(content) = newer.content {
        spec.content = Some(changed_content(spec.content.take(), content, warnings));
    }
    newer.constraints.into_iter().for_each(|constraint| {
        merge::apply_constraint(&mut spec.constraints, constraint, warnings)
    });
    let added = change_attributes(&mut spec.attributes, newer.attributes, false, warnings);
    if !added.items.is_empty() {
        if spec.attributes.org == Org::Choice {
            spec.attributes = AttList {
                org: Org::Group,
                items: vec![AttItem::List(take(&mut spec.attributes))],
            };
        }
        match added.org {
            Org::Group => spec.attributes.items.extend(added.items),
            Org::Choice => spec.attributes.items.push(AttItem::List(added)),
        }
    }
}

/// Of a deletion and a change of one attribute in one list, the change says more, and is kept.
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
            warnings.push(
                Diagnostic::warning("duplicate-ident", def.span.clone(), message)
                    .with_help("remove one of the two"),
            );
        }
        !is_contradicted
    });
}

/// Where `newer` offers one attribute of `older` in several alternatives, each starts from the old
/// definition, which then goes.
fn split_into_alternatives(older: &mut AttList, newer: &mut AttList, warnings: &mut Warnings) {
    let mut latest = FxHashMap::default();
    let mut repeated = FxHashSet::default();
    for def in newer.defs().filter(|def| def.mode != Mode::Delete) {
        if latest
            .insert(def.key(), def)
            .is_some_and(|earlier| newer.are_alternatives(earlier, def))
        {
            repeated.insert(def.ident.clone());
        }
    }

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

    newer.retain_defs(&mut |def| {
        let Some(original) = originals.get(&def.ident) else {
            return true;
        };
        let change = std::mem::replace(def, original.clone());
        merge_def(def, change, warnings)
    });
}

fn change_membership(
    spec: &mut Spec,
    mut newer: Membership,
    must_exist: bool,
    warnings: &mut Warnings,
) {
    match (
        spec.classes
            .iter()
            .position(|older| older.class == newer.class),
        take(&mut newer.mode),
    ) {
        (Some(_), Mode::Delete) => spec.classes.retain(|older| older.class != newer.class),
        (Some(at), _) => spec.classes[at] = newer,
        (None, Mode::Delete) => {
            let help = merge::suggestion(
                Mode::Delete,
                &newer.class,
                spec.classes.iter().map(|older| older.class.as_str()),
            );
            let what = format!("membership of `{}` in `{}`", spec.ident, newer.class);
            warnings.extend(
                must_exist.then(|| merge::aimed_at_nothing(Mode::Delete, &what, &newer.span, help)),
            );
        }
        (None, _) => spec.classes.push(newer),
    }
}

/// Content replaces content, except that a `valList` may change the one before it.
fn changed_content(older: Option<Content>, newer: Content, warnings: &mut Warnings) -> Content {
    let ContentKind::Values(list) = newer.kind else {
        return newer;
    };
    let older = older.and_then(|older| match older.kind {
        ContentKind::Values(list) => Some(list),
        _ => None,
    });
    Content::new(
        merge::change_values(older, list, false, warnings)
            .map_or(ContentKind::Text, ContentKind::Values),
        newer.span,
    )
}

/// Applies what aims at a definition in `older`, and returns the rest: what is new, or aims at an inherited attribute.
fn change_attributes(
    older: &mut AttList,
    newer: AttList,
    in_choice: bool,
    warnings: &mut Warnings,
) -> AttList {
    let (in_choice, mut rest) = (in_choice || newer.org == Org::Choice, Vec::new());
    for item in newer.items {
        match item {
            AttItem::Ref(_) => rest.push(item),
            AttItem::List(list) => {
                let list = change_attributes(older, list, in_choice, warnings);
                rest.extend((!list.items.is_empty()).then_some(AttItem::List(list)));
            }
            AttItem::Def(def) => rest.extend(
                change_def(older, *def, in_choice, warnings).map(|def| AttItem::Def(Box::new(def))),
            ),
        }
    }
    AttList {
        org: newer.org,
        items: rest,
    }
}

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
    for item in list.items.iter().take_while(|_| list.org == Org::Group) {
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

/// False if nothing is left of `def`.
fn merge_def(def: &mut AttDef, newer: AttDef, warnings: &mut Warnings) -> bool {
    let what = || format!("attribute `{}`", newer.ident);
    match (def.mode, newer.mode) {
        (Mode::Add, Mode::Delete) => return false,
        (Mode::Delete, Mode::Change) => {
            warnings.push(merge::aimed_at_nothing(
                Mode::Change,
                &what(),
                &newer.span,
                Some("it is deleted".into()),
            ));
        }
        (_, Mode::Change) => merge::change_attribute(def, newer, warnings),
        (_, Mode::Delete) => *def = newer,
        (older, mode) => {
            if mode == Mode::Add && older != Mode::Delete {
                warnings.push(merge::declared_twice(
                    &format!("the {}", what()),
                    &newer.span,
                    &def.span,
                ));
            }
            *def = AttDef {
                mode: if older == Mode::Add {
                    Mode::Add
                } else {
                    Mode::Replace
                },
                ..newer
            };
        }
    }
    true
}
