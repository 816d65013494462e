//! The entry point for build scripts.

use std::path::{Path, PathBuf};

use odd_runtime::{Diagnostic, Diagnostics, Span};

use crate::driver::Compiler;
use crate::output::write_file;
use crate::{built_in, emit};

/// Generates Rust from a schema in `build.rs`.
///
/// ```no_run
/// # fn main() -> Result<(), odd_compiler::Diagnostics> {
/// odd_compiler::Build::new(["schema/letters.rnc"]).write("letters.rs")?;
/// # Ok(())
/// # }
/// ```
///
/// The crate then depends on `odd-runtime`, and has
/// `pub mod letters { include!(concat!(env!("OUT_DIR"), "/letters.rs")); }`.
#[derive(Clone)]
#[must_use = "nothing is generated until `write` is called"]
pub struct Build {
    compiler: Compiler,
    inputs: Vec<PathBuf>,
    validator_only: bool,
    rules: bool,
}

impl Build {
    /// Takes the inputs of [`Compiler::compile`]. The built-in `tei-dict` and `tei-lex0` may be
    /// named as inputs and as sources, unless the crate has a file or folder of that name.
    pub fn new(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let inputs = inputs
            .into_iter()
            .map(|input| input.as_ref().to_owned())
            .collect();
        Self {
            compiler: Compiler::new(),
            inputs,
            validator_only: false,
            rules: false,
        }
    }

    /// Compiles with these settings, such as the source of an ODD or the language of the
    /// documentation.
    pub fn compiler(self, compiler: Compiler) -> Self {
        Self { compiler, ..self }
    }

    /// Whether to leave the types out.
    pub fn validator_only(self, validator_only: bool) -> Self {
        Self {
            validator_only,
            ..self
        }
    }

    /// Whether to add `validate_with_rules`, for which the crate must depend on `odd-schematron`.
    pub fn rules(self, rules: bool) -> Self {
        Self { rules, ..self }
    }

    fn compiler_with_built_in_schemas(&self) -> Compiler {
        let mut compiler = self.compiler.clone();
        for (name, odd) in built_in::SCHEMAS {
            if !compiler.has_file(name) && !Path::new(name).exists() {
                compiler = compiler.static_file(name, odd);
            }
        }
        compiler
    }

    /// Writes the code to `file` in `OUT_DIR`, or to `file` itself if that is an absolute path.
    ///
    /// It prints Cargo's instructions: one `rerun-if-changed` for each file or folder that was
    /// read, and the schema's warnings.
    pub fn write(&self, file: impl AsRef<Path>) -> Result<(), Diagnostics> {
        let path = output_path(file.as_ref())?;

        let compiled = self
            .compiler_with_built_in_schemas()
            .compile(&self.inputs)?;
        let compilation = &compiled.compilation;
        let code = emit::rust::generate_module(
            compilation,
            compilation.model()?,
            self.validator_only,
            self.rules,
        )?;

        for file in compiled.files() {
            // Cargo has no escape for a line break. It takes the result for a missing file, and
            // always reruns.
            let name = file.to_string_lossy().replace(['\n', '\r'], " ");
            println!("cargo::rerun-if-changed={name}");
        }
        for line in compiled.warnings().to_string().lines() {
            println!("cargo::warning={line}");
        }

        write_file(path, &code)?;
        Ok(())
    }
}

fn output_path(file: &Path) -> Result<PathBuf, Diagnostic> {
    if file.is_absolute() {
        return Ok(file.to_owned());
    }

    match std::env::var_os("OUT_DIR") {
        Some(folder) => Ok(Path::new(&folder).join(file)),
        None => {
            let message = "OUT_DIR is not set, so this is not a build script";
            Err(Diagnostic::error("usage", Span::default(), message))
        }
    }
}
