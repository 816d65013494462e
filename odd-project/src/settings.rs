//! What the user has chosen, and what that does to diagnostics.

use std::path::PathBuf;

use odd_runtime::{Diagnostic, Diagnostics, Limits, Setting, Severity};

use crate::outcome::ends_the_check;
use crate::report::abridged;

/// The settings of a [`Project`](crate::Project). Start from the default, and change what you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The specs that ODDs customize: a path, a URL or `tei:VERSION`.
    pub source: Option<PathBuf>,
    /// OASIS catalogs, which map URLs to files. Earlier ones take precedence.
    pub catalogs: Vec<PathBuf>,
    /// The catalogs that are asked last, after those of `oddc.toml`.
    pub system_catalogs: Vec<PathBuf>,
    /// Which `schemaSpec` to compile, where an ODD has several.
    pub schema_spec: Option<String>,
    /// The language of descriptions, labels and Schematron's diagnostics.
    pub lang: Option<String>,
    /// The Schematron phase, in place of the default one.
    pub phase: Option<String>,
    /// Names of Schematron's global variables, each with its value. A later one beats an earlier.
    pub parameters: Vec<(String, String)>,
    /// Whether all that rules do is recorded, for an [`SvrlWriter`](crate::SvrlWriter).
    pub records_svrl: bool,
    /// Bounds on what an input may ask for.
    pub limits: Limits,
    /// Whether Schematron rules are checked. On by default.
    pub checks_rules: bool,
    /// Whether IDs must be unique and references must resolve. On by default.
    pub checks_ids: bool,
    /// Whether `xi:include` is replaced by what it names. On by default.
    pub xinclude: bool,
    /// Whether the nearest `oddc.toml` above a document applies to it. On by default.
    pub reads_config: bool,
    /// The folder trees that every document and schema may read, hidden files included.
    pub allow_read: Vec<PathBuf>,
    /// The folders whose documents are checked. Each may read in all of them, as in its own.
    pub document_folders: Vec<PathBuf>,
    /// Whether the schemas that documents or `oddc.toml` name, and the URLs that rules read, may be
    /// downloaded.
    pub allow_network: bool,
    /// Whether they may be downloaded if `oddc.toml` lists their URLs.
    pub allow_project_urls: bool,
    /// Whether warnings count as errors.
    pub deny_warnings: bool,
    /// The findings to leave out: codes, and the names of assertions, constraints and patterns.
    pub ignored: Vec<String>,
    /// How reports write a setting that would cure a fault, such as a flag or a key.
    pub spell_setting: fn(Setting) -> String,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            source: None,
            catalogs: Vec::new(),
            system_catalogs: Vec::new(),
            schema_spec: None,
            lang: None,
            phase: None,
            parameters: Vec::new(),
            records_svrl: false,
            limits: Limits::DEFAULT,
            checks_rules: true,
            checks_ids: true,
            xinclude: true,
            reads_config: true,
            allow_read: Vec::new(),
            document_folders: Vec::new(),
            allow_network: false,
            allow_project_urls: false,
            deny_warnings: false,
            ignored: Vec::new(),
            spell_setting: |setting| setting.to_string(),
        }
    }
}

impl Settings {
    /// Drops the warnings and notes that are ignored, and turns the other warnings into errors if
    /// warnings are denied.
    pub fn grade(&self, diagnostics: Diagnostics) -> Diagnostics {
        let mut graded = Diagnostics::default();

        for diagnostic in diagnostics {
            if !diagnostic.is_error() && self.ignores(diagnostic.code()) {
                continue;
            }

            if self.deny_warnings && diagnostic.severity() == Severity::Warning {
                graded.push(diagnostic.with_severity(Severity::Error));
            } else {
                graded.push(diagnostic);
            }
        }
        graded
    }

    /// As [`Self::grade`], for the findings in a document, where errors can be ignored too.
    pub(crate) fn grade_findings(&self, findings: Diagnostics) -> Diagnostics {
        let is_wanted =
            |finding: &Diagnostic| !self.ignores(finding.code()) || ends_the_check(finding);

        let wanted: Vec<_> = findings.into_iter().filter(is_wanted).collect();
        self.grade(wanted.into())
    }

    /// The diagnostics as a user should see them: no more than the limit allows, and with settings
    /// spelled the front end's way.
    pub fn presentable(&self, diagnostics: &[Diagnostic]) -> Vec<Diagnostic> {
        abridged(diagnostics, self)
            .into_iter()
            .map(|diagnostic| self.spelled(diagnostic))
            .collect()
    }

    pub(crate) fn all_catalogs(&self) -> impl Iterator<Item = &PathBuf> {
        self.catalogs.iter().chain(&self.system_catalogs)
    }

    pub(crate) fn spelled(&self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.with_settings_spelled(self.spell_setting)
    }

    pub(crate) fn ignores(&self, code: &str) -> bool {
        self.ignored.iter().any(|ignored| ignored == code)
    }

    /// The limits to compile and read under. They let all findings through, since a later one may
    /// decide the verdict. Validators get `max_errors` together with the codes to ignore.
    pub(crate) fn limits_for_checking(&self) -> Limits {
        let mut limits = self.limits;
        limits.max_errors = usize::MAX;
        limits
    }
}
