//! `oddc check`.

use odd_compiler::CheckOptions;
use odd_runtime::Diagnostics;

use crate::arguments::{Check, Common};
use crate::report::{Report, Sources};
use crate::{Outcome, schemas};

pub(crate) fn run(
    arguments: &Check,
    common: &Common,
    sources: &Sources,
) -> Result<Outcome, Diagnostics> {
    let (compiler, inputs) =
        schemas::with_stdin(schemas::compiler(common)?, &arguments.inputs, sources)?;
    let mut options = CheckOptions::default();
    options.inherited_examples = arguments.inherited_examples;
    options.ignored.clone_from(&common.ignore);

    let findings = schemas::judge(compiler.check(inputs, &options), common);
    let mut report = Report::new(arguments.format, common, sources);
    report.add(&findings)?;
    report.finish()
}
