//! The value of an attribute: its datatype and its value list together.

use super::Lowering;
use crate::forms::grammar::{Datatype, Pattern, PatternKind};
use crate::forms::specs::{
    AttDef, Content, ContentKind, Occurs, SpecKind, ValItem, ValList, ValListKind,
};

/// How many datatypes deep a list's items are looked into.
const MAX_DEPTH: usize = 32;

impl Lowering<'_> {
    pub(super) fn value(&mut self, def: &AttDef) -> Pattern {
        let span = def.span.clone();
        let occurs = def
            .datatype
            .as_ref()
            .map_or(Occurs::ONCE, |datatype| datatype.occurs);
        // Any number of texts is one text.
        let is_closed = def
            .values
            .as_ref()
            .is_some_and(|list| list.kind == Some(ValListKind::Closed));
        let is_text = def
            .datatype
            .as_ref()
            .is_some_and(|datatype| matches!(datatype.content.kind, ContentKind::Text));
        let occurs = if is_text && !is_closed && occurs.min <= 1 && occurs.max.is_none() {
            Occurs::ONCE
        } else {
            occurs
        };
        let is_list = occurs.max != Some(1);
        let listed = def
            .values
            .as_ref()
            .filter(|list| matches!(list.kind, Some(ValListKind::Closed | ValListKind::Semi)));
        let mut options = listed.map(|list| self.items(list)).unwrap_or_default();
        if listed.is_none_or(|list| list.kind == Some(ValListKind::Semi)) {
            let content = def
                .datatype
                .as_ref()
                .and_then(|datatype| self.index.prune(&datatype.content));
            options.push(match content {
                None if def.datatype.is_none() && listed.is_some() => {
                    Pattern::data(Datatype::xsd("Name"), Vec::new(), span.clone())
                }
                None if !is_list => Pattern::new(PatternKind::Text, span.clone()),
                None => Pattern::new(PatternKind::Empty, span.clone()),
                Some(content) if is_list => self.tokens(&content, 0),
                Some(content) => self.content(&content),
            });
        }
        let value = Pattern::choice(options, span);
        let value = self.repeat(value, occurs);
        if is_list {
            value.wrap(PatternKind::List)
        } else {
            value
        }
    }

    pub(super) fn items(&self, list: &ValList) -> Vec<Pattern> {
        let value = |item: &ValItem| {
            Pattern::value(
                self.specs.renamed(&item.docs).unwrap_or(&item.ident),
                item.span.clone(),
            )
        };
        list.items
            .iter()
            .map(|item| self.documented(value(item), &item.docs))
            .collect()
    }

    /// `content` as the items of a list, where RELAX NG 7.1.3 allows neither text nor another list.
    pub(super) fn tokens(&mut self, content: &Content, depth: usize) -> Pattern {
        if self.fits_in_list(content, depth) {
            return self.content(content);
        }
        let span = content.span.clone();
        let mut all =
            |items: &[Content]| items.iter().map(|item| self.tokens(item, depth)).collect();
        match &content.kind {
            ContentKind::Text => Pattern::data(Datatype::token(), Vec::new(), span),
            ContentKind::List(item) => self.tokens(item, depth),
            ContentKind::Sequence(items) => Pattern::group(all(items), span),
            ContentKind::Alternate(items) => Pattern::choice(all(items), span),
            ContentKind::Repeat(item, occurs) => {
                let item = self.tokens(item, depth);
                self.repeat(item, *occurs)
            }
            _ => match self.datatype_of(content) {
                Some(inner) => self.tokens(&self.index.pruned(inner), depth + 1),
                None => self.content(content),
            },
        }
    }

    fn fits_in_list(&self, content: &Content, depth: usize) -> bool {
        let mut todo = vec![(content, depth)];
        // A cycle or a thicket of datatypes is left to simplification, which says what is wrong with it.
        for _ in 0..1_000 {
            let Some((content, depth)) = todo.pop().filter(|it| it.1 < MAX_DEPTH) else {
                break;
            };
            if content
                .descendants()
                .any(|part| matches!(part.kind, ContentKind::Text | ContentKind::List(_)))
            {
                return false;
            }
            todo.extend(
                content
                    .descendants()
                    .filter_map(|part| Some((self.datatype_of(part)?, depth + 1))),
            );
        }
        true
    }

    /// The content of the datatype or macro that `content` refers to.
    fn datatype_of<'s>(&self, content: &Content) -> Option<&'s Content>
    where
        Self: 's,
    {
        let ContentKind::Ref(reference) = &content.kind else {
            return None;
        };
        self.index
            .target(reference)
            .filter(|spec| matches!(spec.kind, SpecKind::Data | SpecKind::Macro))?
            .content
            .as_ref()
    }
}
