//! A content model as a railroad diagram in SVG.

use unicode_width::UnicodeWidthStr;

use super::relations::shown;
use super::text::escape;
use super::{Site, words};
use crate::forms::specs::{Content, ContentKind, Expand, Filter, Occurs, Spec, SpecKind, Target};

/// The width of one column of the style sheet's monospace font.
const COLUMN: usize = 8;
const BOX_HEIGHT: usize = 24;
/// The radius of a bend, and the space between branches.
const BEND: usize = 8;
/// Longer labels are cut short.
const MAX_COLUMNS: usize = 40;

/// A piece of the diagram. The track enters at the origin, and leaves at `width` on the same level.
#[derive(Default)]
struct Track {
    svg: String,
    width: usize,
    above: usize,
    below: usize,
}

impl Track {
    fn at(&self, x: usize, y: usize) -> String {
        if self.svg.is_empty() {
            String::new()
        } else {
            format!("<g transform=\"translate({x} {y})\">{}</g>", self.svg)
        }
    }

    fn stop(label: &str, class: &str, file: Option<&str>) -> Self {
        let mut short: String = label.chars().take(MAX_COLUMNS).collect();
        short.extend((short.len() < label.len()).then_some('…'));
        let (width, half) = (short.width() * COLUMN + 2 * BEND, BOX_HEIGHT / 2);
        let radius = if class == "element" { half } else { 3 };
        let svg = format!(
            "<rect class=\"{class}\" y=\"-{half}\" width=\"{width}\" height=\"{BOX_HEIGHT}\" rx=\"{radius}\"/>\
             <text x=\"{}\" y=\"4\">{}</text>",
            width / 2,
            escape(&short)
        );
        let svg = file.map_or(svg.clone(), |file| format!("<a href=\"{file}\">{svg}</a>"));
        Self {
            svg,
            width,
            above: half,
            below: half,
        }
    }

    fn sequence(parts: Vec<Self>) -> Self {
        let mut whole = Self::default();
        for part in parts {
            if whole.width > 0 {
                whole.svg += &format!("<path d=\"M{} 0h{BEND}\"/>", whole.width);
                whole.width += BEND;
            }
            whole.svg += &part.at(whole.width, 0);
            (whole.above, whole.below) = (whole.above.max(part.above), whole.below.max(part.below));
            whole.width += part.width;
        }
        whole
    }

    fn choice(branches: Vec<Self>) -> Self {
        let inner = branches
            .iter()
            .map(|branch| branch.width)
            .max()
            .unwrap_or(0);
        let mut whole = Self {
            width: inner + 4 * BEND,
            ..Self::default()
        };
        let (r, end) = (BEND, inner + 2 * BEND);
        for (number, branch) in branches.iter().enumerate() {
            let (y, exit) = (
                (whole.below + r + branch.above).max(2 * r) * number.min(1),
                2 * r + branch.width,
            );
            whole.svg += &match y.checked_sub(2 * r) {
                None => format!("<path d=\"M0 0H{}M{exit} 0H{}\"/>", 2 * r, whole.width),
                Some(drop) => format!(
                    "<path d=\"M0 0q{r} 0 {r} {r}v{drop}q0 {r} {r} {r}M{exit} {y}H{end}q{r} 0 {r} -{r}v-{drop}q0 -{r} {r} -{r}\"/>"
                ),
            };
            whole.svg += &branch.at(2 * r, y);
            whole.above = if number == 0 {
                branch.above
            } else {
                whole.above
            };
            whole.below = y + branch.below;
        }
        whole
    }

    /// With a way back underneath.
    fn looped(self) -> Self {
        let (r, inner, y) = (BEND, self.width, (self.below + BEND).max(2 * BEND));
        let (drop, exit, middle) = (y - 2 * r, r + inner, r + inner / 2);
        let svg = format!(
            "<path d=\"M0 0h{r}M{exit} 0h{r}M{exit} 0q{r} 0 {r} {r}v{drop}q0 {r} -{r} {r}h-{inner}q-{r} 0 -{r} -{r}v-{drop}q0 -{r} {r} -{r}\
             M{middle} {y}m3 -4l-6 4l6 4\"/>{}",
            self.at(r, 0)
        );
        Self {
            svg,
            width: inner + 2 * r,
            above: self.above,
            below: y + 4,
        }
    }

    /// In a frame, with a caption above it.
    fn captioned(self, caption: &str) -> Self {
        let (r, width) = (BEND, self.width.max(caption.width() * COLUMN) + 2 * BEND);
        let (top, below) = (self.above + r, self.below + r);
        let svg = format!(
            "<rect class=\"frame\" y=\"-{top}\" width=\"{width}\" height=\"{}\" rx=\"4\"/>\
             <text class=\"caption\" x=\"{}\" y=\"-{}\">{}</text><path d=\"M0 0h{r}M{} 0H{width}\"/>{}",
            top + below,
            width / 2,
            top + 4,
            escape(caption),
            r + self.width,
            self.at(r, 0)
        );
        Self {
            svg,
            width,
            above: top + 2 * r,
            below,
        }
    }
}

impl Site<'_> {
    pub(super) fn diagram(&self, spec: &Spec) -> String {
        let content = spec
            .content
            .as_ref()
            .and_then(|content| self.index.prune(content));
        let track = match content {
            Some(content) => self.track(&content),
            None if spec.kind.is_class() => return String::new(),
            None => Track::stop(self.word(words::EMPTY), "text", None),
        };
        let (y, margin) = (track.above + 2, 2 * BEND);
        let (width, height, end) = (
            track.width + 2 * margin,
            y + track.below + 2,
            track.width + 2 * margin - 4,
        );
        format!(
            "<div class=\"diagram\"><svg width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\
             <path d=\"M4 {y}H{margin}M{} {y}H{end}\"/><circle cx=\"4\" cy=\"{y}\" r=\"3\"/><circle cx=\"{end}\" cy=\"{y}\" r=\"3\"/>\
             {}</svg></div>",
            margin + track.width,
            track.at(margin, y)
        )
    }

    fn track(&self, content: &Content) -> Track {
        let all = |items: &[Content]| items.iter().map(|item| self.track(item)).collect();
        let word = |word| Track::stop(self.word(word), "text", None);
        let value = |text: &str| Track::stop(&format!("\"{text}\""), "text", None);
        match &content.kind {
            ContentKind::Empty => word(words::EMPTY),
            ContentKind::Text => word(words::TEXT),
            ContentKind::AnyElement { .. } => word(words::ANY_ELEMENT),
            ContentKind::NotAllowed => Track::stop("notAllowed", "text", None),
            ContentKind::Grammar(_) => Track::stop("grammar", "class", None),
            ContentKind::Sequence(items) => Track::sequence(all(items)),
            ContentKind::Alternate(items) => Track::choice(all(items)),
            ContentKind::Interleave(items) => {
                Track::sequence(all(items)).captioned(self.word(words::ANY_ORDER))
            }
            ContentKind::List(item) => self.track(item).captioned("list"),
            ContentKind::Element(name, item) => {
                self.track(item).captioned(&format!("<{}>", shown(name)))
            }
            ContentKind::Attribute(name, _) => {
                Track::stop(&format!("@{}", shown(name)), "text", None)
            }
            ContentKind::Data(data) => Track::stop(&data.name, "text", None),
            ContentKind::Value(it) => value(&it.text),
            ContentKind::Values(list) => Track::choice(
                list.items
                    .iter()
                    .map(|item| value(self.index.specs.renamed(&item.docs).unwrap_or(&item.ident)))
                    .collect(),
            ),
            ContentKind::Repeat(item, Occurs { min, max }) => {
                let track = if *max == Some(1) {
                    self.track(item)
                } else {
                    self.track(item).looped()
                };
                let track = if *min == 0 {
                    Track::choice(vec![Track::default(), track])
                } else {
                    track
                };
                match max {
                    Some(max) if *max != 1 => track.captioned(&format!("{min}–{max}")),
                    None if *min > 1 => track.captioned(&format!("{min}–∞")),
                    _ => track,
                }
            }
            ContentKind::Ref(reference) => {
                let Some(Target::Spec(spec, expand)) = self.index.resolve(reference) else {
                    return Track::stop(&reference.key, "class", None);
                };
                let class = if spec.kind == SpecKind::Element {
                    "element"
                } else {
                    "class"
                };
                let stop = Track::stop(self.name(spec), class, Some(&self.files[&*spec.ident]));
                let stop = if expand == Expand::Alternation {
                    stop
                } else {
                    stop.captioned(expand.as_str())
                };
                match &reference.filter {
                    Filter::All => stop,
                    Filter::Include(names) => {
                        stop.captioned(&format!("include: {}", names.join(" ")))
                    }
                    Filter::Except(names) => {
                        stop.captioned(&format!("except: {}", names.join(" ")))
                    }
                }
            }
        }
    }
}
