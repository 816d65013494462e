//! `oddc diff`.

use std::path::{Path, PathBuf};

use odd_compiler::Compiled;
use odd_project::Outcome;
use odd_project::internal::printable_json;
use odd_runtime::{Diagnostic, Diagnostics, Schema};

use crate::arguments::{Common, Diff, DiffStyle};
use crate::report::{self, Printer};
use crate::setup::{Setup, configured_near, skip_teardown};
use crate::usage;

pub(crate) fn run(
    arguments: &Diff,
    common: &Common,
    printer: &Printer,
) -> Result<Outcome, Diagnostics> {
    let inputs = [arguments.old.clone(), arguments.new.clone()];
    let setup = Setup::new(common.settings(), common, &inputs, printer)?;

    let compile = |input: &PathBuf| -> Result<Compiled, Diagnostics> {
        // The two may come from two projects, each with its own source.
        let own = configured_near(&setup.project, [input])?;
        let project = own.as_ref().unwrap_or(&setup.project);

        let compiled = project.compiler().compile([input])?;
        printer.warn(project, compiled.warnings().clone())?;
        Ok(compiled)
    };

    let old = compile(&setup.inputs[0])?;
    let old_grammar = grammar(&old, &setup.inputs[0])?;
    let new = compile(&setup.inputs[1])?;
    let new_grammar = grammar(&new, &setup.inputs[1])?;

    let diff = odd_compiler::Diff::new(old_grammar, new_grammar);
    let text = match arguments.format {
        DiffStyle::Human => Diagnostic::printable(&diff.to_string(), &['\n']),
        DiffStyle::Json => printable_json(diff.to_json()),
    };
    report::print(format!("{}\n", text.trim_end()).as_bytes())?;

    let outcome = if diff.is_equivalent() {
        Outcome::Passed
    } else {
        Outcome::Invalid
    };
    skip_teardown([old, new]);
    Ok(outcome)
}

/// The grammar of the schema that was made from `input`.
pub(crate) fn grammar<'a>(compiled: &'a Compiled, input: &Path) -> Result<&'a Schema, Diagnostics> {
    compiled.schema().ok_or_else(|| {
        let name = input.display();
        usage(format!(
            "`{name}` is Schematron alone, and only grammars can be compared"
        ))
        .into()
    })
}
