//! Opens schemas and sources: local files, and URLs through the user's cache.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use odd_runtime::Resolver;
use odd_runtime::resolve::{Files, is_url};

const MAX_BYTES: u64 = 256 << 20;

/// The resolver for everything that the user names as a schema.
pub(crate) fn resolver(offline: bool) -> impl Resolver + 'static {
    Downloads { offline }
}

struct Downloads {
    offline: bool,
}

impl Resolver for Downloads {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        if !is_url(location) {
            return Files::anywhere().open(location);
        }
        if !location.starts_with("https://") && !location.starts_with("http://") {
            return Err(io::Error::other(
                "only http and https URLs can be downloaded",
            ));
        }
        let path = cache()?.join(file_name(location));
        let file = match File::open(&path) {
            Ok(file) => Ok(file),
            Err(_) if self.offline => Err(io::Error::other(
                "it is not in the cache, and --offline is set",
            )),
            Err(_) => download(location, &path),
        };
        let cure = if location.ends_with("/p5subset.xml") {
            "pass it as --source p5subset.xml, or map the URL to it with --catalog"
        } else {
            "name the copy, or map the URL to it with --catalog"
        };
        Ok(Box::new(file.map_err(|error| {
            io::Error::other(format!("{error}. Get {location} and {cure}"))
        })?))
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        Files::anywhere().list(location)
    }
}

fn cache() -> io::Result<PathBuf> {
    let chosen = std::env::var_os("ODDC_CACHE")
        .filter(|folder| !folder.is_empty())
        .map(PathBuf::from);
    chosen
        .or_else(|| Some(dirs::cache_dir()?.join("oddc")))
        .ok_or_else(|| io::Error::other("there is no cache folder; set ODDC_CACHE"))
}

/// The end of the URL for people, after a hash of all of it. Caches outlive releases, so the hash is fixed: FNV-1a.
fn file_name(url: &str) -> String {
    let hash = url.bytes().fold(0xCBF2_9CE4_8422_2325, |hash: u64, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3)
    });
    let plain: String = url
        .chars()
        .map(|c| {
            if c.is_ascii_alphanumeric() || c == '.' {
                c
            } else {
                '-'
            }
        })
        .collect();
    format!(
        "{hash:016x}-{}",
        plain[plain.len().saturating_sub(60)..].trim_end_matches('.')
    )
}

/// The file appears whole or not at all. Redirects are followed, and the usual proxy variables apply.
fn download(url: &str, path: &Path) -> io::Result<File> {
    #[allow(
        deprecated,
        reason = "ring lacks post-quantum key exchange, which public schemas do not need"
    )]
    let provider = rustls::crypto::ring::default_provider();
    _ = provider.install_default(); // It fails only if it is done already.
    let seconds = std::env::var("ODDC_TIMEOUT")
        .ok()
        .and_then(|seconds| seconds.parse::<u32>().ok())
        .unwrap_or(30);
    let patience = Some(Duration::from_secs(seconds.into()));
    let settings =
        ureq::Agent::config_builder().user_agent(concat!("oddc/", env!("CARGO_PKG_VERSION")));
    let settings = settings
        .timeout_resolve(patience)
        .timeout_connect(patience)
        .timeout_recv_response(patience);
    let agent = settings
        .timeout_global(patience.map(|time| time * 20))
        .build()
        .new_agent();
    let failed =
        |error: &dyn std::fmt::Display| io::Error::other(format!("the download failed ({error})"));
    let mut body = agent
        .get(url)
        .call()
        .map_err(|error| failed(&error))?
        .into_body();
    let style = ProgressStyle::with_template("downloading {msg} {bytes}/{total_bytes}")
        .map_err(io::Error::other)?;
    let progress = ProgressBar::new(body.content_length().unwrap_or(0))
        .with_style(style)
        .with_message(url.to_owned());
    let folder = path.parent().unwrap_or(path);
    let unwritable = |error| {
        io::Error::other(format!(
            "cannot write to the cache `{}` ({error})",
            folder.display()
        ))
    };
    let mut partial = fs::create_dir_all(folder)
        .and_then(|()| tempfile::NamedTempFile::new_in(folder))
        .map_err(unwritable)?;
    let copied = io::copy(
        &mut progress.wrap_read(body.with_config().limit(MAX_BYTES).reader()),
        &mut partial,
    );
    progress.finish_and_clear();
    copied.map_err(|error| failed(&error))?;
    // A hotel's sign-in page must not stay in the cache as TEI.
    let is_schema = [".xml", ".odd", ".rng", ".rnc", ".sch"]
        .iter()
        .any(|extension| url.ends_with(extension));
    let mut start = Vec::new();
    partial
        .rewind()
        .and_then(|()| partial.by_ref().take(100).read_to_end(&mut start))?;
    let start = start.trim_ascii().to_ascii_lowercase();
    if start.is_empty()
        || is_schema && (start.starts_with(b"<!doctype html") || start.starts_with(b"<html"))
    {
        return Err(failed(&"the server sent an empty file or a web page"));
    }
    partial
        .persist(path)
        .map_err(|error| unwritable(error.error))?;
    File::open(path)
}

#[cfg(test)]
mod tests {
    #[test]
    fn cached_files_keep_their_names() {
        assert_eq!(super::file_name("a"), "af63dc4c8601ec8c-a");
        assert!(
            super::file_name("https://example.org/../é/p5subset.xml")
                .ends_with("-https---example.org-..---p5subset.xml")
        );
    }
}
