//! A run as SVRL, the report language of Schematron (ISO/IEC 19757-3, annex D).

use std::io::{self, Write};

use odd_runtime::Diagnostic;
use odd_runtime::internal::uri;
use odd_schematron::internal::svrl::{Heading, Markup, NAMESPACE, Record};

use crate::checked::Checked;
use crate::settings::Settings;

const ROOT: &str = "schematron-output";

/// The id of the pattern that stands for all that oddc checks beside assertions.
const OWN_PATTERN: &str = "oddc";

/// Writes what came of documents, as they come, into one SVRL report.
///
/// They must have been checked under [`Settings::records_svrl`]. The report has their assertions,
/// and all other errors as failed assertions of the pattern `oddc`. Other warnings and notes are
/// for the caller to show: see [`SvrlWriter::has_room_for`].
///
/// ```
/// use odd_project::{LocalFiles, Project, Settings, SvrlWriter};
///
/// let mut settings = Settings::default();
/// settings.records_svrl = true;
/// let mut writer = SvrlWriter::new(Vec::new(), &settings);
///
/// let rules = r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern>
///   <rule context="box"><assert id="lid" test="@lid">A box needs a lid.</assert></rule>
/// </pattern></schema>"#;
/// let project = Project::new(settings, LocalFiles)?.with_file("box.sch", rules);
/// let (schemas, _warnings) = project.load(["box.sch"])?;
///
/// let checked = project.validator(schemas).check_reader("a.xml", None, "<box/>".as_bytes());
/// writer.write_document(Some("a.xml"), &checked)?;
///
/// let svrl = String::from_utf8(writer.finish()?)?;
/// assert!(svrl.contains(r#"<svrl:failed-assert test="@lid" id="lid" location="/box[1]">"#));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct SvrlWriter<W> {
    output: W,
    settings: Settings,
    /// The first document. It waits, since the root element depends on whether it is the only one.
    first: Option<Record>,
    has_root: bool,
}

impl<W: Write> SvrlWriter<W> {
    /// A writer that spells settings as `settings` says.
    pub fn new(output: W, settings: &Settings) -> Self {
        Self {
            output,
            settings: settings.clone(),
            first: None,
            has_root: false,
        }
    }

    /// Whether a finding goes into the report. Readers of SVRL take any finding in it for a fault of
    /// the document, so oddc's own warnings and notes do not.
    pub fn has_room_for(&self, finding: &Diagnostic) -> bool {
        finding.is_error() || finding.assertion().is_some()
    }

    /// Writes what came of the document at `location`.
    pub fn write_document(&mut self, location: Option<&str>, checked: &Checked) -> io::Result<()> {
        let mut record = Record::default();

        let has_patterns = checked.svrl_size() > 0;
        if !has_patterns || checked.findings().iter().any(is_own_error) {
            record.patterns = self.own_pattern(location, checked.findings());
        }
        if let Some(of_rules) = &checked.svrl {
            record.heading.merge(&of_rules.heading);
            record.patterns.append(&of_rules.patterns);
        }
        self.write(record)
    }

    /// Writes the errors among findings that belong to no document, such as those of a schema.
    pub fn write_errors(&mut self, findings: &[Diagnostic]) -> io::Result<()> {
        if !findings.iter().any(is_own_error) {
            return Ok(());
        }

        self.write(Record {
            heading: Heading::default(),
            patterns: self.own_pattern(None, findings),
        })
    }

    /// Ends the report, and gives the output back.
    pub fn finish(mut self) -> io::Result<W> {
        if !self.has_root {
            // A report has at least one pattern.
            let only = self.first.take().unwrap_or_else(|| Record {
                heading: Heading::default(),
                patterns: self.own_pattern(None, &[]),
            });
            self.begin(&only)?;
        }

        writeln!(self.output, "\n</svrl:{ROOT}>")?;
        self.output.flush()?;
        Ok(self.output)
    }

    fn write(&mut self, record: Record) -> io::Result<()> {
        if !self.has_root {
            let Some(mut first) = self.first.take() else {
                self.first = Some(record);
                return Ok(());
            };

            // Further documents may have other schemas and phases.
            first.heading.merge(&record.heading);
            first.heading = Heading {
                namespaces: first.heading.namespaces,
                ..Heading::default()
            };
            self.begin(&first)?;
        }

        self.output.write_all(record.patterns.as_str().as_bytes())?;
        self.output.flush()
    }

    /// Writes the start of the report, and its first patterns.
    fn begin(&mut self, first: &Record) -> io::Result<()> {
        let heading = &first.heading;
        let mut out = Markup::default();
        out.line(0)
            .open(ROOT)
            .attribute("xmlns:svrl", NAMESPACE)
            .optional("title", heading.title.as_deref())
            .optional("schemaVersion", heading.version.as_deref())
            .name("phase", heading.phase.as_deref())
            .content();

        for (prefix, uri) in &heading.namespaces {
            let tag = out.line(1).open("ns-prefix-in-attribute-values");
            tag.attribute("prefix", prefix)
                .attribute("uri", uri)
                .empty();
        }

        self.has_root = true;
        let declaration = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
        let patterns = first.patterns.as_str();
        write!(self.output, "{declaration}{}{patterns}", out.as_str())
    }

    /// A pattern with a failed assertion for each error that no assertion has made.
    fn own_pattern(&self, location: Option<&str>, findings: &[Diagnostic]) -> Markup {
        let mut out = Markup::default();
        let documents = location.map(uri::reference);
        out.line(1)
            .open("active-pattern")
            .attribute("id", OWN_PATTERN)
            .optional("documents", documents.as_deref())
            .empty();
        let rule = out.line(1).open("fired-rule");
        rule.attribute("context", "/").empty();

        for error in findings.iter().filter(|finding| is_own_error(finding)) {
            out.line(1)
                .open("failed-assert")
                .attribute("test", "false()")
                .name("id", Some(error.code()))
                .attribute("role", "error")
                .attribute("location", &location_of(error.path()))
                .content();

            let line = self.settings.spelled(error.clone()).to_string();
            out.line(2).open("text").content().text(&line).close("text");
            out.line(1).close("failed-assert");
        }
        out
    }
}

fn is_own_error(finding: &Diagnostic) -> bool {
    finding.is_error() && finding.assertion().is_none()
}

/// The path of a finding as XPath. Its names are written as in the document, whose prefixes and
/// default namespace the reader of a report does not know.
fn location_of(path: Option<&str>) -> String {
    let by_name = |step: &str| {
        if let Some(name) = step.strip_prefix('@') {
            return format!("@*[name()='{name}']");
        }
        match step.split_once('[') {
            Some((name, position)) if !name.ends_with(')') => {
                format!("*[name()='{name}'][{position}")
            }
            _ => step.to_owned(),
        }
    };

    let steps: Vec<_> = path.unwrap_or("/").split('/').map(by_name).collect();
    steps.join("/")
}
