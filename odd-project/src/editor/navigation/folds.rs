//! What can be folded away.

use std::ops::Range;

use crate::editor::syntax::{Element, MarkupKind};
use crate::editor::{Fold, Position, Source, Unit};

/// The folds in the order of their starts. Of those that start on one line, the first is kept.
pub(in crate::editor) fn folds(source: &Source) -> Vec<Fold> {
    let mut folds = Vec::new();
    let mut add = |range: Range<usize>, is_comment| {
        if line_of(source, range.start) < line_of(source, range.end) {
            folds.push(Fold { range, is_comment });
        }
    };

    for element in source.tree().elements() {
        add(hidden_part(source, element), false);
    }
    for markup in source.tree().markup() {
        if markup.is_terminated {
            add(markup.range, markup.kind == MarkupKind::Comment);
        }
    }

    folds.sort_by_key(|fold| fold.range.start);
    folds.dedup_by_key(|fold| line_of(source, fold.range.start));
    folds
}

/// Editors hide whole lines. The last one stays if the end tag starts it, or if more follows on it.
fn hidden_part(source: &Source, element: Element<'_>) -> Range<usize> {
    let text = source.text();
    let start = element.range().start;
    let end = start + text[element.range()].trim_end().len();

    let column = 0;
    let line = line_of(source, end);
    let line_start = source.offset(Position { line, column }, Unit::Utf8);
    if line_start <= start {
        return start..end;
    }

    let is_blank = |c| c == ' ' || c == '\t';
    let after = text[end..].trim_start_matches(is_blank);
    let ends_line = after.is_empty() || after.starts_with(['\n', '\r']);
    let indented = text[line_start..].trim_start_matches(is_blank);
    let end_tag = element.end_tag().map(|tag| tag.start);

    if ends_line && end_tag != Some(text.len() - indented.len()) {
        return start..end;
    }
    let line_end = if text[..line_start].ends_with("\r\n") {
        2
    } else {
        1
    };
    start..line_start - line_end
}

fn line_of(source: &Source, offset: usize) -> u32 {
    source.position(offset, Unit::Utf8).line
}
