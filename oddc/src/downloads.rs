//! This machine as a project sees it: local files, and URLs through the user's cache.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use indicatif::{ProgressBar, ProgressStyle};
use odd_project::{Environment, LocalFiles};
use odd_runtime::Resolver;
use odd_runtime::internal::draft::Draft;

const MAX_BYTES: u64 = 256 << 20;

/// How long to wait for a server, unless `ODDC_TIMEOUT` says otherwise.
const DEFAULT_TIMEOUT_SECONDS: u32 = 30;

/// How many times the timeout a whole download may take.
const TIMEOUTS_PER_DOWNLOAD: u32 = 20;

/// [`LocalFiles`], with downloads.
pub(crate) struct Machine {
    pub(crate) offline: bool,
}

impl Resolver for Machine {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        LocalFiles.open(location)
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        LocalFiles.list(location)
    }
}

impl Environment for Machine {
    fn now(&self) -> SystemTime {
        LocalFiles.now()
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        LocalFiles.real_path(path)
    }

    fn is_special_file(&self, path: &Path) -> bool {
        LocalFiles.is_special_file(path)
    }

    fn fetch(&self, url: &str, may_download: bool) -> io::Result<Box<dyn Read + Send>> {
        if !url.starts_with("https://") && !url.starts_with("http://") {
            return Err(io::Error::other(
                "only http and https URLs can be downloaded",
            ));
        }

        let path = cache_folder()?.join(file_name(url));
        let file = match File::open(&path) {
            Ok(file) => Ok(file),
            Err(_) if may_download && !self.offline => download(url, &path),
            Err(_) => Err(io::Error::other(
                "it is not in the cache, and --offline is set",
            )),
        };

        match file {
            Ok(file) => Ok(Box::new(file)),
            Err(error) => Err(io::Error::other(format!(
                "{error}. Get {url} and {}",
                how_to_pass(url)
            ))),
        }
    }
}

/// What to do with a copy of `url` that the user has got some other way.
fn how_to_pass(url: &str) -> &'static str {
    if url.ends_with("/p5subset.xml") {
        "pass it as --source p5subset.xml, or map the URL to it with --catalog"
    } else {
        "name the copy, or map the URL to it with --catalog"
    }
}

fn cache_folder() -> io::Result<PathBuf> {
    if let Some(chosen) = std::env::var_os("ODDC_CACHE").filter(|folder| !folder.is_empty()) {
        return Ok(chosen.into());
    }

    match dirs::cache_dir() {
        Some(folder) => Ok(folder.join("oddc")),
        None => Err(io::Error::other("there is no cache folder; set ODDC_CACHE")),
    }
}

/// The name of a URL's file in the cache: a hash of the URL, and then its end for people to read.
///
/// Caches outlive releases, so the hash must never change. It is FNV-1a.
fn file_name(url: &str) -> String {
    const FNV_OFFSET_BASIS: u64 = 0xCBF2_9CE4_8422_2325;
    const FNV_PRIME: u64 = 0x100_0000_01B3;
    const READABLE_LENGTH: usize = 60;

    let mut hash = FNV_OFFSET_BASIS;
    for byte in url.bytes() {
        hash = (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME);
    }

    let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '.';
    let plain: String = url
        .chars()
        .map(|c| if is_plain(c) { c } else { '-' })
        .collect();
    let end = &plain[plain.len().saturating_sub(READABLE_LENGTH)..];

    format!("{hash:016x}-{}", end.trim_end_matches('.'))
}

/// Downloads `url` to `path`, whole or not at all, and opens it.
fn download(url: &str, path: &Path) -> io::Result<File> {
    let mut body = http_client()
        .get(url)
        .call()
        .map_err(download_failed)?
        .into_body();

    let folder = path.parent().unwrap_or(path);
    let unwritable = |error: io::Error| {
        io::Error::other(format!(
            "cannot write to the cache `{}` ({error})",
            folder.display()
        ))
    };
    fs::create_dir_all(folder).map_err(unwritable)?;
    let (draft, mut file) = Draft::create(path).map_err(unwritable)?;

    let template = "downloading {msg} {bytes}/{total_bytes}";
    let style = ProgressStyle::with_template(template).map_err(io::Error::other)?;
    let progress = ProgressBar::new(body.content_length().unwrap_or(0))
        .with_style(style)
        .with_message(url.to_owned());

    let content = progress.wrap_read(body.with_config().limit(MAX_BYTES).reader());
    let copied = copy_schema(url, content, &mut file);
    progress.finish_and_clear();
    copied.map_err(download_failed)?;

    drop(file);
    draft.commit().map_err(unwritable)?;
    File::open(path)
}

/// A client that follows redirects, and obeys the usual proxy variables.
fn http_client() -> ureq::Agent {
    #[allow(
        deprecated,
        reason = "ring lacks post-quantum key exchange, which public schemas do not need"
    )]
    let provider = rustls::crypto::ring::default_provider();
    // This fails only if it is done already.
    let _ = provider.install_default();

    let chosen = std::env::var("ODDC_TIMEOUT")
        .ok()
        .and_then(|seconds| seconds.parse().ok());
    let timeout = Duration::from_secs(chosen.unwrap_or(DEFAULT_TIMEOUT_SECONDS).into());

    ureq::Agent::config_builder()
        .user_agent(concat!("oddc/", env!("CARGO_PKG_VERSION")))
        .timeout_resolve(Some(timeout))
        .timeout_connect(Some(timeout))
        .timeout_recv_response(Some(timeout))
        .timeout_global(Some(timeout * TIMEOUTS_PER_DOWNLOAD))
        .build()
        .new_agent()
}

/// Copies what the server sends, unless that is plainly not the schema at `url`. A hotel's sign-in
/// page must not stay in the cache as TEI.
fn copy_schema(url: &str, mut content: impl Read, file: &mut File) -> io::Result<()> {
    let mut start = Vec::new();
    content.by_ref().take(100).read_to_end(&mut start)?;

    let opening = start.trim_ascii().to_ascii_lowercase();
    let is_web_page = opening.starts_with(b"<!doctype html") || opening.starts_with(b"<html");
    let names_schema = [".xml", ".odd", ".rng", ".rnc", ".sch"]
        .iter()
        .any(|extension| url.ends_with(extension));
    if opening.is_empty() || names_schema && is_web_page {
        return Err(io::Error::other(
            "the server sent an empty file or a web page",
        ));
    }

    file.write_all(&start)?;
    io::copy(&mut content, file)?;
    Ok(())
}

fn download_failed(why: impl Display) -> io::Error {
    io::Error::other(format!("the download failed ({why})"))
}

#[cfg(test)]
mod tests {
    use super::file_name;

    #[test]
    fn cached_files_keep_their_names() {
        assert_eq!(file_name("a"), "af63dc4c8601ec8c-a");

        let name = file_name("https://example.org/../é/p5subset.xml");
        assert!(name.ends_with("-https---example.org-..---p5subset.xml"));
    }
}
