//! A README or a licence file is only offered: where the user has their own, that one stays.

use std::fs;
use std::path::Path;

/// Whether `folder` has a file of the user's that serves as the file `name` would. `is_own` tells
/// the files that oddc wrote, by their names.
pub(super) fn is_declined(folder: &Path, name: &str, is_own: impl Fn(&str) -> bool) -> bool {
    let offered = purpose(name);

    // `LICENSE` serves for `LICENSE-MIT`, but `LICENSE-APACHE` does not.
    let general = offered.split('-').next().unwrap_or_default();

    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let found = entry.file_name().to_string_lossy().into_owned();
        let served = purpose(&found);
        if (served == offered || served == general) && !is_own(&found) {
            return true;
        }
    }
    false
}

/// A file's name without what differs from project to project: case, extension and spelling.
fn purpose(name: &str) -> String {
    let name = name.to_lowercase();
    let stem = match name.rsplit_once('.') {
        Some((stem, "md" | "markdown" | "txt" | "rst" | "adoc" | "org")) => stem,
        _ => &name,
    };

    stem.replace("licence", "license")
        .replace("copying", "license")
}
