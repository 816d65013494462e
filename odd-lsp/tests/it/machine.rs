//! Local files, with a network and with faults that a test controls.

use std::collections::HashMap;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use crossbeam_channel::{Receiver, Sender, unbounded};
use odd_project::{Environment, LocalFiles, Resolver};

/// Opening a file of this name panics.
pub(crate) const PANICS: &str = "panics.rnc";

/// The download of this URL waits for [`Machine::release`].
pub(crate) const SLOW: &str = "https://schemas.test/slow.rnc";

#[derive(Clone)]
pub(crate) struct Machine {
    online: Arc<Mutex<HashMap<String, String>>>,
    /// The URLs that were asked for with leave to download them.
    downloads: Arc<Mutex<Vec<String>>>,
    gate: Arc<Mutex<Option<Sender<()>>>>,
    opening: Receiver<()>,
}

impl Machine {
    pub(crate) fn new() -> Self {
        let (gate, opening) = unbounded();

        Self {
            online: Arc::default(),
            downloads: Arc::default(),
            gate: Arc::new(Mutex::new(Some(gate))),
            opening,
        }
    }

    pub(crate) fn publish(&self, url: &str, text: &str) {
        self.online.lock().unwrap().insert(url.into(), text.into());
    }

    pub(crate) fn downloads(&self) -> Vec<String> {
        let mut urls = self.downloads.lock().unwrap().clone();
        urls.sort();
        urls.dedup();
        urls
    }

    pub(crate) fn release(&self) {
        self.gate.lock().unwrap().take();
    }
}

impl Resolver for Machine {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        assert!(!location.ends_with(PANICS), "a planted fault");
        LocalFiles.open(location)
    }
}

impl Environment for Machine {
    fn now(&self) -> SystemTime {
        SystemTime::now()
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        LocalFiles.real_path(path)
    }

    fn fetch(&self, url: &str, may_download: bool) -> io::Result<Box<dyn Read + Send>> {
        if url == SLOW {
            let _ = self.opening.recv();
        }

        let mut downloads = self.downloads.lock().unwrap();
        if may_download {
            downloads.push(url.to_owned());
        } else if !downloads.iter().any(|known| known == url) {
            return Err(io::Error::other("it is not in the cache"));
        }

        match self.online.lock().unwrap().get(url) {
            Some(text) => Ok(Box::new(Cursor::new(text.clone()))),
            None => Err(io::Error::other("the server is down")),
        }
    }
}
