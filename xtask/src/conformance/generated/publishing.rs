//! What Cargo makes of a crate with the runtime in it, and of our own packages.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::rustc::{Toolchain, cargo};
use crate::conformance::support::{Harness, Tally};
use crate::workspace;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// What every package must hold.
const PAPERS: [&str; 3] = ["README.md", "LICENSE-MIT", "LICENSE-APACHE"];

/// A user's workspace, with a program and the generated crate that it uses. Cargo takes that in as
/// a member.
const USERS_MANIFEST: &str = r#"[package]
name = "user"
edition = "2024"

[dependencies]
serde_json = "1"
shelf = { path = "shelf", features = ["roxmltree", "rules", "serde"] }

[workspace]
"#;

pub(super) fn run(harness: &Harness, tally: &mut Tally, toolchain: &Toolchain) -> Result<()> {
    tally.part("a crate with the runtime in it");
    let user = harness.scratch.join("a user");
    generate_vendored(harness, toolchain, &user.join("shelf"))?;
    tally.record("alone", package_alone(harness, &user.join("shelf")));
    if harness.is_thorough {
        tally.record("in a workspace", use_in_workspace(harness, &user));
    }

    tally.part(
        "our packages with a README and licences, and the runtime that a packaged oddc finds",
    );
    let unpacked = harness.scratch.join("registry");
    for name in package_ours(harness, &unpacked)? {
        let folder = unpacked.join(format!("{name}-{VERSION}"));
        tally.record(name, check_papers(&folder));
    }
    tally.record("oddc", compare_archives(harness, toolchain, &unpacked));
    Ok(())
}

fn generate_vendored(harness: &Harness, toolchain: &Toolchain, folder: &Path) -> Result<()> {
    let mut oddc = toolchain.program("oddc")?;
    oddc.args(["compile", "--to=rust", "--runtime-vendor"]);
    oddc.args(["--crate-version=1.2.3", "--license=MIT OR Apache-2.0"]);
    oddc.arg(harness.root.join("tests/frozen/shelf.odd"));

    workspace::output(oddc.arg("-o").arg(folder))?;
    Ok(())
}

/// Cargo in a folder outside the workspace, with its versions and builds of other people's crates.
fn cargo_in(harness: &Harness, folder: &Path) -> Result<Command> {
    fs::copy(harness.root.join("Cargo.lock"), folder.join("Cargo.lock"))?;

    let mut cargo = cargo();
    cargo.current_dir(folder).arg("--offline");
    cargo.env("CARGO_TARGET_DIR", workspace::target());
    cargo.env("CARGO_PROFILE_DEV_DEBUG", "false");
    cargo.env("CARGO_INCREMENTAL", "0");
    Ok(cargo)
}

/// Cargo builds what it has packaged, without any feature.
fn package_alone(harness: &Harness, folder: &Path) -> Result<()> {
    workspace::output(cargo_in(harness, folder)?.args(["package", "--allow-dirty"]))?;

    let unpacked = workspace::target().join("package/shelf-1.2.3");
    check_papers(&unpacked)?;
    let license = unpacked.join("runtime/odd-runtime/LICENSE-MIT");
    ensure!(license.is_file(), "the runtime lacks its licence");
    Ok(())
}

/// Runs the program of tests/frozen against the crate. Both are linted on the way.
fn use_in_workspace(harness: &Harness, folder: &Path) -> Result<()> {
    let program = fs::read_to_string(harness.root.join("tests/frozen/program/src/program.rs"))?;
    fs::create_dir_all(folder.join("src"))?;
    fs::write(
        folder.join("src/lib.rs"),
        format!("#![cfg(test)]\n{program}"),
    )?;
    fs::write(folder.join("Cargo.toml"), USERS_MANIFEST)?;

    let mut cargo = cargo_in(harness, folder)?;
    cargo.env("RUSTC_WORKSPACE_WRAPPER", "clippy-driver");
    cargo.env("CLIPPY_ARGS", "--deny=warnings");
    let report = workspace::output(cargo.args(["test", "--workspace", "--tests"]))?;

    let tests = program.matches("#[test]").count();
    ensure!(report.contains(&format!("ok. {tests} passed")), "{report}");
    Ok(())
}

/// Packages all that we publish, and unpacks it in `folder` as Cargo does with what it downloads.
/// Returns the names.
fn package_ours(harness: &Harness, folder: &Path) -> Result<Vec<String>> {
    let metadata =
        workspace::output(cargo().args(["metadata", "--no-deps", "--format-version=1"]))?;
    let metadata: Value = serde_json::from_str(&metadata)?;

    let mut names = Vec::new();
    for package in metadata["packages"].as_array().context("no packages")? {
        if package["publish"].is_null() {
            names.extend(package["name"].as_str().map(str::to_owned));
        }
    }

    let target = harness.scratch.join("target");
    let mut cargo = cargo();
    cargo.args(["package", "--offline", "--no-verify", "--allow-dirty"]);
    cargo.args(names.iter().map(|name| format!("--package={name}")));
    workspace::output(cargo.arg("--target-dir").arg(&target))?;

    fs::create_dir_all(folder)?;
    for name in &names {
        let archive = target.join(format!("package/{name}-{VERSION}.crate"));
        let mut tar = Command::new("tar");
        workspace::run(tar.current_dir(folder).arg("-xzf").arg(archive))?;
    }
    Ok(names)
}

fn check_papers(package: &Path) -> Result<()> {
    for file in PAPERS {
        ensure!(package.join(file).is_file(), "it lacks {file}");
    }
    Ok(())
}

/// The build script of oddc must pack the same from packages as from a checkout.
fn compare_archives(harness: &Harness, toolchain: &Toolchain, unpacked: &Path) -> Result<()> {
    let pack = |oddc: &Path| -> Result<Vec<u8>> {
        let mut script = toolchain.program("build-script-main")?;
        script.env("CARGO_MANIFEST_DIR", oddc);
        script.env("CARGO_PKG_VERSION", VERSION);

        let printed = workspace::output(script.env("OUT_DIR", &harness.scratch))?;
        ensure!(!printed.contains("cargo::warning"), "{printed}");
        Ok(fs::read(harness.scratch.join("runtime.deflate"))?)
    };

    let from_checkout = pack(&harness.root.join("oddc"))?;
    let from_packages = pack(&unpacked.join(format!("oddc-{VERSION}")))?;
    ensure!(from_checkout == from_packages, "the archives differ");
    Ok(())
}
