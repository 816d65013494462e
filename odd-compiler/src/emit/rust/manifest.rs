//! The `Cargo.toml` of a generated crate, the crate's name, and its licence files.

use odd_runtime::{Diagnostic, Span};

use super::{Runtime, RustOptions, names};
use crate::output::Folder;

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
    let Some(name) = &options.crate_name else {
        return Ok(default_name(schema));
    };
    if is_usable(name) {
        return Ok(name.clone());
    }

    let message = format!("{name:?} cannot be the name of a crate");
    let help = "start with a letter, go on with letters, digits, `-` and `_`, \
                and avoid Rust's own words";
    Err(Diagnostic::error("usage", Span::default(), message).with_help(help))
}

fn default_name(schema: &str) -> String {
    let words: Vec<_> = schema
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    let name = words.join("-").to_ascii_lowercase();

    if is_usable(&name) {
        name
    } else {
        format!("schema-{name}").trim_end_matches('-').to_owned()
    }
}

/// The tables `dependencies` and `features`.
fn dependencies(runtime: &Runtime) -> String {
    let version = format!("version = {}", string(env!("CARGO_PKG_VERSION")));

    match runtime {
        Runtime::Registry => on_our_packages(|_| version.clone()),
        Runtime::Git(url) => on_our_packages(|_| format!("{version}, git = {}", string(url))),
        Runtime::Path(checkout) => on_our_packages(|package| {
            let path = checkout.join(package);
            let path = path
                .to_string_lossy()
                .replace(std::path::MAIN_SEPARATOR, "/");
            format!("{version}, path = {}", string(&path))
        }),
        Runtime::Vendored(sources) => sources.tables.clone(),
    }
}

/// `origin` gives the keys that say where one of our packages comes from.
fn on_our_packages(origin: impl Fn(&str) -> String) -> String {
    let runtime = origin("odd-runtime");
    let schematron = origin("odd-schematron");

    format!(
        r#"[dependencies]
odd-runtime = {{ {runtime} }}
odd-schematron = {{ {schematron}, optional = true }}

[features]
roxmltree = ["odd-runtime/roxmltree"]
rules = ["dep:odd-schematron"]
serde = ["odd-runtime/serde"]
"#
    )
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
    let version = options.version.as_deref().unwrap_or("0.1.0");
    let mut fields = vec![
        ("name", name),
        ("description", description),
        ("version", version),
        ("edition", "2024"),
        ("rust-version", env!("CARGO_PKG_RUST_VERSION")),
    ];
    if let Some(license) = &options.license {
        fields.push(("license", license));
    }

    let mut toml = format!("# {header}\n\n[package]\n");
    for (key, value) in fields {
        toml += &format!("{key} = {}\n", string(value));
    }

    let dependencies = dependencies(&options.runtime);
    toml + &format!(
        r#"
[lib]
test = false
doctest = false

{dependencies}
[package.metadata.docs.rs]
all-features = true
"#
    )
}

/// Adds the text of each licence in an SPDX expression that is one of our own two.
pub(super) fn add_license_files(folder: &mut Folder, name: &str, expression: &str) {
    const MIT: &str = include_str!("../../../LICENSE-MIT");
    const APACHE: &str = include_str!("../../../LICENSE-APACHE");

    for id in expression.split(|c: char| c.is_whitespace() || "()/+".contains(c)) {
        if id == "MIT" {
            let terms = &MIT[MIT.find("Permission").unwrap_or_default()..];
            let text = format!("MIT License\n\nCopyright (c) The {name} authors\n\n{terms}");
            folder.offer("LICENSE-MIT", text);
        } else if id == "Apache-2.0" {
            folder.offer("LICENSE-APACHE", APACHE);
        }
    }
}
