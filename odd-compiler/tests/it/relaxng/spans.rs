//! The bytes of a span in compact syntax cut what is meant out of the file.

use odd_compiler::Compiler;

/// A comment and a definition, so that what follows stands after line ends and wide characters.
const HEAD: &str = "# 語源\né = element é { empty }\n";

/// The one error of `HEAD` and `schema` is at `expected`, however the file is saved and reached.
#[track_caller]
fn check(schema: &str, expected: &str) {
    for mark in ["", "\u{FEFF}"] {
        for line_end in ["\n", "\r\n", "\r"] {
            let file = format!("{mark}{HEAD}{schema}").replace('\n', line_end);
            let expected = expected.replace('\n', line_end);

            for input in ["part", "whole"] {
                let bytes = error_bytes(file.as_bytes(), input);
                assert_eq!(file[bytes], expected, "{file:?}");
            }
        }
    }
}

fn error_bytes(file: &[u8], input: &str) -> std::ops::Range<usize> {
    let compiler = Compiler::new()
        .file("part", file)
        .file("whole", "include 'part'");
    let errors = compiler
        .compile([input])
        .err()
        .expect("the schema is refused");
    errors[0].span().bytes().expect("the span has bytes")
}

#[test]
fn errors_of_syntax() {
    check("start = element ü { é, é | é }", "|");
    check("start = element ü { “x” }", "“");
    check("start = element ü { 'x }", "'");
    check("start = element ü { é: }", "é:");
    check("start = element ü { '\\x{0}' }", "\\");
    check("start = element ü { é '''a\nü''' }", "'''a\nü'''");
    check("start = element ü {\n é\n", "");
}

#[test]
fn nodes_of_the_grammar() {
    check("start = element ü {\n é, 語 }", "語");
    check("start = element ü { \\x{8A9E}x }", "\\x{8A9E}x");
    check("start = element ü { xsd:int { length = '1' } }", "length");
}

#[test]
fn line_ends_may_be_mixed() {
    let file = "# é\r\n\n\r\r\nstart =\n 語\r\n";
    assert_eq!(&file[error_bytes(file.as_bytes(), "part")], "語");
}

#[test]
fn another_encoding_counts_as_the_same_text_in_utf8() {
    // In UTF-16, the bytes of U+0D0A look like a line end.
    let text = "# \u{D0A}\u{A0D}\r\nstart =\r\n 語";
    for encode in [u16::to_le_bytes, u16::to_be_bytes] {
        let file: Vec<_> = format!("\u{FEFF}{text}")
            .encode_utf16()
            .flat_map(encode)
            .collect();
        assert_eq!(&text[error_bytes(&file, "part")], "語");
    }
}

#[test]
fn a_token_of_several_lines_ends_on_its_last() {
    let schema = "element a { empty '''a\nüü''' }";
    let errors = super::compile(&[("schema", schema)]).err().unwrap();
    let span = errors[0].span();
    assert_eq!((span.line, span.column, span.length), (1, 19, 1));
    assert_eq!(span.end(), (2, 6));
}
