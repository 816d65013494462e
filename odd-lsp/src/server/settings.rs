//! Gets the user's settings from the client, and gives them to the editor.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use odd_project::Settings;
use serde_json::{Value, json};

use super::Server;
use super::client::Question;
use crate::options::{Network, Options, SECTION};
use crate::uris::file_of;

/// How long checks wait for the settings. Without them they might ask for a needless download.
const PATIENCE: Duration = Duration::from_secs(1);

/// What the user has chosen in the editor.
pub(super) struct Choices {
    /// The first folder of the workspace.
    root: PathBuf,
    /// The language of the editor's menus, unless that is English. English is the default anyway,
    /// and must not beat the language in `oddc.toml`.
    locale: Option<String>,
    /// The `initializationOptions`.
    initial: Options,
    /// Those, with the client's settings on top.
    options: Options,
    /// The catalogs that the settings and the command line name.
    catalogs: Vec<PathBuf>,
    awaited_until: Option<Instant>,
}

impl Choices {
    pub(super) fn new(initialize: &Value) -> Self {
        let first_folder = initialize["workspaceFolders"][0]["uri"].as_str();
        let root = first_folder.or(initialize["rootUri"].as_str());
        let is_english = |tag: &str| tag == "en" || tag.starts_with("en-");
        let locale = initialize["locale"].as_str().filter(|tag| !is_english(tag));

        Self {
            root: root.map(|uri| file_of(&uri.into())).unwrap_or_default(),
            locale: locale.map(str::to_owned),
            initial: Options::default(),
            options: Options::default(),
            catalogs: Vec::new(),
            awaited_until: None,
        }
    }

    /// Until when checks wait, if the client has yet to send its settings.
    pub(super) fn awaited_until(&self) -> Option<Instant> {
        self.awaited_until.filter(|until| Instant::now() < *until)
    }

    pub(super) fn names_catalog(&self, file: &Path) -> bool {
        self.catalogs.iter().any(|catalog| catalog == file)
    }
}

impl Server {
    pub(super) fn take_initial_options(&mut self, json: &Value) {
        self.choices.initial = self.read_options(json);
        self.choices.options = self.choices.initial.clone();
        self.apply_settings();
    }

    pub(super) fn ask_for_settings(&mut self) {
        if !self.view.capabilities.has_configuration {
            return;
        }

        self.choices.awaited_until = Some(Instant::now() + PATIENCE);
        let params = json!({ "items": [{ "section": SECTION }] });
        self.client
            .ask(Question::Settings, "workspace/configuration", params);
    }

    /// Some clients send the settings along, and others only say that they have changed.
    pub(super) fn on_settings_changed(&mut self, sent: &Value) {
        if sent[SECTION].is_object() || !self.view.capabilities.has_configuration {
            self.on_settings(sent);
        } else {
            self.ask_for_settings();
        }
    }

    pub(super) fn on_settings(&mut self, json: &Value) {
        self.choices.awaited_until = None;

        let options = self.read_options(json);
        if options != self.choices.options {
            self.choices.options = options;
            self.apply_settings();
        }
    }

    /// The initial options with those of `json`, which may stand in their section or alone.
    fn read_options(&self, json: &Value) -> Options {
        let mut options = self.choices.initial.clone();

        for fault in options.read(json.get(SECTION).unwrap_or(json)) {
            self.client.show_error(&fault);
        }
        options
    }

    pub(super) fn network(&self) -> Network {
        match self.choices.options.network {
            _ if self.host.is_offline => Network::Offline,
            Some(Network::Offline) => Network::Offline,
            _ if self.host.settings.allow_network => Network::Allow,
            chosen => chosen.unwrap_or(Network::Ask),
        }
    }

    /// Has the editor start afresh, with the settings as they are.
    pub(super) fn apply_settings(&mut self) {
        let mut settings = self.settings();
        self.choices.catalogs.clone_from(&settings.catalogs);

        if let Err(error) = self.view.editor.set_settings(settings.clone()) {
            let error = error.with_settings_spelled(settings.spell_setting);
            self.client
                .show_error(&format!("No catalog is used. {error}"));

            // Without catalogs it cannot fail.
            settings.catalogs.clear();
            settings.system_catalogs.clear();
            let _ = self.view.editor.set_settings(settings);
        }
        self.check_stale_files();
    }

    fn settings(&self) -> Settings {
        let Choices { options, root, .. } = &self.choices;
        let mut settings = options.over(self.host.settings.clone(), root);

        settings.lang = settings.lang.or_else(|| self.choices.locale.clone());
        settings.allow_network = self.network() == Network::Allow;
        settings.allow_project_urls &= self.network() != Network::Offline;
        settings
    }
}
