//! Content models.

use super::Lowering;
use crate::forms::grammar::{Data, Datatype, Param, Pattern, PatternKind};
use crate::forms::specs::{Content, ContentKind, Filter, Occurs, Spec, SpecKind, Target};

impl<'a> Lowering<'a> {
    pub(super) fn content_of(&mut self, spec: &Spec) -> Option<Pattern> {
        Some(self.content(&self.index.prune(spec.content.as_ref()?)?))
    }

    /// `content` is pruned already.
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
            ContentKind::Ref(reference) => match self.index.resolve(reference) {
                Some(Target::Spec(class, expand))
                    if reference.filter != Filter::All && class.kind == SpecKind::ModelClass =>
                {
                    return self.chosen_members(class, expand, &reference.filter, &span);
                }
                Some(Target::Spec(class, _))
                    if reference.filter != Filter::All && class.kind == SpecKind::AttClass =>
                {
                    return Pattern::group(self.chosen_attributes(class, &reference.filter), span);
                }
                Some(target) => return self.target(target, &span),
                None => PatternKind::Empty,
            },
            ContentKind::AnyElement { require, except } => {
                return self.any_element(require, except.as_deref(), &span);
            }
            ContentKind::Data(datatype) => PatternKind::Data(Box::new(Data {
                datatype: Datatype {
                    library: datatype.library.as_str().into(),
                    name: datatype.name.as_str().into(),
                },
                params: datatype
                    .facets
                    .iter()
                    .map(|(name, value)| Param::new(&**name, &**value, span.clone()))
                    .collect(),
                except: datatype.except.as_ref().map(|except| self.content(except)),
            })),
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

    /// RELAX NG cannot count, so the pattern is written out as often as it takes.
    pub(super) fn repeat(&mut self, mut item: Pattern, Occurs { min, max }: Occurs) -> Pattern {
        let (span, copies) = (item.span.clone(), max.unwrap_or(min));
        let mut size = 0;
        item.walk(&mut |_| size += 1);
        // Copies of a name keep counts within counts from multiplying.
        if copies > 1 && size > 3 {
            item = self.helper("counted", &span, |_, _| item);
        }
        let mut parts = match max {
            Some(max) => {
                vec![item.clone().wrap(PatternKind::Optional); max.saturating_sub(min) as usize]
            }
            None => vec![item.clone().wrap(if min == 0 {
                PatternKind::ZeroOrMore
            } else {
                PatternKind::OneOrMore
            })],
        };
        let required = min.saturating_sub(u32::from(max.is_none()));
        parts.splice(..0, std::iter::repeat_n(item, required as usize));
        Pattern::group(parts, span)
    }
}
