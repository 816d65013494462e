//! Typed values in the getters and setters of attributes.

use std::collections::{BTreeSet, HashSet};

use tei_dict::Error;
use tei_dict::prelude::*;
use tei_dict::runtime::{Integer, Temporal};

use crate::{dictionary, faults};

#[test]
fn a_date_is_read_as_text_or_as_a_value() -> Result<(), Error> {
    let mut date: Date = r#"<date when=" 1850-03 " notAfter="--03"/>"#.parse()?;
    assert_eq!(date.when(), Some(" 1850-03 "));
    assert_eq!(date.when_value(), Some(Temporal::from_year_month(1850, 3)?));
    assert_eq!(date.to_value(), None);

    let year = Temporal::from_year(-44)?;
    date.set_from(&year);
    date.set_to(year);
    date.clear_when();
    date.clear_not_after();
    date.clear_not_before();
    assert!(
        date.to_xml()?
            .ends_with(r#"1.0" from="-0044" to="-0044"/>"#)
    );
    Ok(())
}

#[test]
fn other_equals_the_variant_that_it_spells() {
    let other = |text: &str| FormType::Other(text.to_owned());
    assert_eq!(other("lemma"), FormType::Lemma);
    assert_eq!(FormType::Lemma, other(" lemma "));
    assert_ne!(other("Lemma"), FormType::Lemma);
    assert_ne!(other("lemma"), FormType::Variant);

    let mut all = vec![other("b"), other("a"), other("lemma"), other("a")];
    all.extend(FormType::ALL.iter().rev().cloned());
    let expected = [FormType::ALL, &[other("a"), other("b")]].concat();
    assert_eq!(HashSet::<_>::from_iter(&all).len(), expected.len());
    assert_eq!(Vec::from_iter(BTreeSet::from_iter(all)), expected);
}

#[test]
fn a_constant_of_a_closed_list_is_a_pattern() -> Result<(), Error> {
    const FREE: AvailabilityStatus = AvailabilityStatus::Free;
    assert!(matches!("free".parse()?, FREE));
    Ok(())
}

#[test]
fn a_list_item_with_a_space_or_without_text_is_never_written() -> Result<(), Error> {
    for item in ["small caps", "a\tb", " a", " ", ""] {
        let items = ["bold", item, "red"];
        assert!(P::builder().with_rend(items).build().is_err(), "{item:?}");

        let mut document = tei_dict::parse(Input::text(&dictionary("<p/>")))?;
        document.for_each_mut::<P>(|p| p.set_rend(items));
        let p = document.find::<P>().unwrap();
        assert_eq!(p.rend().collect::<Vec<_>>(), items);

        let mut output = Vec::new();
        for outcome in [
            p.validate(),
            p.write_to(&mut output),
            p.write_pretty_to(&mut output),
            document.write_to(&mut output),
            tei_dict::writer(&mut output).write(document.root()),
        ] {
            assert_eq!(outcome.unwrap_err().diagnostics()[0].code(), "unwritable");
        }
        assert!(output.is_empty());
        assert!(serde_json::to_string(p).is_err());
    }
    Ok(())
}

#[test]
fn the_error_names_the_faulty_list_item() {
    let error = P::builder().with_rend(["small caps"]).build().unwrap_err();
    assert_eq!(
        error.diagnostics()[0].message(),
        r#"the item "small caps" of a list cannot hold white space, in the attribute rend"#
    );
}

#[test]
fn getters_make_nothing_up_in_an_invalid_tree() -> Result<(), Error> {
    let body = "<p xml:id='1a' xml:lang='en_GB'><date when='1850-02-30' quantity='many'/></p>\n\
        <language usage='1.5'/>";
    let (document, _) = tei_dict::parse_lenient(Input::text(&dictionary(body)))?;
    let body = document.find::<Body>().unwrap();

    let p = body.find::<P>().unwrap();
    assert_eq!((p.xml_id(), p.xml_lang()), (None, None));

    let date = body.find::<Date>().unwrap();
    assert_eq!((date.when_value(), date.quantity()), (None, None));
    assert_eq!(date.when(), Some("1850-02-30"));
    assert_eq!(date.attribute_as::<Temporal>("to"), Ok(None));
    let wrong = date.attribute_as::<Temporal>("when").unwrap_err();
    assert_eq!(faults(&wrong), [(2, 33, "invalid-value")]);

    let language = body.find::<Language>().unwrap();
    assert_eq!(language.usage(), None::<Integer>);
    let missing = language.try_ident().unwrap_err();
    assert_eq!(faults(&missing), [(3, 1, "missing-attribute")]);
    Ok(())
}

#[test]
#[should_panic = "2:1: error: element `language` lacks attribute `ident`"]
fn the_getter_of_a_missing_required_attribute_names_the_line() {
    let xml = dictionary("<language/>");
    let (document, _) = tei_dict::parse_lenient(Input::text(&xml)).unwrap();
    document.find::<Language>().unwrap().ident();
}
