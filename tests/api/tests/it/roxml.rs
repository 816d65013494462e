//! Validating and converting the trees of `roxmltree`.

use tei_dict::Error;
use tei_dict::prelude::*;

use crate::{dictionary, lines};

#[test]
fn a_tree_has_the_faults_of_its_text() {
    let body = "<entry xml:id='é'><form n='é' colour='red'/></entry>
        <entry xml:id='é'><blink/>
        </entry><entry>
          stray<form/></entry><entry>
        </entry><entry/>";
    let xml = dictionary(body);
    let expected = tei_dict::validate(xml.as_bytes()).unwrap_err();

    let tree = roxmltree::Document::parse(&xml).unwrap();
    let found = tei_dict::schema()
        .validator()
        .validate_roxmltree(tree.root());
    assert_eq!(found.to_string(), expected.to_string());
    assert_eq!(found.len(), 6);

    assert!(Document::<Tei>::from_roxmltree(&tree).is_err());
    let (_, faults) = Document::<Tei>::from_roxmltree_lenient(&tree).unwrap();
    assert_eq!(
        lines(&faults)[..2],
        [(2, "unexpected-attribute"), (3, "duplicate-id")]
    );
}

#[test]
fn a_tree_gives_the_document_of_its_text() -> Result<(), Error> {
    let body = "<t:entry xmlns:t='http://www.tei-c.org/ns/1.0' xml:lang='en'>\
        <form>a<![CDATA[<]]>&amp;<!--b--><?c d?></form></t:entry>";
    let xml = format!("<?a?><!--b-->{}<!--c-->", dictionary(body));

    let tree = roxmltree::Document::parse(&xml).unwrap();
    let document = Document::<Tei>::from_roxmltree(&tree)?;
    assert_eq!(document, tei_dict::parse_str(&xml)?);
    assert_eq!(document, tei_dict::parse_str(&document.to_xml()?)?);
    Ok(())
}

#[test]
fn one_element_of_a_tree_is_taken_with_its_line() -> Result<(), Error> {
    let xml = "<!DOCTYPE a [<!ENTITY f '<form/>'>]><a xmlns='http://www.tei-c.org/ns/1.0'>
        <entry>&f;</entry>
        <entry/></a>";
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    let tree = roxmltree::Document::parse_with_options(xml, options).unwrap();
    let good = tree.root_element().first_element_child().unwrap();
    let bad = good.next_sibling_element().unwrap();

    assert_eq!(Entry::from_roxmltree(good)?.line_and_column(), Some((2, 9)));
    assert!(Entry::from_roxmltree(good.next_sibling().unwrap()).is_err());

    let mut validator = tei_dict::schema().validator();
    assert!(validator.validate_roxmltree(good).is_empty());

    let error = Entry::from_roxmltree(bad).unwrap_err();
    assert_eq!(lines(error.diagnostics()), [(3, "missing-element")]);
    assert_eq!(
        lines(&validator.validate_roxmltree(bad)),
        lines(error.diagnostics())
    );
    Ok(())
}
