//! Outputs of several files: XSD, and RELAX NG that is converted file for file.

use std::fs;

use odd_compiler::{Compiler, FileSet, Format, SafeWriter};

fn converted(files: &[(&str, &str)], output: impl AsRef<std::path::Path>) -> FileSet {
    let mut compiler = Compiler::new();
    for (name, text) in files {
        compiler = compiler.file(*name, *text);
    }
    let compiled = compiler.compile([files[0].0]).unwrap();
    compiled.convert(Format::Rng, output).unwrap()
}

fn xsd(grammar: &str) -> FileSet {
    let compiled = Compiler::new().file("s.rnc", grammar).compile(["s.rnc"]);
    compiled.unwrap().xsd("s.xsd").unwrap()
}

#[test]
fn side_files_stay_in_the_folder_and_apart() {
    let main = "include '../common/a.rnc' include 'common/A.rnc' include 'out.rnc' \
                include '.git/b%20c.rnc' start = element doc { a, b, c, d }";
    let files = converted(
        &[
            ("schemas/main.rnc", main),
            ("common/a.rnc", "a = empty"),
            ("schemas/common/A.rnc", "b = empty"),
            ("schemas/out.rnc", "c = empty"),
            ("schemas/.git/b c.rnc", "d = empty"),
        ],
        "out.rng",
    );

    let names: Vec<_> = files.side_files().files().map(|(name, _)| name).collect();
    assert_eq!(
        names,
        ["common/A-2.rng", "common/a.rng", "git/b c.rng", "out-2.rng"]
    );
    assert!(files.main().contains(r#"href="git/b%20c.rng""#));
}

#[test]
fn an_edited_side_file_stops_the_whole_conversion() {
    let folder = tempfile::tempdir().unwrap();
    let main = folder.path().join("main.rng");
    let part = folder.path().join("part.rng");
    let write = |root: &str, child: &str| {
        let main_text = format!("include 'part.rnc' start = element {root} {{ child }}");
        let part_text = format!("child = element {child} {{ empty }}");
        let files = converted(&[("main.rnc", &main_text), ("part.rnc", &part_text)], &main);
        SafeWriter::new().write_files(&files)
    };

    assert_eq!(write("first", "one").unwrap().len(), 2);
    assert_eq!(write("first", "two").unwrap(), std::slice::from_ref(&part));

    let edited = fs::read_to_string(&part).unwrap().replace("two", "mine");
    fs::write(&part, &edited).unwrap();
    assert_eq!(
        write("second", "three").unwrap_err().code(),
        "unwritable-file"
    );
    assert_eq!(fs::read_to_string(&part).unwrap(), edited);
    assert!(fs::read_to_string(&main).unwrap().contains("first"));
}

#[test]
fn definitions_that_double_give_a_small_xsd() {
    let mut grammar = "start = element doc { d60 } d0 = element a { empty }?\n".to_owned();
    for level in 1..=60 {
        let below = level - 1;
        grammar += &format!("d{level} = d{below}, element b{level} {{ empty }}?, d{below}\n");
    }

    let files = xsd(&grammar);
    assert!(files.main().len() < 100_000, "{}", files.main().len());
    assert!(
        files
            .warnings()
            .iter()
            .any(|found| found.message().contains("any order"))
    );
}

#[test]
fn a_long_interleave_is_exact_only_as_the_whole_content() {
    let members: Vec<_> = (0..30)
        .map(|n| format!("element e{n} {{ empty }}?"))
        .collect();
    let interleave = members.join(" & ");

    let whole = xsd(&format!("element doc {{ {interleave} }}"));
    assert!(whole.main().contains("<xs:all>") && whole.warnings().is_empty());

    let part = xsd(&format!(
        "element doc {{ element head {{ empty }}, ({interleave}) }}"
    ));
    assert_eq!(part.warnings().len(), 1);
    assert_eq!(part.main().matches("<xs:element name=").count(), 32);
}
