//! Keeps what the command would print on standard error.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use odd_project::{Project, Settings};
use odd_runtime::Diagnostic;

use super::MemoryFile;
use super::opened::{Observed, OpenedFiles};
use crate::arguments::Common;
use crate::downloads::Machine;
use crate::setup::FrontEnd;

/// The front end for a program.
pub(super) struct Collector {
    own_settings: Settings,
    /// Those with the settings of `oddc.toml`, once that is read.
    project_settings: OnceLock<Settings>,
    files: Vec<MemoryFile>,
    /// What its projects have read.
    pub(super) opened: Arc<OpenedFiles>,
    complaints: Arc<Complaints>,
}

/// Each is made once, however long a schema is in use.
#[derive(Default)]
struct Complaints(Mutex<ComplaintLists>);

#[derive(Default)]
struct ComplaintLists {
    all: HashSet<Diagnostic>,
    new: Vec<Diagnostic>,
}

impl Complaints {
    fn lock(&self) -> MutexGuard<'_, ComplaintLists> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&self, complaint: Diagnostic) {
        let mut lists = self.lock();
        if lists.all.insert(complaint.clone()) {
            lists.new.push(complaint);
        }
    }
}

impl Collector {
    pub(super) fn new(settings: Settings, files: Vec<MemoryFile>) -> Self {
        Self {
            own_settings: settings,
            project_settings: OnceLock::new(),
            files,
            opened: Arc::default(),
            complaints: Arc::default(),
        }
    }

    pub(super) fn settings(&self) -> &Settings {
        self.project_settings.get().unwrap_or(&self.own_settings)
    }

    pub(super) fn take_complaints(&self) -> Vec<Diagnostic> {
        let new = std::mem::take(&mut self.complaints.lock().new);

        let settings = self.settings();
        settings.presentable(&settings.grade(new.into()))
    }
}

impl FrontEnd for Collector {
    fn project(&self, mut settings: Settings, common: &Common) -> Result<Project, Diagnostic> {
        settings.spell_setting = self.own_settings.spell_setting;

        let complaints = self.complaints.clone();
        let on_note = move |note| complaints.add(note);
        let environment = Observed {
            machine: Machine::with_notes(common.offline, common.refresh, on_note),
            opened: self.opened.clone(),
        };

        let mut project = Project::new(settings, environment)?;
        for file in &self.files {
            project = project.with_file(&file.name, file.content.clone());
        }
        Ok(project)
    }

    fn adopt(&self, settings: &Settings) {
        self.project_settings.get_or_init(|| settings.clone());
    }

    fn complain(&self, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            self.complaints.add(diagnostic.clone());
        }
    }
}
