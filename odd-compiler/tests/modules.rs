//! The generated modules that an example and the tests of the API include are up to date.
//!
//! They are checked in because a build script would have Cargo build the compiler once more.

#![cfg(feature = "rust")]

use std::fs;
use std::path::Path;

use odd_compiler::Build;

/// Generates the module for a schema. Both paths start at `folder` of the repository.
fn check(folder: &str, schema: &str, module: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("..")
        .join(folder);
    let build = Build::new([folder.join(schema)]);
    if std::env::var("SNAPSHOTS").is_ok_and(|action| action == "overwrite") {
        build.write(folder.join(module)).unwrap();
    }

    let scratch = tempfile::tempdir().unwrap();
    let fresh = scratch.path().join("fresh.rs");
    build.write(&fresh).unwrap();

    let read = |path| fs::read_to_string(path).unwrap();
    assert!(
        read(fresh).lines().eq(read(folder.join(module)).lines()),
        "{module} is stale: run `SNAPSHOTS=overwrite cargo test -p odd-compiler --test modules`"
    );
}

#[test]
fn of_the_example() {
    check("examples/config", "config.rnc", "generated.rs");
}

#[test]
fn of_the_tests() {
    let folder = "tests/api/tests/structure";
    check(folder, "schemas/content.rnc", "generated/content.rs");
    check(folder, "schemas/names.rnc", "generated/names.rs");
    check(folder, "schemas/deprecated.odd", "generated/deprecated.rs");
    check("tests/api/tests/attributes", "schema.odd", "generated.rs");
}
