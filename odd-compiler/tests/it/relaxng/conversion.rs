//! What the writers write.

use odd_compiler::Format;

use super::{accepts, compile, compiler, convert};

/// The schema is written as `expected`, directly and by way of RNG.
#[track_caller]
fn check(schema: &str, expected: &str) {
    assert_eq!(convert(schema, Format::Rnc).trim_end(), expected);
    assert_eq!(
        convert(&convert(schema, Format::Rng), Format::Rnc).trim_end(),
        expected
    );
}

/// The schema is written as it stands.
#[track_caller]
fn check_kept(schema: &str) {
    check(schema, schema);
}

#[test]
fn brackets_are_as_few_as_can_be() {
    check(
        "element a { ((text), (empty, (empty))) }",
        "element a { text, empty, empty }",
    );
    check(
        "element a { (empty | (text))*, (empty?) }",
        "element a { (empty | text)*, empty? }",
    );
    check_kept("element a { (text+)?, (empty & empty) }");
    check_kept("element a | b | (* - (c | d)) { empty }");
}

#[test]
fn an_exception_is_bracketed_beside_any_operator() {
    check_kept("element a { token - (\"x\" | \"y\") }");
    check_kept("element a { (token - \"x\") | empty }");
    check_kept("element a { list { (token - \"x\")+ } }");
    check_kept("element a { xsd:string - (xsd:int - \"0\") }");
}

#[test]
fn keywords_are_escaped_where_they_would_be_misread() {
    check_kept(
        "start = \\div\n\n\\div = element div { \\start }\n\n\\start = \
         attribute text { text }\n\n\\list [ ]",
    );
}

#[test]
fn literals_keep_every_character() {
    let value =
        |xml: &str| format!("<element RNG name='a'><value type='string'>{xml}</value></element>");

    for (xml, literal) in [
        ("say \"a\"", "'say \"a\"'"),
        ("\"it's\"", "'\"it' ~ \"'s\" ~ '\"'"),
        ("a\nb&#xD;&#x9;", r#""a\x{A}b\x{D}\x{9}""#),
        (r"\x{41} \xx{41} \x", r#""\x{5C}x{41} \x{5C}xx{41} \x""#),
        ("]]&gt; &amp; &lt;", "\"]]> & <\""),
        ("", "\"\""),
    ] {
        let compact = format!("element a {{ string {literal} }}");
        check(&value(xml), &compact);

        let compiled = compile(&[("schema", &compact)]).unwrap();
        assert!(
            accepts(&compiled, &format!("<a>{xml}</a>"))
                && !accepts(&compiled, &format!("<a>{xml}.</a>")),
            "{xml}"
        );
    }
}

#[test]
fn prose_stays_prose() {
    let schema = r#"<element RNG name="a"
        xmlns:a="http://relaxng.org/ns/compatibility/annotations/1.0">
        <a:documentation>one \x{A} }&#xD;start = "two"
          # three</a:documentation>
        <!-- \x{A} text | -->
        <empty/></element>"#;
    let expected = "## one \\x{5C}x{A} }\n## start = \"two\"\n## # three\n\
                    element a {\n  # \\x{5C}x{A} text |\n  empty\n}";
    check(schema, expected);
    assert!(
        convert("# a --> b ---\nelement a { empty }", Format::Rng)
            .contains("<!-- a - -> b - - - -->")
    );
}

#[test]
fn names_keep_their_namespaces() {
    check_kept(
        "default namespace t = \"urn:t\"\nnamespace local = \"\"\n\n\
         element a { element local:b { attribute t:c { text } } }",
    );
    check_kept(
        "default namespace t = \"urn:t\"\n\n\
         element t:* - a { attribute b { xsd:QName \"t:c\" } }",
    );
    check(
        "<element RNG name='p:a' xmlns:p='urn:1'>\
         <element name='p:b' xmlns:p='urn:2'><empty/></element></element>",
        "namespace ns2 = \"urn:2\"\nnamespace p = \"urn:1\"\n\n\
         element p:a { element ns2:b { empty } }",
    );
}

#[test]
fn annotations_and_comments_keep_their_places() {
    check_kept(
        r#"# A word list.

default namespace = "urn:words"
namespace a = "http://relaxng.org/ns/compatibility/annotations/1.0"
namespace sch = "http://purl.oclc.org/dsdl/schematron"
namespace w = "urn:w"

sch:ns [ prefix = "t" uri = "urn:words" ]

start = word

# The only element.
word =
  ## A word.
  ##
  ## Any will do.

  ## Un mot.
  element word {
    [ a:defaultValue = "noun" ]
    attribute class {
      ## Names a thing.
      "noun"
      | ## Names a deed.
        "verb"
    }?,
    text
    >> sch:pattern [
         sch:rule [
           context = "t:word"
           sch:assert [
             test = "not(w:empty)"
             "The "
             sch:name [ ]
             " "
             sch:value-of [ select = "." ]
           ]
         ]
       ]
    # Nothing more.
  }

## Spare parts.
div {
  spare |= empty
}"#,
    );
}

#[test]
fn long_lines_are_wrapped() {
    let names: Vec<_> = (0..30)
        .map(|number| format!("element name{number} {{ empty }}"))
        .collect();
    let schema = format!(
        "## {}\nelement a {{ ({})* }}",
        "word ".repeat(60),
        names.join(" | ")
    );

    let written = convert(&schema, Format::Rnc);
    assert!(written.lines().all(|line| line.len() <= 80), "{written}");
    assert!(
        written.contains("\n  (element name0 { empty }\n   | element name1 { empty }\n"),
        "{written}"
    );
    assert_eq!(written.matches("word").count(), 60);
}

#[test]
fn xml_is_written_plainly() {
    let schema = "default namespace = 'urn:t'\nstart = a\n## An a.\n\
                  a = element a { attribute xml:id { xsd:ID }?, (string | 'x') }";
    let expected = r#"<?xml version="1.0" encoding="UTF-8"?>
<grammar xmlns="http://relaxng.org/ns/structure/1.0"
    xmlns:a="http://relaxng.org/ns/compatibility/annotations/1.0"
    ns="urn:t"
    datatypeLibrary="http://www.w3.org/2001/XMLSchema-datatypes">
  <start>
    <ref name="a"/>
  </start>
  <define name="a">
    <a:documentation>An a.</a:documentation>
    <element name="a">
      <optional>
        <attribute name="xml:id">
          <data type="ID"/>
        </attribute>
      </optional>
      <choice>
        <data type="string" datatypeLibrary=""/>
        <value>x</value>
      </choice>
    </element>
  </define>
</grammar>
"#;
    assert_eq!(convert(schema, Format::Rng), expected);
}

#[test]
fn a_converted_module_still_inherits_its_namespace() {
    let module = "namespace own = inherit\nnamespace local = ''\n\
                  a = element a { element own:* - a { b }, element local:c { empty } }";
    let convert = |text: &str, format| {
        compiler(&[("module", text)])
            .module("module")
            .unwrap()
            .text(format)
            .unwrap()
    };

    let xml = convert(module, Format::Rng);
    for converted in [&convert(&xml, Format::Rnc), &xml] {
        let whole = "default namespace = 'urn:t'\ninclude 'module'\nstart = a\nb = empty";
        let compiled = compile(&[("whole", whole), ("module", converted)]).unwrap();
        assert!(
            accepts(&compiled, "<a xmlns='urn:t'><b/><c xmlns=''/></a>"),
            "{converted}"
        );
        assert!(
            !accepts(&compiled, "<a xmlns='urn:t'><b xmlns=''/><c xmlns=''/></a>"),
            "{converted}"
        );
        assert!(
            !accepts(&compiled, "<a xmlns='urn:t'><b/><c/></a>"),
            "{converted}"
        );
    }
}
