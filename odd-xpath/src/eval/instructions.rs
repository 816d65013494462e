//! Carries out the instructions of XSLT.

use super::{Focus, Machine};
use crate::ast::Instruction;
use crate::error::Result;
use crate::value::{Item, Seq};

impl<'a> Machine<'a> {
    pub(super) fn instruction(
        &mut self,
        instruction: &'a Instruction,
        _focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        match instruction {
            Instruction::Tree(document) => Ok(Item::Node(self.literal_tree(document)).into()),
        }
    }
}
