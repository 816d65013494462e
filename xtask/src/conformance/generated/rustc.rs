//! Compiles crates against the libraries that the workspace has built for its tests.
//!
//! In a workspace of their own, Cargo would build the compiler, the runtime and all their
//! dependencies once more, and would make machine code of crates that are only linted.

use std::collections::BTreeMap;
use std::env::consts::EXE_EXTENSION;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::workspace;

/// Those that generated code asks about. The workspace's tests turn on the same ones in the runtime.
const FEATURES: [&str; 2] = ["rules", "serde"];

/// What a generated crate depends on.
const RUNTIME: [&str; 2] = ["odd_runtime", "odd_schematron"];

/// `cargo`, without the variables that describe xtask. Some build scripts watch them, and all that
/// depends on those would be built again.
pub(super) fn cargo() -> Command {
    let mut cargo = workspace::cargo();

    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("CARGO_PKG_") || text.starts_with("CARGO_MANIFEST_") {
            cargo.env_remove(&name);
        }
    }
    cargo
}

pub(super) struct Toolchain {
    /// By the names of their crates.
    libraries: BTreeMap<String, PathBuf>,
    programs: BTreeMap<String, PathBuf>,
    /// Where the crates go that are compiled here.
    output: PathBuf,
}

impl Toolchain {
    /// After `cargo test --workspace`, there is nothing left to build.
    pub(super) fn new(output: PathBuf) -> Result<Self> {
        let mut cargo = cargo();
        cargo.args(["test", "--workspace", "--no-run", "--quiet"]);
        cargo.arg("--message-format=json-render-diagnostics");

        std::fs::create_dir_all(&output)?;
        let mut toolchain = Self {
            libraries: BTreeMap::new(),
            programs: BTreeMap::new(),
            output,
        };
        for line in workspace::output(&mut cargo)?.lines() {
            toolchain.note_artifact(&serde_json::from_str(line)?);
        }
        Ok(toolchain)
    }

    fn note_artifact(&mut self, message: &Value) {
        let target = &message["target"];
        let name = target["name"].as_str().unwrap_or_default().to_owned();
        let Some(file) = message["filenames"][0].as_str() else {
            return;
        };

        match target["kind"][0].as_str() {
            _ if message["profile"]["test"] == true => None,
            Some("lib") => self.libraries.insert(name, file.into()),
            Some("bin" | "custom-build") => self.programs.insert(name, file.into()),
            _ => None,
        };
    }

    /// Starts a program or a build script of the workspace.
    pub(super) fn program(&self, name: &str) -> Result<Command> {
        let path = self.programs.get(name);
        Ok(Command::new(path.with_context(|| {
            format!("the program {name} was not built")
        })?))
    }

    /// Lints the generated crate in `folder`, and makes no machine code.
    pub(super) fn lint(&self, name: &str, folder: &Path) -> Result<()> {
        let mut clippy = self.on_generated("clippy-driver", name, folder)?;
        clippy.args(["--deny=warnings", "--emit=metadata", "--out-dir"]);
        workspace::output(clippy.arg(&self.output))?;
        Ok(())
    }

    /// Lints and builds the generated crate in `folder`, so that programs can use it.
    pub(super) fn build_library(&self, name: &str, folder: &Path) -> Result<()> {
        let mut clippy = self.on_generated("clippy-driver", name, folder)?;
        clippy.args(["--deny=warnings", "--out-dir"]);
        workspace::output(clippy.arg(&self.output))?;
        Ok(())
    }

    /// Lints and builds a program. `out_dir` is the folder of its build script, if it has one.
    pub(super) fn build_program(
        &self,
        name: &str,
        source: &Path,
        dependencies: &[&str],
        out_dir: Option<&Path>,
    ) -> Result<PathBuf> {
        let program = self.output.join(name).with_extension(EXE_EXTENSION);

        let mut clippy = self.command("clippy-driver", name, source, dependencies)?;
        clippy.envs(out_dir.map(|folder| ("OUT_DIR", folder)));
        clippy.args(["--deny=warnings", "--warn=unreachable-pub", "-o"]);
        workspace::output(clippy.arg(&program))?;
        Ok(program)
    }

    /// Runs rustdoc on the generated crate in `folder`.
    pub(super) fn document(&self, name: &str, folder: &Path) -> Result<()> {
        let mut rustdoc = self.on_generated("rustdoc", name, folder)?;
        rustdoc.args(["--deny=warnings", "--out-dir"]);
        workspace::output(rustdoc.arg(self.output.join("doc")))?;
        Ok(())
    }

    /// Runs the doctests of a crate that was built, and returns a line for each.
    pub(super) fn doctests(&self, name: &str, folder: &Path) -> Result<Vec<String>> {
        let mut rustdoc = self.on_generated("rustdoc", name, folder)?;
        rustdoc.arg("--test").arg(self.extern_flag(name));

        let report = workspace::output(&mut rustdoc)?;
        let tests = report.lines().filter(|line| line.contains(" (line "));
        Ok(tests.map(str::to_owned).collect())
    }

    fn on_generated(&self, tool: &str, name: &str, folder: &Path) -> Result<Command> {
        let mut command = self.command(tool, name, &folder.join("src/lib.rs"), &RUNTIME)?;
        command.arg("--crate-type=lib");
        command.args(FEATURES.map(|feature| format!("--cfg=feature=\"{feature}\"")));
        Ok(command)
    }

    fn command(
        &self,
        tool: &str,
        name: &str,
        source: &Path,
        dependencies: &[&str],
    ) -> Result<Command> {
        let runtime = self.libraries.get(RUNTIME[0]);
        let built_by_cargo = runtime.and_then(|library| library.parent());

        let mut command = Command::new(tool);
        command.current_dir(workspace::root()).arg(source);
        command.args(["--edition=2024", "--error-format=short", "--crate-name"]);
        command.arg(name.replace('-', "_"));
        command.arg("-L").arg(&self.output);
        command
            .arg("-L")
            .arg(built_by_cargo.context("the runtime was not built")?);

        for dependency in dependencies {
            command.arg(self.extern_flag(dependency));
        }
        Ok(command)
    }

    /// Names a library that was built by Cargo, or else here.
    fn extern_flag(&self, name: &str) -> OsString {
        let name = name.replace('-', "_");
        let built_here = self.output.join(format!("lib{name}.rlib"));

        let mut flag = OsString::from(format!("--extern={name}="));
        flag.push(self.libraries.get(&name).unwrap_or(&built_here));
        flag
    }
}
