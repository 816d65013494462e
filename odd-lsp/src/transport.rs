//! Messages over a pair of byte streams.
//!
//! The transport of `lsp-server` ends at the first message that it cannot read. This one answers
//! with an error and goes on, and it takes text that is not quite Unicode, as buffers may hold.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::thread::{self, JoinHandle};

use crossbeam_channel::{Receiver, Sender, select, unbounded};
use lsp_server::{Connection, ErrorCode, Message};
use serde_json::{Value, json};

/// Starts a thread for each stream. The handle is that of the writer, which ends once it has
/// written all that was sent and the connection is dropped.
pub(crate) fn connect(
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
) -> (Connection, JoinHandle<()>) {
    let (incoming, receiver) = unbounded();
    let (sender, outgoing) = unbounded();
    let (faults_found, faults) = unbounded();

    thread::spawn(move || read_all(BufReader::new(input), &incoming, &faults_found));
    let writer = thread::spawn(move || {
        // If the client has gone, the reader finds that out too.
        let _ = write_all(BufWriter::new(output), &outgoing, faults);
    });

    (Connection { sender, receiver }, writer)
}

fn read_all(mut input: impl BufRead, incoming: &Sender<Message>, faults: &Sender<Value>) {
    while let Ok(Some(body)) = read_body(&mut input) {
        let is_delivered = match parse(&body) {
            Ok(message) => incoming.send(message).is_ok(),
            Err(fault) => faults.send(fault).is_ok(),
        };

        if !is_delivered {
            return;
        }
    }
}

/// The content of the next message, or `None` at the end of the input.
fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    const LENGTH: &str = "content-length:";
    let mut length = None;

    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();

        // After a message of unknown length, the next header stands at the end of its line.
        if let Some((_, value)) = line.rsplit_once(LENGTH) {
            length = value.trim().parse().ok();
        } else if line.trim().is_empty() {
            break;
        }
    }

    let mut body = Vec::new();
    input.take(length.unwrap_or(0)).read_to_end(&mut body)?;
    Ok(Some(body))
}

/// The message, or else the response that says what is wrong with it.
fn parse(body: &[u8]) -> Result<Message, Value> {
    let text = String::from_utf8_lossy(body);
    let json: Value = serde_json::from_str(&text)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&text)))
        .map_err(|error| {
            let why = format!("the message is not JSON: {error}");
            fault(&Value::Null, ErrorCode::ParseError, &why)
        })?;

    let id = json["id"].clone();
    let message = match (json.get("method"), &id) {
        (Some(_), Value::Null) => serde_json::from_value(json).map(Message::Notification),
        (Some(_), _) => serde_json::from_value(json).map(Message::Request),
        (None, _) => serde_json::from_value(as_response(json)).map(Message::Response),
    };

    message.map_err(|error| {
        let why = format!("the message is no request, response or notification: {error}");
        fault(&id, ErrorCode::InvalidRequest, &why)
    })
}

/// Some clients leave out a result that is null, or send a null error beside the result.
fn as_response(mut json: Value) -> Value {
    if let Some(fields) = json.as_object_mut() {
        if fields.get("error").is_none_or(Value::is_null) {
            fields.remove("error");
            fields.entry("result").or_insert(Value::Null);
        } else {
            fields.remove("result");
        }
    }
    json
}

fn fault(id: &Value, code: ErrorCode, why: &str) -> Value {
    json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": why } })
}

/// Replaces each escape for half of a surrogate pair by that for U+FFFD, which is as long in UTF-16.
fn without_lone_surrogates(json: &str) -> String {
    const ESCAPE_LENGTH: usize = r"\uD800".len();
    let unit_at = |text: &str, at: usize| {
        let digits = text.get(at..at + ESCAPE_LENGTH)?.strip_prefix(r"\u")?;
        u16::from_str_radix(digits, 16).ok()
    };

    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(backslash) = rest.find('\\') {
        mended.push_str(&rest[..backslash]);
        rest = &rest[backslash..];

        let kept = match (unit_at(rest, 0), unit_at(rest, ESCAPE_LENGTH)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => 2 * ESCAPE_LENGTH,
            (Some(0xD800..=0xDFFF), _) => {
                mended.push_str(r"\uFFFD");
                rest = &rest[ESCAPE_LENGTH..];
                continue;
            }
            _ if rest.starts_with(r"\\") => 2,
            _ => 1,
        };
        mended.push_str(&rest[..kept]);
        rest = &rest[kept..];
    }
    mended + rest
}

fn write_all(
    mut output: impl Write,
    outgoing: &Receiver<Message>,
    mut faults: Receiver<Value>,
) -> io::Result<()> {
    loop {
        select! {
            recv(outgoing) -> message => match message {
                Ok(message) => message.write(&mut output)?,
                Err(_) => break,
            },
            recv(faults) -> fault => match fault {
                Ok(fault) => write_fault(&mut output, &fault)?,
                Err(_) => faults = crossbeam_channel::never(),
            },
        }
    }

    for fault in faults.try_iter() {
        write_fault(&mut output, &fault)?;
    }
    Ok(())
}

/// A fault may have a null ID, for which `Message` has no room.
fn write_fault(output: &mut impl Write, fault: &Value) -> io::Result<()> {
    let body = fault.to_string();

    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
