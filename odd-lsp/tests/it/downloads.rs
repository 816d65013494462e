//! Consent to downloads, and their progress.

use lsp_server::Message;
use serde_json::{Value, json};

use crate::client::{Client, SCHEMA, find, letter};

const URL: &str = "https://schemas.test/letter.rnc";
const QUESTION: &str = "window/showMessageRequest";

/// Opens a document that names `url`, and has one error by the schema there.
fn open(client: &mut Client, name: &str, url: &str) {
    client.open(name, &letter("<q/><p/>").replace("letter.rnc", url));
}

fn choose(client: &mut Client, title: &str) -> String {
    let question = client.question(QUESTION);
    find(&question.params["actions"], "title", title);

    client.respond(question.id, json!({ "title": title }));
    question.params["message"].as_str().unwrap().to_owned()
}

fn assert_no_more_questions(client: &mut Client) {
    client.ask("foldingRange", "a.xml", 0, 0);
    client.request("shutdown", Value::Null).unwrap();

    let is_question = |message: &Message| matches!(message, Message::Request(_));
    assert!(!client.inbox.iter().any(is_question), "{:#?}", client.inbox);
}

#[test]
fn a_download_waits_for_consent_and_shows_progress() {
    let mut client = Client::with(json!({ "window": { "workDoneProgress": true } }));
    client.machine.publish(URL, SCHEMA);
    open(&mut client, "a.xml", URL);
    open(&mut client, "b.xml", URL);
    client.findings("a.xml");
    assert!(client.machine.downloads().is_empty());

    assert!(choose(&mut client, "Download").contains(URL));
    let create = client.question("window/workDoneProgress/create");
    client.respond(create.id, Value::Null);
    for kind in ["begin", "end"] {
        let progress = client.notification("$/progress", |_| true);
        assert_eq!(progress["token"], create.params["token"]);
        assert_eq!(progress["value"]["kind"], kind);
    }

    client.await_codes("a.xml", &["unexpected-element"]);
    client.await_codes("b.xml", &["unexpected-element"]);

    // The client can open the schema, although it has no file.
    let found = client.ask("definition", "a.xml", 2, 5);
    let copy = found[0]["uri"].as_str().unwrap();
    let copy = odd_runtime::internal::uri::file_url_to_path(copy).unwrap();
    assert_eq!(std::fs::read_to_string(copy).unwrap(), SCHEMA);
    assert_no_more_questions(&mut client);
}

#[test]
fn a_refusal_holds() {
    let mut client = Client::new();
    open(
        &mut client,
        "a.xml",
        "https://me:secret@schemas.test/[a](b).rnc",
    );

    let message = choose(&mut client, "Not now");
    assert!(
        !message.contains("secret") && !message.contains("]("),
        "{message}"
    );

    open(
        &mut client,
        "b.xml",
        "https://me:secret@schemas.test/[a](b).rnc",
    );
    client.findings("b.xml");
    assert_no_more_questions(&mut client);
    assert!(client.machine.downloads().is_empty());
}

#[test]
fn one_consent_may_cover_a_server() {
    let main = "https://schemas.test/main.rnc";
    let mut client = Client::new();
    client.machine.publish(main, "include 'letter.rnc'");
    client.machine.publish(URL, SCHEMA);

    open(&mut client, "a.xml", main);
    choose(&mut client, "Download all from this server");
    client.await_codes("a.xml", &["unexpected-element"]);

    open(
        &mut client,
        "b.xml",
        "https://schemas.test.other.test/letter.rnc",
    );
    assert!(choose(&mut client, "Not now").contains("other.test"));
    assert_eq!(client.machine.downloads(), [URL, main]);
}

#[test]
fn offline_nothing_is_asked_or_downloaded() {
    for (is_offline, network) in [(true, "allow"), (true, "ask"), (false, "offline")] {
        let mut client = Client::connect(|host| host.is_offline = is_offline);
        client.initialize(json!({ "initializationOptions": { "network": network } }));

        open(&mut client, "a.xml", URL);
        assert!(!client.findings("a.xml").is_empty());
        assert_no_more_questions(&mut client);
        assert!(client.machine.downloads().is_empty());
    }
}

#[test]
fn saving_tries_a_failed_download_again() {
    let mut client = Client::connect(|_| {});
    client.initialize(json!({ "initializationOptions": { "network": "allow" } }));

    open(&mut client, "a.xml", URL);
    let findings = Value::from(client.findings("a.xml")).to_string();
    assert!(findings.contains("the server is down"), "{findings}");

    client.machine.publish(URL, SCHEMA);
    let document = json!({ "uri": client.uri("a.xml") });
    client.notify("textDocument/didSave", json!({ "textDocument": document }));
    client.await_codes("a.xml", &["unexpected-element"]);
    assert_no_more_questions(&mut client);
}
