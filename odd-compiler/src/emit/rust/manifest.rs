//! `Cargo.toml`.

use std::fmt::Write;
use std::path::Path;

use odd_runtime::{Diagnostic, Span};

use super::{Runtime, RustOptions, names};

/// Names that Cargo refuses, or that would hide a crate which the generated code uses.
const RESERVED: &str =
    "alloc build core deps examples incremental odd_runtime odd_schematron proc_macro std test";

fn is_usable(name: &str) -> bool {
    let library = name.replace('-', "_");
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'))
        && names::unreserved(&library) == library
        && !names::is_among(RESERVED, &library)
}

/// The name that was asked for, or else one made from the schema's.
pub(super) fn crate_name(options: &RustOptions, schema: &str) -> Result<String, Diagnostic> {
    match &options.crate_name {
        Some(name) if is_usable(name) => Ok(name.clone()),
        Some(name) => {
            Err(Diagnostic::error("usage", Span::default(), format!("{name:?} cannot be the name of a crate"))
                .with_help("start with a letter, go on with letters, digits, `-` and `_`, and avoid Rust's own words"))
        }
        None => {
            let words = schema.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
            let name = words.collect::<Vec<_>>().join("-").to_ascii_lowercase();
            Ok(if is_usable(&name) { name } else { format!("schema-{name}").trim_end_matches('-').to_owned() })
        }
    }
}

/// A TOML string. JSON's escapes are TOML's too, but for DEL.
fn string(text: &str) -> String {
    serde_json::Value::from(text)
        .to_string()
        .replace('\x7f', "\\u007F")
}

pub(super) fn generate(
    name: &str,
    header: &str,
    description: &str,
    options: &RustOptions,
) -> String {
    let source = |package: &str| {
        let version = string(env!("CARGO_PKG_VERSION"));
        match &options.runtime {
            Runtime::Registry => format!("version = {version}"),
            Runtime::Git(url) => format!("version = {version}, git = {}", string(url)),
            Runtime::Path(root) => {
                let path = Path::new(root)
                    .join(package)
                    .to_string_lossy()
                    .replace(std::path::MAIN_SEPARATOR, "/");
                format!("version = {version}, path = {}", string(&path))
            }
        }
    };
    let mut toml = format!("# {header}\n\n[package]\n");
    let fields = [
        ("name", Some(name)),
        ("description", Some(description)),
        (
            "version",
            Some(options.version.as_deref().unwrap_or("0.1.0")),
        ),
        ("edition", Some("2024")),
        ("rust-version", Some(env!("CARGO_PKG_RUST_VERSION"))),
        ("license", options.license.as_deref()),
    ];
    for (key, value) in fields {
        value
            .into_iter()
            .for_each(|value| _ = writeln!(toml, "{key} = {}", string(value)));
    }
    let (runtime, schematron) = (source("odd-runtime"), source("odd-schematron"));
    toml + &format!(
        r#"
[lib]
test = false
doctest = false

[dependencies]
odd-runtime = {{ {runtime} }}
odd-schematron = {{ {schematron}, optional = true }}

[features]
rules = ["dep:odd-schematron"]
serde = ["odd-runtime/serde"]

[package.metadata.docs.rs]
all-features = true
"#
    )
}
