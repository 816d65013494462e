//! Texts, positions and URIs, and changes to schemas.

use serde_json::{Value, json};

use crate::client::{Client, SCHEMA, each, letter, range};

#[test]
fn positions_are_in_the_clients_encoding_with_any_line_ends() {
    for (encoding, column) in [("utf-16", 6), ("utf-8", 9)] {
        for line_end in ["\n", "\r\n", "\r"] {
            let mut client =
                Client::with(json!({ "general": { "positionEncodings": [encoding] } }));
            client.open("a.xml", &letter("<p>é𝔞</p>").replace('\n', line_end));

            client.replace("a.xml", range(2, column, column), "<q/>");
            let findings = client.findings("a.xml");
            assert_eq!(findings.len(), 1);
            assert_eq!(findings[0]["range"]["start"]["line"], 2);
            let start = findings[0]["range"]["start"]["character"].as_u64().unwrap() as u32;
            assert!((column..=column + 1).contains(&start), "{start}");

            client.replace("a.xml", range(2, column, column + 4), "");
            client.await_codes("a.xml", &[]);
        }
    }
}

#[test]
fn each_change_starts_from_the_one_before() {
    let mut client = Client::new();
    client.open("a.xml", "");

    client.change(
        "a.xml",
        json!([
            { "text": "<a n='1'/>\r\n<a n='2'/>" },
            { "range": range(1, 6, 7), "text": "two" },
            { "range": range(0, 6, 7), "text": "\none" },
            { "range": range(2, 9, 6), "text": "three" },
            { "range": range(1, 99, 99), "text": "<b/>" },
            { "range": range(99, 0, 0), "text": "<c/>" },
        ]),
    );

    let outline = client.ask("documentSymbol", "a.xml", 0, 0);
    let names = each(&outline, "name");
    assert_eq!(names, ["a: one", "b", "a: three", "c"]);
}

#[test]
fn any_uri_is_served_under_the_clients_spelling() {
    let mut client = Client::new();

    for uri in [
        "untitled:Untitled-1",
        "file:///c%3A/Briefe%20%C3%A4/a.xml",
        "file://localhost/no-such-folder/a%2Exml",
        "git:/a.xml?%7B%22ref%22%3A%22HEAD%22%7D",
    ] {
        client.open(uri, "<a xml:id='a' to='#a'></b>");
        assert!(!client.findings(uri).is_empty(), "{uri}");

        let found = client.ask("definition", uri, 0, 19);
        assert_eq!(found, json!([{ "uri": uri, "range": range(0, 11, 12) }]));
    }
}

#[test]
fn closing_a_file_withdraws_its_findings() {
    let mut client = Client::new();
    client.open("a.xml", &letter("<q/><p/>"));
    client.await_codes("a.xml", &["unexpected-element"]);

    let document = json!({ "uri": client.uri("a.xml") });
    client.notify("textDocument/didClose", json!({ "textDocument": document }));
    let is_empty = |params: &Value| params["diagnostics"] == json!([]);
    client.notification("textDocument/publishDiagnostics", is_empty);
}

#[test]
fn a_change_to_a_schema_reaches_the_documents() {
    let without_hi = SCHEMA.replace("text | hi", "text");
    let mut client = Client::with(json!({
        "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } },
    }));
    client.question("client/registerCapability");
    client.open("a.xml", &letter("<p><hi rend='bold'/></p>"));
    client.await_codes("a.xml", &[]);

    // The client sees the change.
    client.save("letter.rnc", &without_hi);
    let changes = json!([{ "uri": client.uri("letter.rnc"), "type": 2 }]);
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": changes }),
    );
    client.await_codes("a.xml", &["unexpected-element"]);

    // It does not.
    client.save("letter.rnc", SCHEMA);
    client.await_codes("a.xml", &[]);

    // The change is not saved.
    client.open("letter.rnc", &without_hi);
    client.await_codes("a.xml", &["unexpected-element"]);
}
