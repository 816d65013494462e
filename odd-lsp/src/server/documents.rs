//! Keeps the editor's files as the client has them.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use gen_lsp_types::{
    DidChangeTextDocumentParams, DidChangeWatchedFilesParams, DidCloseTextDocumentParams,
    DidOpenTextDocumentParams, TextDocumentContentChangeEvent as Change,
};
use odd_project::internal::editor::Source;
use serde_json::json;

use super::Server;
use super::client::Question;
use crate::answers::{OpenFile, View};
use crate::uris::file_of;

/// The files that schemas, settings and inclusions are usually kept in.
const WATCHED: &str = "**/*.{xml,tei,mei,odd,rng,rnc,sch,xsl,xslt,dtd,ent,md,toml}";

impl Server {
    pub(super) fn on_open(&mut self, params: DidOpenTextDocumentParams) {
        let document = params.text_document;
        let file = file_of(&document.uri);
        self.settle_requests(Some(&file));

        let open = OpenFile {
            uri: document.uri,
            version: document.version,
            edited: None,
        };
        Arc::make_mut(&mut self.view.open).insert(file.clone(), open);

        self.view.editor.open(&file, document.text);
        self.check_again(file);
    }

    pub(super) fn on_change(&mut self, params: DidChangeTextDocumentParams) {
        let file = file_of(&params.text_document.text_document_identifier.uri);
        self.settle_requests(Some(&file));

        let Some(open) = Arc::make_mut(&mut self.view.open).get_mut(&file) else {
            return;
        };
        open.version = params.text_document.version;
        open.edited = Some(Instant::now());

        if let Some(old) = self.view.editor.source(&file) {
            let text = changed(&self.view, old, params.content_changes);
            self.view.editor.open(&file, text);
        }
        self.check_again(file);
    }

    pub(super) fn on_close(&mut self, params: DidCloseTextDocumentParams) {
        let file = file_of(&params.text_document.uri);
        self.settle_requests(Some(&file));

        let Some(open) = Arc::make_mut(&mut self.view.open).remove(&file) else {
            return;
        };
        self.view.editor.close(&file);
        self.withdraw_findings(&file, &open.uri);
        self.check_stale_files();
    }

    pub(super) fn register_watchers(&mut self) {
        if !self.view.capabilities.watches_files {
            return;
        }

        let params = json!({ "registrations": [{
            "id": "watchers",
            "method": "workspace/didChangeWatchedFiles",
            "registerOptions": { "watchers": [{ "globPattern": WATCHED }] },
        }] });
        self.client
            .ask(Question::Watchers, "client/registerCapability", params);
    }

    pub(super) fn on_watched_files(&mut self, params: DidChangeWatchedFilesParams) {
        for change in params.changes {
            self.on_file_changed(&file_of(&change.uri));
        }
    }

    pub(super) fn on_file_changed(&mut self, file: &Path) {
        // The text of an open file hides what is saved.
        if self.view.open.contains_key(file) {
            return;
        }

        if self.choices.names_catalog(file) {
            self.apply_settings();
        }
        self.view.editor.file_changed(file);
        self.check_stale_files();
    }
}

/// The text after the changes. The positions of each are those after the ones before it.
fn changed(view: &View, mut source: Arc<Source>, changes: Vec<Change>) -> String {
    let mut text = source.text().to_owned();
    // Up to here `source` agrees with `text`. Clients send many changes from the last to the first,
    // and then the lines are counted only once.
    let mut agrees_until = usize::MAX;

    for change in changes {
        match change {
            Change::TextDocumentContentChangeWholeDocument(whole) => {
                text = whole.text;
                agrees_until = 0;
            }
            Change::TextDocumentContentChangePartial(part) => {
                let mut bytes = view.bytes(&source, part.range);
                if bytes.end >= agrees_until {
                    source = Arc::new(Source::new(source.file(), text.clone()));
                    bytes = view.bytes(&source, part.range);
                }

                agrees_until = bytes.start;
                text.replace_range(bytes, &part.text);
            }
        }
    }
    text
}
