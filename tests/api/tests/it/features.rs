//! The optional features of generated crates: `rules` and `serde`.

use serde_json::json;
use tei_dict::prelude::*;

use crate::dictionary;

#[test]
fn rules_find_what_the_grammar_allows() {
    let good = dictionary("<entry><form type='a' subtype='b'/></entry>");
    let findings = tei_dict::validate_with_rules(good.as_bytes()).unwrap();
    assert!(findings.is_empty());

    let bad = dictionary("<entry><form subtype='b'/></entry>");
    assert_eq!(tei_dict::validate(bad.as_bytes()), Ok(()));

    let error = tei_dict::validate_with_rules(bad.as_bytes()).unwrap_err();
    let [fault] = error.diagnostics() else {
        panic!("expected one fault: {error}");
    };
    assert_eq!(fault.span().line, 2);
}

#[test]
fn with_rules_the_grammar_is_checked_too() {
    let xml = dictionary("<entry><form colour='red'/></entry>");
    assert_eq!(
        tei_dict::validate_with_rules(xml.as_bytes()).unwrap_err(),
        tei_dict::validate(xml.as_bytes()).unwrap_err()
    );

    let error = tei_lex0::validate_with_rules(xml.as_bytes()).unwrap_err();
    assert!(error.to_string().contains("profileDesc"), "{error}");
}

#[test]
fn serde_gives_jsonml() {
    let form: Form = "<form n='1'>a<!--b--><orth/></form>".parse().unwrap();
    let value = json!([
        "form",
        {"xmlns": "http://www.tei-c.org/ns/1.0", "n": "1"},
        "a",
        ["#comment", "b"],
        ["orth"],
    ]);

    assert_eq!(serde_json::to_value(&form).unwrap(), value);
    assert_eq!(serde_json::from_value::<Form>(value).unwrap(), form);
    assert_eq!(serde_json::to_value(PcForce::Weak).unwrap(), json!("weak"));
}

#[test]
fn deserializing_validates() {
    for value in [
        json!(["form", ["teiHeader"]]),
        json!(["form", {"n=''": ""}]),
        json!(["form><orth/"]),
        json!([]),
    ] {
        assert!(
            serde_json::from_value::<Form>(value.clone()).is_err(),
            "{value}"
        );
    }
}

#[test]
fn serde_takes_a_whole_document() {
    let xml = format!(
        "<?a b?><!DOCTYPE TEI>{}<!--c-->",
        dictionary("<entry><form/></entry>")
    );
    let document = tei_dict::parse_str(&xml).unwrap();

    let root = serde_json::to_value(document.root()).unwrap();
    let whole = json!([
        "#document",
        ["?a", "b"],
        ["#doctype", "<!DOCTYPE TEI>"],
        root,
        ["#comment", "c"],
    ]);
    assert_eq!(serde_json::to_value(&document).unwrap(), whole);

    let read = serde_json::from_value::<Document<Tei>>;
    assert_eq!(read(whole).unwrap(), document);
    assert_eq!(read(root.clone()).unwrap().root(), document.root());

    for value in [
        json!(["#document"]),
        json!(["#document", root, root]),
        json!(["#document", ["#document", root]]),
        json!(["#document", ["#doctype", "<!DOCTYPE TEI><!--a-->"], root]),
    ] {
        assert!(read(value.clone()).is_err(), "{value}");
    }
}
