//! Replaces references by what they name, and shorthands by what they mean (RELAX NG 4.12 to 4.21).
//!
//! A definition is expanded after those that it refers to. The content of an element waits until
//! the definition around it is done, which is how a grammar can be recursive.

use odd_runtime::{Diagnostic, Limits, Span};

use super::definitions::{DefinitionId, Definitions};
use super::draft::{Declaration, Draft, Id, Kind};
use super::{first_errors, names};
use crate::forms::grammar::{Combine, Grammar, NameClass, Pattern, PatternKind, Value};

pub(super) fn expand<'g>(
    grammar: &'g Grammar,
    limits: &Limits,
) -> Result<Draft<'g>, Vec<Diagnostic>> {
    let mut expander = Expander {
        limits,
        draft: Draft::default(),
        definitions: Definitions::default(),
        progress: Vec::new(),
        pending: Vec::new(),
        operands: Vec::new(),
        is_reachable: true,
    };

    let start = expander.definitions.start(grammar, None);
    let outermost = expander.definitions.all.len();
    if let Some(start) = start {
        expander.draft.start = expander.definition_and_elements(start);
    }

    // What nothing refers to must still have sound names and datatypes. The list of definitions
    // grows as nested grammars are met.
    expander.is_reachable = false;
    let mut next = 0;
    while next < expander.definitions.all.len() {
        let id = expander.definition_and_elements(next);
        let name = expander.definitions.all[next].name();
        if next < outermost && !name.is_empty() {
            expander.draft.defines.push((name, id));
        }
        next += 1;
    }

    let errors = expander.definitions.errors;
    if errors.is_empty() {
        Ok(expander.draft)
    } else {
        Err(first_errors(errors, limits.max_errors))
    }
}

/// How far the expansion of a definition is.
#[derive(Clone, Copy)]
enum Progress {
    Waiting,
    /// The definitions that it refers to are being expanded.
    Open,
    Done(Id),
}

/// A step of the depth-first walk over references.
enum Step<'g> {
    /// Meet a definition, through this reference.
    Open(DefinitionId, &'g Pattern),
    /// Expand a definition, since all that it refers to is done.
    Close(DefinitionId),
}

/// An element whose content is yet to be expanded.
struct PendingElement<'g> {
    /// An index into [`Draft::declarations`].
    declaration: usize,
    content: &'g Pattern,
    owner: DefinitionId,
}

/// In its methods, `owner` is the definition that a pattern stands in.
struct Expander<'g, 'l> {
    limits: &'l Limits,
    draft: Draft<'g>,
    definitions: Definitions<'g>,
    /// By definition.
    progress: Vec<Progress>,
    pending: Vec<PendingElement<'g>>,
    /// A stack of finished operands, shared to spare allocations.
    operands: Vec<Id>,
    /// Whether the start leads to what is being expanded.
    is_reachable: bool,
}

impl<'g> Expander<'g, '_> {
    fn progress(&mut self, id: DefinitionId) -> &mut Progress {
        if id >= self.progress.len() {
            let count = self.definitions.all.len();
            self.progress.resize(count, Progress::Waiting);
        }
        &mut self.progress[id]
    }

    fn report(&mut self, error: Diagnostic) {
        self.definitions.errors.push(error);
    }

    /// The definition that `pattern` stands for, if it is a reference or a nested grammar.
    fn target(&mut self, pattern: &'g Pattern, owner: DefinitionId) -> Option<DefinitionId> {
        let scope = self.definitions.all[owner].scope;
        self.definitions.target(pattern, scope)
    }

    /// Expands a definition, and the content of every element that this brings to light.
    fn definition_and_elements(&mut self, id: DefinitionId) -> Id {
        let source = &self.definitions.all[id].parts[0].pattern;
        let mut steps = vec![Step::Open(id, source)];
        self.take_steps(&mut steps);

        while let Some(element) = self.pending.pop() {
            self.schedule_references(element.content, element.owner, &mut steps);
            self.take_steps(&mut steps);
            let content = self.pattern(element.content, element.owner);
            self.draft.declarations[element.declaration].content = content;
        }
        self.reference(Some(id), source)
    }

    /// Expands definitions, each after those it refers to. The stack is explicit because a chain
    /// of references can be of any length.
    fn take_steps(&mut self, steps: &mut Vec<Step<'g>>) {
        while let Some(step) = steps.pop() {
            match step {
                Step::Open(id, reference) => self.open(id, reference, steps),
                Step::Close(id) => *self.progress(id) = Progress::Done(self.definition(id)),
            }
        }
    }

    fn open(&mut self, id: DefinitionId, reference: &Pattern, steps: &mut Vec<Step<'g>>) {
        let progress = *self.progress(id);
        match progress {
            Progress::Waiting => {
                *self.progress(id) = Progress::Open;
                steps.push(Step::Close(id));
                for index in (0..self.definitions.all[id].parts.len()).rev() {
                    let part = self.definitions.all[id].parts[index];
                    self.schedule_references(&part.pattern, id, steps);
                }
            }
            // RELAX NG 4.19 drops unreachable definitions before it looks for loops.
            Progress::Open if self.is_reachable => self.report_loop(id, reference),
            Progress::Open | Progress::Done(_) => {}
        }
    }

    /// Schedules what `pattern` refers to outside elements.
    fn schedule_references(
        &mut self,
        pattern: &'g Pattern,
        owner: DefinitionId,
        steps: &mut Vec<Step<'g>>,
    ) {
        if let Some(target) = self.target(pattern, owner) {
            steps.push(Step::Open(target, pattern));
        } else if !matches!(pattern.kind, PatternKind::Element(..)) {
            for child in pattern.children().iter().rev() {
                self.schedule_references(child, owner, steps);
            }
        }
    }

    fn report_loop(&mut self, id: DefinitionId, reference: &Pattern) {
        let definition = &self.definitions.all[id];
        let message = format!(
            "{} refers to itself with no element in between",
            definition.describe()
        );
        let error = Diagnostic::error("recursive-reference", reference.span.clone(), message)
            .with_related(definition.parts[0].span.clone(), "defined here")
            .with_help("to repeat a pattern, use `oneOrMore` or `zeroOrMore` (`+` or `*`)");
        self.report(error);
    }

    /// Expands the parts of a definition, and combines them.
    fn definition(&mut self, id: DefinitionId) -> Id {
        let definition = &self.definitions.all[id];
        if let [only] = definition.parts[..] {
            return self.pattern(&only.pattern, id);
        }

        let kind = match definition.combine() {
            Some(Combine::Interleave) => Kind::Interleave,
            Some(Combine::Choice) | None => Kind::Choice,
        };
        let parts = definition.parts.clone();
        let patterns = parts.iter().map(|part| &part.pattern);
        self.join(kind, patterns, &parts[0].pattern, id)
    }

    /// What a definition became. One that is missing or circular has been reported.
    fn reference(&mut self, target: Option<DefinitionId>, source: &'g Pattern) -> Id {
        match target.map(|id| *self.progress(id)) {
            Some(Progress::Done(id)) => id,
            _ => self.draft.add(Kind::NotAllowed, &[], source),
        }
    }

    /// Expands `members`, and makes them the operands of a node.
    fn join(
        &mut self,
        kind: Kind,
        members: impl Iterator<Item = &'g Pattern>,
        source: &'g Pattern,
        owner: DefinitionId,
    ) -> Id {
        let first = self.operands.len();
        for member in members {
            let id = self.pattern(member, owner);
            self.operands.push(id);
        }

        let id = self.draft.add(kind, &self.operands[first..], source);
        self.operands.truncate(first);
        id
    }

    /// Expands a pattern whose references have been expanded.
    fn pattern(&mut self, source: &'g Pattern, owner: DefinitionId) -> Id {
        let kind = match &source.kind {
            PatternKind::Ref(_) | PatternKind::ParentRef(_) | PatternKind::Grammar(_) => {
                let target = self.target(source, owner);
                return self.reference(target, source);
            }
            PatternKind::Element(class, content) => {
                return self.element(class, content, source, owner);
            }
            PatternKind::Attribute(class, value) => {
                return self.attribute(class, value, source, owner);
            }

            // The shorthands of RELAX NG 4.13 to 4.15.
            PatternKind::Mixed(inner) => {
                let inner = self.pattern(inner, owner);
                let text = self.draft.add(Kind::Text, &[], source);
                return self.draft.add(Kind::Interleave, &[inner, text], source);
            }
            PatternKind::Optional(inner) => {
                let inner = self.pattern(inner, owner);
                return self.optional(inner, source);
            }
            PatternKind::ZeroOrMore(inner) => {
                let inner = self.pattern(inner, owner);
                let repeated = self.draft.add(Kind::OneOrMore, &[inner], source);
                return self.optional(repeated, source);
            }

            // The others keep their kind and their children.
            PatternKind::Group(_) => Kind::Group,
            PatternKind::Interleave(_) => Kind::Interleave,
            PatternKind::Choice(_) => Kind::Choice,
            PatternKind::OneOrMore(_) => Kind::OneOrMore,
            PatternKind::List(_) => Kind::List,
            PatternKind::Empty => Kind::Empty,
            PatternKind::Text => Kind::Text,
            PatternKind::NotAllowed | PatternKind::External(_) => Kind::NotAllowed,
            PatternKind::Data(data) => {
                let datatypes = &mut self.draft.datatypes;
                let index = datatypes.add(&data.datatype, &data.params, &source.span, self.limits);
                self.or_report(index.map(Kind::Data))
            }
            PatternKind::Value(value) => {
                let kind = self.value(value, &source.span);
                self.or_report(kind)
            }
        };
        self.join(kind, source.children().iter(), source, owner)
    }

    fn element(
        &mut self,
        class: &'g NameClass,
        content: &'g Pattern,
        source: &'g Pattern,
        owner: DefinitionId,
    ) -> Id {
        let declaration = self.declare(class, owner);
        self.pending.push(PendingElement {
            declaration,
            content,
            owner,
        });
        self.draft.add(Kind::Element(declaration), &[], source)
    }

    fn attribute(
        &mut self,
        class: &'g NameClass,
        value: &'g Pattern,
        source: &'g Pattern,
        owner: DefinitionId,
    ) -> Id {
        if let Err(error) = names::check_attribute_name(class) {
            self.report(error);
        }

        let declaration = self.declare(class, owner);
        let value = self.pattern(value, owner);
        self.draft.declarations[declaration].content = value;
        self.draft
            .add(Kind::Attribute(declaration), &[value], source)
    }

    fn optional(&mut self, inner: Id, source: &'g Pattern) -> Id {
        let empty = self.draft.add(Kind::Empty, &[], source);
        self.draft.add(Kind::Choice, &[inner, empty], source)
    }

    fn value(&mut self, value: &'g Value, span: &Span) -> Result<Kind, Diagnostic> {
        let datatypes = &mut self.draft.datatypes;
        let datatype = datatypes.add(&value.datatype, &[], span, self.limits)?;
        let text = datatypes.stored_value(datatype, value, span)?;

        self.draft.values.push(text);
        Ok(Kind::Value(datatype, self.draft.values.len() - 1))
    }

    /// Goes on with `notAllowed` after an error, so that further errors are found too.
    fn or_report(&mut self, kind: Result<Kind, Diagnostic>) -> Kind {
        kind.unwrap_or_else(|error| {
            self.report(error);
            Kind::NotAllowed
        })
    }

    /// Adds a declaration, and returns its index. The caller fills in its content.
    fn declare(&mut self, class: &'g NameClass, owner: DefinitionId) -> usize {
        if let Err(error) = class.check_exceptions() {
            self.report(error);
        }

        let mut names = Vec::new();
        let has_wildcard = self.draft.names.add(class, &mut names);
        self.draft.declarations.push(Declaration {
            class,
            names,
            has_wildcard,
            define: self.definitions.all[owner].name(),
            content: 0,
        });
        self.draft.declarations.len() - 1
    }
}
