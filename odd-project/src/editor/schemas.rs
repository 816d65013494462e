//! The settings and the schemas that apply to an open file. While an `oddc.toml` or a schema is
//! broken, the last good one serves.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use odd_runtime::resolve::is_url;
use odd_runtime::{Diagnostic, OwnedValidator, Span};

use super::features::Grammar;
use super::head::Kind;
use super::inputs::{Job, Memos, lock};
use super::{Editor, Source};
use crate::applicable::{Applicable, configured_schemas, named_schemas, usable};
use crate::cache::{CacheEntry, CacheKey};
use crate::xml_model::Prolog;
use crate::{Checked, Config, DocumentValidator, Listing, LoadedSchema, Project};

/// How many of a broken schema's errors a document points to.
const MAX_RELATED: usize = 5;

/// What is kept of projects and schemas.
pub(super) struct Schemas {
    base: Memos<(), Arc<Base>>,
    /// By the path of their `oddc.toml`. Under `None` is the one with the user's settings alone.
    good_projects: Mutex<HashMap<Option<PathBuf>, Project>>,
    compiled: Memos<SchemaKey, CacheEntry>,
    good_schemas: Mutex<HashMap<SchemaName, Vec<Arc<LoadedSchema>>>>,
    /// The validators that questions use.
    grammars: Mutex<Vec<Grammar>>,
}

/// What lasts until the settings, an `oddc.toml` or a catalog change.
pub(super) struct Base {
    pub(super) project: Project,
    /// Why the user's catalogs cannot be read, so that `project` is an earlier one.
    fault: Option<Diagnostic>,
    /// The validator for findings, unless a thread is using it.
    pub(super) validator: Mutex<Option<DocumentValidator>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct SchemaKey {
    config: Option<PathBuf>,
    key: CacheKey,
}

/// What the versions of one schema have in common.
#[derive(PartialEq, Eq, Hash)]
struct SchemaName {
    inputs: Vec<PathBuf>,
    phase: Option<String>,
}

impl SchemaName {
    fn of(key: &CacheKey) -> Self {
        Self {
            inputs: key.inputs.clone(),
            phase: key.phase.clone(),
        }
    }
}

/// The project of one folder.
pub(super) struct Surroundings {
    /// It reads through the job that has asked for it.
    pub(super) project: Project,
    /// What is wrong with its `oddc.toml`, or with a catalog.
    pub(super) fault: Option<Diagnostic>,
    /// Whether `project` is the one from before that fault.
    is_last_good: bool,
}

/// The schemas of a document.
pub(super) struct Applied {
    pub(super) schemas: Vec<Applicable>,
    /// Why others cannot be used, or are not the latest.
    pub(super) remarks: Vec<Diagnostic>,
}

/// What to do about a schema that another thread is compiling.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum IfBusy {
    Wait,
    UseLastGood,
}

impl Schemas {
    pub(super) fn new(project: Project) -> Self {
        Self {
            base: Memos::keeping(1),
            good_projects: Mutex::new(HashMap::from([(None, project)])),
            compiled: Memos::keeping(3),
            good_schemas: Mutex::default(),
            grammars: Mutex::default(),
        }
    }

    /// Drops what no open file has used lately.
    pub(super) fn sweep(&self) {
        self.compiled.sweep();

        let keys = self.compiled.keys();
        let names: Vec<_> = keys.iter().map(|kept| SchemaName::of(&kept.key)).collect();
        lock(&self.good_schemas).retain(|name, _| names.contains(name));
        lock(&self.grammars).retain(|grammar| Arc::strong_count(&grammar.schema) > 1);
    }

    /// Lends a validator for each of the grammars. They get faster with use, so they are kept.
    pub(super) fn with_grammars<T>(
        &self,
        schemas: &[Applicable],
        work: impl FnOnce(&mut [Grammar]) -> T,
    ) -> T {
        let with_grammar = schemas.iter().filter(|applied| applied.checks_grammar);
        let mut grammars: Vec<_> = with_grammar
            .filter_map(|applied| self.take_grammar(&applied.schema))
            .collect();
        let outcome = work(&mut grammars);

        let mut kept = lock(&self.grammars);
        for grammar in grammars {
            kept.retain(|other| !Arc::ptr_eq(&other.schema, &grammar.schema));
            kept.push(grammar);
        }
        outcome
    }

    fn take_grammar(&self, schema: &Arc<LoadedSchema>) -> Option<Grammar> {
        let is_same = |grammar: &mut Grammar| Arc::ptr_eq(&grammar.schema, schema);
        let kept = lock(&self.grammars).extract_if(.., is_same).next();

        kept.or_else(|| {
            Some(Grammar {
                validator: OwnedValidator::new(schema.compiled().shared_schema()?.clone()),
                schema: schema.clone(),
            })
        })
    }
}

/// The folder of a file. A buffer that has never been saved has none.
pub(super) fn folder_of(file: &Path) -> Option<&Path> {
    let folder = file
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    folder.filter(|_| !is_url(&file.to_string_lossy()))
}

impl Editor {
    pub(super) fn base(&self, job: &Job) -> Arc<Base> {
        self.schemas.base.get(&(), job, |job| {
            let made = Project::new((*self.files.settings()).clone(), job.clone());

            let mut good_projects = lock(&self.schemas.good_projects);
            let fault = match made {
                Ok(project) => good_projects.insert(None, project).and(None),
                Err(fault) => Some(fault),
            };
            Arc::new(Base {
                project: good_projects[&None].clone(),
                fault,
                validator: Mutex::default(),
            })
        })
    }

    pub(super) fn surroundings(&self, job: &Job, folder: Option<&Path>) -> Surroundings {
        let base = self.base(job);
        let mut project = base.project.clone();
        let mut fault = base.fault.clone();
        let mut is_last_good = fault.is_some();

        if let Some(folder) = folder {
            match base.project.for_folder(folder) {
                Ok(found) => {
                    if let Some(config) = found.config() {
                        let mut good_projects = lock(&self.schemas.good_projects);
                        good_projects.insert(Some(config.path()), found.clone());
                    }
                    project = found;
                }
                Err(error) => {
                    let last_good = self.last_good_project(&base.project, folder);
                    is_last_good = last_good.is_some();
                    project = last_good.unwrap_or(project);
                    fault = Some(error);
                }
            }
        }

        Surroundings {
            project: project.through(Arc::new(job.clone())),
            fault,
            is_last_good,
        }
    }

    fn last_good_project(&self, base: &Project, folder: &Path) -> Option<Project> {
        let config = base.config_file(folder)?;
        let last_good = lock(&self.schemas.good_projects)
            .get(&Some(config))?
            .clone();

        last_good.for_folder(folder).ok()
    }

    pub(super) fn project(&self, job: &Job, file: &Path) -> Project {
        self.surroundings(job, folder_of(file)).project
    }

    /// The schemas that the front end, or `oddc.toml`, or else the document itself names.
    pub(super) fn applied(&self, job: &Job, source: &Source, if_busy: IfBusy) -> Applied {
        let file = source.file();
        let location = file.to_string_lossy();
        let folder = folder_of(file);
        let surroundings = self.surroundings(job, folder);
        let project = &surroundings.project;

        let load = &|key: &CacheKey| self.load(job, project, folder, key, if_busy);
        let mut checked = Checked::default();
        let given = self.files.buffer(file).map(|buffer| buffer.schemas);

        let schemas = if let Some(given) = given.filter(|given| !given.is_empty()) {
            given_schemas(
                load(&project.key_of_chosen(&given, folder)),
                file,
                &mut checked,
            )
        } else if is_subject_to_config(project, source)
            && let Some(schemas) =
                configured_schemas(project, &location, folder, load, &mut checked)
        {
            schemas
        } else {
            let named = named_schemas(
                project,
                prolog(source),
                &location,
                folder,
                load,
                &mut checked,
            );

            // A file that names no schema has only to be well-formed.
            let mut findings = Vec::from_iter(checked.findings);
            findings.retain(|finding| finding.span().line > 0);
            checked.findings = findings.into();
            named
        };

        let mut remarks = remarks_on_schemas(&checked, source);
        remarks.extend(remark_on_settings(&surroundings, file));
        Applied { schemas, remarks }
    }

    /// An entry whose diagnostics have errors, and that has schemas all the same, is the last good.
    fn load(
        &self,
        job: &Job,
        project: &Project,
        folder: Option<&Path>,
        key: &CacheKey,
        if_busy: IfBusy,
    ) -> CacheEntry {
        let Schemas {
            compiled,
            good_schemas,
            ..
        } = &self.schemas;
        let last_good = || lock(good_schemas).get(&SchemaName::of(key)).cloned();
        let memo_key = SchemaKey {
            config: project.config().map(Config::path),
            key: key.clone(),
        };

        if if_busy == IfBusy::UseLastGood
            && compiled.is_busy(&memo_key)
            && let Some(schemas) = last_good()
        {
            return CacheEntry {
                schemas: Some(schemas),
                diagnostics: Arc::default(),
                was_refused_a_file: false,
            };
        }

        let mut entry = compiled.get(&memo_key, job, |job| {
            let entry = self.surroundings(job, folder).project.compile(key);
            let mut good = entry.schemas.clone();

            // It may have been broken in the editor before any document needed it.
            if good.is_none() && last_good().is_none() && self.has_read_a_buffer(job) {
                let saved = project.through(Arc::new(job.without_buffers()));
                good = saved.compile(key).schemas;
            }

            if let Some(schemas) = good {
                lock(good_schemas).insert(SchemaName::of(key), schemas);
                self.checks.forget_files_of_rules();
            }
            entry
        });

        entry.schemas = entry.schemas.or_else(last_good);
        entry
    }

    fn has_read_a_buffer(&self, job: &Job) -> bool {
        let buffers = self.files.buffers();
        buffers
            .iter()
            .any(|buffer| job.reads().has_file(&buffer.identity))
    }
}

/// A pattern that covers a folder, or `*.xml`, is not meant for the schemas that lie there.
fn is_subject_to_config(project: &Project, source: &Source) -> bool {
    let file = source.file();
    let (Some(config), Some(folder)) = (project.config(), folder_of(file)) else {
        return false;
    };

    let inside = project.path_inside(folder, file);
    if looks_like_a_document(source) {
        config.listing(&inside) != Listing::Excluded
    } else {
        config.spells_out(&inside)
    }
}

/// Whether it is no schema, or has the extension of a document all the same.
pub(super) fn looks_like_a_document(source: &Source) -> bool {
    let extension = source.file().extension().unwrap_or_default();
    source.kind() == Kind::Document || extension.eq_ignore_ascii_case("xml")
}

fn given_schemas(entry: CacheEntry, file: &Path, checked: &mut Checked) -> Vec<Applicable> {
    let Some(schemas) = usable(entry, checked) else {
        let message = "the schema of this document cannot be used";
        let file = Span::file(file.to_string_lossy());
        checked
            .findings
            .push(Diagnostic::error("no-schema", file, message));
        return Vec::new();
    };
    schemas.into_iter().map(Applicable::whole).collect()
}

fn prolog(source: &Source) -> Prolog {
    let mut prolog = Prolog::default();

    for model in &source.head().models {
        let span = source.span(model.range.clone());
        prolog.instructions.push((model.data.clone(), span));
    }
    prolog
}

/// The findings about the schemas, which point to the errors in them. Their warnings are left to
/// whoever opens them.
fn remarks_on_schemas(checked: &Checked, source: &Source) -> Vec<Diagnostic> {
    let mut errors: Vec<&Diagnostic> = Vec::new();
    for error in checked.about_schemas().filter(|found| found.is_error()) {
        if errors.len() < MAX_RELATED && !errors.contains(&error) {
            errors.push(error);
        }
    }

    let mut remarks = checked.findings.to_vec();
    let is_unusable = |remark: &Diagnostic| remark.message().ends_with("cannot be used");
    if !errors.is_empty() && !remarks.iter().any(is_unusable) {
        let place = match source.head().models.first() {
            Some(model) => source.span(model.range.clone()),
            None => Span::file(source.file().to_string_lossy()),
        };
        let message = "a schema of this document has errors, so its last good version is used";
        remarks.push(with_causes(
            Diagnostic::note("old-copy", place, message),
            &errors,
        ));
    }

    for remark in remarks.iter_mut().filter(|remark| is_unusable(remark)) {
        *remark = with_causes(remark.clone(), &errors);
    }
    remarks
}

fn remark_on_settings(surroundings: &Surroundings, file: &Path) -> Option<Diagnostic> {
    let fault = surroundings.fault.as_ref()?;
    let file = Span::file(file.to_string_lossy());

    let remark = if surroundings.is_last_good {
        let message = "the project's settings have an error, so the last good ones are used";
        Diagnostic::note("old-copy", file, message)
    } else {
        let message = "the project's settings have an error, so they are not used";
        Diagnostic::error("project-file", file, message)
    };
    Some(with_causes(remark, &[fault]))
}

/// An error may have no place to point to, so the help quotes the first.
fn with_causes(mut remark: Diagnostic, errors: &[&Diagnostic]) -> Diagnostic {
    for error in errors {
        remark = remark.with_related(error.span().clone(), error.message());
    }

    let help = errors.first().map(|first| match first.help() {
        Some(help) => format!("{}; {help}", first.message()),
        None => first.message().to_owned(),
    });
    remark.with_optional_help(help)
}
