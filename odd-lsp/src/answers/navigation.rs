//! The answers that are places: definitions, references, the outline, folds and linked names.

use gen_lsp_types::{
    FoldingRange, FoldingRangeKind, LinkedEditingRanges, ReferenceParams, SymbolKind,
};
use odd_project::internal::editor::{Fold, Location, Source, Symbol};
use serde_json::{Value, json};

use super::view::Locator;
use super::{Answer, View, answer, parse};

/// What a linked name may become. The client's own pattern for words would stop at `:` or `-`.
const TAG_NAME: &str = r#"[^\s<>/="'&]+"#;

pub(super) fn definitions(view: &View, source: &Source, params: Value) -> Answer {
    let cursor = view.cursor(source, params)?;
    locations(view, &view.editor.definitions(source.file(), cursor))
}

pub(super) fn declarations(view: &View, source: &Source, params: Value) -> Answer {
    let cursor = view.cursor(source, params)?;
    locations(view, &view.editor.declarations(source.file(), cursor))
}

pub(super) fn references(view: &View, source: &Source, params: Value) -> Answer {
    let params: ReferenceParams = parse(params)?;
    let cursor = view.offset(source, params.text_document_position_params.position);
    let with_definition = params.context.include_declaration;

    let found = view
        .editor
        .references(source.file(), cursor, with_definition);
    locations(view, &found)
}

fn locations(view: &View, found: &[Location]) -> Answer {
    let mut locator = Locator::new(view);
    let located = found.iter().filter_map(|found| locator.locate(found));

    answer(located.collect::<Vec<_>>())
}

pub(super) fn outline(view: &View, source: &Source, params: Value) -> Answer {
    let symbols = view.editor.outline(source.file());
    if view.capabilities.nested_symbols {
        return Ok(nested(view, source, symbols));
    }

    let uri = &params["textDocument"]["uri"];
    let mut flat = Vec::new();
    let mut todo: Vec<_> = symbols.iter().rev().map(|symbol| (symbol, "")).collect();

    while let Some((symbol, container)) = todo.pop() {
        flat.push(json!({
            "name": symbol.name,
            "kind": SymbolKind::Field,
            "location": { "uri": uri, "range": view.range(source, &symbol.range) },
            "containerName": container,
        }));

        let children = symbol.children.iter().rev();
        todo.extend(children.map(|child| (child, symbol.name.as_str())));
    }
    Ok(flat.into())
}

fn nested(view: &View, source: &Source, symbols: Vec<Symbol>) -> Value {
    let convert = |symbol: Symbol| {
        let mut entry = json!({
            "name": symbol.name,
            "detail": symbol.detail.unwrap_or_default(),
            "kind": SymbolKind::Field,
            "range": view.range(source, &symbol.range),
            "selectionRange": view.range(source, &symbol.name_range),
        });

        entry["children"] = nested(view, source, symbol.children);
        entry
    };
    symbols.into_iter().map(convert).collect()
}

pub(super) fn folds(view: &View, source: &Source, _params: Value) -> Answer {
    let convert = |fold: Fold| FoldingRange {
        start_line: view.position(source, fold.range.start).line,
        end_line: view.position(source, fold.range.end).line,
        kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
        ..FoldingRange::default()
    };
    let folds = view.editor.folds(source.file());
    let mut folds: Vec<_> = folds.into_iter().map(convert).collect();

    // Where the client takes only so many, the longest serve best.
    if folds.len() > view.capabilities.most_folds {
        folds.sort_by_key(|fold| std::cmp::Reverse(fold.end_line - fold.start_line));
        folds.truncate(view.capabilities.most_folds);
        folds.sort_by_key(|fold| fold.start_line);
    }
    answer(folds)
}

pub(super) fn linked_ranges(view: &View, source: &Source, params: Value) -> Answer {
    let cursor = view.cursor(source, params)?;
    let names = view.editor.linked_ranges(source.file(), cursor);
    if names.is_empty() {
        return Ok(Value::Null);
    }

    let ranges = names.iter().map(|name| view.range(source, name)).collect();
    answer(LinkedEditingRanges::new(ranges, Some(TAG_NAME.to_owned())))
}
