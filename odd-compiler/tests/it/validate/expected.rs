//! What the validator says may come next.

use odd_compiler::Compiled;
use odd_runtime::Validator;
use odd_runtime::validate::{ExpectedName, ExpectedValue, PartialTag};
use odd_runtime::xml::Reader;

use super::{DICTIONARY, FORM, compile};

/// A validator that has read a document up to the cursor.
pub(super) fn at<'s>(compiled: &'s Compiled, before_cursor: &str) -> Validator<'s> {
    let mut validator = compiled.schema().unwrap().validator();
    validator.begin_document();
    _ = Reader::from_text(before_cursor).run(&mut validator);
    validator
}

fn show_name(name: &ExpectedName<'_>) -> String {
    match name {
        ExpectedName::Name { local, .. } => (*local).to_owned(),
        ExpectedName::Wildcard { namespace, except } => {
            let except = except.iter().map(|name| format!("-{}", show_name(name)));
            format!("{}*{}", namespace.unwrap_or(""), except.collect::<String>())
        }
        _ => unreachable!(),
    }
}

fn show_value(value: &ExpectedValue<'_>) -> String {
    match value {
        ExpectedValue::Text => "TEXT".into(),
        ExpectedValue::Literal { text, .. } => format!("'{text}'"),
        ExpectedValue::Datatype { name, except, .. } if except.is_empty() => format!("#{name}"),
        ExpectedValue::Datatype { name, except, .. } => format!("#{name}-{}", show_values(except)),
        ExpectedValue::List { items, .. } => format!("[{}]", show_values(items)),
        _ => unreachable!(),
    }
}

fn show_values(values: &[ExpectedValue<'_>]) -> String {
    let values: Vec<_> = values.iter().map(show_value).collect();
    values.join(" ")
}

/// Checks the elements in sorted order, then the values, `TEXT` and `END`.
#[track_caller]
fn check(schema: &str, before_cursor: &str, answer: &str) {
    let compiled = compile(schema);
    let expected = at(&compiled, before_cursor).expected();

    let elements = expected.elements.iter();
    let mut items: Vec<_> = elements.map(|element| show_name(&element.name)).collect();
    items.sort();
    items.extend(expected.values.iter().map(show_value));
    if expected.allows_text {
        items.push("TEXT".into());
    }
    if expected.may_end {
        items.push("END".into());
    }
    assert_eq!(items.join(" "), answer);
}

/// The attributes in sorted order, with `!` after the required ones, then `END`.
fn attributes(validator: &mut Validator<'_>, tag: &PartialTag<'_>) -> String {
    let Some(expected) = validator.expected_attributes(tag) else {
        return "REFUSED".into();
    };

    let mut items = Vec::new();
    for attribute in &expected.attributes {
        let mark = if attribute.is_required { "!" } else { "" };
        items.push(show_name(&attribute.name) + mark);
    }
    items.sort();
    if expected.may_end {
        items.push("END".into());
    }
    items.join(" ")
}

#[test]
fn elements_text_and_the_end_follow_the_cursor() {
    let entry = format!("<dict xmlns='urn:d'><head/><entry type='main'>{FORM}");
    check(DICTIONARY, "", "dict");
    check(DICTIONARY, "<dict xmlns='urn:d'>", "head");
    check(DICTIONARY, &entry, "sense");
    check(DICTIONARY, &format!("{entry}\n  <se"), "sense");
    check(DICTIONARY, &format!("{entry}<sense>a"), "oRef TEXT END");
    check(DICTIONARY, &format!("{entry}<sense/>"), "sense year END");
    check(DICTIONARY, &format!("{entry}<sense/></entry></dict>"), "");
}

#[test]
fn after_a_mistake_the_answer_is_what_the_validator_goes_on_with() {
    let schema = "element r { element a { empty }, element b { empty } }";
    check(schema, "<r><x/>", "a b");
    check(schema, "<r><x>", "* TEXT END");

    let compiled = compile(schema);
    let mut validator = at(&compiled, "<r><x>");
    let unknown = PartialTag::new("", "y");
    assert_eq!(attributes(&mut validator, &unknown), "* END");
    assert_eq!(attributes(&mut validator, &PartialTag::new("", "a")), "END");
    assert_eq!(validator.take_diagnostics().len(), 1);
}

#[test]
fn wildcards_have_their_exceptions() {
    let schema = "namespace p = 'urn:p' element r { element * - (p:* - p:yes) { empty } }";
    check(schema, "<r>", "*-urn:p*-yes");

    let compiled = compile(schema);
    let expected = at(&compiled, "<r>").expected();
    assert!(expected.allows_element("", "no"));
    assert!(expected.allows_element("urn:p", "yes"));
    assert!(!expected.allows_element("urn:p", "no"));
}

#[test]
fn an_element_that_can_never_be_valid_is_not_offered() {
    let schema = "element r { element a { notAllowed } | element b { empty } }";
    check(schema, "<r>", "b");
}

#[test]
fn the_text_so_far_decides_what_may_follow_data() {
    let schema = "element r { xsd:int | 'none' | element a { empty } }";
    check(schema, "<r>", "a #int 'none'");
    check(schema, "<r>12", "#int 'none' END");
    check(schema, "<r>no", "#int 'none'");
    check(schema, "<r><a/>", "END");

    check("element r { xsd:string }", "<r>", "#string END");
    check("element r { xsd:QName }", "<r xmlns:p='urn:p'>", "#QName");
    check(
        "element r { xsd:QName }",
        "<r xmlns:p='u'>p:a",
        "#QName END",
    );
}

#[test]
fn attributes_follow_those_that_are_written() {
    let compiled = compile(DICTIONARY);
    let mut validator = at(&compiled, "<dict xmlns='urn:d'><head/>");
    let mut check = |tag: &PartialTag<'_>, answer| {
        assert_eq!(attributes(&mut validator, tag), answer);
    };

    let entry = PartialTag::new("urn:d", "entry");
    check(&entry, "from id n see type! when");
    let entry = entry.attribute("", "type", "main");
    check(&entry, "from id n see when END");
    let entry = entry.attribute("", "when", "not a date");
    check(&entry, "id n see END");
    check(&entry.attribute("", "unknown", ""), "id n see END");

    check(&PartialTag::new("urn:d", "head"), "REFUSED");
    check(&PartialTag::new("", "entry"), "REFUSED");
}

#[test]
fn a_value_may_decide_which_attributes_are_required() {
    let compiled = compile(
        "element r { attribute kind { 'link' }, attribute to { text } }
        | element r { attribute kind { 'note' }, (attribute a { text } | attribute b { text }) }",
    );
    let mut validator = at(&compiled, "");
    let tag = PartialTag::new("", "r");
    assert_eq!(attributes(&mut validator, &tag), "a b kind! to");

    let tag = tag.attribute("", "kind", "link");
    assert_eq!(attributes(&mut validator, &tag), "to!");
    let tag = tag.attribute("", "kind", "note");
    assert_eq!(attributes(&mut validator, &tag), "a b");

    // An attribute's own value does not narrow its values, but the other attributes do.
    let values = validator.expected_values(&tag, "", "kind");
    assert_eq!(show_values(&values), "'link' 'note'");
    let values = validator.expected_values(&tag.attribute("", "to", ""), "", "kind");
    assert_eq!(show_values(&values), "'link'");
}

#[test]
fn values_are_literals_datatypes_and_lists() {
    let compiled = compile(
        "namespace p = 'urn:p'
        element r {
            attribute a { 'x' | (xsd:NCName - 'no') | empty },
            attribute b { list { xsd:int, ('px' | 'em')? } },
            attribute c { xsd:int { minInclusive = '1' } },
            attribute p:* { text }*
        }",
    );
    let mut validator = at(&compiled, "");
    let tag = PartialTag::new("", "r");
    let mut values = |namespace, local| validator.expected_values(&tag, namespace, local);

    assert_eq!(show_values(&values("", "a")), "'x' #NCName-'no' ''");
    assert_eq!(show_values(&values("", "b")), "[#int 'px' 'em']");
    assert_eq!(show_values(&values("urn:p", "any")), "TEXT");
    assert_eq!(values("", "unknown"), []);

    let [ExpectedValue::Datatype { parameters, .. }] = &values("", "c")[..] else {
        panic!("expected one datatype")
    };
    assert_eq!(parameters, &[("minInclusive", "1")]);
}
