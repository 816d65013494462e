//! The way between the client's URIs and the names that the project has for files.

use std::path::{Path, PathBuf};

use gen_lsp_types::Uri;
use odd_runtime::internal::uri;

/// The path that a `file:` URI names. Any other URI, such as that of a buffer that was never saved,
/// is its own name.
pub(crate) fn file_of(uri: &Uri) -> PathBuf {
    match uri::file_url_to_path(&uri.0) {
        Some(path) => with_capital_drive(path).into(),
        None => PathBuf::from(&uri.0),
    }
}

/// The URI of a path or URL.
pub(crate) fn uri_of(file: &Path) -> Uri {
    Uri(with_authority(uri::absolute(&file.to_string_lossy())))
}

/// Clients write one drive both as `c:` and as `C:`.
fn with_capital_drive(mut path: String) -> String {
    if matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic()) {
        path[..1].make_ascii_uppercase();
    }
    path
}

/// Not every client reads `file:/a` as `file:///a`.
fn with_authority(url: String) -> String {
    match url.strip_prefix("file:/") {
        Some(path) if !path.starts_with('/') => format!("file:///{path}"),
        _ => url,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spellings_of_a_file_have_one_name() {
        let name = |uri: &str| file_of(&uri.into());
        let path = name("file:///C:/Briefe 1/ä#.xml");

        assert_eq!(name("file:///C%3A/Briefe%201/%C3%A4%23.xml"), path);
        assert_eq!(name("file://localhost/C:/x/../Briefe%201/ä%23.xml"), path);
        assert_eq!(uri_of(&path).0, "file:///C:/Briefe%201/%C3%A4%23.xml");
        assert_eq!(
            name("untitled:Untitled-1"),
            Path::new("untitled:Untitled-1")
        );
    }

    #[test]
    fn drives_and_shares_are_written_as_clients_do() {
        assert_eq!(with_capital_drive(r"c:\a.xml".into()), r"C:\a.xml");
        assert_eq!(with_capital_drive(r"\\host\a".into()), r"\\host\a");
        assert_eq!(with_authority("file:/C:/a".into()), "file:///C:/a");
        assert_eq!(with_authority("file://host/a".into()), "file://host/a");
    }
}
