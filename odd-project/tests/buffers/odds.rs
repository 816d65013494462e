//! ODDs: their findings, and the idents that they name.

use super::*;

const TEI: &str = "xmlns='http://www.tei-c.org/ns/1.0'";

const SOURCE: &str = r#"<TEI xmlns="http://www.tei-c.org/ns/1.0">
<moduleSpec ident="core"><desc>The core.</desc></moduleSpec>
<moduleSpec ident="verse"/>
<classSpec ident="att.typed" type="atts" module="core"><attList>
  <attDef ident="type"><valList type="semi"><valItem ident="main"/></valList></attDef>
</attList></classSpec>
<classSpec ident="model.line" type="model" module="core"/>
<macroSpec ident="macro.words" module="core"><content><textNode/></content></macroSpec>
<dataSpec ident="data.count" module="core"><content><dataRef name="int"/></content></dataSpec>
<elementSpec ident="p" module="core">
  <desc>A paragraph.</desc><desc xml:lang="fr">Un paragraphe.</desc>
  <classes><memberOf key="att.typed"/></classes>
  <content><classRef key="model.line" minOccurs="0"/></content>
</elementSpec>
<elementSpec ident="hi" module="core"/>
<elementSpec ident="l" module="verse"><classes><memberOf key="model.line"/></classes></elementSpec>
</TEI>"#;

pub(crate) fn odd(content: &str) -> String {
    format!(
        "<TEI {TEI}><schemaSpec ident='s' start='p' source='source.xml'>{content}</schemaSpec>\
         </TEI>"
    )
}

pub(crate) fn session() -> Session {
    Session::with(&[("source.xml", SOURCE)])
}

/// Opens the ODD without the `|` in it, and says where that was.
fn cursor(session: &Session, content: &str) -> usize {
    let text = odd(content);
    session.open("a.odd", &text.replace('|', ""));
    text.find('|').unwrap()
}

#[test]
fn each_attribute_is_offered_its_own_kind() {
    let session = session();
    let cases = [
        ("<moduleRef key='|'/>", "core verse"),
        ("<moduleRef key='co|", "core verse"),
        ("<moduleRef key='core' include='|'/>", "p hi"),
        ("<moduleRef except='p |' key='core'/>", "hi"),
        (
            "<elementSpec ident='new'/><elementRef key='|'/>",
            "new p hi l",
        ),
        ("<elementSpec ident='|' mode='change' module='verse'/>", "l"),
        ("<elementSpec ident='|' mode='add'/>", ""),
        ("<elementSpec ident='p' module='|'", "core verse"),
        (
            "<classSpec ident='|' type='atts' mode='change'/>",
            "att.typed",
        ),
        ("<classRef key='|'/>", "att.typed model.line"),
        (
            "<macroSpec ident='m'><content><classRef key='|'/></content></macroSpec>",
            "model.line",
        ),
        ("<classRef key='model.line' except='|'/>", "l"),
        ("<classRef key='att.typed' include='|'/>", "type"),
        ("<macroRef key='|'/>", "macro.words"),
        ("<dataRef key='|'/>", "data.count"),
        (
            "<elementSpec ident='a'><classes><memberOf key='|'>",
            "att.typed model.line",
        ),
        (
            "<classSpec ident='a' type='atts'><classes><memberOf key='att.|'/>",
            "a att.typed",
        ),
        (
            "<elementSpec ident='p'><attList><attDef mode='delete' ident='|'/>",
            "type",
        ),
        (
            "<elementSpec ident='a'><classes><memberOf key='att.typed'/></classes><attList>\
             <attDef ident='|",
            "type",
        ),
        (
            "<elementSpec ident='p'><attList><attDef ident='type'><valList><valItem ident='|'/>",
            "main",
        ),
        ("<attRef class='|'/>", "att.typed"),
        ("<attRef class='att.typed' name='|'/>", "type"),
        (
            "<egXML xmlns='http://www.tei-c.org/ns/Examples'><moduleRef key='|'/></egXML>",
            "",
        ),
    ];

    for (content, expected) in cases {
        let offset = cursor(&session, content);
        let completions = session.editor.completions(&path("a.odd"), offset);

        let labels: Vec<_> = completions.into_iter().map(|offer| offer.label).collect();
        assert_eq!(labels.join(" "), expected, "{content}");
    }
    assert!(session.times_opened("source.xml") <= 2);
}

#[test]
fn an_ident_leads_into_the_source() {
    let session = session();
    let definitions = |content| {
        let offset = cursor(&session, content);
        let locations = session.editor.definitions(&path("a.odd"), offset);

        // The file, and the ident of the spec that starts there.
        let describe = |location: &Location| {
            let source = session.editor.source(&location.file).unwrap();
            let ident = source.text()[location.range.start..]
                .split(['"', '\''])
                .nth(1);
            format!(
                "{} {}",
                location.file.file_name().unwrap().display(),
                ident.unwrap()
            )
        };
        Vec::from_iter(locations.iter().map(describe))
    };

    assert_eq!(definitions("<moduleRef key='c|ore'/>"), ["source.xml core"]);
    assert_eq!(
        definitions("<moduleRef key='core' include='p h|i'/>"),
        ["source.xml hi"]
    );
    assert_eq!(
        definitions("<elementSpec ident='p|' mode='change'/>"),
        ["source.xml p"]
    );
    assert_eq!(
        definitions("<macroSpec ident='m'/><macroRef key='m|'/>"),
        ["a.odd m"]
    );
}

#[test]
fn hover_speaks_the_users_language() {
    let session = session();
    let offset = cursor(&session, "<elementRef key='p|'/>");
    let hover = || session.editor.hover(&path("a.odd"), offset).unwrap();
    assert_eq!(
        hover().paragraphs,
        ["A paragraph.", "element in the module core"]
    );

    let mut settings = Settings::default();
    settings.lang = Some("fr".to_owned());
    session.editor.set_settings(settings).unwrap();
    assert_eq!(hover().paragraphs[0], "Un paragraphe.");
}

#[test]
fn an_unsaved_odd_is_checked_and_serves_as_a_schema() {
    let session = session();
    session.open(
        "a.xml",
        &format!("<?xml-model href='a.odd'?><p {TEI}><l/></p>"),
    );

    let findings = session.check(
        "a.odd",
        &odd("<moduleRef key='core'/><moduleRef key='vers'/>"),
    );
    assert!(
        findings.contains(&"unknown-name key='vers'".to_owned()),
        "{findings:?}"
    );
    assert_eq!(session.findings("a.xml"), ["unexpected-element <l"]);

    session.open(
        "a.odd",
        &odd("<moduleRef key='core'/><moduleRef key='verse'/>"),
    );
    assert_eq!(session.findings("a.xml"), NONE);
    assert_eq!(
        session.check("a.odd", &odd("<moduleRef key='core'>")),
        ["ill-formed <moduleRef"]
    );
}

#[test]
fn included_specs_are_judged_in_their_odd() {
    let session = session();
    let part = format!(
        "<elementSpec {TEI} ident='p' mode='change'><content><macroRef key='nowhere'/>\
         </content></elementSpec>"
    );
    assert_eq!(session.check("part.xml", &part), NONE);

    session.open(
        "a.odd",
        &odd(&format!(
            "<moduleRef key='core' include='p'/><xi:include {XI} href='part.xml'/>"
        )),
    );
    assert_eq!(session.findings("part.xml"), ["unknown-name <macroRef"]);

    let offset = part.find("nowhere").unwrap();
    assert_eq!(
        session.editor.completions(&path("part.xml"), offset)[0].label,
        "macro.words"
    );
}

#[test]
fn specs_without_a_schema_spec_are_judged_only_as_the_schema_of_a_document() {
    let session = session();
    let specs = format!(
        "<TEI {TEI}><elementSpec ident='TEI'><classes><memberOf key='att.far'/></classes>\
         </elementSpec></TEI>"
    );
    assert_eq!(session.check("a.odd", &specs), NONE);

    session.open("a.xml", "<?xml-model href='a.odd'?><a/>");
    assert_eq!(session.findings("a.odd"), ["unknown-name <memberOf"]);

    let astray = "<TEI><schemaSpec ident='s'/></TEI>";
    assert_eq!(
        session.check("b.odd", astray),
        ["wrong-namespace <schemaSpec"]
    );
}

#[test]
fn the_release_of_tei_needs_consent_too() {
    let session = Session::with(&[("oddc.toml", "")]);
    session.open(
        "a.odd",
        &odd("<moduleRef key='core'/>").replace("source.xml", "tei:4.8.0"),
    );

    let needed = session.editor.findings(&path("a.odd")).needed_downloads;
    assert_eq!(
        needed,
        ["https://www.tei-c.org/Vault/P5/4.8.0/xml/tei/odd/p5subset.xml"]
    );
    assert_eq!(session.times_opened("p5subset.xml"), 0);
}
