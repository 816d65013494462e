//! Gives the module the stack that the libraries need.

/// What `Limits::stack_size` asks for by default, with room to spare. Memory that is never touched
/// costs nothing.
const STACK_SIZE: usize = 32 << 20;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");

    if std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "wasm") {
        println!("cargo::rustc-link-arg-cdylib=-zstack-size={STACK_SIZE}");
    }
}
