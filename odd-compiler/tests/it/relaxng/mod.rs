//! RELAX NG in both syntaxes: reading, checking and converting.

mod conversion;
mod errors;
mod files;
mod limits;
mod property;
mod spans;

use odd_compiler::{Compiled, Compiler, Diagnostics, Format};
use odd_runtime::xml::Reader;

/// Compiles the first of `files`. In their text, `RNG` stands for the declaration of its namespace.
fn compile(files: &[(&str, &str)]) -> Result<Compiled, Diagnostics> {
    compiler(files).compile([files[0].0])
}

fn compiler(files: &[(&str, &str)]) -> Compiler {
    files
        .iter()
        .fold(Compiler::new(), |compiler, (name, text)| {
            compiler.file(*name, with_namespace(text))
        })
}

fn with_namespace(text: &str) -> String {
    text.replace(" RNG", r#" xmlns="http://relaxng.org/ns/structure/1.0""#)
}

fn convert(schema: &str, format: Format) -> String {
    compile(&[("schema", schema)])
        .and_then(|compiled| compiled.text(format))
        .unwrap_or_else(|errors| panic!("{errors}\n{schema}"))
}

fn accepts(compiled: &Compiled, document: &str) -> bool {
    !compiled
        .schema()
        .unwrap()
        .validator()
        .validate(&mut Reader::from_text(document))
        .has_errors()
}
