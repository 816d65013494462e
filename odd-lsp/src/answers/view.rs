//! What a thread needs to answer the client, and the way between bytes and positions.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use gen_lsp_types::{self as lsp, TextDocumentPositionParams, Uri};
use lsp_server::ResponseError;
use odd_project::internal::editor::{Editor, Location, Position, Source};
use serde_json::Value;

use super::copies::Copies;
use crate::capabilities::Capabilities;
use crate::uris::{file_of, uri_of};

/// The editor, and the client as it was when the view was cloned.
#[derive(Clone)]
pub(crate) struct View {
    pub(crate) editor: Arc<Editor>,
    pub(crate) capabilities: Capabilities,
    pub(crate) open: Arc<BTreeMap<PathBuf, OpenFile>>,
    pub(crate) copies: Arc<Copies>,
}

#[derive(Clone)]
pub(crate) struct OpenFile {
    /// As the client writes it. It may not know the file by another spelling.
    pub(crate) uri: Uri,
    pub(crate) version: i32,
    pub(crate) edited: Option<Instant>,
}

impl View {
    pub(crate) fn new(editor: Editor, capabilities: Capabilities) -> Self {
        Self {
            editor: Arc::new(editor),
            capabilities,
            open: Arc::default(),
            copies: Arc::default(),
        }
    }

    pub(crate) fn open_source(&self, file: &Path) -> Option<Arc<Source>> {
        self.open.get(file).and_then(|_| self.editor.source(file))
    }

    /// The open file that the editor calls `file`.
    pub(super) fn open_file(&self, file: &Path) -> Option<&OpenFile> {
        let normalized = || self.open.get(&file_of(&uri_of(file)));
        self.open.get(file).or_else(normalized)
    }

    pub(super) fn offset(&self, source: &Source, position: lsp::Position) -> usize {
        let position = Position {
            line: position.line,
            column: position.character,
        };
        source.offset(position, self.capabilities.unit)
    }

    /// The offset of the position that a request names.
    pub(super) fn cursor(&self, source: &Source, params: Value) -> Result<usize, ResponseError> {
        let params: TextDocumentPositionParams = super::parse(params)?;
        Ok(self.offset(source, params.position))
    }

    pub(crate) fn bytes(&self, source: &Source, range: lsp::Range) -> Range<usize> {
        let start = self.offset(source, range.start);
        let end = self.offset(source, range.end);

        start.min(end)..start.max(end)
    }

    pub(super) fn position(&self, source: &Source, offset: usize) -> lsp::Position {
        let position = source.position(offset, self.capabilities.unit);
        lsp::Position::new(position.line, position.column)
    }

    pub(super) fn range(&self, source: &Source, bytes: &Range<usize>) -> lsp::Range {
        let start = self.position(source, bytes.start);
        lsp::Range::new(start, self.position(source, bytes.end))
    }
}

/// Turns the editor's locations into the client's, and reads each file only once for that.
pub(super) struct Locator<'a> {
    view: &'a View,
    /// `None` for a file that the client cannot open.
    files: HashMap<PathBuf, Option<Located>>,
}

struct Located {
    uri: Uri,
    source: Arc<Source>,
}

impl<'a> Locator<'a> {
    pub(super) fn new(view: &'a View) -> Self {
        Self {
            view,
            files: HashMap::new(),
        }
    }

    pub(super) fn locate(&mut self, location: &Location) -> Option<lsp::Location> {
        let view = self.view;
        let entry = self.files.entry(location.file.clone());
        let located = entry.or_insert_with(|| find(view, &location.file));

        located.as_ref().map(|located| lsp::Location {
            uri: located.uri.clone(),
            range: view.range(&located.source, &location.range),
        })
    }
}

fn find(view: &View, file: &Path) -> Option<Located> {
    let source = view.editor.source(file)?;

    let uri = match view.open_file(file) {
        Some(open) => open.uri.clone(),
        None if file.has_root() || file.is_file() => uri_of(file),
        None => uri_of(&view.copies.of(&source).ok()?),
    };
    Some(Located { uri, source })
}
