//! The files that the caller has given, which are all the files that there are.
//!
//! They form a tree whose top is also the working folder, so `a.xml` and `/a.xml` are one file. A
//! file may also be given under a URL.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use odd_project::Environment;
use odd_runtime::resolve::{from_argument, is_url};
use odd_runtime::{Resolver, Setting};
use wasm_bindgen::prelude::wasm_bindgen;

const NOT_GIVEN: &str = "it is not among the files that were given";

type Contents = BTreeMap<String, Arc<[u8]>>;

#[wasm_bindgen]
extern "C" {
    /// The milliseconds since 1970.
    #[wasm_bindgen(js_namespace = Date)]
    fn now() -> f64;
}

/// Files in memory. A clone shares them.
#[wasm_bindgen]
#[derive(Clone, Default)]
pub struct Files {
    contents: Arc<Mutex<Contents>>,
}

#[wasm_bindgen]
impl Files {
    /// No files.
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds or replaces a file.
    pub fn set(&self, name: &str, content: &[u8]) {
        self.contents().insert(key(name), content.into());
    }
}

impl Files {
    /// Runs `job` while the files of `further` are here too, and hide those of the same name.
    pub(crate) fn with<T>(&self, further: &Self, job: impl FnOnce() -> T) -> T {
        let own = self.contents().clone();
        self.contents().extend(further.contents().clone());

        let result = job();
        *self.contents() = own;
        result
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.contents().keys().cloned().collect()
    }

    pub(crate) fn get(&self, name: &str) -> Option<Arc<[u8]>> {
        self.contents().get(&key(name)).cloned()
    }

    /// The paths of the files below a folder, from that folder.
    fn below(&self, folder: &str) -> Vec<String> {
        let prefix = format!("{}/", key(folder).trim_end_matches('/'));
        let contents = self.contents();

        let from_prefix = contents.range(prefix.clone()..);
        let paths = from_prefix.map_while(|(name, _)| name.strip_prefix(&prefix));
        paths.map(str::to_owned).collect()
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The one name of a file: its URL, or its path from the top with no `.` or `..` in it.
fn key(name: &str) -> String {
    let location = from_argument(name);
    if is_url(&location) && location.contains("://") {
        return location;
    }

    let mut steps = Vec::new();
    for step in location.split(['/', '\\']) {
        match step {
            "" | "." => {}
            ".." if steps.last().is_some_and(|last| *last != "..") => _ = steps.pop(),
            _ => steps.push(step),
        }
    }
    format!("/{}", steps.join("/"))
}

impl Resolver for Files {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        match self.get(location) {
            Some(content) => Ok(Box::new(Cursor::new(content))),
            None => Err(io::Error::new(io::ErrorKind::NotFound, NOT_GIVEN)),
        }
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        let mut paths = self.below(location);
        if paths.is_empty() {
            return None;
        }

        // As on disk, what is under a name that starts with a dot is left out.
        paths.retain(|path| !path.split('/').any(|step| step.starts_with('.')));
        let located = |path: String| Path::new(location).join(path).display().to_string();
        Some(Ok(paths.into_iter().map(located).collect()))
    }
}

impl Environment for Files {
    fn now(&self) -> SystemTime {
        SystemTime::UNIX_EPOCH + Duration::from_millis(now() as u64)
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        let path = key(path.to_str()?);
        let exists = path == "/" || self.get(&path).is_some() || !self.below(&path).is_empty();

        exists.then(|| path.into())
    }

    fn fetch(&self, url: &str, _may_download: bool) -> io::Result<Box<dyn Read + Send>> {
        let mut why_not = format!("{NOT_GIVEN}, and nothing is downloaded");
        if url.ends_with("/p5subset.xml") {
            let source = Setting::Source;
            why_not += &format!(". Get {url}, add it to the files, and name it with {source}");
        }

        // The error is not `NotFound`, which would tell a rule that the server has no such file.
        self.open(url).map_err(|_| io::Error::other(why_not))
    }
}
