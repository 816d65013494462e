//! The instructions of XSLT that no expression of XPath can stand for.

use odd_runtime::dom::Document;

use super::{Expr, Role, Uses, Yields};

#[derive(Debug, Clone)]
pub enum Instruction {
    /// The root of a tree that is written out in the schema, as the content of a variable.
    Tree(Document),
}

impl Instruction {
    pub(super) fn for_each_operand(&mut self, _visit: &mut impl FnMut(&mut Expr, Role)) {}

    /// What it depends on apart from its operands.
    pub(super) fn own_uses(&self) -> Uses {
        Uses::NOTHING
    }

    pub(super) fn yields(&self) -> Yields {
        Yields::Nodes
    }
}
