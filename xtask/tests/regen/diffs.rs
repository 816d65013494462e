//! With the repository's own specs, a small edit gives a small diff, and unrelated edits merge.

use std::path::Path;

use crate::checkout::{Checkout, Files, files_in};

/// The files after an edit and `regen`.
fn branch(base: &Files, file: &str, old: &str, new: &str) -> Files {
    let checkout = Checkout::with(base);
    checkout.edit(file, old, new);

    // Without earlier crates to compare with, regen is quicker.
    std::fs::remove_dir_all(checkout.path("generated")).unwrap();
    checkout.regen(&[]).passes();
    checkout.files()
}

/// An element at the end of a module, which takes the global attributes.
fn element(ident: &str, module: &str, class: &str, content: &str) -> String {
    format!(
        r#"<elementSpec ident="{ident}" module="{module}">
  <desc>A new element.</desc>
  <classes><memberOf key="att.global"/><memberOf key="{class}"/></classes>
  <content>{content}</content>
</elementSpec>
</body>"#
    )
}

/// How many lines in generated/ are added or removed.
fn changed_lines(old: &Files, new: &Files) -> usize {
    let mut count = 0;
    for (path, text) in new {
        if path.starts_with("generated/") {
            let patch = diffy::create_patch(&old[path], text);
            let lines = patch.hunks().iter().flat_map(|hunk| hunk.lines());
            let changed = lines.filter(|line| !matches!(line, diffy::Line::Context(_)));
            count += changed.count();
        }
    }
    count
}

fn merge(base: &Files, ours: &Files, theirs: &Files) -> Files {
    let mut merged = Files::new();
    for (path, text) in base {
        let Ok(text) = diffy::merge(text, &ours[path], &theirs[path]) else {
            panic!("{path} has a conflict");
        };
        merged.insert(path.clone(), text);
    }
    merged
}

#[test]
fn follow_the_size_of_the_edit_and_merge() {
    let base = files_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join(".."));

    let period = "attribute period { teidata.word }?, (text";
    let attribute = branch(&base, "specs/tei-dict/etym.md", "(text", period);
    let lines = changed_lines(&base, &attribute);
    assert!((1..100).contains(&lines), "{lines} lines for an attribute");

    // The first comes first in the alphabet, and both may stand wherever a phrase may.
    let phrases = r#"<macroRef key="macro.phraseSeq"/>"#;
    let aa = element("aa", "figures", "model.hiLike", phrases);
    let tide = element("tide", "analysis", "model.segLike", phrases);
    let one = branch(&base, "specs/tei-dict/figures.odd", "</body>", &aa);
    let other = branch(&base, "specs/tei-dict/analysis.odd", "</body>", &tide);
    for files in [&one, &other] {
        let lines = changed_lines(&base, files);
        assert!((1..400).contains(&lines), "{lines} lines for an element");
    }

    let merged = merge(&base, &merge(&base, &attribute, &one), &other);
    Checkout::with(&merged).regen(&["--check"]).passes();
}
