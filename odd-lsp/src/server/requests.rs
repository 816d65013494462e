//! Runs each request on a thread, and sees that it gets exactly one response.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, unbounded};
use lsp_server::{ErrorCode, RequestId, Response, ResponseError};
use serde_json::Value;

use super::Server;
use crate::answers::{self, Answer};
use crate::uris::file_of;
use crate::workers::{Obsolete, Workers};

/// For how long after its start a request may hold back an edit of its file.
const PATIENCE: Duration = Duration::from_millis(200);

pub(super) struct Requests {
    workers: Workers,
    /// Those that have no response yet.
    running: HashMap<RequestId, Running>,
    /// How many have been started.
    count: u64,
    sender: Sender<Answered>,
    answers: Receiver<Answered>,
}

struct Running {
    /// A client may use an ID again once it has a response, while the old work still runs.
    number: u64,
    file: PathBuf,
    started: Instant,
    obsolete: Obsolete,
}

/// What a thread has made of a request.
pub(super) struct Answered {
    number: u64,
    response: Response,
}

impl Requests {
    pub(super) fn new(stack_size: usize) -> Self {
        let (sender, answers) = unbounded();

        Self {
            workers: Workers::new(stack_size),
            running: HashMap::new(),
            count: 0,
            sender,
            answers,
        }
    }

    pub(super) fn answers(&self) -> Receiver<Answered> {
        self.answers.clone()
    }

    /// The last request about `file`, or about any file, that has no response yet.
    fn last_about(&self, file: Option<&Path>) -> Option<(RequestId, Instant)> {
        let (id, running) = self
            .running
            .iter()
            .filter(|(_, running)| file.is_none_or(|file| running.file == file))
            .max_by_key(|(_, running)| running.number)?;

        Some((id.clone(), running.started))
    }
}

impl Server {
    pub(super) fn start_request(&mut self, id: RequestId, method: &str, params: Value) {
        let Some(handler) = answers::handler_of(method) else {
            let why = format!("the server does not answer `{method}`");
            return self.client.refuse(id, ErrorCode::MethodNotFound, why);
        };
        let Some(uri) = params["textDocument"]["uri"].as_str() else {
            let why = "the request names no document";
            return self.client.refuse(id, ErrorCode::InvalidParams, why);
        };

        let file = file_of(&uri.into());
        let Some(source) = self.view.open_source(&file) else {
            return self.client.send(Response::new_ok(id, ()));
        };

        self.requests.count += 1;
        let number = self.requests.count;
        let obsolete = Obsolete::default();
        let running = Running {
            number,
            file,
            started: Instant::now(),
            obsolete: obsolete.clone(),
        };
        self.requests.running.insert(id.clone(), running);

        let view = self.view.clone();
        let sender = self.requests.sender.clone();
        let answered_id = id.clone();

        let started = self.requests.workers.start(move || {
            let answer = obsolete.guard(move || handler(&view, &source, params));
            let response = Response {
                id: answered_id,
                response_result: answer.unwrap_or_else(internal_error),
            };
            let _ = sender.send(Answered { number, response });
        });
        if let Err(error) = started {
            let why = format!("oddc cannot start a thread: {error}");
            self.give_up_request(id, ErrorCode::InternalError, &why);
        }
    }

    pub(super) fn on_answer(&mut self, Answered { number, response }: Answered) {
        let running = self.requests.running.get(&response.id);

        if running.is_some_and(|running| running.number == number) {
            self.requests.running.remove(&response.id);
            self.client.send(response);
        }
    }

    pub(super) fn cancel_request(&mut self, id: RequestId) {
        self.give_up_request(id, ErrorCode::RequestCanceled, "the request was cancelled");
    }

    fn give_up_request(&mut self, id: RequestId, code: ErrorCode, why: &str) {
        if let Some(running) = self.requests.running.remove(&id) {
            running.obsolete.set();
            self.client.refuse(id, code, why);
        }
    }

    /// Responds to the requests about `file`, or to all, since the text that they are about is
    /// going. One that is slow, such as one that waits for a download, is given up.
    pub(super) fn settle_requests(&mut self, file: Option<&Path>) {
        while let Some((id, started)) = self.requests.last_about(file) {
            if let Ok(answered) = self.requests.answers.recv_deadline(started + PATIENCE) {
                self.on_answer(answered);
                continue;
            }

            let why = "the document has changed since the request";
            self.give_up_request(id, ErrorCode::ContentModified, why);
        }
    }
}

fn internal_error(fault: String) -> Answer {
    Err(ResponseError {
        code: ErrorCode::InternalError as i32,
        message: fault,
        data: None,
    })
}
