//! The main loop. It applies edits in their order and hands all other work to threads, so it never
//! waits for a check or a download.

mod checks;
mod client;
mod documents;
mod downloads;
mod requests;
mod settings;

use std::io::{Read, Write};
use std::path::PathBuf;
use std::sync::{Arc, Weak};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, at, never, select, unbounded};
use gen_lsp_types::MessageType;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use odd_project::Settings;
use odd_project::internal::editor::Editor;
use serde_json::{Value, from_value};

use crate::answers::View;
use crate::capabilities::Capabilities;
use crate::environment::Observed;
use crate::host::Host;
use crate::transport;
use crate::watch::Watch;
use crate::workers::guarded;
use checks::{CheckResult, Checks};
use client::{Client, Question};
use downloads::Downloads;
use requests::Requests;
use settings::Choices;

/// How often the files that findings depend on are looked at.
const WATCH_INTERVAL: Duration = Duration::from_secs(1);

/// How a session has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The client asked for `shutdown` first.
    Orderly,
    /// It did not, so the protocol wants the exit status 1.
    Abrupt,
}

/// What the other threads tell the main loop.
pub(crate) enum Event {
    Checked(CheckResult),
    FileChanged(PathBuf),
    DownloadStarted(String),
    DownloadEnded(String),
}

/// Serves the client at the other end of two streams, until it sends `exit` or goes away.
pub fn serve_streams(
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
    host: Host,
) -> Ending {
    let (connection, writer) = transport::connect(input, output);
    let ending = serve(connection, host);

    // The last responses must be out before the process ends.
    let _ = writer.join();
    ending
}

/// Serves a client, until it sends `exit` or goes away.
pub fn serve(connection: Connection, host: Host) -> Ending {
    let client = Client::new(connection.sender);
    let Some(initialize) = await_initialize(&connection.receiver, &client) else {
        return Ending::Abrupt;
    };

    let (event_sender, events) = unbounded();
    let mut server = Server::new(host, client, &initialize.params, event_sender);
    let offer = server.view.capabilities.offer();
    server.client.send(Response::new_ok(initialize.id, offer));
    server.start(&initialize.params["initializationOptions"]);

    server.run(&connection.receiver, &events);
    if server.is_shut_down {
        Ending::Orderly
    } else {
        Ending::Abrupt
    }
}

fn await_initialize(messages: &Receiver<Message>, client: &Client) -> Option<Request> {
    for message in messages {
        match message {
            Message::Request(request) if request.method == "initialize" => return Some(request),
            Message::Request(request) => {
                let why = "the first request must be `initialize`";
                client.refuse(request.id, ErrorCode::ServerNotInitialized, why);
            }
            Message::Notification(notification) if notification.method == "exit" => break,
            _ => {}
        }
    }
    None
}

struct Server {
    host: Host,
    client: Client,
    environment: Observed,
    events: Sender<Event>,
    view: View,
    choices: Choices,
    checks: Checks,
    requests: Requests,
    downloads: Downloads,
    is_shut_down: bool,
}

impl Server {
    fn new(host: Host, client: Client, initialize: &Value, events: Sender<Event>) -> Self {
        let environment = Observed::new((host.new_environment)(), events.clone());
        let editor = Editor::new(Settings::default(), environment.clone())
            .expect("only a catalog can fail, and the default settings have none");
        let stack_size = host.settings.limits.stack_size();

        Self {
            host,
            client,
            environment,
            events,
            view: View::new(editor, Capabilities::read(&initialize["capabilities"])),
            choices: Choices::new(initialize),
            checks: Checks::new(stack_size),
            requests: Requests::new(stack_size),
            downloads: Downloads::default(),
            is_shut_down: false,
        }
    }

    fn start(&mut self, options: &Value) {
        self.take_initial_options(options);

        let editor = Arc::downgrade(&self.view.editor);
        let events = self.events.clone();
        thread::spawn(move || watch_files(&editor, &events));
    }

    fn run(&mut self, messages: &Receiver<Message>, events: &Receiver<Event>) {
        let answers = self.requests.answers();
        let mut alarm = None;

        loop {
            select! {
                recv(messages) -> message => match message {
                    Ok(Message::Notification(last)) if last.method == "exit" => return,
                    Ok(message) => self.guard(|server| server.on_message(message)),
                    Err(_) => return,
                },
                recv(answers) -> answer => if let Ok(answer) = answer {
                    self.on_answer(answer);
                },
                recv(events) -> event => if let Ok(event) = event {
                    self.guard(|server| server.on_event(event));
                },
                recv(alarm.map_or_else(never, at)) -> _ => {}
            }

            // What has arrived comes first, so that a burst of edits is checked once.
            alarm = None;
            if messages.is_empty() && !self.is_shut_down {
                alarm = self.do_what_is_due();
            }
        }
    }

    /// Returns when something else will be due.
    fn do_what_is_due(&mut self) -> Option<Instant> {
        if let Some(until) = self.choices.awaited_until() {
            return Some(until);
        }

        let next_check = self.start_checks();
        let next_question = self.ask_for_consent();
        next_check.into_iter().chain(next_question).min()
    }

    fn guard(&mut self, step: impl FnOnce(&mut Self)) {
        if let Err(fault) = guarded(|| step(self)) {
            self.client.show_error(&fault);
        }
    }

    fn on_message(&mut self, message: Message) {
        match message {
            Message::Request(request) => self.on_request(request),
            _ if self.is_shut_down => {}
            Message::Response(response) => self.on_response(response),
            Message::Notification(Notification { method, params }) => {
                if let Err(error) = self.on_notification(&method, params) {
                    let text = format!("`{method}` is passed over, as it is malformed: {error}");
                    self.client.log(MessageType::Error, &text);
                }
            }
        }
    }

    fn on_request(&mut self, request: Request) {
        let Request { id, method, params } = request;

        match method.as_str() {
            _ if self.is_shut_down => {
                let why = "the server is shut down";
                self.client.refuse(id, ErrorCode::InvalidRequest, why);
            }
            "initialize" => {
                let why = "the server is initialized already";
                self.client.refuse(id, ErrorCode::InvalidRequest, why);
            }
            "shutdown" => {
                self.settle_requests(None);
                self.is_shut_down = true;
                self.client.send(Response::new_ok(id, ()));
            }
            _ => self.start_request(id, &method, params),
        }
    }

    fn on_notification(&mut self, method: &str, params: Value) -> serde_json::Result<()> {
        match method {
            "initialized" => {
                self.register_watchers();
                self.ask_for_settings();
            }
            "$/cancelRequest" => self.cancel_request(from_value(params["id"].clone())?),
            "textDocument/didOpen" => self.on_open(from_value(params)?),
            "textDocument/didChange" => self.on_change(from_value(params)?),
            "textDocument/didClose" => self.on_close(from_value(params)?),
            "textDocument/didSave" => self.retry_downloads(),
            "workspace/didChangeWatchedFiles" => self.on_watched_files(from_value(params)?),
            "workspace/didChangeConfiguration" => self.on_settings_changed(&params["settings"]),
            _ => {}
        }
        Ok(())
    }

    fn on_response(&mut self, response: Response) {
        let result = response.response_result.ok();

        match self.client.answered(&response.id) {
            Some(Question::Settings) => self.on_settings(&result.unwrap_or_default()[0]),
            Some(Question::Consent { url }) => self.on_consent(&url, &result.unwrap_or_default()),
            Some(Question::Progress { url, token }) if result.is_some() => {
                self.begin_progress(url, token);
            }
            Some(Question::Progress { .. } | Question::Watchers) | None => {}
        }
    }

    fn on_event(&mut self, event: Event) {
        match event {
            _ if self.is_shut_down => {}
            Event::Checked(result) => self.on_checked(result),
            Event::FileChanged(file) => self.on_file_changed(&file),
            Event::DownloadStarted(url) => self.on_download_started(url),
            Event::DownloadEnded(url) => self.on_download_ended(&url),
        }
    }
}

/// Tells of changes on disk, for as long as the editor lasts.
fn watch_files(editor: &Weak<Editor>, events: &Sender<Event>) {
    let mut watch = Watch::new();

    loop {
        thread::sleep(WATCH_INTERVAL);
        let Some(editor) = editor.upgrade() else {
            return;
        };

        for file in watch.changed(editor.watched_files()) {
            let _ = events.send(Event::FileChanged(file));
        }
    }
}
