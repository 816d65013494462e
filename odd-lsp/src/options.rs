//! The settings that the user makes in the editor.

use std::path::{Path, PathBuf};

use odd_project::{Setting, Settings};
use odd_runtime::internal::uri::is_url;
use serde::Deserialize;
use serde_json::Value;

/// The name under which clients keep them.
pub(crate) const SECTION: &str = "oddc";

/// Whether schemas are downloaded.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Network {
    Ask,
    Allow,
    Offline,
}

/// What is not set here is left to the command line and to `oddc.toml`.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Options {
    source: Option<String>,
    language: Option<String>,
    pub(crate) network: Option<Network>,
    catalogs: Vec<String>,
    allow_read: Vec<String>,
    ignore: Vec<String>,
}

impl Options {
    /// Takes over the keys that `json` sets. Returns what is wrong with those that it cannot use.
    pub(crate) fn read(&mut self, json: &Value) -> Vec<String> {
        let mut faults = Vec::new();

        for (key, value) in json.as_object().into_iter().flatten() {
            if value.is_null() || value == "" {
                continue;
            }

            let outcome = match key.as_str() {
                "source" => assign(&mut self.source, value),
                "language" => assign(&mut self.language, value),
                "network" => assign(&mut self.network, value),
                "catalogs" => assign(&mut self.catalogs, value),
                "allowRead" => assign(&mut self.allow_read, value),
                "ignore" => assign(&mut self.ignore, value),
                // A client keeps settings of its own there too, such as the path of the program.
                _ => Ok(()),
            };
            if let Err(why) = outcome {
                faults.push(format!("The setting {SECTION}.{key} is not used: {why}."));
            }
        }
        faults
    }

    /// `settings` with these on top. Relative paths start from `root`.
    pub(crate) fn over(&self, mut settings: Settings, root: &Path) -> Settings {
        let path = |name: &String| {
            if is_url(name) || name == "none" {
                PathBuf::from(name)
            } else {
                root.join(name)
            }
        };

        settings.source = self.source.as_ref().map(path).or(settings.source);
        settings.lang = self.language.clone().or(settings.lang);
        settings
            .catalogs
            .splice(..0, self.catalogs.iter().map(path));
        settings.allow_read.extend(self.allow_read.iter().map(path));
        settings.ignored.extend_from_slice(&self.ignore);

        settings
    }
}

fn assign<'a, T: Deserialize<'a>>(field: &mut T, value: &'a Value) -> serde_json::Result<()> {
    *field = T::deserialize(value)?;
    Ok(())
}

/// How the user sets something in the editor, if it can be set there.
pub fn spell_setting(setting: Setting) -> Option<&'static str> {
    match setting {
        Setting::Source => Some("the setting `oddc.source`"),
        Setting::Catalog => Some("the setting `oddc.catalogs`"),
        Setting::AllowRead => Some("the setting `oddc.allowRead`"),
        Setting::AllowNetwork => Some("`allow` as the setting `oddc.network`"),
        Setting::Schema => Some("`<?xml-model?>` or oddc.toml"),
        _ => None,
    }
}
