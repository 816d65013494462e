//! The rows "Member of" and "Members".

use odd_runtime::Span;

use super::declared::Declared;
use super::labels::Label;
use super::layout::{Cell, is_name_char};
use super::names;
use super::page::Page;
use super::text::Excerpt;
use crate::context::Context;
use crate::forms::specs::{Index, Membership, Spec, SpecKind, Specs};

/// The names in a row, without those in square brackets, which are the members of a subclass.
fn listed<'c>(cells: impl Iterator<Item = &'c Cell>) -> Vec<Excerpt> {
    let (mut names, mut depth) = (Vec::new(), 0usize);
    for cell in cells.filter(|cell| !cell.is_code()) {
        for piece in cell.text.split_inclusive(|c| !is_name_char(c)) {
            let word = piece.trim_end_matches(|c| !is_name_char(c) || c == '.');
            // A word before a colon is a module. Copying may leave nothing between two classes.
            let mut rest = if depth == 0 && !word.ends_with(':') {
                word
            } else {
                ""
            };
            while !rest.is_empty() {
                let next = rest
                    .match_indices("model.")
                    .map(|(at, _)| at)
                    .find(|&at| at > 0 && rest.starts_with("model."));
                let (name, after) = rest.split_at(next.unwrap_or(rest.len()));
                names.push(cell.text.part(name));
                rest = after;
            }
            depth = (depth + usize::from(piece.ends_with('[')))
                .saturating_sub(usize::from(piece.ends_with(']')));
        }
    }
    names
}

/// Makes `spec` a member of the model classes that its page lists, and of no others. An empty row says nothing.
pub(super) fn join_classes(cx: &mut Context, page: &Page, spec: &mut Spec, index: &Index<'_>) {
    let mut listed = listed(page.cells(Label::MemberOf));
    listed.retain(|name| {
        name.contains('.')
            || index
                .specs
                .get(name)
                .is_some_and(|class| class.kind.is_class())
    });
    let is_model = |class: &str| {
        index
            .specs
            .get(class)
            .is_some_and(|class| class.kind == SpecKind::ModelClass)
    };
    if listed.iter().any(|class| is_model(class)) {
        spec.classes
            .retain(|it| !is_model(&it.class) || listed.iter().any(|name| **name == *it.class));
    }
    for name in listed {
        if !names::is_known(&name, index) {
            cx.report(names::unknown(&name, name.span(), index));
        } else if spec.classes.iter().all(|it| *it.class != *name) {
            spec.classes.push(Membership::new(&*name, name.span()));
        }
    }
}

/// The members that the page of a class gives it.
#[derive(Default)]
pub(super) struct Members {
    class: String,
    added: Vec<(String, Span)>,
    removed: Vec<String>,
}

/// A row shows only the members that some schema had, so it adds; a declaration is the whole list.
pub(super) fn read(
    cx: &mut Context,
    page: &Page,
    declared: Option<&Declared>,
    class: &Spec,
    index: &Index<'_>,
) -> Members {
    let mut members = Members {
        class: class.ident.clone(),
        ..Members::default()
    };
    if let Some(declared) = declared.filter(|_| class.kind == SpecKind::ModelClass) {
        let named = declared
            .content
            .references()
            .filter_map(|(it, span)| Some((index.target(it)?, span)));
        members.added = named
            .map(|(member, span)| (member.ident.clone(), span.clone()))
            .collect();
        let is_gone = |ident: &String| members.added.iter().all(|(added, _)| added != ident);
        members.removed = index
            .members(class)
            .map(|member| member.ident.clone())
            .filter(is_gone)
            .collect();
        return members;
    }
    for name in listed(page.cells(Label::Members))
        .into_iter()
        .filter(|_| class.kind.is_class())
    {
        match index.specs.get(&name) {
            Some(member)
                if index
                    .superclasses(member)
                    .iter()
                    .any(|it| it.ident == class.ident) => {}
            Some(member) => members.added.push((member.ident.clone(), name.span())),
            // The page of a class that the source has may come from a larger schema.
            None if names::is_known(&name, index) || class.span != page.name.span() => {}
            None => cx.report(names::unknown(&name, name.span(), index)),
        }
    }
    members
}

impl Members {
    pub(super) fn apply(self, specs: &mut Specs) {
        for ident in &self.removed {
            specs.specs[ident]
                .classes
                .retain(|it| it.class != self.class);
        }
        for (ident, span) in self.added {
            let classes = &mut specs.specs[&ident].classes;
            if classes.iter().all(|it| it.class != self.class) {
                classes.push(Membership::new(&*self.class, span));
            }
        }
    }
}
