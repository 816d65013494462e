//! Builds the Python package, and installs it as a user would.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::workspace;

/// The versions of the tools.
const REQUIREMENTS: &str = "odd-python/requirements.txt";

/// A virtual environment of Python.
pub(crate) struct Venv {
    pub(crate) python: PathBuf,
}

impl Venv {
    /// The one with maturin, mypy and the other tools. It is made on first use.
    pub(crate) fn tools() -> Result<Self> {
        let folder = workspace::target().join("python-tools");
        let tools = Self::at(&folder);

        if !tools.python.is_file() {
            workspace::output(Command::new("python3").args(["-m", "venv"]).arg(&folder))?;
        }
        workspace::output(
            tools
                .module("pip")
                .args(["install", "--requirement"])
                .arg(workspace::root().join(REQUIREMENTS)),
        )?;
        Ok(tools)
    }

    fn at(folder: &Path) -> Self {
        let programs = if cfg!(windows) { "Scripts" } else { "bin" };
        let python = folder.join(programs).join("python");

        Self {
            python: python.with_extension(std::env::consts::EXE_EXTENSION),
        }
    }

    /// `python -m MODULE`, which finds nothing outside the environment.
    pub(crate) fn module(&self, module: &str) -> Command {
        let mut python = Command::new(&self.python);
        python.args(["-m", module]).env_remove("PYTHONPATH");
        python
    }

    /// Runs maturin, which writes one file into the new folder `out`, and returns that file.
    pub(crate) fn maturin(&self, arguments: &[&str], out: &Path) -> Result<PathBuf> {
        let mut maturin = self.module("maturin");
        maturin.args(arguments).arg("--out").arg(out);
        workspace::output(maturin.current_dir(workspace::root()))?;

        let written = fs::read_dir(out)?.next().context("maturin wrote nothing")?;
        Ok(written?.path())
    }

    /// Builds the wheel in a profile of Cargo. Returns a new environment in `folder`, which has
    /// only that wheel and the package `beside` it.
    pub(crate) fn install(&self, profile: &str, beside: &str, folder: &Path) -> Result<Self> {
        let build = ["build", "--profile", profile, "--compression-level", "1"];
        let wheel = self.maturin(&build, &folder.join("wheel"))?;

        let home = folder.join("venv");
        workspace::output(self.module("venv").arg("--without-pip").arg(&home))?;
        let clean = Self::at(&home);

        let mut pip = self.module("pip");
        pip.arg("--python").arg(&clean.python);
        pip.arg("install").arg(wheel).arg(beside);
        pip.arg("--constraint")
            .arg(workspace::root().join(REQUIREMENTS));
        workspace::output(&mut pip)?;
        Ok(clean)
    }
}
