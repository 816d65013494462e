//! Validates trees in memory, by walking them and feeding their events to a validator.
//!
//! Trees that are read are validated as they are read, in [`gather`](super::gather). This module is
//! for those that are built or changed by hand.

use std::slice;

use super::doctype::{Doctype, declared_on, read_back};
use super::findings::Findings;
use super::name::is_same_file;
use super::pool::{Checks, PooledValidator};
use super::scope::Scope;
use super::unwritable::why_unwritable;
use super::vocabulary::{Kind, Vocabulary};
use super::walk::Event;
use super::{Attribute, Element, Error};
use crate::datatype::Context;
use crate::validate::{Root, Tag};
use crate::{Diagnostic, Diagnostics, Limits, Span};

/// Takes the events of a document, and finds what the grammar forbids and what XML cannot carry.
pub(super) struct Checker {
    /// `None` unless it takes a whole document.
    vocabulary: Option<&'static Vocabulary>,
    checks: Checks,
    /// `None` for a foreign element, which has no grammar, and once the document has ended or has
    /// too many faults.
    validator: Option<PooledValidator>,
    /// Takes the document as it will be read back, if a DTD makes that differ from the tree.
    read_back: Option<PooledValidator>,
    scope: Scope,
    /// The place of the latest tag, which is the nearest that a tree knows for any fault.
    span: Span,
    /// The faults that make a call fail.
    refused: Findings,
    /// The faults against the grammar, if they are only to be noted.
    tolerated: Option<Findings>,
}

/// A tag of a tree, as the validator takes it.
struct TreeTag<'a> {
    /// The attributes in the tree. Any that come after these are defaults from the DTD.
    attributes: &'a [Attribute],
    span: &'a Span,
    scope: &'a Scope,
}

impl Tag for TreeTag<'_> {
    fn span(&self, _: Option<usize>) -> Span {
        self.span.clone()
    }

    fn context(&self) -> &dyn Context {
        self.scope
    }

    fn is_default(&self, attribute: usize) -> bool {
        let own = self.attributes.get(attribute);
        own.is_none_or(|own| own.name.is_default())
    }
}

impl Checker {
    fn new(validator: Option<PooledValidator>, scope: Scope) -> Self {
        Self {
            vocabulary: None,
            checks: Checks::ALL,
            validator,
            read_back: None,
            scope,
            span: Span::default(),
            refused: Findings::new(Limits::DEFAULT.max_errors),
            tolerated: None,
        }
    }

    pub(super) fn of_document(vocabulary: &'static Vocabulary) -> Self {
        let validator = vocabulary.begin(Root::Start, Checks::ALL);
        Self {
            vocabulary: Some(vocabulary),
            ..Self::new(Some(validator), Scope::default())
        }
    }

    /// Takes the document type declaration, which comes before the root.
    pub(super) fn set_doctype(&mut self, doctype: &Doctype) {
        if let (Some(dtd), Some(vocabulary)) = (&doctype.attributes, self.vocabulary) {
            self.read_back = Some(vocabulary.begin(Root::Start, self.checks));
            self.scope.dtd = Some(dtd.clone());
        }
    }

    pub(super) fn check_ids(&mut self, on: bool) {
        self.checks.ids = on;
        if let Some(validator) = &mut self.validator {
            validator.check_ids(on);
        }
    }

    /// From here on, only what XML cannot carry makes a call fail.
    pub(super) fn tolerate(&mut self, max_errors: usize) {
        self.tolerated = Some(Findings::new(max_errors));
    }

    /// The faults that were tolerated.
    pub(super) fn take_tolerated(&mut self) -> Diagnostics {
        self.tolerated
            .as_mut()
            .map(Findings::take)
            .unwrap_or_default()
    }

    /// Takes events, up to the limit on errors.
    pub(super) fn check<'a>(
        &mut self,
        events: impl Iterator<Item = Event<'a>>,
    ) -> Result<(), Error> {
        self.take_events(events);
        Error::check(self.refused.take())
    }

    /// The faults that show only at the end of a document: references to IDs that are not in it.
    pub(super) fn finish(&mut self) -> Result<(), Error> {
        self.end_document();
        Error::check(self.refused.take())
    }

    /// Takes the root of a document, and gives the faults that are not tolerated.
    pub(super) fn check_root(&mut self, root: &Element) -> Diagnostics {
        self.take_events(root.events());
        self.end_document();
        self.refused.take()
    }

    fn take_events<'a>(&mut self, events: impl Iterator<Item = Event<'a>>) {
        for event in events {
            if self.refused.has_overflowed() {
                break;
            }
            self.event(event);
        }
    }

    fn end_document(&mut self) {
        let finish = |mut validator: PooledValidator| validator.finish();
        let in_tree = self.validator.take().map(finish).unwrap_or_default();
        let in_file = self.read_back.take().map(finish).unwrap_or_default();
        self.report(in_tree, in_file);
    }

    fn event(&mut self, event: Event<'_>) {
        if let Event::Open(element) | Event::Close(element) = event {
            self.move_to(element);
        }
        if let Event::Open(element) = event {
            self.scope.enter(element);
        }

        if let Some(why) = why_unwritable(event) {
            self.refuse_as_unwritable(why);
        }
        self.validate(event);

        // An element's prefixes stay in scope until its text has been checked, at the end tag.
        if let Event::Close(_) = event {
            self.scope.leave();
        }
    }

    fn move_to(&mut self, element: &Element) {
        self.span.line = element.position.line;
        self.span.column = element.position.column;

        if !is_same_file(&self.span.file, element.name.file()) {
            self.span.file.clone_from(element.name.file());
        }
    }

    fn refuse_as_unwritable(&mut self, why: String) {
        let diagnostic = Diagnostic::error("unwritable", self.span.clone(), why);
        self.refused.add([diagnostic]);
    }

    /// Checks one event against the grammar.
    fn validate(&mut self, event: Event<'_>) {
        let mut has_faults = false;

        if let Event::Open(element) = event
            && let Err(why) = self.open_as_read_back(element)
        {
            self.read_back = None;
            self.refuse_as_unwritable(why);
        }
        if let (Event::Open(element), Some(validator)) = (event, &mut self.validator) {
            let tag = TreeTag {
                attributes: element.attributes(),
                span: &self.span,
                scope: &self.scope,
            };
            open(validator, element, &tag);
        }

        for validator in self.validator.iter_mut().chain(&mut self.read_back) {
            match event {
                Event::Close(_) => validator.close(&self.scope),
                Event::Text(text) if !text.is_empty() => validator.characters(text),
                _ => {}
            }
            has_faults |= validator.has_diagnostics();
        }

        if has_faults {
            let in_tree = take_placed(&mut self.validator, &self.span);
            let in_file = take_placed(&mut self.read_back, &self.span);
            self.report(in_tree, in_file);
        }
    }

    /// Checks the start tag of `element` with what the DTD adds to it, if there is a DTD.
    fn open_as_read_back(&mut self, element: &Element) -> Result<(), String> {
        let Some(dtd) = &self.scope.dtd else {
            return Ok(());
        };
        let attributes = read_back(element, declared_on(dtd, element), &self.scope)?;

        if let Some(validator) = &mut self.read_back {
            let tag = TreeTag {
                attributes: element.attributes(),
                span: &self.span,
                scope: &self.scope,
            };
            let mut attributes = attributes
                .iter()
                .map(|attribute| (attribute.namespace, attribute.local, &*attribute.value));

            let name = element.tag_name();
            validator.open_tag(name.namespace(), name.local(), &mut attributes, &tag);
        }
        Ok(())
    }

    /// Notes the faults of the tree, and those of the file that are not the same.
    fn report(&mut self, in_tree: Diagnostics, in_file: Diagnostics) {
        let is_new = |fault: &Diagnostic| {
            let is_same =
                |known: &Diagnostic| known.code() == fault.code() && known.path() == fault.path();
            !in_tree.iter().any(is_same)
        };
        let only_in_file: Vec<_> = in_file.into_iter().filter(is_new).collect();

        let findings = self.tolerated.as_mut().unwrap_or(&mut self.refused);
        findings.add(in_tree);
        findings.add(only_in_file);

        if findings.has_overflowed() {
            self.validator = None;
            self.read_back = None;
        }
    }
}

/// The findings of a validator, each at `span`: it knows no place for text and end tags.
fn take_placed(validator: &mut Option<PooledValidator>, span: &Span) -> Diagnostics {
    let mut placed = Diagnostics::default();

    if let Some(validator) = validator {
        for diagnostic in validator.take_diagnostics() {
            placed.push(diagnostic.with_span(span.clone()));
        }
    }
    placed
}

/// Gives the validator the start tag of `element`, with the attributes of `tag`.
fn open(validator: &mut PooledValidator, element: &Element, tag: &TreeTag<'_>) {
    let name = element.tag_name();
    let mut attributes = tag
        .attributes
        .iter()
        .map(|Attribute { name, value }| (name.namespace(), name.local(), value.as_str()));
    validator.open_tag(name.namespace(), name.local(), &mut attributes, tag);
}

/// Checks that `element`, standing in `scope`, is valid as `kind`, leaving IDs aside.
pub(super) fn as_kind(element: &Element, kind: &'static Kind, scope: &Scope) -> Result<(), Error> {
    let validator = kind.begin(Checks::WITHOUT_IDS);
    Checker::new(Some(validator), scope.clone()).check(element.events())
}

/// Checks that the schema lets `element` have `attribute`, whatever else it has.
pub(super) fn attribute(element: &Element, attribute: &Attribute) -> Result<(), Error> {
    let Some(kind) = element.kind else {
        return Ok(());
    };

    let mut scope = Scope::default();
    scope.enter(element);

    let mut validator = kind.begin(Checks::FEASIBLE);
    let tag = TreeTag {
        attributes: slice::from_ref(attribute),
        span: &element.span(),
        scope: &scope,
    };
    open(&mut validator, element, &tag);
    Error::check(validator.take_diagnostics())
}

impl Element {
    /// Checks that it is valid under the grammar, that no ID occurs twice in it, and that XML can
    /// carry it. References to IDs are checked on a whole [`Document`](super::Document).
    pub fn validate(&self) -> Result<(), Error> {
        let validator = self.kind.map(|kind| kind.begin(Checks::ALL));
        Checker::new(validator, Scope::default()).check(self.events())
    }
}
