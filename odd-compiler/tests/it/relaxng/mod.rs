//! RELAX NG in both syntaxes: reading, checking and converting.

mod conversion;
mod errors;
mod files;
mod limits;
mod property;
mod spans;

use odd_compiler::{Compiled, Compiler, Diagnostics, Format};
use odd_runtime::xml::Reader;

/// Compiles the first of `files`. In their text, `RNG` stands for its namespace declaration.
fn compile(files: &[(&str, &str)]) -> Result<Compiled, Diagnostics> {
    let (first, _) = files[0];
    compiler(files).compile([first])
}

fn compiler(files: &[(&str, &str)]) -> Compiler {
    let mut compiler = Compiler::new();
    for (name, text) in files {
        compiler = compiler.file(*name, with_namespace(text));
    }
    compiler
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
    let schema = compiled.schema().unwrap();
    let findings = schema
        .validator()
        .validate(&mut Reader::from_text(document));
    !findings.has_errors()
}
