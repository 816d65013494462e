//! A client that talks to a server on another thread, about files in a temporary folder.

use std::collections::HashMap;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use lsp_server::{Connection, Message, Notification, Request, RequestId, Response, ResponseError};
use odd_lsp::internal::{Ending, Host, serve};
use odd_project::Settings;
use odd_runtime::internal::uri;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::machine::Machine;

/// Only a test that fails waits for so long.
const TIMEOUT: Duration = Duration::from_secs(60);

pub(crate) const SCHEMA: &str = r#"
start = element letter { (section | p)+ }
section =
  ## A part of a *letter*.
  element section { id?, attribute n { text }?, element head { text }, (section | p)* }
p = element p { id?, attribute after { xsd:IDREFS }?, (text | hi | ref)* }
hi = element hi { attribute rend { "bold" | "US$" }, text }
ref = element ref { attribute target { text }, text }
id = attribute xml:id { xsd:ID }
"#;

/// A document of [`SCHEMA`], whose body starts on line 2, counted from 0.
pub(crate) fn letter(body: &str) -> String {
    format!("<?xml-model href='letter.rnc'?>\n<letter>\n{body}\n</letter>\n")
}

/// The capabilities of a client that has them all, but for the questions that a server may ask.
pub(crate) fn capable() -> Value {
    json!({
        "textDocument": {
            "codeAction": { "codeActionLiteralSupport": {} },
            "completion": {
                "completionItem": { "snippetSupport": true, "documentationFormat": ["markdown"] },
            },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "hover": { "contentFormat": ["markdown"] },
            "publishDiagnostics": { "relatedInformation": true },
        },
        "workspace": { "workspaceEdit": { "documentChanges": true } },
    })
}

pub(crate) fn host(machine: &Machine) -> Host {
    let machine = machine.clone();

    Host {
        settings: Settings::default(),
        is_offline: false,
        new_environment: Box::new(move || Arc::new(machine.clone())),
    }
}

pub(crate) struct Client {
    pub(crate) machine: Machine,
    /// What has arrived and no test has taken.
    pub(crate) inbox: Vec<Message>,
    connection: Connection,
    server: JoinHandle<Ending>,
    folder: TempDir,
    versions: HashMap<String, i32>,
    last_id: i32,
}

impl Client {
    pub(crate) fn new() -> Self {
        Self::with(capable())
    }

    pub(crate) fn with(capabilities: Value) -> Self {
        let mut client = Self::connect(|_| {});
        client.initialize(json!({ "capabilities": capabilities }));
        client
    }

    /// A client that has not yet sent `initialize`.
    pub(crate) fn connect(adjust: impl FnOnce(&mut Host)) -> Self {
        let machine = Machine::new();
        let mut host = host(&machine);
        adjust(&mut host);

        let (connection, other_end) = Connection::memory();
        let client = Self {
            machine,
            inbox: Vec::new(),
            connection,
            server: thread::spawn(move || serve(other_end, host)),
            folder: TempDir::with_prefix("ä b").unwrap(),
            versions: HashMap::new(),
            last_id: 0,
        };
        client.save("letter.rnc", SCHEMA);
        client
    }

    pub(crate) fn initialize(&mut self, mut params: Value) -> Value {
        params["rootUri"] = self.uri("").into();
        let result = self.request("initialize", params).unwrap();

        self.notify("initialized", json!({}));
        result
    }

    pub(crate) fn exit(self) -> Ending {
        self.notify("exit", Value::Null);
        self.server.join().unwrap()
    }

    /// The URI of a file in the folder. A name with a colon is a URI already.
    pub(crate) fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            return name.to_owned();
        }

        let path = self.folder.path().join(name);
        uri::absolute(path.to_str().unwrap()).replacen("file:/", "file:///", 1)
    }

    pub(crate) fn save(&self, name: &str, text: &str) {
        std::fs::write(self.folder.path().join(name), text).unwrap();
    }

    pub(crate) fn notify(&self, method: &str, params: Value) {
        self.send(Notification::new(method.into(), params));
    }

    pub(crate) fn respond(&self, id: RequestId, result: Value) {
        self.send(Response::new_ok(id, result));
    }

    fn send(&self, message: impl Into<Message>) {
        self.connection.sender.send(message.into()).unwrap();
    }

    /// Sends a request, and does not wait.
    pub(crate) fn start(&mut self, method: &str, params: Value) -> RequestId {
        self.last_id += 1;
        self.send(Request::new(self.last_id.into(), method.into(), params));
        self.last_id.into()
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        let id = self.start(method, params);
        self.response(&id)
    }

    pub(crate) fn response(&mut self, id: &RequestId) -> Result<Value, ResponseError> {
        self.take(|message| match message {
            Message::Response(response) if response.id == *id => {
                Some(response.response_result.clone())
            }
            _ => None,
        })
    }

    /// Waits for a request of the server.
    pub(crate) fn question(&mut self, method: &str) -> Request {
        self.take(|message| match message {
            Message::Request(request) if request.method == method => Some(request.clone()),
            _ => None,
        })
    }

    /// Waits for a notification whose parameters fit, and returns those.
    pub(crate) fn notification(&mut self, method: &str, fits: impl Fn(&Value) -> bool) -> Value {
        self.take(|message| match message {
            Message::Notification(sent) if sent.method == method && fits(&sent.params) => {
                Some(sent.params.clone())
            }
            _ => None,
        })
    }

    fn take<T>(&mut self, pick: impl Fn(&Message) -> Option<T>) -> T {
        for index in 0.. {
            if index == self.inbox.len() {
                match self.connection.receiver.recv_timeout(TIMEOUT) {
                    Ok(message) => self.inbox.push(message),
                    Err(error) => panic!("{error}, after {:#?}", self.inbox),
                }
            }

            if let Some(picked) = pick(&self.inbox[index]) {
                self.inbox.remove(index);
                return picked;
            }
        }
        unreachable!()
    }

    pub(crate) fn open(&mut self, name: &str, text: &str) {
        self.versions.insert(name.into(), 1);

        let document =
            json!({ "uri": self.uri(name), "languageId": "xml", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub(crate) fn change(&mut self, name: &str, changes: Value) {
        let uri = self.uri(name);
        let version = self.versions.get_mut(name).unwrap();
        *version += 1;

        let document = json!({ "uri": uri, "version": version });
        let params = json!({ "textDocument": document, "contentChanges": changes });
        self.notify("textDocument/didChange", params);
    }

    pub(crate) fn replace(&mut self, name: &str, range: Value, text: &str) {
        self.change(name, json!([{ "range": range, "text": text }]));
    }

    /// Waits for findings about the latest version of a file.
    pub(crate) fn findings(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        let version = self.versions[name];

        let fits = |params: &Value| params["uri"] == uri && params["version"] == version;
        let params = self.notification("textDocument/publishDiagnostics", fits);
        params["diagnostics"].as_array().unwrap().clone()
    }

    /// Waits until the findings have these codes.
    pub(crate) fn await_codes(&mut self, name: &str, codes: &[&str]) {
        while each(&self.findings(name).into(), "code") != codes {}
    }

    /// The parameters of a request about a position.
    pub(crate) fn at(&self, name: &str, line: u32, character: u32) -> Value {
        json!({
            "textDocument": { "uri": self.uri(name) },
            "position": { "line": line, "character": character },
        })
    }

    /// The result of a request about a position, which must not fail.
    pub(crate) fn ask(&mut self, method: &str, name: &str, line: u32, character: u32) -> Value {
        let params = self.at(name, line, character);
        self.request(&format!("textDocument/{method}"), params)
            .unwrap()
    }
}

/// A range within one line.
pub(crate) fn range(line: u32, start: u32, end: u32) -> Value {
    json!({
        "start": { "line": line, "character": start },
        "end": { "line": line, "character": end },
    })
}

/// One field of each item of a list.
pub(crate) fn each(list: &Value, field: &str) -> Vec<Value> {
    let items = list.as_array().unwrap().iter();
    items.map(|item| item[field].clone()).collect()
}

/// The item of a list that has this value in this field.
pub(crate) fn find<'a>(list: &'a Value, field: &str, value: &str) -> &'a Value {
    let found = list
        .as_array()
        .unwrap()
        .iter()
        .find(|item| item[field] == value);
    found.unwrap_or_else(|| panic!("no {field} is `{value}` in {list:#}"))
}
