use tei_lex0::Error;
use tei_lex0::prelude::*;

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
    let expected = r##"<entry xmlns="http://www.tei-c.org/ns/1.0" xml:id="en.tide" xml:lang="en" type="mainEntry" corresp="#a #b"><form><orth>tide</orth></form></entry>"##;
    assert_eq!(entry.to_xml()?, expected);
    Ok(())
}

#[test]
fn build_checks_what_types_cannot() -> Result<(), Error> {
    let message = |builder: Builder<Entry>| builder.build().unwrap_err().to_string();
    assert!(message(entry()?).contains("entry"));
    assert!(
        message(entry()?.with_sort_key("two words").child(Form::builder())).contains("sortKey")
    );
    assert!(message(entry()?.child(Sense::builder("en.tide".parse()?))).contains("en.tide"));
    assert!(message(entry()?.child(Form::text("\u{1}"))).contains("U+0001"));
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
    assert_eq!(
        (entry.n(), entry.rend().collect::<Vec<_>>()),
        (Some("1"), vec!["bold"])
    );
    assert!(matches!(
        entry.children::<ModelEntryPartTopRef>().next(),
        Some(ModelEntryPartTopRef::Etym(_))
    ));
    Ok(())
}

#[test]
fn whatever_build_accepts_is_valid() {
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..600 {
        let Ok(tei) = api_tests::random_dictionary(seed) else {
            refused += 1;
            continue;
        };
        accepted += 1;
        let (plain, pretty) = (tei.to_xml().unwrap(), tei.to_pretty_xml().unwrap());
        let read = tei_lex0::parse(plain.as_bytes())
            .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{plain}"));
        assert_eq!(
            read.root().text_content(),
            tei.text_content(),
            "seed {seed}"
        );
        assert_eq!(tei_lex0::validate(pretty.as_bytes()), Ok(()), "seed {seed}");
    }
    assert!(
        accepted > 100 && refused > 100,
        "{accepted} accepted, {refused} refused"
    );
}
