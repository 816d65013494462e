//! The walk over a document: a stack of states, moved by tags and text.

use rustc_hash::FxHashMap;

use super::accepted::Accepted;
use super::attributes::Given;
use super::automaton::{Automaton, DEAD, LAX, StateId};
use super::feed::Site;
use super::findings::Findings;
use super::ids::Ids;
use super::names::{Name, Names};
use super::path::Path;
use super::values::Judge;
use super::{Root, Schema};
use crate::xml::{Reader, is_space};
use crate::{Diagnostic, Diagnostics, Span};

/// Checks documents against a [`Schema`], one after another, and keeps what it learns of the schema.
pub struct Validator<'s> {
    pub(super) automaton: Automaton<'s>,
    pub(super) names: Names<'s>,
    pub(super) path: Path,
    pub(super) ids: Ids,
    pub(super) accepted: Accepted,
    pub(super) checks_ids: bool,
    pub(super) is_feasible: bool,
    /// The state inside the innermost open element.
    pub(super) state: StateId,
    stack: Vec<Frame>,
    /// The text of an element whose content is data, and its place once it is more than white space.
    data: (String, Option<Span>),
    /// The depth at which stray text was reported, until a child that fits ends the mistake.
    stray_text: Option<usize>,
    findings: Findings,
    /// Messages about elements, by state, parent and name. A mistake is often made again and again.
    worded: FxHashMap<(StateId, Option<Name>, Name), Diagnostic>,
    /// An empty vector, kept for its allocation.
    pub(super) spare: Vec<Given<'static>>,
}

#[derive(Clone, Copy)]
struct Frame {
    /// The parent's state after this element, or before it if that depends on how it ends.
    parent: StateId,
    is_undecided: bool,
}

impl<'s> Validator<'s> {
    pub(super) fn new(schema: &'s Schema) -> Self {
        let mut validator = Self {
            automaton: Automaton::new(schema),
            names: Names::new(schema),
            path: Path::default(),
            ids: Ids::default(),
            accepted: Accepted::default(),
            checks_ids: true,
            is_feasible: false,
            state: LAX,
            stack: Vec::new(),
            data: (String::new(), None),
            stray_text: None,
            findings: Findings::new(schema.limits.max_errors),
            worded: FxHashMap::default(),
            spare: Vec::new(),
        };
        validator.begin(Root::Start);
        validator
    }

    /// Whether IDs must be unique and references must resolve. On unless turned off.
    pub fn check_ids(&mut self, on: bool) {
        self.checks_ids = on;
    }

    /// How many errors of one document are returned. The others are counted in a closing note.
    pub fn max_errors(&mut self, count: usize) {
        self.findings.limit = count;
    }

    /// Whether missing attributes and children are let pass, as in Jing's `-f`.
    #[doc(hidden)]
    pub fn feasible(&mut self, on: bool) {
        self.is_feasible = on;
    }

    /// Reads a document to its end, and returns all that is wrong with it, ill-formedness included.
    pub fn validate(&mut self, reader: &mut Reader<'_>) -> Diagnostics {
        self.begin(Root::Start);
        let outcome = reader.run(self);
        let mut diagnostics = Diagnostics::from(reader.take_warnings());
        diagnostics.extend(if outcome.is_ok() {
            self.finish()
        } else {
            self.take_diagnostics()
        });
        diagnostics.extend(outcome.err());
        diagnostics
    }

    /// Starts a document. As a [`Sink`](crate::xml::Sink): `begin`, the events, `finish`.
    #[doc(hidden)]
    pub fn begin(&mut self, root: Root<'_>) {
        self.names.begin();
        self.path.begin();
        self.ids = Ids::default();
        self.stack.clear();
        self.worded.clear();
        self.findings.take();
        (self.data, self.stray_text) = ((String::new(), None), None);
        self.state = self.automaton.root(root);
    }

    /// Whether there are diagnostics to take.
    #[doc(hidden)]
    #[inline]
    pub fn has_diagnostics(&self) -> bool {
        !self.findings.is_empty()
    }

    /// Takes the diagnostics so far.
    #[doc(hidden)]
    pub fn take_diagnostics(&mut self) -> Diagnostics {
        self.findings.take()
    }

    /// Ends the document: checks ID references, and returns the diagnostics not yet taken.
    #[doc(hidden)]
    pub fn finish(&mut self) -> Diagnostics {
        for error in std::mem::take(&mut self.ids).dangling() {
            if self.findings.admit() {
                self.findings.push(error());
            }
        }
        self.findings.take()
    }

    /// Records an error at the tag, or at its attribute of this index and name. Past the limit it is not even worded.
    #[cold]
    pub(super) fn report(
        &mut self,
        site: &dyn Site,
        attribute: Option<(usize, Name)>,
        word: impl FnOnce(&mut Self) -> Diagnostic,
    ) {
        self.report_at(
            || site.span(attribute.map(|it| it.0)),
            attribute.map(|it| it.1),
            word,
        );
    }

    #[cold]
    fn report_at(
        &mut self,
        span: impl FnOnce() -> Span,
        attribute: Option<Name>,
        word: impl FnOnce(&mut Self) -> Diagnostic,
    ) {
        if self.findings.admit() {
            let error = word(self)
                .with_span(span())
                .with_path(self.path.to_text(&self.names, attribute));
            self.findings.push(error);
        }
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, name: Name, attributes: &[Given<'_>], site: &dyn Site) {
        if self.automaton[self.state].has_data {
            self.end_data_before(name);
        }
        self.path.enter(name);
        if let Some(step) = self.automaton.plain_step(self.state, name.column)
            && !self.is_feasible
            && !self.automaton.is_full()
            && self.take_plain_attributes(step.element, attributes, site)
        {
            self.stack.push(Frame {
                parent: step.after,
                is_undecided: false,
            });
            (self.state, self.stray_text) = (step.inside, None);
        } else {
            self.enter_slowly(name, attributes, site);
        }
    }

    #[inline(never)]
    fn enter_slowly(&mut self, name: Name, attributes: &[Given<'_>], site: &dyn Site) {
        if self.automaton.is_full() {
            let live = self
                .stack
                .iter_mut()
                .map(|frame| &mut frame.parent)
                .chain([&mut self.state]);
            self.automaton.keep_only(live.collect());
            self.worded.clear();
        }
        let (step, opening) = self.automaton.step(self.state, self.names[name].symbol);
        match opening.misfit {
            None => self.stray_text = None,
            Some(misfit) => self.report(site, None, |validator| {
                let key = (validator.state, validator.path.name(1), name);
                let error = validator
                    .worded
                    .remove(&key)
                    .unwrap_or_else(|| validator.unexpected_element(misfit, name));
                if validator.worded.len() < 1_000 {
                    validator.worded.insert(key, error.clone());
                }
                error
            }),
        }
        let threads = self.take_attributes(&opening.candidates, attributes, site);
        let is_undecided = opening.candidates.len() > 1
            && opening.misfit.is_none()
            && self.state != LAX
            && !threads.is_empty();
        self.stack.push(Frame {
            parent: if is_undecided { self.state } else { step.after },
            is_undecided,
        });
        self.state = if threads.is_empty() {
            LAX
        } else {
            self.automaton.state(threads)
        };
    }

    #[inline(always)]
    pub(super) fn leave(&mut self, site: &dyn Site) {
        let state = &self.automaton[self.state];
        if state.has_data || !state.may_end {
            self.check_end(site);
        }
        self.stray_text = self.stray_text.filter(|&depth| depth < self.stack.len());
        let Some(Frame {
            parent,
            is_undecided,
        }) = self.stack.pop()
        else {
            return;
        };
        self.state = if is_undecided {
            self.automaton.after_child(parent, self.state)
        } else {
            parent
        };
        self.path.leave();
    }

    #[inline(never)]
    fn check_end(&mut self, site: &dyn Site) {
        if self.automaton[self.state].has_data {
            let (schema, context, (mut text, span)) = (
                self.automaton.schema,
                site.context(),
                std::mem::take(&mut self.data),
            );
            let after = self.automaton.map(self.state, |patterns, pattern| {
                let after = Judge {
                    schema,
                    patterns,
                    context,
                }
                .after_data(pattern, &text);
                // RELAX NG 6.2.7: white space alone is also no content at all.
                if span.is_none() && patterns.is_nullable(pattern) {
                    pattern
                } else {
                    after
                }
            });
            if after != DEAD {
                self.state = after;
            } else {
                let span = || span.unwrap_or_else(|| site.span(None));
                self.report_at(span, None, |validator| {
                    validator.invalid_content(&text, context)
                });
                // Any of the element's definitions may have been meant.
                self.state = self
                    .automaton
                    .map(self.state, |_, _| super::patterns::EMPTY);
                return;
            }
            text.clear();
            self.data.0 = text;
        }
        if !self.automaton[self.state].may_end {
            self.report(site, None, |validator| validator.incomplete_element());
        }
    }

    /// What was kept as data turns out to be text before a child.
    #[cold]
    fn end_data_before(&mut self, child: Name) {
        if let (_, Some(span)) = std::mem::take(&mut self.data) {
            // Where the child does not fit either, it is the mistake.
            let (_, opening) = self.automaton.step(self.state, self.names[child].symbol);
            if opening.misfit.is_none() || self.automaton.after_text(self.state) != DEAD {
                self.take_text(|| span);
            }
        }
    }

    /// A piece of text. Most pieces are settled without a look at them, hence the closures.
    #[inline(always)]
    pub(super) fn piece<'t>(
        &mut self,
        text: impl FnOnce() -> &'t str,
        is_blank: bool,
        span: impl FnOnce() -> Span,
    ) {
        if self.automaton[self.state].has_data {
            self.keep_data(text(), is_blank, span);
        } else if !is_blank && !self.automaton.ignores_text(self.state) {
            self.take_text(span);
        }
    }

    #[inline(never)]
    fn keep_data(&mut self, text: &str, is_blank: bool, span: impl FnOnce() -> Span) {
        self.data.0.push_str(text);
        if self.data.1.is_none() && !is_blank {
            self.data.1 = Some(span());
        }
    }

    /// Text from memory.
    #[doc(hidden)]
    pub fn characters(&mut self, text: &str) {
        self.piece(|| text, text.chars().all(is_space), Span::default);
    }

    #[inline(never)]
    fn take_text(&mut self, span: impl FnOnce() -> Span) {
        match self.automaton.after_text(self.state) {
            DEAD if self.stray_text == Some(self.stack.len()) => {}
            DEAD => {
                self.report_at(span, None, |validator| validator.unexpected_text());
                self.stray_text = Some(self.stack.len());
                self.state = self.automaton.recover_from_text(self.state);
            }
            after => self.state = after,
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
