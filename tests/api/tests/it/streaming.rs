//! Reading and writing documents one element at a time.

use std::io::{self, Read};

use rayon::iter::{ParallelBridge, ParallelIterator};
use tei_dict::Error;
use tei_dict::prelude::*;
use tei_dict::runtime::{SendInput, Stream};

use crate::{HEADER, dictionary, faults};

#[test]
fn a_stream_goes_on_after_a_fault() {
    let xml =
        dictionary("<entry n='1'><form/></entry>\n<entry n='2'/>\n<entry n='3'><form/></entry>");
    let mut entries = tei_dict::stream::<Entry>(xml.as_bytes());
    assert_eq!(entries.next().unwrap().unwrap().n(), Some("1"));

    let error = entries.next().unwrap().unwrap_err();
    let (line, ..) = faults(&error)[0];
    assert_eq!(line, 3);

    assert_eq!(entries.next().unwrap().unwrap().n(), Some("3"));
    assert!(entries.next().is_none());
}

#[test]
fn a_stream_that_is_cut_short_ends_with_an_error() {
    let xml = dictionary("<entry><form/></entry>");
    let cut_short = &xml.as_bytes()[..xml.len() - 10];

    let results: Vec<_> = tei_dict::stream::<Entry>(cut_short)
        .map(|entry| entry.is_ok())
        .collect();
    assert_eq!(results, [true, false]);
}

#[test]
fn a_stream_reads_only_as_far_as_it_is_asked() {
    struct Endless(std::iter::Cycle<std::str::Bytes<'static>>);

    impl Read for Endless {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            buffer.fill_with(|| self.0.next().unwrap());
            Ok(buffer.len())
        }
    }

    let xml = dictionary("");
    let start = xml.split_inclusive('\n').next().unwrap().as_bytes();
    let input = start.chain(Endless("<entry><form/></entry>".bytes().cycle()));

    let entries = tei_dict::stream::<Entry>(input).take(10_000);
    assert_eq!(entries.filter(Result::is_ok).count(), 10_000);
}

#[test]
fn rewriting_changes_the_wanted_elements_and_keeps_the_rest() -> Result<(), Error> {
    let before = dictionary("<entry n='1'><form/></entry><!--a--><entry><form/></entry>");
    let after = dictionary("<entry n=\"2\"><form/></entry><!--a-->");

    let mut output = Vec::new();
    tei_dict::rewrite(before.as_bytes(), &mut output, |mut entry: Entry| {
        if entry.n().is_none() {
            return Ok(None);
        }
        entry.set_n("2");
        Ok(Some(entry))
    })?;

    let expected = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{after}\n");
    assert_eq!(String::from_utf8_lossy(&output), expected);
    Ok(())
}

/// A writer that has written a header and opened the body.
fn opened(output: &mut Vec<u8>) -> Result<tei_dict::runtime::Writer<&mut Vec<u8>>, Error> {
    let mut writer = tei_dict::writer(output);
    writer.open(Tei::builder().child(HEADER.parse::<TeiHeader>()?))?;
    writer.open(Text::builder())?;
    writer.open(Body::builder())?;
    Ok(writer)
}

#[test]
fn a_writer_writes_what_a_stream_reads() -> Result<(), Error> {
    let entry = Entry::builder().child(Form::text("a")).build()?;
    let entries = vec![entry; 3];

    let mut xml = Vec::new();
    let mut writer = opened(&mut xml)?;
    for entry in &entries {
        writer.write(entry)?;
    }
    writer.finish()?;

    let read: Vec<Entry> = tei_dict::stream(&xml[..]).collect::<Result<_, _>>()?;
    assert_eq!(read, entries);
    Ok(())
}

#[test]
fn a_writer_never_finishes_an_invalid_document() -> Result<(), Error> {
    let entry = Entry::builder()
        .with_xml_id("a".parse()?)
        .child(Form::builder());

    let mut xml = Vec::new();
    let mut writer = opened(&mut xml)?;
    writer.write(&entry)?;

    // The second entry repeats the ID of the first.
    assert!(writer.write(&entry).is_err());
    assert!(writer.finish().is_err());
    assert!(tei_dict::validate(&xml[..]).is_err());
    Ok(())
}

#[test]
fn a_stream_goes_to_other_threads() -> Result<(), Error> {
    let entries = "<entry><form/><form/></entry>".repeat(100);
    let xml = dictionary(&entries);

    let counts = tei_dict::stream_send::<Entry>(xml.as_bytes())
        .par_bridge()
        .map(|entry| Ok::<_, Error>(entry?.forms().count()));
    assert_eq!(counts.sum::<Result<usize, _>>()?, 200);

    let xml = dictionary(&format!("<entry/>{entries}"));
    let input = SendInput::text(&xml).location("words.xml");
    let items = tei_dict::stream_send::<Entry>(input).lenient().par_bridge();
    let faults: Vec<_> = items.flat_map_iter(|item| item.unwrap().1).collect();
    assert_eq!(faults.len(), 1);
    assert_eq!(faults[0].span().to_string(), "words.xml:2:1");
    Ok(())
}

#[test]
fn a_stream_takes_a_reader_that_is_not_send() {
    let xml = dictionary("<entry><form/></entry>");
    let shared: std::rc::Rc<[u8]> = xml.as_bytes().into();

    let entries: Stream<'static, Entry> = tei_dict::stream(io::Cursor::new(shared));
    assert_eq!(entries.flatten().count(), 1);
}
