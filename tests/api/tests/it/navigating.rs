//! Parents, IDs and pointers, and errors at an element.

use tei_dict::Error;
use tei_dict::prelude::*;
use tei_dict::runtime::DocumentIndex;

use crate::{dictionary, lines};

const BODY: &str = "<entry xml:id='sea'><form><orth>sea</orth></form></entry>
<entry xml:id='marée' corresp='#sea #mar%C3%A9e'>
<sense xml:id='s' corresp='#none #s sea other.xml#sea'><def>tide</def></sense></entry>";

fn document() -> Document<Tei> {
    let xml = dictionary(BODY).replace("<TEI", "<TEI xml:id='top'");
    tei_dict::parse(Input::text(&xml).location("words.xml")).unwrap()
}

#[test]
fn an_index_knows_parents() {
    let document = document();
    let index = DocumentIndex::new(&document);
    let def = document.find::<Def>().unwrap();

    let names = index.ancestors(def).map(|outer| outer.tag_name().local());
    assert_eq!(
        names.collect::<Vec<_>>(),
        ["sense", "entry", "body", "text", "TEI"]
    );
    assert!(index.parent(def).unwrap().is::<Sense>());
    assert_eq!(
        index.ancestor::<Entry>(def).unwrap().xml_id().unwrap(),
        "marée"
    );
    assert_eq!(index.ancestor::<Tei>(def), Some(document.root()));

    assert!(index.parent(&document).is_none());
    assert!(index.parent(&def.clone()).is_none());
}

#[test]
fn an_index_knows_ids() {
    let document = document();
    let index = DocumentIndex::new(&document);

    assert_eq!(index.by_id::<Entry>("sea"), document.find::<Entry>());
    assert_eq!(index.by_id::<Sense>("sea"), None);
    assert!(index.by_id::<AnyElement>("top").unwrap().is::<Tei>());

    let on_other_thread = || index.by_id::<Sense>("s").is_some();
    assert!(std::thread::scope(|scope| scope
        .spawn(on_other_thread)
        .join()
        .unwrap()));
}

#[test]
fn pointers_resolve_or_say_why_not() -> Result<(), Error> {
    let document = document();
    let index = DocumentIndex::new(&document);
    let entries: Vec<_> = document.descendants::<Entry>().collect();

    assert_eq!(
        index.resolve_all::<Entry>(entries[1], entries[1].corresp())?,
        entries
    );
    assert_eq!(
        index.resolve_all::<Entry>(entries[1], entries[1].attribute("corresp"))?,
        entries
    );

    let sense = index.resolve::<Sense>(entries[0], "#s")?;
    let error = index
        .resolve_all::<Entry>(sense, sense.corresp())
        .unwrap_err();
    let expected = [
        r#"no element has the ID "none""#,
        "\"#s\" points to the element `sense`, which is not of the type Entry; \
         words.xml:4:1: the element is here",
        r##""sea" is not a pointer to an ID of this document; did you mean "#sea"?"##,
        r#""other.xml#sea" is not a pointer to an ID of this document"#,
    ];
    let expected = expected.map(|message| format!("words.xml:4:1: error: {message}"));
    assert_eq!(error.to_string(), expected.join("\n"));
    Ok(())
}

#[test]
fn a_pointer_to_a_repeated_id_is_an_error() -> Result<(), Error> {
    let xml = dictionary(&BODY.replace("'marée'", "'sea'"));
    let (document, _) = tei_dict::parse_lenient(xml.as_bytes())?;

    let index = DocumentIndex::new(&document);
    let error = index.resolve::<Entry>(&document, "#sea").unwrap_err();
    assert_eq!(lines(error.diagnostics()), [(1, "duplicate-id")]);
    Ok(())
}

#[test]
fn descendants_may_be_of_any_type() {
    let document = document();
    let entry = document.find::<Entry>().unwrap();

    let names = entry
        .descendants::<AnyElement>()
        .map(|inner| inner.tag_name().local());
    assert_eq!(names.collect::<Vec<_>>(), ["form", "orth"]);
}

#[test]
fn an_error_of_ones_own_names_the_file_of_its_element() -> Result<(), Error> {
    let folder = tempfile::tempdir()?;
    let main = folder.path().join("main.xml");
    let part = folder.path().join("part.xml");

    let entry = "<entry xmlns='http://www.tei-c.org/ns/1.0'><form/></entry>";
    let include = "<include xmlns='http://www.w3.org/2001/XInclude' href='part.xml'/>";
    std::fs::write(&main, dictionary(&format!("{entry}\n{include}\n{entry}")))?;
    std::fs::write(&part, entry)?;

    let document = tei_dict::parse(Input::open(&main)?.xinclude(true))?;
    let errors: Vec<_> = document
        .descendants::<Entry>()
        .map(|entry| entry.error("no headword").to_string())
        .collect();

    for (error, place) in errors
        .iter()
        .zip(["main.xml:2", "part.xml:1", "main.xml:4"])
    {
        assert!(
            error.ends_with(&format!("{place}:1: error: no headword")),
            "{error}"
        );
    }
    assert_eq!(errors.len(), 3);
    Ok(())
}
