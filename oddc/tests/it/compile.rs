//! `oddc compile`, and what it leaves on disk.

use crate::support::Desk;

const NOTE: (&str, &str) = ("note.rnc", "element note { text }");

#[test]
fn the_format_comes_from_the_extension_and_the_kind_from_the_content() {
    let desk = Desk::with(&[("schema.txt", NOTE.1)]);
    desk.oddc("compile schema.txt -o out/note.rng").ends(0, &[]);
    desk.piped("compile - --to rnc -o -", &desk.read("out/note.rng"))
        .ends(0, &["element note { text }"]);
    desk.oddc("compile schema.txt -o note.xsd")
        .ends(2, &["--to"]);
    desk.oddc("compile schema.txt --to rust -o -")
        .ends(2, &["folder"]);
    desk.oddc("compile schema.txt --to rnc -o schema.txt")
        .ends(2, &["would replace the input"]);
}

#[test]
fn built_in_schemas_need_no_files() {
    let desk = Desk::with(&[]);
    for name in ["tei-dict", "tei-lex0"] {
        desk.oddc(&format!("compile {name} --to rnc -o -"))
            .ends(0, &["element entry {"]);
    }
    desk.oddc("diff tei-dict tei-dict").ends(0, &["equivalent"]);
    desk.oddc("diff tei-dict tei-lex0").ends(1, &["entry"]);
}

#[test]
fn an_error_leaves_the_output_as_it_was() {
    let desk = Desk::with(&[("wrong.rnc", "element a {"), ("out.rng", "old")]);
    desk.oddc("compile wrong.rnc -o out.rng")
        .ends(2, &["wrong.rnc:1"]);
    assert_eq!(desk.read("out.rng"), "old");
}

#[test]
fn a_folder_loses_only_what_oddc_wrote_there() {
    let desk = Desk::with(&[("site/mine.html", "mine")]);
    for name in ["note", "other"] {
        desk.write(
            &format!("{name}.rnc"),
            format!("start = {name} {name} = element {name} {{ text }}"),
        );
    }
    let has_page = |name: &str| {
        walkdir::WalkDir::new(desk.path("site"))
            .into_iter()
            .any(|file| file.unwrap().file_name().to_string_lossy().contains(name))
    };
    desk.oddc("compile note.rnc --to html -o site").ends(0, &[]);
    assert!(has_page("note"));
    desk.oddc("compile other.rnc --to html -o site")
        .ends(0, &[]);
    assert_eq!(
        [has_page("note"), has_page("other"), has_page("mine")],
        [false, true, true]
    );
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_nothing_half_written() {
    let desk = Desk::with(&[("out.rng", "old")]);
    for output in ["-o out.rng", "--to html -o site"] {
        // A cap on the size of files fails a write as a full disk does.
        desk.shell(&format!(
            "trap '' XFSZ; ulimit -f 8; oddc compile tei-dict {output}"
        ))
        .ends(2, &["cannot write"]);
    }
    assert_eq!(desk.read("out.rng"), "old");
    assert_eq!(desk.list(""), ["out.rng"]);
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_the_job_without_a_word() {
    let ran = Desk::with(&[])
        .shell("(oddc compile tei-dict --to rng -o - || echo $? >&2) | head -c 5")
        .ends(0, &[]);
    assert_eq!([ran.stdout, ran.stderr], ["<?xml", "2\n"]);
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_the_whole_folder_or_nothing() {
    let desk = Desk::with(&[]);
    desk.oddc("compile tei-dict --to html -o whole")
        .ends(0, &[]);
    let script = "oddc compile tei-dict --to html -o site & \
                  while [ ! -e site ] && kill -0 $!; do :; done; kill -TERM $! || true; wait $! || true";
    desk.shell(script).ends(0, &[]);
    assert_eq!(desk.list("site"), desk.list("whole"));
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    let desk = Desk::with(&[]);
    for command in ["compile", "validate", "check", "diff"] {
        desk.oddc(&format!("{command} --help")).ends(
            0,
            &["Examples:", &format!("  oddc {command} "), "--max-depth"],
        );
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        desk.oddc(&format!("completions {shell}"))
            .ends(0, &["no-rules"]);
    }
}
