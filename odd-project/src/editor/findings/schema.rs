//! Finds the schema that a file belongs to, and checks that as `oddc check` does.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use odd_compiler::CheckOptions;
use odd_runtime::Diagnostics;

use super::{Batch, Found};
use crate::editor::head::Kind;
use crate::editor::inputs::Job;
use crate::editor::odd::schema_spec;
use crate::editor::references::Role;
use crate::editor::schemas::folder_of;
use crate::editor::syntax::Element;
use crate::editor::{Editor, Source};

/// The inputs of a schema, and the folder whose settings apply.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct SchemaInputs {
    folder: Option<PathBuf>,
    inputs: Vec<PathBuf>,
}

/// What came of checking a schema.
pub(super) struct CheckedSchema {
    found: Vec<Found>,
}

impl CheckedSchema {
    fn has_any(&self, codes: &[&str]) -> bool {
        self.found
            .iter()
            .any(|found| codes.contains(&found.diagnostic.code()))
    }

    fn lacks_start(&self) -> bool {
        self.has_any(&["module", "missing-start"])
    }
}

impl Editor {
    /// `None` if the file is no schema, and no part of one that is known.
    pub(super) fn check_as_schema(&self, job: &Job, source: &Arc<Source>) -> Option<Batch> {
        let chain = self.includers(job, source, false, |role| role != Role::Schema);
        let is_module = chain.last().is_some_and(|step| step.role == Role::Module);

        let subject = match self.outermost(job, &chain) {
            Some(_) if is_module && self.is_whole_schema(job, source) => source.clone(),
            Some(outermost) => outermost,
            None => source.clone(),
        };

        let found = if subject.kind() == Kind::Document && source.kind() != Kind::Odd {
            return None;
        } else if let Some(inputs) = self.configured_inputs(job, &subject) {
            self.check_inputs(job, &subject, inputs).found.clone()
        } else {
            self.check_alone(job, &subject)?
        };
        Some(Batch { subject, found })
    }

    /// `None` for what is meant to be included, unless a document takes it for its schema.
    fn check_alone(&self, job: &Job, source: &Source) -> Option<Vec<Found>> {
        let check = || self.check_inputs(job, source, vec![source.file().to_owned()]);
        let users = self.includers(job, source, false, |role| role == Role::Schema);

        let is_judged = match source.kind() {
            Kind::Config | Kind::Other => false,
            _ if !users.is_empty() => true,

            // The compiler looks for the start only once the syntax is sound.
            Kind::Rng | Kind::Rnc => !check().lacks_start(),
            _ => self.is_whole_schema(job, source),
        };
        is_judged.then(|| check().found.clone())
    }

    /// Whether it can be judged without a file that includes it.
    fn is_whole_schema(&self, job: &Job, source: &Source) -> bool {
        let file = source.file();
        let root = source.head().root.as_ref();

        match source.kind() {
            Kind::Odd | Kind::Document => {
                let parts = self.parts(job, file);
                parts.iter().any(|part| schema_spec(part).is_some()) || lacks_namespace(source)
            }
            Kind::Rng | Kind::Rnc => {
                let checked = self.check_inputs(job, source, vec![file.to_owned()]);
                !checked.lacks_start() && !checked.has_any(&["undefined-reference"])
            }
            Kind::Schematron => root.is_some_and(|root| root.local_name == "schema"),
            Kind::Prose => self.is_page(job, file),
            Kind::Config | Kind::Other => false,
        }
    }

    fn is_page(&self, job: &Job, file: &Path) -> bool {
        let project = self.project(job, file);
        let key = project.key_of_chosen(&[file.to_owned()], folder_of(file));
        project.compiler_for(&key).is_page(file)
    }

    /// The inputs of the first schema in `oddc.toml` that has the file, or a folder above it.
    fn configured_inputs(&self, job: &Job, source: &Source) -> Option<Vec<PathBuf>> {
        let file = source.file();
        let project = self.project(job, file);
        let config = project.config()?;

        let identity = self.identity(file);
        let has_file = |inputs: &[PathBuf]| {
            inputs.iter().any(|input| {
                let input = self.identity(input);
                let is_in_folder = || match source.kind() {
                    Kind::Odd => identity.starts_with(&input),
                    Kind::Prose => identity.starts_with(&input) && self.is_page(job, file),
                    _ => false,
                };
                identity == input || is_in_folder()
            })
        };

        if let Some(inputs) = config
            .compiled_schemas()
            .into_iter()
            .find(|list| has_file(list))
        {
            return Some(inputs.to_vec());
        }

        let listed = config
            .document_schemas()
            .into_iter()
            .find(|list| has_file(list))?;
        if let [only] = listed {
            return Some(vec![only.clone()]);
        }
        let compiler = project.compiler_for(&project.key_of_chosen(listed, folder_of(file)));
        compiler
            .group_inputs(listed)
            .into_iter()
            .find(|group| has_file(group))
    }

    fn check_inputs(&self, job: &Job, source: &Source, inputs: Vec<PathBuf>) -> Arc<CheckedSchema> {
        let folder = folder_of(source.file());
        let key = SchemaInputs {
            folder: folder.map(Path::to_owned),
            inputs,
        };

        self.checks.schemas.get(&key, job, |job| {
            let project = self.surroundings(job, folder).project;
            let settings = project.settings();
            let compiler = project.compiler_for(&project.key_of_chosen(&key.inputs, folder));

            let mut options = CheckOptions::default();
            options.ignored.clone_from(&settings.ignored);
            let findings: Diagnostics = settings.grade(compiler.check(&key.inputs, &options));

            let shown = settings.presentable(&findings).into_iter();
            Arc::new(CheckedSchema {
                found: shown.map(Found::from).collect(),
            })
        })
    }
}

/// Whether it is called an ODD, and has a `schemaSpec` that is in no namespace by mistake.
fn lacks_namespace(source: &Source) -> bool {
    let is_astray =
        |element: Element<'_>| element.name() == "schemaSpec" && element.namespace().is_empty();
    source.kind() == Kind::Odd && source.tree().elements().any(is_astray)
}
