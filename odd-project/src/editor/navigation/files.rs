//! The files that IDs are looked for in.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use odd_runtime::Resolver;

use crate::editor::{Editor, Source};

impl Editor {
    pub(super) fn open_sources(&self) -> Vec<Arc<Source>> {
        self.overlay
            .open
            .lock()
            .unwrap()
            .values()
            .cloned()
            .collect()
    }

    pub(super) fn identity(&self, file: &Path) -> PathBuf {
        file.to_owned()
    }

    pub(super) fn others(&self, _file: &Path) -> Vec<Arc<Source>> {
        Vec::new()
    }

    pub(super) fn read_for(&self, document: &Path, file: &Path) -> Option<Arc<Source>> {
        let project = self.project().for_folder(document.parent()?).ok()?;
        let access = project.access_for(document.parent());

        let mut text = String::new();
        let mut input = access.open(&file.to_string_lossy()).ok()?;
        input.read_to_string(&mut text).ok()?;
        Some(Arc::new(Source::new(file, text)))
    }
}
