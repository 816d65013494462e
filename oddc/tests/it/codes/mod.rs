//! Holds together the codes in the source, their entries in `codes.md`, and the fixtures.

mod examples;
mod scan;
mod tokens;

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use crate::fixtures::{SCRIPT, SNAPSHOT_SUFFIX, fixtures_folder};
use crate::support::{Sandbox, files_below, workspace_root};

use scan::Scan;

/// The codes that no file given to the command makes it print. They have no fixture, and the
/// examples in their entries are not run.
const UNPROVOKABLE: &[&str] = &[
    // Only a program that uses a generated crate gives it.
    "application",
    // It is never printed, since nobody is left to read it. `compile.rs` tests the silence.
    "closed-pipe",
    // It means a bug in oddc.
    "internal",
    // It takes a device that fails while a file is being read, or a generated crate.
    "io",
    // Only the writer of a generated crate gives it.
    "unwritable",
];

fn page_path() -> PathBuf {
    workspace_root().join("odd-project/codes.md")
}

fn page() -> String {
    fs::read_to_string(page_path()).unwrap()
}

/// What the page says about one code.
struct Entry<'a> {
    code: &'a str,
    /// The Markdown below the heading.
    body: &'a str,
}

fn entries(page: &str) -> Vec<Entry<'_>> {
    let mut entries = Vec::new();

    for section in page.split("\n### ").skip(1) {
        let (code, rest) = section.split_once('\n').unwrap();
        let body = rest.split("\n## ").next().unwrap();
        entries.push(Entry { code, body });
    }
    entries
}

/// The code in the first line of a message, such as `error[no-target]: …`.
fn code_of_headline(line: &str) -> Option<&str> {
    let (severity, rest) = line.split_once('[')?;
    let (code, _) = rest.split_once("]: ")?;
    matches!(severity, "error" | "warning" | "note").then_some(code)
}

/// The codes of all the messages in the snapshots of the fixtures.
fn codes_in_snapshots() -> BTreeSet<String> {
    let folder = fixtures_folder();
    let mut codes = BTreeSet::new();

    for name in files_below(&folder) {
        if name.ends_with(SNAPSHOT_SUFFIX) || name.ends_with(SCRIPT) {
            let snapshot = fs::read_to_string(folder.join(name)).unwrap();
            let found = snapshot.lines().filter_map(code_of_headline);
            codes.extend(found.map(str::to_owned));
        }
    }
    codes
}

/// Where the source and the page disagree.
fn disagreements(scan: &Scan, page: &str) -> Vec<String> {
    let documented: BTreeSet<_> = entries(page).iter().map(|entry| entry.code).collect();
    let mut faults = Vec::new();

    for code in &scan.codes {
        if !documented.contains(code.as_str()) {
            faults.push(format!("the code `{code}` has no entry"));
        }
    }

    // Any literal will do here, so that a code may take a way that the scan cannot follow.
    // The entry's example shows that the command really gives it.
    for code in documented {
        if !scan.literals.contains(code) {
            faults.push(format!("the entry `{code}` has no code"));
        }
    }
    faults
}

#[test]
fn the_source_and_the_page_have_the_same_codes() {
    let scan = Scan::of_workspace();
    let page = page();

    let faults = disagreements(&scan, &page);
    assert!(faults.is_empty(), "mend odd-project/codes.md: {faults:#?}");

    // A scan that has gone blind would find no fault either.
    let found = scan.codes.len();
    let expected = entries(&page).len();
    assert!(
        found * 10 >= expected * 9,
        "the scan finds only {found} of {expected} codes"
    );
}

#[test]
fn a_code_without_an_entry_and_an_entry_without_a_code_are_noticed() {
    let source = r#"
        fn error(code: &'static str, message: &str) {}
        fn check() { error("kept", "one"); error("new-code", "two"); }
    "#;
    let page = "# Codes\n\n### kept\n\nOne.\n\n### old-code\n\nTwo.\n";

    assert_eq!(
        disagreements(&Scan::of_sources(&[source]), page),
        [
            "the code `new-code` has no entry",
            "the entry `old-code` has no code"
        ]
    );
}

#[test]
fn every_code_is_in_a_snapshot_unless_no_input_provokes_it() {
    let page = page();
    let documented: BTreeSet<_> = entries(&page).iter().map(|entry| entry.code).collect();
    let shown = codes_in_snapshots();

    for code in &shown {
        assert!(
            documented.contains(code.as_str()),
            "`{code}` is in a snapshot, but has no entry in odd-project/codes.md"
        );
    }

    let without_fixture: Vec<_> = documented
        .into_iter()
        .filter(|code| !shown.contains(*code))
        .collect();
    assert_eq!(
        without_fixture, UNPROVOKABLE,
        "the codes without a fixture must be just those that no input provokes"
    );
}

#[test]
fn every_entry_has_a_summary_and_a_cure() {
    /// With the longest code before it, a summary of this length fits in 100 columns.
    const LONGEST_SUMMARY: usize = 75;

    let page = page();
    let mut seen = BTreeSet::new();

    for Entry { code, body } in entries(&page) {
        assert!(seen.insert(code), "`{code}` has two entries");
        assert!(body.contains("\n**Cure:** "), "`{code}` has no cure");

        let summary = body.trim_start().split("\n\n").next().unwrap();
        assert!(
            summary.chars().count() <= LONGEST_SUMMARY && !summary.contains('\n'),
            "the entry `{code}` must open with one short line"
        );
    }
}

#[test]
fn explain_lists_every_code_and_prints_no_markdown() {
    let sandbox = Sandbox::empty();
    let list = sandbox.oddc("explain").assert(0, &[]).stdout;

    for Entry { code, .. } in entries(&page()) {
        let listed = format!("\n  {code} ");
        assert!(list.contains(&listed), "`{code}` is not listed");

        let output = sandbox.oddc(&format!("explain {code}"));
        let text = output.assert(0, &["Cure: "]).stdout;
        for markup in ["```", "**", "](", "\n#"] {
            assert!(!text.contains(markup), "{markup:?} is left in:\n{text}");
        }
    }
}
