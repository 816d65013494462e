//! Findings as workflow commands, which GitHub Actions shows as annotations on the lines of a file.
//!
//! The runner takes `::` at the start of a line for a command, and so it does `##[` anywhere in a
//! line that is no command already. So all text from a user's files stands inside one of ours.

use std::env;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use odd_runtime::{Diagnostic, Severity, Span};

use super::parts::{absolute_path, details, placed_message};

/// One line for each diagnostic.
pub(super) fn render(diagnostics: &[Diagnostic]) -> String {
    let root = root();

    diagnostics
        .iter()
        .map(|diagnostic| command(diagnostic, &root))
        .collect()
}

/// The folder that GitHub's paths start from. A step may run in a folder below it.
fn root() -> PathBuf {
    let here = env::current_dir().unwrap_or_default();
    let Some(workspace) = env::var_os("GITHUB_WORKSPACE") else {
        return here;
    };

    // The variable may name the folder by way of a link.
    let real_workspace = Path::new(&workspace).canonicalize().ok();
    let is_workspace =
        |folder: &&Path| real_workspace.is_some() && folder.canonicalize().ok() == real_workspace;
    let root = here.ancestors().find(is_workspace);
    root.unwrap_or(&here).to_owned()
}

fn command(diagnostic: &Diagnostic, root: &Path) -> String {
    let name = match diagnostic.severity() {
        Severity::Error => "error",
        Severity::Warning => "warning",
        _ => "notice",
    };

    let mut properties = place(diagnostic.span(), root);
    let title = format!("oddc ({})", diagnostic.code());
    properties.push(format!("title={}", escape_property(&title)));

    // The job's log shows the message without the properties, so it names the place too.
    let mut lines = vec![placed_message(diagnostic)];
    lines.extend(details(diagnostic));
    let message = escape_data(&lines.join("\n"));

    format!("::{name} {}::{message}\n", properties.join(","))
}

/// The properties that put an annotation in its place. Only a file below `root` can have one.
fn place(span: &Span, root: &Path) -> Vec<String> {
    let Some(path) = absolute_path(span) else {
        return Vec::new();
    };
    let Ok(inside) = path.strip_prefix(root) else {
        return Vec::new();
    };

    let file = inside.to_string_lossy().replace(MAIN_SEPARATOR, "/");
    let mut properties = vec![
        format!("file={}", escape_property(&file)),
        format!("line={}", span.line.max(1)),
    ];

    if span.line > 0 {
        let column = span.column.max(1);
        properties.push(format!("col={column}"));
        properties.push(format!("endColumn={}", column.saturating_add(span.length)));
    }
    properties
}

fn escape_data(text: &str) -> String {
    Diagnostic::printable(text, &['\r', '\n'])
        .replace('%', "%25")
        .replace('\r', "%0D")
        .replace('\n', "%0A")
}

fn escape_property(text: &str) -> String {
    escape_data(text).replace(':', "%3A").replace(',', "%2C")
}
