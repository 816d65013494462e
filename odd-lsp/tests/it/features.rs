//! Each answer, for a client that can do everything and for one that can do nothing.

use serde_json::{Value, json};

use crate::client::{Client, each, find, letter, range};

const SECTIONS: &str = "<section xml:id='s1'>
  <head>Dear <!-- sic -->
    Ann &amp; Bob</head>
  <!-- a
    b -->
  <section n='2'><head/><p>Some <hi rend='bold'>words</hi>.</p></section>
</section>";

fn actions(client: &mut Client, range: Value, only: &[&str]) -> Value {
    let params = json!({
        "textDocument": { "uri": client.uri("a.xml") },
        "range": range,
        "context": { "diagnostics": [], "only": only },
    });
    client.request("textDocument/codeAction", params).unwrap()
}

#[test]
fn completions_are_snippets_with_markdown_if_the_client_has_those() {
    let text = letter("  <\n<p><hi rend=''/></p>");
    let mut client = Client::new();
    client.open("a.xml", &text);

    let items = client.ask("completion", "a.xml", 2, 3);
    let section = find(&items, "label", "section");
    assert_eq!(section["insertTextFormat"], 2);
    assert!(
        section["textEdit"]["newText"]
            .to_string()
            .contains("<head>${")
    );
    assert_eq!(
        section["documentation"]["value"],
        r"A part of a \*letter\*."
    );

    let values = client.ask("completion", "a.xml", 3, 13);
    assert_eq!(
        find(&values, "label", "US$")["textEdit"]["newText"],
        r"US\$"
    );

    let mut plain = Client::with(json!({}));
    plain.open("a.xml", &text);

    let items = plain.ask("completion", "a.xml", 2, 3);
    let section = find(&items, "label", "section");
    let written = section["textEdit"]["newText"].as_str().unwrap();
    assert!(written.ends_with("</head>\n  </section>"), "{written}");
    assert_eq!(section["documentation"], "A part of a *letter*.");

    let values = plain.ask("completion", "a.xml", 3, 13);
    assert_eq!(find(&values, "label", "US$")["textEdit"]["newText"], "US$");
}

#[test]
fn hover_and_definition_lead_to_the_schema() {
    for (mut client, kind, words) in [
        (Client::new(), "markdown", r"\*letter\*"),
        (Client::with(json!({})), "plaintext", " *letter*"),
    ] {
        client.open("a.xml", &letter(SECTIONS));

        let hover = client.ask("hover", "a.xml", 2, 3);
        assert_eq!(hover["contents"]["kind"], kind);
        assert!(hover["contents"]["value"].as_str().unwrap().contains(words));
        assert_eq!(hover["range"], range(2, 1, 8));

        let found = client.ask("definition", "a.xml", 2, 3);
        assert_eq!(found[0]["uri"], client.uri("letter.rnc"));
        assert_eq!(found[0]["range"]["start"]["line"], 4);
    }
}

#[test]
fn a_related_place_is_a_link_or_else_a_line_of_the_message() {
    let text = letter("<p xml:id='a'/>\n<p xml:id='a'/>");

    let mut client = Client::new();
    client.open("a.xml", &text);
    let related = &client.findings("a.xml")[0]["relatedInformation"][0]["location"];
    assert_eq!(related["uri"], client.uri("a.xml"));
    assert_eq!(related["range"]["start"]["line"], 2);

    let mut plain = Client::with(json!({}));
    plain.open("a.xml", &text);
    let finding = &plain.findings("a.xml")[0];
    assert!(finding["message"].as_str().unwrap().contains("\na.xml:3: "));
    assert!(finding["relatedInformation"].is_null());
}

#[test]
fn code_actions_mend_and_wrap() {
    let mut client = Client::new();
    client.open("a.xml", &letter("<p><hi rend='blod'>a</hi> word</p>"));

    let fixes = actions(&mut client, range(2, 14, 14), &[]);
    assert_eq!(fixes[0]["kind"], "quickfix");
    assert_eq!(fixes[0]["diagnostics"][0], client.findings("a.xml")[0]);

    let change = &fixes[0]["edit"]["documentChanges"][0];
    assert_eq!(change["textDocument"]["version"], 1);
    assert_eq!(
        change["edits"],
        json!([{ "range": range(2, 13, 17), "newText": "bold" }])
    );

    let wrappings = actions(&mut client, range(2, 26, 30), &["refactor"]);
    assert_eq!(each(&wrappings, "kind"), ["refactor.rewrite.wrap"; 2]);
    assert_eq!(
        actions(&mut client, range(2, 26, 30), &["source"]),
        json!([])
    );
}

#[test]
fn the_outline_has_labels_and_no_running_text() {
    let mut client = Client::new();
    client.open("a.xml", &letter(SECTIONS));

    let section = &client.ask("documentSymbol", "a.xml", 0, 0)[0]["children"][0];
    assert_eq!(section["name"], "section: Dear Ann & Bob");
    assert_eq!(section["detail"], "#s1");
    assert_eq!(section["selectionRange"], range(2, 1, 8));

    let mut plain = Client::with(json!({}));
    plain.open("a.xml", &letter(SECTIONS));

    let flat = plain.ask("documentSymbol", "a.xml", 0, 0);
    assert_eq!(
        each(&flat, "name")[2..],
        ["head", "section: 2", "head", "p"]
    );
    assert_eq!(flat[5]["containerName"], "section: 2");
}

#[test]
fn the_outline_of_a_huge_or_deep_file_is_bounded() {
    let mut client = Client::with(json!({}));

    client.open(
        "deep.xml",
        &["<a>".repeat(5_000), "</a>".repeat(5_000)].concat(),
    );
    let outline = client.ask("documentSymbol", "deep.xml", 0, 0);
    assert_eq!(each(&outline, "name").len(), 40);

    let plain = "<e/>\n".repeat(5_100);
    client.open(
        "wide.xml",
        &format!("<a><b><c>{plain}<d><e n='1'/></d></c></b></a>"),
    );
    let names = each(&client.ask("documentSymbol", "wide.xml", 0, 0), "name");
    assert_eq!(names.len(), 5_000);
    assert_eq!(names.last().unwrap(), "e: 1");
}

#[test]
fn folds_leave_an_end_tag_on_its_own_line_in_sight() {
    for line_end in ["\n", "\r\n"] {
        let mut client = Client::new();
        client.open("a.xml", &letter(SECTIONS).replace('\n', line_end));

        let expected = json!([
            { "startLine": 1, "endLine": 8 },
            { "startLine": 2, "endLine": 7 },
            { "startLine": 3, "endLine": 4 },
            { "startLine": 5, "endLine": 6, "kind": "comment" },
        ]);
        assert_eq!(client.ask("foldingRange", "a.xml", 0, 0), expected);
    }

    let mut client =
        Client::with(json!({ "textDocument": { "foldingRange": { "rangeLimit": 2 } } }));
    client.open("a.xml", &letter(SECTIONS));
    assert_eq!(
        each(&client.ask("foldingRange", "a.xml", 0, 0), "startLine"),
        [1, 2]
    );
}

#[test]
fn the_names_of_an_elements_tags_are_linked() {
    let mut client = Client::new();
    client.open("a.xml", "<x:a><b/><c></d></x:a>");

    for column in [1, 4, 18, 21] {
        let linked = client.ask("linkedEditingRange", "a.xml", 0, column);
        assert_eq!(linked["ranges"], json!([range(0, 1, 4), range(0, 18, 21)]));
    }
    for column in [0, 5, 6, 10, 22] {
        assert_eq!(
            client.ask("linkedEditingRange", "a.xml", 0, column),
            Value::Null
        );
    }
}
