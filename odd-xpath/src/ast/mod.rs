//! Expressions as trees, which the parser builds, the planner rewrites and the evaluator walks.
//!
//! Each node knows how deep it is and what its value depends on; `analysis` works that out.

mod analysis;
mod function;
mod instruction;
mod step;
mod types;

use odd_runtime::dom::Kind as NodeKind;

pub use analysis::{Role, Uses, Yields};
pub use function::{Callee, DynamicCall, InlineFunction, NamedFunction};
pub use instruction::*;
pub use step::{Axis, Lookup, NodeTest, Predicates, Step};
pub use types::{ItemType, SequenceType, Signature, SingleType};

use super::functions::Function;
use super::value::{Comparison, Number, Operator};

/// An expression. [`Expr::new`] derives all the other fields from its kind.
#[derive(Debug, Clone)]
pub struct Expr {
    pub kind: Kind,
    pub uses: Uses,
    pub yields: Yields,
    /// The height of the tree, which is 1 for a leaf.
    pub depth: u32,
}

#[derive(Debug, Clone)]
pub enum Kind {
    String(Box<str>),
    Number(Number),
    Sequence(Vec<Expr>),
    ContextItem,
    Position,
    Last,
    /// The root of the context node's tree.
    Root,
    /// XSLT's `current()`.
    Current,
    /// A variable that the expression itself binds, by its slot in the frame.
    Local(usize),
    /// A variable of the schema, by its place in the program.
    Variable(usize, Uses),
    Bind(Box<Binding>),
    If(Box<Conditional>),
    Or(Vec<Expr>),
    And(Vec<Expr>),
    Not(Box<Expr>),
    Exists(Box<Expr>),
    Union(Vec<Expr>),
    Binary(Binary, Box<Operands>),
    Step(Box<Step>),
    Filter(Box<Expr>, Predicates),
    Call(&'static Function, Vec<Expr>),
    /// A call of an `xsl:function`, by its place in the program.
    UserCall(usize, Vec<Expr>),
    /// `map { left: right, … }`
    Map(Vec<Operands>),
    /// `[a, b]`
    Array(Vec<Expr>),
    InlineFunction(Box<InlineFunction>),
    NamedFunction(NamedFunction),
    DynamicCall(Box<DynamicCall>),
    /// An instruction of XSLT that no expression of XPath can stand for.
    Instruction(Box<Instruction>),
    Unary(Unary, Box<Expr>),
    /// A value that is computed once for each tree, with its slot in the cache.
    Cached(usize, Box<Expr>),
    /// A path from an ancestor, with its slot in the cache. The nodes that it finds are kept while
    /// rules fire inside that ancestor.
    CachedPerAncestor(usize, Box<Expr>),
    /// A test of nothing but the context node's name, with its slot in the cache.
    CachedPerName(usize, Box<Expr>),
    Memoized(Box<Memoized>),
}

/// A value that depends on the context node only through some anchors, such as `ancestor::text`. It
/// is computed again only when one of them changes.
#[derive(Debug, Clone)]
pub struct Memoized {
    /// Its slot in the cache.
    pub slot: usize,
    /// Copies of parts of the body.
    pub anchors: Vec<Expr>,
    pub body: Expr,
}

/// `if (test) then … else …`
#[derive(Debug, Clone)]
pub struct Conditional {
    pub test: Expr,
    pub then: Expr,
    pub otherwise: Expr,
}

/// The operands of a [`Binary`] operator.
#[derive(Debug, Clone)]
pub struct Operands {
    pub left: Expr,
    pub right: Expr,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    /// `=`, `<` and so on.
    General(Comparison),
    /// `eq`, `lt` and so on.
    Value(Comparison),
    /// `is`, `<<` and `>>`.
    Order(Comparison),
    Arithmetic(Operator),
    /// `to`
    Range,
    Intersect,
    Except,
    /// `/`
    Path,
    /// `!`
    Map,
    /// `left?(right)`
    Lookup,
    /// `function-lookup(left, right)`, whose result may keep the focus.
    FunctionLookup,
}

#[derive(Debug, Clone)]
pub enum Unary {
    Plus,
    Minus,
    Cast(SingleType),
    Castable(SingleType),
    InstanceOf(SequenceType),
    Treat(SequenceType),
    /// The function conversion rules, as an `as` attribute asks for them.
    Convert(SequenceType),
    /// `array { … }`
    Array,
    /// `…?*`
    LookupAll,
}

/// One clause of `let`, `for`, `some` or `every`. Further clauses are nested in its body.
#[derive(Debug, Clone)]
pub struct Binding {
    pub binder: Binder,
    /// Where the variable is in the frame.
    pub slot: usize,
    pub value: Expr,
    pub body: Expr,
    /// For `some`, an equality in the body that an index can answer.
    pub lookup: Option<Lookup>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Binder {
    Let,
    For,
    Some,
    Every,
}

impl Expr {
    pub fn empty() -> Self {
        Self::new(Kind::Sequence(Vec::new()))
    }

    pub fn string(text: impl Into<Box<str>>) -> Self {
        Self::new(Kind::String(text.into()))
    }

    pub fn unary(operator: Unary, operand: Self) -> Self {
        Self::new(Kind::Unary(operator, Box::new(operand)))
    }

    pub fn binary(operator: Binary, left: Self, right: Self) -> Self {
        Self::new(Kind::Binary(operator, Box::new(Operands { left, right })))
    }

    pub fn conditional(test: Self, then: Self, otherwise: Self) -> Self {
        let conditional = Conditional {
            test,
            then,
            otherwise,
        };
        Self::new(Kind::If(Box::new(conditional)))
    }

    pub fn path(left: Self, right: Self) -> Self {
        Self::binary(Binary::Path, left, right)
    }

    pub fn step(axis: Axis, test: NodeTest, predicates: Vec<Self>) -> Self {
        let step = Step {
            axis,
            test,
            predicates: Predicates::new(predicates),
        };
        Self::new(Kind::Step(Box::new(step)))
    }

    pub fn filter(base: Self, predicates: Vec<Self>) -> Self {
        Self::new(Kind::Filter(Box::new(base), Predicates::new(predicates)))
    }

    pub fn bind(binder: Binder, slot: usize, value: Self, body: Self) -> Self {
        let binding = Binding {
            binder,
            slot,
            value,
            body,
            lookup: None,
        };
        Self::new(Kind::Bind(Box::new(binding)))
    }

    /// `left//right`.
    pub fn descend(left: Self, mut right: Self) -> Self {
        // `//x` is `/descendant::x` unless a predicate counts siblings.
        if let Kind::Step(step) = &mut right.kind
            && step.axis == Axis::Child
            && !step.predicates.are_positional()
        {
            step.axis = Axis::Descendant;
            return Self::path(left, right);
        }

        // Only elements have attributes, so `//@a` need not visit other nodes.
        let test = match &right.kind {
            Kind::Step(step) if step.axis == Axis::Attribute => NodeTest::Kind(NodeKind::Element),
            _ => NodeTest::Any,
        };
        let between = Self::step(Axis::DescendantOrSelf, test, Vec::new());
        Self::path(Self::path(left, between), right)
    }
}
