//! Runs the scripts of the GitHub Action with the variables that a runner gives them. A folder
//! stands in for the server that has the releases, and a script for Cargo.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::{expect, path_with, write_project};
use crate::conformance::support::{Harness, Tally, read};
use crate::workspace;

const RELEASE: &str = "server/owner/oddc/releases/download/v1";

/// Fails if `$REFUSE` is set, and else says how and where it was called.
const CARGO: &str = "#!/bin/sh\necho \"cargo $* in $PWD\"\ntest -z \"$REFUSE\"\n";

/// The action's inputs, and what must come of them.
struct Step {
    name: &'static str,
    inputs: &'static [(&'static str, &'static str)],
    status: i32,
    printed: &'static str,
}

const STEPS: [Step; 8] = [
    Step {
        name: "oddc.toml says what to validate",
        inputs: &[],
        status: 0,
        printed: "1 document, 1 valid",
    },
    Step {
        name: "each line is one path or pattern",
        inputs: &[
            ("SCHEMA", "book.rnc\n"),
            ("PATHS", " the texts/b*.xml\r\n\nbuild.xml"),
        ],
        status: 1,
        printed: "2 documents, 1 valid",
    },
    Step {
        name: "annotations start at the workspace",
        inputs: &[("SCHEMA", "book.rnc"), ("PATHS", "build.xml")],
        status: 1,
        printed: "::error file=project/build.xml,line=1,col=1,",
    },
    Step {
        name: "flags are split at spaces",
        inputs: &[
            ("FLAGS", "--schema  book.rnc\n--no-xinclude"),
            ("PATHS", "the texts/book.xml"),
        ],
        status: 1,
        printed: "`xi:include`",
    },
    Step {
        name: "a path is neither a command nor a flag",
        inputs: &[("PATHS", "--help $(echo a); echo b")],
        status: 2,
        printed: "file=project/--help $(echo a); echo b,",
    },
    Step {
        name: "check takes the schema",
        inputs: &[("COMMAND", "check"), ("SCHEMA", "book.rnc")],
        status: 0,
        printed: "no errors",
    },
    Step {
        name: "none runs nothing",
        inputs: &[("COMMAND", "none"), ("PATHS", "absent.xml")],
        status: 0,
        printed: "",
    },
    Step {
        name: "another command is refused",
        inputs: &[("COMMAND", "compile")],
        status: 2,
        printed: "must be validate, check or none",
    },
];

pub(super) fn run(harness: &Harness, oddc: &Path, tally: &mut Tally) -> Result<()> {
    let installed = try_installing(harness, oddc, tally)?;
    write_project(harness, "workspace/project")?;
    let workspace = harness.scratch.join("workspace");
    let action = read(&harness.root.join("action.yml"))?;

    for step in STEPS {
        let mut run = script(harness, "run.sh");
        run.current_dir(&workspace);
        run.env("GITHUB_WORKSPACE", &workspace);
        run.env("PATH", path_with(&installed)?);

        let defaults = [
            ("COMMAND", "validate"),
            ("PATHS", ""),
            ("SCHEMA", ""),
            ("FLAGS", ""),
            ("WORKING_DIRECTORY", "project"),
        ];
        for (name, value) in defaults.iter().chain(step.inputs) {
            let variable = format!("INPUT_{name}");
            ensure!(action.contains(&variable), "action.yml sets no {variable}");
            run.env(variable, value);
        }
        tally.record(step.name, expect(&mut run, step.status, &[step.printed]));
    }
    Ok(())
}

/// Returns the folder that the script has put on the PATH for a release.
fn try_installing(harness: &Harness, oddc: &Path, tally: &mut Tally) -> Result<PathBuf> {
    // Packing the real program would take seconds.
    let launcher = format!("#!/bin/sh\nexec '{}' \"$@\"\n", oddc.display());
    let packed = write_program(harness, &format!("{RELEASE}/oddc"), &launcher)?;
    let mut tar = Command::new("tar");
    tar.args(["-czf", "oddc-Linux-X64.tar.gz", "oddc"]);
    workspace::run(tar.current_dir(&packed))?;

    let tools = write_program(harness, "tools/cargo", CARGO)?;
    let path = path_with(&tools)?;
    let install = |reference: &str| {
        let job = harness.scratch.join("jobs").join(reference);
        let server = harness.scratch.join("server");

        let mut install = script(harness, "install.sh");
        install.env("PATH", &path);
        install.env("GITHUB_ACTION_PATH", &harness.root);
        install.env("GITHUB_SERVER_URL", format!("file://{}", server.display()));
        install.env("GITHUB_PATH", job.join("path"));
        install.env("RUNNER_TEMP", job);
        install.envs([("RUNNER_OS", "Linux"), ("RUNNER_ARCH", "X64")]);
        install.envs([
            ("ACTION_REPOSITORY", "owner/oddc"),
            ("ACTION_REF", reference),
        ]);
        install
    };

    let in_action = format!(" in {}\n", harness.root.display());
    let built = expect(
        &mut install("main"),
        0,
        &["cargo install --locked", &in_action],
    );
    tally.record("a branch is built", built);

    let again = expect(install("main").env("REFUSE", "1"), 0, &[]);
    tally.record("a job builds once", again);

    let failed = expect(install("broken").env("REFUSE", "1"), 1, &[]);
    tally.record("a failed build fails the step", failed);

    let downloaded = expect(install("v1").env("REFUSE", "1"), 0, &[]);
    tally.record("a release is not built", downloaded);

    Ok(read(&harness.scratch.join("jobs/v1/path"))?.trim().into())
}

fn script(harness: &Harness, name: &str) -> Command {
    let mut bash = Command::new("bash");
    bash.arg(harness.root.join(".github/action").join(name));
    bash
}

/// Writes a script that may be run, and returns its folder.
fn write_program(harness: &Harness, name: &str, text: &str) -> Result<PathBuf> {
    let file = harness.write(name, text)?;
    workspace::run(Command::new("chmod").arg("+x").arg(&file))?;

    Ok(file.parent().context("no folder")?.to_owned())
}
