//! The text of generated crates. That they compile is shown by tests/api and by conformance.

use odd_compiler::{Compiler, Folder, Runtime, RustOptions};

const AWKWARD: &str = include_str!("../fixtures/awkward.rnc");

fn generate_with(schema: &str, options: &RustOptions) -> Folder {
    Compiler::new()
        .file("My Schema.rnc", schema)
        .compile(["My Schema.rnc"])
        .unwrap()
        .rust(options)
        .unwrap()
}

/// One file of the crate, on one line.
fn source(schema: &str, file: &str) -> String {
    let folder = generate_with(schema, &RustOptions::default());
    folder
        .get(&format!("src/{file}.rs"))
        .unwrap()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

#[track_caller]
fn check(source: &str, expected: &[&str]) {
    for expected in expected {
        assert!(
            source.contains(expected),
            "`{expected}` is not in:\n{source}"
        );
    }
}

#[test]
fn names_survive_keywords_and_clashes() {
    let types = [
        "Type",
        "SelfElement",
        "SelfUpper",
        "StringElement",
        "OptionElement",
        "Title",
        "TitleUpper",
        "SvgTitle",
        "Größe",
    ];
    let elements = source(AWKWARD, "elements");
    for name in types {
        let declaration = format!("pub struct {name} {{");
        check(&elements, &[&declaration]);
    }

    check(
        &elements,
        &[
            "fn ref_(",
            "fn self_(",
            "fn set_self(",
            "fn text_attribute(",
            "fn a_upper(",
            "fn svg_a(",
            "fn get_set_a(",
        ],
    );
}

#[test]
fn names_stay_when_an_unrelated_element_is_added() {
    let added = r#"part = element AAA { attribute Ref { "p" | "q" }, attribute FN { text } } |"#;
    let after = item_names(&AWKWARD.replace("part =", added));

    let mut lost = item_names(AWKWARD);
    lost.retain(|item| !after.contains(item));
    assert!(lost.is_empty(), "{lost:?}");
}

/// The start of each declaration of a type, trait or function, up to its name.
fn item_names(schema: &str) -> Vec<String> {
    let starts = ["pub struct", "pub enum", "pub trait", "pub fn", "fn"];
    let folder = generate_with(schema, &RustOptions::default());

    folder
        .files()
        .filter(|(path, _)| !path.contains("kinds"))
        .flat_map(|(_, text)| text.lines())
        .map(str::trim)
        .filter(|line| starts.iter().any(|start| line.starts_with(start)))
        .filter_map(|line| line.split(['(', ':']).next())
        .map(str::to_owned)
        .collect()
}

#[test]
fn values_get_the_type_that_the_schema_gives_them() {
    for (pattern, expected) in [
        ("xsd:boolean", "bool"),
        (r#""true" | "false""#, "bool"),
        ("xsd:unsignedByte", "rt::Integer"),
        (r#"xsd:integer "1" | xsd:integer "2""#, "rt::Integer"),
        ("xsd:integer | xsd:double", "rt::Number"),
        (r#"xsd:language | """#, "rt::LanguageTag"),
        ("xsd:ID", "rt::Id"),
        ("xsd:IDREFS", "rt::List<'_, rt::Id>"),
        ("list { xsd:anyURI+ }", "rt::List<'_, &str>"),
        (
            r#"list { ("a" | "b")* }"#,
            "rt::List<'_, super::values::EV>",
        ),
        (r#"xsd:boolean | "unknown""#, "super::values::EV"),
        ("xsd:integer | xsd:date", "&str"),
        ("xsd:integer | list { xsd:integer, xsd:integer }", "&str"),
    ] {
        let elements = source(
            &format!("element e {{ attribute v {{ {pattern} }} }}"),
            "elements",
        );
        check(&elements, &[&format!("pub fn v(&self) -> {expected} {{")]);
    }
}

#[test]
fn a_value_getter_has_the_narrowest_type() {
    for (pattern, expected) in [
        ("xsd:unsignedByte", Some("u8")),
        ("xsd:byte | xsd:unsignedByte", Some("i16")),
        (r#"xsd:integer "-1" | xsd:integer "7""#, Some("i8")),
        (r#"xsd:int { minExclusive = "-1" }"#, Some("u32")),
        (
            r#"xsd:positiveInteger { maxInclusive = "256" }"#,
            Some("u16"),
        ),
        (r#"xsd:integer { totalDigits = "38" }"#, Some("i128")),
        (r#"xsd:integer { totalDigits = "39" }"#, None),
        ("xsd:long | xsd:unsignedLong", Some("i128")),
        ("xsd:nonNegativeInteger", None),
        (r#"xsd:byte | "unbounded""#, None),
        ("xsd:float", Some("f32")),
        ("xsd:double | xsd:decimal", None),
        ("xsd:gYear | xsd:time", Some("rt::Temporal")),
        ("xsd:date?", Some("Option<rt::Temporal>")),
        ("list { xsd:date+ }", Some("rt::List<'_, rt::Temporal>")),
        ("xsd:date | xsd:token", None),
    ] {
        let schema = format!("element e {{ attribute v {{ {pattern} }} }}");
        let elements = source(&schema, "elements");
        let after_arrow = elements.split("pub fn v_value(&self) -> ").nth(1);
        let returned = after_arrow.and_then(|rest| rest.split(" {").next());
        assert_eq!(returned, expected, "{pattern}");
    }
}

#[test]
fn only_an_open_list_has_other() {
    assert!(
        source(r#"element e { attribute v { "a" | xsd:Name } }"#, "values")
            .contains("Other(String)")
    );
    assert!(!source(r#"element e { attribute v { "a" | "b" } }"#, "values").contains("Other"));
}

#[test]
fn an_attribute_is_required_only_if_every_definition_requires_it() {
    let schema = "element e { attribute a { text }, (attribute b { text } | attribute c { text }) }
                  | element e { attribute a { text }, attribute b { text } }";
    check(
        &source(schema, "elements"),
        &[
            "pub fn builder(a: impl AsRef<str>) ->",
            "fn b(&self) -> Option<&str>",
        ],
    );
}

#[test]
fn prose_stays_inert() {
    let folder = generate_with(AWKWARD, &RustOptions::default());
    let elements = folder.get("src/elements.rs").unwrap();
    let fences: Vec<_> = elements
        .lines()
        .filter_map(|line| line.trim().strip_prefix("/// ```"))
        .collect();

    // The only blocks of Rust are the examples of the two roots.
    let languages = fences.chunks(2).map(|pair| pair[0].trim_matches('`'));
    let others: Vec<_> = languages.filter(|&language| language != "text").collect();
    assert_eq!(others, ["rust,no_run"; 2]);
    let mut closing = fences.iter().skip(1).step_by(2);
    assert!(closing.all(|fence| fence.trim_matches('`').is_empty()));

    assert!(!elements.contains('\u{202E}') && !elements.contains("/**"));
    check(elements, &[r"\</script\>", "&#91;not"]);
}

#[test]
fn an_odd_gives_classes_prose_and_examples() {
    let odd = r#"<schemaSpec xmlns="http://www.tei-c.org/ns/1.0" ident="s" start="a" source="empty.odd">
      <classSpec ident="att.base" type="atts"><attList><attDef ident="n"/><attDef ident="m"/></attList></classSpec>
      <classSpec ident="att.more" type="atts"><classes><memberOf key="att.base"/></classes></classSpec>
      <classSpec ident="model.part" type="model"/>
      <elementSpec ident="a"><desc xml:lang="en">first</desc><desc xml:lang="fr">premier</desc>
        <classes><memberOf key="att.more"/></classes><content><classRef key="model.part"/></content>
        <exemplum><egXML xmlns="http://www.tei-c.org/ns/Examples"><a n="&lt;"><b/></a></egXML></exemplum></elementSpec>
      <elementSpec ident="b"><classes><memberOf key="att.base"/><memberOf key="model.part"/></classes>
        <attList><attDef ident="m" mode="delete"/></attList></elementSpec>
    </schemaSpec>"#;
    let empty = r#"<TEI xmlns="http://www.tei-c.org/ns/1.0"><moduleSpec ident="m"/></TEI>"#;
    let compiler = Compiler::new()
        .file("s.odd", odd)
        .file("empty.odd", empty)
        .lang("fr");
    let folder = compiler
        .compile(["s.odd"])
        .unwrap()
        .rust(&RustOptions::default())
        .unwrap();
    let file = |name: &str| folder.get(&format!("src/{name}.rs")).unwrap();
    check(
        file("attributes"),
        &["pub trait AttMore: rt::Typed + AttBase", "fn set_n("],
    );
    check(file("models"), &["pub trait ModelPart:"]);
    let docs = [
        "`<a>`: premier",
        r#"/// <a n="&lt;"><b/></a>"#,
        "**Contained by:** [`A`]",
    ];
    check(file("elements"), &docs);
    check(
        file("elements"),
        &["pub fn with_m(self, _: impl rt::Deleted)"],
    );
}

#[test]
fn options_shape_the_crate() {
    let mut options = RustOptions::default();
    options.validator_only = true;
    options.runtime = Runtime::Git("file:///a \"b\"".into());
    let folder = generate_with("element e { empty }", &options);
    let paths: Vec<_> = folder.files().map(|(path, _)| path).collect();
    assert_eq!(
        paths,
        [
            "Cargo.toml",
            "README.md",
            "rustfmt.toml",
            "schema/my-schema.rnc",
            "schema/my-schema.rng",
            "src/lib.rs",
            "src/tables.rs"
        ]
    );
    check(
        folder.get("Cargo.toml").unwrap(),
        &[r#"name = "my-schema""#, r#"git = "file:///a \"b\"""#],
    );
}

#[test]
fn a_bad_crate_name_is_refused() {
    let compiled = Compiler::new()
        .file("s.rnc", "element e { empty }")
        .compile(["s.rnc"])
        .unwrap();
    for name in ["../up", "", "1st", "type", "std", "a b"] {
        let mut options = RustOptions::default();
        options.crate_name = Some(name.into());
        let error = compiled.rust(&options).unwrap_err();
        assert!(error.to_string().contains("name of a crate"), "{name}");
    }
}

#[test]
fn a_reference_keeps_the_name_that_the_schema_gives_it() {
    let schema = "start = element list { model.item+, note }
                  model.item = item
                  item = element item { word }
                  note = element note { item, attribute n { name } }
                  word = xsd:token
                  name = word";
    check(
        &source(schema, "tables"),
        &[
            "OneOrMore(&Ref(&MODEL_ITEM))",
            "static MODEL_ITEM: Pattern = Ref(&ITEM);",
            r#"Ref(&ITEM), Attribute(&Name("", "n"), &Ref(&NAME))"#,
            "static NAME: Pattern = Ref(&WORD);",
        ],
    );
}

/// The length of all the Rust for a schema.
fn rust_length(schema: &str) -> usize {
    let folder = generate_with(schema, &RustOptions::default());
    let files = folder.files().filter(|(path, _)| path.ends_with(".rs"));
    files.map(|(_, text)| text.len()).sum()
}

#[test]
fn shared_patterns_without_a_name_are_not_written_out() {
    // The definitions of a nested grammar have no names in the tables.
    let mut schema = "element root { grammar { start = d20 d0 = element a { empty }".to_owned();
    for level in 1..=20 {
        schema += &format!(" d{level} = d{0}, d{0}?", level - 1);
    }
    assert!(rust_length(&(schema + " } }")) < 100_000);
}

#[test]
fn a_large_class_gives_text_in_proportion() {
    let schema = |count: usize| {
        let names: Vec<_> = (0..count).map(|number| format!("e{number}")).collect();
        let mut schema = format!("start = e0 model.all = {}", names.join(" | "));
        for name in names {
            schema += &format!(" {name} = element {name} {{ model.all* }}");
        }
        schema
    };
    assert!(rust_length(&schema(400)) < 5 * rust_length(&schema(100)));
}
