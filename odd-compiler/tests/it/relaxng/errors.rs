//! An incorrect schema gets one error, at the place to mend.

use super::{accepts, compile};

/// `expected` is `line:column code`, and after a space, words of the message or its help.
#[track_caller]
fn check(schema: &str, expected: &str) {
    let errors = compile(&[("schema", schema)])
        .err()
        .expect("the schema was accepted");
    let [error] = &errors[..] else {
        panic!("not one error:\n{errors}")
    };

    let place = format!(
        "{}:{} {} ",
        error.span().line,
        error.span().column,
        error.code()
    );
    let words = expected
        .strip_prefix(&place)
        .unwrap_or_else(|| panic!("{place}{error}"));
    assert!(error.to_string().contains(words), "{error}");
}

#[test]
fn compact_syntax() {
    check(
        "element a { b, c | d }",
        "1:18 rnc-syntax cannot be mixed without brackets",
    );
    check("element é { \"x }", "1:13 rnc-syntax not closed");
    check("element a {\n  text\n", "2:7 rnc-syntax expected `}`");
    check(
        "start = element a { text\nb = text",
        "2:1 rnc-syntax missing after this pattern",
    );
    check("element a { }", "1:13 rnc-syntax write `empty`");
    check(
        "start = div\n\\div = element div { empty }",
        "1:9 rnc-syntax write `\\div`",
    );
    check(
        "start = element a { list }",
        "1:21 rnc-syntax write `\\list`",
    );
    check(
        "text = element text { empty }",
        "1:1 rnc-syntax write `\\text`",
    );
    check(
        "start = a b\na = empty",
        "1:11 rnc-syntax put `,`, `|` or `&` before it",
    );
    check(
        "element a { token - \"x\" | empty }",
        "1:25 rnc-syntax needs brackets",
    );
    check(
        "element a { empty | token - \"x\" }",
        "1:27 rnc-syntax needs brackets",
    );
    check(
        "element a | * - b { empty }",
        "1:15 rnc-syntax needs brackets",
    );
    check("element a { empty\n## why\n}", "2:1 rnc-syntax one `#`");
    check("element a {\u{A0}empty }", "1:12 rnc-syntax ordinary space");
    check("element a { “x” }", "1:13 rnc-syntax straight quotes");
    check(
        "element \\x{61} { \"\\x{0}\" }",
        "1:19 rnc-syntax not a character that XML allows",
    );
    check("element a { \"\u{1}\" }", "1:14 ill-formed U+0001");
    check(
        "element t:a { empty }",
        "1:9 undeclared-prefix namespace t =",
    );
    check(
        "element a { xs:int }",
        "1:13 undeclared-prefix the prefix `xs`",
    );
    check(
        "namespace p = \"a\"\nnamespace p = \"b\"\nelement a { empty }",
        "2:1 rnc-syntax declared twice",
    );
    check(
        "[ id = \"x\" ] element a { empty }",
        "1:3 rnc-syntax needs a namespace",
    );
}

#[test]
fn xml_syntax() {
    check(
        "<grammar><start/></grammar>",
        "1:1 wrong-namespace give it xmlns=",
    );
    check(
        "<element xmlns='http://relaxng.org/ns/structure/0.9'/>",
        "1:1 wrong-namespace structure/1.0",
    );
    check(
        "<element RNG name='a'>\n<zeroormore><text/></zeroormore></element>",
        "2:1 rng-syntax did you mean `zeroOrMore`",
    );
    check(
        "<element RNG name='a'>\n<ref nam='b'/></element>",
        "2:6 rng-syntax did you mean `name`",
    );
    check("<element RNG name='a'/>", "1:1 rng-syntax lacks a pattern");
    check(
        "<element RNG name='a'>\nwords<empty/></element>",
        "2:1 rng-syntax cannot hold text",
    );
    check(
        "<element RNG name='a'>\n<data type='xsd:int'/></element>",
        "2:7 bad-name type=\"int\"",
    );
    check(
        "<element RNG\nname='t:a'><empty/></element>",
        "2:1 undeclared-prefix xmlns:t",
    );
    check(
        "<element RNG name='a'><attribute name='b'><text/>\n<text/></attribute></element>",
        "2:1 rng-syntax one pattern",
    );
    check(
        "<element RNG name='a'\ndatatypeLibrary='xsd'><empty/></element>",
        "2:1 bad-uri not an absolute URI",
    );
}

#[test]
fn definitions() {
    check(
        "start = entri\nentry = element e { empty }",
        "1:9 undefined-reference did you mean `entry`",
    );
    check(
        "start = grammar { start = a }\na = element a { empty }",
        "1:27 undefined-reference parent a",
    );
    check(
        "start = a\na = element a { empty }\na = empty",
        "3:1 duplicate-definition schema:2:1",
    );
    check(
        "start = element a { b }\nb |= empty\nb &= empty",
        "3:1 conflicting-combine `b`",
    );
    check(
        "start = element a { b }\nb = text, b?",
        "2:11 recursive-reference no element in between",
    );
    check("a = element a { empty }", "1:1 missing-start add a `start`");
    check(
        "a = element a { b }\nb = empty",
        "1:1 module use the schema that includes it",
    );
}

#[test]
fn datatypes() {
    check("element a { xsd:integr }", "1:13 bad-datatype integer");
    check(
        "element a { xsd:int { length = \"1\" } }",
        "1:23 bad-datatype length",
    );
    check(
        "element a { xsd:int \"one\" }",
        "1:13 bad-value \"one\" is not a value",
    );
}

#[test]
fn restrictions() {
    check(
        "element a { attribute b { element c { empty } } }",
        "1:27 misplaced-pattern 7.1.1",
    );
    check(
        "element a { (attribute b { text }, text)+ }",
        "1:14 misplaced-pattern 7.1.2",
    );
    check(
        "element a { list { text } }",
        "1:20 misplaced-pattern 7.1.3",
    );
    check(
        "element a { token - empty }",
        "1:21 misplaced-pattern 7.1.4",
    );
    check("start = text", "1:9 misplaced-pattern 7.1.5");
    check("element a { xsd:int, text }", "1:20 string-sequence 7.2");
    check(
        "element a { attribute b { text },\n  attribute b { text }? }",
        "2:3 duplicate-attribute schema:1:13",
    );
    check(
        "element a { attribute * { text } }",
        "1:13 unrepeated-wildcard 7.3",
    );
    check(
        "element a { element b { empty } & element * { empty } }",
        "1:35 interleave-overlap 7.4",
    );
    check("element * - * { empty }", "1:13 bad-name-class 4.16");
    check(
        "element a { attribute xmlns { text } }",
        "1:23 bad-name-class namespace declaration",
    );
}

#[test]
fn conflicting_id_types_warn_once_and_ids_are_still_checked() {
    let schema = "start = element a { id, (element b { id } | any)* }
        id = attribute xml:id { xsd:ID }?
        any = element c { element * { attribute * { text }* } }";
    let compiled = compile(&[("schema", schema)]).unwrap();
    let codes: Vec<_> = compiled
        .warnings()
        .iter()
        .map(|warning| warning.code())
        .collect();
    assert_eq!(codes, ["conflicting-id-types"]);
    assert!(accepts(&compiled, "<a xml:id='x'><b xml:id='y'/></a>"));
    assert!(!accepts(&compiled, "<a xml:id='x'><b xml:id='x'/></a>"));

    let without_conflict = schema.replace("element *", "element * - (a | b)");
    let compiled = compile(&[("schema", &without_conflict)]).unwrap();
    assert!(compiled.warnings().is_empty());
}
