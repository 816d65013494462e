//! The native part of the npm package `oddc`.
//!
//! Only the TypeScript in npm/src calls it, and npm/src/glue.d.ts declares it for that. Options go
//! in as JSON, and answers come out as JSON. A job that fails throws its diagnostics as a string of
//! JSON. Anything else that is thrown means that the instance is broken and must be replaced.

mod editor;
mod files;
mod json;
mod options;
mod schema;

use wasm_bindgen::prelude::wasm_bindgen;

pub use editor::Editor;
pub use files::Files;
pub use schema::{Schema, check, diff};

/// Lets a panic throw its message. Otherwise JavaScript would only see a trap.
#[wasm_bindgen(start)]
pub fn start() {
    std::panic::set_hook(Box::new(|panic| {
        wasm_bindgen::throw_str(&panic.to_string());
    }));
}
