//! The questions that an editor asks about a place in an open file. A file that is not open, or is
//! not XML, gives empty answers.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use odd_runtime::{OwnedValidator, Resolver};

use super::inputs::Job;
use super::references::Role;
use super::schemas::{IfBusy, folder_of};
use super::wholes::Master;
use super::{Completion, Editor, FileEdits, Fix, Fold, Hover, Location, Source, Symbol};
use super::{complete, fixes, hover, navigation};
use crate::schema::LoadedSchema;
use crate::settings::Settings;

/// An open file with all that is needed to say what its schemas allow.
pub(super) struct Document<'a> {
    pub(super) source: &'a Source,
    /// The grammars that it must satisfy. Usually there is one.
    pub(super) grammars: &'a mut [Grammar],
    /// Whether another file includes it, so that its root may be any element.
    pub(super) is_included: bool,
    /// The inclusions that lead to it, the outermost first. Empty if a pointer selects from it.
    pub(super) includers: &'a [Inclusion],
    /// The other files of the same whole, which share its IDs.
    pub(super) others: &'a [Arc<Source>],
    /// What it may read, or what its master may. Open files hide saved ones.
    pub(super) resolver: &'a dyn Resolver,
    /// The user's settings, with those of `oddc.toml`.
    pub(super) settings: &'a Settings,
}

/// An `xi:include` in a file.
pub(super) struct Inclusion {
    pub(super) source: Arc<Source>,
    /// A byte of its start tag.
    pub(super) offset: usize,
}

/// A schema with a validator that is kept between questions, in whatever state the last one left.
pub(super) struct Grammar {
    pub(super) schema: Arc<LoadedSchema>,
    pub(super) validator: OwnedValidator,
}

impl Editor {
    /// What may be written at `offset`, the most likely first.
    pub fn completions(&self, file: &Path, offset: usize) -> Vec<Completion> {
        let specs = self.spec_completions(file, offset);

        specs.unwrap_or_else(|| {
            self.ask(file, |document| {
                complete::completions(document, document.source.boundary(offset))
            })
        })
    }

    /// The documentation of what is at `offset`.
    pub fn hover(&self, file: &Path, offset: usize) -> Option<Hover> {
        self.spec_hover(file, offset).or_else(|| {
            self.ask(file, |document| {
                hover::hover(document, document.source.boundary(offset))
            })
        })
    }

    /// Where what is at `offset` comes from: the ID that a pointer names, the spec that an ODD
    /// names, or else its [declarations](Self::declarations).
    pub fn definitions(&self, file: &Path, offset: usize) -> Vec<Location> {
        let specs = self.spec_definitions(file, offset);
        if !specs.is_empty() {
            return specs;
        }

        let ids = self
            .xml_source(file)
            .map(|source| navigation::id_definitions(self, &source, offset));

        match ids {
            Some(ids) if !ids.is_empty() => ids,
            _ => self.declarations(file, offset),
        }
    }

    /// Where the schema declares the element, attribute or value at `offset`.
    pub fn declarations(&self, file: &Path, offset: usize) -> Vec<Location> {
        let spans = self.ask(file, |document| {
            hover::declarations(document, document.source.boundary(offset))
        });
        spans.iter().filter_map(|span| self.locate(span)).collect()
    }

    /// The changes that mend the findings which touch `range`.
    pub fn fixes(&self, file: &Path, range: Range<usize>) -> Vec<Fix> {
        let mut findings = self.findings(file).findings;
        findings.retain(|found| found.range.start <= range.end && range.start <= found.range.end);

        // What is shown at an inclusion cannot be mended there.
        let own = self.identity(file);
        findings.retain(|found| {
            let origin = found.diagnostic.span().file.as_deref();
            origin.is_some_and(|origin| self.identity(Path::new(origin)) == own)
        });

        self.ask(file, |document| {
            let fixes_of = |finding| fixes::fixes(document, finding);
            findings.iter().flat_map(fixes_of).collect()
        })
    }

    /// One change for each element that `selection` may be wrapped in.
    pub fn wrappings(&self, file: &Path, selection: Range<usize>) -> Vec<Fix> {
        self.ask(file, |document| {
            let start = document.source.boundary(selection.start);
            let end = document.source.boundary(selection.end).max(start);
            fixes::wrappings(document, start..end)
        })
    }

    /// The outline.
    pub fn outline(&self, file: &Path) -> Vec<Symbol> {
        let source = self.xml_source(file);
        source.map_or_else(Vec::new, |source| navigation::outline(&source))
    }

    /// What can be folded away.
    pub fn folds(&self, file: &Path) -> Vec<Fold> {
        let source = self.xml_source(file);
        source.map_or_else(Vec::new, |source| navigation::folds(&source))
    }

    /// The names in the start and end tag, if `offset` is in one of them.
    pub fn linked_ranges(&self, file: &Path, offset: usize) -> Vec<Range<usize>> {
        let Some(source) = self.xml_source(file) else {
            return Vec::new();
        };
        navigation::linked_ranges(&source, source.boundary(offset))
    }

    /// The name of the ID that is defined or pointed to at `offset`, without any `#`.
    pub fn id_range(&self, file: &Path, offset: usize) -> Option<Range<usize>> {
        let source = self.xml_source(file)?;
        navigation::id_range(self, &source, offset)
    }

    /// The pointers to the ID at `offset`.
    pub fn references(&self, file: &Path, offset: usize, with_definition: bool) -> Vec<Location> {
        let Some(source) = self.xml_source(file) else {
            return Vec::new();
        };
        navigation::id_references(self, &source, offset, with_definition)
    }

    /// The changes that rename the ID at `offset`, or a sentence that says why it cannot be done.
    pub fn rename(
        &self,
        file: &Path,
        offset: usize,
        new_name: &str,
    ) -> Result<Vec<FileEdits>, String> {
        let source = self.xml_source(file).ok_or("There is no ID here.")?;
        navigation::rename_id(self, &source, offset, new_name)
    }

    /// Puts a question about an open XML file and its grammars.
    fn ask<T: Default>(&self, file: &Path, question: impl FnOnce(&mut Document<'_>) -> T) -> T {
        let Some(source) = self.xml_source(file) else {
            return T::default();
        };

        let job = &self.job();
        let master = self.master(job, &source, IfBusy::UseLastGood);
        let schemas = self
            .applied(job, &master.source, IfBusy::UseLastGood)
            .schemas;
        let project = self.project(job, master.source.file());

        let includers = self.inclusions(job, &master, &source).unwrap_or_default();
        let others = self.others_in(job, &master.source, &source);

        self.schemas.with_grammars(&schemas, |grammars| {
            question(&mut Document {
                source: &source,
                grammars,
                is_included: !master.chain.is_empty(),
                includers: &includers,
                others: &others,
                resolver: &project.access_for(folder_of(master.source.file())),
                settings: project.settings(),
            })
        })
    }

    /// `None` unless each file on the way from the master is included whole.
    fn inclusions(&self, job: &Job, master: &Master, part: &Source) -> Option<Vec<Inclusion>> {
        let top = master.source.file();
        let mut inner = self.identity(part.file());
        let mut inclusions = Vec::new();

        for step in master.chain.iter().rev() {
            if step.role != Role::Included {
                return None;
            }

            let source = self.kept_source(job, top, &step.file)?;
            let links = self.links(job, top, &step.file);
            let link = links.iter().find(|link| link.identity == inner)?;

            let offset = source.boundary(link.range.start + 1);
            inclusions.insert(0, Inclusion { source, offset });
            inner.clone_from(&step.identity);
        }
        Some(inclusions)
    }
}
