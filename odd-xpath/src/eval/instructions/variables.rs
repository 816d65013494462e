//! The variables of a sequence constructor, each of which is computed when it is first needed.
//!
//! The slot of such a variable holds not its value, but its position among the [`LazyVariable`]s.

use super::Output;
use crate::ast::{Assignment, Expr, Statement};
use crate::error::Result;
use crate::eval::machine::Frame;
use crate::eval::{Focus, Machine};
use crate::value::{Item, Seq};

#[derive(Clone)]
pub(super) enum LazyVariable<'a> {
    /// With the focus of the place where it is declared.
    Unknown {
        value: &'a Expr,
        item: Option<Item<'a>>,
        position: usize,
        size: usize,
    },
    Known(Seq<'a>),
}

impl<'a> Machine<'a> {
    pub(super) fn block(
        &mut self,
        statements: &'a [Statement],
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        let outer_count = self.xslt.variables.len();

        let result = statements.iter().try_for_each(|statement| match statement {
            Statement::Variable(variable) => self.declare(variable, focus),
            Statement::Output(value) => self.write(value, focus, out),
        });

        self.xslt.variables.truncate(outer_count);
        result
    }

    #[inline(never)]
    fn declare(&mut self, variable: &'a Assignment, focus: Focus<'_, 'a>) -> Result<()> {
        self.xslt.variables.push(LazyVariable::Unknown {
            value: &variable.value,
            item: focus.item.cloned(),
            position: focus.position,
            size: focus.size,
        });

        let position = Item::count(self.xslt.variables.len());
        self.bind(variable.slot, position.into());
        self.spend(1)
    }

    #[inline(never)]
    pub(super) fn lazy_variable(&mut self, slot: usize) -> Result<Seq<'a>> {
        let position = self.frame.locals[slot][0].as_number();
        let position = position.and_then(|position| position.as_position());
        let index = position.expect("`declare` has bound the slot") - 1;

        match self.xslt.variables[index].clone() {
            LazyVariable::Known(value) => Ok(value),
            LazyVariable::Unknown {
                value,
                item,
                position,
                size,
            } => {
                let focus = Focus {
                    item: item.as_ref(),
                    position,
                    size,
                };
                self.compute(index, value, focus)
            }
        }
    }

    fn compute(&mut self, index: usize, value: &'a Expr, focus: Focus<'_, 'a>) -> Result<Seq<'a>> {
        // Any number of variables may each need the one before, so the stack is checked.
        self.within(Frame::default(), |_| Ok(()))?;

        let value = self.eval(value, focus);
        match &value {
            Ok(value) => self.xslt.variables[index] = LazyVariable::Known(value.clone()),
            Err(_) => {
                let outermost = self.xslt.failed_variable.get_or_insert(index);
                *outermost = index.min(*outermost);
            }
        }
        value
    }
}
