//! Runs `regen` on a copy of specs/.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

fn regen(root: &Path, flags: &[&str]) -> Result<(bool, String)> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    let output = command
        .arg("regen")
        .args(flags)
        .env("CARGO_MANIFEST_DIR", root.join("xtask"))
        .output()?;
    Ok((
        output.status.success(),
        String::from_utf8([output.stdout, output.stderr].concat())?,
    ))
}

#[test]
fn follows_the_specs() -> Result<()> {
    let (copy, repository) = (
        tempfile::tempdir()?,
        Path::new(env!("CARGO_MANIFEST_DIR")).join(".."),
    );
    let root = copy.path();
    for file in ["specs", "generated", "odd-compiler/builtin"]
        .iter()
        .flat_map(|it| walkdir::WalkDir::new(repository.join(it)))
    {
        let file = file?;
        let target = root.join(file.path().strip_prefix(&repository)?);
        if file.file_type().is_dir() {
            fs::create_dir_all(target)
        } else {
            fs::copy(file.path(), target).map(drop)
        }?;
    }
    let read = |path: &str| fs::read_to_string(root.join(path));
    let (page, rust) = (
        "specs/tei-dict/oRef.md",
        "generated/tei-dict/src/elements.rs",
    );
    let (original, before) = (read(page)?, read(rust)?);
    let edit = |line: &str| {
        fs::write(
            root.join(page),
            original.replacen("element oRef {", &format!("element oRef {{ {line},"), 1),
        )
    };

    edit("att.nonesuch.attributes")?;
    let (passed, said) = regen(root, &[])?;
    assert!(
        !passed && said.contains("oRef.md:") && read(rust)? == before,
        "{said}"
    );

    edit("attribute tideMark { xsd:integer }?")?;
    let (passed, said) = regen(root, &["--check"])?;
    assert!(
        !passed && said.contains("cargo xtask regen") && read(rust)? == before,
        "{said}"
    );

    let (manifest, stale) = (
        "generated/tei-dict/.oddc-files",
        root.join("generated/tei-dict/src/old.rs"),
    );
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
