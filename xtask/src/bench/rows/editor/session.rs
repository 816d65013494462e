//! A running `oddc lsp`, and the little of a client that measuring needs.

use std::collections::HashMap;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, ensure};
use odd_runtime::internal::uri;
use serde_json::{Value, json};

pub(super) struct Session {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    last_id: u64,
    /// By URI, the version of each open file, and the last findings that have come.
    versions: HashMap<String, u64>,
    findings: HashMap<String, Value>,
}

/// A place in a file, as the protocol counts it.
#[derive(Clone, Copy)]
pub(super) struct Place {
    line: usize,
    column: usize,
}

impl Place {
    pub(super) fn of(text: &str, offset: usize) -> Self {
        let before = &text[..offset];
        let last_line = before.rsplit('\n').next().unwrap_or_default();

        Self {
            line: before.matches('\n').count(),
            column: last_line.encode_utf16().count(),
        }
    }

    fn plus(self, columns: usize) -> Value {
        json!({ "line": self.line, "character": self.column + columns })
    }
}

impl Session {
    pub(super) fn start(oddc: &Path, options: Value) -> Result<Self> {
        let mut server = Command::new(oddc)
            .args(["lsp", "--offline"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;

        let mut session = Self {
            input: server.stdin.take().context("no input")?,
            output: BufReader::new(server.stdout.take().context("no output")?),
            server,
            last_id: 0,
            versions: HashMap::new(),
            findings: HashMap::new(),
        };

        let item = json!({ "snippetSupport": true, "documentationFormat": ["markdown"] });
        let capabilities = json!({ "textDocument": { "completion": { "completionItem": item } } });
        let params = json!({ "capabilities": capabilities, "initializationOptions": options });
        session.request("initialize", params)?;
        session.send(json!({ "method": "initialized", "params": {} }))?;

        Ok(session)
    }

    /// Opens a file, and returns its URI.
    pub(super) fn open(&mut self, path: &Path) -> Result<String> {
        let uri = uri::absolute(&path.to_string_lossy());
        let text = fs::read_to_string(path)?;
        self.versions.insert(uri.clone(), 0);

        let document = json!({ "uri": uri, "languageId": "xml", "version": 0, "text": text });
        let params = json!({ "textDocument": document });
        self.send(json!({ "method": "textDocument/didOpen", "params": params }))?;
        Ok(uri)
    }

    /// Replaces `old`, which stands at `place` and is ASCII.
    pub(super) fn replace(&mut self, uri: &str, place: Place, old: &str, new: &str) -> Result<()> {
        let version = self.versions.get_mut(uri).context("it is not open")?;
        *version += 1;

        let range = json!({ "start": place.plus(0), "end": place.plus(old.len()) });
        let params = json!({
            "textDocument": { "uri": uri, "version": version },
            "contentChanges": [{ "range": range, "text": new }],
        });
        self.send(json!({ "method": "textDocument/didChange", "params": params }))
    }

    /// How many completions there are one column after `place`.
    pub(super) fn completions_after(&mut self, uri: &str, place: Place) -> Result<usize> {
        let params = json!({ "textDocument": { "uri": uri }, "position": place.plus(1) });
        let items = self.request("textDocument/completion", params)?;

        Ok(items.as_array().map_or(0, Vec::len))
    }

    /// Waits for the findings about the latest version of a file, and returns their codes.
    pub(super) fn await_findings(&mut self, uri: &str) -> Result<Vec<String>> {
        loop {
            if let Some(last) = self.findings.get(uri)
                && last["version"] == self.versions[uri]
            {
                let findings = last["diagnostics"].as_array().into_iter().flatten();
                let code = |finding: &Value| finding["code"].as_str().unwrap_or("").to_owned();
                return Ok(findings.map(code).collect());
            }
            self.receive()?;
        }
    }

    /// The server's resident memory, as Linux tells it.
    pub(super) fn megabytes(&self) -> Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.server.id()))?;
        let (_, rest) = status.split_once("VmRSS:").context("no VmRSS")?;
        let kibibytes: f64 = rest.split_whitespace().next().unwrap_or("").parse()?;

        Ok(kibibytes * 1024.0 / 1e6)
    }

    pub(super) fn end(mut self) -> Result<()> {
        self.request("shutdown", Value::Null)?;
        self.send(json!({ "method": "exit" }))?;

        let status = self.server.wait()?;
        ensure!(status.success(), "the server ended with {status}");
        Ok(())
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Value> {
        self.last_id += 1;
        self.send(json!({ "id": self.last_id, "method": method, "params": params }))?;

        loop {
            let mut message = self.receive()?;
            if message["id"] == self.last_id {
                ensure!(message["error"].is_null(), "`{method}` failed: {message}");
                return Ok(message["result"].take());
            }
        }
    }

    fn send(&mut self, mut message: Value) -> Result<()> {
        message["jsonrpc"] = "2.0".into();
        let body = message.to_string();

        let framed = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        Ok(self.input.write_all(framed.as_bytes())?)
    }

    /// The next message. Findings are taken out of it, and kept.
    fn receive(&mut self) -> Result<Value> {
        let mut header = String::new();
        self.output.read_line(&mut header)?;
        self.output.read_line(&mut header)?;
        let (_, length) = header.split_once(':').context("the server has ended")?;

        let mut body = vec![0; length.trim().parse()?];
        self.output.read_exact(&mut body)?;
        let mut message: Value = serde_json::from_slice(&body)?;

        if message["method"] == "textDocument/publishDiagnostics" {
            let params = message["params"].take();
            let uri = params["uri"].as_str().unwrap_or_default().to_owned();
            self.findings.insert(uri, params);
        }
        Ok(message)
    }
}
