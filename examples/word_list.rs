//! Turns a word list in CSV (word, part of speech, definition) into a TEI Lex-0 dictionary.
//!
//! `cargo run --example word_list examples/words.csv`

use std::error::Error;
use std::fs::File;
use std::io::{Read, Write};

use tei_lex0::prelude::*;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os()
        .nth(1)
        .ok_or("usage: word_list FILE.csv")?;
    convert(File::open(path)?, std::io::stdout().lock())
}

fn convert(csv: impl Read, output: impl Write) -> Result<(), Box<dyn Error>> {
    let mut writer = tei_lex0::writer(output).pretty(true);
    writer.open(Tei::builder(TeiType::Lex0).child(header()?))?;
    writer.open(Text::builder())?;
    writer.open(Body::builder())?;

    for (number, row) in (1..).zip(csv::Reader::from_reader(csv).deserialize()) {
        let (word, part_of_speech, definition): (String, String, String) = row?;

        let form = Form::builder()
            .with_type(FormType::Lemma)
            .child(Orth::text(word));
        let grammar = GramGrp::builder().child(Gram::text(GramType::Pos, part_of_speech));
        let sense = Sense::builder(format!("e{number}.1").parse()?).child(Def::text(definition));

        let id = format!("e{number}").parse()?;
        let entry = Entry::builder(id, "en".parse()?, EntryType::MainEntry)
            .child(form)
            .child(grammar)
            .child(sense);
        writer.write(entry)?;
    }

    writer.finish()?;
    Ok(())
}

fn header() -> Result<TeiHeader, tei_lex0::Error> {
    let file = FileDesc::builder()
        .child(TitleStmt::builder().child(Title::text("A word list")))
        .child(PublicationStmt::builder().child(Publisher::text("Unpublished")));
    let english = Language::text("en".parse()?, LanguageRole::ObjectLanguage, "English");

    TeiHeader::builder()
        .child(file)
        .child(ProfileDesc::builder().child(LangUsage::builder().child(english)))
        .build()
}

#[test]
fn each_row_gives_a_valid_entry() -> Result<(), Box<dyn Error>> {
    let mut xml = Vec::new();
    convert(include_str!("words.csv").as_bytes(), &mut xml)?;

    let words: Vec<_> = tei_lex0::parse(&xml[..])?
        .descendants::<Orth>()
        .map(|orth| orth.text_content())
        .collect();
    assert_eq!(words, ["harbour", "harbour", "jetty", "ship's log"]);
    Ok(())
}
