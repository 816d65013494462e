//! The shape of a rule's context, for tools that ask whether a grammar lets it occur.
//!
//! An outline may select more nodes than its expression does, never fewer.

mod reduce;

use odd_runtime::Span;

/// The context of one rule.
#[derive(Clone, Debug)]
pub struct Context {
    /// The pattern as written.
    pub text: String,
    /// Where it is written.
    pub span: Span,
    /// What it selects, from any node.
    pub outline: Outline,
}

/// What an expression may select from a node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outline {
    /// Anything, in any document.
    Unknown,
    /// The document node.
    Root,
    /// One step.
    Step(Step),
    /// Each part from where the one before it leads.
    Path(Vec<Outline>),
    /// What any of them selects.
    Union(Vec<Outline>),
    /// The node itself, if this selects something from it.
    Having(Box<Outline>),
}

/// A step without its predicates.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// Where it looks.
    pub axis: Axis,
    /// What it looks for.
    pub test: Test,
    /// The string that the node's value must be.
    pub value: Option<String>,
}

/// A direction in the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// The node itself.
    Itself,
    /// Its children and attributes.
    Down,
    /// Its parent.
    Up,
    /// One or more times down.
    Descendants,
    /// One or more times up.
    Ancestors,
    /// Up, then down.
    Siblings,
    /// Any node of the document.
    Anywhere,
}

/// A kind of node. Names are a namespace and a local name, where `None` is any.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    /// Every node.
    Any,
    /// The document node.
    Document,
    /// An element.
    Element(Option<String>, Option<String>),
    /// An attribute.
    Attribute(Option<String>, Option<String>),
    /// Text, a comment or a processing instruction.
    Other,
}
