//! A schema that a program keeps, with validators that stay warm between its calls.

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use clap::Parser;
use odd_compiler::{Compiled, Diff, FileSet, Folder, Format, HtmlOptions, SafeWriter};
use odd_project::{Config, DocumentValidator, LoadedSchema, Project};
use odd_runtime::{Diagnostic, Diagnostics};

use super::call::parse;
use super::opened::Interruptible;
use super::{Call, Document, Results};
use crate::arguments::Rust;
use crate::setup::{FrontEnd, Setup};
use crate::{compile, diff, globs, usage, validate};

/// The schemas of a [`Call`], compiled. With none, each document names its own. Threads may share
/// it.
pub struct Schema {
    call: Arc<Call>,
    inputs: Vec<PathBuf>,
    loaded: Vec<Arc<LoadedSchema>>,
    /// The catalogs and the `oddc.toml` that it was compiled with.
    settings_files: Vec<PathBuf>,
    session: Mutex<Option<Arc<Session>>>,
}

/// What is kept from one document to the next, until a file or the working folder changes.
struct Session {
    project: Project,
    working_folder: Option<PathBuf>,
    idle: Mutex<Vec<DocumentValidator>>,
}

/// A schema in another format.
pub enum Output {
    /// The text of one file.
    File(Format, String),
    /// XSD, with a file for each namespace.
    Files(FileSet),
    /// A site or a crate.
    Folder(Folder),
}

#[derive(Parser)]
#[command(no_binary_name = true)]
struct RustFlags {
    #[command(flatten)]
    rust: Rust,
}

impl Schema {
    /// If `as_one`, the inputs make one schema, as in `oddc compile`. Otherwise a document must
    /// satisfy each, as in `oddc validate`.
    pub fn load(call: Arc<Call>, as_one: bool) -> Result<Self, Diagnostics> {
        let inputs = globs::expand(&call.arguments.schema)?;
        let project = new_project(&call, &inputs)?;

        let (loaded, warnings) = if as_one {
            project.load_as_one(&inputs)?
        } else {
            project.load(&inputs)?
        };
        call.collector.complain(&warnings);
        if !loaded.is_empty() {
            call.collector.warn(&project, project.idle_parameters())?;
        }

        let mut settings_files = project.settings().catalogs.clone();
        settings_files.extend(project.config().map(Config::path));
        Ok(Self {
            call,
            inputs,
            loaded,
            settings_files,
            session: Mutex::default(),
        })
    }

    /// The call that it was made by.
    pub fn call(&self) -> &Arc<Call> {
        &self.call
    }

    /// Whether the check of a document may have to wait for a server.
    pub fn may_download(&self) -> bool {
        self.loaded.is_empty() || self.call.collector.settings().allow_network
    }

    /// Checks one document, which is called `name`. If that `is_its_file`, the document belongs to
    /// the project there, and may read in its folder.
    pub fn validate_one(
        &self,
        name: &Path,
        is_its_file: bool,
        input: impl Read,
    ) -> Result<Results, Diagnostics> {
        validate::require_something_to_check(&self.call.arguments, &self.loaded)?;
        let session = self.session()?;

        // A validator that is interrupted is half changed, and so is not put back.
        let idle = lock(&session.idle).pop();
        let mut validator = idle.unwrap_or_else(|| session.project.validator(self.loaded.clone()));
        let folder = name.parent().filter(|_| is_its_file);
        let checked = validator.check_reader(&name.to_string_lossy(), folder, Interruptible(input));
        lock(&session.idle).push(validator);

        let settings = session.project.settings();
        let about_schemas: Vec<_> = checked.about_schemas().cloned().collect();
        Ok(Results {
            outcome: checked.outcome(),
            findings: self.call.errors_among(settings.presentable(&about_schemas)),
            documents: vec![Document::new(name, &checked, settings)],
        })
    }

    /// Checks the files and folders of another call, in place of the schemas that it names.
    pub fn validate_all(&self, call: &Call) -> Result<Results, Diagnostics> {
        call.validate_with(Some(&self.loaded))
    }

    fn session(&self) -> Result<Arc<Session>, Diagnostics> {
        let opened = &self.call.collector.opened;
        let working_folder = std::env::current_dir().ok();
        let mut current = lock(&self.session);

        if let Some(session) = &*current
            && session.working_folder == working_folder
            && !opened.have_changed()
        {
            return Ok(session.clone());
        }

        *current = None;
        opened.clear();
        let session = Session {
            project: new_project(&self.call, &self.inputs)?,
            working_folder,
            idle: Mutex::default(),
        };
        Ok(current.insert(Arc::new(session)).clone())
    }

    /// Compares its grammar with that of `new`.
    pub fn diff(&self, new: &Self) -> Result<Diff, Diagnostics> {
        let old_grammar = diff::grammar(self.compiled()?, &self.inputs[0])?;
        let new_grammar = diff::grammar(new.compiled()?, &new.inputs[0])?;
        Ok(Diff::new(old_grammar, new_grammar))
    }

    /// Makes one of the formats of `oddc compile`. `rust_flags` are that command's, for a crate.
    /// `path` is where the main file of XSD is to be.
    pub fn generate(
        &self,
        format: &str,
        rust_flags: Vec<OsString>,
        path: &Path,
    ) -> Result<Output, Diagnostics> {
        let compiled = self.compiled()?;

        let format = match format {
            "rnc" => Format::Rnc,
            "rng" => Format::Rng,
            "sch" => Format::Sch,
            "odd" => Format::Odd,
            "json" => Format::Json,
            "xsd" => {
                let files = compiled.xsd(path)?;
                self.warn(files.warnings().clone())?;
                return Ok(Output::Files(files));
            }
            "html" => {
                let (site, warnings) = compiled.html_with(&HtmlOptions::default())?;
                self.warn(warnings)?;
                return Ok(Output::Folder(site));
            }
            "rust" => {
                let RustFlags { rust } = parse(rust_flags)?;
                let options = compile::rust::options(&rust)?;
                if !options.validator_only {
                    self.warn(compiled.rust_warnings())?;
                }
                return Ok(Output::Folder(compiled.rust(&options)?));
            }
            _ => return Err(usage(format!("there is no format `{format}`")).into()),
        };
        Ok(Output::File(format, compiled.text(format)?))
    }

    /// Writes what [`Self::generate`] has made. Only `force` replaces a person's files.
    pub fn write(&self, output: &Output, path: &Path, force: bool) -> Result<(), Diagnostic> {
        let writer = SafeWriter::new()
            .force(force)
            .inputs(self.compiled()?.files())
            .inputs(&self.settings_files);

        match output {
            Output::File(format, text) => writer.write_file(path, *format, text).map(drop),
            Output::Files(files) => writer.write_files(files).map(drop),
            Output::Folder(folder) => writer.write_folder(path, folder).map(drop),
        }
    }

    fn warn(&self, warnings: Diagnostics) -> Result<(), Diagnostics> {
        let project = &self.session()?.project;
        self.call.collector.warn(project, warnings)
    }

    fn compiled(&self) -> Result<&Compiled, Diagnostic> {
        match &self.loaded[..] {
            [only] => Ok(only.compiled()),
            _ => Err(usage("the inputs do not make one schema")),
        }
    }
}

/// The paths of the call serve only to find `oddc.toml`, if there is none above the inputs.
fn new_project(call: &Call, inputs: &[PathBuf]) -> Result<Project, Diagnostics> {
    let settings = validate::settings(&call.arguments, &[], &call.common);
    let nearby = &call.arguments.paths;

    let setup = Setup::for_documents(settings, &call.common, inputs, nearby, &call.collector)?;
    Ok(setup.project)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    // No change under one of these locks can be left half made.
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
