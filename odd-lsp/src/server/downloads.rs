//! Asks the user before a download, and shows that one is under way.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use gen_lsp_types::MessageType;
use odd_runtime::internal::{passwords, uri};
use serde_json::{Value, json};

use super::Server;
use super::client::Question;
use crate::options::Network;

/// A file must have been left alone for this long, so that nobody is asked about half a URL.
const PAUSE: Duration = Duration::from_millis(1500);

const DOWNLOAD: &str = "Download";
/// A schema may consist of dozens of files.
const DOWNLOAD_ALL: &str = "Download all from this server";
const DECLINE: &str = "Not now";

#[derive(Default)]
pub(super) struct Downloads {
    /// The URLs that have been asked about or allowed.
    settled: HashSet<String>,
    /// The servers from which the user has allowed everything.
    allowed_origins: HashSet<String>,
    is_asking: bool,
    /// The URLs that are being downloaded, each with the token of its progress once that is shown.
    under_way: HashMap<String, Option<String>>,
    /// How many have been started.
    count: u64,
}

impl Server {
    /// Asks about one URL that is needed. Returns when to try again, unless an event will say so.
    pub(super) fn ask_for_consent(&mut self) -> Option<Instant> {
        if self.downloads.is_asking || self.network() == Network::Offline {
            return None;
        }

        let mut next_try = None;
        for (file, open) in self.view.open.clone().iter() {
            let mut needed = self.checks.needed_downloads(file).iter();
            let Some(url) = needed.find(|url| !self.downloads.settled.contains(*url)) else {
                continue;
            };

            let left_alone = open.edited.map(|edited| edited + PAUSE);
            if left_alone.is_some_and(|time| Instant::now() < time) {
                next_try = left_alone;
                continue;
            }

            self.settle(url.clone());
            return Some(Instant::now());
        }
        next_try
    }

    fn settle(&mut self, url: String) {
        self.downloads.settled.insert(url.clone());
        if self.downloads.allowed_origins.contains(origin_of(&url)) {
            return self.allow(&url);
        }

        let message = format!(
            "To check an open file, oddc needs to download {}",
            shown(&url)
        );
        let params = json!({
            "type": MessageType::Info,
            "message": message,
            "actions": [{ "title": DOWNLOAD }, { "title": DOWNLOAD_ALL }, { "title": DECLINE }],
        });
        self.downloads.is_asking = true;
        self.client.ask(
            Question::Consent { url },
            "window/showMessageRequest",
            params,
        );
    }

    pub(super) fn on_consent(&mut self, url: &str, choice: &Value) {
        self.downloads.is_asking = false;
        if self.network() == Network::Offline {
            return;
        }

        if choice["title"] == DOWNLOAD_ALL {
            let origin = origin_of(url).to_owned();
            self.downloads.allowed_origins.insert(origin);
        }
        if choice["title"] == DOWNLOAD || choice["title"] == DOWNLOAD_ALL {
            self.allow(url);
        }
    }

    fn allow(&mut self, url: &str) {
        self.view.editor.allow_download(url);
        self.check_stale_files();
    }

    pub(super) fn retry_downloads(&mut self) {
        if self.environment.has_failed() && self.network() != Network::Offline {
            self.environment.renew((self.host.new_environment)());
            self.apply_settings();
        }
    }

    pub(super) fn on_download_started(&mut self, url: String) {
        let text = format!("Downloading {}", shown(&url));
        self.client.log(MessageType::Info, &text);

        if !self.view.capabilities.shows_progress {
            return;
        }
        self.downloads.count += 1;
        self.downloads.under_way.insert(url.clone(), None);

        let token = format!("oddc/download/{}", self.downloads.count);
        let params = json!({ "token": token });
        let question = Question::Progress { url, token };
        self.client
            .ask(question, "window/workDoneProgress/create", params);
    }

    /// The client has made a place for the progress.
    pub(super) fn begin_progress(&mut self, url: String, token: String) {
        let begin = json!({ "kind": "begin", "title": "Downloading", "message": shown(&url) });
        self.report_progress(&token, begin);

        match self.downloads.under_way.get_mut(&url) {
            Some(shown_as @ None) => *shown_as = Some(token),
            _ => self.report_progress(&token, json!({ "kind": "end" })),
        }
    }

    pub(super) fn on_download_ended(&mut self, url: &str) {
        if let Some(token) = self.downloads.under_way.remove(url).flatten() {
            self.report_progress(&token, json!({ "kind": "end" }));
        }
    }

    fn report_progress(&self, token: &str, value: Value) {
        self.client
            .notify("$/progress", json!({ "token": token, "value": value }));
    }
}

/// A URL up to its path.
fn origin_of(url: &str) -> &str {
    let host = url.find("://").map_or(0, |at| at + "://".len());

    match url[host..].find(['/', '?', '#']) {
        Some(length) => &url[..host + length],
        None => url,
    }
}

/// A URL that may come from a stranger, without a password, and without what a client could take
/// for a link to somewhere else.
fn shown(url: &str) -> String {
    let keeps = |byte| uri::is_unreserved(byte) || b":/?#@&=+,;%*".contains(&byte);
    uri::percent_encode(&passwords::hide(url), keeps)
}
