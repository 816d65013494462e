use std::io::{self, Read};

use tei_dict::Error;
use tei_dict::prelude::*;

use crate::{HEADER, dictionary, faults};

#[test]
fn a_stream_goes_on_after_a_fault() {
    let xml =
        dictionary("<entry n='1'><form/></entry>\n<entry n='2'/>\n<entry n='3'><form/></entry>");
    let mut entries = tei_dict::stream::<Entry>(xml.as_bytes());
    assert_eq!(entries.next().unwrap().unwrap().n(), Some("1"));
    assert_eq!(faults(&entries.next().unwrap().unwrap_err())[0].0, 3);
    assert_eq!(entries.next().unwrap().unwrap().n(), Some("3"));
    assert!(entries.next().is_none());
}

#[test]
fn a_stream_that_is_cut_short_ends_with_an_error() {
    let xml = dictionary("<entry><form/></entry>");
    let results: Vec<_> = tei_dict::stream::<Entry>(&xml.as_bytes()[..xml.len() - 10])
        .map(|it| it.is_ok())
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
    assert_eq!(
        tei_dict::stream::<Entry>(input)
            .take(10_000)
            .filter(Result::is_ok)
            .count(),
        10_000
    );
}

fn opened(output: &mut Vec<u8>) -> Result<tei_dict::runtime::Writer<&mut Vec<u8>>, Error> {
    let mut writer = tei_dict::writer(output);
    writer.open(Tei::builder().child(HEADER.parse::<TeiHeader>()?))?;
    writer.open(Text::builder())?;
    writer.open(Body::builder()).map(|()| writer)
}

#[test]
fn a_writer_writes_what_a_stream_reads() -> Result<(), Error> {
    let (mut xml, entry) = (Vec::new(), Entry::builder().child(Form::text("a")).build()?);
    let mut writer = opened(&mut xml)?;
    (0..3).try_for_each(|_| writer.write(&entry))?;
    writer.finish()?;
    assert_eq!(
        tei_dict::stream::<Entry>(&xml[..]).collect::<Result<Vec<_>, _>>()?,
        vec![entry; 3]
    );
    Ok(())
}

#[test]
fn a_writer_never_finishes_an_invalid_document() -> Result<(), Error> {
    let (mut xml, entry) = (
        Vec::new(),
        Entry::builder()
            .with_xml_id("a".parse()?)
            .child(Form::builder()),
    );
    let mut writer = opened(&mut xml)?;
    writer.write(&entry)?;
    assert!(writer.write(&entry).is_err() && writer.finish().is_err());
    assert!(tei_dict::validate(&xml[..]).is_err());
    Ok(())
}
