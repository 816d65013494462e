//! Builds the npm package and the playground.

mod licences;
mod module;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace;
pub(crate) use module::{Module, Profile};

/// What a build has written.
pub(crate) struct Built {
    /// The folder of the static site.
    site: PathBuf,
    /// The package as `npm install` takes it.
    pub(crate) tarball: PathBuf,
}

/// The command `cargo xtask playground`.
pub(crate) fn run() -> Result<()> {
    let built = build(Profile::Shipped, &workspace::target())?;

    let page = built.site.join("index.html");
    println!("the playground:  {}", page.display());
    println!("the npm package: {}", built.tarball.display());
    Ok(())
}

/// Writes the site and the package into `folder`.
pub(crate) fn build(profile: Profile, folder: &Path) -> Result<Built> {
    install_node_modules()?;
    let module = Module::build(profile)?;

    let package = folder.join("npm");
    write_package(&module, &package)?;

    let mut pack = npm(&package);
    pack.args(["pack", "--silent", "--pack-destination"]);
    let tarball = folder.join(workspace::output(pack.arg(folder))?.trim());

    let site = folder.join("playground");
    make_empty(&site)?;
    let mut bundle = npm(&workspace::root().join("playground"));
    bundle.args(["run", "--silent", "build", "--"]);
    workspace::run(bundle.arg(&package).arg(&site))?;

    Ok(Built { site, tarball })
}

/// `npm`, to run in a folder.
pub(crate) fn npm(folder: &Path) -> Command {
    let mut npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    npm.current_dir(folder);
    npm.env("npm_config_update_notifier", "false");
    npm
}

fn install_node_modules() -> Result<()> {
    let root = workspace::root();
    workspace::output(npm(&root).arg("--version")).context("the playground needs Node and npm")?;

    if !root.join("node_modules").is_dir() {
        workspace::run(npm(&root).args(["ci", "--no-audit", "--no-fund"]))?;
    }
    Ok(())
}

fn write_package(module: &Module, package: &Path) -> Result<()> {
    let root = workspace::root();
    let sources = root.join("odd-wasm/npm");
    let dist = package.join("dist");
    make_empty(package)?;

    let mut compile = npm(&sources);
    compile.args(["run", "--silent", "build", "--", "--outDir"]);
    workspace::run(compile.arg(&dist))?;

    fs::copy(&module.glue, dist.join("glue.js"))?;
    fs::copy(sources.join("src/glue.d.ts"), dist.join("glue.d.ts"))?;
    fs::copy(&module.wasm, dist.join("oddc.wasm"))?;

    fs::copy(sources.join("README.md"), package.join("README.md"))?;
    fs::write(package.join("package.json"), manifest(&sources)?)?;
    fs::write(package.join("LICENSES.txt"), licences::of_module()?)?;
    Ok(())
}

/// The text of package.json, whose version must be that of the crates.
fn manifest(sources: &Path) -> Result<String> {
    let text = fs::read_to_string(sources.join("package.json"))?;
    let manifest: serde_json::Value = serde_json::from_str(&text)?;

    let version = env!("CARGO_PKG_VERSION");
    ensure!(
        manifest["version"] == version,
        "odd-wasm/npm/package.json must have the version of the crates, {version}"
    );
    Ok(text)
}

fn make_empty(folder: &Path) -> Result<()> {
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    Ok(fs::create_dir_all(folder)?)
}
