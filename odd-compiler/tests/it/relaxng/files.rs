//! Schemas in several files, and files as people save them.

use odd_compiler::{Compiler, Format};

use super::{accepts, compile, with_namespace};

/// `expected` is the RNC of the first file, or else a part of its error.
#[track_caller]
fn check(files: &[(&str, &str)], expected: Result<&str, &str>) {
    let outcome = compile(files).and_then(|compiled| compiled.text(Format::Rnc));
    match (outcome, expected) {
        (Ok(text), Ok(expected)) => assert_eq!(text.trim_end(), expected),
        (Err(errors), Err(expected)) => assert!(errors.to_string().contains(expected), "{errors}"),
        (outcome, _) => panic!("{outcome:?}"),
    }
}

#[test]
fn an_include_becomes_a_div_without_what_is_overridden() {
    let module = ("m.rnc", "start = element a { b }\nb = empty");
    check(
        &[("s.rnc", "include 'm.rnc' { b = text }"), module],
        Ok("div {\n  start = element a { b }\n\n  b = text\n}"),
    );
    check(
        &[("s.rnc", "include 'm.rnc' { c = text }"), module],
        Err("s.rnc:1:19: error: `m.rnc` has no `c` to override"),
    );
    check(
        &[("s.rnc", "include 'm.rnc'\ninclude 'm.rnc'"), module],
        Err("included twice"),
    );
    check(
        &[("s.rnc", "include 'm.rnc'"), ("m.rnc", "empty")],
        Err("only a grammar can be included"),
    );
}

#[test]
fn either_syntax_may_refer_to_the_other_by_any_name() {
    let part = ("déjà vu/the part.rnc", "element b { external '../c.rng' }");
    for href in ["déjà vu/the part.rnc", "d%C3%A9j%C3%A0%20vu/the%20part.rnc"] {
        let schema = format!("<externalRef RNG ns='urn:t' href='{href}'/>");
        check(
            &[("s.rng", &schema), part, ("c.rng", "<text RNG/>")],
            Ok("default namespace = \"urn:t\"\n\nelement b { text }"),
        );
    }
}

#[test]
fn errors_name_the_file_that_has_them() {
    check(
        &[("s.rnc", "include 'm.rnc'"), ("m.rnc", "\nstart = b")],
        Err("m.rnc:2:9: error: nothing defines `b`"),
    );
    check(
        &[("s.rnc", "\ninclude 'absent.rnc'")],
        Err("s.rnc:2:1: error: cannot read `absent.rnc`"),
    );
    check(
        &[("s.rnc", "include 'm.rnc'"), ("m.rnc", "include './s.rnc'")],
        Err("s.rnc -> m.rnc -> s.rnc"),
    );
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let compact = "# é\n## ü\nelement é {\n  string '''a\nb'''\n}\n".to_owned();
    let xml = with_namespace(
        "<!DOCTYPE element>\n<!-- é -->\n<element RNG name='é'>\n\
         <value type='string'>a\nb</value></element>\n",
    );

    for clean in [compact, xml] {
        let variants = ways_to_save(&clean);
        for input in ["part", "whole"] {
            let compile = |bytes: &[u8]| {
                Compiler::new()
                    .file("part", bytes)
                    .file("whole", "external 'part'")
                    .compile([input])
                    .unwrap()
            };

            let expected = compile(clean.as_bytes());
            assert!(accepts(&expected, "<é>a\nb</é>"));
            for variant in &variants {
                assert_eq!(
                    compile(variant).text(Format::Rng),
                    expected.text(Format::Rng)
                );
            }
        }
    }
}

/// `text` in other encodings, with a byte order mark, and with other line ends.
fn ways_to_save(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{text}");
    let mut files = vec![
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
    ];

    if text.starts_with('<') {
        let declared = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{text}");
        files.push(declared.chars().map(|c| c as u8).collect());
    }
    files
}
