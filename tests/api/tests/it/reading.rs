//! Reading documents and elements, and then searching and changing their trees.

use tei_dict::Error;
use tei_dict::prelude::*;

use crate::{dictionary, faults};

#[test]
fn every_fault_comes_with_its_place() {
    let xml = dictionary("<entry><frm/><form/></entry>\n<entry colour=\"red\"><form/></entry>");
    let error = tei_dict::validate(xml.as_bytes()).unwrap_err();
    assert_eq!(
        faults(&error),
        [(2, 8, "unexpected-element"), (3, 8, "unexpected-attribute")]
    );
    assert!(error.to_string().contains("form"), "{error}");
    assert_eq!(tei_dict::parse(xml.as_bytes()).unwrap_err(), error);
}

#[test]
fn a_missing_file_is_named() {
    let error = Input::open("no such file.tei").err().unwrap();
    assert_eq!(error.io_error_kind(), Some(std::io::ErrorKind::NotFound));
    assert!(error.to_string().contains("no such file.tei"));
}

#[test]
fn an_element_of_another_type_is_refused() {
    assert!("<form/>".parse::<Form>().is_ok());
    assert!("<form/>".parse::<Sense>().is_err());
    assert!(
        Form::parse("<form/>".as_bytes()).is_err(),
        "outside a snippet, the namespace must be declared"
    );
    assert!(Document::<Entry>::parse(dictionary("<p/>").as_bytes()).is_err());
}

#[test]
fn values_are_typed_and_keep_their_spelling() -> Result<(), Error> {
    let xml = concat!(
        r#"<note xmlns="http://www.tei-c.org/ns/1.0" xml:id="n" xml:lang="pt-BR" anchored=" 1" "#,
        r#"rend="a  b"><num value="1/4" cert="high"/></note>"#,
    );

    let note: Note = xml.parse()?;
    assert_eq!(note.anchored(), Some(true));
    assert_eq!(note.xml_id(), Some("n".parse()?));
    assert_eq!(note.n(), None);
    assert_eq!(note.xml_lang().unwrap().primary(), "pt");
    assert_eq!(note.rend().collect::<Vec<_>>(), ["a", "b"]);

    let number = note.first_num().unwrap();
    assert_eq!(number.value().unwrap().to_f64(), 0.25);
    assert_eq!(number.cert(), Some(AttGlobalResponsibilityCert::High));

    assert_eq!(note.to_xml()?, xml);
    Ok(())
}

#[test]
fn a_semi_open_list_takes_other_values_and_a_closed_one_does_not() {
    assert_eq!("odd".parse(), Ok(FormType::Other("odd".into())));
    let error = "strng".parse::<PcForce>().unwrap_err();
    assert!(error.diagnostics()[0].help().unwrap().contains("strong"));
}

const NESTED: &str = "<entry><form><orth>a</orth></form>\
    <sense n='1'><def>b <hi>c</hi></def><sense n='2'/></sense></entry>";

#[test]
fn finds_children_and_descendants() -> Result<(), Error> {
    let entry: Entry = NESTED.parse()?;
    assert_eq!(entry.senses().count(), 1);
    assert_eq!(entry.descendants::<Sense>().count(), 2);
    assert_eq!(entry.find::<Def>().unwrap().text_content(), "b c");
    assert_eq!(
        entry.first_sense().unwrap().line_and_column(),
        Some((1, 35))
    );
    Ok(())
}

#[test]
fn a_visitor_can_skip() -> Result<(), Error> {
    #[derive(Default)]
    struct Outline {
        seen: String,
    }

    impl Visitor for Outline {
        fn enter_form(&mut self, _: &Form) -> Flow {
            Flow::Skip
        }

        fn leave_sense(&mut self, sense: &Sense) {
            self.seen += sense.n().unwrap_or_default();
        }

        fn text(&mut self, text: &str) {
            self.seen += text;
        }
    }

    let mut outline = Outline::default();
    outline.visit(&NESTED.parse::<Entry>()?);
    assert_eq!(outline.seen, "b c21");
    Ok(())
}

#[test]
fn a_changed_tree_is_checked_when_it_is_written() -> Result<(), Error> {
    let mut entry: Entry = NESTED.parse()?;
    entry.for_each_mut(|sense: &mut Sense| sense.retain_children(|_: &Def| false));
    entry.first_form_mut().unwrap().insert(0, Orth::text("z"));
    assert_eq!(entry.text_content(), "za");

    assert!(entry.set_attribute("colour", "red").is_err());
    assert!(entry.attribute("colour").is_none());

    // An entry needs a child, but only writing it shows that none is left.
    assert_eq!(entry.take_children::<Form>().len(), 1);
    assert_eq!(entry.take_children::<Sense>().len(), 1);
    assert!(entry.to_xml().is_err());
    Ok(())
}
