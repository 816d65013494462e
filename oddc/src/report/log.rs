//! The JSON, SARIF or SVRL on standard output. It is one whole value however the job ends.

use std::io::{self, BufWriter, Stdout};
use std::thread;

use odd_project::{Checked, Report, ReportWriter, Settings, SvrlWriter};
use odd_runtime::{Diagnostic, Span};

/// How many bytes are gathered for one write.
const BUFFER_SIZE: usize = 1 << 16;

pub(super) struct Log {
    /// `None` once the log has ended.
    writer: Option<Writer>,
    /// The input that the next findings are about.
    subject: Option<String>,
    has_content: bool,
}

enum Writer {
    Findings(Box<ReportWriter<BufWriter<Stdout>>>),
    Svrl(Box<SvrlWriter<BufWriter<Stdout>>>),
}

impl Log {
    pub(super) fn json() -> Self {
        Self::new(Writer::Findings(Box::new(ReportWriter::json(output()))))
    }

    pub(super) fn sarif() -> Self {
        let writer = ReportWriter::sarif(output(), std::env::current_dir().ok());
        Self::new(Writer::Findings(Box::new(writer)))
    }

    pub(super) fn svrl(settings: &Settings) -> Self {
        Self::new(Writer::Svrl(Box::new(SvrlWriter::new(output(), settings))))
    }

    fn new(writer: Writer) -> Self {
        Self {
            writer: Some(writer),
            subject: None,
            has_content: false,
        }
    }

    pub(super) fn set_subject(&mut self, file: Option<&str>) {
        match &mut self.writer {
            Some(Writer::Findings(writer)) => writer.set_subject(file),
            _ => self.subject = file.map(str::to_owned),
        }
    }

    /// Whether it takes `finding`, or else leaves it out.
    pub(super) fn has_room_for(&self, finding: &Diagnostic) -> bool {
        match &self.writer {
            Some(Writer::Svrl(writer)) => writer.has_room_for(finding),
            _ => true,
        }
    }

    pub(super) fn write(&mut self, findings: &[Diagnostic]) -> io::Result<()> {
        if findings.is_empty() {
            return Ok(());
        }

        self.has_content = true;
        match &mut self.writer {
            Some(Writer::Findings(writer)) => writer.write(findings),
            Some(Writer::Svrl(writer)) => writer.write_errors(findings),
            None => Ok(()),
        }
    }

    /// Writes the `findings` that are new in `checked`. SVRL has all that came of it.
    pub(super) fn write_document(
        &mut self,
        checked: &Checked,
        findings: &[Diagnostic],
    ) -> io::Result<()> {
        let Some(Writer::Svrl(writer)) = &mut self.writer else {
            return self.write(findings);
        };

        self.has_content = true;
        writer.write_document(self.subject.as_deref(), checked)
    }

    pub(super) fn finish(&mut self, report: &Report) -> io::Result<()> {
        match self.writer.take() {
            Some(Writer::Findings(writer)) => writer.finish(report).map(drop),
            Some(Writer::Svrl(writer)) => writer.finish().map(drop),
            None => Ok(()),
        }
    }
}

/// A job that stops early, by an error or a panic, leaves its log open. It then ends as a failure.
impl Drop for Log {
    fn drop(&mut self) {
        // There is nowhere left to say that these writes failed.
        if thread::panicking() {
            let message = "oddc stopped on a fault of its own";
            let _ = self.write(&[Diagnostic::error("internal", Span::default(), message)]);
        }

        if self.has_content {
            let mut report = Report::counting(&Settings::default());
            report.set_incomplete();
            let _ = self.finish(&report);
        }
    }
}

fn output() -> BufWriter<Stdout> {
    BufWriter::with_capacity(BUFFER_SIZE, io::stdout())
}
