//! Generates a module from a schema of two files.

fn main() -> Result<(), odd_compiler::Diagnostics> {
    odd_compiler::Build::new(["schema/letters.rnc"]).rules(true).write("letters.rs")
}
