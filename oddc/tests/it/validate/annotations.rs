//! The formats for GitHub and Oxygen, where they depend on the folder that oddc runs in.

use std::process::Command;

use super::{GRAMMAR, INVALID, RULES, with_invalid_note};
use crate::support::{ODDC, Sandbox};

#[test]
fn github_paths_start_at_the_workspace() {
    let sandbox = with_invalid_note();
    let here = sandbox.path("");
    let own_name = here.file_name().unwrap().to_string_lossy();

    let run_in = |workspace| {
        let mut command = Command::new(ODDC);
        command.args([
            "validate",
            "--format=github",
            "--schema=note.rnc",
            "bad.xml",
        ]);
        command.env("GITHUB_WORKSPACE", workspace);
        sandbox.run(&mut command, "")
    };

    run_in(sandbox.path("..")).assert(1, &[&format!("::error file={own_name}/bad.xml,line=2,")]);

    // In a container, the variable may name a folder that is not there.
    run_in(sandbox.path("absent")).assert(1, &["::error file=bad.xml,line=2,"]);
}

#[test]
fn github_is_given_no_file_that_it_cannot_show() {
    let elsewhere = with_invalid_note();
    let sandbox = Sandbox::with(&[("note.rnc", GRAMMAR)]);

    for document in [elsewhere.path("bad.xml"), "-".into()] {
        let mut command = Command::new(ODDC);
        command.args(["validate", "--format=github", "--schema=note.rnc"]);
        command.arg(document).env_remove("GITHUB_WORKSPACE");

        let output = sandbox.run(&mut command, INVALID);
        output.assert(1, &["::error title=oddc (unexpected-element)::", ":2:3: "]);
    }
}

#[cfg(unix)]
#[test]
fn a_file_name_starts_no_workflow_command() {
    let name = "a\n::error::b\r##[error]\u{1b}.xml";
    let sandbox = Sandbox::with(&[("note.rnc", GRAMMAR), (name, INVALID)]);

    let output = sandbox
        .oddc("validate --format github --schema note.rnc .")
        .assert(
            1,
            &[r"a%0A%3A%3Aerror%3A%3Ab%0D##[error]\u{1b}.xml,line=2,"],
        );
    assert_eq!(output.stdout.matches(char::is_control).count(), 1);
}

#[test]
fn oxygen_is_given_a_url_and_a_range() {
    let sandbox = Sandbox::with(&[("note.rnc", GRAMMAR), ("é#1.xml", INVALID)]);

    let output = sandbox.oddc("validate --format oxygen --schema note.rnc é#1.xml");
    let lines: Vec<_> = output.stdout.lines().collect();

    assert_eq!(lines.len(), 7, "{output:#?}");
    assert_eq!(lines[0], "Type: E");
    assert!(lines[1].starts_with("SystemID: file:///"));
    assert!(lines[1].ends_with("/%C3%A9%231.xml"));
    assert_eq!(
        lines[2..6],
        ["Line: 2", "Column: 3", "EndLine: 2", "EndColumn: 8"]
    );
    assert!(lines[6].starts_with("Description: ") && lines[6].contains("`lien`"));
}

#[test]
fn oxygen_is_told_why_a_job_fails() {
    let sandbox = Sandbox::with(&[("wrong.rnc", "start = nothing"), ("bad.xml", INVALID)]);

    let output = sandbox.oddc("validate --format oxygen --schema wrong.rnc bad.xml");
    assert!(output.stdout.contains("/wrong.rnc\nLine: 1\nColumn: 9\n"));
    assert_eq!(output.stderr, "");
}

#[test]
fn oxygen_shows_a_finding_without_a_place_in_the_input() {
    let sandbox = Sandbox::with(&[("only.sch", RULES), ("bad.xml", INVALID)]);

    sandbox
        .oddc("validate --format oxygen --no-rules --schema only.sch bad.xml")
        .assert(2, &["/only.sch\nLine: 1\nDescription: the schema is"]);
}
