//! Finds the documents.

use std::path::{Path, PathBuf};

use odd_runtime::{Diagnostic, Span};
use walkdir::WalkDir;

use crate::arguments::Validate;

/// The files in the order given, and those of each folder in order of name.
pub(super) fn documents(arguments: &Validate) -> Result<Vec<PathBuf>, Diagnostic> {
    let extensions: Vec<_> = arguments
        .extensions
        .iter()
        .map(|extension| extension.trim_start_matches('.'))
        .collect();
    let is_document = |path: &Path| {
        path.extension().is_some_and(|found| {
            extensions
                .iter()
                .any(|wanted| found.eq_ignore_ascii_case(wanted))
        })
    };
    let mut documents = Vec::new();
    for path in &arguments.paths {
        if !path.is_dir() {
            documents.push(path.clone());
            continue;
        }
        let before = documents.len();
        let entries = WalkDir::new(path)
            .min_depth(1)
            .sort_by_file_name()
            .into_iter();
        for entry in
            entries.filter_entry(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        {
            let entry = entry.map_err(|error| unreadable(error.path().unwrap_or(path), &error))?;
            // A link that leads nowhere is kept, to be reported. A pipe could block for ever.
            let is_file = entry.file_type().is_file()
                || entry.path().metadata().map_or(true, |it| it.is_file());
            if is_file && is_document(entry.path()) {
                documents.push(entry.into_path());
            }
        }
        if documents.len() == before {
            let message = format!(
                "this folder holds no file that ends in .{}",
                extensions.join(", .")
            );
            let error = Diagnostic::error("usage", Span::file(path.to_string_lossy()), message);
            return Err(error.with_help("name other endings with --extensions"));
        }
    }
    Ok(documents)
}

pub(super) fn unreadable(path: &Path, error: &dyn std::fmt::Display) -> Diagnostic {
    Diagnostic::error(
        "unreadable-file",
        Span::file(path.to_string_lossy()),
        format!("cannot read it: {error}"),
    )
}
