//! The tables, with what they leave out: the names of definitions, documentation and places.

use odd_runtime::tables::{ElementId, NameClassId, Pattern, PatternId, Run, Tables};
use odd_runtime::validate::Declaration as Owner;
use rustc_hash::{FxHashMap, FxHashSet};

use super::XSI;
use crate::analyses::content::{Allowed, ContentModels, Lists, Name};
use crate::forms::grammar::{self, PatternKind, Str};
use crate::forms::specs::SpecKind;
use crate::passes::compilation::Model;
use crate::passes::simplify::Origin;

/// A pattern with more names is written out in place, so a chain of names cannot nest without end.
const MAX_NAMES: usize = 32;

/// Where a pattern stands. Equal patterns are one in the tables, so this tells which of its names
/// the grammar uses there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Scope<'t> {
    /// In this definition, outside its elements and attributes.
    Define(&'t str),
    /// Inside an element or attribute of this definition.
    Declaration(&'t str),
}

pub(super) struct Source<'t> {
    pub(super) model: &'t Model,
    pub(super) tables: &'t Tables,
    pub(super) models: ContentModels<'t>,
    pub(super) mentions_xsi: bool,
    /// The place and the pattern of each definition that is used.
    defines: FxHashMap<&'t str, (usize, PatternId)>,
    /// The name by which each scope refers to a pattern.
    references: FxHashMap<(Scope<'t>, PatternId), &'t str>,
    documentation: FxHashMap<Str, Str>,
}

impl<'t> Source<'t> {
    pub(super) fn new(model: &'t Model) -> Self {
        let tables = model.schema.tables();
        let defines = model.origins.defines.iter().enumerate();

        let mut source = Self {
            model,
            tables,
            models: ContentModels::new(tables),
            mentions_xsi: tables.strings.iter().any(|string| string == XSI),
            defines: defines
                .map(|(place, (name, id))| (&**name, (place, *id)))
                .collect(),
            references: FxHashMap::default(),
            documentation: documentation_of_defines(model),
        };

        let mut counts: FxHashMap<PatternId, usize> = FxHashMap::default();
        for (_, pattern) in &model.origins.defines {
            *counts.entry(*pattern).or_default() += 1;
        }
        for define in model.grammar.defines() {
            source.note_references(&define.pattern, Scope::Define(&define.name), &counts);
        }
        for component in model.grammar.all_components() {
            if let grammar::Component::Start(start) = component {
                source.note_references(&start.pattern, Scope::Define(""), &counts);
            }
        }
        source
    }

    fn note_references(
        &mut self,
        pattern: &'t grammar::Pattern,
        mut scope: Scope<'t>,
        counts: &FxHashMap<PatternId, usize>,
    ) {
        match (&pattern.kind, scope) {
            (PatternKind::Ref(name), _) => {
                if let Some(&(_, id)) = self.defines.get(&**name)
                    && counts[&id] <= MAX_NAMES
                    && !self.is_element_define(name, id)
                {
                    self.references.entry((scope, id)).or_insert(name);
                }
            }
            (PatternKind::Element(..) | PatternKind::Attribute(..), Scope::Define(name)) => {
                scope = Scope::Declaration(name);
            }
            _ => {}
        }

        for child in pattern.children() {
            self.note_references(child, scope, counts);
        }
    }

    /// Whether the definition `name`, which became `pattern`, is written as one element.
    fn is_element_define(&self, name: &str, pattern: PatternId) -> bool {
        let Pattern::Element(element) = self.tables.pattern(pattern) else {
            return false;
        };
        *self.origin(Owner::Element(element)).define == *name
    }

    /// Whether an element is the whole of a definition.
    pub(super) fn has_own_define(&self, element: ElementId) -> bool {
        let define = &self.origin(Owner::Element(element)).define;
        let own = self.defines.get(&**define);
        own.is_some_and(|&(_, id)| self.tables.pattern(id) == Pattern::Element(element))
    }

    pub(super) fn place_in_grammar(&self, element: ElementId) -> Option<usize> {
        let define = &self.origin(Owner::Element(element)).define;
        self.defines.get(&**define).map(|&(place, _)| place)
    }

    /// The definition through which `scope` uses a pattern, if there is one.
    pub(super) fn name_in(&self, scope: Scope<'t>, pattern: PatternId) -> Option<&'t str> {
        self.references.get(&(scope, pattern)).copied()
    }

    /// The scope of what an element or attribute holds.
    pub(super) fn scope(&self, owner: Owner) -> Scope<'t> {
        Scope::Declaration(&self.origin(owner).define)
    }

    pub(super) fn origin(&self, owner: Owner) -> &'t Origin {
        let origins = &self.model.origins;
        match owner {
            Owner::Element(element) => &origins.elements[element as usize],
            Owner::Attribute(pattern) => &origins.attributes[&pattern],
        }
    }

    pub(super) fn documentation_of_define(&self, name: &str) -> Option<Str> {
        self.documentation.get(name).cloned()
    }

    /// The compact syntax gives `##` lines before `name = element …` to the definition.
    pub(super) fn documentation_of_element(&self, element: ElementId) -> Option<Str> {
        let origin = self.origin(Owner::Element(element));
        if origin.documentation.is_none() && self.has_own_define(element) {
            return self.documentation_of_define(&origin.define);
        }
        origin.documentation.clone()
    }

    /// The element definitions that something finite can match.
    pub(super) fn elements(&self) -> impl Iterator<Item = ElementId> {
        let elements = self.models.elements();
        elements.filter(|&id| self.models.is_satisfiable(self.models.pattern(id)))
    }

    /// The operands that something finite can match.
    pub(super) fn operands(&self, run: Run) -> Vec<PatternId> {
        let operands = self.tables.run(run).iter().copied();
        operands
            .filter(|&id| self.models.is_satisfiable(id))
            .collect()
    }

    pub(super) fn possible_in(&self, pattern: PatternId) -> Allowed {
        self.models.possible_in(pattern, Lists::Whole)
    }

    /// The names that an element definition lists, each once.
    pub(super) fn names_of(&self, element: ElementId) -> Vec<Name<'t>> {
        let mut names = self.models.names(self.models.name_class(element)).listed;
        let mut seen = FxHashSet::default();
        names.retain(|&name| seen.insert(name));
        names
    }

    /// The names and the value of an attribute pattern.
    pub(super) fn attribute(&self, pattern: PatternId) -> (NameClassId, PatternId) {
        match self.tables.pattern(pattern) {
            Pattern::Attribute(class, value) => (class, value),
            other => unreachable!("{other:?} is no attribute"),
        }
    }

    /// What a message calls an element or attribute.
    pub(super) fn describe(&self, owner: Owner) -> String {
        match owner {
            Owner::Element(element) => {
                let class = self.models.name_class(element);
                format!("element `{}`", self.models.label(class))
            }
            Owner::Attribute(pattern) => {
                let (class, _) = self.attribute(pattern);
                format!("attribute `{}`", self.models.label(class))
            }
        }
    }
}

/// The grammar of an ODD has no documentation for classes, macros and datatypes, but the specs do.
fn documentation_of_defines(model: &Model) -> FxHashMap<Str, Str> {
    let mut found = FxHashMap::default();
    for define in model.grammar.defines() {
        if let Some(text) = define.annotations.documentation() {
            found.entry(define.name.clone()).or_insert(text);
        }
    }

    let Some(specs) = &model.specs else {
        return found;
    };
    for spec in specs.specs.values() {
        let name = match spec.kind {
            SpecKind::Element => continue,
            SpecKind::AttClass => specs.define_name(spec) + ".attributes",
            _ => specs.define_name(spec),
        };
        if let Some(summary) = spec.docs.summary(&specs.schema.doc_langs) {
            found.entry(name.into()).or_insert(summary.into());
        }
    }
    found
}
