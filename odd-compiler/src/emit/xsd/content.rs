//! The children and the text of an element, apart from its attributes.

use odd_runtime::tables::{ElementId, NameClass, Pattern, PatternId};
use odd_runtime::validate::Declaration as Owner;

use super::Writer;
use super::losses::Loss;
use super::model::{EMPTY, Occurs, Particle, ParticleId};
use super::source::Scope;
use super::wildcards::{Namespaces, Wildcard};

/// How many terms a content model may expand to, beyond a few for each element of the grammar.
/// Definitions that use each other twice, and counts that nest, can multiply without end.
const MAX_EXPANDED: usize = 10_000;

/// What a pattern says about children and text.
#[derive(Clone, Copy)]
pub(super) struct Content {
    pub(super) particle: ParticleId,
    /// Whether it matches text without any element.
    takes_text_alone: bool,
    /// Whether it allows text before, between and after its children, as `mixed` does.
    pub(super) takes_text_anywhere: bool,
    /// Whether it is only attributes, or `empty`.
    is_blank: bool,
    /// Whether a part of it was too large, and is loosened.
    pub(super) is_cut_down: bool,
}

impl Content {
    fn of(particle: ParticleId) -> Self {
        Self {
            particle,
            takes_text_alone: false,
            takes_text_anywhere: false,
            is_blank: false,
            is_cut_down: false,
        }
    }
}

impl<'t> Writer<'t> {
    pub(super) fn content(&mut self, pattern: PatternId, scope: Scope<'t>) -> Content {
        if let Some(&known) = self.contents.get(&(pattern, scope)) {
            return known;
        }

        let mut content;
        if let Some(name) = self.source.name_in(scope, pattern) {
            content = self.content(pattern, Scope::Define(name));
            content.particle = self.particles.named(name, content.particle);
        } else {
            content = self.unnamed_content(pattern, scope);
        }

        let most = MAX_EXPANDED + 4 * self.declarations.all.len();
        if self.particles.expanded_size(content.particle) > most {
            content.particle = self.particles.loosen(content.particle);
            content.is_cut_down = true;
        }

        self.contents.insert((pattern, scope), content);
        content
    }

    fn unnamed_content(&mut self, pattern: PatternId, scope: Scope<'t>) -> Content {
        let kind = self.source.tables.pattern(pattern);
        let run = match kind {
            Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run) => run,
            Pattern::OneOrMore(inner) => {
                let mut content = self.content(inner, scope);
                content.takes_text_anywhere |=
                    content.takes_text_alone && self.particles.is_single(content.particle);
                content.particle = self.particles.repeat(content.particle, Occurs::ONE_OR_MORE);
                return content;
            }
            Pattern::Element(element) => return Content::of(self.terms_of(element)),
            leaf => {
                return Content {
                    takes_text_alone: leaf == Pattern::Text,
                    takes_text_anywhere: leaf == Pattern::Text,
                    is_blank: matches!(leaf, Pattern::Empty | Pattern::Attribute(..)),
                    ..Content::of(EMPTY)
                };
            }
        };

        let operands = self.source.operands(run).into_iter();
        let mut members: Vec<_> = operands.map(|id| self.content(id, scope)).collect();
        let particles: Vec<_> = members.iter().map(|member| member.particle).collect();
        let particle = match kind {
            Pattern::Choice(_) => self.particles.choice(&particles),
            Pattern::Group(_) => self.particles.sequence(&particles),
            _ => self.particles.interleave(&particles),
        };

        members.retain(|member| !member.is_blank);
        let any = |has: fn(&Content) -> bool| members.iter().any(has);
        let takes_text_alone =
            any(|member| member.takes_text_alone) && self.particles.is_nullable(particle);
        let takes_text_anywhere = match kind {
            Pattern::Interleave(_) => any(|member| member.takes_text_anywhere),
            _ => {
                !members.is_empty()
                    && !any(|member| !member.takes_text_anywhere)
                    && (takes_text_alone || !self.particles.is_nullable(particle))
            }
        };

        Content {
            particle,
            takes_text_alone,
            takes_text_anywhere,
            is_blank: members.is_empty(),
            is_cut_down: any(|member| member.is_cut_down),
        }
    }

    /// The choice of the declarations and wildcards that stand for an element definition.
    fn terms_of(&mut self, element: ElementId) -> ParticleId {
        let owner = Owner::Element(element);
        let mut terms = Vec::new();

        for name in self.source.names_of(element) {
            let term = if self.declarations.typed.contains(&element) {
                self.losses.widen(owner, Loss::XsiType);
                Particle::Any(Wildcard::In(name.namespace))
            } else {
                Particle::Element {
                    declaration: self.declarations.of(element, name),
                    namespace: name.namespace,
                }
            };
            terms.push(self.particles.add(term));
        }

        let class = self.source.models.name_class(element);
        let mut namespaces = Namespaces::of(self.source.tables, [class]);
        let wildcards = namespaces.for_elements(self.main);
        if namespaces.is_widened || !namespaces.excluded_names.is_empty() {
            self.losses.widen(owner, Loss::WildcardNames);
        }
        if !wildcards.is_empty() && !self.allows_anything(element) {
            self.losses.widen(owner, Loss::WildcardContent);
        }

        for wildcard in wildcards {
            terms.push(self.particles.add(Particle::Any(wildcard)));
        }
        self.particles.choice(&terms)
    }

    /// Whether an element has the usual content of a wildcard: any attributes, text, and any
    /// elements with the same content.
    fn allows_anything(&self, element: ElementId) -> bool {
        let Some(child) = self.unconstrained_child(element) else {
            return false;
        };
        self.unconstrained_child(child) == Some(child)
    }

    /// The one child of an element that allows any attributes, text and any number of any elements.
    fn unconstrained_child(&self, element: ElementId) -> Option<ElementId> {
        let tables = self.source.tables;
        let is_any_name =
            |class: u32| tables.name_classes[class as usize] == NameClass::AnyName(None);

        let content = self.source.models.pattern(element);
        let allowed = self.source.possible_in(content);
        let (&[child], &[attribute]) = (&allowed.children[..], &allowed.attributes[..]) else {
            return None;
        };
        let (names, value) = self.source.attribute(attribute);

        let is_unconstrained = allowed.has_text
            && self.attributes.is_nullable(content)
            && is_any_name(names)
            && tables.pattern(value) == Pattern::Text
            && is_any_name(self.source.models.name_class(child))
            && self.is_repeated_in(content, child);
        is_unconstrained.then_some(child)
    }

    fn is_repeated_in(&self, content: PatternId, child: ElementId) -> bool {
        let tables = self.source.tables;
        let has_child = |id: PatternId| self.source.possible_in(id).children.contains(&child);

        let mut pattern = content;
        while let Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run) =
            tables.pattern(pattern)
            && let Some(&holder) = tables.run(run).iter().find(|&&id| has_child(id))
        {
            pattern = holder;
        }
        matches!(tables.pattern(pattern), Pattern::OneOrMore(_))
    }
}
