//! The URLs that rules read.

use super::Web;
use super::server::{ok, response};
use crate::support::Output;

/// Checks two notes with one test, in which `$web` is the URL of the server.
fn validate(web: &Web, test: &str, flags: &[&str]) -> Output {
    let rules = format!(
        r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt3">
             <let name="web" value="'{}'"/>
             <pattern><rule context="note"><assert test="{test}">Unknown.</assert></rule></pattern>
           </schema>"#,
        web.server.url("/")
    );
    web.sandbox.write("r.sch", rules);
    web.sandbox.write("notes/1.xml", "<note who='a'/>");
    web.sandbox.write("notes/2.xml", "<note who='b'/>");

    web.oddc(
        &[],
        &[&["validate", "--schema", "r.sch", "notes"], flags].concat(),
    )
}

#[test]
fn rules_download_only_with_consent_and_once_in_a_run() {
    let web = Web::start();
    let persons = ok("<list><p id='a'/><p id='b'/></list>");
    web.server.answer("/persons", persons);
    let test = "doc($web || 'persons#' || @who)//p/@id = @who";

    validate(&web, test, &[]).assert(2, &["--allow-network"]);
    assert!(web.server.targets().is_empty());

    validate(&web, test, &["--allow-network"]).assert(0, &[]);
    assert_eq!(web.server.targets(), ["GET /persons"]);

    validate(&web, test, &["--allow-network", "--offline"]).assert(0, &[]);
    assert!(web.server.targets().is_empty());
}

#[test]
fn what_is_no_schema_is_read_and_cached() {
    let web = Web::start();
    web.server.answer("/VERSION", ok("4.2"));
    web.server.answer("/api?q=1", ok(r#"{"found": true}"#));
    let test = "unparsed-text($web || 'VERSION') = '4.2' \
        and contains(unparsed-text($web || 'api?q=1'), 'found')";

    validate(&web, test, &["--allow-network"]).assert(0, &[]);
    validate(&web, test, &["--offline"]).assert(0, &[]);
}

#[test]
fn only_a_file_that_the_server_lacks_is_missing_without_a_warning() {
    let web = Web::start();
    let test = "doc-available($web || 'a.xml')";
    let check = || validate(&web, test, &["--allow-network"]);

    web.server.answer("/a.xml", response("503 Busy", ""));
    check().assert(1, &["takes a file to be missing", "503"]);

    web.server.answer("/a.xml", ok("<a/>"));
    check().assert(0, &[]);

    web.server.answer("/a.xml", response("404 Not Found", ""));
    let output = check().assert(1, &["Unknown."]);
    assert!(!output.transcript().contains("to be missing"));
}

#[test]
fn the_dtd_of_a_downloaded_file_is_not_downloaded() {
    let web = Web::start();
    web.server
        .answer("/a.xml", ok("<!DOCTYPE a SYSTEM 'a.dtd'><a/>"));

    validate(&web, "doc($web || 'a.xml')/a", &["--allow-network"]).assert(0, &[]);
    assert_eq!(web.server.targets(), ["GET /a.xml"]);
}
