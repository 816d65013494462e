//! A content model as a railroad diagram. [`Track`] does the drawing.

use super::text::{prefixed_name, wrap};
use super::track::Track;
use super::{Site, words};
use crate::forms::specs::{
    Content, ContentKind, Expand, Filter, Occurs, Reference, Spec, SpecKind, Target, ValItem,
};

impl Site<'_> {
    pub(super) fn diagram(&self, spec: &Spec) -> String {
        let content = spec.content.as_ref();
        let track = match content.and_then(|content| self.index.prune(content)) {
            Some(content) => self.track(&content),
            None if spec.kind.is_class() => return String::new(),
            None => text_box(self.word(words::EMPTY)),
        };
        wrap("div class=\"diagram\"", &track.into_svg())
    }

    fn track(&self, content: &Content) -> Track {
        let tracks = |items: &[Content]| items.iter().map(|item| self.track(item)).collect();

        match &content.kind {
            ContentKind::Empty => text_box(self.word(words::EMPTY)),
            ContentKind::Text => text_box(self.word(words::TEXT)),
            ContentKind::AnyElement { .. } => text_box(self.word(words::ANY_ELEMENT)),
            ContentKind::NotAllowed => text_box("notAllowed"),
            ContentKind::Grammar(_) => Track::labelled_box("grammar", "class", None),
            ContentKind::Sequence(items) => Track::sequence(tracks(items)),
            ContentKind::Alternate(items) => Track::choice(tracks(items)),
            ContentKind::Interleave(items) => {
                Track::sequence(tracks(items)).captioned(self.word(words::ANY_ORDER))
            }
            ContentKind::List(item) => self.track(item).captioned("list"),
            ContentKind::Element(name, item) => {
                let caption = format!("<{}>", prefixed_name(name));
                self.track(item).captioned(&caption)
            }
            ContentKind::Attribute(name, _) => text_box(&format!("@{}", prefixed_name(name))),
            ContentKind::Data(data) => text_box(&data.name),
            ContentKind::Value(value) => value_box(&value.text),
            ContentKind::Values(list) => {
                Track::choice(list.items.iter().map(|item| self.item_box(item)).collect())
            }
            ContentKind::Repeat(item, occurs) => repeated(self.track(item), *occurs),
            ContentKind::Ref(reference) => self.reference_box(reference),
        }
    }

    fn item_box(&self, item: &ValItem) -> Track {
        value_box(self.index.specs.renamed(&item.docs).unwrap_or(&item.ident))
    }

    fn reference_box(&self, reference: &Reference) -> Track {
        let Some(Target::Spec(spec, expand)) = self.index.resolve(reference) else {
            return Track::labelled_box(&reference.key, "class", None);
        };

        let class = match spec.kind {
            SpecKind::Element => "element",
            _ => "class",
        };
        let mut track = Track::labelled_box(self.name(spec), class, Some(self.file(spec)));
        if expand != Expand::Alternation {
            track = track.captioned(expand.as_str());
        }

        match &reference.filter {
            Filter::All => track,
            Filter::Include(names) => track.captioned(&format!("include: {}", names.join(" "))),
            Filter::Except(names) => track.captioned(&format!("except: {}", names.join(" "))),
        }
    }
}

fn text_box(label: &str) -> Track {
    Track::labelled_box(label, "text", None)
}

fn value_box(value: &str) -> Track {
    text_box(&format!("\"{value}\""))
}

fn repeated(mut track: Track, Occurs { min, max }: Occurs) -> Track {
    if max != Some(1) {
        track = track.looped();
    }
    if min == 0 {
        track = track.optional();
    }

    // The lines alone say `?`, `*` and `+`. Other counts need a caption.
    match max {
        Some(max) if max != 1 => track.captioned(&format!("{min}–{max}")),
        None if min > 1 => track.captioned(&format!("{min}–∞")),
        _ => track,
    }
}
