//! Rules in the form that `compile` produces and `run` executes.

use std::collections::BTreeSet;
use std::sync::Arc;

use odd_runtime::dom::Fragment;
use odd_runtime::{Assertion, Severity};

use crate::labels::Label;
use crate::run::Dispatch;
use crate::svrl::Heading;
use odd_xpath::internal::{Error, Expression, Pattern, Program};

/// Schemas, each compiled for one phase.
#[derive(Debug)]
pub(crate) struct RuleSet {
    pub(crate) program: Program,
    /// The `when` of its phase, if the document decides whether it runs.
    pub(crate) when: Option<Query>,
    pub(crate) heading: Heading,
    /// The patterns and groups that run.
    pub(crate) patterns: Vec<ActivePattern>,
    pub(crate) walks: Vec<Walk>,
    /// The names of the variables to which the caller may give values.
    pub(crate) global_names: Vec<Box<str>>,
    /// The files that its functions and other declarations of XSLT are written in.
    pub(crate) xslt_files: BTreeSet<Arc<str>>,
}

/// What reports say of a `pattern` or a `group`.
#[derive(Debug, Default)]
pub(crate) struct ActivePattern {
    pub(crate) is_group: bool,
    pub(crate) id: Option<String>,
    pub(crate) title: Option<String>,
    pub(crate) role: Option<String>,
}

/// The rules that one walk over a document serves.
#[derive(Debug)]
pub(crate) struct Walk {
    pub(crate) extent: Extent,
    /// In the order of the schema.
    pub(crate) rules: Vec<Rule>,
    pub(crate) dispatch: Dispatch,
}

/// The nodes that a [`Walk`] visits.
#[derive(Debug)]
pub(crate) enum Extent {
    /// All of the document being checked.
    Whole,
    /// Those that the `from` of a phase selects, and all inside them.
    From(Query),
    /// All of the documents that the `documents` of a pattern names.
    Documents(Query),
}

/// A `rule`, with the content of the abstract rules that it extends.
#[derive(Debug)]
pub(crate) struct Rule {
    /// Its place in [`RuleSet::patterns`].
    pub(crate) pattern: usize,
    /// Whether it keeps later rules from firing on its node, as in a pattern but not in a group.
    pub(crate) is_exclusive: bool,
    pub(crate) context: Pattern,
    /// The `context` attribute.
    pub(crate) source: Fragment,
    /// Its value, with the parameters of an abstract pattern replaced.
    pub(crate) context_text: String,
    pub(crate) labels: Vec<Label>,
    pub(crate) visit: Option<Box<Visit>>,
    /// The variables that depend on the node, as indexes into the program's variables.
    pub(crate) variables: Vec<usize>,
    pub(crate) checks: Vec<Check>,
    /// Why it cannot run at all. Its context then only tells which nodes it may be meant for.
    pub(crate) fault: Option<Error>,
}

/// The `visit-each` of a rule.
#[derive(Debug)]
pub(crate) struct Visit {
    pub(crate) items: Query,
    /// The variable through which the rule's expressions get the item, which may be no node.
    pub(crate) variable: usize,
}

/// An `assert` or a `report`.
#[derive(Debug)]
pub(crate) struct Check {
    pub(crate) test: Query,
    /// A `report` makes a finding if its test is true, and an `assert` if its test is false.
    pub(crate) is_report: bool,
    /// The node to point at, in place of the context.
    pub(crate) subject: Option<Query>,
    pub(crate) message: Message,
    /// All that only its findings need. It is boxed to keep the tests close together in memory.
    pub(crate) details: Box<Details>,
}

/// What a finding says beside its message.
#[derive(Debug)]
pub(crate) struct Details {
    /// The test, with the parameters of an abstract pattern replaced.
    pub(crate) test_text: String,
    /// Those of the assertion, and then those that it inherits.
    pub(crate) labels: Vec<Label>,
    /// What the labels come to, unless some are variables.
    pub(crate) grade: Grade,
    pub(crate) diagnostics: Vec<Reference>,
    pub(crate) properties: Vec<Reference>,
}

/// What the labels of an assertion come to.
#[derive(Clone, Debug)]
pub(crate) struct Grade {
    pub(crate) severity: Severity,
    pub(crate) assertion: Arc<Assertion>,
}

/// A `diagnostic` or a `property` that an assertion names.
#[derive(Debug)]
pub(crate) struct Reference {
    pub(crate) element: Fragment,
    pub(crate) message: Message,
}

/// An expression with the attribute or element that it comes from.
#[derive(Debug)]
pub(crate) struct Query {
    /// An expression that does not compile is an error wherever it is needed.
    pub(crate) expression: Result<Expression, Error>,
    pub(crate) source: Fragment,
}

/// The text of an assertion, a diagnostic or a property.
pub(crate) type Message = Vec<Piece>;

/// A part of a [`Message`].
#[derive(Debug)]
pub(crate) enum Piece {
    Text(Box<str>),
    /// The name of the context node.
    Name,
    /// An expression that gives one string, such as that of a `value-of`.
    Value(Query),
    /// An `xsl:copy-of` in a property. SVRL gets its elements as markup.
    Copy(Query),
}
