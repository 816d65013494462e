//! Lays pages over specs. What a page does not say stays as it was.

use odd_runtime::{Diagnostic, Severity, Span};
use rustc_hash::FxHashMap;

use super::declared::Declared;
use super::definition::{self, Body, Definition, Notation};
use super::labels::Label;
use super::layout::split_name;
use super::notations::{self, Reading};
use super::page::Page;
use super::shape::{Detail, Shape};
use super::{attributes, constraints, members, prose, site};
use crate::context::Context;
use crate::files::TextFile;
use crate::forms::grammar::{Pattern, PatternKind};
use crate::forms::specs::order::dependencies_first;
use crate::forms::specs::{Content, ContentKind, Index, Module, RefKind, Spec, SpecKind, Specs};

/// Makes the defines of all the specs. The caller supplies this pass, so that no reader depends on one.
pub(crate) type LowerAll = fn(&Specs) -> crate::forms::grammar::Grammar;

/// A page, and the spec that it is about.
struct Subject {
    page: Page,
    definitions: Vec<Definition>,
    ident: String,
    kind: SpecKind,
}

impl Subject {
    /// The spec, if the page states all of it in ODD.
    fn whole(&self) -> Option<&Spec> {
        match &self.definitions.first()?.body {
            Ok(Body::Spec(spec)) => Some(spec),
            _ => None,
        }
    }
}

pub(crate) fn overlay(
    cx: &mut Context,
    files: &[TextFile],
    specs: &mut Specs,
    lower_all: LowerAll,
) {
    let errors = cx.error_count();
    let mut subjects = subjects(cx, files, specs);
    let contents = site::contents(cx, files);
    if let Some(contents) = &contents {
        put_in_order(cx, &mut subjects, contents);
    }
    if cx.error_count() > errors {
        return;
    }
    subjects
        .iter()
        .for_each(|subject| declare(cx, subject, specs));
    let (whole, partial): (Vec<_>, Vec<_>) = subjects
        .iter()
        .partition(|subject| subject.whole().is_some());
    let mut earlier = FxHashMap::default();
    for batch in batches(&partial) {
        let index = specs.index();
        let changed = batch
            .iter()
            .filter_map(|subject| apply(cx, subject, &index, &mut earlier));
        let (changed, members): (Vec<_>, Vec<_>) = changed.unzip();
        specs
            .specs
            .extend(changed.into_iter().map(|spec| (spec.ident.clone(), spec)));
        members.into_iter().for_each(|members| members.apply(specs));
    }
    if !whole.is_empty() {
        check_whole(cx, &whole, specs, contents.is_some(), lower_all);
    }
}

fn subjects(cx: &mut Context, files: &[TextFile], specs: &Specs) -> Vec<Subject> {
    let (mut subjects, mut pageless) = (Vec::new(), Vec::new());
    for file in files.iter().filter(|file| !site::is_front_page(file)) {
        let Some(pages) = cx.ok(super::read(&file.text, Some(file))) else {
            continue;
        };
        pageless.extend(pages.is_empty().then_some(file));
        for page in pages {
            let definitions = definition::read(cx, &page, specs.schema.namespace());
            let mut subject = Subject {
                ident: page.name.to_string(),
                kind: SpecKind::Element,
                page,
                definitions,
            };
            (subject.ident, subject.kind) = identify(&subject, specs);
            subjects.push(subject);
        }
    }
    // A folder may hold other HTML beside its pages.
    let severity = if subjects.is_empty() {
        Severity::Error
    } else {
        Severity::Warning
    };
    for file in pageless {
        let problem = Diagnostic::new(
            severity,
            "unknown-input",
            Span::file(file.location.clone()),
            "this holds no spec page",
        );
        cx.report(problem.with_help(
            "a page has a title such as `<entry>`, and rows such as Module and Declaration",
        ));
    }
    subjects
}

fn identify(subject: &Subject, specs: &Specs) -> (String, SpecKind) {
    let (page, name) = (&subject.page, &*subject.ident);
    let renamed = || {
        specs
            .of_kind(SpecKind::Element)
            .find(|spec| page.is_element && specs.name(spec) == name)
    };
    if let Some(spec) = subject.whole().or(specs.get(name)).or_else(renamed) {
        return (spec.ident.clone(), spec.kind);
    }
    let is_element = |it: &Definition| {
        matches!(
            it.body,
            Ok(Body::Pattern(Pattern {
                kind: PatternKind::Element(..),
                ..
            }))
        )
    };
    let kind = match name.split('.').next() {
        _ if page.is_element => SpecKind::Element,
        Some("att") => SpecKind::AttClass,
        Some("model") => SpecKind::ModelClass,
        Some("macro") => SpecKind::Macro,
        _ if subject.definitions.iter().any(is_element) => SpecKind::Element,
        _ if page.has(Label::Attributes) => SpecKind::AttClass,
        _ if page.has(Label::Members) => SpecKind::ModelClass,
        Some(first) if first.ends_with("data") => SpecKind::Data,
        _ => SpecKind::Macro,
    };
    (name.to_owned(), kind)
}

fn put_in_order(cx: &mut Context, subjects: &mut [Subject], contents: &[(String, Span)]) {
    let mut places: FxHashMap<_, _> = contents
        .iter()
        .enumerate()
        .map(|(at, (ident, _))| (&**ident, at))
        .collect();
    subjects
        .sort_by_cached_key(|subject| places.get(&*subject.ident).copied().unwrap_or(usize::MAX));
    subjects
        .iter()
        .for_each(|subject| _ = places.remove(&*subject.ident));
    if let Some((ident, span)) = places.values().min().map(|&at| &contents[at]) {
        let error = Diagnostic::error(
            "unknown-name",
            span.clone(),
            format!("the page of `{ident}` is missing"),
        );
        cx.report(error.with_help("give the whole folder of the site as the input"));
    }
}

/// Makes the name known, so that pages may refer to one another in any order.
fn declare(cx: &Context, subject: &Subject, specs: &mut Specs) {
    let (ident, span) = (&subject.ident, subject.page.name.span());
    specs.omitted.remove(ident);
    let older = specs
        .specs
        .entry(ident.clone())
        .or_insert_with(|| Spec::new(subject.kind, ident, span.clone()));
    if let Some(whole) = subject.whole() {
        let mut docs = std::mem::take(&mut older.docs);
        docs.overlay(whole.docs.clone());
        prose::lay_over(
            &mut docs,
            prose::of_rows(cx, &subject.page.rows, &subject.page),
            subject.page.lang,
        );
        *older = Spec {
            docs,
            ..whole.clone()
        };
    } else if let Some(cell) = subject.page.cells(Label::Module).next() {
        let name = split_name(cell.text.trim_start_matches('`')).0;
        older.module = older
            .module
            .take()
            .or((!name.is_empty()).then(|| name.to_owned()));
    }
    if let Some(module) = older.module.clone() {
        specs
            .modules
            .entry(module.clone())
            .or_insert_with(|| Module {
                ident: module,
                docs: Default::default(),
            });
    }
}

/// Groups of pages that do not depend on one another: classes before their members, and one page of a spec to a group.
fn batches<'s>(subjects: &[&'s Subject]) -> Vec<Vec<&'s Subject>> {
    let (classes, others): (Vec<&Subject>, Vec<_>) =
        subjects.iter().partition(|subject| subject.kind.is_class());
    let places: FxHashMap<_, _> = classes
        .iter()
        .enumerate()
        .map(|(at, class)| (&*class.ident, at))
        .collect();
    let needed = |at: usize| {
        let page = &classes[at].page;
        let rows = [Label::Declaration, Label::MemberOf]
            .into_iter()
            .flat_map(|label| page.cells(label));
        let cells = page.table.iter().map(|piece| &piece.cell).chain(rows);
        let words = cells.flat_map(|cell| cell.text.split(|c| !super::layout::is_name_char(c)));
        let named = words.filter_map(|word| places.get(word.split(".attribute").next()?).copied());
        named
            .filter(|&other| classes[other].ident != classes[at].ident)
            .collect::<Vec<_>>()
            .into_iter()
    };
    let (mut batches, mut levels) = (Vec::new(), vec![0; classes.len()]);
    let mut last_level = FxHashMap::<&str, usize>::default();
    for at in dependencies_first(classes.len(), needed).nodes {
        let earlier = needed(at)
            .map(|other| levels[other])
            .chain(last_level.get(&*classes[at].ident).copied());
        levels[at] = 1 + earlier.max().unwrap_or(0);
        last_level.insert(&classes[at].ident, levels[at]);
        batches.resize(batches.len().max(levels[at]), Vec::new());
        batches[levels[at] - 1].push(classes[at]);
    }
    let (first, mut counts) = (batches.len(), FxHashMap::<&str, usize>::default());
    for subject in others {
        let at = first
            + *counts
                .entry(&subject.ident)
                .and_modify(|count| *count += 1)
                .or_default();
        batches.resize(batches.len().max(at + 1), Vec::new());
        batches[at].push(subject);
    }
    batches
}

/// The spec as the page leaves it, and for a class the members that the page gives it.
fn apply(
    cx: &mut Context,
    subject: &Subject,
    index: &Index<'_>,
    earlier: &mut FxHashMap<String, Reading>,
) -> Option<(Spec, members::Members)> {
    let (page, old, errors) = (
        &subject.page,
        index.specs.get(&subject.ident)?,
        cx.error_count(),
    );
    let reading = notations::settle(cx, &subject.definitions, old, index);
    if cx.error_count() > errors {
        return None;
    }
    let declared = reading.as_ref().map(|reading| &reading.declared);
    let mut spec = old.clone();
    if let Some(reading) = reading.as_ref().filter(|_| !spec.kind.is_class()) {
        if !old
            .content
            .as_ref()
            .is_some_and(|content| restates(reading, content, index))
        {
            spec.content = Some(reading.declared.content.clone());
        }
        spec.span = page.name.span();
    }
    name(cx, page, declared, &mut spec, index.specs);
    if matches!(spec.kind, SpecKind::Element | SpecKind::AttClass) {
        attributes::apply(cx, page, declared, &mut spec, index);
    }
    members::join_classes(cx, page, &mut spec, index);
    let members = members::read(cx, page, declared, &spec, index);
    prose::of_page(cx, page, &mut spec);
    constraints::apply(
        cx,
        page.cells(Label::Schematron),
        &old.ident,
        &mut spec.constraints,
    );
    if let Some(reading) = reading {
        let before = earlier
            .get(&old.ident)
            .and_then(|before| notations::disagreement(before, &reading, old, index));
        if let Some(difference) = before {
            cx.report(
                difference
                    .with_severity(Severity::Warning)
                    .with_help("the later page is used"),
            );
        }
        earlier.insert(old.ident.clone(), reading);
    }
    Some((spec, members))
}

/// Whether the page only repeats `content`, which may then be the more exact of the two.
fn restates(reading: &Reading, content: &Content, index: &Index<'_>) -> bool {
    let stated = &reading.declared.content;
    let has_facets = |part: &Content| matches!(&part.kind, ContentKind::Data(data) if data.facets.iter().any(|it| it.0 != "pattern"));
    let is_exact = reading.notation == Notation::Content
        || stated.descendants().any(|part| {
            has_facets(part)
                || matches!(&part.kind, ContentKind::Attribute(name, _) if name.as_name().is_some())
        });
    let detail = if is_exact {
        Detail::Everything
    } else {
        Detail::Published
    };
    Shape::of(stated, index, detail).same_as(&Shape::of(content, index, detail)) == Some(true)
}

/// The name and namespace that an element has in documents.
fn name(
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
    if let Some(cell) = page
        .cells(Label::Namespace)
        .next()
        .filter(|_| spec.kind == SpecKind::Element)
    {
        spec.ns = Some(cell.text.trim_matches(['`', '<', '>']).to_owned());
    }
}

/// Holds the RELAX NG on pages that state a whole spec against what that spec lowers to.
fn check_whole(
    cx: &mut Context,
    subjects: &[&Subject],
    specs: &Specs,
    is_site: bool,
    lower_all: LowerAll,
) {
    let (index, grammar) = (specs.index(), lower_all(specs));
    let defines: FxHashMap<_, _> = grammar
        .defines()
        .map(|define| (&*define.name, define))
        .collect();
    let helpers: Vec<_> = grammar
        .defines()
        .filter(|it| index.resolve_name(&it.name, RefKind::Define).is_none())
        .collect();
    // Over another schema, a class has other members than its page shows.
    for subject in subjects
        .iter()
        .filter(|subject| is_site || !subject.kind.is_class())
    {
        let Some(spec) = specs.get(&subject.ident) else {
            continue;
        };
        let suffix = if spec.kind == SpecKind::AttClass {
            ".attributes"
        } else {
            ""
        };
        let name = specs.define_name(spec) + suffix;
        let Some(define) = defines.get(&*name).filter(|_| !index.is_imported(&name)) else {
            continue;
        };
        let reading = |definition: &Definition, pattern: &Pattern| Reading {
            notation: definition.notation,
            span: definition.span.clone(),
            declared: Declared::of_pattern(pattern, spec.kind, &index),
        };
        let lowered = reading(
            &subject.definitions[0],
            &definition::inlined(define, &helpers),
        );
        for definition in &subject.definitions[1..] {
            let problem = match &definition.body {
                Ok(Body::Pattern(it)) => {
                    notations::disagreement(&lowered, &reading(definition, it), spec, &index)
                }
                Ok(_) => None,
                Err(error) => Some(notations::passed_over(
                    definition.notation,
                    error,
                    Notation::Spec,
                )),
            };
            problem.into_iter().for_each(|problem| cx.report(problem));
        }
    }
}
