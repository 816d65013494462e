//! RELAX NG patterns, from either syntax, as [`Content`], and back.

use odd_runtime::Span;

use super::{
    Content, ContentKind, DataType, Mode, Occurs, RefKind, Reference, ValItem, ValList, ValListKind,
};
use crate::forms::grammar::{Data, Datatype, Param, Pattern, PatternKind};

impl Content {
    /// The model that `pattern` states. Names in it are read as [`RefKind::Pattern`].
    pub(crate) fn from_pattern(pattern: &Pattern) -> Self {
        Self::from_pattern_with(pattern, RefKind::Pattern)
    }

    /// As [`Content::from_pattern`], with names read as `names`.
    pub(crate) fn from_pattern_with(pattern: &Pattern, names: RefKind) -> Self {
        let span = pattern.span.clone();
        let one = |inner: &Pattern| Self::from_pattern_with(inner, names);
        let all = |members: &[Pattern]| members.iter().map(one).collect::<Vec<_>>();

        let kind = match &pattern.kind {
            PatternKind::Empty => ContentKind::Empty,
            PatternKind::Text => ContentKind::Text,
            PatternKind::NotAllowed | PatternKind::External(_) => ContentKind::NotAllowed,
            PatternKind::Group(members) => return Self::sequence(all(members), span),
            PatternKind::Choice(members) => return Self::alternate(all(members), span),
            PatternKind::Interleave(members) => return Self::interleave(all(members), span),
            PatternKind::Mixed(inner) => ContentKind::Interleave(vec![
                Self::new(ContentKind::Text, span.clone()),
                one(inner),
            ]),
            PatternKind::Optional(inner) => return one(inner).repeated(Occurs::OPTIONAL),
            PatternKind::ZeroOrMore(inner) => return one(inner).repeated(Occurs::ZERO_OR_MORE),
            PatternKind::OneOrMore(inner) => return one(inner).repeated(Occurs::ONE_OR_MORE),
            PatternKind::List(inner) => ContentKind::List(Box::new(one(inner))),
            PatternKind::Ref(name) | PatternKind::ParentRef(name) => {
                ContentKind::Ref(Reference::new(names, &**name))
            }
            PatternKind::Element(name, inner) => {
                ContentKind::Element(name.clone(), Box::new(one(inner)))
            }
            PatternKind::Attribute(name, inner) => {
                ContentKind::Attribute(name.clone(), Box::new(one(inner)))
            }
            PatternKind::Grammar(grammar) => ContentKind::Grammar(grammar.clone()),
            PatternKind::Data(data) => {
                let Datatype { library, name } = &data.datatype;
                let facet = |param: &Param| {
                    let value = without_layout(&param.value);
                    (param.name.to_string(), value.to_owned())
                };
                ContentKind::Data(Box::new(DataType {
                    library: library.to_string(),
                    name: name.to_string(),
                    facets: data.params.iter().map(facet).collect(),
                    except: data.except.as_ref().map(one),
                }))
            }
            PatternKind::Value(value) if value.datatype.is_builtin_token() => {
                ContentKind::Values(ValList {
                    kind: Some(ValListKind::Closed),
                    items: vec![ValItem::new(&*value.text, span.clone())],
                    mode: Mode::Add,
                    span: span.clone(),
                })
            }
            PatternKind::Value(value) => ContentKind::Value(value.clone()),
        };

        Self::new(kind, span)
    }

    /// The pattern that a model came from. Counts and wildcards, which only ODD has, come out
    /// loosely.
    pub(crate) fn to_pattern(&self) -> Pattern {
        let span = self.span.clone();
        let one = |inner: &Content| Box::new(inner.to_pattern());
        let all = || self.children().iter().map(Self::to_pattern).collect();

        let kind = match &self.kind {
            ContentKind::Empty => PatternKind::Empty,
            ContentKind::Text => PatternKind::Text,
            ContentKind::NotAllowed | ContentKind::AnyElement { .. } => PatternKind::NotAllowed,
            ContentKind::Sequence(_) => PatternKind::Group(all()),
            ContentKind::Alternate(_) => PatternKind::Choice(all()),
            ContentKind::Interleave(_) => PatternKind::Interleave(all()),
            ContentKind::Repeat(item, Occurs::OPTIONAL) => PatternKind::Optional(one(item)),
            ContentKind::Repeat(item, Occurs { min: 0, .. }) => PatternKind::ZeroOrMore(one(item)),
            ContentKind::Repeat(item, _) => PatternKind::OneOrMore(one(item)),
            ContentKind::List(item) => PatternKind::List(one(item)),
            ContentKind::Ref(reference) => PatternKind::Ref(reference.key.as_str().into()),
            ContentKind::Element(name, item) => PatternKind::Element(name.clone(), one(item)),
            ContentKind::Attribute(name, item) => PatternKind::Attribute(name.clone(), one(item)),
            ContentKind::Grammar(grammar) => PatternKind::Grammar(grammar.clone()),
            ContentKind::Value(value) => PatternKind::Value(value.clone()),
            ContentKind::Values(list) => {
                let value = |item: &ValItem| Pattern::value(&*item.ident, item.span.clone());
                return Pattern::choice(list.items.iter().map(value).collect(), span);
            }
            ContentKind::Data(data) => {
                let except = data.except.as_ref().map(Self::to_pattern);
                data.to_pattern_kind(except, &span)
            }
        };

        Pattern::new(kind, span)
    }

    /// `items` one after another, without a needless wrapper.
    pub(crate) fn sequence(items: Vec<Content>, span: Span) -> Self {
        Self::join(items, ContentKind::Sequence, ContentKind::Empty, span)
    }

    /// `items` in any order, without a needless wrapper.
    pub(crate) fn interleave(items: Vec<Content>, span: Span) -> Self {
        Self::join(items, ContentKind::Interleave, ContentKind::Empty, span)
    }

    /// One of `items`, without a needless wrapper. Neighbouring values become one list.
    pub(crate) fn alternate(mut items: Vec<Content>, span: Span) -> Self {
        items.dedup_by(|later, earlier| {
            if let ContentKind::Values(earlier) = &mut earlier.kind
                && let ContentKind::Values(later) = &mut later.kind
                && earlier.kind == later.kind
            {
                earlier.items.append(&mut later.items);
                return true;
            }
            false
        });

        Self::join(items, ContentKind::Alternate, ContentKind::NotAllowed, span)
    }

    /// `none` for no items, the item itself for one, and `many` of them for more.
    fn join(
        mut items: Vec<Content>,
        many: fn(Vec<Content>) -> ContentKind,
        none: ContentKind,
        span: Span,
    ) -> Self {
        if items.len() > 1 {
            Self::new(many(items), span)
        } else {
            items.pop().unwrap_or_else(|| Self::new(none, span))
        }
    }
}

impl DataType {
    /// This datatype as a `data` pattern. The caller makes the pattern for its `except`.
    pub(crate) fn to_pattern_kind(&self, except: Option<Pattern>, span: &Span) -> PatternKind {
        let datatype = Datatype {
            library: self.library.as_str().into(),
            name: self.name.as_str().into(),
        };
        let params = self
            .facets
            .iter()
            .map(|(name, value)| Param::new(name.as_str(), value.as_str(), span.clone()))
            .collect();

        PatternKind::Data(Box::new(Data {
            datatype,
            params,
            except,
        }))
    }
}

/// A facet's value without the line breaks and indentation around it, which an ODD does not mean.
fn without_layout(value: &str) -> &str {
    if value.contains('\n') {
        value.trim_ascii()
    } else {
        value
    }
}
