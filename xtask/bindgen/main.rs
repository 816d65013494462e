//! Writes the JavaScript side of a WebAssembly module: `xtask-bindgen MODULE FOLDER`.
//!
//! It does what the program `wasm-bindgen` does, so that nobody has to install that in the very
//! version of Cargo.lock. It is not part of xtask because it takes long to build.

use std::path::PathBuf;

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [module, folder] = &arguments[..] else {
        bail!("usage: xtask-bindgen MODULE FOLDER");
    };

    Bindgen::new()
        .input_path(module)
        .out_name("glue")
        .web(true)?
        .typescript(false)
        .omit_default_module_path(true)
        // With this, the package replaces an instance that has trapped.
        .reset_state_function(true)
        .demangle(false)
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate(folder)
}
