//! The answers that change text: fixes, wrapping and renaming.

use gen_lsp_types::{CodeActionParams, PrepareRenamePlaceholder, RenameParams, TextEdit};
use lsp_server::{ErrorCode, ResponseError};
use odd_project::internal::editor::{Edit, Fix, Source};
use serde_json::{Map, Value, json};

use super::view::Locator;
use super::{Answer, View, answer, diagnostics, parse, refusal};
use crate::capabilities::{QUICK_FIX, WRAP};
use crate::uris::uri_of;

pub(super) fn code_actions(view: &View, source: &Source, params: Value) -> Answer {
    let params: CodeActionParams = parse(params)?;
    let selection = view.bytes(source, params.range);

    // Kinds form a hierarchy, in which `refactor` covers `refactor.rewrite`.
    let only = params.context.only.unwrap_or_default();
    let only: Vec<String> = only.into_iter().map(String::from).collect();
    let is_wanted = |kind: &str| {
        let covers = |wanted: &String| format!("{kind}.").starts_with(&format!("{wanted}."));
        only.is_empty() || only.iter().any(covers)
    };

    let mut actions = Vec::new();
    if is_wanted(QUICK_FIX) {
        for fix in view.editor.fixes(source.file(), selection.clone()) {
            actions.push(code_action(view, source, &fix, QUICK_FIX));
        }
    }
    if is_wanted(WRAP) && !selection.is_empty() {
        for fix in view.editor.wrappings(source.file(), selection) {
            actions.push(code_action(view, source, &fix, WRAP));
        }
    }
    Ok(actions.into())
}

fn code_action(view: &View, source: &Source, fix: &Fix, kind: &str) -> Value {
    let mut edit = WorkspaceEdit::new(view);
    edit.add(source, &fix.edits);
    let mut action = json!({ "title": fix.title, "kind": kind, "edit": edit.finish() });

    if fix.is_preferred {
        action["isPreferred"] = true.into();
    }
    if let Some(finding) = &fix.finding {
        let diagnostic = diagnostics::of_finding(view, source, finding, &mut Locator::new(view));
        action["diagnostics"] = json!([diagnostic]);
    }
    action
}

pub(super) fn prepare_rename(view: &View, source: &Source, params: Value) -> Answer {
    let cursor = view.cursor(source, params)?;
    let name = view.editor.id_range(source.file(), cursor);

    answer(name.map(|name| PrepareRenamePlaceholder {
        range: view.range(source, &name),
        placeholder: source.text()[name].to_owned(),
    }))
}

pub(super) fn rename(view: &View, source: &Source, params: Value) -> Answer {
    let params: RenameParams = parse(params)?;
    let cursor = view.offset(source, params.text_document_position_params.position);
    let files = view.editor.rename(source.file(), cursor, &params.new_name);

    let mut edit = WorkspaceEdit::new(view);
    for changed in files.map_err(failure)? {
        let unreadable = || failure(format!("cannot read {}", changed.file.display()));
        let source = view.editor.source(&changed.file).ok_or_else(unreadable)?;
        edit.add(&source, &changed.edits);
    }
    Ok(edit.finish())
}

fn failure(why: String) -> ResponseError {
    refusal(ErrorCode::RequestFailed, why)
}

/// Changes to files, in the form that the client takes.
struct WorkspaceEdit<'a> {
    view: &'a View,
    /// With versions, so that the client refuses them if the user has typed on.
    document_changes: Vec<Value>,
    /// By URI.
    changes: Map<String, Value>,
}

impl<'a> WorkspaceEdit<'a> {
    fn new(view: &'a View) -> Self {
        Self {
            view,
            document_changes: Vec::new(),
            changes: Map::new(),
        }
    }

    fn add(&mut self, source: &Source, edits: &[Edit]) {
        let convert = |edit: &Edit| TextEdit {
            range: self.view.range(source, &edit.range),
            new_text: edit.text.clone(),
        };
        let edits: Vec<_> = edits.iter().map(convert).collect();

        let open = self.view.open_file(source.file());
        let uri = open.map_or_else(|| uri_of(source.file()), |open| open.uri.clone());

        if self.view.capabilities.document_changes {
            let document = json!({ "uri": uri, "version": open.map(|open| open.version) });
            self.document_changes
                .push(json!({ "textDocument": document, "edits": edits }));
        } else {
            self.changes.insert(uri.0, json!(edits));
        }
    }

    fn finish(self) -> Value {
        if self.view.capabilities.document_changes {
            json!({ "documentChanges": self.document_changes })
        } else {
            json!({ "changes": self.changes })
        }
    }
}
