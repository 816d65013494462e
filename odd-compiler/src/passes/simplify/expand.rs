//! Replaces references by what they name, and shorthands by what they mean (RELAX NG 4.12 to 4.21).

use odd_runtime::{Diagnostic, Limits};

use super::definitions::{DefinitionId, Definitions};
use super::draft::{Declaration, Draft, Id, Kind};
use super::names;
use crate::forms::grammar::{Combine, Grammar, NameClass, Pattern, PatternKind};

pub(super) fn expand<'g>(
    grammar: &'g Grammar,
    limits: &Limits,
) -> Result<Draft<'g>, Vec<Diagnostic>> {
    let mut expander = Expander {
        limits,
        draft: Draft::default(),
        definitions: Definitions::default(),
        states: Vec::new(),
        elements: Vec::new(),
        operands: Vec::new(),
        is_reachable: true,
    };
    let start = expander.definitions.start(grammar, None);
    let outermost = expander.definitions.all.len();
    if let Some(start) = start {
        expander.draft.start = expander.definition_and_elements(start);
    }
    // What nothing refers to must still have sound names and datatypes.
    expander.is_reachable = false;
    let mut next = 0;
    while next < expander.definitions.all.len() {
        let id = expander.definition_and_elements(next);
        let name = &expander.definitions.all[next].parts[0].name;
        if next < outermost && !name.is_empty() {
            expander.draft.defines.push((name, id));
        }
        next += 1;
    }
    let mut errors = expander.definitions.errors;
    errors.sort_by(|a, b| a.span().cmp(b.span()));
    errors.truncate(limits.max_errors.max(1));
    if errors.is_empty() {
        Ok(expander.draft)
    } else {
        Err(errors)
    }
}

#[derive(Clone, Copy)]
enum State {
    Waiting,
    /// The definitions that it refers to are being expanded.
    Open,
    Done(Id),
}

enum Step<'g> {
    /// Meet a definition, through this reference.
    Open(DefinitionId, &'g Pattern),
    Close(DefinitionId),
}

struct Expander<'g, 'l> {
    limits: &'l Limits,
    draft: Draft<'g>,
    definitions: Definitions<'g>,
    states: Vec<State>,
    /// Elements whose content is yet to be expanded: the declaration, its content and its home.
    elements: Vec<(usize, &'g Pattern, DefinitionId)>,
    /// A stack of finished operands, shared to spare allocations.
    operands: Vec<Id>,
    is_reachable: bool,
}

impl<'g> Expander<'g, '_> {
    fn state(&mut self, id: DefinitionId) -> &mut State {
        if id >= self.states.len() {
            self.states
                .resize(self.definitions.all.len(), State::Waiting);
        }
        &mut self.states[id]
    }

    /// Expands a definition, and the content of every element that this brings to light.
    fn definition_and_elements(&mut self, id: DefinitionId) -> Id {
        let source = &self.definitions.all[id].parts[0].pattern;
        let mut steps = vec![Step::Open(id, source)];
        self.take_steps(&mut steps);
        while let Some((declaration, content, home)) = self.elements.pop() {
            self.schedule_references(content, home, &mut steps);
            self.take_steps(&mut steps);
            self.draft.declarations[declaration].content = self.pattern(content, home);
        }
        self.reference(Some(id), source)
    }

    /// Expands definitions, each after those it refers to. The stack is explicit because a chain
    /// of references can be of any length.
    fn take_steps(&mut self, steps: &mut Vec<Step<'g>>) {
        let is_reachable = self.is_reachable;
        while let Some(step) = steps.pop() {
            match step {
                Step::Open(id, reference) => match *self.state(id) {
                    State::Waiting => {
                        *self.state(id) = State::Open;
                        steps.push(Step::Close(id));
                        for part in (0..self.definitions.all[id].parts.len()).rev() {
                            self.schedule_references(
                                &self.definitions.all[id].parts[part].pattern,
                                id,
                                steps,
                            );
                        }
                    }
                    // RELAX NG 4.19 drops unreachable definitions before it looks for loops.
                    State::Open if is_reachable => self.report_loop(id, reference),
                    State::Open | State::Done(_) => {}
                },
                Step::Close(id) => *self.state(id) = State::Done(self.definition(id)),
            }
        }
    }

    /// Schedules what `pattern` refers to outside elements.
    fn schedule_references(
        &mut self,
        pattern: &'g Pattern,
        home: DefinitionId,
        steps: &mut Vec<Step<'g>>,
    ) {
        if let Some(target) = self
            .definitions
            .target(pattern, self.definitions.all[home].scope)
        {
            steps.push(Step::Open(target, pattern));
        } else if !matches!(pattern.kind, PatternKind::Element(..)) {
            for child in pattern.children().iter().rev() {
                self.schedule_references(child, home, steps);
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
        self.definitions.errors.push(error);
    }

    fn definition(&mut self, id: DefinitionId) -> Id {
        let definition = &self.definitions.all[id];
        let kind = if definition.combine() == Some(Combine::Interleave) {
            Kind::Interleave
        } else {
            Kind::Choice
        };
        match definition.parts[..] {
            [only] => self.pattern(&only.pattern, id),
            _ => {
                let parts = definition.parts.clone();
                self.join(
                    kind,
                    parts.iter().map(|part| &part.pattern),
                    &parts[0].pattern,
                    id,
                )
            }
        }
    }

    /// What a definition became. One that is missing or circular has been reported.
    fn reference(&mut self, target: Option<DefinitionId>, source: &'g Pattern) -> Id {
        match target.map(|id| *self.state(id)) {
            Some(State::Done(id)) => id,
            _ => self.draft.add(Kind::NotAllowed, &[], source),
        }
    }

    fn join(
        &mut self,
        kind: Kind,
        members: impl Iterator<Item = &'g Pattern>,
        source: &'g Pattern,
        home: DefinitionId,
    ) -> Id {
        let first = self.operands.len();
        for member in members {
            let id = self.pattern(member, home);
            self.operands.push(id);
        }
        let id = self.draft.add(kind, &self.operands[first..], source);
        self.operands.truncate(first);
        id
    }

    /// Expands a pattern whose references have been expanded.
    fn pattern(&mut self, source: &'g Pattern, home: DefinitionId) -> Id {
        let kind = match &source.kind {
            PatternKind::Ref(_) | PatternKind::ParentRef(_) | PatternKind::Grammar(_) => {
                let target = self
                    .definitions
                    .target(source, self.definitions.all[home].scope);
                return self.reference(target, source);
            }
            PatternKind::Element(class, content) => {
                let declaration = self.declare(class, home);
                self.elements.push((declaration, content, home));
                return self.draft.add(Kind::Element(declaration), &[], source);
            }
            PatternKind::Attribute(class, value) => {
                self.definitions
                    .errors
                    .extend(names::check_attribute_name(class).err());
                let (declaration, value) = (self.declare(class, home), self.pattern(value, home));
                self.draft.declarations[declaration].content = value;
                return self
                    .draft
                    .add(Kind::Attribute(declaration), &[value], source);
            }
            PatternKind::Optional(inner) | PatternKind::ZeroOrMore(inner) => {
                let mut id = self.pattern(inner, home);
                if matches!(source.kind, PatternKind::ZeroOrMore(_)) {
                    id = self.draft.add(Kind::OneOrMore, &[id], source);
                }
                let empty = self.draft.add(Kind::Empty, &[], source);
                return self.draft.add(Kind::Choice, &[id, empty], source);
            }
            PatternKind::Mixed(inner) => {
                let operands = [
                    self.pattern(inner, home),
                    self.draft.add(Kind::Text, &[], source),
                ];
                return self.draft.add(Kind::Interleave, &operands, source);
            }
            PatternKind::Group(_) => Kind::Group,
            PatternKind::Interleave(_) => Kind::Interleave,
            PatternKind::Choice(_) => Kind::Choice,
            PatternKind::OneOrMore(_) => Kind::OneOrMore,
            PatternKind::List(_) => Kind::List,
            PatternKind::Empty => Kind::Empty,
            PatternKind::Text => Kind::Text,
            PatternKind::NotAllowed => Kind::NotAllowed,
            PatternKind::Data(data) => {
                let datatype = self.draft.datatypes.add(
                    &data.datatype,
                    &data.params,
                    &source.span,
                    self.limits,
                );
                self.or_report(datatype.map(Kind::Data))
            }
            PatternKind::Value(value) => {
                let Draft {
                    datatypes, values, ..
                } = &mut self.draft;
                let kind = datatypes
                    .add(&value.datatype, &[], &source.span, self.limits)
                    .and_then(|datatype| {
                        values.push(datatypes.stored_value(datatype, value, &source.span)?);
                        Ok(Kind::Value(datatype, values.len() - 1))
                    });
                self.or_report(kind)
            }
        };
        self.join(kind, source.children().iter(), source, home)
    }

    fn or_report(&mut self, kind: Result<Kind, Diagnostic>) -> Kind {
        kind.unwrap_or_else(|error| {
            self.definitions.errors.push(error);
            Kind::NotAllowed
        })
    }

    fn declare(&mut self, class: &'g NameClass, home: DefinitionId) -> usize {
        self.definitions
            .errors
            .extend(class.check_exceptions().err());
        let mut names = Vec::new();
        let has_wildcard = self.draft.names.add(class, &mut names);
        let define = &self.definitions.all[home].parts[0].name;
        self.draft.declarations.push(Declaration {
            class,
            names,
            has_wildcard,
            define,
            content: 0,
        });
        self.draft.declarations.len() - 1
    }
}
