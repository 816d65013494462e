//! What the other crates of oddc use. It may change with any release.

pub use crate::error::{ERRORS, Error, quoted};
pub use crate::eval::{DocumentPool, Machine};
pub use crate::functions::call;
pub use crate::lexer::{rename_prefixes, without_layout};
pub use crate::namespaces::conventional_namespace;
pub use crate::pattern::{Pattern, Trigger};
pub use crate::program::{Environment, Expression, Key, NameSlot, Program, UserFunction, Variable};
pub use crate::query::*;
pub use crate::scope::{Scope, Variables};
pub use crate::tree::{Node, TreeArena};
use crate::value;
pub use crate::value::{Item, Seq, normalize_space};

pub const CODEPOINT_COLLATION: &str = value::Collation::DEFAULT_URI;

/// Expressions as trees.
pub mod ast {
    pub use crate::ast::*;
}

/// What is known of a pattern without a document.
pub mod outline {
    pub use crate::outline::*;
}

/// A string as the value of a text node, which takes the type of whatever it meets.
pub fn untyped(text: ast::Expr) -> ast::Expr {
    let cast = ast::Unary::Cast(ast::SingleType {
        target: value::Type::Untyped,
        optional: false,
    });
    ast::Expr::unary(cast, text)
}
