//! The restrictions of RELAX NG section 7.
//!
//! One pass, operands first, notes what each node holds. A fault shows in those notes at once,
//! and only then is the draft searched for the pattern to blame.

use odd_runtime::Diagnostic;
use rustc_hash::FxHashSet;

use super::draft::{Draft, Id, Kind};
use super::first_errors;
use super::overlap::{Overlap, OverlapSearch};

/// A set of the things that a node is or holds, not counting the content of elements.
type Holds = u16;

const EMPTY: Holds = 1;
const TEXT: Holds = 1 << 1;
const GROUP: Holds = 1 << 2;
const INTERLEAVE: Holds = 1 << 3;
const ONE_OR_MORE: Holds = 1 << 4;
const LIST: Holds = 1 << 5;
const DATA: Holds = 1 << 6;
const ATTRIBUTE: Holds = 1 << 7;
const ELEMENT: Holds = 1 << 8;
/// An attribute inside a group or interleave.
const GROUPED_ATTRIBUTE: Holds = 1 << 9;
/// An attribute with a wildcard name that is not inside `oneOrMore`.
const LONE_WILDCARD: Holds = 1 << 10;

// The prohibited paths of RELAX NG 7.1.
const NOT_IN_ATTRIBUTE: Holds = ATTRIBUTE | ELEMENT;
const NOT_IN_LIST: Holds = NOT_IN_ATTRIBUTE | LIST | TEXT | INTERLEAVE;
const NOT_IN_EXCEPT: Holds = NOT_IN_LIST | GROUP | ONE_OR_MORE | EMPTY;
const NOT_IN_START: Holds = (NOT_IN_EXCEPT | DATA) & !ELEMENT;

/// RELAX NG 7.2. A choice has the greatest content type of its operands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ContentType {
    Empty,
    Complex,
    Simple,
    /// No content type, because this node joins data to something else. Only a list allows that.
    Mismatch(Id),
}

pub(super) fn check(draft: &Draft<'_>, max_errors: usize) -> Vec<Diagnostic> {
    let mut checker = Checker {
        draft,
        holds: vec![0; draft.len()],
        content_types: vec![ContentType::Empty; draft.len()],
        overlaps: OverlapSearch::new(draft),
        blamed: FxHashSet::default(),
        errors: Vec::new(),
    };

    for &id in &draft.live {
        checker.holds[id] = checker.work_out_holds(id);
        checker.content_types[id] = checker.work_out_content_type(id);
        checker.check_node(id);
    }
    for element in draft.elements() {
        checker.check_content_type(element.content);
        checker.check_wildcards(element.content);
    }
    checker.check_start();

    first_errors(checker.errors, max_errors)
}

struct Checker<'d, 'g> {
    draft: &'d Draft<'g>,
    /// By node.
    holds: Vec<Holds>,
    /// By node.
    content_types: Vec<ContentType>,
    overlaps: OverlapSearch,
    /// The nodes reported so far: a shared one would otherwise be reported at each of its uses.
    blamed: FxHashSet<Id>,
    errors: Vec<Diagnostic>,
}

impl Checker<'_, '_> {
    /// What a node is by itself, given what its operands hold.
    fn own(&self, id: Id, inside: Holds) -> Holds {
        let grouped = if inside & ATTRIBUTE == 0 {
            0
        } else {
            GROUPED_ATTRIBUTE
        };

        match self.draft.kind(id) {
            Kind::NotAllowed | Kind::Choice => 0,
            Kind::Empty => EMPTY,
            Kind::Text => TEXT,
            Kind::Group => GROUP | grouped,
            Kind::Interleave => INTERLEAVE | grouped,
            Kind::OneOrMore => ONE_OR_MORE,
            Kind::List => LIST,
            Kind::Data(_) | Kind::Value(..) => DATA,
            Kind::Attribute(index) if self.draft.declarations[index].has_wildcard => {
                ATTRIBUTE | LONE_WILDCARD
            }
            Kind::Attribute(_) => ATTRIBUTE,
            Kind::Element(_) => ELEMENT,
        }
    }

    /// What the operands of a node hold between them.
    fn inside(&self, id: Id) -> Holds {
        self.draft
            .operands(id)
            .iter()
            .fold(0, |all, &operand| all | self.holds[operand])
    }

    fn holds_any(&self, id: Id, things: Holds) -> bool {
        self.holds[id] & things != 0
    }

    fn work_out_holds(&self, id: Id) -> Holds {
        let inside = self.inside(id);
        // Wherever an attribute or a list is allowed, all that it may itself hold is allowed too.
        let passed_up = match self.draft.kind(id) {
            Kind::Attribute(_) | Kind::List | Kind::Data(_) => 0,
            Kind::OneOrMore => inside & !LONE_WILDCARD,
            _ => inside,
        };
        self.own(id, inside) | passed_up
    }

    fn work_out_content_type(&self, id: Id) -> ContentType {
        let operands = self.draft.operands(id).iter();
        let operands = operands.map(|&operand| self.content_types[operand]);
        let greatest = operands.clone().max().unwrap_or(ContentType::Empty);
        let with_content = operands
            .filter(|&operand| operand != ContentType::Empty)
            .count();

        match self.draft.kind(id) {
            Kind::NotAllowed | Kind::Empty | Kind::Attribute(_) => ContentType::Empty,
            Kind::Text | Kind::Element(_) => ContentType::Complex,
            Kind::List | Kind::Data(_) | Kind::Value(..) => ContentType::Simple,
            _ if greatest != ContentType::Simple => greatest,

            // Data cannot be repeated, nor joined to any other content.
            Kind::OneOrMore => ContentType::Mismatch(id),
            Kind::Group | Kind::Interleave if with_content > 1 => ContentType::Mismatch(id),
            Kind::Choice | Kind::Group | Kind::Interleave => greatest,
        }
    }

    /// The first node at or below `id` that is itself one of `things`.
    fn find(&self, mut id: Id, things: Holds) -> Option<Id> {
        if !self.holds_any(id, things) {
            return None;
        }

        while self.own(id, self.inside(id)) & things == 0 {
            let mut operands = self.draft.operands(id).iter().copied();
            id = operands.find(|&operand| self.holds_any(operand, things))?;
        }
        Some(id)
    }

    fn report(&mut self, blamed: Id, error: Diagnostic) {
        if self.blamed.insert(blamed) {
            self.errors.push(error);
        }
    }

    fn check_node(&mut self, id: Id) {
        match (self.draft.kind(id), self.draft.operands(id)) {
            (Kind::Attribute(_), &[value]) => {
                let place = "in an attribute's value";
                self.forbid(id, value, NOT_IN_ATTRIBUTE, place, "7.1.1");
                if !self.holds_any(value, NOT_IN_ATTRIBUTE) {
                    self.check_content_type(value);
                }
            }
            (Kind::OneOrMore, &[inner]) => self.check_repetition(id, inner),
            (Kind::List, &[inner]) => self.forbid(id, inner, NOT_IN_LIST, "in a list", "7.1.3"),
            (Kind::Data(_), &[except]) => {
                let place = "among the exceptions to a datatype";
                self.forbid(id, except, NOT_IN_EXCEPT, place, "7.1.4");
            }
            (Kind::Group, _) => self.check_attributes(id),
            (Kind::Interleave, _) => {
                self.check_attributes(id);
                self.check_interleave(id);
            }
            _ => {}
        }
    }

    /// Reports the first of `things` in `inner`, the operand of `container`.
    fn forbid(&mut self, container: Id, inner: Id, things: Holds, place: &str, clause: &str) {
        let Some(culprit) = self.find(inner, things) else {
            return;
        };

        let draft = self.draft;
        let what = draft.describe(culprit);
        let message = format!("{what} is not allowed {place} (RELAX NG {clause})");
        let label = format!("it is inside {}", draft.describe(container));
        let mut error = Diagnostic::error("misplaced-pattern", draft.span(culprit), message)
            .with_related(draft.span(container), label);
        if draft.kind(culprit) == Kind::Text {
            error = error.with_help("use a datatype such as `token` for any word");
        }
        self.report(culprit, error);
    }

    fn check_start(&mut self) {
        let Some(culprit) = self.find(self.draft.start, NOT_IN_START) else {
            return;
        };

        let what = self.draft.describe(culprit);
        let message = format!("{what} is not allowed in the start pattern (RELAX NG 7.1.5)");
        let help =
            "a document has one root, so the start must be an element or a choice of elements";
        let error = Diagnostic::error("misplaced-pattern", self.draft.span(culprit), message);
        self.report(culprit, error.with_help(help));
    }

    fn check_repetition(&mut self, id: Id, inner: Id) {
        let Some(group) = self.find(inner, GROUPED_ATTRIBUTE) else {
            return;
        };
        let Some(attribute) = self.find(group, ATTRIBUTE) else {
            return;
        };

        let what = self.draft.describe(attribute);
        let whole = self.draft.describe(group);
        let message = format!("{what} is part of {whole} that is repeated (RELAX NG 7.1.2)");
        let error = Diagnostic::error("misplaced-pattern", self.draft.span(attribute), message)
            .with_related(self.draft.span(id), "repeated here")
            .with_help("move the attribute out of the repetition");
        self.report(attribute, error);
    }

    fn check_content_type(&mut self, content: Id) {
        let ContentType::Mismatch(id) = self.content_types[content] else {
            return;
        };
        let Some(data) = self.find(id, DATA | LIST) else {
            return;
        };

        let draft = self.draft;
        let (fault, help) = match draft.kind(id) {
            _ if self.holds_any(id, TEXT | ELEMENT) => (
                "be mixed with elements or text",
                "a datatype or value must match the whole content; use `text` here",
            ),
            Kind::OneOrMore => (
                "be repeated",
                "for several values with spaces between them, put the repetition in a `list`",
            ),
            _ => (
                "be joined to other data",
                "for several values with spaces between them, put them in a `list`",
            ),
        };

        let message = format!("{} cannot {fault} (RELAX NG 7.2)", draft.describe(data));
        let error = Diagnostic::error("string-sequence", draft.span(id), message).with_help(help);
        self.report(id, error.with_related(draft.span(data), "the data is here"));
    }

    fn check_wildcards(&mut self, content: Id) {
        let Some(id) = self.find(content, LONE_WILDCARD) else {
            return;
        };

        let what = self.draft.describe(id);
        let message =
            format!("{what} has a wildcard name, so it must be repeatable (RELAX NG 7.3)");
        let error = Diagnostic::error("unrepeated-wildcard", self.draft.span(id), message)
            .with_help("put it in `zeroOrMore` or `oneOrMore` (`*` or `+`)");
        self.report(id, error);
    }

    /// The overlaps between the operands of `id`, among their attributes or their elements.
    fn find_overlaps(&mut self, id: Id, things: Holds) -> Vec<Overlap> {
        let wanted = |id: Id| self.holds[id] & things != 0;
        self.overlaps.find(self.draft, id, wanted)
    }

    fn check_attributes(&mut self, id: Id) {
        for overlap in self.find_overlaps(id, ATTRIBUTE) {
            let what = self.draft.describe(overlap.second);
            let message = format!("{what} could occur twice on one element (RELAX NG 7.3)");
            self.report_overlap("duplicate-attribute", message, id, overlap);
        }
    }

    fn check_interleave(&mut self, id: Id) {
        let mut overlaps = self.find_overlaps(id, ELEMENT);

        let operands = self.draft.operands(id).iter();
        let mut texts = operands.filter_map(|&operand| self.find(operand, TEXT));
        if let Some(first) = texts.next()
            && let Some(second) = texts.next()
        {
            overlaps.push(Overlap { first, second });
        }

        for overlap in overlaps {
            let what = self.draft.describe(overlap.second);
            let message =
                format!("{what} is allowed by two operands of one interleave (RELAX NG 7.4)");
            self.report_overlap("interleave-overlap", message, id, overlap);
        }
    }

    /// Reports an overlap between two operands of `parent`.
    fn report_overlap(
        &mut self,
        code: &'static str,
        message: String,
        parent: Id,
        overlap: Overlap,
    ) {
        let draft = self.draft;
        let Overlap { first, second } = overlap;

        let error = if first == second {
            Diagnostic::error(code, draft.span(parent), message)
                .with_related(draft.span(first), "this is reached twice")
        } else {
            let label = format!("it overlaps {}", draft.describe(first));
            Diagnostic::error(code, draft.span(second), message)
                .with_related(draft.span(first), label)
                .with_related(draft.span(parent), "they meet here")
        };
        self.report(second, error);
    }
}
