//! `oddc compile`, and what it leaves on disk.

use crate::support::{Sandbox, files_below};

const NOTE: &str = "element note { text }";

#[test]
fn the_format_comes_from_the_extension_and_the_kind_from_the_content() {
    let sandbox = Sandbox::with(&[("schema.txt", NOTE)]);

    sandbox
        .oddc("compile schema.txt -o out/note.rng")
        .assert(0, &[]);
    sandbox
        .oddc_with_input("compile - --to rnc -o -", &sandbox.read("out/note.rng"))
        .assert(0, &["element note { text }"]);

    // No format has this extension, a crate is no stream, and an input is never overwritten.
    sandbox
        .oddc("compile schema.txt -o note.dtd")
        .assert(2, &["--to"]);
    sandbox
        .oddc("compile schema.txt --to rust -o -")
        .assert(2, &["folder"]);
    sandbox
        .oddc("compile schema.txt --to rnc -o schema.txt")
        .assert(2, &["would replace the input"]);
}

#[test]
fn built_in_schemas_need_no_files() {
    let sandbox = Sandbox::empty();

    for name in ["tei-dict", "tei-lex0"] {
        sandbox
            .oddc(&format!("compile {name} --to rnc -o -"))
            .assert(0, &["element entry {"]);
    }

    sandbox
        .oddc("diff tei-dict tei-dict")
        .assert(0, &["equivalent"]);
    sandbox.oddc("diff tei-dict tei-lex0").assert(1, &["entry"]);
}

#[test]
fn an_error_leaves_the_output_as_it_was() {
    let sandbox = Sandbox::with(&[("wrong.rnc", "element a {"), ("out.rng", "old")]);

    sandbox
        .oddc("compile wrong.rnc -o out.rng")
        .assert(2, &["wrong.rnc:1"]);
    assert_eq!(sandbox.read("out.rng"), "old");
}

#[test]
fn a_folder_loses_only_what_oddc_wrote_there() {
    let sandbox = Sandbox::with(&[("site/mine.html", "mine")]);

    for name in ["note", "other"] {
        sandbox.write(
            &format!("{name}.rnc"),
            format!("start = {name} {name} = element {name} {{ text }}"),
        );
    }

    let has_page = |name: &str| {
        let files = files_below(&sandbox.path("site"));
        files.iter().any(|file| file.contains(name))
    };

    sandbox
        .oddc("compile note.rnc --to html -o site")
        .assert(0, &[]);
    assert!(has_page("note"));

    sandbox
        .oddc("compile other.rnc --to html -o site")
        .assert(0, &[]);
    assert!(!has_page("note"));
    assert!(has_page("other"));
    assert!(has_page("mine"));
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_nothing_half_written() {
    let sandbox = Sandbox::with(&[("out.rng", "old")]);

    for output in ["-o out.rng", "--to html -o site"] {
        // A cap on the size of files fails a write as a full disk does.
        sandbox
            .shell(&format!(
                "trap '' XFSZ; ulimit -f 8; oddc compile tei-dict {output}"
            ))
            .assert(2, &["cannot write"]);
    }

    assert_eq!(sandbox.read("out.rng"), "old");
    assert_eq!(sandbox.list(""), ["out.rng"]);
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_the_job_without_a_word() {
    let output = Sandbox::empty()
        .shell("(oddc compile tei-dict --to rng -o - || echo $? >&2) | head -c 5")
        .assert(0, &[]);

    // The script prints the exit status, and oddc itself nothing.
    assert_eq!(output.stdout, "<?xml");
    assert_eq!(output.stderr, "2\n");
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_the_whole_folder_or_nothing() {
    let sandbox = Sandbox::empty();

    sandbox
        .oddc("compile tei-dict --to html -o whole")
        .assert(0, &[]);

    // The signal comes as soon as the folder appears.
    let script = "oddc compile tei-dict --to html -o site &
                  while [ ! -e site ] && kill -0 $!; do :; done
                  kill -TERM $! || true
                  wait $! || true";
    sandbox.shell(script).assert(0, &[]);
    assert_eq!(sandbox.list("site"), sandbox.list("whole"));
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    let sandbox = Sandbox::empty();

    for command in ["compile", "validate", "check", "diff"] {
        sandbox.oddc(&format!("{command} --help")).assert(
            0,
            &["Examples:", &format!("  oddc {command} "), "--max-depth"],
        );
    }

    for shell in ["bash", "zsh", "fish", "powershell"] {
        sandbox
            .oddc(&format!("completions {shell}"))
            .assert(0, &["no-rules"]);
    }
}
