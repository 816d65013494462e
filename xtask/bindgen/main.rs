//! Writes the JavaScript side of a WebAssembly module.

fn main() {}
