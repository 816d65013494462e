//! `oddc check`.

use odd_compiler::CheckOptions;
use odd_project::Outcome;
use odd_runtime::Diagnostics;

use crate::arguments::{Check, Common};
use crate::report::Printer;
use crate::setup::Setup;

pub(crate) fn run(
    arguments: &Check,
    common: &Common,
    printer: &Printer,
) -> Result<Outcome, Diagnostics> {
    let setup = Setup::new(common.settings(), common, &arguments.inputs, printer)?;

    let mut options = CheckOptions::default();
    options.inherited_examples = arguments.inherited_examples;
    let findings = setup.project.check(&setup.inputs, &options);

    let mut report = printer.new_report();
    printer.show(&report.add_schema(&findings))?;
    printer.finish(&report)
}
