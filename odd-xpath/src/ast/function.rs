//! The expressions that make and call function items (XPath 3.1, 3.1.5 to 3.1.7).

use std::ops::Range;

use super::{Expr, Signature};
use crate::functions::Function;
use crate::value::Type;

/// `function($a, $b) { … }`
#[derive(Debug, Clone)]
pub struct InlineFunction {
    /// The slots of its parameters, in the frame of the expression around it.
    pub slots: Range<usize>,
    pub signature: Signature,
    pub body: Expr,
}

/// `name#arity`
#[derive(Debug, Clone, Copy)]
pub struct NamedFunction {
    pub callee: Callee,
    pub arity: usize,
}

/// What the name of a function stands for.
#[derive(Debug, Clone, Copy)]
pub enum Callee {
    /// With its namespace.
    Library(&'static str, &'static Function),
    /// A standard function whose calls are expressions of their own kind.
    Intrinsic(&'static str),
    /// An `xsl:function`, by its place in the program.
    User(usize),
    /// A constructor function such as `xs:date`, which is a cast.
    Constructor(Type),
}

/// `$f(…)`, or any call that has a `?` among its arguments.
#[derive(Debug, Clone)]
pub struct DynamicCall {
    pub function: Expr,
    /// `None` for each `?`.
    pub arguments: Vec<Option<Expr>>,
}

impl NamedFunction {
    /// Whether it depends on the focus at the place where it is named.
    pub fn uses_focus(self) -> bool {
        match self.callee {
            Callee::Library(_, function) => function.implied(self.arity).is_some(),
            Callee::Intrinsic(name) => self.arity == 0 || name == "function-lookup",
            Callee::User(_) | Callee::Constructor(_) => false,
        }
    }
}
