//! Downloads of TEI, from a server that the tests start on the loopback address.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use crate::support::{Output, Sandbox};

const TEI: &str = "<TEI xmlns='http://www.tei-c.org/ns/1.0'>\
    <teiHeader><edition>P5 Version\u{A0}9.1.0.</edition></teiHeader>\
    <moduleSpec ident='m'/><elementSpec ident='TEI' module='m'/></TEI>";
const ODD: &str =
    "<schemaSpec xmlns='http://www.tei-c.org/ns/1.0' ident='a'><moduleRef key='m'/></schemaSpec>";

/// A local server that stands for TEI's Vault, where the releases are kept.
struct MockVault {
    address: String,
    /// The target of each request so far.
    requests: Arc<Mutex<Vec<String>>>,
    /// Has an ODD, and a catalog that leads from the real Vault to this one.
    sandbox: Sandbox,
}

impl MockVault {
    fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();

        let requests = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&requests);
        thread::spawn(move || serve(&listener, &log));

        let catalog = format!(
            "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>\
             <rewriteURI uriStartString='https://www.tei-c.org/Vault/P5/' \
             rewritePrefix='http://{address}/'/></catalog>"
        );
        Self {
            address,
            requests,
            sandbox: Sandbox::with(&[("a.odd", ODD), ("catalog.xml", &catalog)]),
        }
    }

    /// Compiles the ODD with downloads allowed, and with no proxy but one that `variables` name.
    fn compile(&self, variables: &str, flags: &str) -> Output {
        self.sandbox.shell(&format!(
            "unset ODDC_OFFLINE ALL_PROXY all_proxy HTTP_PROXY http_proxy
             unset HTTPS_PROXY https_proxy NO_PROXY no_proxy
             {variables} oddc compile a.odd --catalog catalog.xml -o a.rnc {flags}"
        ))
    }

    fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }
}

/// Answers each request by the version that it asks for. Some "versions" are ways to fail.
fn serve(listener: &TcpListener, log: &Mutex<Vec<String>>) {
    let mut unanswered = Vec::new();

    for mut stream in listener.incoming().flatten() {
        let target = read_target(&stream);
        log.lock().unwrap().push(target.clone());

        let version = target.split('/').nth(1).unwrap_or_default();
        let answer = match version {
            "current" => response("302 Found\r\nLocation: /9.1.0/xml/tei/odd/p5subset.xml", ""),
            "9.1.0" => response("200 OK", TEI),
            // The body is shorter than its header says.
            "cut" => response("200 OK", TEI).replace(TEI, &TEI[..20]),
            "portal" => response("200 OK", "<html>Sign in"),
            "silent" => {
                // The connection stays open, so the client can only give up.
                unanswered.push(stream);
                continue;
            }
            _ => response("404 Not Found", ""),
        };

        // The client may have gone already.
        let _: io::Result<()> = stream.write_all(answer.as_bytes());
    }
}

/// Reads the head of a request, and returns the path or the address that it asks for.
fn read_target(stream: &TcpStream) -> String {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    head[0].split(' ').nth(1).unwrap().to_owned()
}

fn response(status: &str, body: &str) -> String {
    let length = body.len();
    format!("HTTP/1.1 {status}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n{body}")
}

#[test]
fn downloads_once_and_says_which_version() {
    let vault = MockVault::start();
    vault.compile("", "").assert(0, &["TEI P5 9.1.0"]);

    let from_cache = vault.compile("", "--offline --deny-warnings");
    from_cache.assert(0, &["TEI P5 9.1.0"]);

    assert_eq!(
        vault.requests(),
        [
            "/current/xml/tei/odd/p5subset.xml",
            "/9.1.0/xml/tei/odd/p5subset.xml"
        ]
    );
    assert!(vault.sandbox.read("a.rnc").contains("TEI P5 9.1.0"));
    assert_eq!(vault.sandbox.list(".cache").len(), 1);
}

#[test]
fn a_failed_download_leaves_nothing_and_names_the_cure() {
    let vault = MockVault::start();

    for (version, cause) in [
        ("0.0", "404"),
        ("cut", "download failed"),
        ("portal", "web page"),
        ("silent", "timeout"),
    ] {
        let output = vault.compile("ODDC_TIMEOUT=1", &format!("--source tei:{version}"));
        output.assert(2, &[cause, "--source p5subset.xml"]);
    }

    assert!(vault.sandbox.list(".cache").is_empty());
    assert!(!vault.sandbox.path("a.rnc").exists());
}

#[test]
fn uses_the_proxy() {
    let vault = MockVault::start();
    let proxy = format!("ALL_PROXY=http://{}", vault.address);

    // A proxy is asked to connect to an address, where a server is asked for a path.
    vault.compile(&proxy, "").assert(2, &["download failed"]);
    assert_eq!(vault.requests(), [vault.address.as_str()]);
}

#[test]
fn speaks_tls() {
    /// The first byte that a client of TLS sends.
    const HANDSHAKE: u8 = 22;

    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let first_byte = thread::spawn(move || {
        let (stream, _) = listener.accept().unwrap();
        BufReader::new(stream).fill_buf().unwrap()[0]
    });

    let source = format!("--source https://{address}/p5subset.xml");
    let output = MockVault::start().compile("", &source);
    output.assert(2, &["download failed"]);
    assert_eq!(first_byte.join().unwrap(), HANDSHAKE);
}

#[test]
fn offline_it_says_which_file_to_get() {
    let url = "https://www.tei-c.org/Vault/P5/current/xml/tei/odd/p5subset.xml";
    Sandbox::with(&[("a.odd", ODD)])
        .oddc("compile a.odd -o a.rnc --offline")
        .assert(2, &["a.odd:1", url, "--source p5subset.xml"]);
}
