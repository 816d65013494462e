//! Random edits and requests, of which none may fail.

use fastrand::Rng;
use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

use crate::client::{Client, capable, letter};

const BODY: &str = "<section xml:id='a' n='𝔞'>\r
  <head>Grüße</head>\r  <p after='a'>x <hi rend='bold'>y</hi> <ref target='#a b.xml#a'/></p>
  <!-- c --><p xml:id='b'><![CDATA[ < ]]>&amp;</p>
</section>";

const PIECES: [&str; 22] = [
    "", "<", ">", "</", "/>", "'", "\"", "=", " ", "&", "#", "\r", "\n", "\r\n", "é", "𝔞", "<p>",
    "</p>", "<!--", "<?", "<hi ", "\u{FEFF}",
];

const METHODS: [&str; 11] = [
    "codeAction",
    "completion",
    "declaration",
    "definition",
    "documentSymbol",
    "foldingRange",
    "hover",
    "linkedEditingRange",
    "prepareRename",
    "references",
    "rename",
];

/// It may start or end beyond a line or the text, and inside a character.
fn random_range(random: &mut Rng) -> Value {
    let line = random.u32(1..10);
    let character = random.u32(..70).min(random.u32(..70));
    let end_line = line + u32::from(random.u8(..10) == 0);

    json!({
        "start": { "line": line, "character": character },
        "end": { "line": end_line, "character": character + random.u32(..5) },
    })
}

#[test]
fn no_request_fails_on_a_damaged_document() {
    let mut random = Rng::with_seed(18);

    for encoding in ["utf-16", "utf-8"] {
        let mut capabilities = capable();
        capabilities["general"] = json!({ "positionEncodings": [encoding] });
        let mut client = Client::with(capabilities);
        client.open("a.xml", "");

        for round in 0..40 {
            if round % 10 == 0 {
                client.change("a.xml", json!([{ "text": letter(BODY) }]));
            }
            let piece = random.choice(PIECES).unwrap();
            client.replace("a.xml", random_range(&mut random), piece);

            for method in METHODS {
                let range = random_range(&mut random);
                let params = json!({
                    "textDocument": { "uri": client.uri("a.xml") },
                    "position": range["start"],
                    "range": range,
                    "context": { "diagnostics": [], "includeDeclaration": true },
                    "newName": "c",
                });

                if let Err(error) = client.request(&format!("textDocument/{method}"), params) {
                    let is_refusal = error.code == ErrorCode::RequestFailed as i32;
                    assert!(method == "rename" && is_refusal, "{method}: {error:?}");
                }
            }
        }

        client.change("a.xml", json!([{ "text": letter(BODY) }]));
        client.await_codes("a.xml", &[]);

        let tells_of_panic = |message: &Message| format!("{message:?}").contains("of its own");
        assert!(!client.inbox.iter().any(tells_of_panic));
    }
}
