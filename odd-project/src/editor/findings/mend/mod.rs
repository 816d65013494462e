//! Makes an ill-formed file well-formed with the least change, and leads back from places in the
//! mended text to those in the user's.
//!
//! What the syntax tree shows, such as a tag that is never closed, `survey` mends all at once. The
//! reader finds the rest one by one, and the piece that it objects to is left out.

mod survey;

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use odd_runtime::{Diagnostic, Span};

use super::doubts::Doubts;
use crate::applicable::Applicable;
use crate::editor::Source;
use crate::editor::syntax::{Cursor, Element, Markup, MarkupKind};
use survey::Survey;

/// A file with its mended text.
pub(super) struct Mended {
    original: Arc<Source>,
    mended: Arc<Source>,
    /// What is wrong with the user's text.
    faults: Vec<Diagnostic>,
    objections: Objections,
    survey: Survey,
    /// One for each edit of the survey.
    shifts: Vec<Shift>,
}

/// What the reader has objected to. Elements and attributes go by their first byte.
#[derive(Default)]
struct Objections {
    elements: HashSet<usize>,
    attributes: HashSet<usize>,
    /// The elements that have something other than attributes in their start tag.
    tags: HashSet<usize>,
    /// Stretches of text or markup.
    stretches: HashSet<Range<usize>>,
}

/// The place of an edit in both texts.
struct Shift {
    original: Range<usize>,
    mended: Range<usize>,
}

impl Mended {
    /// Mends all that the tree shows, which may be nothing. `None` if the file cannot be mended.
    pub(super) fn new(original: Arc<Source>) -> Option<Self> {
        // Without its DTD, each entity of a document would be another error.
        let is_open_doctype =
            |markup: Markup| markup.kind == MarkupKind::Doctype && !markup.is_terminated;
        if original.tree().markup().any(is_open_doctype) {
            return None;
        }

        let mut mended = Self {
            mended: original.clone(),
            original,
            faults: Vec::new(),
            objections: Objections::default(),
            survey: Survey::default(),
            shifts: Vec::new(),
        };
        mended.apply();
        mended.faults = std::mem::take(&mut mended.survey.faults);
        Some(mended)
    }

    /// The mended text.
    pub(super) fn source(&self) -> &Arc<Source> {
        &self.mended
    }

    /// What is wrong with the user's text.
    pub(super) fn faults(&self) -> &[Diagnostic] {
        &self.faults
    }

    pub(super) fn doubts(&self) -> &Doubts {
        &self.survey.doubts
    }

    /// Leaves out what the reader objects to in the mended text. False if that cannot be done.
    pub(super) fn mend_at(&mut self, error: &Diagnostic) -> bool {
        let span = self.original_span(error.span());
        let range = span.bytes().unwrap_or_default();
        if !self
            .objections
            .add(&self.original, range.clone(), error.code())
        {
            return false;
        }

        // What is left of a damaged tag may be faulty in further ways.
        if !self.doubts().is_damaged(&range) {
            self.faults.push(error.clone().with_span(span));
        }

        if error.message().ends_with("is not declared") {
            self.mend_repeats(error, range);
        }
        self.apply();
        true
    }

    /// An entity that is not declared is often used many times. That must not cost a reading each.
    fn mend_repeats(&mut self, error: &Diagnostic, range: Range<usize>) {
        let text = self.original.text();
        let reference = &text[range];
        if !reference.starts_with('&') || !error.message().contains(reference) {
            return;
        }

        for (start, _) in text.match_indices(reference) {
            let repeat = start..start + reference.len();
            let is_in_text = matches!(self.original.tree().cursor(start), Cursor::Content(Some(_)));

            if is_in_text && self.objections.add_stretch(repeat.clone()) {
                self.faults
                    .push(error.clone().with_span(self.original.span(repeat)));
            }
        }
    }

    /// Whether a finding in the mended text may be due to a syntax error, or to its mending.
    pub(super) fn casts_doubt_on(&self, finding: &Diagnostic, schemas: &[Applicable]) -> bool {
        let Some(bytes) = finding.span().bytes() else {
            return false;
        };

        let shift = self.last_shift_before(bytes.start + 1);
        let is_invented = shift.is_some_and(|shift| shift.mended.contains(&bytes.start));
        let range = self.original_range(bytes);

        is_invented
            || self
                .doubts()
                .include(finding, &range, self.original.tree(), schemas)
    }

    pub(super) fn original_span(&self, span: &Span) -> Span {
        let Some(bytes) = span.bytes() else {
            return span.clone();
        };

        let mut original = self.original.span(self.original_range(bytes));
        original.length = original.length.min(span.length);
        original
    }

    fn original_range(&self, bytes: Range<usize>) -> Range<usize> {
        // What is left out at either end is no part of it.
        let start = match self.last_shift_before(bytes.start + 1) {
            None => bytes.start,
            Some(shift) if bytes.start < shift.mended.end => shift.original.start,
            Some(shift) => shift.original.end + bytes.start - shift.mended.end,
        };
        let end = match self.last_shift_before(bytes.end) {
            None => bytes.end,
            Some(shift) => shift.original.end + bytes.end.saturating_sub(shift.mended.end),
        };

        let start = self.original.boundary(start);
        start..self.original.boundary(end).max(start)
    }

    fn last_shift_before(&self, offset: usize) -> Option<&Shift> {
        let count = self
            .shifts
            .partition_point(|shift| shift.mended.start < offset);
        self.shifts[..count].last()
    }

    fn apply(&mut self) {
        self.survey = Survey::of(&self.original, &self.objections);
        self.shifts.clear();
        if self.survey.edits.is_empty() {
            return;
        }

        let original = self.original.text();
        let mut text = String::with_capacity(original.len());
        let mut copied = 0;

        for edit in &self.survey.edits {
            // It lies in something that is left out as a whole.
            if edit.range.start < copied {
                continue;
            }

            text.push_str(&original[copied..edit.range.start]);
            self.shifts.push(Shift {
                original: edit.range.clone(),
                mended: text.len()..text.len() + edit.text.len(),
            });
            text.push_str(&edit.text);
            copied = edit.range.end;
        }

        text.push_str(&original[copied..]);
        self.mended = Arc::new(Source::new(self.original.file(), text));
    }
}

impl Objections {
    /// Notes the smallest piece around an error that can be left out. False if there is none.
    fn add(&mut self, source: &Source, error: Range<usize>, code: &str) -> bool {
        let rest = &source.text()[error.start..];
        let inside = error.start + usize::from(rest.starts_with('<'));

        match source.tree().cursor(inside) {
            // An inclusion that fails has nothing wrong with its tag.
            Cursor::StartTagName(element) if rest.starts_with('<') || code != "ill-formed" => {
                self.add_element(element)
            }
            Cursor::AttributeName(element, _) | Cursor::AttributeValue(element, _)
                if matches!(code, "xinclude" | "unreadable-file") =>
            {
                self.add_element(element)
            }
            Cursor::AttributeName(element, attribute)
            | Cursor::AttributeValue(element, attribute)
                if attribute.value_range.is_some() =>
            {
                // The error may also be in what precedes the attribute, such as a missing space.
                self.tags.insert(element.start_tag().start);
                self.attributes.insert(attribute.range.start) || self.add_element(element)
            }
            Cursor::StartTagName(element)
            | Cursor::StartTag(element)
            | Cursor::AttributeName(element, _)
            | Cursor::AttributeValue(element, _) => {
                self.tags.insert(element.start_tag().start) || self.add_element(element)
            }
            Cursor::Markup(markup) if markup.kind == MarkupKind::Doctype => false,
            Cursor::Markup(markup) => self.add_stretch(markup.range),
            Cursor::EndTag { .. } => false,
            Cursor::Content(None) => {
                let length = rest.find('<').unwrap_or(rest.len());
                self.add_stretch(error.start..error.start + length)
            }
            Cursor::Content(Some(_)) => {
                let first = source.text().ceil_char_boundary(error.start + 1);
                self.add_stretch(error.start..error.end.max(first))
            }
        }
    }

    /// A document cannot do without its root.
    fn add_element(&mut self, element: Element<'_>) -> bool {
        let is_root = element.tree().roots().next() == Some(element);
        !is_root && self.elements.insert(element.start_tag().start)
    }

    fn add_stretch(&mut self, range: Range<usize>) -> bool {
        !range.is_empty() && self.stretches.insert(range)
    }
}

/// Whether an edit of a well-formed text seems to have broken it, by a look at its surroundings.
///
/// They are cut out from tag to tag, and so have faults of their own, but the same ones in both.
pub(super) fn seems_broken(old: &str, new: &str) -> bool {
    /// Texts are compared in blocks, since that is much faster than byte by byte.
    const BLOCK: usize = 64;
    const MAX_SURROUNDINGS: usize = 16 << 10;

    let old_bytes = old.as_bytes();
    let new_bytes = new.as_bytes();
    let from_start = old_bytes
        .chunks_exact(BLOCK)
        .zip(new_bytes.chunks_exact(BLOCK));
    let same_start = from_start.take_while(|(old, new)| old == new).count() * BLOCK;

    let old_rest = old_bytes[same_start..].rchunks_exact(BLOCK);
    let from_end = old_rest.zip(new_bytes[same_start..].rchunks_exact(BLOCK));
    let same_end = from_end.take_while(|(old, new)| old == new).count() * BLOCK;

    let fault_count = |text: &str| {
        let before = &text.as_bytes()[..same_start];
        let after = &text.as_bytes()[text.len() - same_end..];
        let start = memchr::memrchr(b'<', before).unwrap_or(0);
        let end = text.len() - same_end + memchr::memchr(b'<', after).unwrap_or(same_end);

        (end - start < MAX_SURROUNDINGS).then(|| {
            let surroundings = Source::new("", format!("<cut>{}</cut>", &text[start..end]));
            Survey::of(&surroundings, &Objections::default())
                .faults
                .len()
        })
    };
    fault_count(old) != fault_count(new)
}
