//! Building elements: what rustc refuses, and what is left for `build()` to refuse.

use tei_lex0::Error;
use tei_lex0::prelude::*;

/// An entry with its required attributes, but without the child that it needs.
fn entry() -> Result<Builder<Entry>, Error> {
    Ok(Entry::builder(
        "en.tide".parse()?,
        "en".parse()?,
        EntryType::MainEntry,
    ))
}

#[test]
fn misuse_does_not_compile() {
    trybuild::TestCases::new().compile_fail("tests/fail/*.rs");
}

#[test]
fn builds_an_entry() -> Result<(), Error> {
    let entry = entry()?
        .with_corresp(["#a", "#b"])
        .child(Form::builder().child(Orth::text("tide")))
        .build()?;

    let expected = concat!(
        r#"<entry xmlns="http://www.tei-c.org/ns/1.0" xml:id="en.tide" xml:lang="en" "#,
        r##"type="mainEntry" corresp="#a #b"><form><orth>tide</orth></form></entry>"##,
    );
    assert_eq!(entry.to_xml()?, expected);
    Ok(())
}

#[test]
fn build_checks_what_types_cannot() -> Result<(), Error> {
    let message = |builder: Builder<Entry>| builder.build().unwrap_err().to_string();

    let without_children = entry()?;
    assert!(message(without_children).contains("entry"));

    let bad_value = entry()?.with_sort_key("two words").child(Form::builder());
    assert!(message(bad_value).contains("sortKey"));

    let repeated_id = entry()?.child(Sense::builder("en.tide".parse()?));
    assert!(message(repeated_id).contains("en.tide"));

    let bad_character = entry()?.child(Form::text("\u{1}"));
    assert!(message(bad_character).contains("U+0001"));
    Ok(())
}

#[test]
fn classes_are_traits() -> Result<(), Error> {
    fn label(element: &mut impl AttGlobal) {
        element.set_n("1");
        element.set_rend(["bold"]);
    }

    fn holding(part: impl ModelEntryPartTop) -> Result<Entry, Error> {
        entry()?.child(part).build()
    }

    let mut entry = holding(Etym::text("Old English"))?;
    label(&mut entry);

    assert_eq!(entry.n(), Some("1"));
    assert_eq!(entry.rend().collect::<Vec<_>>(), ["bold"]);
    assert!(matches!(
        entry.children::<ModelEntryPartTopRef>().next(),
        Some(ModelEntryPartTopRef::Etym(_))
    ));
    Ok(())
}

#[test]
fn whatever_build_accepts_is_valid() {
    let mut accepted = 0;
    let mut refused = 0;

    for seed in 0..600 {
        let Ok(tei) = api_tests::random_dictionary(seed) else {
            refused += 1;
            continue;
        };
        accepted += 1;

        let plain = tei.to_xml().unwrap();
        let read = tei_lex0::parse(plain.as_bytes())
            .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{plain}"));
        assert_eq!(
            read.root().text_content(),
            tei.text_content(),
            "seed {seed}"
        );

        let pretty = tei.to_pretty_xml().unwrap();
        assert_eq!(tei_lex0::validate(pretty.as_bytes()), Ok(()), "seed {seed}");
    }

    // The test means little unless both verdicts are common.
    assert!(
        accepted > 100 && refused > 100,
        "{accepted} accepted, {refused} refused"
    );
}
