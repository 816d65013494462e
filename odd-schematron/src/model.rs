//! Rules as they are run.

use odd_runtime::Severity;
use odd_runtime::dom::Fragment;

use crate::run::Dispatch;
use crate::xpath::{Error, Expression, Pattern};

/// The rules that one walk over a document serves.
#[derive(Debug)]
pub(crate) struct Group {
    /// Names the documents to walk in place of the one being checked.
    pub(crate) documents: Option<Query>,
    /// In the order of the schema.
    pub(crate) rules: Vec<Rule>,
    pub(crate) dispatch: Dispatch,
}

#[derive(Debug)]
pub(crate) struct Rule {
    /// Of the rules with one number, only the first that matches a node fires.
    pub(crate) pattern: usize,
    pub(crate) context: Pattern,
    /// The `context` attribute.
    pub(crate) source: Fragment,
    /// The variables that depend on the node.
    pub(crate) variables: Vec<usize>,
    pub(crate) checks: Vec<Check>,
    /// Why it cannot run at all. Its context then only tells which nodes it may be meant for.
    pub(crate) fault: Option<Error>,
}

/// An `assert` or a `report`.
#[derive(Debug)]
pub(crate) struct Check {
    pub(crate) test: Query,
    /// The value of the test that makes a finding.
    pub(crate) is_report: bool,
    pub(crate) severity: Severity,
    /// The node to point at, in place of the context.
    pub(crate) subject: Option<Query>,
    pub(crate) message: Message,
    pub(crate) diagnostics: Vec<Message>,
}

/// An expression with the attribute or element that it comes from.
#[derive(Debug)]
pub(crate) struct Query {
    /// An expression that does not compile is an error wherever it is needed.
    pub(crate) expression: Result<Expression, Error>,
    pub(crate) source: Fragment,
}

pub(crate) type Message = Vec<Piece>;

#[derive(Debug)]
pub(crate) enum Piece {
    Text(Box<str>),
    /// The name of the context node.
    Name,
    /// Gives one string.
    Value(Query),
}
