//! Writes generated/ and the built-in schemas from specs/.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use odd_compiler::{Compiler, Folder, Format, Runtime, RustOptions, write_file};
use rayon::prelude::*;

use crate::workspace;

const COMMAND: &str = "cargo xtask regen";
const SCHEMAS: [&str; 2] = ["tei-dict", "tei-lex0"];

/// All that is made from one folder of specs.
struct Output {
    name: &'static str,
    rust: Folder,
    odd: String,
}

/// With `check`, writes nothing and fails if a file would change.
pub(crate) fn run(check: bool) -> Result<()> {
    // Relative paths keep this checkout's place out of messages and output.
    std::env::set_current_dir(workspace::root())?;

    // Nothing is written unless every schema compiles.
    let outputs = SCHEMAS
        .into_par_iter()
        .map(generate)
        .collect::<Result<Vec<_>>>()?;

    let mut changed: Vec<PathBuf> = Vec::new();
    for Output { name, rust, odd } in outputs {
        let folder = Path::new("generated").join(name);
        let built_in = PathBuf::from(format!("odd-compiler/builtin/{name}.odd"));

        let built_in_differs = if check {
            changed.extend(rust.outdated(folder)?);
            std::fs::read(&built_in).ok() != Some(odd.into())
        } else {
            changed.extend(rust.write(folder)?);
            write_file(&built_in, &odd)?
        };
        if built_in_differs {
            changed.push(built_in);
        }
    }

    let state = if check { "stale" } else { "updated" };
    for path in &changed {
        println!("{state} {}", path.display());
    }
    ensure!(
        !check || changed.is_empty(),
        "the generated files are stale: run `{COMMAND}`"
    );
    Ok(())
}

fn generate(name: &'static str) -> Result<Output> {
    let compiled = Compiler::new().compile([format!("specs/{name}")])?;
    if !compiled.warnings().is_empty() {
        eprintln!("{}", compiled.warnings());
    }

    let mut options = RustOptions::default();
    options.crate_name = Some(name.into());
    options.version = Some(env!("CARGO_PKG_VERSION").into());
    options.license = Some(env!("CARGO_PKG_LICENSE").into());
    options.runtime = Runtime::Path("../..".into());
    options.command = Some(COMMAND.into());

    Ok(Output {
        name,
        rust: compiled.rust(&options)?,
        odd: compiled.text(Format::Odd)?,
    })
}
