//! Copies a dictionary, numbering the senses of each entry and dropping the entries that have none.
//! All else stays as it is.
//!
//! `cargo run --example tidy examples/eng-fra.tei`

use std::error::Error;

use tei_dict::prelude::*;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: tidy FILE.tei")?;
    let input = Input::open(path)?;
    let output = std::io::stdout().lock();

    tei_dict::rewrite(input, output, |entry| Ok(tidy(entry)))?;
    Ok(())
}

/// Returns `None` for an entry that is to be dropped.
fn tidy(mut entry: Entry) -> Option<Entry> {
    for (number, sense) in (1..).zip(entry.senses_mut()) {
        sense.set_n(number.to_string());
    }

    let has_sense = entry.find::<Sense>().is_some();
    has_sense.then_some(entry)
}

#[test]
fn numbers_senses_and_keeps_comments() -> Result<(), Box<dyn Error>> {
    let input = Input::text(include_str!("eng-fra.tei"));
    let mut xml = Vec::new();
    tei_dict::rewrite(input, &mut xml, |entry| Ok(tidy(entry)))?;

    let document = tei_dict::parse(&xml[..])?;
    let numbers: Vec<_> = document
        .descendants::<Sense>()
        .filter_map(|sense| sense.n())
        .collect();
    assert_eq!(numbers, ["1", "2", "1"]);
    assert_eq!(document.descendants::<Entry>().count(), 2);
    assert!(String::from_utf8(xml)?.contains("<!-- Still to be translated. -->"));
    Ok(())
}
