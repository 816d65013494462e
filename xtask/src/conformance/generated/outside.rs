//! Generates crates for large and for awkward schemas, and uses them from outside the workspace.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use odd_compiler::{Compiler, RustOptions};
use rayon::prelude::*;

use super::rustc::Toolchain;
use crate::conformance::relaxng;
use crate::conformance::support::{Harness, Tally};
use crate::workspace;

/// The crates that tests/outside uses.
const BUILT: [&str; 3] = ["tei-all", "awkward", "validator-only"];

/// The crate that is only linted. The workspace lints those for TEI dictionaries and Lex-0.
const LINTED: &str = "spectest";

/// Those that a thorough run lints too. Each takes about half a minute.
const LARGE: [&str; 2] = ["mei-all", "docbook"];

/// It has TEI's prose, and rustdoc takes much longer over all of TEI.
const DOCUMENTED: &str = "tei-lite";

/// Returns the program of tests/outside.
pub(super) fn run(harness: &Harness, tally: &mut Tally, toolchain: &Toolchain) -> Result<PathBuf> {
    let folder = |name: &str| harness.scratch.join(name);

    let mut names = BUILT.to_vec();
    names.push(LINTED);
    if harness.is_thorough {
        names.extend(LARGE);
    }

    for name in names.iter().chain([&DOCUMENTED]) {
        match *name {
            "spectest" => spectest(harness, &folder(name))?,
            _ => generate(harness, name, &folder(name))?,
        }
    }

    tally.part(
        "crates without a warning from rustc or clippy, one with each correct schema of spectest.xml",
    );
    let compile = |name: &&str| {
        if BUILT.contains(name) {
            toolchain.build_library(name, &folder(name))
        } else {
            toolchain.lint(name, &folder(name))
        }
    };
    let outcomes: Vec<_> = names.par_iter().map(compile).collect();
    for (name, outcome) in names.iter().zip(outcomes) {
        tally.record(name, outcome);
    }

    tally.part("crates whose rustdoc has no warning");
    for name in ["awkward", "validator-only", DOCUMENTED] {
        tally.record(name, toolchain.document(name, &folder(name)));
    }

    tally.part("crates whose examples compile, and whose prose makes no doctest");
    for name in BUILT {
        tally.record(name, check_examples(toolchain, name, &folder(name)));
    }

    use_from_outside(harness, tally, toolchain)
}

fn generate(harness: &Harness, name: &str, folder: &Path) -> Result<()> {
    let awkward = harness.root.join("odd-compiler/tests/fixtures/awkward.rnc");
    let docbook = harness.shared.join("odd/Test/docbook.rng");

    let compiled = match name {
        "docbook" => harness.compiler()?.compile([docbook])?,
        "awkward" | "validator-only" => harness.compiler()?.compile([awkward])?,
        _ => harness.compile(&harness.case(&name.replace("tei-", "tei_"))?)?,
    };

    let mut options = RustOptions::default();
    options.crate_name = Some(name.into());
    options.validator_only = name == "validator-only";
    compiled.rust(&options)?.write(folder)?;
    Ok(())
}

/// Writes one crate with a module for each correct schema.
fn spectest(harness: &Harness, folder: &Path) -> Result<()> {
    let schemas = relaxng::correct_schemas(harness)?;
    ensure!(!schemas.is_empty(), "spectest.xml has no correct schema");

    let mut library = String::new();
    for (number, schema) in schemas.iter().enumerate() {
        let compiled = Compiler::new().compile([schema])?;
        let generated = compiled.rust(&RustOptions::default())?;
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
                None => {}
            }
        }
        writeln!(library, "pub mod s{number};")?;
    }

    Ok(fs::write(folder.join("src/lib.rs"), library)?)
}

/// The emitter's own examples are compiled and not run. Any other doctest came from the schema.
fn check_examples(toolchain: &Toolchain, name: &str, folder: &Path) -> Result<()> {
    let tests = toolchain.doctests(name, folder)?;
    let is_example = |test: &String| test.ends_with("- compile ... ok");

    ensure!(
        !tests.is_empty() && tests.iter().all(is_example),
        "{tests:#?}"
    );
    Ok(())
}

/// Builds and runs tests/outside as Cargo would, and returns its program.
fn use_from_outside(
    harness: &Harness,
    tally: &mut Tally,
    toolchain: &Toolchain,
) -> Result<PathBuf> {
    let package = harness.root.join("tests/outside");
    let out_dir = harness.scratch.join("out");
    tally.part("use from outside without a warning, and the files that a build script watches");

    let source = package.join("build.rs");
    let script = toolchain.build_program("build", &source, &["odd_compiler"], None)?;
    let mut script = Command::new(script);
    let printed = workspace::output(script.current_dir(&package).env("OUT_DIR", &out_dir))?;

    for file in ["letters.rnc", "parts.rnc"] {
        let is_watched = printed
            .lines()
            .any(|line| line.starts_with("cargo::rerun-if-changed=") && line.ends_with(file));
        tally.check(is_watched, || format!("{file} is not watched: {printed}"));
    }

    let source = package.join("src/main.rs");
    let dependencies = [BUILT, ["odd_runtime", "odd_schematron", "tei_lex0"]].concat();
    let program = toolchain.build_program("outside", &source, &dependencies, Some(&out_dir))?;
    tally.record(
        "tests/outside",
        workspace::output(&mut Command::new(&program)),
    );
    Ok(program)
}
