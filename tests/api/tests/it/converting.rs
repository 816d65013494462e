//! Two generated crates in one file, and trees that go from one to the other.

// The names that both preludes have need a path, but the methods of both crates' traits resolve.
#![deny(warnings)]

use tei_dict::prelude::*;
use tei_lex0::prelude::*;

use crate::{dictionary, lines};

const ENTRY: &str = "<entry xml:id='a' xml:lang='en' type='mainEntry' n='1'>
<form><orth>a</orth></form><!--b-->
<gramGrp><gram type='pos'>n</gram></gramGrp></entry>";

#[test]
fn an_element_goes_there_and_back() -> Result<(), tei_dict::Error> {
    let original: tei_dict::Entry = ENTRY.parse()?;
    let converted = original.convert::<tei_lex0::Entry>()?;

    assert_eq!(converted.type_(), tei_lex0::values::EntryType::MainEntry);
    assert_eq!(converted.to_xml()?, original.to_xml()?);
    assert_eq!(converted.convert::<tei_dict::Entry>()?, original);
    assert!(converted.find::<tei_dict::Orth>().is_none());
    Ok(())
}

#[test]
fn the_methods_of_both_preludes_resolve() -> Result<(), tei_dict::Error> {
    let mut old = tei_dict::Form::builder()
        .with_n("1")
        .child(tei_dict::Orth::text("a"))
        .build()?;
    let mut new = tei_lex0::Form::builder()
        .with_n("2")
        .child(tei_lex0::Orth::text("b"))
        .build()?;
    assert_eq!([old.n(), new.n()], [Some("1"), Some("2")]);

    old.set_n("3");
    new.set_n("3");
    assert_eq!(old.n(), new.n());
    assert_eq!(old.orths().count(), new.orths().count());

    // What only one crate has needs no path.
    assert_eq!(Pos::text("n").build()?.text_content(), "n");

    struct Count(usize);
    impl tei_lex0::Visitor for Count {
        fn text(&mut self, _: &str) {
            self.0 += 1;
        }
    }
    let mut count = Count(0);
    count.visit(&new);
    assert_eq!(count.0, 1);
    Ok(())
}

#[test]
fn faults_are_at_the_lines_of_the_original() -> Result<(), tei_dict::Error> {
    let xml = ENTRY.replace("<gram type='pos'>n</gram>", "<pos>n</pos>");
    let original: tei_dict::Entry = xml.replace(" xml:lang='en'", "").parse()?;
    let expected = [(1, "missing-attribute"), (3, "unexpected-element")];

    let error = original.convert::<tei_lex0::Entry>().unwrap_err();
    assert_eq!(lines(error.diagnostics()), expected);

    let (mut entry, faults) = original.convert_lenient::<tei_lex0::Entry>()?;
    assert_eq!(lines(&faults), expected);
    assert_eq!(*entry, *original);

    entry.set_xml_lang("en".parse()?);
    entry.for_each_element_mut(|element| {
        if element.tag_name().local() == "pos" {
            let kind = tei_lex0::values::GramType::Pos;
            *element =
                tei_lex0::runtime::IntoElement::into_element(tei_lex0::Gram::text(kind, "n"));
        }
    });
    entry.validate()?;

    assert!(original.convert_lenient::<tei_lex0::Sense>().is_err());
    Ok(())
}

#[test]
fn a_document_keeps_what_is_around_its_root() -> Result<(), tei_dict::Error> {
    let xml = format!("<!--a--><!DOCTYPE TEI>{}<?b?>", dictionary(ENTRY));
    let original = tei_dict::parse(Input::text(&xml).location("old.xml"))?;
    assert_eq!(original.convert_document::<tei_dict::Tei>()?, original);

    let error = original.convert_document::<tei_lex0::Tei>().unwrap_err();
    assert!(error.to_string().starts_with("old.xml:1:"), "{error}");

    let (converted, faults) = original.convert_document_lenient::<tei_lex0::Tei>()?;
    assert_eq!(*faults, *error.diagnostics());
    assert_eq!(converted.descendants::<tei_lex0::Entry>().count(), 1);

    let mut output = Vec::new();
    converted.write_lenient_to(&mut output)?;
    assert_eq!(String::from_utf8_lossy(&output), original.to_xml()?);
    Ok(())
}
