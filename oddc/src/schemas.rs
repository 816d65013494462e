//! Sets the compiler up from the command line.

use std::io::Read;
use std::path::{Path, PathBuf};

use odd_compiler::{Catalog, Compiled, Compiler};
use odd_runtime::{Diagnostic, Diagnostics, Severity, Span};

use crate::arguments::{Common, Style};
use crate::report::{self, Sources};

/// What spans call standard input.
pub(crate) const STDIN: &str = "<stdin>";

pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A compiler with the common options and the built-in schemas.
pub(crate) fn compiler(common: &Common) -> Result<Compiler, Diagnostic> {
    let mut compiler = Compiler::new()
        .built_in_schemas()
        .resolver(crate::sources::resolver(common.offline))
        .catalog(Catalog::read(&common.catalog)?)
        .limits(common.limits_for_checking());
    if let Some(source) = &common.source {
        compiler = compiler.source(source);
    }
    if let Some(ident) = &common.schema_spec {
        compiler = compiler.schema_spec(ident);
    }
    if let Some(tag) = &common.lang {
        compiler = compiler.lang(tag);
    }
    Ok(compiler)
}

/// Reads standard input if an input is `-`, and returns the inputs by the names that the compiler knows.
pub(crate) fn with_stdin(
    compiler: Compiler,
    inputs: &[PathBuf],
    sources: &Sources,
) -> Result<(Compiler, Vec<PathBuf>), Diagnostic> {
    let named = inputs
        .iter()
        .map(|input| {
            if is_dash(input) {
                STDIN.into()
            } else {
                input.clone()
            }
        })
        .collect();
    if !inputs.iter().any(|input| is_dash(input)) {
        return Ok((compiler, named));
    }
    let mut bytes = Vec::new();
    if let Err(error) = std::io::stdin().read_to_end(&mut bytes) {
        return Err(Diagnostic::error(
            "unreadable-file",
            Span::file(STDIN),
            format!("cannot read standard input: {error}"),
        ));
    }
    sources.keep_stdin(&bytes);
    Ok((compiler.file(STDIN, bytes), named))
}

/// Drops the warnings and notes that `--ignore` names, and turns the other warnings into errors under `--deny-warnings`.
pub(crate) fn judge(diagnostics: Diagnostics, common: &Common) -> Diagnostics {
    let raise = |diagnostic: Diagnostic| match diagnostic.severity() {
        Severity::Warning if common.deny_warnings => diagnostic.with_severity(Severity::Error),
        _ => diagnostic,
    };
    let is_wanted =
        |diagnostic: &Diagnostic| diagnostic.is_error() || !common.ignores(diagnostic.code());

    diagnostics
        .into_iter()
        .filter(is_wanted)
        .map(raise)
        .collect::<Vec<_>>()
        .into()
}

/// Prints the warnings about a schema, or fails with them under `--deny-warnings`.
pub(crate) fn accept(
    warnings: &Diagnostics,
    style: Style,
    common: &Common,
    sources: &Sources,
) -> Result<(), Diagnostics> {
    report::complain(
        &judge(warnings.clone(), common).into_result()?,
        style,
        common,
        sources,
    );
    Ok(())
}

/// Keeps a schema until the process ends, which is quicker than taking it apart.
pub(crate) fn keep(compiled: Compiled) -> &'static Compiled {
    Box::leak(Box::new(compiled))
}
