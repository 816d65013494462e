//! Downloads, from servers that the tests start on the loopback address.

mod cache;
mod messages;
mod network;
mod redirects;
mod rules;
mod server;

use std::process::Command;

use crate::support::{ODDC, Output, Sandbox};
use server::{SILENCE, Server, ok, redirect, response};

const TEI: &str = "<TEI xmlns='http://www.tei-c.org/ns/1.0'>\
    <teiHeader><edition>P5 Version\u{A0}9.1.0.</edition></teiHeader>\
    <moduleSpec ident='m'/><elementSpec ident='TEI' module='m'/></TEI>";
const ODD: &str =
    "<schemaSpec xmlns='http://www.tei-c.org/ns/1.0' ident='a'><moduleRef key='m'/></schemaSpec>";

const OLD: &str = "element old { empty }";
const NEW: &str = "element new { empty }";

/// A server, and a sandbox whose catalog leads from TEI's Vault to that server.
struct Web {
    server: Server,
    sandbox: Sandbox,
}

impl Web {
    fn start() -> Self {
        let server = Server::start();
        let catalog = format!(
            "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>\
             <rewriteURI uriStartString='https://www.tei-c.org/Vault/P5/' \
             rewritePrefix='{}'/></catalog>",
            server.url("/")
        );

        let sandbox = Sandbox::with(&[("a.odd", ODD), ("catalog.xml", &catalog)]);
        Self { server, sandbox }
    }

    /// Runs `oddc` with downloads allowed. It has no proxy and no certificate file but those that
    /// `variables` name.
    fn oddc(&self, variables: &[(&str, &str)], arguments: &[&str]) -> Output {
        let mut command = Command::new("env");
        command.args(["-i", "ODDC_CACHE=.cache"]);
        for (name, value) in variables {
            command.arg(format!("{name}={value}"));
        }

        command.arg(ODDC).args(["--catalog", "catalog.xml"]);
        self.sandbox.run(command.args(arguments), "")
    }

    /// Prints the schema at `location` as RNC.
    fn print_with(&self, variables: &[(&str, &str)], location: &str, flags: &[&str]) -> Output {
        let command = ["compile", location, "--to", "rnc", "-o", "-"];
        self.oddc(variables, &[&command, flags].concat())
    }

    /// Prints the schema at this path of the server.
    fn print(&self, path: &str, flags: &[&str]) -> Output {
        self.print_with(&[], &self.server.url(path), flags)
    }

    /// The names in the cache.
    fn cached(&self) -> Vec<String> {
        if self.sandbox.path(".cache").exists() {
            self.sandbox.list(".cache")
        } else {
            Vec::new()
        }
    }
}

/// The path of a version of TEI on the server.
fn vault(version: &str) -> String {
    format!("/{version}/xml/tei/odd/p5subset.xml")
}

#[test]
fn the_current_tei_stays_until_it_is_refreshed() {
    let web = Web::start();
    let compile = |flags: &[&str]| web.print_with(&[], "a.odd", flags);

    let uncachable = response("200 OK\nCache-Control: no-store", TEI);
    web.server.answer(&vault("9.1.0"), uncachable);
    web.server
        .answer(&vault("current"), redirect(&vault("9.1.0")));
    let first = compile(&[]).assert(0, &[]);
    assert!(first.stdout.contains("TEI P5 9.1.0") && first.stderr.contains("TEI P5 9.1.0"));
    assert_eq!(web.server.requests().len(), 2);

    let newer = ok(&TEI.replace("9.1.0", "9.2.0"));
    web.server.answer(&vault("current"), newer);
    compile(&[]).assert(0, &["TEI P5 9.1.0"]);
    compile(&["--offline", "--deny-warnings"]).assert(0, &["TEI P5 9.1.0"]);
    assert!(web.server.requests().is_empty());

    compile(&["--refresh"]).assert(0, &["TEI P5 9.2.0"]);
    compile(&[]).assert(0, &["TEI P5 9.2.0"]);
    assert_eq!(web.server.requests().len(), 1);
}

#[test]
fn a_release_is_downloaded_once() {
    let web = Web::start();
    let answer = response("200 OK\nCache-Control: no-cache\nETag: \"1\"", TEI);
    web.server.answer(&vault("9.1.0"), answer);

    for _ in 0..2 {
        web.print_with(&[], "a.odd", &["--source", "tei:9.1.0"])
            .assert(0, &["TEI P5 9.1.0"]);
    }
    assert_eq!(web.server.requests().len(), 1);
}

#[test]
fn a_failed_download_leaves_nothing_and_names_the_cure() {
    let web = Web::start();
    let chunked = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n";
    let huge = "HTTP/1.1 200 OK\r\nContent-Length: 9999999999\r\n\r\n<";
    web.server.answer("/login", ok("<!DOCTYPE html>Sign in"));

    for (answer, cause) in [
        (response("404 Not Found", ""), "404"),
        (response("206 Partial Content", TEI), "206"),
        (response("304 Not Modified", ""), "304"),
        (ok(TEI).replace(TEI, &TEI[..20]), "cut short"),
        (format!("{chunked}4\r\n<a/>\r\n"), "cut short"),
        (huge.to_owned(), "256 MB"),
        (ok(""), "empty"),
        (ok("<html>Sign in"), "web page"),
        (redirect("/login"), "web page"),
        (ok("{\"message\": \"rate limit\"}"), "JSON"),
        (redirect(&vault("1.0")), "redirects"),
        (redirect("file:///a.odd"), "only http"),
        (SILENCE.to_owned(), "timeout"),
    ] {
        let seconds = if answer == SILENCE { "1" } else { "60" };
        web.server.answer(&vault("1.0"), answer);

        let arguments = ["compile", "a.odd", "--source", "tei:1.0", "-o", "a.rnc"];
        web.oddc(&[("ODDC_TIMEOUT", seconds)], &arguments)
            .assert(2, &[cause, "--source p5subset.xml"]);
    }

    assert!(web.cached().is_empty());
    assert!(!web.sandbox.path("a.rnc").exists());
}

#[test]
fn what_only_the_content_gives_away_is_not_cached() {
    let web = Web::start();

    // Without a length, the end of the connection is the end of the body.
    let unmeasured = |body: &str| format!("HTTP/1.0 200 OK\r\n\r\n{body}");

    for (path, answer, cause) in [
        ("/a.odd", unmeasured(&TEI[..100]), "a.odd:1"),
        ("/a.rnc", unmeasured(&OLD[..15]), "a.rnc:1"),
        ("/ref-p.html", ok("<html><h1>Sign in</h1>"), "no spec page"),
        ("/schema?id=1", ok("<html><h1>Sign in</h1>"), "no spec page"),
    ] {
        web.server.answer(path, answer);
        web.print(path, &[]).assert(2, &[cause]);
        assert!(web.cached().is_empty(), "{path}");
    }
}

#[test]
fn a_spec_page_is_a_web_page_that_is_cached() {
    let web = Web::start();
    web.sandbox
        .oddc("compile tei-dict --to html -o site")
        .assert(0, &[]);

    let page = web.sandbox.read("site/ref-oRef.html");
    web.server.answer("/ref-oRef.html", ok(&page));
    web.print("/ref-oRef.html", &[]).assert(0, &[]);
    web.print("/ref-oRef.html", &["--offline"])
        .assert(0, &["element oRef"]);
}

#[test]
fn offline_it_says_which_file_to_get() {
    let url = "https://www.tei-c.org/Vault/P5/current/xml/tei/odd/p5subset.xml";
    Sandbox::with(&[("a.odd", ODD)])
        .oddc("compile a.odd -o a.rnc --offline")
        .assert(2, &["a.odd:1", url, "--source p5subset.xml"]);
}
