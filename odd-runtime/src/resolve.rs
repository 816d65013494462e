//! The only door to files.
//!
//! A *location* is a file path or a URL. An *href* is a URI reference found in a file; [`join`]
//! turns it into a location.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use crate::Setting;
use crate::internal::uri;
pub use crate::internal::uri::is_url;

/// Opens what documents and schemas refer to.
pub trait Resolver: Send + Sync {
    /// Opens a path or URL. The error's text is shown to the user, so it should name the cure.
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>>;

    /// The locations of all files below `location` in a stable order, or `None` if it is no folder.
    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        let _ = location;
        None
    }
}

/// Opens local files, never URLs.
#[derive(Clone, Debug)]
pub struct Files {
    /// `None` allows every file.
    roots: Option<Vec<PathBuf>>,
}

impl Files {
    /// Opens any file. Fit for input that you trust, such as your own schema.
    pub fn anywhere() -> Self {
        Self { roots: None }
    }

    /// Opens no file, until [`Self::and`] allows a folder.
    pub fn nowhere() -> Self {
        Self {
            roots: Some(Vec::new()),
        }
    }

    /// Opens only files in `folder` and below it, after following symbolic links.
    pub fn within(folder: impl Into<PathBuf>) -> Self {
        Self {
            roots: Some(vec![folder.into()]),
        }
    }

    /// Allows one more folder tree.
    #[must_use]
    pub fn and(mut self, folder: impl Into<PathBuf>) -> Self {
        if let Some(roots) = &mut self.roots {
            roots.push(folder.into());
        }
        self
    }

    fn allow(&self, location: &str) -> io::Result<()> {
        let refuse = |why: String| Err(io::Error::new(io::ErrorKind::PermissionDenied, why));
        if is_url(location) {
            return refuse(format!(
                "it is a URL, and only local files are read; map it to a file with {}",
                Setting::Catalog
            ));
        }
        let Some(roots) = &self.roots else {
            return Ok(());
        };
        // Judging by the nearest folder that exists keeps "not found" from revealing what is outside.
        let absolute = std::path::absolute(location)?;
        let real = absolute
            .ancestors()
            .find_map(|path| path.canonicalize().ok())
            .unwrap_or_default();
        if roots
            .iter()
            .filter_map(|root| Path::new(".").join(root).canonicalize().ok())
            .any(|root| real.starts_with(root))
        {
            Ok(())
        } else {
            refuse(format!(
                "it is outside the document's folder; allow its folder with {}",
                Setting::AllowRead
            ))
        }
    }
}

impl Resolver for Files {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        self.allow(location)?;
        // A pipe or a device that a document names could block for ever.
        if self.roots.is_some() && !std::fs::metadata(location)?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        Ok(Box::new(File::open(location)?))
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        Path::new(location).is_dir().then(|| {
            self.allow(location)?;
            let (mut files, mut folders) = (Vec::new(), vec![PathBuf::from(location)]);
            while let Some(folder) = folders.pop() {
                for entry in folder.read_dir()? {
                    let entry = entry?;
                    if entry.file_name().as_encoded_bytes().starts_with(b".") {
                        continue;
                    }
                    // `file_type` does not follow links, so a link to a folder cannot make a cycle.
                    if entry.file_type()?.is_dir() {
                        folders.push(entry.path());
                    } else if entry.path().is_file() {
                        files.push(entry.path());
                    }
                }
            }
            files.sort();
            Ok(files
                .iter()
                .map(|path| path.to_string_lossy().into_owned())
                .collect())
        })
    }
}

/// The location that `href` names when it stands in the file at `base`.
///
/// A `base` that ends in a slash is a folder. `file:` URLs and percent escapes become plain paths.
pub fn join(base: &str, href: &str) -> String {
    if let Some(path) = uri::file_url_to_path(href) {
        return path;
    }
    if is_url(href) {
        return href.to_owned();
    }
    if href.is_empty() {
        return base.to_owned();
    }
    if is_url(base) {
        return uri::resolve(base, href);
    }
    let folder = &base[..base.rfind(std::path::is_separator).map_or(0, |end| end + 1)];
    let mut path = PathBuf::new();
    for component in Path::new(folder)
        .join(&*uri::percent_decode(href))
        .components()
    {
        match (component, path.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(path.pop()),
            _ => path.push(component),
        }
    }
    let mut location = path.to_string_lossy().into_owned();
    if location.is_empty() {
        location.push('.');
    }
    if href.ends_with('/') && !location.ends_with(std::path::is_separator) {
        location.push('/');
    }
    location
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joins_paths() {
        for (base, href, expected) in [
            ("a/b.xml", "c.xml", "a/c.xml"),
            ("a/b.xml", "../../c%20d.xml", "../c d.xml"),
            ("b.xml", "./é.xml", "é.xml"),
            ("a/", "100%.xml", "a/100%.xml"),
            ("a/b.xml", "file:///x/y.xml", "/x/y.xml"),
        ] {
            assert_eq!(Path::new(&join(base, href)), Path::new(expected));
        }
    }

    #[test]
    fn joins_urls() {
        assert_eq!(
            join("https://example.org/a/b.rng?x", "../c.rng"),
            "https://example.org/c.rng"
        );
        assert_eq!(
            join("https://example.org/a/b.rng", "/c.rng"),
            "https://example.org/c.rng"
        );
        assert_eq!(
            join("https://example.org", "c.rng"),
            "https://example.org/c.rng"
        );
        assert_eq!(
            join("a.xml", "https://example.org/c"),
            "https://example.org/c"
        );
    }

    #[test]
    fn stays_within_its_folder() {
        let root = env!("CARGO_MANIFEST_DIR");
        let files = Files::within(format!("{root}/src"));
        let refusal = |location: &str| files.open(location).err().map(|error| error.kind());
        assert_eq!(refusal(&format!("{root}/src/lib.rs")), None);
        assert_eq!(
            refusal(&format!("{root}/src/absent")),
            Some(io::ErrorKind::NotFound)
        );
        for outside in [
            format!("{root}/src/../Cargo.toml"),
            format!("{root}/absent"),
            "https://example.org/".into(),
        ] {
            assert_eq!(refusal(&outside), Some(io::ErrorKind::PermissionDenied));
        }
    }
}
