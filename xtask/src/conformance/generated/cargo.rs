//! One run of Cargo over a workspace of generated crates.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::workspace;

/// The outcome of the run.
pub(super) struct Build {
    /// The folder of the executables.
    pub(super) programs: PathBuf,
    /// What Cargo printed as JSON.
    messages: Vec<Value>,
    stderr: String,
}

impl Build {
    /// Builds through clippy, which lints each crate without compiling it twice.
    pub(super) fn run(root: &Path) -> Result<Self> {
        // The workspace is in a new place each time, so what was built for it would only pile up.
        let target = workspace::target().join("generated");
        if target.exists() {
            fs::remove_dir_all(&target)?;
        }

        let mut cargo = workspace::cargo();
        cargo
            .current_dir(root)
            .env("CARGO_TARGET_DIR", &target)
            .env("RUSTC_WORKSPACE_WRAPPER", "clippy-driver");
        cargo.args([
            "build",
            "--offline",
            "--workspace",
            "--all-features",
            "--keep-going",
        ]);
        let output = cargo
            .args(["--message-format", "json-diagnostic-short"])
            .output()?;

        let messages = String::from_utf8(output.stdout)?
            .lines()
            .map(serde_json::from_str)
            .collect::<Result<_, _>>()?;
        Ok(Self {
            programs: target.join("debug"),
            messages,
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        })
    }

    /// Cargo's messages about one crate.
    fn about(&self, name: &str) -> impl Iterator<Item = &Value> {
        let name = name.replace('-', "_");
        self.messages
            .iter()
            .filter(move |message| message["target"]["name"] == name)
    }

    /// Whether a crate was built, without a warning.
    pub(super) fn verdict(&self, name: &str) -> Result<()> {
        let complaints: String = self
            .about(name)
            .filter_map(|message| message["message"]["rendered"].as_str())
            .take(8)
            .collect();
        ensure!(complaints.is_empty(), "{complaints}");

        let is_built = self
            .about(name)
            .any(|message| message["reason"] == "compiler-artifact");
        ensure!(is_built, "{}", self.stderr);
        Ok(())
    }

    /// What the build script of a package printed.
    pub(super) fn script_output(&self, package: &str) -> String {
        let part_of_id = format!("/{package}#");
        let is_wanted = |message: &&Value| {
            let id = message["package_id"].as_str().unwrap_or_default();
            id.contains(&part_of_id)
        };

        // Cargo keeps it in a file beside the script's `OUT_DIR`.
        let out_dir = self
            .messages
            .iter()
            .filter(is_wanted)
            .find_map(|message| message["out_dir"].as_str())
            .unwrap_or_default();
        fs::read_to_string(Path::new(out_dir).with_file_name("output")).unwrap_or_default()
    }

    /// Runs rustdoc on a crate. `cargo doc` would first compile all dependencies again.
    pub(super) fn document(&self, folder: &Path) -> Result<()> {
        let runtime = self
            .about("odd-runtime")
            .find_map(|message| message["filenames"][0].as_str())
            .context("no runtime was built")?;
        let rustdoc = |flags: &[&str]| {
            let mut rustdoc = Command::new("rustdoc");
            rustdoc
                .current_dir(folder)
                .args(["src/lib.rs", "--edition=2024", "--crate-type=lib"])
                .args(flags)
                .arg(format!("--extern=odd_runtime={runtime}"))
                .arg("-L")
                .arg(self.programs.join("deps"));
            workspace::output(&mut rustdoc)
        };

        rustdoc(&["--deny=warnings"])?;
        let tests = rustdoc(&["--test"])?;
        ensure!(tests.contains("running 0 tests"), "{tests}");
        Ok(())
    }
}
