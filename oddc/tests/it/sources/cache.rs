//! When a copy in the cache is used, and when its server is asked again.

use super::server::{SILENCE, ok, redirect, response};
use super::{NEW, OLD, TEI, Web, vault};

const DATE: &str = "Mon, 01 Jan 2024 00:00:00 GMT";

/// Puts a file into the cache as the first release did: under this name, and with no record.
fn cache_without_record(web: &Web, url: &str, content: &str) {
    let mut hash: u64 = 0xCBF2_9CE4_8422_2325;
    for byte in url.bytes() {
        hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
    }

    let plain = url.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "-");
    let end = &plain[plain.len().saturating_sub(60)..];
    web.sandbox
        .write(&format!(".cache/{hash:016x}-{end}"), content);
}

#[test]
fn a_copy_is_revalidated_with_what_the_server_gave() {
    for (validator, condition) in [
        ("ETag: W/\"1\"".to_owned(), "if-none-match: W/\"1\"".into()),
        (
            format!("Last-Modified: {DATE}"),
            format!("if-modified-since: {DATE}"),
        ),
    ] {
        let web = Web::start();
        let first = response(&format!("200 OK\n{validator}"), OLD);
        web.server.answer("/s.rnc", first);
        web.print("/s.rnc", &[]).assert(0, &[OLD]);
        assert!(!web.server.requests()[0].contains("if-"));

        web.server
            .answer("/s.rnc", response("304 Not Modified", ""));
        for _ in 0..2 {
            assert_eq!(web.print("/s.rnc", &[]).assert(0, &[OLD]).stderr, "");
            assert!(web.server.requests()[0].contains(&condition));
        }

        web.server.answer("/s.rnc", ok(NEW));
        web.print("/s.rnc", &[]).assert(0, &[NEW]);
        web.print("/s.rnc", &["--offline"]).assert(0, &[NEW]);
    }
}

#[test]
fn a_fresh_copy_is_used_until_it_is_refreshed() {
    let web = Web::start();
    let fresh = response("200 OK\nCache-Control: max-age=3600\nETag: \"1\"", OLD);
    web.server.answer("/s.rnc", fresh);
    web.print("/s.rnc", &[]).assert(0, &[OLD]);

    web.server.answer("/s.rnc", ok(NEW));
    web.print("/s.rnc", &[]).assert(0, &[OLD]);
    assert_eq!(web.server.requests().len(), 1);

    web.print("/s.rnc", &["--refresh"]).assert(0, &[NEW]);
    assert!(!web.server.requests()[0].contains("if-none-match"));
}

#[test]
fn what_may_not_be_stored_is_used_and_forgotten() {
    let web = Web::start();
    web.server.answer("/s.rnc", ok(OLD));
    web.print("/s.rnc", &[]).assert(0, &[OLD]);

    let secret = response("200 OK\nCache-Control: no-store", NEW);
    web.server.answer("/s.rnc", secret);
    web.print("/s.rnc", &[]).assert(0, &[NEW]);
    assert!(web.cached().is_empty());
}

#[test]
fn a_failed_revalidation_gives_the_old_copy_and_a_note() {
    let web = Web::start();
    web.server.answer("/s.rnc", ok(OLD));
    web.print("/s.rnc", &[]).assert(0, &[OLD]);

    for (answer, cause) in [
        (response("503 Service Unavailable", ""), "503"),
        (ok("<html>Sign in"), "web page"),
        (ok("{\"error\": 1}"), "JSON"),
        (ok(&NEW[..15]), "cut short"),
    ] {
        web.server.answer("/s.rnc", answer);
        for flag in ["--deny-warnings", "--refresh"] {
            web.print("/s.rnc", &[flag])
                .assert(0, &[OLD, "note[old-copy]", cause]);
        }
    }

    let quiet = web.print("/s.rnc", &["--ignore", "old-copy"]);
    assert_eq!(quiet.assert(0, &[OLD]).stderr, "");

    web.sandbox.write("oddc.toml", "ignore = 'old-copy'");
    assert_eq!(web.print("/s.rnc", &[]).assert(0, &[OLD]).stderr, "");
}

#[test]
fn a_silent_server_is_waited_for_once_and_briefly() {
    let web = Web::start();
    web.server.answer("/s.rnc", ok("include \"part.rnc\""));
    web.server
        .answer("/part.rnc", ok(&format!("start = {OLD}")));
    web.print("/s.rnc", &[]).assert(0, &[]);
    web.server.requests();

    // With this timeout in force, the test would never end.
    web.server.answer("/s.rnc", SILENCE);
    let url = web.server.url("/s.rnc");
    web.print_with(&[("ODDC_TIMEOUT", "999999")], &url, &[])
        .assert(0, &["s.rnc`, which may be old", "part.rnc`, which may"]);
    assert_eq!(web.server.targets(), ["GET /s.rnc"]);
}

#[test]
fn a_damaged_copy_or_record_is_replaced() {
    let web = Web::start();
    let answer = response("200 OK\nETag: \"1\"", OLD);
    web.server.answer("/s.rnc", answer);
    web.print("/s.rnc", &[]).assert(0, &[OLD]);

    for name in web.cached() {
        web.server.requests();
        web.sandbox.write(&format!(".cache/{name}"), "damaged");

        web.print("/s.rnc", &[]).assert(0, &[OLD]);
        assert!(!web.server.requests()[0].contains("if-none-match"));
    }
}

#[test]
fn validators_go_only_to_the_url_that_gave_them() {
    let web = Web::start();
    web.server.answer("/latest", redirect("/1"));
    web.server
        .answer("/1", response("200 OK\nETag: \"1\"", OLD));
    web.print("/latest", &[]).assert(0, &[OLD]);
    web.server.requests();

    web.print("/latest", &[]).assert(0, &[OLD]);
    assert!(web.server.requests()[1].contains("if-none-match"));

    web.server.answer("/latest", redirect("/2"));
    web.server.answer("/2", ok(NEW));
    web.print("/latest", &[]).assert(0, &[NEW]);
    assert!(!web.server.requests().concat().contains("if-none-match"));
}

#[test]
fn documents_use_the_cache_and_ask_only_with_consent() {
    let web = Web::start();
    web.server.answer("/s.rnc", ok(OLD));

    let document = format!("<?xml-model href='{}'?><old/>", web.server.url("/s.rnc"));
    web.sandbox.write("texts/a/1.xml", &document);
    web.sandbox.write("texts/b/2.xml", &document);
    let validate = |flags: &[&str]| web.oddc(&[], &[&["validate", "texts"], flags].concat());

    validate(&[]).assert(2, &["--allow-network"]);
    validate(&["--allow-network"]).assert(0, &["2 valid"]);
    assert_eq!(web.server.requests().len(), 1);

    web.server.answer("/s.rnc", ok(NEW));
    validate(&[]).assert(0, &["2 valid"]);
    validate(&["--allow-network", "--offline"]).assert(0, &["2 valid"]);
    validate(&["--refresh"]).assert(0, &["old-copy", "--allow-network"]);
    assert!(web.server.requests().is_empty());

    validate(&["--allow-network"]).assert(1, &["0 valid"]);
}

#[test]
fn a_cache_without_records_is_used_whole() {
    let web = Web::start();
    cache_without_record(&web, &web.server.url(&vault("current")), TEI);
    cache_without_record(&web, &web.server.url(&vault("9.1.0")), TEI);
    cache_without_record(&web, &web.server.url("/s.rnc"), OLD);

    web.print("/s.rnc", &["--offline"]).assert(0, &[OLD]);
    for source in ["tei:current", "tei:9.1.0"] {
        for flag in ["--offline", "--deny-warnings"] {
            web.print_with(&[], "a.odd", &["--source", source, flag])
                .assert(0, &["TEI P5 9.1.0"]);
        }
    }
    assert!(web.server.requests().is_empty());

    web.print("/s.rnc", &[]).assert(0, &[OLD, "404"]);
    web.server.answer("/s.rnc", ok(NEW));
    web.print("/s.rnc", &[]).assert(0, &[NEW]);
}

#[test]
fn a_password_in_the_name_of_an_old_copy_is_taken_out() {
    let web = Web::start();
    let folder = format!("http://me:secret@{}", web.server.address);
    let url = format!("{folder}/s.rnc");
    cache_without_record(&web, &url, "include \"part.rnc\"");
    cache_without_record(
        &web,
        &format!("{folder}/part.rnc"),
        "start = element a { text }",
    );
    assert!(web.cached().concat().contains("secret"));

    for _ in 0..2 {
        web.print_with(&[], &url, &["--offline"]).assert(0, &[]);
        assert!(!web.cached().concat().contains("secret"));
    }
}
