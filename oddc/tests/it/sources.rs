//! Downloads, against a server on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use crate::support::{Desk, Ran};

const TEI: &str = "<TEI xmlns='http://www.tei-c.org/ns/1.0'><teiHeader><edition>P5 Version\u{A0}9.1.0.</edition></teiHeader>\
    <moduleSpec ident='m'/><elementSpec ident='TEI' module='m'/></TEI>";
const ODD: &str =
    "<schemaSpec xmlns='http://www.tei-c.org/ns/1.0' ident='a'><moduleRef key='m'/></schemaSpec>";

/// A desk whose catalog leads from TEI's Vault to a local server, the server's address, and the requests that it gets.
fn vault() -> (Desk, String, Arc<Mutex<Vec<String>>>) {
    let (listener, requests) = (
        TcpListener::bind("127.0.0.1:0").unwrap(),
        Arc::<Mutex<Vec<String>>>::default(),
    );
    let (address, log) = (listener.local_addr().unwrap().to_string(), requests.clone());
    std::thread::spawn(move || {
        let mut silent = Vec::new();
        for mut stream in listener.incoming().flatten() {
            let lines: Vec<_> = BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .collect();
            let target = lines[0].split(' ').nth(1).unwrap().to_owned();
            let (status, body, length) = match target.split('/').nth(1).unwrap_or("") {
                "current" => (
                    "302 Found\r\nLocation: /9.1.0/xml/tei/odd/p5subset.xml",
                    "",
                    0,
                ),
                "9.1.0" => ("200 OK", TEI, TEI.len()),
                "cut" => ("200 OK", &TEI[..20], TEI.len()),
                "portal" => ("200 OK", "<html>Sign in", 13),
                _ => ("404 Not Found", "", 0),
            };
            log.lock().unwrap().push(target.clone());
            if target.starts_with("/silent") {
                silent.push(stream);
            } else {
                _ = write!(
                    stream,
                    "HTTP/1.1 {status}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n{body}"
                );
            }
        }
    });
    let rewrite = format!(
        "<rewriteURI uriStartString='https://www.tei-c.org/Vault/P5/' rewritePrefix='http://{address}/'/>"
    );
    let catalog =
        format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{rewrite}</catalog>");
    (
        Desk::with(&[("a.odd", ODD), ("catalog.xml", &catalog)]),
        address,
        requests,
    )
}

fn online(desk: &Desk, variables: &str, flags: &str) -> Ran {
    let clean = "unset ODDC_OFFLINE ALL_PROXY all_proxy HTTP_PROXY http_proxy HTTPS_PROXY https_proxy NO_PROXY no_proxy";
    desk.shell(&format!(
        "{clean}; {variables} oddc compile a.odd --catalog catalog.xml -o a.rnc {flags}"
    ))
}

#[test]
fn downloads_once_and_says_which_version() {
    let (desk, _, requests) = vault();
    online(&desk, "", "").ends(0, &["TEI P5 9.1.0"]);
    online(&desk, "", "--offline --deny-warnings").ends(0, &["TEI P5 9.1.0"]);
    assert_eq!(
        *requests.lock().unwrap(),
        [
            "/current/xml/tei/odd/p5subset.xml",
            "/9.1.0/xml/tei/odd/p5subset.xml"
        ]
    );
    assert!(desk.read("a.rnc").contains("TEI P5 9.1.0"));
    assert_eq!(desk.list(".cache").len(), 1);
}

#[test]
fn a_failed_download_leaves_nothing_and_names_the_cure() {
    let (desk, ..) = vault();
    for (version, cause) in [
        ("0.0", "404"),
        ("cut", "download failed"),
        ("portal", "web page"),
        ("silent", "timeout"),
    ] {
        online(&desk, "ODDC_TIMEOUT=1", &format!("--source tei:{version}"))
            .ends(2, &[cause, "--source p5subset.xml"]);
    }
    assert!(desk.list(".cache").is_empty() && !desk.path("a.rnc").exists());
}

#[test]
fn uses_the_proxy() {
    let (desk, address, requests) = vault();
    online(&desk, &format!("ALL_PROXY=http://{address}"), "").ends(2, &["download failed"]);
    assert_eq!(*requests.lock().unwrap(), [address]);
}

#[test]
fn speaks_tls() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let source = format!(
        "--source https://{}/p5subset.xml",
        listener.local_addr().unwrap()
    );
    let server = std::thread::spawn(move || {
        BufReader::new(listener.accept().unwrap().0)
            .fill_buf()
            .unwrap()[0]
    });
    online(&vault().0, "", &source).ends(2, &["download failed"]);
    assert_eq!(
        server.join().unwrap(),
        22,
        "a handshake starts with this byte"
    );
}

#[test]
fn offline_it_says_which_file_to_get() {
    let url = "https://www.tei-c.org/Vault/P5/current/xml/tei/odd/p5subset.xml";
    Desk::with(&[("a.odd", ODD)])
        .oddc("compile a.odd -o a.rnc --offline")
        .ends(2, &["a.odd:1", url, "--source p5subset.xml"]);
}
