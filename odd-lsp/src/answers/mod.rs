//! Puts the protocol's questions to the editor, and words its answers in the protocol's terms.

mod actions;
mod completion;
mod copies;
pub(crate) mod diagnostics;
mod navigation;
mod view;

use lsp_server::{ErrorCode, ResponseError};
use odd_project::internal::editor::Source;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

pub(crate) use view::{OpenFile, View};

/// The result of a request, or why there is none.
pub(crate) type Answer = Result<Value, ResponseError>;

/// Answers a request with these parameters about an open file.
pub(crate) type Handler = fn(&View, &Source, Value) -> Answer;

pub(crate) fn handler_of(method: &str) -> Option<Handler> {
    Some(match method.strip_prefix("textDocument/")? {
        "codeAction" => actions::code_actions,
        "completion" => completion::completions,
        "declaration" => navigation::declarations,
        "definition" => navigation::definitions,
        "documentSymbol" => navigation::outline,
        "foldingRange" => navigation::folds,
        "hover" => completion::hover,
        "linkedEditingRange" => navigation::linked_ranges,
        "prepareRename" => actions::prepare_rename,
        "references" => navigation::references,
        "rename" => actions::rename,
        _ => return None,
    })
}

fn parse<T: DeserializeOwned>(params: Value) -> Result<T, ResponseError> {
    serde_json::from_value(params).map_err(|error| refusal(ErrorCode::InvalidParams, error))
}

fn answer(result: impl Serialize) -> Answer {
    serde_json::to_value(result).map_err(|error| refusal(ErrorCode::InternalError, error))
}

fn refusal(code: ErrorCode, why: impl ToString) -> ResponseError {
    ResponseError {
        code: code as i32,
        message: why.to_string(),
        data: None,
    }
}
