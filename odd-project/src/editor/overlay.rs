//! The caller's environment, with the text of the open files laid over it.

use std::collections::HashMap;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use odd_runtime::Resolver;

use super::Source;
use crate::environment::Environment;

#[derive(Clone)]
pub(super) struct Overlay {
    pub(super) below: Arc<dyn Environment>,
    pub(super) open: Arc<Mutex<HashMap<PathBuf, Arc<Source>>>>,
}

impl Overlay {
    pub(super) fn get(&self, file: &Path) -> Option<Arc<Source>> {
        self.open.lock().unwrap().get(file).cloned()
    }
}

impl Resolver for Overlay {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        match self.get(Path::new(location)) {
            Some(source) => Ok(Box::new(Cursor::new(source.text().to_owned()))),
            None => self.below.open(location),
        }
    }
}

impl Environment for Overlay {
    fn now(&self) -> SystemTime {
        self.below.now()
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        self.below.real_path(path)
    }

    fn fetch(&self, url: &str, may_download: bool) -> io::Result<Box<dyn Read + Send>> {
        self.below.fetch(url, may_download)
    }
}
