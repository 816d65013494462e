//! Lowers content models to patterns.

use odd_runtime::Span;

use super::Lowering;
use crate::forms::grammar::{Pattern, PatternKind};
use crate::forms::specs::{
    Content, ContentKind, Filter, Occurs, Reference, Spec, SpecKind, Target,
};

/// A pattern of more nodes than this gets a define of its own before it is written out repeatedly.
const MAX_COPIED_NODES: usize = 3;

impl Lowering<'_> {
    /// The pattern for the content of `spec`; `None` if it has none, or pruning leaves none.
    pub(super) fn content_of(&mut self, spec: &Spec) -> Option<Pattern> {
        let content = self.index.prune(spec.content.as_ref()?)?;
        Some(self.content(&content))
    }

    /// The pattern for `content`, which is pruned already.
    pub(super) fn content(&mut self, content: &Content) -> Pattern {
        let span = content.span.clone();
        let mut all = |items: &[Content]| items.iter().map(|item| self.content(item)).collect();

        let kind = match &content.kind {
            ContentKind::Empty => PatternKind::Empty,
            ContentKind::Text => PatternKind::Text,
            ContentKind::NotAllowed => PatternKind::NotAllowed,
            ContentKind::Sequence(items) => return Pattern::group(all(items), span),
            ContentKind::Alternate(items) => return Pattern::choice(all(items), span),
            ContentKind::Interleave(items) => return Pattern::interleave(all(items), span),
            ContentKind::Repeat(item, occurs) => {
                let item = self.content(item);
                return self.repeat(item, *occurs);
            }
            ContentKind::Ref(reference) => return self.reference(reference, span),
            ContentKind::AnyElement { require, except } => {
                return self.any_element(require, except.as_deref(), &span);
            }
            ContentKind::Data(datatype) => {
                let except = datatype.except.as_ref().map(|except| self.content(except));
                datatype.to_pattern_kind(except, &span)
            }
            ContentKind::Value(value) => PatternKind::Value(value.clone()),
            ContentKind::Values(list) => return Pattern::choice(self.items(list), span),
            ContentKind::List(item) => PatternKind::List(Box::new(self.tokens(item, 0))),
            ContentKind::Element(name, item) => {
                PatternKind::Element(name.clone(), Box::new(self.content(item)))
            }
            ContentKind::Attribute(name, item) => {
                PatternKind::Attribute(name.clone(), Box::new(self.content(item)))
            }
            ContentKind::Grammar(grammar) => {
                let pattern = Pattern::new(PatternKind::Grammar(grammar.clone()), span);
                self.follow(&pattern, 0);
                return pattern;
            }
        };

        Pattern::new(kind, span)
    }

    /// A reference to a define, or the members or attributes that the filter leaves of a class.
    fn reference(&mut self, reference: &Reference, span: Span) -> Pattern {
        let Some(target) = self.index.resolve(reference) else {
            return Pattern::new(PatternKind::Empty, span);
        };

        let filter = &reference.filter;
        if let Target::Spec(class, expand) = target
            && *filter != Filter::All
        {
            match class.kind {
                SpecKind::ModelClass => return self.chosen_members(class, expand, filter, &span),
                SpecKind::AttClass => {
                    return Pattern::group(self.chosen_attributes(class, filter), span);
                }
                _ => {}
            }
        }

        self.target(target, &span)
    }

    /// RELAX NG cannot count, so the pattern is written out as often as it takes.
    pub(super) fn repeat(&mut self, mut item: Pattern, Occurs { min, max }: Occurs) -> Pattern {
        let span = item.span.clone();

        // Copying a reference, rather than the pattern, keeps nested counts from multiplying.
        let copies = max.unwrap_or(min);
        let mut size = 0;
        item.walk(&mut |_| size += 1);
        if copies > 1 && size > MAX_COPIED_NODES {
            item = self.auxiliary_define("counted", &span, |_, _| item);
        }

        // Two to four times is `a, a, a?, a?`, and two or more is `a, a+`.
        let (required, mut parts) = match max {
            Some(max) => {
                let optional = item.clone().wrap(PatternKind::Optional);
                (min, vec![optional; max.saturating_sub(min) as usize])
            }
            None if min == 0 => (0, vec![item.clone().wrap(PatternKind::ZeroOrMore)]),
            None => (min - 1, vec![item.clone().wrap(PatternKind::OneOrMore)]),
        };
        parts.splice(..0, std::iter::repeat_n(item, required as usize));
        Pattern::group(parts, span)
    }
}
