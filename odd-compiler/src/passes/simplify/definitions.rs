//! Scopes of names, and the joining of definitions that share one (RELAX NG 4.17 and 4.18).

use odd_runtime::Diagnostic;
use odd_runtime::Setting;
use odd_runtime::internal::suggest;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::forms::grammar::{Combine, Component, Define, Grammar, Pattern, PatternKind};

pub(super) type ScopeId = usize;
pub(super) type DefinitionId = usize;

/// Looking for a near name is slow, and a schema with more faults than this has one big fault.
const MAX_SUGGESTIONS: usize = 25;

/// All the `define`s of one name in one grammar, or all its `start`s.
pub(super) struct Definition<'g> {
    /// Never empty.
    pub(super) parts: Vec<&'g Define>,
    pub(super) scope: ScopeId,
}

impl Definition<'_> {
    pub(super) fn combine(&self) -> Option<Combine> {
        self.parts.iter().find_map(|part| part.combine)
    }

    /// What a message calls it.
    pub(super) fn describe(&self) -> String {
        match &*self.parts[0].name {
            "" => "the start pattern".into(),
            name => format!("`{name}`"),
        }
    }
}

struct Scope<'g> {
    parent: Option<ScopeId>,
    /// The start pattern has the empty name.
    names: FxHashMap<&'g str, DefinitionId>,
}

#[derive(Default)]
pub(super) struct Definitions<'g> {
    pub(super) all: Vec<Definition<'g>>,
    scopes: Vec<Scope<'g>>,
    scope_of_grammar: FxHashMap<*const Grammar, ScopeId>,
    undefined: FxHashSet<(ScopeId, &'g str)>,
    /// The faults found so far. Each is found once, however often it is met.
    pub(super) errors: Vec<Diagnostic>,
}

impl<'g> Definitions<'g> {
    /// The start of a grammar, whose definitions are collected when it is first met.
    pub(super) fn start(
        &mut self,
        grammar: &'g Grammar,
        parent: Option<ScopeId>,
    ) -> Option<DefinitionId> {
        let scope = match self.scope_of_grammar.get(&std::ptr::from_ref(grammar)) {
            Some(&scope) => scope,
            None => self.declare(grammar, parent),
        };
        self.scopes[scope].names.get("").copied()
    }

    /// What a reference or a nested grammar stands for; `None` for any other pattern, and after an error.
    pub(super) fn target(&mut self, pattern: &'g Pattern, scope: ScopeId) -> Option<DefinitionId> {
        let (name, home) = match &pattern.kind {
            PatternKind::Ref(name) => (name, Some(scope)),
            PatternKind::ParentRef(name) => (name, self.scopes[scope].parent),
            PatternKind::Grammar(grammar) => return self.start(grammar, Some(scope)),
            _ => return None,
        };
        let found = home.and_then(|home| self.scopes[home].names.get(&**name).copied());
        if found.is_none() && self.undefined.insert((home.unwrap_or(scope), name)) {
            let error = Diagnostic::error(
                "undefined-reference",
                pattern.span.clone(),
                format!("nothing defines `{name}`"),
            );
            self.errors
                .push(error.with_optional_help(self.advice(name, home)));
        }
        found
    }

    fn advice(&self, name: &str, home: Option<ScopeId>) -> Option<String> {
        let Some(home) = home else {
            return Some(
                "this refers to the parent grammar, but the grammar is not nested in another"
                    .into(),
            );
        };
        let Scope { parent, names } = &self.scopes[home];
        if parent.is_some_and(|parent| self.scopes[parent].names.contains_key(name)) {
            return Some(format!(
                "the parent grammar does; refer to it with `parentRef`, or `parent {name}`"
            ));
        }
        if self.undefined.len() > MAX_SUGGESTIONS {
            return None;
        }
        suggest::did_you_mean(name, names.keys().copied().filter(|name| !name.is_empty()))
    }

    fn declare(&mut self, grammar: &'g Grammar, parent: Option<ScopeId>) -> ScopeId {
        let (scope, first) = (self.scopes.len(), self.all.len());
        let mut names = FxHashMap::default();
        names.reserve(grammar.components.len());
        for component in grammar.all_components() {
            let (Component::Start(define) | Component::Define(define)) = component else {
                continue;
            };
            let id = *names.entry(&*define.name).or_insert(self.all.len());
            match self.all.get_mut(id) {
                Some(definition) => definition.parts.push(define),
                None => self.all.push(Definition {
                    parts: vec![define],
                    scope,
                }),
            }
        }
        self.errors.extend(
            self.all[first..]
                .iter()
                .filter_map(|definition| check_combine(definition).err()),
        );
        if !names.contains_key("") {
            self.errors
                .push(missing_start(grammar, parent.is_none() && names.len() > 1));
        }
        self.scopes.push(Scope { parent, names });
        self.scope_of_grammar.insert(grammar, scope);
        scope
    }
}

/// A file of several definitions was surely written to be included; with fewer, the start was more likely forgotten.
fn missing_start(grammar: &Grammar, is_module: bool) -> Diagnostic {
    if is_module {
        let message = "this grammar has definitions but no start pattern, so it is a module and not a whole schema";
        return Diagnostic::error("module", grammar.span.clone(), message)
            .with_help("use the schema that includes it, or add a `start`");
    }
    Diagnostic::error(
        "missing-start",
        grammar.span.clone(),
        "the grammar has no start pattern",
    )
    .with_help(format!(
        "add a `start`; to convert a file that another one includes, pass {}",
        Setting::Module
    ))
}

fn check_combine(definition: &Definition<'_>) -> Result<(), Diagnostic> {
    let mut plain = definition
        .parts
        .iter()
        .filter(|part| part.combine.is_none());
    if let (Some(first), Some(second)) = (plain.next(), plain.next()) {
        let help = if first.span == second.span {
            "its file is included twice"
        } else {
            "to add to a definition, use `combine` (`|=` or `&=`); to replace an included one, put it inside the `include`"
        };
        return Err(Diagnostic::error(
            "duplicate-definition",
            second.span.clone(),
            format!("{} is defined twice", definition.describe()),
        )
        .with_related(first.span.clone(), "first defined here")
        .with_help(help));
    }
    let mut combined = definition
        .parts
        .iter()
        .filter(|part| part.combine.is_some());
    if let Some(first) = combined.next()
        && let Some(other) = combined.find(|part| part.combine != first.combine)
    {
        let message = format!(
            "{} is combined both by choice and by interleave",
            definition.describe()
        );
        return Err(
            Diagnostic::error("conflicting-combine", other.span.clone(), message)
                .with_related(first.span.clone(), "combined the other way here"),
        );
    }
    Ok(())
}
