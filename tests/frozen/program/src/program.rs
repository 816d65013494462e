// A program for the API of the release 54f8292. `shelf` is the crate that it is run against.

use serde_json::json;
use shelf::Error;
use shelf::prelude::*;
use shelf::runtime::{Element, Integer, Number};

const SHELF: &str = r#"<shelf xmlns="urn:example:shelf">
  <book xml:id="a" binding="cloth" genre="verse" signed="1" price="7.50" bought="1999-12-31"
        mark="Q17" beside="b" printings="1 02" owners="Ann Ben" lent="0" xml:lang="en-GB">
    <title label="spine">Tides</title>
    <pages>96</pages>
    <size>12 19.5</size>
    <keywords>sea</keywords>
    <keywords>moon</keywords>
  </book>
  <box lent="true"><book xml:id="b" binding="paper" genre="atlas"><title>Coasts</title></book></box>
  <extra xmlns:o="urn:example:other" o:dust="much"><o:shell>whelk</o:shell></extra>
</shelf>"#;

fn book(id: &str, title: &str) -> Result<Builder<Book>, Error> {
    Ok(Book::builder(id.parse()?, BookBinding::Paper).child(Title::text(title)))
}

#[test]
fn attributes_are_read() -> Result<(), Error> {
    let document: Document<Shelf> = shelf::parse(SHELF.as_bytes())?;
    let book: &Book = document.first_book().unwrap();

    assert_eq!(book.xml_id(), "a");
    assert_eq!(book.binding(), BookBinding::Cloth);
    assert_eq!(book.genre(), Some(BookGenre::Verse));
    assert_eq!(book.signed(), Some(BookSigned::True));
    assert_eq!(book.price().as_ref().map(Number::to_f64), Some(7.5));
    assert_eq!(book.price(), Some(7.5.into()));
    assert_eq!(book.bought(), Some("1999-12-31"));
    assert_eq!(book.mark(), Some("Q17"));
    assert_eq!(book.lent(), Some(false));
    assert_eq!(book.xml_lang().unwrap().primary(), "en");

    assert_eq!(book.beside().collect::<Vec<Id>>(), ["b"]);
    assert_eq!(book.owners().collect::<Vec<&str>>(), ["Ann", "Ben"]);
    let printings: Vec<Integer> = book.printings().collect();
    assert_eq!(printings, [1.into(), 2.into()]);
    assert_eq!(printings[1].as_str(), "02");
    Ok(())
}

#[test]
fn children_are_read() -> Result<(), Error> {
    let document = shelf::parse(Input::text(SHELF))?;
    let book = document.books().next().unwrap();

    let pages = book.first_pages().unwrap().content_value().unwrap();
    assert_eq!(pages.get::<u16>(), Some(96));
    assert_eq!(book.pageses().count(), 1);
    assert_eq!(book.first_title().unwrap().label(), Some("spine"));
    assert_eq!(book.first_size().unwrap().content_value(), [12.into(), 19.5.into()]);

    let keywords: Vec<_> = book.keywordses().map(|it| it.text_content()).collect();
    assert_eq!(keywords, ["sea", "moon"]);

    let mut items = Vec::new();
    for item in document.children::<ModelItemRef>() {
        items.push(match item {
            ModelItemRef::Book(book) => book.xml_id().to_string(),
            ModelItemRef::BoxElement(inner) => format!("{} in a box", inner.books().count()),
        });
    }
    assert_eq!(items, ["a", "1 in a box"]);

    let atlas = document.descendants::<Book>().last().unwrap();
    assert_eq!(atlas.genre(), Some(BookGenre::Other("atlas".into())));
    assert_eq!(atlas.line_and_column(), Some((10, 20)));
    Ok(())
}

#[test]
fn listed_values_have_spellings() {
    assert_eq!(BookBinding::ALL, [BookBinding::Cloth, BookBinding::Paper]);
    assert_eq!(BookBinding::Cloth.to_string(), "cloth");
    assert_eq!(" paper ".parse(), Ok(BookBinding::Paper));
    assert!("clay".parse::<BookBinding>().is_err());

    let BookGenre::Other(text) = "atlas".parse().unwrap() else {
        panic!("the schema does not list it");
    };
    assert_eq!(text, String::from("atlas"));
}

#[test]
fn a_document_is_built() -> Result<(), Error> {
    fn boxed(item: impl ModelItem) -> Builder<BoxElement> {
        BoxElement::builder().with_lent(true).child(item)
    }

    let full = book("a", "Tides")?
        .with_genre(BookGenre::Novel)
        .with_price(3)
        .with_bought("2001-02-03")
        .with_beside(["b".parse::<Id>()?])
        .with_printings([1, 2])
        .with_owners(["Ann", "Ben"])
        .child(Pages::builder().with_content_value(96))
        .child(Size::builder().with_content_value([12, 19]))
        .children(["sea"].map(Keywords::text));
    let extra = Extra::builder()
        .attribute("{urn:example:other}o:dust", "much")?
        .child(AnyElement::new("{urn:example:other}o:shell")?);
    let root = Shelf::builder().child(full).child(boxed(book("b", "Coasts")?)).child(extra);

    let xml = Document::new(root.build()?)?.to_xml()?;
    for part in [
        r#"<book xml:id="a" binding="paper" genre="novel" price="3" bought="2001-02-03" "#,
        r#" beside="b" printings="1 2" owners="Ann Ben"><title>Tides</title>"#,
        "<pages>96</pages><size>12 19</size><keywords>sea</keywords></book>",
        r#"<box lent="true"><book xml:id="b" binding="paper">"#,
        r#" o:dust="much"><o:shell/></extra>"#,
    ] {
        assert!(xml.contains(part), "no {part} in {xml}");
    }

    assert!(Book::builder("c".parse()?, BookBinding::Cloth).build().is_err());
    assert!(book("c", "Maps")?.with_mark("17").build().is_err());
    Ok(())
}

#[test]
fn a_document_is_changed() -> Result<(), Error> {
    fn lend(item: &mut impl AttLent) {
        item.set_lent(true);
    }

    let mut document = shelf::parse(SHELF.as_bytes())?;
    document.insert(0, book("c", "Maps")?);
    document.for_each_mut::<Book>(lend);

    let tides = document.books_mut().nth(1).unwrap();
    tides.set_binding(BookBinding::Paper);
    tides.first_pages_mut().unwrap().set_content_value(100);
    for keywords in tides.keywordses_mut() {
        keywords.set_text("salt");
    }

    let read = shelf::parse(document.to_xml()?.as_bytes())?;
    assert_eq!(read.root(), document.root());
    assert!(read.descendants::<Book>().all(|book| book.lent() == Some(true)));
    assert_eq!(read.find::<Pages>().unwrap().text_content(), "100");
    assert_eq!(read.find::<Keywords>().unwrap().text_content(), "salt");

    document.first_book_mut().unwrap().push(Title::text("Twice"));
    assert!(document.to_xml().is_err());
    Ok(())
}

#[test]
fn a_visitor_sees_each_element() -> Result<(), Error> {
    #[derive(Default)]
    struct Outline(Vec<String>);

    impl Visitor for Outline {
        fn enter_book(&mut self, book: &Book) -> Flow {
            self.0.push(book.xml_id().to_string());
            Flow::Descend
        }

        fn leave_box_element(&mut self, _: &BoxElement) {
            self.0.push("lid".into());
        }

        fn leave(&mut self, element: &Element) {
            if element.text_content() == "whelk" {
                self.0.push("whelk".into());
            }
        }
    }

    let mut outline = Outline::default();
    outline.visit(shelf::parse(SHELF.as_bytes())?.root());
    assert_eq!(outline.0, ["a", "b", "lid", "whelk", "whelk"]);
    Ok(())
}

#[test]
fn documents_are_streamed() -> Result<(), Error> {
    let mut writer = shelf::writer(Vec::new());
    writer.open(Shelf::builder())?;
    for book in shelf::stream::<Book>(SHELF.as_bytes()) {
        writer.write(book?)?;
    }
    let written = writer.finish()?;

    let mut rewritten = Vec::new();
    shelf::rewrite(&written[..], &mut rewritten, |mut title: Title| {
        let text = title.text_content().to_uppercase();
        title.set_text(text);
        Ok(Some(title))
    })?;

    let document = Document::<Shelf>::parse(&rewritten[..])?;
    let titles: Vec<_> = document.descendants::<Title>().map(|it| it.text_content()).collect();
    assert_eq!(titles, ["TIDES", "COASTS"]);
    Ok(())
}

#[test]
fn grammar_and_rules_are_checked() {
    assert!(shelf::validate_with_rules(SHELF.as_bytes()).unwrap().is_empty());

    let untitled = SHELF.replace("Coasts", " ");
    assert_eq!(shelf::validate(untitled.as_bytes()), Ok(()));
    let error = shelf::validate_with_rules(untitled.as_bytes()).unwrap_err();
    assert!(error.to_string().contains("A book needs a title."), "{error}");

    let error = shelf::validate(SHELF.replace("96", "-1").as_bytes()).unwrap_err();
    let lines: Vec<_> = error.diagnostics().iter().map(|fault| fault.span().line).collect();
    assert_eq!(lines, [5]);
}

#[test]
fn serde_gives_jsonml() -> Result<(), Error> {
    let title: Title = "<title label='spine'>Tides</title>".parse()?;
    let value = json!(["title", {"xmlns": "urn:example:shelf", "label": "spine"}, "Tides"]);

    assert_eq!(serde_json::to_value(&title).unwrap(), value);
    assert_eq!(serde_json::from_value::<Title>(value).unwrap(), title);
    assert_eq!(serde_json::to_value(BookBinding::Cloth).unwrap(), json!("cloth"));
    assert!(serde_json::from_value::<BookBinding>(json!("clay")).is_err());
    Ok(())
}
