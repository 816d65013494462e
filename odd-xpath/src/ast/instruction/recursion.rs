//! Turns the calls that a function or a template makes of itself, as the last thing that it does,
//! into a loop. XSLT walks through strings and lists by such calls, and they then take no stack.

use super::{Assignment, Instruction, Statement};
use crate::ast::{Binder, Expr, Kind};

/// What is known of the function or the template whose body is rewritten.
#[derive(Clone, Copy)]
pub struct Recursion {
    /// Its place in the program.
    pub index: usize,
    /// A slot for the loop, as in an [`Iteration`](super::Iteration).
    pub slot: usize,
    /// Whether its result may have any length. If not, the type of the whole result does not vouch
    /// for that of a call which follows other items.
    pub has_free_length: bool,
}

impl Recursion {
    /// The body, as a loop if it has such a call.
    pub fn as_loop(self, mut body: Expr) -> Expr {
        if self.replace_calls(&mut body) {
            Instruction::Repeat(body).into()
        } else {
            body
        }
    }

    /// Says whether there were any.
    fn replace_calls(self, expr: &mut Expr) -> bool {
        let mut kind = std::mem::replace(expr, Expr::empty()).kind;

        if let Some(arguments) = self.arguments_of(&mut kind) {
            // The arguments of a function are its first local variables.
            let values = (0..).zip(std::mem::take(arguments));
            let values = values.map(|(slot, value)| Assignment { slot, value });
            let next = Instruction::NextIteration {
                slot: self.slot,
                values: values.collect(),
            };
            *expr = next.into();
            return true;
        }

        let mut has_calls = false;
        for tail in self.tails(&mut kind) {
            has_calls |= self.replace_calls(tail);
        }
        *expr = Expr::new(kind);
        has_calls
    }

    /// The arguments, if `kind` is a call of this very function.
    fn arguments_of(self, kind: &mut Kind) -> Option<&mut Vec<Expr>> {
        let (index, arguments) = match kind {
            Kind::UserCall(index, arguments) => (index, arguments),
            Kind::Instruction(instruction) => match &mut **instruction {
                Instruction::CallTemplate { index, arguments } => (index, arguments),
                _ => return None,
            },
            _ => return None,
        };
        (*index == self.index).then_some(arguments)
    }

    /// The operands after which nothing is left to do.
    fn tails(self, kind: &mut Kind) -> Vec<&mut Expr> {
        match kind {
            Kind::If(conditional) => vec![&mut conditional.then, &mut conditional.otherwise],
            Kind::Bind(binding) if binding.binder == Binder::Let => vec![&mut binding.body],
            Kind::Sequence(parts) if self.has_free_length => Vec::from_iter(parts.last_mut()),
            Kind::Instruction(instruction) => match &mut **instruction {
                Instruction::Choose(branches) => {
                    branches.iter_mut().map(|branch| &mut branch.body).collect()
                }
                Instruction::Block(statements) => match &mut statements[..] {
                    [earlier @ .., Statement::Output(last)]
                        if self.has_free_length || !earlier.iter().any(Statement::is_output) =>
                    {
                        vec![last]
                    }
                    _ => Vec::new(),
                },
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }
}
