//! What the default attributes of a DTD do to reading and writing.

use tei_dict::Error;
use tei_dict::prelude::*;

use crate::{dictionary, lines};

/// A valid dictionary, whose DTD has `declarations`.
fn with_dtd(declarations: &str) -> String {
    let body = "<entry><form/></entry>";
    format!("<!DOCTYPE TEI [{declarations}]>{}", dictionary(body))
}

fn add_sense(entry: &mut Entry) {
    entry.push(Sense::builder());
}

#[track_caller]
fn assert_blames_dtd(error: &Error) {
    let [fault] = error.diagnostics() else {
        panic!("expected one fault: {error}");
    };
    assert!(
        fault.message().contains("a default from the DTD"),
        "{error}"
    );
}

#[test]
fn no_way_of_writing_gives_a_file_that_a_default_makes_invalid() -> Result<(), Error> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("words.xml");
    std::fs::write(
        folder.path().join("words.dtd"),
        "<!ATTLIST sense colour CDATA 'red'>",
    )?;
    let xml = with_dtd("").replace("[]", "SYSTEM 'words.dtd'");
    std::fs::write(&path, &xml)?;

    let mut document = tei_dict::parse(Input::open(&path)?)?;
    document.for_each_mut(add_sense);
    assert_blames_dtd(&document.save(&path).unwrap_err());
    assert_blames_dtd(&document.to_pretty_xml().unwrap_err());
    assert!(serde_json::to_string(&document).is_err());
    assert_eq!(std::fs::read_to_string(&path)?, xml);

    let rewritten = tei_dict::rewrite(Input::open(&path)?, Vec::new(), |mut entry| {
        add_sense(&mut entry);
        Ok(Some(entry))
    });
    assert_blames_dtd(&rewritten.unwrap_err());

    document.remove_doctype();
    document.save(&path)?;
    tei_dict::validate(Input::open(&path)?)
}

#[test]
fn saving_heeds_the_dtd_beside_the_file() -> Result<(), Error> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("words.xml");
    let dtd = folder.path().join("words.dtd");

    // A string opens no DTD.
    let document = tei_dict::parse_str(&with_dtd("").replace("[]", "SYSTEM 'words.dtd'"))?;
    document.save(&path)?;

    std::fs::write(&dtd, "<!ATTLIST form colour CDATA 'red'>")?;
    assert_blames_dtd(&document.save(&path).unwrap_err());
    assert_blames_dtd(&document.save_lenient(&path)?.into());

    std::fs::write(&dtd, "<!ATTLIST form")?;
    assert!(document.save(&path).is_err());

    // As in reading, a DTD outside the folder is not opened.
    let inner = folder.path().join("inner");
    std::fs::create_dir(&inner)?;
    let document = tei_dict::parse_str(&with_dtd("").replace("[]", "SYSTEM '../words.dtd'"))?;
    document.save(inner.join("words.xml"))
}

#[test]
fn a_removed_attribute_comes_back() -> Result<(), Error> {
    let xml = with_dtd("<!ATTLIST form colour CDATA 'red'>");
    assert_blames_dtd(&tei_dict::validate(xml.as_bytes()).unwrap_err());

    let (mut document, _) = tei_dict::parse_lenient(xml.as_bytes())?;
    assert_blames_dtd(&document.validate().unwrap_err());

    document.for_each_mut(|form: &mut Form| assert!(form.remove_attribute("colour")));
    assert_blames_dtd(&document.validate().unwrap_err());
    Ok(())
}

#[test]
fn a_written_attribute_is_not_blamed_on_the_dtd() {
    let xml = with_dtd("<!ATTLIST form n CDATA '1'>").replace("<form", "<form colour='red'");
    let (document, findings) = tei_dict::parse_lenient(xml.as_bytes()).unwrap();

    for error in [findings.into(), document.validate().unwrap_err()] {
        assert_eq!(lines(error.diagnostics()), [(2, "unexpected-attribute")]);
        assert!(!error.to_string().contains("DTD"), "{error}");
    }
}

#[test]
fn a_default_may_repeat_an_id_or_lack_its_prefix() -> Result<(), Error> {
    for (attribute, code) in [("xml:id", "duplicate-id"), ("p:q", "unwritable")] {
        let xml = with_dtd(&format!("<!ATTLIST sense {attribute} CDATA 'a'>"));
        let mut document = tei_dict::parse_str(&xml)?;
        document.for_each_mut(add_sense);
        document.for_each_mut(add_sense);

        assert_eq!(document.to_xml().unwrap_err().diagnostics()[0].code(), code);
    }
    Ok(())
}

#[test]
fn harmless_defaults_and_those_for_namespaces_stop_nothing() -> Result<(), Error> {
    let xml = with_dtd("<!ATTLIST sense n CDATA '1' xmlns CDATA 'urn:other'>");
    let mut document = tei_dict::parse_str(&xml)?;
    document.for_each_mut(add_sense);

    let from_xml = tei_dict::parse_str(&document.to_xml()?)?;
    assert_eq!(from_xml.find::<Sense>().unwrap().n(), Some("1"));

    let json = serde_json::to_value(&document).unwrap();
    assert_eq!(
        serde_json::from_value::<Document<Tei>>(json).unwrap(),
        from_xml
    );
    Ok(())
}
