//! Finds the documents that the command line names.

use std::path::{Path, PathBuf};

use odd_runtime::{Diagnostic, Span};
use walkdir::{DirEntry, WalkDir};

use crate::arguments::Validate;

/// The files in the order given, and those of each folder in order of name.
pub(super) fn documents(arguments: &Validate) -> Result<Vec<PathBuf>, Diagnostic> {
    let extensions: Vec<&str> = arguments
        .extensions
        .iter()
        .map(|extension| extension.trim_start_matches('.'))
        .collect();
    let mut documents = Vec::new();

    for path in &arguments.paths {
        if path.is_dir() {
            documents.extend(documents_in(path, &extensions)?);
        } else {
            documents.push(path.clone());
        }
    }
    Ok(documents)
}

/// The files in and below `folder` that have one of these extensions, hidden ones aside.
fn documents_in(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>, Diagnostic> {
    let entries = WalkDir::new(folder)
        .min_depth(1)
        .sort_by_file_name()
        .into_iter();
    let mut documents = Vec::new();

    for entry in entries.filter_entry(|entry| !is_hidden(entry)) {
        let entry = entry.map_err(|error| unreadable(folder, &error))?;
        if is_file(&entry) && has_extension(entry.path(), extensions) {
            documents.push(entry.into_path());
        }
    }

    if documents.is_empty() {
        let message = format!(
            "this folder holds no file that ends in .{}",
            extensions.join(", .")
        );
        let error = Diagnostic::error("usage", Span::file(folder.to_string_lossy()), message);
        return Err(error.with_help("name other endings with --extensions"));
    }
    Ok(documents)
}

fn is_hidden(entry: &DirEntry) -> bool {
    entry.file_name().as_encoded_bytes().starts_with(b".")
}

/// A link that leads nowhere counts, so that it is reported. A pipe does not: it could block for
/// ever.
fn is_file(entry: &DirEntry) -> bool {
    if entry.file_type().is_file() {
        return true;
    }

    entry
        .path()
        .metadata()
        .map_or(true, |target| target.is_file())
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let Some(found) = path.extension() else {
        return false;
    };
    extensions
        .iter()
        .any(|wanted| found.eq_ignore_ascii_case(wanted))
}

fn unreadable(folder: &Path, error: &walkdir::Error) -> Diagnostic {
    let path = error.path().unwrap_or(folder);
    let message = format!("cannot read it: {error}");
    Diagnostic::error(
        "unreadable-file",
        Span::file(path.to_string_lossy()),
        message,
    )
}
