//! What makes a generated crate fit to build and to publish. That Cargo agrees is shown by
//! conformance.

use std::fs;

use crate::support::{Sandbox, files_below, workspace_root};

const COMPILE: &str = "compile note.rnc --to rust -o out";

fn sandbox() -> Sandbox {
    Sandbox::with(&[("note.rnc", "element note { element line { text }+ }")])
}

#[track_caller]
fn compile(sandbox: &Sandbox, flags: &str) -> String {
    let output = sandbox.oddc(format!("{COMPILE} {flags}").trim_end());
    output.assert(0, &[]).stderr
}

/// The README and the licence files.
fn papers(sandbox: &Sandbox) -> Vec<String> {
    let mut files = files_below(&sandbox.path("out"));
    let others = [".oddc-files", "Cargo.toml", "rustfmt.toml"];
    files.retain(|file| !file.contains('/') && !others.contains(&file.as_str()));
    files
}

#[test]
fn a_crate_that_will_not_build_comes_with_the_cure() {
    let sandbox = sandbox();
    assert!(compile(&sandbox, "").contains("pass --runtime-vendor"));
    assert_eq!(compile(&sandbox, "--runtime-vendor"), "");

    let manifest = sandbox.read("out/Cargo.toml");
    assert!(manifest.contains("\nmemchr = ") && !manifest.contains("odd-"));
}

#[test]
fn every_source_of_the_runtime_is_vendored_and_removed_again() {
    let sandbox = sandbox();
    compile(&sandbox, "--runtime-vendor");

    let is_rust = |file: &&String| file.ends_with(".rs");
    for package in ["odd-runtime", "odd-schematron", "odd-xpath"] {
        let originals = files_below(&workspace_root().join(package).join("src"));
        let copies = files_below(&sandbox.path(&format!("out/runtime/{package}/src")));
        assert!(
            originals
                .iter()
                .filter(is_rust)
                .eq(copies.iter().filter(is_rust))
        );
    }

    sandbox.write("out/runtime/notes.txt", "mine");
    sandbox.write("out/runtime/odd-runtime/src/lib.rs", "// edited");
    compile(&sandbox, "");
    assert_eq!(
        files_below(&sandbox.path("out/runtime")),
        ["notes.txt", "odd-runtime/src/lib.rs"]
    );
}

#[test]
fn version_and_licence_are_checked_before_anything_is_written() {
    let sandbox = sandbox();

    for (flag, phrase) in [
        ("--crate-version=1.0", "such as 1.0.0"),
        ("--crate-version=v1.0.0", "cannot be the version"),
        ("--license=mit", "did you mean \"MIT\"?"),
        ("--license=MIT/Apache-2.0", "\"MIT OR Apache-2.0\"?"),
        ("--license=Mine", "spdx.org"),
        ("--license=", "no SPDX licence expression"),
    ] {
        sandbox
            .oddc(&format!("{COMPILE} {flag}"))
            .assert(2, &[phrase]);
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn licence_files_follow_the_flag() {
    let sandbox = sandbox();

    compile(&sandbox, "--license MIT --crate-version 2.0.0-rc.1");
    assert_eq!(papers(&sandbox), ["LICENSE-MIT", "README.md"]);
    assert!(
        sandbox
            .read("out/LICENSE-MIT")
            .contains("(c) The note authors\n\nPermission")
    );

    let manifest = sandbox.read("out/Cargo.toml");
    assert!(manifest.contains("\nversion = \"2.0.0-rc.1\"\n"));
    assert!(manifest.contains("\nlicense = \"MIT\"\n"));

    compile(&sandbox, "--license Apache-2.0");
    assert_eq!(papers(&sandbox), ["LICENSE-APACHE", "README.md"]);

    assert!(compile(&sandbox, "--license MIT-0").contains("text of the licence MIT-0"));
    assert_eq!(papers(&sandbox), ["README.md"]);

    sandbox.write("out/COPYING", "mine");
    assert!(!compile(&sandbox, "--license MIT-0").contains("licence"));
}

#[test]
fn a_users_readme_and_licence_stay() {
    for names in [["LICENSE-MIT", "README.md"], ["LICENCE.txt", "Readme"]] {
        let sandbox = sandbox();
        for name in names {
            sandbox.write(&format!("out/{name}"), "mine");
        }

        for flags in ["--license MIT", "--license MIT --force", ""] {
            compile(&sandbox, flags);
            assert_eq!(papers(&sandbox), names);
            for name in names {
                assert_eq!(sandbox.read(&format!("out/{name}")), "mine");
            }
        }
    }
}

#[test]
fn a_readme_is_renewed_until_it_is_edited() {
    let sandbox = sandbox();
    compile(&sandbox, "--crate-name first");
    compile(&sandbox, "--crate-name second");
    assert!(
        sandbox
            .read("out/README.md")
            .contains("use second::prelude::*;")
    );

    sandbox.write("out/README.md", "edited");
    compile(&sandbox, "--crate-name third");
    assert_eq!(sandbox.read("out/README.md"), "edited");

    fs::remove_file(sandbox.path("out/README.md")).unwrap();
    compile(&sandbox, "--crate-name third");
    assert!(sandbox.read("out/README.md").contains("# third"));
}

#[test]
fn a_users_copy_of_a_licence_is_never_taken_for_oddcs() {
    let sandbox = sandbox();
    let apache = fs::read(workspace_root().join("LICENSE-APACHE")).unwrap();
    sandbox.write("out/LICENSE-APACHE", apache);

    compile(&sandbox, "--license Apache-2.0");
    compile(&sandbox, "--license MIT");
    assert_eq!(
        papers(&sandbox),
        ["LICENSE-APACHE", "LICENSE-MIT", "README.md"]
    );
}

#[test]
fn a_crate_of_the_earlier_release_is_generated_again() {
    let sandbox = Sandbox::empty();
    sandbox.copy_from(&workspace_root().join("tests/frozen"));
    sandbox.write("released/README.md", "mine");

    sandbox
        .oddc("compile shelf.odd --to rust --runtime-vendor -o released")
        .assert(0, &[]);
    assert_eq!(sandbox.read("released/README.md"), "mine");
    assert_eq!(
        files_below(&sandbox.path("released/schema")),
        ["shelf.rnc", "shelf.rng", "shelf.sch"]
    );
}

/// They are copies, since a symbolic link does not survive a checkout on Windows.
#[test]
fn our_packages_have_the_licences_of_the_repository() {
    let root = workspace_root();

    for entry in fs::read_dir(root).unwrap() {
        let package = entry.unwrap().path();
        let manifest = fs::read_to_string(package.join("Cargo.toml"));
        let is_published = manifest.is_ok_and(|text| !text.contains("publish = false"));
        if !is_published {
            continue;
        }

        for name in ["LICENSE-APACHE", "LICENSE-MIT"] {
            let copy = package.join(name);
            let is_same = fs::read(&copy).ok() == fs::read(root.join(name)).ok();
            assert!(is_same, "copy {name} to {}", copy.display());
        }
    }
}
