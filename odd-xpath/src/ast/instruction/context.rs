//! Connects an expression of XPath to the instructions that stand around it.

use super::Instruction;
use crate::ast::{Binder, Expr, Kind};
use crate::scope::Scope;

/// What the instructions around an expression provide for it, mostly as slots.
#[derive(Debug, Clone, Copy, Default)]
pub struct XsltContext {
    /// Whether they set the focus, so that `current()` is not the node that a rule fired on.
    pub has_own_focus: bool,
    pub regex_groups: Option<usize>,
    pub group: Option<usize>,
    pub grouping_key: Option<usize>,
}

impl XsltContext {
    /// Makes a parsed expression use this context. `variables` are the slots of those variables in
    /// scope that an [`Instruction::Block`] computes.
    pub fn apply(self, mut expr: Expr, variables: &[usize], scope: &mut Scope<'_>) -> Expr {
        let mut rewriter = Rewriter {
            context: self,
            variables,
            scope,
            current: None,
            captured: None,
        };
        rewriter.rewrite(&mut expr);

        // `current()` is the context item of the expression as a whole (XSLT 3.0, 20.4.1).
        match rewriter.current {
            Some(slot) => Expr::bind(Binder::Let, slot, Expr::new(Kind::ContextItem), expr),
            None => expr,
        }
    }
}

struct Rewriter<'r, 's> {
    context: XsltContext,
    variables: &'r [usize],
    scope: &'r mut Scope<'s>,
    /// The slot for `current()`, once it is used.
    current: Option<usize>,
    /// Inside an inline function, the variables that it uses.
    captured: Option<Vec<Capture>>,
}

/// A function may outlive a block. So it gets the value of a block's variable, in another slot.
struct Capture {
    variable: usize,
    copy: usize,
}

impl Rewriter<'_, '_> {
    fn rewrite(&mut self, expr: &mut Expr) {
        let mut kind = std::mem::replace(expr, Expr::empty()).kind;
        let captures = matches!(kind, Kind::InlineFunction(_)) && self.captured.is_none();
        if captures {
            self.captured = Some(Vec::new());
        }
        kind.for_each_operand(|operand, _| self.rewrite(operand));

        match &mut kind {
            Kind::Current if self.context.has_own_focus => {
                let slot = self.current.get_or_insert_with(|| self.scope.new_slot());
                kind = Kind::Local(*slot);
            }
            Kind::Local(slot) if self.variables.contains(slot) => kind = self.variable(*slot),
            // These functions get their part of the context as one more argument.
            Kind::Call(function, arguments) if self.captured.is_none() => {
                let slot = match function.name {
                    "regex-group" => self.context.regex_groups,
                    "current-group" => self.context.group,
                    "current-grouping-key" => self.context.grouping_key,
                    _ => None,
                };
                arguments.extend(slot.map(|slot| Expr::new(Kind::Local(slot))));
            }
            _ => {}
        }

        let mut rewritten = Expr::new(kind);
        for Capture { variable, copy } in self.captured.take_if(|_| captures).unwrap_or_default() {
            let value = Instruction::Variable(variable).into();
            rewritten = Expr::bind(Binder::Let, copy, value, rewritten);
        }
        *expr = rewritten;
    }

    fn variable(&mut self, variable: usize) -> Kind {
        let Some(captured) = &mut self.captured else {
            return Kind::Instruction(Box::new(Instruction::Variable(variable)));
        };
        if let Some(known) = captured.iter().find(|it| it.variable == variable) {
            return Kind::Local(known.copy);
        }

        let copy = self.scope.new_slot();
        captured.push(Capture { variable, copy });
        Kind::Local(copy)
    }
}

impl Scope<'_> {
    /// A slot for a local variable that has no name.
    pub fn new_slot(&mut self) -> usize {
        let slot = self.declare("");
        self.undeclare();
        slot
    }
}
