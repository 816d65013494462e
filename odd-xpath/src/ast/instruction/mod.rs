//! The instructions of XSLT that no expression of XPath can stand for.
//!
//! What XSLT keeps in its dynamic context, such as the current group, is kept in local variables
//! that have no name. So the planner knows what depends on it.

mod context;
mod operands;
mod recursion;

use std::sync::Arc;

pub use context::XsltContext;
pub use recursion::Recursion;

use super::{Binary, Expr, Kind};

/// The instructions of XSLT that oddc runs.
pub const INSTRUCTIONS: [&str; 27] = [
    "analyze-string",
    "assert",
    "attribute",
    "break",
    "call-template",
    "choose",
    "comment",
    "copy",
    "copy-of",
    "document",
    "element",
    "fallback",
    "for-each",
    "for-each-group",
    "if",
    "iterate",
    "map",
    "map-entry",
    "message",
    "next-iteration",
    "perform-sort",
    "processing-instruction",
    "sequence",
    "text",
    "try",
    "value-of",
    "variable",
];

#[derive(Debug, Clone)]
pub enum Instruction {
    /// A sequence constructor that has variables. It is flat, so their number adds no depth.
    Block(Vec<Statement>),
    /// The value of a variable of a [`Self::Block`], by the slot of its [`Statement::Variable`].
    Variable(usize),
    /// The body of the first branch whose test holds.
    Choose(Vec<Branch>),
    /// A new node.
    Build(Constructor),
    /// `xsl:copy` of the context item, with this content.
    Copy(Copying),
    /// `xsl:copy-of`
    CopyOf(Copying),
    /// The one string that a sequence makes as the value of a node (XSLT 3.0, 5.7.2).
    SimpleContent {
        value: Expr,
        separator: Expr,
    },
    /// A sequence of which only the typed values matter, so that its text nodes need not be built.
    Atomized(Expr),
    Sort {
        items: Expr,
        keys: Vec<SortKey>,
    },
    ForEachGroup(Box<Grouping>),
    AnalyzeString(Box<Analysis>),
    Iterate(Box<Iteration>),
    /// The body of a function, which runs again whenever it ends in a [`Self::NextIteration`].
    Repeat(Expr),
    /// `xsl:next-iteration`. `slot` is that of its loop.
    NextIteration {
        slot: usize,
        values: Vec<Assignment>,
    },
    /// `xsl:break`. `slot` is that of its [`Iteration`].
    Break {
        slot: usize,
        value: Expr,
    },
    Try {
        body: Expr,
        catches: Vec<Catch>,
    },
    /// A call of the function at `index` in the program, which keeps the focus of its caller.
    CallTemplate {
        index: usize,
        arguments: Vec<Expr>,
    },
    /// An `xsl:message`, which is an error if `condition` gives "yes".
    Terminate {
        condition: Expr,
        text: Expr,
    },
    /// `root()`, which unlike `/` need not be a document node.
    TreeRoot,
}

impl From<Instruction> for Expr {
    fn from(instruction: Instruction) -> Self {
        Self::new(Kind::Instruction(Box::new(instruction)))
    }
}

impl Expr {
    /// Whether it is made by instructions, and not by XPath alone.
    pub fn may_build_nodes(&self) -> bool {
        match &self.kind {
            Kind::Instruction(instruction) => !matches!(**instruction, Instruction::Variable(_)),
            Kind::Sequence(parts) => parts.iter().any(Self::may_build_nodes),
            Kind::Bind(binding) => binding.body.may_build_nodes(),
            Kind::Binary(Binary::Map, operands) => operands.right.may_build_nodes(),
            _ => false,
        }
    }
}

#[derive(Debug, Clone)]
pub enum Statement {
    /// A variable, which is computed when it is first needed. Stylesheets rely on that, to name a
    /// value that would be an error in the branches that do not use it.
    Variable(Assignment),
    Output(Expr),
}

impl Statement {
    pub fn is_output(&self) -> bool {
        matches!(self, Self::Output(_))
    }
}

/// A value for the local variable in a slot.
#[derive(Debug, Clone)]
pub struct Assignment {
    pub slot: usize,
    pub value: Expr,
}

#[derive(Debug, Clone)]
pub struct Branch {
    /// `None` for `xsl:otherwise`.
    pub test: Option<Expr>,
    pub body: Expr,
}

/// How a node is made. Each value is an expression that gives one string.
#[derive(Debug, Clone)]
pub enum Constructor {
    Document {
        content: Expr,
    },
    Element {
        name: Box<ComputedName>,
        /// Those that it declares beside the ones that its names need.
        namespaces: Namespaces,
        content: Expr,
    },
    Attribute {
        name: Box<ComputedName>,
        value: Expr,
    },
    Text {
        value: Expr,
    },
    Comment {
        value: Expr,
    },
    ProcessingInstruction {
        target: Expr,
        value: Expr,
    },
}

/// Prefixes with their namespaces. The empty prefix is for the default namespace.
pub type Namespaces = Arc<[(Box<str>, Box<str>)]>;

/// The name of a new element or attribute.
#[derive(Debug, Clone)]
pub struct ComputedName {
    /// Gives the name with its prefix.
    pub qualified: Expr,
    pub namespace: NameNamespace,
}

#[derive(Debug, Clone)]
pub enum NameNamespace {
    Given(Expr),
    /// That of the name's prefix among these.
    OfPrefix(Namespaces),
}

#[derive(Debug, Clone)]
pub struct Copying {
    pub operand: Expr,
    /// Whether a copied element keeps the namespaces that its names do not need.
    pub keeps_namespaces: bool,
}

/// An `xsl:sort`. All but its value are strings that are computed once for the whole sequence.
#[derive(Debug, Clone)]
pub struct SortKey {
    pub value: Expr,
    pub order: Expr,
    /// Gives the empty string if the values keep their types.
    pub data_type: Expr,
    pub collation: Expr,
}

/// An `xsl:for-each-group`.
#[derive(Debug, Clone)]
pub struct Grouping {
    pub items: Expr,
    pub method: GroupingMethod,
    /// Gives the keys of an item, or whether a group starts or ends with it.
    pub key: Expr,
    pub collation: Expr,
    pub sort_keys: Vec<SortKey>,
    /// The slot of `current-group()`.
    pub group_slot: usize,
    /// The slot of `current-grouping-key()`.
    pub key_slot: usize,
    pub body: Expr,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum GroupingMethod {
    By,
    Adjacent,
    StartingWith,
    EndingWith,
}

/// An `xsl:analyze-string`.
#[derive(Debug, Clone)]
pub struct Analysis {
    pub text: Expr,
    pub regex: Expr,
    pub flags: Expr,
    /// The slot of the strings that `regex-group()` gives, from the whole match on.
    pub groups_slot: usize,
    pub matching: Expr,
    pub non_matching: Expr,
}

/// An `xsl:iterate`.
#[derive(Debug, Clone)]
pub struct Iteration {
    pub items: Expr,
    /// A slot that holds nothing. The instructions that end a round depend on it, which keeps them
    /// from being cached.
    pub slot: usize,
    /// With their first values.
    pub parameters: Vec<Assignment>,
    pub body: Expr,
    pub on_completion: Expr,
}

/// An `xsl:catch`.
#[derive(Debug, Clone)]
pub struct Catch {
    /// The errors that it takes.
    pub errors: Vec<ErrorTest>,
    /// The slot of `$err:code`.
    pub code_slot: usize,
    /// The slot of `$err:description`.
    pub description_slot: usize,
    pub body: Expr,
}

/// A test of the name of an error, in which `None` is a wildcard.
#[derive(Debug, Clone)]
pub struct ErrorTest {
    pub namespace: Option<Box<str>>,
    pub local: Option<Box<str>>,
}
