//! Builds a dictionary with nothing but `tei-dict`, and prints it. Conformance hands it to Jing.

use tei_dict::Error;
use tei_dict::prelude::*;

fn main() -> Result<(), Error> {
    dictionary()?.write_pretty_to(std::io::stdout().lock())
}

fn dictionary() -> Result<Document<Tei>, Error> {
    let example = Quote::text("a safe ")
        .child(ORef::builder())
        .text(" in a storm");
    let etymology = Etym::text("from ")
        .child(Lang::text("Old English"))
        .text(" ")
        .child(Mentioned::text("herebeorg"));
    let sense = Sense::builder()
        .child(Def::text("a sheltered port"))
        .child(Cit::builder().child(example));
    let entry = Entry::builder()
        .with_xml_id("harbour".parse()?)
        .child(Form::builder().child(Orth::text("harbour")))
        .child(etymology)
        .child(sense);

    let file = FileDesc::builder()
        .child(TitleStmt::builder().child(Title::text("One word")))
        .child(PublicationStmt::builder().child(P::text("Unpublished")))
        .child(SourceDesc::builder().child(P::text("Written for this test")));
    let header = TeiHeader::builder().child(file);

    let text = Text::builder().child(Body::builder().child(entry));
    Document::new(Tei::builder().child(header).child(text).build()?)
}

#[test]
fn what_is_built_reads_back_the_same() -> Result<(), Error> {
    let xml = dictionary()?.to_xml()?;
    assert!(
        xml.contains("<quote>a safe <oRef/> in a storm</quote>"),
        "{xml}"
    );
    assert_eq!(Document::parse(xml.as_bytes())?, dictionary()?);
    Ok(())
}
