//! The validator's state, its settings, and the beginning and end of a document.
//!
//! Tags and text move the state in `content`, and attributes are checked in `attributes`.

use rustc_hash::FxHashMap;

use super::attributes::TagAttribute;
use super::automaton::{Automaton, LAX, StateId};
use super::content::{Frame, Mistake, PendingData};
use super::feed::Tag;
use super::findings::Findings;
use super::ids::Ids;
use super::messages::{Declarations, about_default};
use super::names::{Name, Names};
use super::path::{ElementKey, Path};
use super::value_cache::ValueCache;
use super::{Root, Schema};
use crate::xml::Reader;
use crate::{Diagnostic, Diagnostics, Span};

/// Checks documents against a [`Schema`], one after another, and keeps what it learns of the
/// schema.
///
/// [`Self::validate`] checks a whole document. To take one in steps, or together with other work,
/// call [`Self::begin_document`], let a [`Reader`] run into the validator, which is a
/// [`Sink`](crate::xml::Sink), and call [`Self::finish`]. At any point between, [`Self::expected`]
/// says what may come next.
pub struct Validator<'s> {
    // What it has learnt, which serves the next document too.
    pub(super) automaton: Automaton<'s>,
    pub(super) names: Names<'s>,
    pub(super) value_cache: ValueCache,
    /// An empty vector, kept for its allocation.
    pub(super) attribute_buffer: Vec<TagAttribute<'static>>,

    // Settings.
    pub(super) checks_ids: bool,
    pub(super) is_feasible: bool,

    // The document at hand.
    /// The state inside the innermost open element.
    pub(super) state: StateId,
    /// One frame for each open element.
    pub(super) stack: Vec<Frame>,
    pub(super) path: Path,
    pub(super) declarations: Declarations,
    pub(super) ids: Ids,
    pub(super) data: PendingData,
    /// The depth at which stray text was reported, until a child that fits ends the mistake.
    pub(super) stray_text_depth: Option<usize>,
    pub(super) findings: Findings,
    /// The messages about misplaced elements. A mistake is often made again and again.
    pub(super) message_cache: FxHashMap<Mistake, Diagnostic>,
    /// The element whose prefixes those messages use.
    scope_of_messages: Option<ElementKey>,
}

impl<'s> Validator<'s> {
    pub(super) fn new(schema: &'s Schema) -> Self {
        let mut validator = Self {
            automaton: Automaton::new(schema),
            names: Names::new(schema),
            value_cache: ValueCache::default(),
            attribute_buffer: Vec::new(),
            checks_ids: true,
            is_feasible: false,
            state: LAX,
            stack: Vec::new(),
            path: Path::default(),
            declarations: Declarations::default(),
            ids: Ids::default(),
            data: PendingData::default(),
            stray_text_depth: None,
            findings: Findings::new(schema.limits.max_errors),
            message_cache: FxHashMap::default(),
            scope_of_messages: None,
        };
        validator.begin_document();
        validator
    }

    /// Whether IDs must be unique and references must resolve. On unless turned off.
    pub fn check_ids(&mut self, on: bool) {
        self.checks_ids = on;
    }

    /// How many errors of one document are returned. The others are counted in a closing note.
    pub fn max_errors(&mut self, count: usize) {
        self.findings.limit = count;
        self.message_cache.clear();
    }

    /// Reads a document to its end, and returns all that is wrong with it, ill-formedness included.
    pub fn validate(&mut self, reader: &mut Reader<'_>) -> Diagnostics {
        self.begin_document();
        let outcome = reader.run(self);

        let mut diagnostics = Diagnostics::from(reader.take_warnings());
        match outcome {
            Ok(_) => diagnostics.extend(self.finish()),
            // The IDs that seem to be missing may be in the part that was not read.
            Err(error) => {
                diagnostics.extend(self.take_diagnostics());
                diagnostics.extend([error]);
            }
        }
        diagnostics
    }

    /// Starts a document, and forgets the one before, whether or not that was finished.
    pub fn begin_document(&mut self) {
        self.reset(Root::Start);
    }

    /// Takes the diagnostics so far. The count towards [`Self::max_errors`] starts again.
    pub fn take_diagnostics(&mut self) -> Diagnostics {
        // Those that came past the limit have no words.
        self.message_cache.clear();
        self.findings.take()
    }

    /// Ends the document: checks ID references, and returns the diagnostics not yet taken.
    pub fn finish(&mut self) -> Diagnostics {
        let ids = std::mem::take(&mut self.ids);
        for reference in ids.dangling() {
            if self.findings.admit("missing-id") {
                self.findings.push(reference.to_diagnostic());
            }
        }
        self.take_diagnostics()
    }

    pub(super) fn reset(&mut self, root: Root<'_>) {
        self.names.begin();
        self.path.begin();
        self.ids = Ids::default();
        self.stack.clear();
        self.message_cache.clear();
        self.findings.take();
        self.data = PendingData::default();
        self.stray_text_depth = None;

        self.state = self.automaton.root(root);
    }

    /// Records an error at a tag.
    #[cold]
    pub(super) fn report(&mut self, tag: &dyn Tag, word: impl FnOnce(&mut Self) -> Diagnostic) {
        self.report_at(|| tag.span(None), None, word);
    }

    /// Records an error at the attribute of a tag that has this index and name.
    #[cold]
    pub(super) fn report_attribute(
        &mut self,
        tag: &dyn Tag,
        index: usize,
        name: Name,
        word: impl FnOnce(&mut Self) -> Diagnostic,
    ) {
        let word = |validator: &mut Self| {
            let error = word(validator);
            if tag.is_default(index) {
                about_default(&error)
            } else {
                error
            }
        };
        self.report_at(|| tag.span(Some(index)), Some(name), word);
    }

    /// Records an error. Past the limit on their number it is counted, and not even worded.
    #[cold]
    pub(super) fn report_at(
        &mut self,
        span: impl FnOnce() -> Span,
        attribute: Option<Name>,
        word: impl FnOnce(&mut Self) -> Diagnostic,
    ) {
        if self.findings.drop_unseen() {
            return;
        }

        let scope = self.declarations.innermost(&self.path);
        if scope != self.scope_of_messages {
            self.message_cache.clear();
            self.scope_of_messages = scope;
        }

        let error = word(self);
        if self.findings.admit(error.code()) {
            let path = self.path.to_text(&self.names, attribute);
            self.findings.push(error.with_span(span()).with_path(path));
        }
    }
}

impl std::fmt::Debug for Validator<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Validator")
            .field("schema", self.automaton.schema)
            .finish_non_exhaustive()
    }
}
