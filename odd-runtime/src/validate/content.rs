//! The walk over a document: a stack of states, moved by tags and text.

use super::Validator;
use super::attributes::TagAttribute;
use super::automaton::{DEAD, LAX, StateId};
use super::feed::Tag;
use super::names::Name;
use super::patterns::EMPTY;
use super::recover::Misplacement;
use super::values::ValueMatcher;
use crate::datatype::Context;
use crate::{Diagnostic, Span};

/// How many messages about misplaced elements are kept for reuse.
const MAX_CACHED_MESSAGES: usize = 1_000;

/// What is kept of an open element, to go on in its parent when it ends.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// The parent's state after this element, or before it if `is_ambiguous`.
    parent: StateId,
    /// Several definitions fit the start tag, so the parent's next state depends on the content.
    is_ambiguous: bool,
}

/// The text so far of an element whose content may be data. It is checked as a whole at the end.
#[derive(Default)]
pub(super) struct PendingData {
    pub(super) text: String,
    /// The place of the first piece that is more than white space.
    span: Option<Span>,
}

impl PendingData {
    pub(super) fn is_blank(&self) -> bool {
        self.span.is_none()
    }
}

/// All that the message about a misplaced element depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Mistake {
    state: StateId,
    parent: Option<Name>,
    element: Name,
}

impl Validator<'_> {
    /// Takes a start tag.
    #[inline(always)]
    pub(super) fn enter(&mut self, name: Name, attributes: &[TagAttribute<'_>], tag: &dyn Tag) {
        if self.automaton[self.state].has_data {
            self.end_data_before(name);
        }
        self.path.enter(name);

        if let Some(step) = self.automaton.plain_step(self.state, name.column)
            && !self.is_feasible
            && !self.automaton.is_full()
            && self.take_plain_attributes(step.element, attributes, tag)
        {
            self.stack.push(Frame {
                parent: step.after,
                is_ambiguous: false,
            });
            self.state = step.inside;
            self.stray_text_depth = None;
        } else {
            self.enter_slowly(name, attributes, tag);
        }
    }

    /// Takes a start tag that is new in this state, ambiguous or wrong, or has unusual attributes.
    #[inline(never)]
    fn enter_slowly(&mut self, name: Name, attributes: &[TagAttribute<'_>], tag: &dyn Tag) {
        if self.automaton.is_full() {
            self.empty_tables();
        }

        let (step, details) = self.automaton.step(self.state, self.names[name].symbol);
        match details.misplacement {
            None => self.stray_text_depth = None,
            Some(misplacement) => {
                self.report(tag, |validator| {
                    validator.cached_message(misplacement, name)
                });
            }
        }

        let threads = self.take_attributes(&details.definitions, attributes, tag);
        let is_ambiguous = details.definitions.len() > 1
            && details.misplacement.is_none()
            && self.state != LAX
            && !threads.is_empty();
        self.stack.push(Frame {
            parent: if is_ambiguous { self.state } else { step.after },
            is_ambiguous,
        });

        self.state = if threads.is_empty() {
            LAX
        } else {
            self.automaton.state(threads)
        };
    }

    /// Forgets all states but those of the open elements, which bounds the memory in use.
    fn empty_tables(&mut self) {
        let parents = self.stack.iter_mut().map(|frame| &mut frame.parent);
        let live = parents.chain([&mut self.state]).collect();
        self.automaton.keep_only(live);
        self.message_cache.clear();
    }

    fn cached_message(&mut self, misplacement: Misplacement, element: Name) -> Diagnostic {
        let mistake = Mistake {
            state: self.state,
            parent: self.path.name(1),
            element,
        };
        if let Some(known) = self.message_cache.get(&mistake) {
            return known.clone();
        }

        let error = self.unexpected_element(misplacement, element);
        if self.message_cache.len() < MAX_CACHED_MESSAGES {
            self.message_cache.insert(mistake, error.clone());
        }
        error
    }

    /// Takes an end tag.
    #[inline(always)]
    pub(super) fn leave(&mut self, tag: &dyn Tag) {
        let state = &self.automaton[self.state];
        if state.has_data || !state.may_end {
            self.check_end(tag);
        }
        self.stray_text_depth = self
            .stray_text_depth
            .filter(|&depth| depth < self.stack.len());

        let Some(frame) = self.stack.pop() else {
            return;
        };
        self.state = if frame.is_ambiguous {
            self.automaton.after_child(frame.parent, self.state)
        } else {
            frame.parent
        };
        self.path.leave();
    }

    /// Checks the element's data, if it has any, and that nothing is missing from it.
    #[inline(never)]
    fn check_end(&mut self, tag: &dyn Tag) {
        if self.automaton[self.state].has_data {
            let after = self.state_after_data(tag.context());
            if after == DEAD {
                return self.reject_data(tag);
            }
            self.state = after;
            self.data.text.clear();
            self.data.span = None;
        }

        if !self.automaton[self.state].may_end {
            self.report(tag, |validator| validator.incomplete_element());
        }
    }

    /// The state after the pending text, taken as the whole content of the element.
    #[inline]
    pub(super) fn state_after_data(&mut self, context: &dyn Context) -> StateId {
        let schema = self.automaton.schema;
        let data = &self.data;

        self.automaton.map(self.state, |patterns, pattern| {
            let after =
                ValueMatcher::new(schema, patterns, context).after_data(pattern, &data.text);
            // RELAX NG 6.2.7: white space alone is also no content at all.
            if data.is_blank() && patterns.is_nullable(pattern) {
                pattern
            } else {
                after
            }
        })
    }

    #[cold]
    fn reject_data(&mut self, tag: &dyn Tag) {
        let PendingData { text, span } = std::mem::take(&mut self.data);
        let span = || span.unwrap_or_else(|| tag.span(None));
        self.report_at(span, None, |validator| {
            validator.invalid_content(&text, tag.context())
        });

        // Any of the element's definitions may have been meant, so all of them end here.
        self.state = self.automaton.map(self.state, |_, _| EMPTY);
    }

    /// What was kept as data turns out to be text before a child.
    #[cold]
    fn end_data_before(&mut self, child: Name) {
        let Some(span) = std::mem::take(&mut self.data).span else {
            return;
        };

        // If neither the text nor the child is allowed, only the child is reported.
        let (_, details) = self.automaton.step(self.state, self.names[child].symbol);
        if details.misplacement.is_none() || self.automaton.after_text(self.state) != DEAD {
            self.step_over_text(|| span);
        }
    }

    /// Takes a piece of text. Most pieces are settled without a look at them, hence the closures.
    #[inline(always)]
    pub(super) fn take_text<'t>(
        &mut self,
        text: impl FnOnce() -> &'t str,
        is_blank: bool,
        span: impl FnOnce() -> Span,
    ) {
        if self.automaton[self.state].has_data {
            self.keep_data(text(), is_blank, span);
        } else if !is_blank && !self.automaton.ignores_text(self.state) {
            self.step_over_text(span);
        }
    }

    #[inline(never)]
    fn keep_data(&mut self, text: &str, is_blank: bool, span: impl FnOnce() -> Span) {
        self.data.text.push_str(text);
        if self.data.span.is_none() && !is_blank {
            self.data.span = Some(span());
        }
    }

    /// Moves past text that must match a `text` pattern.
    #[inline(never)]
    fn step_over_text(&mut self, span: impl FnOnce() -> Span) {
        let after = self.automaton.after_text(self.state);
        let depth = self.stack.len();

        if after != DEAD {
            self.state = after;
        } else if self.stray_text_depth != Some(depth) {
            self.report_at(span, None, |validator| validator.unexpected_text());
            self.stray_text_depth = Some(depth);
            self.state = self.automaton.recover_from_text(self.state);
        }
    }
}
