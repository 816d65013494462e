//! Runs `regen` on a copy of specs/.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

/// Whether `regen` succeeds in the checkout at `root`, and all that it prints.
fn regen(root: &Path, flags: &[&str]) -> Result<(bool, String)> {
    let output = Command::new(env!("CARGO_BIN_EXE_xtask"))
        .arg("regen")
        .args(flags)
        .env("CARGO_MANIFEST_DIR", root.join("xtask"))
        .output()?;

    let said = String::from_utf8([output.stdout, output.stderr].concat())?;
    Ok((output.status.success(), said))
}

/// Copies the folders that `regen` reads and writes.
fn copy_repository(root: &Path) -> Result<()> {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");

    for folder in ["specs", "generated", "odd-compiler/builtin"] {
        for entry in walkdir::WalkDir::new(repository.join(folder)) {
            let entry = entry?;
            let copy = root.join(entry.path().strip_prefix(&repository)?);
            if entry.file_type().is_dir() {
                fs::create_dir_all(copy)?;
            } else {
                fs::copy(entry.path(), copy)?;
            }
        }
    }
    Ok(())
}

#[test]
fn follows_the_specs() -> Result<()> {
    let copy = tempfile::tempdir()?;
    let root = copy.path();
    copy_repository(root)?;

    let page = "specs/tei-dict/oRef.md";
    let rust = "generated/tei-dict/src/elements.rs";
    let read = |path: &str| fs::read_to_string(root.join(path));
    let original = read(page)?;
    let before = read(rust)?;
    let edit = |line: &str| {
        let edited = original.replacen("element oRef {", &format!("element oRef {{ {line},"), 1);
        fs::write(root.join(page), edited)
    };

    // A mistake is reported with its place, and nothing is written.
    edit("att.nonesuch.attributes")?;
    let (passed, said) = regen(root, &[])?;
    assert!(
        !passed && said.contains("oRef.md:") && read(rust)? == before,
        "{said}"
    );

    // `--check` notices a change, and writes nothing.
    edit("attribute tideMark { xsd:integer }?")?;
    let (passed, said) = regen(root, &["--check"])?;
    assert!(
        !passed && said.contains("cargo xtask regen") && read(rust)? == before,
        "{said}"
    );

    // `regen` writes only what has changed, and removes the files that it no longer generates.
    let manifest = "generated/tei-dict/.oddc-files";
    let stale = root.join("generated/tei-dict/src/old.rs");
    fs::write(root.join(manifest), read(manifest)? + "src/old.rs\n")?;
    fs::write(&stale, "")?;
    let (passed, said) = regen(root, &[])?;
    assert!(
        passed && !said.contains("Cargo.toml") && !stale.exists(),
        "{said}"
    );
    assert!(read(rust)?.contains("pub fn with_tide_mark("));
    assert!(
        read("generated/tei-dict/schema/tei-dict.rnc")?
            .contains("attribute tideMark { xsd:integer }?")
    );
    assert_eq!(regen(root, &["--check"])?, (true, String::new()));
    Ok(())
}
