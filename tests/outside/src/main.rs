//! Uses generated code in each of the three ways. `cargo xtask conformance generated` builds it,
//! and allows no warning.

use std::error::Error;

/// From the build script. Most of it goes unused.
mod letters {
    include!(concat!(env!("OUT_DIR"), "/letters.rs"));
}

/// None of this is used, and clippy would object to many of its names.
mod unused {
    include!(concat!(env!("OUT_DIR"), "/awkward.rs"));

    mod validator_only {
        include!(concat!(env!("OUT_DIR"), "/validator.rs"));
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [from, to] => copy(from, to),
        _ => from_build_script().and_then(|()| from_oddc()).and_then(|()| checked_in()),
    }
}

/// Reads a document into the types of `tei-all`, and writes it again.
fn copy(from: &str, to: &str) -> Result<(), Box<dyn Error>> {
    let mut document = tei_all::parse(tei_all::Input::open(from)?)?;
    document.remove_doctype();
    Ok(document.save(to)?)
}

fn from_build_script() -> Result<(), Box<dyn Error>> {
    use letters::prelude::*;
    let xml = Letter::builder(2).child(To::text("you")).child(Line::text(" ")).build()?.to_xml()?;
    assert_eq!(letters::parse(xml.as_bytes())?.pages().get(), Some(2));
    assert!(letters::validate_with_rules(xml.as_bytes()).unwrap_err().to_string().contains("must not be blank"));
    Ok(())
}

fn from_oddc() -> Result<(), Box<dyn Error>> {
    use awkward::prelude::*;
    let table = Table::builder().with_rows(1).child(Row::builder());
    let root =
        Root::builder().with_type("t").child(table).child(StringElement::builder().with_content_value(7)).build()?;
    let xml = root.to_xml()?;
    assert_eq!(xml, r#"<root type="t"><table rows="1"><row/></table><string>7</string></root>"#);
    let root: Root = xml.parse()?;
    assert_eq!(root.first_table().and_then(|table| table.rows()), Some(1.into()));
    assert_eq!(root.first_string_element().and_then(|it| it.content_value()), Some(7.into()));
    assert!(
        Twice::builder(TwiceKind::A).build().is_err() && Twice::builder(TwiceKind::B).with_extra("").build().is_ok()
    );
    assert!(validator_only::validate(xml.as_bytes()).is_ok() && validator_only::validate(&b"<row/>"[..]).is_err());
    Ok(())
}

fn checked_in() -> Result<(), Box<dyn Error>> {
    use tei_lex0::prelude::*;
    assert_eq!(Orth::text("tide").build()?.to_xml()?, r#"<orth xmlns="http://www.tei-c.org/ns/1.0">tide</orth>"#);
    Ok(())
}
