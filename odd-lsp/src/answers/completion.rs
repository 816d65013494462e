//! Completion and hover.

use gen_lsp_types::{
    self as lsp, CompletionItem, CompletionItemKind, CompletionItemTextEdit, Contents,
    Documentation, InsertTextFormat, MarkupContent, MarkupKind, TextEdit,
};
use odd_project::Diagnostic;
use odd_project::internal::editor::{Completion, CompletionKind, Source};
use serde_json::Value;

use super::{Answer, View, answer};
use crate::markup;

pub(super) fn completions(view: &View, source: &Source, params: Value) -> Answer {
    let cursor = view.cursor(source, params)?;
    let completions = view.editor.completions(source.file(), cursor);

    let mut items = Vec::with_capacity(completions.len());
    for (rank, completion) in completions.into_iter().enumerate() {
        items.push(item(view, source, completion, rank));
    }
    answer(items)
}

fn item(view: &View, source: &Source, completion: Completion, rank: usize) -> CompletionItem {
    let capabilities = &view.capabilities;

    let (new_text, format) = if capabilities.snippets {
        (
            markup::snippet(&completion.snippet),
            InsertTextFormat::Snippet,
        )
    } else {
        (
            plain_text(view, source, &completion),
            InsertTextFormat::PlainText,
        )
    };
    let edit = TextEdit {
        range: view.range(source, &completion.range),
        new_text,
    };

    let documentation = completion.documentation.map(|text| {
        let text = printable(&text);
        if capabilities.markdown_in_completions {
            let markdown = markup::markdown(&text);
            Documentation::MarkupContent(MarkupContent::new(MarkupKind::Markdown, markdown))
        } else {
            Documentation::String(text)
        }
    });

    let kind = match completion.kind {
        CompletionKind::Element => CompletionItemKind::Class,
        CompletionKind::EndTag => CompletionItemKind::Keyword,
        CompletionKind::Attribute => CompletionItemKind::Property,
        CompletionKind::Value => CompletionItemKind::Value,
        CompletionKind::Pointer => CompletionItemKind::Reference,
        CompletionKind::Spec => CompletionItemKind::Module,
    };

    CompletionItem {
        label: completion.label,
        kind: Some(kind),
        detail: completion.detail,
        documentation,
        sort_text: Some(format!("{rank:06}")),
        filter_text: completion.filter,
        insert_text_format: Some(format),
        text_edit: Some(CompletionItemTextEdit::TextEdit(edit)),
        ..CompletionItem::default()
    }
}

/// A client indents the further lines of a snippet itself, but not those of plain text.
fn plain_text(view: &View, source: &Source, completion: &Completion) -> String {
    let plain = completion.snippet.to_plain_text();
    if !plain.contains('\n') {
        return plain;
    }

    let line = view.position(source, completion.range.start).line;
    let (before, rest) = source
        .text()
        .split_at(view.offset(source, lsp::Position::new(line, 0)));
    let indentation = &rest[..rest.len() - rest.trim_start_matches([' ', '\t']).len()];
    let line_end = if before.ends_with("\r\n") {
        "\r\n"
    } else {
        "\n"
    };

    plain.replace('\n', &format!("{line_end}{indentation}"))
}

pub(super) fn hover(view: &View, source: &Source, params: Value) -> Answer {
    let cursor = view.cursor(source, params)?;
    let Some(hover) = view.editor.hover(source.file(), cursor) else {
        return Ok(Value::Null);
    };

    let title = printable(&hover.title);
    let body = printable(&hover.paragraphs.join("\n\n"));
    let (kind, parts) = if view.capabilities.markdown_in_hovers {
        let parts = [markup::code_block(&title), markup::markdown(&body)];
        (MarkupKind::Markdown, parts)
    } else {
        (MarkupKind::PlainText, [title, body])
    };
    let text = parts.join("\n\n").trim_end().to_owned();

    answer(lsp::Hover {
        contents: Contents::MarkupContent(MarkupContent::new(kind, text)),
        range: Some(view.range(source, &hover.range)),
    })
}

/// Some editors run in a terminal.
fn printable(text: &str) -> String {
    Diagnostic::printable(text, &['\n', '\t'])
}
