//! Which URLs may be downloaded for rules, and for a schema that a document or an `oddc.toml` names.

use std::io::{self, Read};

use odd_runtime::Setting;
use odd_runtime::internal::uri;

use super::folders::refusal;
use crate::environment::Environment;
use crate::settings::Settings;

/// What the user has consented to.
#[derive(Clone)]
pub(crate) struct Network {
    allows_all: bool,
    allows_project_urls: bool,
    /// The URL prefixes that `oddc.toml` asks for; `None` without that file.
    project_urls: Option<Vec<String>>,
}

impl Network {
    pub(crate) fn new(settings: &Settings, project_urls: Option<Vec<String>>) -> Self {
        Self {
            allows_all: settings.allow_network,
            allows_project_urls: settings.allow_project_urls,
            project_urls,
        }
    }

    /// Opens a URL. Without consent, only a copy that is at hand will do.
    pub(super) fn open(
        &self,
        environment: &dyn Environment,
        url: &str,
    ) -> io::Result<Box<dyn Read + Send>> {
        if self.allows(url) || environment.has_consent(url) {
            return environment.fetch(url, true);
        }

        environment
            .fetch(url, false)
            .map_err(|_| self.not_downloaded(url))
    }

    /// Opens a URL for a rule. Without consent, only a copy that is at hand will do.
    pub(super) fn open_data(
        &self,
        environment: &dyn Environment,
        url: &str,
    ) -> io::Result<Box<dyn Read + Send>> {
        // A rule can put the text of a document into a URL, so no narrower consent is enough.
        let may_download = self.allows_all || environment.has_consent(url);

        match environment.fetch_data(url, may_download) {
            Err(_) if !may_download => Err(refusal(format!(
                "rules download nothing unless you pass {}; or map the URL to a file with {}",
                Setting::AllowNetwork,
                Setting::Catalog
            ))),

            // The file may well be there, so a rule must not take it for missing in silence.
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                Err(refusal(error.to_string()))
            }
            opened => opened,
        }
    }

    fn allows(&self, url: &str) -> bool {
        // Where TEI's releases are is oddc's choice, and not that of whoever wrote the file.
        let is_tei_for_project = self.project_urls.is_some() && is_tei_release(url);

        self.allows_all || is_tei_for_project || (self.allows_project_urls && self.is_listed(url))
    }

    fn is_listed(&self, url: &str) -> bool {
        let mut prefixes = self.project_urls.iter().flatten();
        prefixes.any(|prefix| lies_below(url, prefix))
    }

    fn not_downloaded(&self, url: &str) -> io::Error {
        if self.is_listed(url) {
            return refusal(format!(
                "a URL that oddc.toml lists is downloaded only with your consent; \
                 if you trust that file, pass {}",
                Setting::AllowProjectUrls
            ));
        }

        let other_cure = if url.ends_with("/p5subset.xml") {
            format!(
                "run `oddc check` on the ODD once, which fetches TEI, \
                 or pass a copy as {} p5subset.xml",
                Setting::Source
            )
        } else {
            format!(
                "map the URL to a file with {}, or name the schema with {}",
                Setting::Catalog,
                Setting::Schema
            )
        };

        let rule = format!(
            "nothing is downloaded for a document unless you pass {}",
            Setting::AllowNetwork
        );
        refusal(format!("{rule}; or {other_cure}"))
    }
}

/// Whether `url` is `prefix`, or a path below it. `https://a.org` does not cover `https://a.org.uk`,
/// and `https://a.org/b` does not cover `https://a.org/b/../c`.
pub(super) fn lies_below(url: &str, prefix: &str) -> bool {
    let Some(rest) = url.strip_prefix(prefix.trim_end_matches('/')) else {
        return false;
    };

    let climbs = uri::percent_decode(rest)
        .split(['/', '\\'])
        .any(|segment| segment == "..");
    (rest.is_empty() || rest.starts_with('/')) && !climbs
}

/// Whether it is the URL that `tei:VERSION` stands for.
fn is_tei_release(url: &str) -> bool {
    let version = url
        .strip_prefix("https://www.tei-c.org/Vault/P5/")
        .and_then(|rest| rest.strip_suffix("/xml/tei/odd/p5subset.xml"));
    let is_number = |part: &str| part.parse::<u32>().is_ok();

    version.is_some_and(|version| version == "current" || version.split('.').all(is_number))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prefix_covers_only_whole_steps_below_it() {
        for prefix in ["https://a.test/b", "https://a.test/b/", "https://a.test"] {
            assert!(lies_below("https://a.test/b/s.rng", prefix), "{prefix}");
        }

        assert!(!lies_below("https://a.test/bc/s.rng", "https://a.test/b"));
        assert!(!lies_below("https://a.test.other.test/", "https://a.test"));
        assert!(!lies_below("https://a.test@other.test/", "https://a.test"));
        assert!(!lies_below("https://a.test/b/%2e%2e/c", "https://a.test/b"));
    }

    #[test]
    fn only_a_version_makes_a_release_of_tei() {
        let url =
            |version| format!("https://www.tei-c.org/Vault/P5/{version}/xml/tei/odd/p5subset.xml");

        assert!(is_tei_release(&url("4.11.0")));
        assert!(is_tei_release(&url("current")));
        assert!(!is_tei_release(&url("../../else?")));
    }
}
