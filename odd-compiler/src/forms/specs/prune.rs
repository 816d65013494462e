//! Removes from a content model its references to specs that the schema leaves out.

use super::{Content, ContentKind, DataType, Index, Occurs};

impl Index<'_> {
    /// `content` without its references to what the schema leaves out, as lowering reads it.
    pub(crate) fn pruned(&self, content: &Content) -> Content {
        self.prune(content)
            .unwrap_or_else(|| Content::new(ContentKind::Empty, content.span.clone()))
    }

    /// Whether pruning leaves anything of `content`.
    fn keeps(&self, content: &Content) -> bool {
        use ContentKind::*;
        match &content.kind {
            Sequence(_) | Alternate(_) | Interleave(_) | Repeat(..) | List(_) => {
                content.children().iter().any(|part| self.keeps(part))
            }
            Ref(reference) => self.resolve(reference).is_some(),
            _ => true,
        }
    }

    /// Whether pruning leaves `alternative` in its choice as an empty one. That happens if it loses
    /// all its parts, and either was optional or is a sequence, which the TEI Stylesheets keep. Any
    /// other alternative that loses all its parts is dropped.
    fn becomes_empty(&self, alternative: &Content) -> bool {
        let mut inner = alternative;
        while let ContentKind::Repeat(item, _) = &inner.kind {
            inner = item;
        }

        let is_sequence = matches!(
            inner.kind,
            ContentKind::Sequence(_) | ContentKind::Interleave(_)
        );
        (is_sequence || alternative.is_optional()) && !self.keeps(alternative)
    }

    /// As [`Index::pruned`], but `None` if nothing is left. The part is then dropped from whatever
    /// holds it.
    pub(crate) fn prune(&self, content: &Content) -> Option<Content> {
        use ContentKind::*;

        let join = |items: &[Content], many: fn(Vec<Content>) -> ContentKind| {
            let mut kept: Vec<_> = items.iter().filter_map(|item| self.prune(item)).collect();
            if kept.len() > 1 {
                Some(Content::new(many(kept), content.span.clone()))
            } else {
                kept.pop()
            }
        };

        let kind = match &content.kind {
            Sequence(items) => return join(items, Sequence),
            Alternate(items) if items.iter().any(|item| self.becomes_empty(item)) => {
                return join(items, Alternate).map(|rest| rest.repeated(Occurs::OPTIONAL));
            }
            Alternate(items) => return join(items, Alternate),
            Interleave(items) => return join(items, Interleave),
            Ref(reference) => self.resolve(reference).map(|_| content.kind.clone())?,
            Repeat(item, occurs) => Repeat(Box::new(self.prune(item)?), *occurs),
            List(item) => List(Box::new(self.prune(item)?)),
            Element(name, item) => Element(name.clone(), Box::new(self.pruned(item))),
            Attribute(name, item) => {
                let value = self
                    .prune(item)
                    .unwrap_or_else(|| Content::new(Text, item.span.clone()));
                Attribute(name.clone(), Box::new(value))
            }
            Data(datatype) => {
                let except = datatype
                    .except
                    .as_ref()
                    .and_then(|except| self.prune(except));
                Data(Box::new(DataType {
                    except,
                    ..(**datatype).clone()
                }))
            }
            Empty | Text | NotAllowed | AnyElement { .. } | Value(..) | Values(_) | Grammar(_) => {
                content.kind.clone()
            }
        };

        Some(Content::new(kind, content.span.clone()))
    }
}
