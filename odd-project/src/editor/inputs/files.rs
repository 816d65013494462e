//! The open buffers, the user's settings and consents, and the log of changes to all these.

use std::collections::{BTreeMap, HashSet};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex};

use odd_runtime::internal::uri;
use odd_runtime::resolve::is_url;

use super::lock;
use super::reads::{Change, Log};
use crate::editor::Source;
use crate::environment::Environment;
use crate::settings::Settings;

/// All that the front end has told the editor.
pub(in crate::editor) struct Files {
    /// What is saved.
    pub(super) below: Box<dyn Environment>,
    state: Mutex<State>,
}

struct State {
    /// By the names that the front end gave.
    buffers: BTreeMap<PathBuf, Buffer>,
    settings: Arc<Settings>,
    consents: HashSet<String>,
    log: Arc<Log>,
}

/// An open file.
#[derive(Clone)]
pub(in crate::editor) struct Buffer {
    pub(in crate::editor) source: Arc<Source>,
    pub(in crate::editor) identity: PathBuf,
    /// The schemas that the front end has given it.
    pub(in crate::editor) schemas: Vec<PathBuf>,
}

impl State {
    fn note(&mut self, change: Change) {
        Arc::make_mut(&mut self.log).add(change);
    }
}

impl Files {
    pub(in crate::editor) fn new(settings: Settings, below: Box<dyn Environment>) -> Self {
        let state = State {
            buffers: BTreeMap::new(),
            settings: Arc::new(settings),
            consents: HashSet::new(),
            log: Arc::default(),
        };
        Self {
            below,
            state: Mutex::new(state),
        }
    }

    /// One name for all the ways to write a file's: its real path, or what that will be once it is
    /// saved. A URL stays as it is, and so does a path on a share.
    pub(in crate::editor) fn identity(&self, path: &Path) -> PathBuf {
        // To look at a share of Windows is to log in to its host, which a document must not cause.
        let location = path.to_string_lossy();
        if is_url(&location) || uri::is_share(&location) {
            return path.to_owned();
        }

        let mut ancestors = path.ancestors();
        let existing = ancestors.find_map(|ancestor| {
            Some((
                self.below.real_path(ancestor)?,
                path.strip_prefix(ancestor).ok()?,
            ))
        });
        let (mut identity, rest) = existing.unwrap_or((PathBuf::new(), path));

        for component in rest.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir if identity.pop() => {}
                _ => identity.push(component),
            }
        }
        identity
    }

    /// The open file that the front end calls `file`.
    pub(in crate::editor) fn buffer(&self, file: &Path) -> Option<Buffer> {
        lock(&self.state).buffers.get(file).cloned()
    }

    /// The open file that has this identity.
    pub(in crate::editor) fn buffer_at(&self, identity: &Path) -> Option<Buffer> {
        let state = lock(&self.state);
        let mut buffers = state.buffers.values();

        buffers.find(|buffer| buffer.identity == identity).cloned()
    }

    pub(in crate::editor) fn buffers(&self) -> Vec<Buffer> {
        lock(&self.state).buffers.values().cloned().collect()
    }

    /// Whether an open file is this, or lies below it.
    pub(super) fn has_buffer_in(&self, identity: &Path) -> bool {
        let state = lock(&self.state);
        let mut buffers = state.buffers.values();

        buffers.any(|buffer| buffer.identity.starts_with(identity))
    }

    pub(in crate::editor) fn open(&self, source: Source) {
        let file = source.file().to_owned();
        let old = self.buffer(&file);

        let old_references = old.as_ref().map(|old| old.source.references());
        let targets = source.references().iter().map(|new| &new.target);
        let has_same_references =
            targets.eq(old_references.into_iter().flatten().map(|old| &old.target));

        let source = Arc::new(source);
        let buffer = match old {
            Some(old) => Buffer { source, ..old },
            None => Buffer {
                source,
                identity: self.identity(&file),
                schemas: Vec::new(),
            },
        };

        let mut state = lock(&self.state);
        state.note(Change::Text(buffer.identity.clone()));
        if !has_same_references {
            state.note(Change::References);
        }
        state.buffers.insert(file, buffer);
    }

    pub(in crate::editor) fn close(&self, file: &Path) {
        let mut state = lock(&self.state);

        if let Some(buffer) = state.buffers.remove(file) {
            state.note(Change::Text(buffer.identity));
            state.note(Change::References);
        }
    }

    pub(in crate::editor) fn note_change_on_disk(&self, file: &Path) {
        let identity = self.identity(file);
        let is_hidden_by_buffer = self.buffer_at(&identity).is_some();

        let mut state = lock(&self.state);
        state.note(Change::Entry(identity.clone()));
        if !is_hidden_by_buffer {
            state.note(Change::Text(identity));
        }
    }

    pub(in crate::editor) fn set_schemas(&self, file: &Path, schemas: Vec<PathBuf>) {
        let mut state = lock(&self.state);

        if let Some(buffer) = state.buffers.get_mut(file)
            && buffer.schemas != schemas
        {
            buffer.schemas = schemas;
            let identity = buffer.identity.clone();
            state.note(Change::Text(identity));
            state.note(Change::References);
        }
    }

    pub(in crate::editor) fn settings(&self) -> Arc<Settings> {
        lock(&self.state).settings.clone()
    }

    pub(in crate::editor) fn set_settings(&self, settings: Settings) {
        let mut state = lock(&self.state);
        state.settings = Arc::new(settings);
        Arc::make_mut(&mut state.log).change_everything();
    }

    pub(super) fn has_consent(&self, url: &str) -> bool {
        lock(&self.state).consents.contains(url)
    }

    pub(in crate::editor) fn add_consent(&self, url: &str) {
        let mut state = lock(&self.state);
        state.consents.insert(url.to_owned());
        state.note(Change::Text(url.into()));
    }

    /// How many changes there have been.
    pub(in crate::editor) fn revision(&self) -> u64 {
        self.log().revision
    }

    pub(super) fn log(&self) -> Arc<Log> {
        lock(&self.state).log.clone()
    }
}
