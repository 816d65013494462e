//! The host's files and downloads, with word to the main loop of each download.

use std::collections::HashSet;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use crossbeam_channel::Sender;
use odd_project::{Environment, Resolver};

use crate::server::Event;

type Opened = io::Result<Box<dyn Read + Send>>;

/// An environment that tells of its downloads. A clone is the same environment.
#[derive(Clone)]
pub(crate) struct Observed {
    state: Arc<Mutex<State>>,
    events: Sender<Event>,
}

struct State {
    inner: Arc<dyn Environment>,
    /// The URLs that `inner` has been allowed to download. It does so only the first time.
    requested: HashSet<String>,
    has_failed: bool,
}

impl State {
    fn new(inner: Arc<dyn Environment>) -> Self {
        Self {
            inner,
            requested: HashSet::new(),
            has_failed: false,
        }
    }
}

impl Observed {
    pub(crate) fn new(inner: Arc<dyn Environment>, events: Sender<Event>) -> Self {
        Self {
            state: Arc::new(Mutex::new(State::new(inner))),
            events,
        }
    }

    /// Whether the download of a schema has failed.
    pub(crate) fn has_failed(&self) -> bool {
        self.state().has_failed
    }

    /// Goes on with an environment that remembers no failure.
    pub(crate) fn renew(&self, inner: Arc<dyn Environment>) {
        *self.state() = State::new(inner);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        // A panic elsewhere cannot have left it half changed.
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn inner(&self) -> Arc<dyn Environment> {
        self.state().inner.clone()
    }

    fn download(&self, url: &str, fetch: impl FnOnce() -> Opened) -> Opened {
        if !self.state().requested.insert(url.to_owned()) {
            return fetch();
        }

        // If the server has ended, nobody needs to know.
        let _ = self.events.send(Event::DownloadStarted(url.to_owned()));
        let opened = fetch();
        let _ = self.events.send(Event::DownloadEnded(url.to_owned()));

        opened
    }
}

impl Resolver for Observed {
    fn open(&self, location: &str) -> Opened {
        self.inner().open(location)
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        self.inner().list(location)
    }
}

impl Environment for Observed {
    fn now(&self) -> SystemTime {
        self.inner().now()
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        self.inner().real_path(path)
    }

    fn is_special_file(&self, path: &Path) -> bool {
        self.inner().is_special_file(path)
    }

    fn fetch(&self, url: &str, may_download: bool) -> Opened {
        if !may_download {
            return self.inner().fetch(url, false);
        }

        let opened = self.download(url, || self.inner().fetch(url, true));
        opened.map_err(|error| {
            self.state().has_failed = true;
            io::Error::new(error.kind(), format!("{error}; or save to try again"))
        })
    }

    fn fetch_data(&self, url: &str, may_download: bool) -> Opened {
        if !may_download {
            return self.inner().fetch_data(url, false);
        }
        self.download(url, || self.inner().fetch_data(url, true))
    }

    fn final_url(&self, url: &str) -> Option<String> {
        self.inner().final_url(url)
    }

    fn advice_on_copy(&self, url: &str) -> Option<String> {
        self.inner().advice_on_copy(url)
    }
}
