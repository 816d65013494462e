//! The jobs of the package: compiling, validating, checking and comparing schemas.

use std::path::Path;
use std::sync::Arc;

use odd_compiler::{Compiled, Diff, Folder, Format, RustOptions};
use odd_project::{Checked, DocumentValidator, LoadedSchema, Project, Report, Settings};
use odd_runtime::{Diagnostic, Diagnostics};
use serde_json::Value;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::files::Files;
use crate::json;
use crate::options::{Options, usage};

/// The schemas that a document must satisfy. Without any, each document names its own.
#[wasm_bindgen]
pub struct Schema {
    files: Files,
    project: Project,
    inputs: Vec<String>,
    schemas: Vec<Arc<LoadedSchema>>,
    warnings: Diagnostics,
    validator: DocumentValidator,
}

#[wasm_bindgen]
impl Schema {
    /// Compiles the inputs.
    #[wasm_bindgen(constructor)]
    pub fn new(inputs: Vec<String>, files: &Files, options: &str) -> Result<Self, String> {
        let project = project(files, read_options(options)?.settings)?;
        let (schemas, warnings) = project
            .load(&inputs)
            .map_err(|errors| json::failure(project.settings(), errors))?;

        Ok(Self {
            files: files.clone(),
            validator: project.validator(schemas.clone()),
            project,
            inputs,
            schemas,
            warnings,
        })
    }

    /// The notes about the schema, and the one warning that counts its warnings.
    pub fn warnings(&self) -> String {
        json::findings(&self.project.settings().presentable(&self.warnings)).to_string()
    }

    /// The report on a document, which may read the `further` files beside those of the schema.
    pub fn validate(&mut self, name: &str, document: &[u8], further: &Files) -> String {
        self.forget(further);
        let checked = self.files.with(further, || {
            let folder = Path::new(name).parent();
            self.validator.check_reader(name, folder, document)
        });
        self.forget(further);

        report_on(&checked, self.project.settings())
    }

    /// The schema in a format: a string for one file, and an object for a folder.
    pub fn to(&self, format: &str) -> Result<String, String> {
        match &self.schemas[..] {
            [only] => output(only.compiled(), format)
                .map_err(|errors| json::failure(self.project.settings(), errors)),
            _ => compile_to(&self.project, &self.inputs, format),
        }
    }
}

impl Schema {
    /// Drops what has been kept of files with these names.
    fn forget(&self, files: &Files) {
        for name in files.names() {
            self.project.forget(Path::new(&name));
        }
    }
}

/// The report on the mistakes in a schema.
#[wasm_bindgen]
pub fn check(inputs: Vec<String>, files: &Files, options: &str) -> Result<String, String> {
    let options = read_options(options)?;
    let project = project(files, options.settings)?;

    let mut report = Report::counting(project.settings());
    let shown = report.add_schema(&project.check(inputs, &options.check));
    Ok(json::report(report.outcome(), &shown))
}

/// How the grammars of two schemas differ, in the JSON of `oddc diff`.
#[wasm_bindgen]
pub fn diff(old: &str, new: &str, files: &Files, options: &str) -> Result<String, String> {
    let project = project(files, read_options(options)?.settings)?;

    let grammar = |input: &str| -> Result<_, Diagnostics> {
        let compiled = project.compiler().compile([input])?;
        let why_not = format!("`{input}` is Schematron alone, and only grammars can be compared");
        let grammar = compiled.shared_schema().ok_or_else(|| usage(why_not))?;
        Ok(grammar.clone())
    };
    let failure = |errors| json::failure(project.settings(), errors);

    let old = grammar(old).map_err(failure)?;
    let new = grammar(new).map_err(failure)?;
    Ok(Diff::new(&old, &new).to_json())
}

fn read_options(options: &str) -> Result<Options, String> {
    Options::read(options).map_err(failure_to_start)
}

pub(crate) fn project(files: &Files, settings: Settings) -> Result<Project, String> {
    Project::new(settings, files.clone()).map_err(failure_to_start)
}

pub(crate) fn failure_to_start(error: Diagnostic) -> String {
    json::failure(&Options::default().settings, error)
}

fn report_on(checked: &Checked, settings: &Settings) -> String {
    let mut report = Report::counting(settings);
    let news = report.add_document(checked);

    let shown = [news.about_schemas, news.findings].concat();
    json::report(report.outcome(), &shown)
}

/// One output of all the inputs, each laid over those before it.
pub(crate) fn compile_to(
    project: &Project,
    inputs: &[impl AsRef<Path>],
    format: &str,
) -> Result<String, String> {
    let compiled = project.compiler().compile(inputs);
    let output = compiled.and_then(|compiled| output(&compiled, format));

    output.map_err(|errors| json::failure(project.settings(), errors))
}

fn output(compiled: &Compiled, format: &str) -> Result<String, Diagnostics> {
    let output: Value = match format {
        "rnc" => compiled.text(Format::Rnc)?.into(),
        "rng" => compiled.text(Format::Rng)?.into(),
        "sch" => compiled.text(Format::Sch)?.into(),
        "odd" => compiled.text(Format::Odd)?.into(),
        "json" => compiled.text(Format::Json)?.into(),
        "html" => texts_by_path(&compiled.html()?),
        "rust" => texts_by_path(&compiled.rust(&RustOptions::default())?),
        _ => {
            let error = usage(format!("there is no format `{format}`"));
            let help = "the formats are rnc, rng, sch, odd, json, html and rust";
            return Err(error.with_help(help).into());
        }
    };
    Ok(output.to_string())
}

fn texts_by_path(folder: &Folder) -> Value {
    folder.files().collect()
}
