//! Scopes of names, and the joining of definitions that share one (RELAX NG 4.17 and 4.18).

use odd_runtime::internal::suggest;
use odd_runtime::{Diagnostic, Setting};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::forms::grammar::{Combine, Component, Define, Grammar, Pattern, PatternKind, Str};

pub(super) type ScopeId = usize;
pub(super) type DefinitionId = usize;

/// The name under which a start pattern is kept.
const START: &str = "";

/// Looking for a near name is slow, and a schema with more faults than this has one big fault.
const MAX_SUGGESTIONS: usize = 25;

/// All the `define`s of one name in one grammar, or all its `start`s.
pub(super) struct Definition<'g> {
    /// Never empty.
    pub(super) parts: Vec<&'g Define>,
    pub(super) scope: ScopeId,
}

impl<'g> Definition<'g> {
    /// Empty for a start pattern.
    pub(super) fn name(&self) -> &'g Str {
        &self.parts[0].name
    }

    pub(super) fn combine(&self) -> Option<Combine> {
        self.parts.iter().find_map(|part| part.combine)
    }

    /// What a message calls it.
    pub(super) fn describe(&self) -> String {
        match &**self.name() {
            START => "the start pattern".into(),
            name => format!("`{name}`"),
        }
    }
}

/// The names that one `grammar` defines.
struct Scope<'g> {
    parent: Option<ScopeId>,
    names: FxHashMap<&'g str, DefinitionId>,
}

/// The definitions of all the grammars that have been met, nested ones included.
#[derive(Default)]
pub(super) struct Definitions<'g> {
    pub(super) all: Vec<Definition<'g>>,
    scopes: Vec<Scope<'g>>,
    scope_of_grammar: FxHashMap<*const Grammar, ScopeId>,
    /// The names that have been reported as undefined.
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
        self.scopes[scope].names.get(START).copied()
    }

    /// What a reference or a nested grammar stands for; `None` for any other pattern, and after an
    /// error.
    pub(super) fn target(&mut self, pattern: &'g Pattern, scope: ScopeId) -> Option<DefinitionId> {
        let (name, searched) = match &pattern.kind {
            PatternKind::Ref(name) => (name, Some(scope)),
            PatternKind::ParentRef(name) => (name, self.scopes[scope].parent),
            PatternKind::Grammar(grammar) => return self.start(grammar, Some(scope)),
            _ => return None,
        };
        if let Some(searched) = searched
            && let Some(&found) = self.scopes[searched].names.get(&**name)
        {
            return Some(found);
        }

        if self.undefined.insert((searched.unwrap_or(scope), name)) {
            let message = format!("nothing defines `{name}`");
            let error = Diagnostic::error("undefined-reference", pattern.span.clone(), message)
                .with_optional_help(self.help_for_undefined(name, searched));
            self.errors.push(error);
        }
        None
    }

    fn help_for_undefined(&self, name: &str, searched: Option<ScopeId>) -> Option<String> {
        let Some(searched) = searched else {
            let help =
                "this refers to the parent grammar, but the grammar is not nested in another";
            return Some(help.into());
        };

        let Scope { parent, names } = &self.scopes[searched];
        if parent.is_some_and(|parent| self.scopes[parent].names.contains_key(name)) {
            return Some(format!(
                "the parent grammar does; refer to it with `parentRef`, or `parent {name}`"
            ));
        }

        if self.undefined.len() > MAX_SUGGESTIONS {
            return None;
        }
        suggest::did_you_mean(name, names.keys().copied().filter(|&name| name != START))
    }

    /// Collects and checks the definitions of a grammar, in a new scope.
    fn declare(&mut self, grammar: &'g Grammar, parent: Option<ScopeId>) -> ScopeId {
        let scope = self.scopes.len();
        let first = self.all.len();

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

        for definition in &self.all[first..] {
            if let Some(error) = duplicate(definition).or_else(|| conflicting_combine(definition)) {
                self.errors.push(error);
            }
        }
        if !names.contains_key(START) {
            // A file of several definitions was surely written to be included. With fewer, the
            // start was more likely forgotten.
            let is_module = parent.is_none() && names.len() > 1;
            self.errors.push(missing_start(grammar, is_module));
        }

        self.scopes.push(Scope { parent, names });
        self.scope_of_grammar.insert(grammar, scope);
        scope
    }
}

fn missing_start(grammar: &Grammar, is_module: bool) -> Diagnostic {
    let span = grammar.span.clone();
    if is_module {
        let message = "this grammar has definitions but no start pattern, \
            so it is a module and not a whole schema";
        return Diagnostic::error("module", span, message)
            .with_help("use the schema that includes it, or add a `start`");
    }

    let help = format!(
        "add a `start`; to convert a file that another one includes, pass {}",
        Setting::Module
    );
    Diagnostic::error("missing-start", span, "the grammar has no start pattern").with_help(help)
}

/// RELAX NG 4.17: at most one part of a definition lacks `combine`.
fn duplicate(definition: &Definition<'_>) -> Option<Diagnostic> {
    let mut plain = definition
        .parts
        .iter()
        .filter(|part| part.combine.is_none());
    let first = plain.next()?;
    let second = plain.next()?;

    let message = format!("{} is defined twice", definition.describe());
    let help = if first.span == second.span {
        "its file is included twice"
    } else {
        "to add to a definition, use `combine` (`|=` or `&=`); \
            to replace an included one, put it inside the `include`"
    };
    let error = Diagnostic::error("duplicate-definition", second.span.clone(), message)
        .with_related(first.span.clone(), "first defined here")
        .with_help(help);
    Some(error)
}

/// RELAX NG 4.17: the parts that have `combine` agree on it.
fn conflicting_combine(definition: &Definition<'_>) -> Option<Diagnostic> {
    let mut combined = definition
        .parts
        .iter()
        .filter(|part| part.combine.is_some());
    let first = combined.next()?;
    let other = combined.find(|part| part.combine != first.combine)?;

    let message = format!(
        "{} is combined both by choice and by interleave",
        definition.describe()
    );
    let error = Diagnostic::error("conflicting-combine", other.span.clone(), message)
        .with_related(first.span.clone(), "combined the other way here");
    Some(error)
}
