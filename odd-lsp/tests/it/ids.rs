//! Going to, finding and renaming an ID.

use lsp_server::ResponseError;
use serde_json::{Value, json};

use crate::client::{Client, each, letter, range};

const BODY: &str = "<p xml:id='a'><ref target='#b #a other.xml#a #a-1 a'>#a</ref></p>
<p xml:id='b' after='b a'><!-- #a --><ref target='&#35; a.xml#%61'/></p>";

fn rename(client: &mut Client, mut at: Value, name: &str) -> Result<Value, ResponseError> {
    at["newName"] = name.into();
    client.request("textDocument/rename", at)
}

fn references(client: &mut Client, mut at: Value, with_definition: bool) -> Value {
    at["context"] = json!({ "includeDeclaration": with_definition });
    client.request("textDocument/references", at).unwrap()
}

#[test]
fn pointers_and_idrefs_lead_to_their_id() {
    let mut client = Client::new();
    client.open("a.xml", &letter(BODY));
    let pointers = [range(2, 31, 32), range(3, 23, 24), range(3, 62, 65)];

    for (line, column) in [(2, 30), (2, 32), (3, 23), (3, 58)] {
        let found = client.ask("definition", "a.xml", line, column);
        assert_eq!(each(&found, "range"), [range(2, 11, 12)]);

        let at = client.at("a.xml", line, column);
        assert_eq!(each(&references(&mut client, at, false), "range"), pointers);
    }

    let prepared = client.ask("prepareRename", "a.xml", 2, 30);
    assert_eq!(
        prepared,
        json!({ "range": range(2, 31, 32), "placeholder": "a" })
    );
    assert_eq!(client.ask("prepareRename", "a.xml", 2, 50), Value::Null);
}

#[test]
fn a_new_name_must_be_a_free_ncname() {
    let mut client = Client::with(json!({}));
    client.open("a.xml", &letter(BODY));
    let at = client.at("a.xml", 2, 11);

    for (name, why) in [
        ("b", "Another element"),
        ("1a", "cannot be"),
        ("a'b", "cannot be"),
        ("", "cannot be"),
    ] {
        let error = rename(&mut client, at.clone(), name).unwrap_err();
        assert!(error.message.contains(why), "{error:?}");
    }

    let dangling = client.at("a.xml", 2, 47);
    let error = rename(&mut client, dangling, "c").unwrap_err();
    assert!(error.message.contains("No element"), "{error:?}");

    let edit = rename(&mut client, at, "ä").unwrap();
    assert_eq!(
        each(&edit["changes"][client.uri("a.xml")], "newText"),
        ["ä"; 4]
    );
}

#[test]
fn an_id_in_another_file_is_renamed_there_and_in_the_open_files() {
    let mut client = Client::new();
    client.save("other.xml", "\u{FEFF}<list xml:id='a' see='#a'/>");
    client.open("a.xml", &letter(BODY));
    client.open(
        "b.xml",
        "<b xml:id='a' xml:base='sub/' to='../other.xml#a other.xml#a'/>",
    );

    let at = client.at("a.xml", 2, 36);
    let edit = rename(&mut client, at, "b").unwrap();

    let edited = |name: &str, version: Value, ranges: &[Value]| {
        let edit = |range| json!({ "range": range, "newText": "b" });
        json!({
            "textDocument": { "uri": client.uri(name), "version": version },
            "edits": ranges.iter().map(edit).collect::<Vec<_>>(),
        })
    };
    let expected = json!([
        edited(
            "other.xml",
            Value::Null,
            &[range(0, 14, 15), range(0, 23, 24)]
        ),
        edited("a.xml", 1.into(), &[range(2, 43, 44)]),
        edited("b.xml", 1.into(), &[range(0, 47, 48)]),
    ]);
    assert_eq!(edit["documentChanges"], expected);
}

#[test]
fn a_pointer_leads_to_no_file_that_its_document_may_not_read() {
    let outside = Client::new();
    outside.save("secret.xml", "<a xml:id='a'/>");

    let mut client = Client::new();
    client.open(
        "a.xml",
        &format!("<a to='{}#a'/>", outside.uri("secret.xml")),
    );
    assert_eq!(client.ask("definition", "a.xml", 0, 9), json!([]));
}

#[test]
fn included_files_share_their_ids() {
    let mut client = Client::new();
    client.save("part.xml", "<p xml:id='a'><ref target='#a'/></p>");
    let include = "<include xmlns='http://www.w3.org/2001/XInclude' href='part.xml' xpointer='a'/>";
    client.open(
        "a.xml",
        &letter(&format!("<p><ref target='#a'/></p>\n{include}")),
    );
    client.await_codes("a.xml", &[]);

    let at = client.at("a.xml", 2, 17);
    let found = references(&mut client, at, true);
    let files = ["a.xml", "a.xml", "part.xml", "part.xml"].map(|name| client.uri(name));
    assert_eq!(each(&found, "uri"), files);
}
