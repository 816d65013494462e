//! `oddc validate`.

use serde_json::{Value, json};

use crate::support::Desk;

const NOTE: (&str, &str) = (
    "note.rnc",
    "element note { attribute xml:id { xsd:ID }?, element line { attribute xml:id { xsd:ID }?, text }* }",
);
const RULES: (&str, &str) = (
    "style.sch",
    r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2"><pattern>
      <rule context="line"><assert test="normalize-space()">Say something.</assert>
      <report test="contains(., '!')" role="warning">Do not shout.</report></rule></pattern></schema>"#,
);
const GOOD: (&str, &str) = ("good.xml", "<note><line>a</line></note>");
const BAD: (&str, &str) = ("bad.xml", "<note>\n  <lien>é</lien></note>");
const XI: &str = "xmlns:xi='http://www.w3.org/2001/XInclude'";

#[test]
fn the_exit_status_tells_a_verdict_from_a_failure() {
    let desk = Desk::with(&[
        NOTE,
        GOOD,
        BAD,
        ("broken.xml", "<note>"),
        ("wrong.rnc", "start = nothing"),
    ]);
    desk.oddc("validate --schema note.rnc good.xml")
        .ends(0, &["1 document, 1 valid"]);
    desk.oddc("validate --schema note.rnc good.xml bad.xml")
        .ends(1, &["<lien>é</lien>", "2 documents, 1 valid"]);
    desk.oddc("validate --schema note.rnc broken.xml")
        .ends(1, &["broken.xml:1"]);
    desk.oddc("validate --schema note.rnc absent.xml bad.xml")
        .ends(2, &["absent.xml", "bad.xml:2:3"]);
    desk.oddc("validate --schema wrong.rnc good.xml")
        .ends(2, &["wrong.rnc:1:9", "nothing"]);
    desk.oddc("validate good.xml").ends(2, &["--schema"]);
}

#[test]
fn every_format_has_the_place_and_the_path() {
    let desk = Desk::with(&[NOTE, BAD]);
    let run = |format| {
        desk.oddc(&format!(
            "validate --schema note.rnc --format {format} bad.xml"
        ))
        .ends(1, &[])
        .stdout
    };
    assert_eq!(
        run("short"),
        "bad.xml:2:3: error: element `lien` is not allowed in `note`: expected the end of `note` or `line`; \
         did you mean `line`? (at /note[1]/lien[1])\n"
    );
    let report: Value = serde_json::from_str(&run("json")).unwrap();
    assert_eq!(
        [&report["formatVersion"], &report["passed"]],
        [&json!(1), &json!(false)]
    );
    let finding = &report["findings"][0];
    assert_eq!(
        json!([finding["line"], finding["column"], finding["path"]]),
        json!([2, 3, "/note[1]/lien[1]"])
    );
    let log: Value = serde_json::from_str(&run("sarif")).unwrap();
    let result = &log["runs"][0]["results"][0];
    assert_eq!(result["ruleId"], "unexpected-element");
    let region = json!({ "startLine": 2, "startColumn": 3, "endColumn": 8 });
    assert_eq!(result["locations"][0]["physicalLocation"]["region"], region);
    assert!(run("human").contains("^^^^^") && !run("human").contains('\x1B'));
}

#[test]
fn colour_is_for_those_who_want_it() {
    let desk = Desk::with(&[NOTE, BAD]);
    let has_colour = |no_color| {
        let mut oddc = std::process::Command::new(crate::support::ODDC);
        oddc.args(["validate", "--schema", "note.rnc", "bad.xml"])
            .env("CLICOLOR_FORCE", "1")
            .env("NO_COLOR", no_color);
        desk.run(&mut oddc, "").stdout.contains('\x1B')
    };
    assert_eq!([has_colour(""), has_colour("1")], [true, false]);
}

#[test]
fn folders_are_reported_in_order_whatever_the_threads() {
    let desk = Desk::with(&[
        NOTE,
        ("corpus/notes.txt", "no XML"),
        ("corpus/.hidden/a.xml", "no XML"),
    ]);
    let names: Vec<_> = (0..60)
        .map(|n| format!("corpus/größe {}/{n:02}.xml", n / 20))
        .collect();
    for (n, name) in names.iter().enumerate() {
        desk.write(
            name,
            format!(
                "<note>{}<x/></note>",
                "<line/>".repeat(if n % 7 == 0 { 5_000 } else { 0 })
            ),
        );
    }
    for jobs in [1, 4] {
        let ran = desk
            .oddc(&format!(
                "validate --schema note.rnc --format short -j {jobs} corpus"
            ))
            .ends(1, &[]);
        assert_eq!(
            ran.stdout
                .lines()
                .map(|line| line.split(':').next().unwrap())
                .collect::<Vec<_>>(),
            names
        );
    }
    desk.oddc("validate --schema note.rnc --extensions tei corpus")
        .ends(2, &["no file that ends in .tei"]);
}

#[test]
fn standard_input_is_a_document_or_a_schema() {
    let desk = Desk::with(&[NOTE, BAD]);
    desk.piped("validate --schema note.rnc -", BAD.1)
        .ends(1, &["<stdin>:2:3", "<lien>é</lien>"]);
    desk.piped("validate --schema - bad.xml", NOTE.1)
        .ends(1, &["bad.xml:2:3"]);
    desk.piped("validate --schema - -", NOTE.1)
        .ends(2, &["only once"]);
    let named = format!("<?xml-model href='note.rnc'?>{}", GOOD.1);
    desk.piped("validate -", &named).ends(2, &["--allow-read"]);
    desk.piped("validate --allow-read . -", &named).ends(0, &[]);
}

#[test]
fn rules_and_ids_can_be_left_out() {
    let twice = (
        "twice.xml",
        "<note xml:id='a'><line xml:id='a'>a</line></note>",
    );
    let desk = Desk::with(&[
        NOTE,
        RULES,
        twice,
        ("mute.xml", "<note><line/></note>"),
        ("loud.xml", "<note><line>!</line></note>"),
    ]);
    desk.oddc("validate -s note.rnc -s style.sch mute.xml")
        .ends(1, &["Say something."]);
    desk.oddc("validate -s note.rnc -s style.sch --no-rules mute.xml")
        .ends(0, &[]);
    desk.oddc("validate -s style.sch --no-rules mute.xml")
        .ends(2, &["nothing to check"]);
    desk.oddc("validate -s note.rnc -s style.sch loud.xml")
        .ends(0, &["warning", "Do not shout."]);
    desk.oddc("validate -s note.rnc -s style.sch --deny-warnings loud.xml")
        .ends(1, &["Do not shout."]);
    desk.oddc("validate -s style.sch -s style.sch mute.xml")
        .ends(1, &[": 1 error"]);
    desk.oddc("validate -s note.rnc twice.xml")
        .ends(1, &["used twice"]);
    desk.oddc("validate -s note.rnc --no-ids twice.xml")
        .ends(0, &[]);
}

#[test]
fn documents_name_their_own_schemas() {
    let models = "<?xml-model href='../my%20schemas/note.rnc'?>\
                  <?xml-model href='../style.sch' schematypens='http://purl.oclc.org/dsdl/schematron'?>";
    let desk = Desk::with(&[("my schemas/note.rnc", NOTE.1), RULES]);
    desk.write("texts/a.xml", format!("{models}<note><line/></note>"));
    desk.write("texts/b.xml", format!("{models}<note><x/></note>"));
    desk.oddc("validate .")
        .ends(1, &["Say something.", "`x` is not allowed", "2 errors"]);
    desk.oddc("validate texts/a.xml").ends(2, &["--allow-read"]);
    desk.oddc("validate --allow-read . texts/a.xml")
        .ends(1, &["Say something."]);
}

#[test]
fn a_faulty_named_schema_is_reported_once() {
    let document = "<?xml-model href='wrong.rnc'?><note/>";
    let desk = Desk::with(&[
        ("wrong.rnc", "start = nothing"),
        ("a.xml", document),
        ("b.xml", document),
    ]);
    let ran = desk.oddc("validate --format short .").ends(2, &[]);
    assert_eq!(
        [
            ran.stderr.matches("wrong.rnc:1").count(),
            ran.stdout.matches("cannot be used").count()
        ],
        [1, 1]
    );
    assert!(
        ran.stdout.contains("holds for `./b.xml` too"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_catalog_stands_in_for_the_network() {
    let catalog = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>\
                   <rewriteURI uriStartString='https://example.org/' rewritePrefix='../schemas/'/></catalog>";
    let document = (
        "texts/a.xml",
        "<?xml-model href='https://example.org/note.rnc'?><note/>",
    );
    let desk = Desk::with(&[
        ("schemas/note.rnc", NOTE.1),
        ("etc/catalog.xml", catalog),
        document,
    ]);
    desk.oddc("validate texts")
        .ends(2, &["--allow-network", "--catalog"]);
    desk.oddc("validate --catalog etc/catalog.xml texts")
        .ends(0, &[]);
}

#[test]
fn a_document_reads_only_in_its_own_folder() {
    let include =
        |href| format!("<note {XI}><line><xi:include href='{href}' parse='text'/></line></note>");
    let desk = Desk::with(&[
        NOTE,
        ("private.txt", "private"),
        ("texts/parts/a.txt", "a"),
        ("private.rnc", NOTE.1),
    ]);
    desk.write("texts/near.xml", include("parts/a.txt"));
    desk.write("texts/far.xml", include("../private.txt"));
    desk.oddc("validate -s note.rnc texts/near.xml")
        .ends(0, &[]);
    desk.oddc("validate -s note.rnc --no-xinclude texts/near.xml")
        .ends(1, &["`xi:include` is not allowed"]);
    desk.oddc("validate -s note.rnc texts/far.xml")
        .ends(1, &["--allow-read"]);
    desk.oddc("validate -s note.rnc --allow-read . texts/far.xml")
        .ends(0, &[]);
    desk.write("texts/proxy.rnc", "external '../private.rnc'");
    desk.write("texts/sly.xml", "<?xml-model href='proxy.rnc'?><note/>");
    desk.oddc("validate texts/sly.xml")
        .ends(2, &["--allow-read"]);
}

#[test]
fn an_error_in_an_inclusion_is_placed_there() {
    let desk = Desk::with(&[NOTE, ("part.xml", "<line>\n<b/></line>")]);
    desk.write(
        "whole.xml",
        format!("<note {XI}><xi:include href='part.xml'/></note>"),
    );
    desk.oddc("validate -s note.rnc --format short whole.xml")
        .ends(1, &["part.xml:2:1: error: element `b`"]);
}
