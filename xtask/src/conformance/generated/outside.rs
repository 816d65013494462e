//! Builds generated crates in a workspace of their own, outside the repository.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use odd_compiler::{Compiler, Runtime, RustOptions};

use super::cargo::Build;
use crate::conformance::relaxng;
use crate::conformance::support::{Harness, Tally};
use crate::workspace;

/// The crates that `oddc` generates.
const GENERATED: [&str; 7] = [
    "tei-all",
    "tei-lite",
    "lex0",
    "mei-all",
    "docbook",
    "awkward",
    "validator-only",
];

const WORKSPACE_MANIFEST: &str = r#"[workspace]
resolver = "3"
members = ["*"]

[profile.dev]
debug = false
incremental = false
"#;

/// Returns the folder of the programs: those of tests/outside, tests/downstream and tests/api.
pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<PathBuf> {
    let folder = tempfile::Builder::new()
        .prefix("oddc generated ")
        .tempdir()?;
    let root = folder.path();

    generate(harness, root)?;
    let schemas = spectest(harness, &root.join("spectest"))?;
    consumers(harness, root)?;
    fs::write(root.join("Cargo.toml"), WORKSPACE_MANIFEST)?;
    fs::copy(harness.root.join("Cargo.lock"), root.join("Cargo.lock"))?;
    let build = Build::run(root)?;

    tally.part("crates that compile without a warning from rustc or clippy");
    for name in GENERATED.into_iter().chain(["outside", "downstream"]) {
        tally.record(name, build.verdict(name));
    }

    tally.part("spectest.xml: correct schemas that do so as modules of one crate");
    match build.verdict("spectest") {
        Ok(()) => {
            for _ in 0..schemas {
                tally.pass();
            }
        }
        Err(why) => tally.fail(why),
    }

    tally.part("crates whose rustdoc has no warning and no doctest");
    for name in ["awkward", "validator-only", "tei-lite"] {
        tally.record(name, build.document(&root.join(name)));
    }

    tally.part("use from outside the workspace, and the files that a build script watches");
    tally.record(
        "tests/outside",
        workspace::output(&mut Command::new(build.programs.join("outside"))),
    );
    let printed = build.script_output("outside");
    for file in ["letters.rnc", "parts.rnc"] {
        let is_watched = printed
            .lines()
            .any(|line| line.starts_with("cargo::rerun-if-changed=") && line.ends_with(file));
        tally.check(is_watched, || format!("{file} is not watched: {printed}"));
    }

    Ok(build.programs)
}

fn generate(harness: &Harness, root: &Path) -> Result<()> {
    let oddc = harness.oddc()?;
    let awkward = harness.root.join("odd-compiler/tests/fixtures/awkward.rnc");

    for name in GENERATED {
        let mut command = Command::new(&oddc);
        command
            .args([
                "compile",
                "--offline",
                "--to",
                "rust",
                "--crate-name",
                name,
                "-o",
            ])
            .arg(root.join(name));
        command
            .arg("--runtime-path")
            .arg(&harness.root)
            .arg("--catalog")
            .arg(harness.shared.join("odd/catalog.xml"));

        match name {
            "docbook" => command.arg(harness.shared.join("odd/Test/docbook.rng")),
            "awkward" => command.arg(&awkward),
            "validator-only" => command.arg(&awkward).arg("--validator-only"),
            _ => {
                let case =
                    harness.case(&name.replace("tei-", "tei_").replace("lex0", "lex0-0.9.5"))?;
                command.arg(case.odd).arg("--source").arg(case.source)
            }
        };
        workspace::output(&mut command)?;
    }
    Ok(())
}

/// Writes one crate with a module for each correct schema, and returns their number.
fn spectest(harness: &Harness, folder: &Path) -> Result<usize> {
    let mut options = RustOptions::default();
    options.crate_name = Some("spectest".into());
    options.runtime = Runtime::Path(harness.root.clone());

    let schemas = relaxng::correct_schemas(harness)?;
    let mut library = String::new();
    for (number, schema) in schemas.iter().enumerate() {
        let generated = Compiler::new().compile([schema])?.rust(&options)?;
        let module = folder.join(format!("src/s{number}"));
        fs::create_dir_all(&module)?;

        for (path, text) in generated.files() {
            match path.strip_prefix("src/") {
                // Lints about identifiers can be allowed only for a whole crate.
                Some("lib.rs") => {
                    let (allowed, rest): (Vec<_>, Vec<_>) =
                        text.lines().partition(|line| line.starts_with("#![allow"));
                    if number == 0 {
                        writeln!(library, "{}", allowed.concat())?;
                    }
                    fs::write(module.join("mod.rs"), rest.join("\n"))?;
                }
                Some(file) => fs::write(module.join(file), text)?,
                None if path == "Cargo.toml" => fs::write(folder.join(path), text)?,
                None => {}
            }
        }
        writeln!(library, "pub mod s{number};")?;
    }

    fs::write(folder.join("src/lib.rs"), library)?;
    Ok(schemas.len())
}

/// Copies the crates under tests/, and gives each a manifest for its new place.
fn consumers(harness: &Harness, root: &Path) -> Result<()> {
    let dependency = |path: &str, more: &str| {
        let name = path.trim_start_matches("generated/");
        // A JSON string is a TOML string too.
        let quoted = serde_json::Value::from(harness.root.join(path).to_string_lossy());
        format!("{name} = {{ path = {quoted}{more} }}\n")
    };
    let dict = dependency("generated/tei-dict", "");
    let lex0 = dependency("generated/tei-lex0", "");
    let schematron = dependency("odd-schematron", "");
    let compiler = dependency("odd-compiler", "");
    // With the same features for the build script and the crates, the runtime is built only once.
    let runtime = dependency("odd-runtime", ", features = [\"serde\"]");
    let generated = ["awkward", "tei-all", "validator-only"]
        .map(|name| format!("{name} = {{ path = \"../{name}\" }}\n"))
        .concat();

    let outside =
        format!("{generated}{lex0}{runtime}{schematron}[build-dependencies]\n{compiler}{runtime}");
    let api = format!("{dict}{lex0}fastrand = \"2\"\nroxmltree = \"0.21\"\n");

    for (folder, name, dependencies) in [
        ("outside", "outside", outside),
        ("downstream", "downstream", dict),
        ("api", "api-tests", api),
    ] {
        let copy = root.join(folder);
        copy_folder(&harness.root.join("tests").join(folder), &copy)?;

        let manifest = format!(
            "[package]\nname = \"{name}\"\nedition = \"2024\"\n[dependencies]\n{dependencies}"
        );
        fs::write(copy.join("Cargo.toml"), manifest)?;
    }
    Ok(())
}

fn copy_folder(from: &Path, to: &Path) -> Result<()> {
    for entry in walkdir::WalkDir::new(from) {
        let entry = entry?;
        let copy = to.join(entry.path().strip_prefix(from)?);
        if entry.file_type().is_dir() {
            fs::create_dir_all(copy)?;
        } else {
            fs::copy(entry.path(), copy)?;
        }
    }
    Ok(())
}
