//! Decides when a file is checked, and publishes its findings.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use gen_lsp_types::{self as lsp, Uri};
use serde_json::json;

use super::{Event, Server};
use crate::answers::{View, diagnostics};
use crate::workers::{Obsolete, Workers};

/// Edits that follow each other within this time are one burst.
const BURST: Duration = Duration::from_millis(4);

/// How many checks run at once, besides that of the file that the user is working on.
const AT_ONCE: usize = 2;

pub(super) struct Checks {
    workers: Workers,
    waiting: BTreeSet<PathBuf>,
    running: HashMap<PathBuf, Obsolete>,
    /// The file that was last opened or edited.
    current: PathBuf,
    not_before: Instant,
    published: HashMap<PathBuf, CheckResult>,
}

/// What came of checking one version of a file.
#[derive(PartialEq)]
pub(crate) struct CheckResult {
    file: PathBuf,
    version: i32,
    diagnostics: Vec<lsp::Diagnostic>,
    needed_downloads: Vec<String>,
    has_failed: bool,
}

impl Checks {
    pub(super) fn new(stack_size: usize) -> Self {
        Self {
            workers: Workers::new(stack_size),
            waiting: BTreeSet::new(),
            running: HashMap::new(),
            current: PathBuf::new(),
            not_before: Instant::now(),
            published: HashMap::new(),
        }
    }

    /// The URLs that a file needs, if its findings are up to date.
    pub(super) fn needed_downloads(&self, file: &Path) -> &[String] {
        let is_settled = !self.waiting.contains(file) && !self.running.contains_key(file);

        match self.published.get(file) {
            Some(result) if is_settled => &result.needed_downloads,
            _ => &[],
        }
    }

    /// Says that the text which is being checked has gone.
    fn give_up(&self, file: &Path) {
        if let Some(obsolete) = self.running.get(file) {
            obsolete.set();
        }
    }

    /// Takes the next file whose check may start.
    fn take_next(&mut self) -> Option<PathBuf> {
        let is_ready = |file: &&PathBuf| !self.running.contains_key(*file);
        let mut ready = self.waiting.iter().filter(is_ready);

        let file = if ready.clone().any(|file| *file == self.current) {
            self.current.clone()
        } else if self.running.len() < AT_ONCE {
            ready.next()?.clone()
        } else {
            return None;
        };
        self.waiting.take(&file)
    }
}

impl CheckResult {
    fn failure(file: PathBuf, version: i32, why: &str) -> Self {
        Self {
            file,
            version,
            diagnostics: vec![diagnostics::unchecked(why)],
            needed_downloads: Vec::new(),
            has_failed: true,
        }
    }
}

impl Server {
    /// Has a file checked that has a new text, and those that depend on it.
    pub(super) fn check_again(&mut self, file: PathBuf) {
        self.checks.give_up(&file);
        self.checks.not_before = Instant::now() + BURST;
        self.checks.current.clone_from(&file);
        self.checks.waiting.insert(file);

        self.check_stale_files();
    }

    pub(super) fn check_stale_files(&mut self) {
        self.checks.waiting.extend(self.view.editor.stale_files());
    }

    /// Starts the checks that are due. Returns when to try again, unless an event will say so.
    pub(super) fn start_checks(&mut self) -> Option<Instant> {
        if Instant::now() < self.checks.not_before {
            return Some(self.checks.not_before);
        }

        while let Some(file) = self.checks.take_next() {
            self.start_check(file);
        }
        None
    }

    fn start_check(&mut self, file: PathBuf) {
        let version = match self.view.open.get(&file) {
            Some(open) if !self.view.copies.holds(&file) => open.version,
            _ => return,
        };
        let obsolete = Obsolete::default();
        self.checks.running.insert(file.clone(), obsolete.clone());

        let view = self.view.clone();
        let events = self.events.clone();
        let checked = file.clone();
        let started = self.checks.workers.start(move || {
            let result = obsolete
                .guard(|| check(&view, &checked, version))
                .unwrap_or_else(|fault| CheckResult::failure(checked, version, &fault));

            // The last holder of the view removes its files, which must be before the process ends.
            drop(view);
            let _ = events.send(Event::Checked(result));
        });

        if let Err(error) = started {
            let why = format!("oddc cannot start a thread: {error}");
            self.on_checked(CheckResult::failure(file, version, &why));
        }
    }

    pub(super) fn on_checked(&mut self, result: CheckResult) {
        let obsolete = self.checks.running.remove(&result.file);
        if obsolete.is_some_and(|obsolete| obsolete.is_set()) {
            return;
        }

        // A check may find that its file includes another. One that failed must not start itself.
        if !result.has_failed {
            self.check_stale_files();
        }

        let Some(open) = self.view.open.get(&result.file) else {
            return;
        };
        if self.checks.published.get(&result.file) == Some(&result) {
            return;
        }

        self.publish(&open.uri, Some(result.version), &result.diagnostics);
        self.checks.published.insert(result.file.clone(), result);
    }

    pub(super) fn withdraw_findings(&mut self, file: &Path, uri: &Uri) {
        self.checks.give_up(file);
        self.checks.published.remove(file);
        self.publish(uri, None, &[]);
    }

    fn publish(&self, uri: &Uri, version: Option<i32>, diagnostics: &[lsp::Diagnostic]) {
        let mut params = json!({ "uri": uri, "diagnostics": diagnostics });
        if let Some(version) = version {
            params["version"] = version.into();
        }

        self.client
            .notify("textDocument/publishDiagnostics", params);
    }
}

fn check(view: &View, file: &Path, version: i32) -> CheckResult {
    let findings = view.editor.findings(file);

    CheckResult {
        file: file.to_owned(),
        version,
        diagnostics: diagnostics::of_file(view, &findings),
        needed_downloads: findings.needed_downloads,
        has_failed: false,
    }
}
