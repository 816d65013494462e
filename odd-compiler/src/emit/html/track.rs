//! The pieces of a railroad diagram in SVG, and the ways to put them together.
//!
//! Lengths are in pixels. In a path, `r` is the radius of a bend, and each `q` draws one bend.

use unicode_width::UnicodeWidthStr;

use super::text::escape;

/// The width of one column of the style sheet's monospace font.
const COLUMN: usize = 8;
const BOX_HEIGHT: usize = 24;
/// The radius of the corners of a box that is not an element's.
const CORNER: usize = 3;
/// The radius of a bend, and the space between branches.
const BEND: usize = 8;
/// How far the arrowhead of a loop reaches to each side of its line.
const ARROW: usize = 4;
/// The space between a caption and its frame.
const CAPTION_GAP: usize = 4;
/// The space above and below the whole diagram.
const PADDING: usize = 2;
/// How far the dots at the two ends are from the edges.
const DOT_INSET: usize = 4;
/// Longer labels are cut short.
const MAX_COLUMNS: usize = 40;

/// A piece of the diagram. The track enters at the origin, and leaves at `width` on the same level.
#[derive(Default)]
pub(super) struct Track {
    svg: String,
    width: usize,
    /// How far it reaches above that level.
    above: usize,
    /// How far it reaches below that level.
    below: usize,
}

impl Track {
    /// The SVG, moved so that the track enters at this point.
    fn at(&self, x: usize, y: usize) -> String {
        if self.svg.is_empty() {
            String::new()
        } else {
            format!("<g transform=\"translate({x} {y})\">{}</g>", self.svg)
        }
    }

    /// A box of the CSS class `class`, as a link if there is a `file`.
    pub(super) fn labelled_box(label: &str, class: &str, file: Option<&str>) -> Self {
        let mut short: String = label.chars().take(MAX_COLUMNS).collect();
        if short.len() < label.len() {
            short.push('…');
        }

        let width = short.width() * COLUMN + 2 * BEND;
        let half = BOX_HEIGHT / 2;
        let radius = if class == "element" { half } else { CORNER };
        let middle = width / 2;
        let text = escape(&short);

        let mut svg = format!(
            "<rect class=\"{class}\" y=\"-{half}\" width=\"{width}\" height=\"{BOX_HEIGHT}\" \
             rx=\"{radius}\"/><text x=\"{middle}\" y=\"4\">{text}</text>"
        );
        if let Some(file) = file {
            svg = format!("<a href=\"{file}\">{svg}</a>");
        }

        Self {
            svg,
            width,
            above: half,
            below: half,
        }
    }

    pub(super) fn sequence(parts: Vec<Self>) -> Self {
        let mut whole = Self::default();
        for part in parts {
            if whole.width > 0 {
                whole.svg += &format!("<path d=\"M{} 0h{BEND}\"/>", whole.width);
                whole.width += BEND;
            }
            whole.svg += &part.at(whole.width, 0);
            whole.width += part.width;
            whole.above = whole.above.max(part.above);
            whole.below = whole.below.max(part.below);
        }
        whole
    }

    /// The first branch runs straight through, and the others hang below it.
    pub(super) fn choice(branches: Vec<Self>) -> Self {
        let r = BEND;
        let widths = branches.iter().map(|branch| branch.width);
        let entry = 2 * r;
        let end = entry + widths.max().unwrap_or(0);
        let width = end + 2 * r;
        let mut whole = Self {
            width,
            ..Self::default()
        };

        for (number, branch) in branches.iter().enumerate() {
            let exit = entry + branch.width;
            let mut y = 0;
            if number == 0 {
                whole.svg += &format!("<path d=\"M0 0H{entry}M{exit} 0H{width}\"/>");
                whole.above = branch.above;
            } else {
                y = (whole.below + r + branch.above).max(2 * r);
                let drop = y - 2 * r;
                whole.svg += &format!(
                    "<path d=\"M0 0q{r} 0 {r} {r}v{drop}q0 {r} {r} {r}\
                     M{exit} {y}H{end}q{r} 0 {r} -{r}v-{drop}q0 -{r} {r} -{r}\"/>"
                );
            }
            whole.svg += &branch.at(entry, y);
            whole.below = y + branch.below;
        }

        whole
    }

    /// With a way past it.
    pub(super) fn optional(self) -> Self {
        Self::choice(vec![Self::default(), self])
    }

    /// With a way back underneath.
    pub(super) fn looped(self) -> Self {
        let r = BEND;
        let inner = self.width;
        let y = (self.below + r).max(2 * r);
        let drop = y - 2 * r;
        let exit = r + inner;
        let middle = r + inner / 2;

        // The lines in and out, the way back, and its arrowhead.
        let path = format!(
            "<path d=\"M0 0h{r}M{exit} 0h{r}\
             M{exit} 0q{r} 0 {r} {r}v{drop}q0 {r} -{r} {r}h-{inner}\
             q-{r} 0 -{r} -{r}v-{drop}q0 -{r} {r} -{r}\
             M{middle} {y}m3 -{ARROW}l-6 {ARROW}l6 {ARROW}\"/>"
        );

        Self {
            svg: path + &self.at(r, 0),
            width: inner + 2 * r,
            above: self.above,
            below: y + ARROW,
        }
    }

    /// In a frame, with a caption above it.
    pub(super) fn captioned(self, caption: &str) -> Self {
        let r = BEND;
        let width = self.width.max(caption.width() * COLUMN) + 2 * r;
        let top = self.above + r;
        let below = self.below + r;

        let height = top + below;
        let middle = width / 2;
        let baseline = top + CAPTION_GAP;
        let exit = r + self.width;
        let caption = escape(caption);
        let frame = format!(
            "<rect class=\"frame\" y=\"-{top}\" width=\"{width}\" height=\"{height}\" rx=\"4\"/>\
             <text class=\"caption\" x=\"{middle}\" y=\"-{baseline}\">{caption}</text>\
             <path d=\"M0 0h{r}M{exit} 0H{width}\"/>"
        );

        Self {
            svg: frame + &self.at(r, 0),
            width,
            above: top + 2 * r,
            below,
        }
    }

    /// A whole `svg` element, with a dot at each end of the track.
    pub(super) fn into_svg(self) -> String {
        let margin = 2 * BEND;
        let y = self.above + PADDING;
        let width = self.width + 2 * margin;
        let height = y + self.below + PADDING;
        let exit = margin + self.width;
        let end = width - DOT_INSET;
        let track = self.at(margin, y);

        format!(
            "<svg width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\
             <path d=\"M{DOT_INSET} {y}H{margin}M{exit} {y}H{end}\"/>\
             <circle cx=\"{DOT_INSET}\" cy=\"{y}\" r=\"3\"/>\
             <circle cx=\"{end}\" cy=\"{y}\" r=\"3\"/>{track}</svg>"
        )
    }
}
