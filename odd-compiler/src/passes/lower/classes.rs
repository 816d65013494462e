//! Model classes.

use odd_runtime::Span;
use rustc_hash::FxHashSet;

use super::{Item, Lowering};
use crate::forms::grammar::Pattern;
use crate::forms::specs::{Expand, Filter, Occurs, Spec, SpecKind};

impl<'a> Lowering<'a> {
    /// The pattern of a class's define.
    pub(super) fn members(&mut self, class: &'a Spec, expand: Expand) -> Pattern {
        let members = self
            .index
            .members(class)
            .filter(|member| matches!(member.kind, SpecKind::Element | SpecKind::ModelClass));
        self.expansion(
            members.map(|member| (member, class)).collect(),
            expand,
            &class.span,
        )
    }

    /// The members that `classRef/@include` or `@except` leaves. The list may name elements of subclasses, or subclasses.
    pub(super) fn chosen_members(
        &mut self,
        class: &'a Spec,
        expand: Expand,
        filter: &Filter,
        span: &Span,
    ) -> Pattern {
        let (mut todo, mut seen, mut chosen) = (
            vec![(class, class, false)],
            FxHashSet::default(),
            Vec::new(),
        );
        while let Some((spec, parent, is_listed)) = todo.pop() {
            let is_listed = is_listed || filter.names().contains(&spec.ident);
            match spec.kind {
                _ if !seen.insert((&spec.ident, is_listed && spec.kind != SpecKind::Element)) => {}
                SpecKind::ModelClass => todo.extend(
                    self.index
                        .members(spec)
                        .rev()
                        .map(|member| (member, spec, is_listed)),
                ),
                SpecKind::Element if is_listed == matches!(filter, Filter::Include(_)) => {
                    chosen.push((spec, parent))
                }
                _ => {}
            }
        }
        self.expansion(chosen, expand, span)
    }

    /// Each member comes with the class that it is directly a member of.
    fn expansion(
        &mut self,
        members: Vec<(&'a Spec, &'a Spec)>,
        expand: Expand,
        span: &Span,
    ) -> Pattern {
        let usual = match expand {
            Expand::Alternation | Expand::Sequence => Occurs::ONCE,
            Expand::SequenceOptional => Occurs::OPTIONAL,
            Expand::SequenceOptionalRepeatable => Occurs::ZERO_OR_MORE,
            Expand::SequenceRepeatable => Occurs::ONE_OR_MORE,
        };
        let mut parts = Vec::with_capacity(members.len());
        for (member, class) in members {
            let membership = member
                .classes
                .iter()
                .find(|membership| membership.class == class.ident);
            let reference = self.refer(
                Item::Spec(member, expand),
                membership.map_or(span, |it| &it.span),
            );
            let occurs = membership.and_then(|it| it.occurs);
            // A subclass's own expansion has repeated its members already.
            parts.push(
                match occurs.unwrap_or(if member.kind == SpecKind::Element {
                    usual
                } else {
                    Occurs::ONCE
                }) {
                    Occurs::ONCE => reference,
                    occurs => self.repeat(reference, occurs),
                },
            );
        }
        if expand == Expand::Alternation {
            Pattern::choice(parts, span.clone())
        } else {
            Pattern::group(parts, span.clone())
        }
    }
}
