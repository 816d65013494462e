//! Lets `cargo build` link the module on macOS, as maturin does.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");

    // Python's functions are found when Python loads the module.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "macos") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-undefined,dynamic_lookup");
    }
}
