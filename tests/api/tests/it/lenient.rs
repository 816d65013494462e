//! Reading, repairing and writing documents that are not valid.

use tei_dict::prelude::*;
use tei_dict::runtime::{Limits, Node};
use tei_dict::{Error, parse_lenient};

use crate::{dictionary, lines};

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// One fault on each of the lines from 2 to 5.
const FAULTY: &str = "<entry colour=\"red\"><form/></entry>
<entry><form/><blink><orth>a</orth></blink></entry>
<entry><form><pc force=\"odd\">!</pc></form></entry>
<entry>stray<form/></entry>
<entry><form/></entry>";

const FAULTS: [(u32, &str); 4] = [
    (2, "unexpected-attribute"),
    (3, "unexpected-element"),
    (4, "invalid-value"),
    (5, "unexpected-text"),
];

#[test]
fn nothing_is_lost() -> Result<(), Error> {
    let xml = dictionary(FAULTY);
    let (document, findings) = parse_lenient(xml.as_bytes())?;
    assert_eq!(lines(&findings), FAULTS);
    assert_eq!(
        *findings,
        *tei_dict::parse_str(&xml).unwrap_err().diagnostics()
    );

    assert_eq!(document.descendants::<Entry>().count(), 5);
    assert_eq!(document.descendants::<Orth>().count(), 1);
    assert_eq!(document.find::<Pc>().unwrap().force(), None);

    let mut output = Vec::new();
    assert!(document.write_to(&mut output).is_err());
    assert_eq!(lines(&document.write_lenient_to(&mut output)?), FAULTS);
    assert_eq!(
        String::from_utf8_lossy(&output),
        format!("{DECLARATION}{xml}\n")
    );
    Ok(())
}

#[test]
fn a_repaired_document_is_saved() -> Result<(), Error> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("words.xml");
    std::fs::write(&path, dictionary(FAULTY))?;
    let (mut document, _) = parse_lenient(Input::open(&path)?)?;

    document.for_each_mut(|pc: &mut Pc| pc.set_force(PcForce::Weak));
    assert!(document.save(&path).is_err());
    assert_eq!(document.save_lenient(&path)?.len(), 3);
    assert_eq!(parse_lenient(Input::open(&path)?)?.1.len(), 3);

    document.for_each_mut(|entry: &mut Entry| {
        entry.remove_attribute("colour");
        entry.retain_elements(|child| child.tag_name().local() != "blink");
        entry.clear_text();
    });
    document.save(&path)?;
    tei_dict::validate(Input::open(&path)?)
}

#[test]
fn only_broken_xml_and_another_root_are_refused() {
    let cut_short = dictionary(FAULTY).replace("</TEI>", "");
    let error = parse_lenient(cut_short.as_bytes()).unwrap_err();
    assert_eq!(
        lines(error.diagnostics())[3..],
        [FAULTS[3], (6, "ill-formed")]
    );

    let error = Document::<Tei>::parse_lenient(Input::text("<TEI/>")).unwrap_err();
    assert!(
        error.to_string().contains("in the namespace \"\""),
        "{error}"
    );

    let form = r#"<form xmlns="http://www.tei-c.org/ns/1.0" a="b"/>"#;
    assert!(Entry::parse_lenient(form.as_bytes()).is_err());
    assert_eq!(Form::parse_lenient(form.as_bytes()).unwrap().1.len(), 1);
}

#[test]
fn what_xml_cannot_carry_is_never_written() -> Result<(), Error> {
    let (mut document, _) = parse_lenient(dictionary(FAULTY).as_bytes())?;
    document.nodes_mut().push(Node::Text("\0".into()));

    let mut output = Vec::new();
    let error = document.write_lenient_to(&mut output).unwrap_err();
    assert_eq!(lines(error.diagnostics()), [(1, "unwritable")]);
    assert!(output.is_empty());
    Ok(())
}

#[test]
fn indenting_leaves_stray_text_as_it_is() -> Result<(), Error> {
    let (document, _) = parse_lenient(dictionary(FAULTY).as_bytes())?;

    let mut writer = tei_dict::writer(Vec::new()).pretty(true).lenient();
    writer.write(&document)?;
    let (output, faults) = writer.finish_lenient()?;

    assert_eq!(lines(&faults), FAULTS);
    assert!(String::from_utf8_lossy(&output).contains("<entry>stray<form/></entry>"));
    Ok(())
}

#[test]
fn a_lenient_stream_gives_each_element_with_its_faults() -> Result<(), Error> {
    let xml = dictionary(FAULTY).replace("<title>", "<title a='b'>");
    let mut entries = tei_dict::stream_lenient::<Entry>(xml.as_bytes());

    let mut found = Vec::new();
    for item in &mut entries {
        let (_, faults) = item?;
        found.push(lines(&faults));
    }

    assert_eq!(found.len(), 5);
    assert_eq!(found[..4], FAULTS.map(|fault| vec![fault]));
    assert_eq!(
        lines(entries.other_findings()),
        [(1, "unexpected-attribute")]
    );
    Ok(())
}

#[test]
fn a_lenient_rewrite_gives_the_faults_that_are_left() -> Result<(), Error> {
    let xml = dictionary(FAULTY).replace("<body>", "<body a=\"b\">");
    let mut seen = 0;

    let mut output = Vec::new();
    let left =
        tei_dict::rewrite_lenient(xml.as_bytes(), &mut output, |mut entry: Entry, faults| {
            seen += faults.len();
            entry.remove_attribute("colour");
            Ok(Some(entry))
        })?;

    assert_eq!(seen, 4);
    assert_eq!(lines(&left)[0], (1, "unexpected-attribute"));
    assert_eq!(lines(&left)[1..], FAULTS[1..]);

    let expected = format!("{DECLARATION}{}\n", xml.replace(" colour=\"red\"", ""));
    assert_eq!(String::from_utf8_lossy(&output), expected);
    Ok(())
}

#[test]
fn the_limit_on_errors_cuts_the_findings_but_not_the_document() -> Result<(), Error> {
    let xml = dictionary(&"<entry a=\"b\"><form/></entry>".repeat(10));
    let mut limits = Limits::DEFAULT;
    limits.max_errors = 2;

    let mut output = Vec::new();
    let input = Input::text(&xml).limits(limits);
    let left = tei_dict::rewrite_lenient(input, &mut output, |entry: Entry, _| Ok(Some(entry)))?;

    assert_eq!(lines(&left)[2..], [(0, "too-many-errors")]);
    assert_eq!(
        String::from_utf8_lossy(&output),
        format!("{DECLARATION}{xml}\n")
    );
    Ok(())
}
