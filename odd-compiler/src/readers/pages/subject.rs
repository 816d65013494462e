//! Finds out which spec each page is about, and in which order the pages can be applied.

use std::rc::Rc;

use odd_runtime::{Diagnostic, Severity, Span};
use rustc_hash::FxHashMap;

use super::definition::{self, Body, Definition};
use super::labels::Label;
use super::layout::{self, is_name_char};
use super::namespaces;
use super::page::Page;
use super::site::{self, ListedSpec};
use crate::context::Context;
use crate::files::TextFile;
use crate::forms::grammar::PatternKind;
use crate::forms::specs::order::dependencies_first;
use crate::forms::specs::{Spec, SpecKind, Specs};

/// A page, and the spec that it is about.
pub(super) struct Subject {
    pub(super) page: Page,
    pub(super) definitions: Vec<Definition>,
    pub(super) ident: String,
    pub(super) kind: SpecKind,
}

impl Subject {
    fn new(cx: &mut Context, page: Page, specs: &Specs) -> Self {
        let definitions = definition::read(cx, &page, specs.schema.namespace());
        let (ident, kind) = match whole_spec(&definitions).or_else(|| existing_spec(&page, specs)) {
            Some(spec) => (spec.ident.clone(), spec.kind),
            None => (page.name.to_string(), kind_of_new(&page, &definitions)),
        };
        Self {
            page,
            definitions,
            ident,
            kind,
        }
    }

    /// The spec, if the page states all of it in ODD.
    pub(super) fn whole(&self) -> Option<&Spec> {
        whole_spec(&self.definitions)
    }

    /// The words of the rows in which a class names the classes that it builds on.
    fn mentioned_classes(&self) -> impl Iterator<Item = &str> {
        let table = self.page.table.iter().map(|piece| &piece.cell);
        let cells = table
            .chain(self.page.cells(Label::Declaration))
            .chain(self.page.cells(Label::MemberOf));

        let words = cells.flat_map(|cell| cell.text.split(|c| !is_name_char(c)));
        let unprefixed = words.flat_map(|word| [word, &word[word.find("att.").unwrap_or(0)..]]);
        unprefixed.filter_map(|word| word.split(".attribute").next())
    }
}

fn whole_spec(definitions: &[Definition]) -> Option<&Spec> {
    match &definitions.first()?.body {
        Ok(Body::Spec(spec)) => Some(spec),
        _ => None,
    }
}

/// The spec whose ident is the page's title, or else the element that is renamed to that. If there
/// are several, the namespace on the page decides.
fn existing_spec<'s>(page: &Page, specs: &'s Specs) -> Option<&'s Spec> {
    let is_renamed = |spec: &&Spec| page.is_element && specs.name(spec) == &*page.name;
    let renamed = specs.of_kind(SpecKind::Element).filter(is_renamed);
    let candidates: Vec<_> = specs.get(&page.name).into_iter().chain(renamed).collect();

    let stated = page.cells(Label::Namespace).next();
    let ns = stated.map_or(specs.schema.namespace(), |cell| &cell.text);
    let fits = |spec: &&&Spec| is_renamed(spec) && specs.namespace(spec) == ns;
    let fitting = candidates.iter().find(fits).filter(|_| page.is_published);
    fitting.or(candidates.first()).copied()
}

/// The kind of a spec that only its page tells of, from TEI's way of naming or from the rows.
fn kind_of_new(page: &Page, definitions: &[Definition]) -> SpecKind {
    let is_element = |definition: &Definition| match &definition.body {
        Ok(Body::Pattern(pattern)) => matches!(pattern.kind, PatternKind::Element(..)),
        _ => false,
    };

    match page.name.split('.').next() {
        _ if page.is_element => SpecKind::Element,
        // A project may give its macros the names that TEI keeps for classes.
        Some("att" | "model")
            if page.is_published
                && !page.has(Label::Members)
                && page.has(Label::UsedBy)
                && !definitions.is_empty() =>
        {
            SpecKind::Macro
        }
        Some("att") => SpecKind::AttClass,
        Some("model") => SpecKind::ModelClass,
        Some("macro") => SpecKind::Macro,
        _ if definitions.iter().any(is_element) => SpecKind::Element,
        _ if page.has(Label::Attributes) => SpecKind::AttClass,
        _ if page.has(Label::Members) => SpecKind::ModelClass,
        Some(first) if first.ends_with("data") => SpecKind::Data,
        _ => SpecKind::Macro,
    }
}

/// Reads the pages in `files`.
pub(super) fn read_all(cx: &mut Context, files: &[TextFile], specs: &Specs) -> Vec<Subject> {
    let files = site::spec_pages(files);
    let outcomes: Vec<_> = files
        .iter()
        .map(|file| super::read(&file.text, Some(file)))
        .collect();
    let has_published = outcomes
        .iter()
        .flatten()
        .flatten()
        .any(|page| page.is_published);

    let namespaces = Rc::new(namespaces::gather(
        outcomes.iter().flatten().flatten(),
        specs,
    ));

    let mut subjects = Vec::new();
    let mut pageless = Vec::new();
    for (file, mut outcome) in files.into_iter().zip(outcomes) {
        // Beside published pages, the other HTML files are chapters, which may look like anything.
        if has_published && layout::is_html(&file.text) {
            let mut pages = outcome.unwrap_or_default();
            pages.retain(|page| page.is_published || is_unmistakable(page));
            outcome = Ok(pages);
        }

        let Some(pages) = cx.ok(outcome) else {
            continue;
        };
        if pages.is_empty() {
            pageless.push(file);
        }
        for mut page in pages {
            page.namespaces = namespaces.clone();
            for warning in std::mem::take(&mut page.warnings) {
                cx.report(warning);
            }
            subjects.push(Subject::new(cx, page, specs));
        }
    }

    // A folder may hold other HTML beside its pages.
    let severity = if subjects.is_empty() {
        Severity::Error
    } else {
        Severity::Warning
    };
    for file in pageless {
        let span = Span::file(file.location.clone());
        let problem = Diagnostic::new(severity, "unknown-input", span, "this holds no spec page");
        cx.report(problem.with_help(
            "a page has a title such as `<entry>`, and rows such as Module and Declaration",
        ));
    }

    subjects
}

/// Whether `page` is more than a section of a chapter that has a name for its heading.
fn is_unmistakable(page: &Page) -> bool {
    let labels = [Label::Module, Label::ContentModel, Label::Declaration];
    let has_declaration = page.cells(Label::Declaration).any(|cell| cell.is_code());
    let has_distinct_name = page.is_element || page.name.contains('.');
    has_declaration || has_distinct_name && labels.into_iter().any(|label| page.has(label))
}

/// Sorts the pages of a site as its `contents` list them, and reports the first that is missing.
pub(super) fn put_in_order(cx: &mut Context, subjects: &mut [Subject], contents: &[ListedSpec]) {
    let mut positions: FxHashMap<_, _> = contents
        .iter()
        .enumerate()
        .map(|(at, listed)| (&*listed.ident, at))
        .collect();
    subjects.sort_by_cached_key(|subject| {
        positions
            .get(&*subject.ident)
            .copied()
            .unwrap_or(usize::MAX)
    });

    for subject in subjects.iter() {
        positions.remove(&*subject.ident);
    }
    if let Some(&first_missing) = positions.values().min() {
        let ListedSpec { ident, span } = &contents[first_missing];
        let message = format!("the page of `{ident}` is missing");
        let error = Diagnostic::error("unknown-name", span.clone(), message);
        cx.report(error.with_help("give the whole folder of the site as the input"));
    }
}

/// Groups of pages that do not depend on one another, so that one index of the specs serves a
/// whole group. Classes come before their members, and a group has at most one page of each spec.
pub(super) fn batches<'s>(subjects: &[&'s Subject]) -> Vec<Vec<&'s Subject>> {
    let (classes, others): (Vec<&Subject>, Vec<_>) =
        subjects.iter().partition(|subject| subject.kind.is_class());
    let mut batches = batches_of_classes(&classes);

    let first_batch = batches.len();
    let mut next_batch = FxHashMap::default();
    for subject in others {
        let batch = next_batch.entry(&*subject.ident).or_insert(first_batch);
        add_to_batch(&mut batches, *batch, subject);
        *batch += 1;
    }

    batches
}

/// Each page of a class comes after those of the classes that it mentions.
fn batches_of_classes<'s>(classes: &[&'s Subject]) -> Vec<Vec<&'s Subject>> {
    let positions: FxHashMap<_, _> = classes
        .iter()
        .enumerate()
        .map(|(at, class)| (&*class.ident, at))
        .collect();
    let needed_by = |class: &&Subject| -> Vec<usize> {
        let others = class
            .mentioned_classes()
            .filter(|&name| name != class.ident);
        others
            .filter_map(|name| positions.get(name).copied())
            .collect()
    };
    let needed: Vec<_> = classes.iter().map(needed_by).collect();

    let mut batches = Vec::new();
    // The first batch after that of each page, and after that of the latest page of each class.
    let mut after_page = vec![0; classes.len()];
    let mut after_class = FxHashMap::default();
    for at in dependencies_first(classes.len(), |at| needed[at].iter().copied()).nodes {
        let after_same = after_class.entry(&*classes[at].ident).or_insert(0);
        let batch = needed[at]
            .iter()
            .map(|&other| after_page[other])
            .fold(*after_same, usize::max);

        add_to_batch(&mut batches, batch, classes[at]);
        after_page[at] = batch + 1;
        *after_same = batch + 1;
    }

    batches
}

fn add_to_batch<'s>(batches: &mut Vec<Vec<&'s Subject>>, batch: usize, subject: &'s Subject) {
    if batches.len() <= batch {
        batches.resize(batch + 1, Vec::new());
    }
    batches[batch].push(subject);
}
