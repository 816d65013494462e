//! Rules in the form that `compile` produces and `run` executes.

use odd_runtime::Severity;
use odd_runtime::dom::Fragment;

use crate::run::Dispatch;
use odd_xpath::internal::{Error, Expression, Pattern};

/// The rules that one walk over a document serves.
#[derive(Debug)]
pub(crate) struct Group {
    /// Names the documents to walk in place of the one being checked.
    pub(crate) documents: Option<Query>,
    /// In the order of the schema.
    pub(crate) rules: Vec<Rule>,
    pub(crate) dispatch: Dispatch,
}

/// A `rule`, with the content of the abstract rules that it extends.
#[derive(Debug)]
pub(crate) struct Rule {
    /// The number of its `pattern`. In each pattern, only the first rule that matches a node fires.
    pub(crate) pattern: usize,
    pub(crate) context: Pattern,
    /// The `context` attribute.
    pub(crate) source: Fragment,
    /// The variables that depend on the node, as indexes into the program's variables.
    pub(crate) variables: Vec<usize>,
    pub(crate) checks: Vec<Check>,
    /// Why it cannot run at all. Its context then only tells which nodes it may be meant for.
    pub(crate) fault: Option<Error>,
}

/// An `assert` or a `report`.
#[derive(Debug)]
pub(crate) struct Check {
    pub(crate) test: Query,
    /// A `report` makes a finding if its test is true, and an `assert` if its test is false.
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

/// The text of an assertion or a diagnostic.
pub(crate) type Message = Vec<Piece>;

/// A part of a [`Message`].
#[derive(Debug)]
pub(crate) enum Piece {
    Text(Box<str>),
    /// The name of the context node.
    Name,
    /// An expression that gives one string, such as that of a `value-of`.
    Value(Query),
}
