//! Builds odd-wasm, and the JavaScript that calls it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use anyhow::{Result, ensure};

use crate::workspace;

pub(super) const TARGET: &str = "wasm32-unknown-unknown";

/// How the module is compiled. The root's Cargo.toml has the settings.
#[derive(Clone, Copy)]
pub(crate) enum Profile {
    /// Small, and slow to build.
    Shipped,
    /// Large and slow, and quick to build.
    Tested,
}

/// The files of a built module.
pub(crate) struct Module {
    pub(crate) wasm: PathBuf,
    pub(super) glue: PathBuf,
}

impl Module {
    pub(crate) fn build(profile: Profile) -> Result<Self> {
        let profile = match profile {
            Profile::Shipped => "wasm",
            Profile::Tested => "wasm-test",
        };
        require_target()?;

        // A folder of its own, since another toolchain would keep rebuilding what is in target/.
        let cross = workspace::target().join("cross");
        let mut cargo = tool("cargo");
        cargo.env("RUSTC", tool("rustc").get_program());
        cargo.args(["build", "--package", "odd-wasm", "--target", TARGET]);
        cargo.args(["--profile", profile, "--target-dir"]);
        workspace::run(cargo.arg(&cross))?;

        let built = cross.join(TARGET).join(profile);
        let compiled = built.join("odd_wasm.wasm");
        let module = Self {
            wasm: built.join("glue_bg.wasm"),
            glue: built.join("glue.js"),
        };

        let program = workspace::root().join("xtask/bindgen/main.rs");
        if modified(&module.glue) <= modified(&compiled).max(modified(&program)) {
            let mut bindgen = workspace::cargo();
            bindgen.args(["run", "--quiet", "--package", "xtask-bindgen", "--"]);
            workspace::run(bindgen.arg(compiled).arg(built))?;
        }
        Ok(module)
    }
}

/// `None`, which is less than any time, for a file that is not there.
fn modified(file: &Path) -> Option<SystemTime> {
    file.metadata().ok()?.modified().ok()
}

/// A program of the toolchain whose `bin` folder `CROSS_RUST` names, or else of the usual one.
fn tool(name: &str) -> Command {
    let folder = std::env::var_os("CROSS_RUST").unwrap_or_default();

    let mut tool = Command::new(Path::new(&folder).join(name));
    tool.current_dir(workspace::root());
    tool
}

/// Without this, a missing target would show as hundreds of errors in other people's crates.
fn require_target() -> Result<()> {
    let mut rustc = tool("rustc");
    rustc.args(["--print", "target-libdir", "--target", TARGET]);
    let libraries = workspace::output(&mut rustc)?;

    ensure!(
        Path::new(libraries.trim()).is_dir(),
        "this Rust cannot build WebAssembly yet: run `rustup target add {TARGET}`, or set \
         CROSS_RUST to the `bin` folder of a toolchain that can"
    );
    Ok(())
}
