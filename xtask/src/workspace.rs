//! Where things are, and how to run other programs.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// The repository's root.
pub(crate) fn root() -> PathBuf {
    // `cargo run` sets this variable at run time too. That value comes first, so that a binary in
    // a shared target folder works on the checkout from which it was started.
    let xtask =
        std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_else(|| env!("CARGO_MANIFEST_DIR").into());
    Path::new(&xtask)
        .parent()
        .expect("xtask lies in the workspace")
        .to_owned()
}

/// Cargo's output folder.
pub(crate) fn target() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

/// The reference data beside the repository.
pub(crate) fn shared() -> Result<PathBuf> {
    let shared = root().with_file_name("shared");
    ensure!(
        shared.join("odd/cases.tsv").is_file(),
        "the reference data is missing from {}",
        shared.display()
    );
    Ok(shared)
}

/// `cargo`, to run in the repository's root.
pub(crate) fn cargo() -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(root());
    cargo
}

/// Builds a binary of the workspace in a profile, and returns its path.
pub(crate) fn build(package: &str, binary: &str, profile: &str) -> Result<PathBuf> {
    let mut cargo = cargo();
    cargo
        .args(["build", "--quiet", "--package", package])
        .args(["--bin", binary, "--profile", profile]);

    // This builds nothing more, but gives the dependencies the features that they have in the
    // Python package. So that package can use the same build of them.
    if package == "oddc" {
        cargo.args(["--package", "odd-python"]);
    }
    run(&mut cargo)?;

    let program = target().join(profile).join(binary);
    Ok(program.with_extension(std::env::consts::EXE_EXTENSION))
}

/// Runs a program, which must succeed.
pub(crate) fn run(command: &mut Command) -> Result<()> {
    let status = command
        .status()
        .with_context(|| format!("cannot run {command:?}"))?;
    ensure!(status.success(), "{command:?} failed: {status}");
    Ok(())
}

/// Runs a program, which must succeed, and returns its standard output.
pub(crate) fn output(command: &mut Command) -> Result<String> {
    let output = command
        .output()
        .with_context(|| format!("cannot run {command:?}"))?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}\n{}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}
