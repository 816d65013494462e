//! The options for a Rust crate, and the advice about one that was written.

use std::fs;
use std::path::{Path, PathBuf};

use odd_compiler::{Folder, Runtime, RustOptions};
use odd_runtime::{Diagnostic, Severity};

use crate::arguments::Rust;
use crate::usage;

/// The sources of the runtime, in the form that build/main.rs describes.
const ARCHIVE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.deflate"));

pub(crate) fn options(flags: &Rust) -> Result<RustOptions, Diagnostic> {
    if let Some(version) = &flags.crate_version {
        check_version(version)?;
    }
    if let Some(license) = &flags.license {
        parse_license(license)?;
    }

    let mut options = RustOptions::default();
    options.crate_name.clone_from(&flags.crate_name);
    options.version.clone_from(&flags.crate_version);
    options.license.clone_from(&flags.license);
    options.validator_only = flags.validator_only;

    if let Some(url) = &flags.runtime_git {
        options.runtime = Runtime::Git(url.clone());
    }
    if let Some(checkout) = &flags.runtime_path {
        options.runtime = Runtime::Path(checkout_of_oddc(checkout)?);
    }
    if flags.runtime_vendor {
        options.runtime = vendored_runtime()?;
    }
    Ok(options)
}

fn check_version(version: &str) -> Result<(), Diagnostic> {
    let Err(error) = semver::Version::parse(version) else {
        return Ok(());
    };

    let message = format!("{version:?} cannot be the version of a crate: {error}");
    Err(usage(message).with_help("give --crate-version three numbers, such as 1.0.0"))
}

/// Accepts what Cargo's default registry does.
fn parse_license(license: &str) -> Result<spdx::Expression, Diagnostic> {
    let mut mode = spdx::ParseMode::STRICT;
    mode.allow_deprecated = true;
    mode.allow_postfix_plus_on_gpl = true;

    spdx::Expression::parse_mode(license, mode).map_err(|error| {
        let message = format!(
            "{license:?} is no SPDX licence expression: {}",
            error.reason
        );
        let help = match spdx::Expression::canonicalize(license) {
            Ok(Some(meant)) if spdx::Expression::parse_mode(&meant, mode).is_ok() => {
                format!("did you mean {meant:?}?")
            }
            _ => "give --license identifiers from https://spdx.org/licenses/, such as \
                  \"BSD-2-Clause\" or \"MIT OR Apache-2.0\""
                .to_owned(),
        };
        usage(message).with_help(help)
    })
}

/// The absolute path of a folder that must be a checkout of oddc.
fn checkout_of_oddc(folder: &Path) -> Result<PathBuf, Diagnostic> {
    const MANIFEST: &str = "odd-runtime/Cargo.toml";

    match std::path::absolute(folder) {
        Ok(absolute) if absolute.join(MANIFEST).is_file() => Ok(absolute),
        _ => Err(usage(format!(
            "`{}` is not a checkout of oddc: it has no {MANIFEST}",
            folder.display()
        ))),
    }
}

fn vendored_runtime() -> Result<Runtime, Diagnostic> {
    let archive = miniz_oxide::inflate::decompress_to_vec(ARCHIVE).unwrap_or_default();
    let archive = String::from_utf8_lossy(&archive);

    let mut files = Folder::default();
    let mut tables = None;
    let mut fields = archive.split_terminator('\0');
    while let (Some(path), Some(text)) = (fields.next(), fields.next()) {
        if path == "Cargo.toml" {
            tables = Some(text);
        } else {
            files.insert(path, text);
        }
    }

    match tables {
        Some(tables) => Ok(Runtime::vendored(files, tables)),
        None => Err(
            usage("this oddc was built without the sources of its runtime")
                .with_help("pass --runtime-git URL or --runtime-path DIR"),
        ),
    }
}

/// What is left to do before the crate in `output`, which has these `files`, can be built or
/// published.
pub(super) fn advice(options: &RustOptions, files: &Folder, output: &Path) -> Vec<Diagnostic> {
    let note = |message: String| usage(message).with_severity(Severity::Note);
    let mut notes = Vec::new();

    if options.runtime == Runtime::Registry {
        let message = "the crate will not build: it needs odd-runtime, which is not published yet";
        let help = "pass --runtime-vendor, which writes the runtime into the crate; \
                    or --runtime-git URL or --runtime-path DIR, which say where oddc is";
        notes.push(note(message.into()).with_help(help));
    }

    let license = options.license.as_deref().map(parse_license);
    if let Some(Ok(license)) = license
        && let Some(missing) = license_without_text(&license, files)
        && !has_own_license(output, files)
    {
        let message = format!("oddc does not have the text of the licence {missing}");
        let help = format!("put it in `{}`", output.join("LICENSE").display());
        notes.push(note(message).with_help(help));
    }
    notes
}

fn license_without_text(license: &spdx::Expression, files: &Folder) -> Option<String> {
    let has_text = |id: &str| match id {
        "MIT" => files.get("LICENSE-MIT").is_some(),
        "Apache-2.0" => files.get("LICENSE-APACHE").is_some(),
        _ => false,
    };

    let mut ids = license.requirements().map(|part| part.req.to_string());
    ids.find(|id| !has_text(id))
}

/// Whether `output` has a licence file that is not among `files`.
fn has_own_license(output: &Path, files: &Folder) -> bool {
    let entries = fs::read_dir(output).into_iter().flatten().flatten();

    for entry in entries {
        let name = entry.file_name().to_string_lossy().into_owned();
        let lower = name.to_lowercase();
        let is_license = lower.starts_with("licen") || lower.starts_with("copying");
        if is_license && files.get(&name).is_none() {
            return true;
        }
    }
    false
}
