//! Finds files whose names are not Unicode, as those in old archives often are.
//!
//! The libraries know a file by a location, which is text. There each byte that is not UTF-8 has
//! become U+FFFD.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

/// The path that `path` stands for, if a name in it has lost bytes. `None` if it stands for itself.
pub(super) fn restore(path: &Path) -> Option<PathBuf> {
    if !has_lost_bytes(path.as_os_str()) {
        return None;
    }

    let mut restored = PathBuf::new();
    for name in path {
        if has_lost_bytes(name) && restored.join(name).symlink_metadata().is_err() {
            restored.push(only_match(&restored, name)?);
        } else {
            restored.push(name);
        }
    }
    Some(restored).filter(|restored| restored != path)
}

fn has_lost_bytes(name: &OsStr) -> bool {
    name.to_str()
        .is_some_and(|text| text.contains(char::REPLACEMENT_CHARACTER))
}

/// The entry of `folder` that reads as `name`. Where two do, neither is taken.
fn only_match(folder: &Path, name: &OsStr) -> Option<OsString> {
    let entries = Path::new(".").join(folder).read_dir().ok()?;
    let mut matches = entries
        .filter_map(|entry| Some(entry.ok()?.file_name()))
        .filter(|own| *own.to_string_lossy() == *name);

    let first = matches.next()?;
    matches.next().is_none().then_some(first)
}
