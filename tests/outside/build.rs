//! Generates a module from a schema of two files, and two from a schema with awkward names.

use odd_compiler::{Build, Diagnostics};

fn main() -> Result<(), Diagnostics> {
    Build::new(["schema/letters.rnc"]).rules(true).write("letters.rs")?;

    let awkward = Build::new(["../../odd-compiler/tests/fixtures/awkward.rnc"]);
    awkward.write("awkward.rs")?;
    awkward.validator_only(true).write("validator.rs")
}
