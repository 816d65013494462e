//! `oddc diff`.

use odd_runtime::Diagnostics;

use crate::arguments::{Common, Diff, DiffStyle, Style};
use crate::report::{self, Sources};
use crate::{Outcome, schemas, usage};

pub(crate) fn run(
    arguments: &Diff,
    common: &Common,
    sources: &Sources,
) -> Result<Outcome, Diagnostics> {
    let inputs = [arguments.old.clone(), arguments.new.clone()];
    let (compiler, inputs) = schemas::with_stdin(schemas::compiler(common)?, &inputs, sources)?;
    let grammar = |input| {
        let compiled = schemas::keep(compiler.compile([input])?);
        schemas::accept(compiled.warnings(), Style::Human, common, sources)?;
        let no_grammar = || {
            usage(format!(
                "`{}` is Schematron alone, and only grammars can be compared",
                std::path::Path::display(input)
            ))
        };
        compiled
            .schema()
            .ok_or_else(|| Diagnostics::from(no_grammar()))
    };
    let diff = odd_compiler::Diff::new(grammar(&inputs[0])?, grammar(&inputs[1])?);
    let text = match arguments.format {
        DiffStyle::Human => diff.to_string(),
        DiffStyle::Json => diff.to_json(),
    };
    report::print(format!("{}\n", text.trim_end()).as_bytes())?;
    Ok(if diff.is_equivalent() {
        Outcome::Fine
    } else {
        Outcome::Found
    })
}
