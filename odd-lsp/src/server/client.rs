//! Sends messages, and remembers what the server has asked.

use std::collections::HashMap;

use crossbeam_channel::Sender;
use gen_lsp_types::MessageType;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use odd_project::Diagnostic;
use serde::Serialize;
use serde_json::json;

/// What a request to the client was for.
pub(super) enum Question {
    Settings,
    Watchers,
    Consent { url: String },
    Progress { url: String, token: String },
}

pub(super) struct Client {
    sender: Sender<Message>,
    questions: HashMap<RequestId, Question>,
    last_id: i32,
}

impl Client {
    pub(super) fn new(sender: Sender<Message>) -> Self {
        Self {
            sender,
            questions: HashMap::new(),
            last_id: 0,
        }
    }

    pub(super) fn send(&self, message: impl Into<Message>) {
        // If the client has gone, the main loop finds that out when it reads.
        let _ = self.sender.send(message.into());
    }

    pub(super) fn notify(&self, method: &str, params: impl Serialize) {
        self.send(Notification::new(method.to_owned(), params));
    }

    pub(super) fn refuse(&self, id: RequestId, code: ErrorCode, why: impl Into<String>) {
        self.send(Response::new_err(id, code as i32, why.into()));
    }

    pub(super) fn ask(&mut self, question: Question, method: &str, params: impl Serialize) {
        self.last_id += 1;
        let id = RequestId::from(self.last_id);

        self.questions.insert(id.clone(), question);
        self.send(Request::new(id, method.to_owned(), params));
    }

    /// The question that a response answers.
    pub(super) fn answered(&mut self, id: &RequestId) -> Option<Question> {
        self.questions.remove(id)
    }

    pub(super) fn show_error(&self, text: &str) {
        self.tell("window/showMessage", MessageType::Error, text);
    }

    pub(super) fn log(&self, kind: MessageType, text: &str) {
        self.tell("window/logMessage", kind, text);
    }

    fn tell(&self, method: &str, kind: MessageType, text: &str) {
        let message = Diagnostic::printable(text, &['\n']);
        self.notify(method, json!({ "type": kind, "message": message }));
    }
}
