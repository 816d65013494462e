//! Start and end, malformed messages, panics, cancellation and settings.

use std::io::{Cursor, Read};

use lsp_server::ErrorCode;
use odd_lsp::internal::{Ending, serve_streams};
use serde_json::{Value, json};

use crate::client::{Client, SCHEMA, each, host, letter, range};
use crate::machine::{Machine, PANICS, SLOW};

fn code_of(client: &mut Client, method: &str, params: Value) -> i32 {
    client.request(method, params).unwrap_err().code
}

#[test]
fn requests_are_answered_only_between_initialize_and_shutdown() {
    let mut client = Client::connect(|_| {});
    let place = client.at("a.xml", 0, 0);
    let early = code_of(&mut client, "textDocument/hover", place.clone());
    assert_eq!(early, ErrorCode::ServerNotInitialized as i32);

    let offer = client.initialize(json!({ "capabilities": { "workspace": 7 } }));
    assert_eq!(offer["serverInfo"]["name"], "oddc");
    assert_eq!(offer["capabilities"]["positionEncoding"], "utf-16");
    assert_eq!(client.ask("hover", "not-open.xml", 0, 0), Value::Null);

    assert_eq!(
        client.request("shutdown", Value::Null).unwrap(),
        Value::Null
    );
    let late = code_of(&mut client, "textDocument/hover", place);
    assert_eq!(late, ErrorCode::InvalidRequest as i32);
    assert_eq!(client.exit(), Ending::Orderly);

    assert_eq!(Client::new().exit(), Ending::Abrupt);
}

#[test]
fn wrong_methods_and_parameters_fail_alone() {
    let mut client = Client::new();
    client.open("a.xml", &letter("<p/>"));
    client.notify("textDocument/didChange", json!({ "textDocument": 1 }));
    client.notify("$/unknown", Value::Null);

    let unknown = code_of(&mut client, "textDocument/unknown", Value::Null);
    assert_eq!(unknown, ErrorCode::MethodNotFound as i32);

    let no_position = json!({ "textDocument": { "uri": client.uri("a.xml") } });
    for params in [json!([]), no_position] {
        let code = code_of(&mut client, "textDocument/hover", params);
        assert_eq!(code, ErrorCode::InvalidParams as i32);
    }
    client.await_codes("a.xml", &[]);
}

#[test]
fn a_malformed_message_does_not_end_the_session() {
    let frame = |body: &[u8]| {
        [
            format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(),
            body,
        ]
        .concat()
    };
    let input = [
        frame(br#"{"id":1,"method":"initialize","params":{}}"#),
        frame(b"{not JSON"),
        frame(br#"{"id":2,"method":7}"#),
        b"Content-Length: many\r\n\r\n{}".to_vec(),
        frame(br#"{"id":3,"method":"\ud83d \\ud83d \ud83d\ude00"}"#),
        frame(b"{\"id\":4,\"method\":\"\xE9\"}"),
        frame(br#"{"id":5,"method":"shutdown"}"#),
        frame(br#"{"method":"exit"}"#),
    ];

    let (mut reader, writer) = std::io::pipe().unwrap();
    let ending = serve_streams(Cursor::new(input.concat()), writer, host(&Machine::new()));
    assert_eq!(ending, Ending::Orderly);

    let mut output = String::new();
    reader.read_to_string(&mut output).unwrap();
    assert_eq!(output.matches("-32700").count(), 2, "{output}");
    assert_eq!(output.matches("-32600").count(), 1, "{output}");
    assert!(output.contains("`\u{FFFD} \\\\ud83d 😀`"), "{output}");
    assert!(output.contains("`\u{FFFD}`"), "{output}");
}

#[test]
fn a_panic_fails_one_request() {
    let mut client = Client::new();
    client.save(PANICS, SCHEMA);
    client.open("a.xml", &letter("<").replace("letter.rnc", PANICS));

    let params = client.at("a.xml", 2, 1);
    let error = client
        .request("textDocument/completion", params)
        .unwrap_err();
    assert_eq!(error.code, ErrorCode::InternalError as i32);
    assert!(error.message.contains("a planted fault"));

    let findings = client.findings("a.xml");
    assert!(
        findings[0]["message"]
            .to_string()
            .contains("nothing is known")
    );

    client.replace("a.xml", range(0, 18, 28), "letter.rnc");
    let items = client.ask("completion", "a.xml", 2, 1);
    assert!(each(&items, "label").contains(&"section".into()));
}

#[test]
fn slow_work_holds_nothing_else_back() {
    let mut client = Client::connect(|host| host.settings.allow_network = true);
    client.initialize(json!({}));
    client.machine.publish(SLOW, SCHEMA);
    client.open("slow.xml", &letter("<p/>").replace("letter.rnc", SLOW));

    let params = client.at("slow.xml", 2, 1);
    let cancelled = client.start("textDocument/completion", params.clone());
    client.notify("$/cancelRequest", json!({ "id": cancelled }));
    let error = client.response(&cancelled).unwrap_err();
    assert_eq!(error.code, ErrorCode::RequestCanceled as i32);

    client.open("other.xml", &letter("<q/><p/>"));
    client.await_codes("other.xml", &["unexpected-element"]);
    assert!(client.ask("hover", "other.xml", 2, 5).is_object());

    let overtaken = client.start("textDocument/hover", params);
    for _ in 0..20 {
        client.replace("slow.xml", range(2, 0, 0), "<p/>");
    }
    let error = client.response(&overtaken).unwrap_err();
    assert_eq!(error.code, ErrorCode::ContentModified as i32);
    assert!(client.ask("foldingRange", "slow.xml", 0, 0).is_array());

    // Only the last version of the burst has findings, and no request a second response.
    client.machine.release();
    client.await_codes("slow.xml", &[]);
    client.request("shutdown", Value::Null).unwrap();
    client.notification("window/logMessage", |params| {
        params.to_string().contains(SLOW)
    });
    assert!(client.inbox.is_empty(), "{:#?}", client.inbox);
}

#[test]
fn settings_are_asked_for_and_may_change() {
    let mut client = Client::with(json!({ "workspace": { "configuration": true } }));
    client.open("a.xml", &letter("<q/><p/>"));

    let question = client.question("workspace/configuration");
    assert_eq!(question.params["items"][0]["section"], "oddc");
    client.respond(
        question.id,
        json!([{ "ignore": ["unexpected-element"], "path": "x" }]),
    );
    client.await_codes("a.xml", &[]);

    client.notify(
        "workspace/didChangeConfiguration",
        json!({ "settings": null }),
    );
    let question = client.question("workspace/configuration");
    client.respond(
        question.id,
        json!([{ "network": "yes", "catalogs": ["none.xml"] }]),
    );

    for cause in ["oddc.network", "none.xml"] {
        let names_cause = |params: &Value| params["message"].to_string().contains(cause);
        client.notification("window/showMessage", names_cause);
    }
    client.await_codes("a.xml", &["unexpected-element"]);
}
