//! Runs the fixtures in `tests/fixtures`, and compares what comes out with their snapshots.
//!
//! Each test here takes every fixture in one folder, so a new fixture needs no Rust.
//! `SNAPSHOTS=overwrite cargo test -p oddc fixtures` writes the snapshots anew; see
//! `docs/testing.md`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::snapshot::Snapshots;
use crate::support::{Sandbox, files_below};

/// What a fixture's name gains to become the name of its snapshot.
pub(crate) const SNAPSHOT_SUFFIX: &str = ".snap";

/// The script of a fixture in `commands`, which is its snapshot too.
pub(crate) const SCRIPT: &str = "commands.txt";

/// The folder for the files that fixtures refer to, and that are no fixtures themselves.
const SUPPORT: &str = "support/";

pub(crate) fn fixtures_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures")
}

#[test]
fn odd_to_rnc() {
    check_each_file("odd-to-rnc", |sandbox, odd| {
        let arguments = format!("compile {odd} --to rnc -o -");
        sandbox.oddc(&arguments).transcript()
    });
}

#[test]
fn odd_to_schematron() {
    check_each_file("odd-to-schematron", |sandbox, odd| {
        let arguments = format!("compile {odd} --to sch -o -");
        sandbox.oddc(&arguments).transcript()
    });
}

/// Each document names its schema in an `xml-model` instruction.
#[test]
fn documents_to_findings() {
    check_each_file("documents", |sandbox, document| {
        sandbox.oddc(&format!("validate {document}")).transcript()
    });
}

#[test]
fn bad_schemas_to_diagnostics() {
    check_each_file("bad-schemas", |sandbox, schema| {
        sandbox.oddc(&format!("check {schema}")).transcript()
    });
}

/// The snapshot has each file of the crate's `src` under a line with its name.
#[test]
fn schemas_to_rust() {
    check_each_file("rust", |sandbox, schema| {
        let folder = format!("{schema}.crate");
        let output = sandbox.oddc(&format!("compile {schema} --to rust -o {folder}"));
        if output.status != Some(0) {
            return output.transcript();
        }

        let mut text = String::new();
        for name in files_below(&sandbox.path(&folder).join("src")) {
            let code = sandbox.read(&format!("{folder}/src/{name}"));
            text += &format!("==> src/{name} <==\n{code}\n");
        }
        text + &output.transcript()
    });
}

/// Each folder in `commands` has input files and a script, which runs in a sandbox of its own.
#[test]
fn commands() {
    let mut snapshots = Snapshots::default();
    let commands = fixtures_folder().join("commands");

    for entry in fs::read_dir(commands).unwrap() {
        let folder = entry.unwrap().path();
        let fixture = format!("commands/{}", folder.file_name().unwrap().display());

        let path = folder.join(SCRIPT);
        match fs::read_to_string(&path) {
            Ok(script) => {
                let transcript = replay(&script, &sandbox_for(&folder));
                snapshots.compare(&fixture, &transcript, &path);
            }
            Err(error) => snapshots.fail(&fixture, &format!("cannot read {SCRIPT}: {error}")),
        }
    }
    snapshots.finish();
}

/// Compares what `run` makes of each file in the folder `kind` with the snapshot beside that file.
fn check_each_file(kind: &str, run: impl Fn(&Sandbox, &str) -> String) {
    let folder = fixtures_folder().join(kind);
    let sandbox = sandbox_for(&folder);

    let mut names = files_below(&folder);
    names.retain(|name| !name.starts_with(SUPPORT) && !name.starts_with('.'));
    assert!(!names.is_empty(), "{kind} has no fixtures");

    let mut snapshots = Snapshots::default();
    for name in &names {
        let fixture = format!("{kind}/{name}");

        match name.strip_suffix(SNAPSHOT_SUFFIX) {
            Some(input) if folder.join(input).exists() => {}
            Some(_) => snapshots.fail(&fixture, "this snapshot has no fixture; delete it"),
            None => {
                let snapshot = folder.join(format!("{name}{SNAPSHOT_SUFFIX}"));
                snapshots.compare(&fixture, &run(&sandbox, name), &snapshot);
            }
        }
    }
    snapshots.finish();
}

/// A sandbox with the files of `folder`, and those that all fixtures share.
fn sandbox_for(folder: &Path) -> Sandbox {
    let sandbox = Sandbox::empty();
    sandbox.copy_from(&fixtures_folder().join("common"));
    sandbox.copy_from(folder);
    sandbox
}

/// Runs each line of `script` that starts with `$ oddc`, and returns the script with the output and
/// the exit status of this run below each of them.
fn replay(script: &str, sandbox: &Sandbox) -> String {
    let lines: Vec<_> = script.lines().collect();
    let mut transcript = String::new();
    let mut rest = lines.as_slice();

    while let [line, following @ ..] = rest {
        transcript += &format!("{line}\n");
        rest = following;

        if let Some(arguments) = line.strip_prefix("$ oddc ") {
            transcript += &sandbox.oddc(arguments).transcript();
            rest = after_recorded_output(following);
        }
    }
    transcript
}

/// Skips the output that an earlier run left below a command. A new command has none yet.
fn after_recorded_output<'a>(lines: &'a [&'a str]) -> &'a [&'a str] {
    let mut before_next_command = lines.iter().take_while(|line| !line.starts_with("$ oddc "));

    match before_next_command.position(|line| line.starts_with("[status ")) {
        Some(status_line) => &lines[status_line + 1..],
        None => lines,
    }
}
