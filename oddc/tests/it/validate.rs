//! `oddc validate`: its exit status, its formats, and the files that it reads.

mod annotations;
mod collections;
mod reports;

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{ODDC, Sandbox};

const GRAMMAR: &str = "element note {
    attribute xml:id { xsd:ID }?,
    element line { attribute xml:id { xsd:ID }?, text }*
}";
const RULES: &str = r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
    <pattern><rule context="line">
      <assert test="normalize-space()">Say something.</assert>
      <report test="contains(., '!')" role="warning">Do not shout.</report>
    </rule></pattern></schema>"#;
const VALID: &str = "<note><line>a</line></note>";
const INVALID: &str = "<note>\n  <lien>é</lien></note>";
const XINCLUDE: &str = "xmlns:xi='http://www.w3.org/2001/XInclude'";

/// What each change of colour on a terminal starts with.
const ESCAPE: char = '\x1B';

/// A sandbox with a grammar, and a document that is invalid under it.
fn with_invalid_note() -> Sandbox {
    Sandbox::with(&[("note.rnc", GRAMMAR), ("bad.xml", INVALID)])
}

#[test]
fn the_exit_status_tells_a_verdict_from_a_failure() {
    let sandbox = Sandbox::with(&[
        ("note.rnc", GRAMMAR),
        ("good.xml", VALID),
        ("bad.xml", INVALID),
        ("broken.xml", "<note>"),
        ("wrong.rnc", "start = nothing"),
    ]);

    sandbox
        .oddc("validate --schema note.rnc good.xml")
        .assert(0, &["1 document, 1 valid"]);
    sandbox
        .oddc("validate --schema note.rnc good.xml bad.xml")
        .assert(1, &["<lien>é</lien>", "2 documents, 1 valid"]);
    sandbox
        .oddc("validate --schema note.rnc broken.xml")
        .assert(1, &["broken.xml:1"]);

    // These are failures, since there is no verdict on some document.
    sandbox
        .oddc("validate --schema note.rnc absent.xml bad.xml")
        .assert(2, &["absent.xml", "bad.xml:2:3"]);
    sandbox
        .oddc("validate --schema wrong.rnc good.xml")
        .assert(2, &["wrong.rnc:1:9", "nothing"]);
    sandbox.oddc("validate good.xml").assert(2, &["--schema"]);
}

#[test]
fn every_format_has_the_place_and_the_path() {
    let sandbox = with_invalid_note();

    let report_as = |format| {
        let arguments = format!("validate --schema note.rnc --format {format} bad.xml");
        sandbox.oddc(&arguments).assert(1, &[]).stdout
    };

    assert_eq!(
        report_as("short"),
        "bad.xml:2:3: error: element `lien` is not allowed in `note`: \
         expected the end of `note` or `line`; did you mean `line`? (at /note[1]/lien[1])\n"
    );

    let report: Value = serde_json::from_str(&report_as("json")).unwrap();
    assert_eq!(report["formatVersion"], 1);
    assert_eq!(report["passed"], false);

    let finding = &report["findings"][0];
    assert_eq!(finding["line"], 2);
    assert_eq!(finding["column"], 3);
    assert_eq!(finding["path"], "/note[1]/lien[1]");

    let log: Value = serde_json::from_str(&report_as("sarif")).unwrap();
    let result = &log["runs"][0]["results"][0];
    let region = json!({ "startLine": 2, "startColumn": 3, "endColumn": 8 });
    assert_eq!(result["ruleId"], "unexpected-element");
    assert_eq!(result["locations"][0]["physicalLocation"]["region"], region);

    let human = report_as("human");
    assert!(human.contains("^^^^^"));
    assert!(!human.contains(ESCAPE));
}

#[test]
fn colour_is_for_those_who_want_it() {
    let sandbox = with_invalid_note();
    let has_colour = |no_color| {
        let mut oddc = Command::new(ODDC);
        oddc.args(["validate", "--schema", "note.rnc", "bad.xml"])
            .env("CLICOLOR_FORCE", "1")
            .env("NO_COLOR", no_color);
        sandbox.run(&mut oddc, "").stdout.contains(ESCAPE)
    };

    assert!(has_colour(""));
    assert!(!has_colour("1"));
}

#[test]
fn folders_are_reported_in_order_whatever_the_threads() {
    let sandbox = Sandbox::with(&[
        ("note.rnc", GRAMMAR),
        ("corpus/notes.txt", "no XML"),
        ("corpus/.hidden/a.xml", "no XML"),
    ]);

    // Every seventh document is long, so the threads finish out of order.
    let mut names = Vec::new();
    for number in 0..60 {
        let name = format!("corpus/größe {}/{number:02}.xml", number / 20);
        let lines = "<line/>".repeat(if number % 7 == 0 { 5_000 } else { 0 });
        sandbox.write(&name, format!("<note>{lines}<x/></note>"));
        names.push(name);
    }

    for jobs in [1, 4] {
        let arguments = format!("validate --schema note.rnc --format short -j {jobs} corpus");
        let findings = sandbox.oddc(&arguments).assert(1, &[]).stdout;

        let files = findings.lines().map(|line| line.split(':').next().unwrap());
        assert_eq!(files.collect::<Vec<_>>(), names);
    }

    sandbox
        .oddc("validate --schema note.rnc --extensions tei corpus")
        .assert(2, &["no file that ends in .tei"]);
}

#[test]
fn standard_input_is_a_document_or_a_schema() {
    let sandbox = with_invalid_note();

    sandbox
        .oddc_with_input("validate --schema note.rnc -", INVALID)
        .assert(1, &["<stdin>:2:3", "<lien>é</lien>"]);
    sandbox
        .oddc_with_input("validate --schema - bad.xml", GRAMMAR)
        .assert(1, &["bad.xml:2:3"]);
    sandbox
        .oddc_with_input("validate --schema - -", GRAMMAR)
        .assert(2, &["only once"]);

    // Standard input has no folder of its own. It may name a schema, and read no other file.
    let named = format!("<?xml-model href='note.rnc'?>{VALID}");
    sandbox.oddc_with_input("validate -", &named).assert(0, &[]);

    let with_entity = "<!DOCTYPE note [<!ENTITY e SYSTEM 'bad.xml'>]><note>&e;</note>";
    sandbox
        .oddc_with_input("validate -s note.rnc -", with_entity)
        .assert(2, &["--allow-read"]);
}

#[test]
fn rules_and_ids_can_be_left_out() {
    let twice = (
        "twice.xml",
        "<note xml:id='a'><line xml:id='a'>a</line></note>",
    );
    let sandbox = Sandbox::with(&[
        ("note.rnc", GRAMMAR),
        ("style.sch", RULES),
        twice,
        ("mute.xml", "<note><line/></note>"),
        ("loud.xml", "<note><line>!</line></note>"),
    ]);

    sandbox
        .oddc("validate -s note.rnc -s style.sch mute.xml")
        .assert(1, &["Say something."]);
    sandbox
        .oddc("validate -s note.rnc -s style.sch --no-rules mute.xml")
        .assert(0, &[]);
    sandbox
        .oddc("validate -s style.sch --no-rules mute.xml")
        .assert(2, &["nothing to check"]);

    // A warning fails the run only on request.
    sandbox
        .oddc("validate -s note.rnc -s style.sch loud.xml")
        .assert(0, &["warning", "Do not shout."]);
    sandbox
        .oddc("validate -s note.rnc -s style.sch --deny-warnings loud.xml")
        .assert(1, &["Do not shout."]);

    // A schema that is named twice is applied once.
    sandbox
        .oddc("validate -s style.sch -s style.sch mute.xml")
        .assert(1, &[": 1 error"]);

    sandbox
        .oddc("validate -s note.rnc twice.xml")
        .assert(1, &["used twice"]);
    sandbox
        .oddc("validate -s note.rnc --no-ids twice.xml")
        .assert(0, &[]);
}

#[test]
fn documents_name_their_own_schemas() {
    let models = "<?xml-model href='../my%20schemas/note.rnc'?>\
        <?xml-model href='../style.sch' schematypens='http://purl.oclc.org/dsdl/schematron'?>";
    let sandbox = Sandbox::with(&[("my schemas/note.rnc", GRAMMAR), ("style.sch", RULES)]);
    sandbox.write("texts/a.xml", format!("{models}<note><line/></note>"));
    sandbox.write("texts/b.xml", format!("{models}<note><x/></note>"));

    sandbox
        .oddc("validate .")
        .assert(1, &["Say something.", "`x` is not allowed", "2 errors"]);

    sandbox
        .oddc("validate texts/a.xml")
        .assert(1, &["Say something."]);
}

#[test]
fn a_faulty_named_schema_is_reported_once() {
    let document = "<?xml-model href='wrong.rnc'?><note/>";
    let sandbox = Sandbox::with(&[
        ("wrong.rnc", "start = nothing"),
        ("a.xml", document),
        ("b.xml", document),
    ]);

    let output = sandbox.oddc("validate --format short .").assert(2, &[]);
    assert_eq!(output.stderr.matches("wrong.rnc:1").count(), 1);
    assert_eq!(output.stdout.matches("cannot be used").count(), 1);
    assert!(
        output.stdout.contains("holds for `./b.xml` too"),
        "{}",
        output.stdout
    );
}

#[test]
fn a_catalog_stands_in_for_the_network() {
    let catalog = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>\
        <rewriteURI uriStartString='https://example.org/' rewritePrefix='../schemas/'/>\
        </catalog>";
    let document = (
        "texts/a.xml",
        "<?xml-model href='https://example.org/note.rnc'?><note/>",
    );
    let sandbox = Sandbox::with(&[
        ("schemas/note.rnc", GRAMMAR),
        ("etc/catalog.xml", catalog),
        document,
    ]);

    sandbox
        .oddc("validate texts")
        .assert(2, &["--allow-network", "--catalog"]);
    sandbox
        .oddc("validate --catalog etc/catalog.xml texts")
        .assert(0, &[]);
}

#[test]
fn a_document_reads_only_in_its_own_folder() {
    let include = |href| {
        let inclusion = format!("<xi:include href='{href}' parse='text'/>");
        format!("<note {XINCLUDE}><line>{inclusion}</line></note>")
    };
    let sandbox = Sandbox::with(&[
        ("note.rnc", GRAMMAR),
        ("private.txt", "private"),
        ("texts/parts/a.txt", "a"),
        ("private.rnc", GRAMMAR),
    ]);
    sandbox.write("texts/near.xml", include("parts/a.txt"));
    sandbox.write("texts/far.xml", include("../private.txt"));

    sandbox
        .oddc("validate -s note.rnc texts/near.xml")
        .assert(0, &[]);
    sandbox
        .oddc("validate -s note.rnc --no-xinclude texts/near.xml")
        .assert(1, &["`xi:include` is not allowed"]);

    sandbox
        .oddc("validate -s note.rnc texts/far.xml")
        .assert(2, &["--allow-read"]);
    sandbox
        .oddc("validate -s note.rnc --allow-read . texts/far.xml")
        .assert(0, &[]);

    // Nor can it reach further through a schema that it names.
    sandbox.write("texts/proxy.rnc", "external '../private.rnc'");
    sandbox.write("texts/sly.xml", "<?xml-model href='proxy.rnc'?><note/>");

    sandbox
        .oddc("validate texts/sly.xml")
        .assert(2, &["--allow-read"]);
}

#[test]
fn an_error_in_an_inclusion_is_placed_there() {
    let sandbox = Sandbox::with(&[("note.rnc", GRAMMAR), ("part.xml", "<line>\n<b/></line>")]);
    sandbox.write(
        "whole.xml",
        format!("<note {XINCLUDE}><xi:include href='part.xml'/></note>"),
    );

    sandbox
        .oddc("validate -s note.rnc --format short whole.xml")
        .assert(1, &["part.xml:2:1: error: element `b`"]);
}
