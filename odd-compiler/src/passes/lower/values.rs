//! Lowers the value of an attribute: its datatype and its value list together.

use super::Lowering;
use crate::forms::grammar::{Datatype, Pattern, PatternKind};
use crate::forms::specs::{
    AttDef, Content, ContentKind, Occurs, SpecKind, ValItem, ValList, ValListKind,
};

/// How many datatypes deep a list's items are looked into.
const MAX_DEPTH: usize = 32;

/// How many content models [`Lowering::fits_in_list`] looks at before it gives up.
const MAX_STEPS: usize = 1_000;

impl Lowering<'_> {
    /// The pattern for the value of an attribute.
    pub(super) fn value(&mut self, def: &AttDef) -> Pattern {
        let span = def.span.clone();
        let occurs = occurrences(def);
        let is_list = occurs.max != Some(1);

        // The items of an open list are only samples, and stay out of the grammar.
        let list_kind = def.values.as_ref().and_then(|list| list.kind);
        let mut options = match (&def.values, list_kind) {
            (Some(list), Some(ValListKind::Closed | ValListKind::Semi)) => self.items(list),
            _ => Vec::new(),
        };

        if list_kind != Some(ValListKind::Closed) {
            let datatype = def.datatype.as_ref();
            let content = datatype.and_then(|datatype| self.index.prune(&datatype.content));
            options.push(match content {
                Some(content) if is_list => self.tokens(&content, 0),
                Some(content) => self.content(&content),
                None if datatype.is_none() && list_kind == Some(ValListKind::Semi) => {
                    Pattern::data(Datatype::xsd("Name"), Vec::new(), span.clone())
                }
                None if is_list => Pattern::new(PatternKind::Empty, span.clone()),
                None => Pattern::new(PatternKind::Text, span.clone()),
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

    /// A documented `value` pattern for each item of `list`.
    pub(super) fn items(&self, list: &ValList) -> Vec<Pattern> {
        let value = |item: &ValItem| {
            let text = self.specs.renamed(&item.docs).unwrap_or(&item.ident);
            Pattern::value(text, item.span.clone())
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

    /// Whether `content` has no text and no list, even in the datatypes that it refers to.
    fn fits_in_list(&self, content: &Content, depth: usize) -> bool {
        let mut todo = vec![(content, depth)];

        // Datatypes that form a cycle or are too many are left to simplification, which says what
        // is wrong with them.
        for _ in 0..MAX_STEPS {
            let Some((content, depth)) = todo.pop() else {
                break;
            };
            if depth >= MAX_DEPTH {
                break;
            }

            for part in content.descendants() {
                if matches!(part.kind, ContentKind::Text | ContentKind::List(_)) {
                    return false;
                }
                if let Some(inner) = self.datatype_of(part) {
                    todo.push((inner, depth + 1));
                }
            }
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

        let spec = self.index.target(reference)?;
        match spec.kind {
            SpecKind::Data | SpecKind::Macro => spec.content.as_ref(),
            _ => None,
        }
    }
}

/// How many values of its datatype an attribute takes.
fn occurrences(def: &AttDef) -> Occurs {
    let Some(datatype) = &def.datatype else {
        return Occurs::ONCE;
    };

    // Any number of texts is one text.
    let occurs = datatype.occurs;
    let is_text = matches!(datatype.content.kind, ContentKind::Text);
    let is_closed = def
        .values
        .as_ref()
        .is_some_and(|list| list.kind == Some(ValListKind::Closed));
    if is_text && !is_closed && occurs.min <= 1 && occurs.max.is_none() {
        Occurs::ONCE
    } else {
        occurs
    }
}
