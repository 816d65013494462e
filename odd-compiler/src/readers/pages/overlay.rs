//! Lays pages over specs. What a page does not say stays as it was.

use odd_runtime::{Diagnostic, Severity, Span};
use rustc_hash::FxHashMap;

use super::constraints::Rules;
use super::declared::Declared;
use super::definition::Notation;
use super::expression::{Detail, Expression};
use super::labels::Label;
use super::layout::split_name;
use super::members::{self, MemberChanges};
use super::notations::{self, Reading};
use super::page::Page;
use super::subject::{self, Subject};
use super::{attributes, order, pageless, prefixes, prose, set, site, whole};
use crate::context::Context;
use crate::files::TextFile;
use crate::forms::grammar::Grammar;
use crate::forms::specs::{
    Content, ContentKind, Docs, Index, Module, RefKind, Reference, Schema, Spec, SpecKind, Specs,
};

/// Makes the defines of all the specs. The caller supplies this pass, so that no reader depends on
/// one.
pub(crate) type LowerAll = fn(&Specs) -> Grammar;

/// Changes and adds to `specs` as the pages in `files` say.
pub(crate) fn overlay(
    cx: &mut Context,
    files: &[TextFile],
    specs: &mut Specs,
    lower_all: LowerAll,
) {
    let errors_before = cx.error_count();
    let mut subjects = subject::read_all(cx, files, specs);
    let contents = site::contents(cx, files);
    if let Some(contents) = &contents {
        subject::put_in_order(cx, &mut subjects, contents);
    }
    if cx.error_count() > errors_before {
        return;
    }

    let first_new = specs.specs.len();
    let prefix = prefixes::remove(&mut subjects, &specs.index());
    set::recognize(&mut subjects, first_new > 0);
    let is_alone = first_new == 0 && contents.is_none();
    if is_alone {
        set::name_schema(files, prefix, specs);
    }
    for subject in &subjects {
        declare(cx, subject, specs);
    }
    let guessed = pageless::declare(cx, &subjects, specs);

    let (whole, partial): (Vec<_>, Vec<_>) = subjects
        .iter()
        .partition(|subject| subject.whole().is_some());
    apply_all(cx, &partial, specs);
    apply_rules_of_schema(cx, &subjects, specs);

    if is_alone {
        set::adopt_namespace(specs);
    }
    if partial.iter().any(|subject| subject.page.is_published) {
        set::drop_idle_rules(&subjects, specs);
        order::restore(&subjects, specs, first_new);
        if let Some(note) = set::leave_out_unknown(&subjects, &guessed, specs) {
            cx.report(note);
        }
    }
    if !whole.is_empty() {
        whole::check(cx, &whole, specs, &lower_all(specs), contents.is_some());
    }
}

/// Applies the pages that do not state a whole spec.
fn apply_all(cx: &mut Context, subjects: &[&Subject], specs: &mut Specs) {
    let mut earlier_readings = FxHashMap::default();
    for batch in subject::batches(subjects) {
        let index = specs.index();
        let (changed, members): (Vec<_>, Vec<_>) = batch
            .iter()
            .filter_map(|subject| apply(cx, subject, &index, &mut earlier_readings))
            .unzip();

        for spec in changed {
            specs.specs.insert(spec.ident.clone(), spec);
        }
        for changes in members {
            changes.apply(specs);
        }
    }
}

fn apply_rules_of_schema(cx: &mut Context, subjects: &[Subject], specs: &mut Specs) {
    let rules: Vec<_> = subjects
        .iter()
        .flat_map(|subject| &subject.page.rules_of_schema)
        .collect();
    let Schema {
        ident, constraints, ..
    } = &mut specs.schema;
    Rules::of_schema(&rules).apply(cx, rules.iter().copied(), ident, constraints);
}

/// Makes the name known, so that pages may refer to one another in any order. A page that states a
/// whole spec needs no more than this.
fn declare(cx: &Context, subject: &Subject, specs: &mut Specs) {
    let Subject { page, ident, .. } = subject;
    specs.omitted.remove(ident);
    let spec = specs
        .specs
        .entry(ident.clone())
        .or_insert_with(|| Spec::new(subject.kind, ident, page.name.span()));
    spec.keep_original();

    if let Some(whole) = subject.whole() {
        let mut docs = std::mem::take(&mut spec.docs);
        docs.overlay(whole.docs.clone());
        prose::lay_over(&mut docs, prose::of_rows(cx, &page.rows, page), page.lang);
        *spec = Spec {
            docs,
            lineage: std::mem::take(&mut spec.lineage),
            ..whole.clone()
        };
    } else if spec.module.is_none() {
        spec.module = module_name(page);
    }

    if let Some(module) = &spec.module {
        specs
            .modules
            .entry(module.clone())
            .or_insert_with(|| Module {
                ident: module.clone(),
                docs: Docs::default(),
                span: Span::default(),
            });
    }
}

fn module_name(page: &Page) -> Option<String> {
    let cell = page.cells(Label::Module).next()?;
    let (name, _) = split_name(cell.text.trim_start_matches('`'));
    (!name.is_empty()).then(|| name.to_owned())
}

/// The spec as the page leaves it, and for a class the changes to its members. `earlier_readings`
/// holds, by ident, what the pages before it have declared.
fn apply(
    cx: &mut Context,
    subject: &Subject,
    index: &Index<'_>,
    earlier_readings: &mut FxHashMap<String, Reading>,
) -> Option<(Spec, MemberChanges)> {
    let page = &subject.page;
    let old = index.specs.get(&subject.ident)?;

    let errors_before = cx.error_count();
    let reading = notations::settle(cx, page, &subject.definitions, old, index);
    if cx.error_count() > errors_before {
        return None;
    }

    let mut spec = old.clone();
    if let Some(reading) = &reading
        && !spec.kind.is_class()
    {
        let is_restated = old
            .content
            .as_ref()
            .is_some_and(|content| restates(reading, content, index));
        if !is_restated {
            let mut content = reading.declared.content.clone();
            if reading.notation == Notation::Rnc && means_element_text(page, &content, index) {
                refer_to_text(&mut content);
            }
            spec.content = Some(content);
        }
        spec.span = page.name.span();
    }

    let declared = reading.as_ref().map(|reading| &reading.declared);
    apply_name(cx, page, declared, &mut spec, index.specs);
    let rules = Rules::new(page, old, index);
    if matches!(spec.kind, SpecKind::Element | SpecKind::AttClass) {
        attributes::apply(cx, page, declared, &rules, &mut spec, index);
    }
    members::join_classes(cx, page, &mut spec, index);
    let members = members::read(cx, page, declared, &spec, index);
    prose::of_page(cx, page, &mut spec);
    rules.apply(
        cx,
        page.cells(Label::Schematron),
        &old.ident,
        &mut spec.constraints,
    );

    if let Some(reading) = reading {
        if let Some(earlier) = earlier_readings.get(&old.ident)
            && let Some(difference) = notations::disagreement(earlier, &reading, old, index)
        {
            let warning = difference.with_severity(Severity::Warning);
            cx.report(warning.with_help("the later page is used"));
        }
        earlier_readings.insert(old.ident.clone(), reading);
    }

    Some((spec, members))
}

/// Whether `text` in a compact declaration is TEI's element of that name, which published pages do
/// not escape. The page then lists it as a child, and nothing else in `content` brings it.
fn means_element_text(page: &Page, content: &Content, index: &Index<'_>) -> bool {
    let brings_it = |spec: &Spec| {
        let mut elements = index.elements(spec).into_iter().chain([spec]);
        spec.kind == SpecKind::Macro || elements.any(|element| element.ident == "text")
    };
    let mut targets = content
        .references()
        .filter_map(|(reference, _)| index.target(reference));

    index.specs.get("text").is_some()
        && page
            .cells(Label::MayContain)
            .any(|line| line.text.contains(": ") && line.text.split(' ').any(|word| word == "text"))
        && !targets.any(brings_it)
}

/// Puts a reference to the element `text` wherever `content` has text.
fn refer_to_text(content: &mut Content) {
    use ContentKind::*;

    match &mut content.kind {
        Text => content.kind = Ref(Reference::new(RefKind::Element, "text")),
        Sequence(items) | Alternate(items) | Interleave(items) => {
            for item in items {
                refer_to_text(item);
            }
        }
        Repeat(item, _) => refer_to_text(item),
        _ => {}
    }
}

/// Whether the page only repeats `content`, which may then be the more exact of the two.
fn restates(reading: &Reading, content: &Content, index: &Index<'_>) -> bool {
    let stated = &reading.declared.content;
    let is_exact =
        reading.notation == Notation::Content || stated.descendants().any(is_lost_in_publishing);
    let detail = if is_exact {
        Detail::Everything
    } else {
        Detail::Published
    };

    let stated = Expression::of(stated, index, detail);
    stated.same_as(&Expression::of(content, index, detail)) == Some(true)
}

/// Whether a generator of pages would have dropped `part`. A page that has it is exact.
fn is_lost_in_publishing(part: &Content) -> bool {
    match &part.kind {
        ContentKind::Data(data) => data.facets.iter().any(|(name, _)| name != "pattern"),
        ContentKind::Attribute(name, _) => name.as_name().is_some(),
        _ => false,
    }
}

/// Checks the name that an element is declared with, and gives the element its namespace.
fn apply_name(
    cx: &mut Context,
    page: &Page,
    declared: Option<&Declared>,
    spec: &mut Spec,
    specs: &Specs,
) {
    if let Some(name) = declared.and_then(|declared| declared.name.as_ref()) {
        if *name.local != *specs.name(spec) && *name.local != spec.ident {
            let message = format!(
                "this is the page of `{}`, but it declares `{}`",
                page.name, name.local
            );
            let error = Diagnostic::error("notations-disagree", page.name.span(), message);
            cx.report(error.with_help("give the title and the declaration the same name"));
        }
        if *name.ns != *specs.schema.namespace() {
            spec.ns = Some(name.ns.to_string());
        }
    }

    if spec.kind != SpecKind::Element {
        return;
    }
    if let Some(cell) = page.cells(Label::Namespace).next() {
        spec.ns = Some(cell.text.trim_matches(['`', '<', '>']).to_owned());
    } else if page.is_published && page.has(Label::Namespace) {
        spec.ns = Some(String::new());
    }
}
