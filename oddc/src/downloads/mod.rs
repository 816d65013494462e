//! This machine as a project sees it: local files, and URLs through the user's cache.
//!
//! This file decides whether a server is asked. `cache` holds the copies, `freshness` says how long
//! they last, `client` and `proxy` reach the server, and `content` looks at what it has sent.

mod address;
mod cache;
mod client;
mod content;
mod forward;
mod freshness;
mod names;
mod proxy;

use std::collections::HashMap;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use odd_project::{Environment, LocalFiles};
use odd_runtime::{Diagnostic, Resolver, Setting, Span};

use crate::arguments::Common;
use crate::report::Printer;
use address::Address;
use cache::{Entry, Record};
use client::{Answer, Client, Download, Patience, is_missing};
use content::Verdict;

/// [`LocalFiles`], with downloads.
pub(crate) struct Machine {
    offline: bool,
    refresh: bool,
    /// Takes the notes about cached copies.
    on_note: Box<dyn Fn(Diagnostic) + Send + Sync>,
    /// It stays locked during a download, so that two threads never ask for one URL.
    run: Mutex<Run>,
}

/// What this run has learnt. A server is asked for a URL once, so all documents see one schema.
#[derive(Default)]
struct Run {
    client: Client,
    /// By URL without a login, as it was asked for and as it was after redirects.
    copies: HashMap<String, LocalCopy>,
    /// Why the download of a URL has failed.
    failures: HashMap<String, String>,
    /// The login that a URL has given for each origin. The files that it includes need it too.
    logins: HashMap<String, String>,
}

/// The file at a URL, as this run uses it.
#[derive(Clone)]
struct LocalCopy {
    content: Content,
    /// Where redirects have led.
    final_url: String,
    /// What to say along with an error in it.
    advice: Option<String>,
}

impl LocalCopy {
    fn open(self) -> io::Result<Box<dyn Read + Send>> {
        Ok(match self.content {
            Content::Cached(path) => Box::new(File::open(path)?),
            Content::InMemory(bytes) => Box::new(Cursor::new(bytes)),
        })
    }
}

/// What a file is downloaded as.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Schema,
    /// For a rule, with `doc()` and the like.
    Data,
}

#[derive(Clone)]
enum Content {
    Cached(PathBuf),
    /// What may not enter the cache.
    InMemory(Arc<[u8]>),
}

impl Resolver for Machine {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        match names::restore(Path::new(location)) {
            Some(path) => Ok(Box::new(File::open(path)?)),
            None => LocalFiles.open(location),
        }
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        LocalFiles.list(location)
    }
}

impl Environment for Machine {
    fn now(&self) -> SystemTime {
        LocalFiles.now()
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        LocalFiles.real_path(names::restore(path).as_deref().unwrap_or(path))
    }

    fn is_special_file(&self, path: &Path) -> bool {
        LocalFiles.is_special_file(names::restore(path).as_deref().unwrap_or(path))
    }

    fn fetch(&self, url: &str, may_download: bool) -> io::Result<Box<dyn Read + Send>> {
        let address = Address::parse(url).map_err(io::Error::other)?;
        let url = address.to_string();

        let copy = self.copy_of(address, Purpose::Schema, may_download);
        copy.map_err(|why| io::Error::other(format!("{why}. Get {url} and {}", how_to_pass(&url))))?
            .open()
    }

    fn fetch_data(&self, url: &str, may_download: bool) -> io::Result<Box<dyn Read + Send>> {
        // Pointers into one file differ only in the fragment, which no server sees.
        let (url, _) = url.split_once('#').unwrap_or((url, ""));
        let address = Address::parse(url).map_err(io::Error::other)?;

        match self.copy_of(address, Purpose::Data, may_download) {
            Ok(copy) => copy.open(),
            Err(why) if is_missing(&why) => Err(io::Error::new(io::ErrorKind::NotFound, why)),
            Err(why) => Err(io::Error::other(why)),
        }
    }

    fn final_url(&self, url: &str) -> Option<String> {
        Some(self.fetched(url)?.final_url)
    }

    fn advice_on_copy(&self, url: &str) -> Option<String> {
        self.fetched(url)?.advice
    }
}

impl Machine {
    pub(crate) fn new(common: &Common, printer: Printer) -> Self {
        Self::with_notes(common.offline, common.refresh, move |note| {
            printer.note(note)
        })
    }

    pub(crate) fn with_notes(
        offline: bool,
        refresh: bool,
        on_note: impl Fn(Diagnostic) + Send + Sync + 'static,
    ) -> Self {
        Self {
            offline,
            refresh,
            on_note: Box::new(on_note),
            run: Mutex::default(),
        }
    }

    fn run(&self) -> MutexGuard<'_, Run> {
        self.run.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn fetched(&self, url: &str) -> Option<LocalCopy> {
        let url = Address::parse(url).ok()?.to_string();
        self.run().copies.get(&url).cloned()
    }

    /// The copy that this run uses.
    fn copy_of(
        &self,
        mut address: Address,
        purpose: Purpose,
        may_download: bool,
    ) -> Result<LocalCopy, String> {
        let run = &mut *self.run();
        let url = address.to_string();

        if let Some(login) = &address.login {
            run.logins.insert(address.origin(), login.clone());
        }
        address.login = run.logins.get(&address.origin()).cloned();

        if let Some(copy) = run.copies.get(&url) {
            return Ok(copy.clone());
        }
        if let Some(why) = run.failures.get(&url) {
            return Err(why.clone());
        }

        let entry = Entry::of(&address)?;
        let copy = if may_download && !self.offline {
            let outcome = self.online(&mut run.client, &address, purpose, &entry);
            if let Err(why) = &outcome {
                run.failures.insert(url.clone(), why.clone());
            }
            outcome?
        } else {
            self.without_network(&address, &entry)?
        };

        let at_final_url = run.copies.entry(copy.final_url.clone());
        at_final_url.or_insert_with(|| copy.clone());
        run.copies.insert(url, copy.clone());
        Ok(copy)
    }

    fn without_network(&self, address: &Address, entry: &Entry) -> Result<LocalCopy, String> {
        let (hindrance, renewal) = if self.offline {
            (
                format!("{} is set", Setting::Offline),
                format!("{} without {}", Setting::Refresh, Setting::Offline),
            )
        } else {
            (
                format!("{} is not set", Setting::AllowNetwork),
                format!("{} and {}", Setting::Refresh, Setting::AllowNetwork),
            )
        };

        let Some(record) = entry.record() else {
            return Err(format!("it is not in the cache, and {hindrance}"));
        };
        if self.refresh {
            self.note_old_copy(address, &hindrance);
        }
        Ok(cached(address, entry, &record, renewal))
    }

    fn online(
        &self,
        client: &mut Client,
        address: &Address,
        purpose: Purpose,
        entry: &Entry,
    ) -> Result<LocalCopy, String> {
        let mut download = |old, patience| download(client, address, purpose, entry, old, patience);
        let patience = match purpose {
            Purpose::Schema => Patience::Full,
            Purpose::Data => Patience::Once,
        };

        let Some(old) = entry.record() else {
            return download(None, patience);
        };

        let is_current = freshness::is_pinned(address) || old.is_fresh(self.now());
        if is_current && !self.refresh {
            return Ok(cached(address, entry, &old, RENEWAL));
        }

        let renewed = if self.refresh {
            // Without validators, so that the server cannot vouch for a wrong copy.
            download(Some(Record::default()), patience)
        } else {
            download(Some(entry.trusted(&old)), Patience::Brief)
        };

        renewed.or_else(|why| {
            // A rule may be asking just whether the file is still there.
            if purpose == Purpose::Data && is_missing(&why) {
                entry.remove();
                return Err(why);
            }

            self.note_old_copy(address, &why);
            Ok(cached(address, entry, &old, RENEWAL))
        })
    }

    fn note_old_copy(&self, address: &Address, why: &str) {
        let message = format!("using the cached copy of `{address}`, which may be old: {why}");
        let note = Diagnostic::note("old-copy", Span::default(), message);

        (self.on_note)(note);
    }
}

/// What to pass to renew a copy where nothing forbids downloads.
const RENEWAL: Setting = Setting::Refresh;

/// Asks the server, and brings the cache up to date. `old` is `None` if it has no copy.
fn download(
    client: &mut Client,
    address: &Address,
    purpose: Purpose,
    entry: &Entry,
    old: Option<Record>,
    patience: Patience,
) -> Result<LocalCopy, String> {
    let failed = |why: &str| format!("the download failed ({why})");
    let answer = client.get(address, old.as_ref(), patience);

    let Download {
        body,
        record,
        may_store,
    } = match answer.map_err(|why| failed(&why))? {
        Answer::New(download) => download,
        Answer::Unchanged(record) => {
            // A cache that cannot be written still has the right copy.
            let _ = entry.update(&record);
            return Ok(cached(address, entry, &record, RENEWAL));
        }
    };

    let verdict = match purpose {
        Purpose::Schema => content::judge(address, &body),
        Purpose::Data => content::judge_data(address, &body),
    };
    let advice = match verdict {
        Verdict::Wrong(what) => return Err(failed(&format!("the server sent {what}"))),
        Verdict::Doubtful(what) if old.is_some() => {
            return Err(failed(&format!("the server sent {what}")));
        }
        Verdict::Doubtful(what) => Some(format!(
            "the server sent {what}, which is not cached; check the URL, or try again"
        )),
        Verdict::Plausible if may_store || freshness::is_pinned(address) => {
            entry.store(&body, record.clone())?;
            return Ok(cached(address, entry, &record, RENEWAL));
        }
        Verdict::Plausible => {
            entry.remove();
            None
        }
    };

    Ok(LocalCopy {
        content: Content::InMemory(body.into()),
        final_url: record.final_url(address),
        advice,
    })
}

fn cached(address: &Address, entry: &Entry, record: &Record, renewal: impl Display) -> LocalCopy {
    let advice = format!(
        "`{address}` is cached as `{}`; to download it again, pass {renewal}",
        entry.path().display()
    );

    LocalCopy {
        content: Content::Cached(entry.readable_path().to_owned()),
        final_url: record.final_url(address),
        advice: Some(advice),
    }
}

/// What to do with a copy of `url` that the user has got some other way.
fn how_to_pass(url: &str) -> String {
    let directly = if url.ends_with("/p5subset.xml") {
        format!("pass it as {} p5subset.xml", Setting::Source)
    } else {
        "name the copy".to_owned()
    };
    format!("{directly}, or map the URL to it with {}", Setting::Catalog)
}
