//! What the analysis of expressions needs to know of each instruction.
//!
//! A [`Role`] names one local variable at most. Where an instruction binds more, it goes on
//! depending on them, which only keeps it from being cached as a whole.

use super::{ComputedName, Constructor, Instruction, NameNamespace, SortKey, Statement};
use crate::ast::Role::{Bound, Focused, Once};
use crate::ast::{Expr, Role, Uses, Yields};

type Visit<'v> = &'v mut dyn FnMut(&mut Expr, Role);

impl Instruction {
    pub(in crate::ast) fn for_each_operand(&mut self, visit: Visit<'_>) {
        match self {
            Self::Variable(_) | Self::TreeRoot => {}
            Self::Atomized(value) | Self::Break { value, .. } => visit(value, Once),
            Self::Repeat(body) => visit(body, Once),
            Self::Terminate { condition, text } => {
                visit(condition, Once);
                visit(text, Once);
            }
            Self::Block(statements) => {
                for statement in statements {
                    match statement {
                        Statement::Variable(variable) => visit(&mut variable.value, Once),
                        Statement::Output(value) => visit(value, Once),
                    }
                }
            }
            Self::Choose(branches) => {
                for branch in branches {
                    if let Some(test) = &mut branch.test {
                        visit(test, Once);
                    }
                    visit(&mut branch.body, Once);
                }
            }
            Self::Build(constructor) => constructor.for_each_operand(visit),
            Self::Copy(copying) | Self::CopyOf(copying) => visit(&mut copying.operand, Once),
            Self::SimpleContent { value, separator } => {
                visit(value, Once);
                visit(separator, Once);
            }
            Self::Sort { items, keys } => {
                visit(items, Once);
                visit_sort_keys(keys, visit);
            }
            Self::ForEachGroup(grouping) => {
                visit(&mut grouping.items, Once);
                visit(&mut grouping.key, Focused);
                visit(&mut grouping.collation, Once);
                visit_sort_keys(&mut grouping.sort_keys, visit);
                visit(&mut grouping.body, Focused);
            }
            Self::AnalyzeString(analysis) => {
                visit(&mut analysis.text, Once);
                visit(&mut analysis.regex, Once);
                visit(&mut analysis.flags, Once);
                visit(&mut analysis.matching, Focused);
                visit(&mut analysis.non_matching, Focused);
            }
            Self::Iterate(iteration) => {
                visit(&mut iteration.items, Once);
                for parameter in &mut iteration.parameters {
                    visit(&mut parameter.value, Once);
                }
                visit(&mut iteration.body, Focused);
                visit(&mut iteration.on_completion, Focused);
            }
            Self::NextIteration { values, .. } => {
                for assignment in values {
                    visit(&mut assignment.value, Once);
                }
            }
            Self::Try { body, catches } => {
                visit(body, Once);
                for catch in catches {
                    visit(&mut catch.body, Bound(catch.code_slot));
                }
            }
            Self::CallTemplate { arguments, .. } => {
                for argument in arguments {
                    visit(argument, Once);
                }
            }
        }
    }

    /// What it depends on apart from its operands.
    pub(in crate::ast) fn own_uses(&self) -> Uses {
        match self {
            Self::Variable(slot) | Self::NextIteration { slot, .. } | Self::Break { slot, .. } => {
                Uses::local(*slot)
            }
            Self::Copy(_) => Uses::ITEM,
            Self::CallTemplate { .. } => Uses::FOCUS,
            Self::TreeRoot => Uses::ROOT,
            _ => Uses::NOTHING,
        }
    }

    pub(in crate::ast) fn yields(&self) -> Yields {
        match self {
            Self::Build(_) | Self::TreeRoot => Yields::Nodes,
            _ => Yields::Anything,
        }
    }
}

impl Constructor {
    fn for_each_operand(&mut self, visit: Visit<'_>) {
        match self {
            Self::Document { content: value } | Self::Text { value } | Self::Comment { value } => {
                visit(value, Once);
            }
            Self::Element {
                name,
                content: value,
                ..
            }
            | Self::Attribute { name, value } => {
                visit_name(name, visit);
                visit(value, Once);
            }
            Self::ProcessingInstruction { target, value } => {
                visit(target, Once);
                visit(value, Once);
            }
        }
    }
}

fn visit_name(name: &mut ComputedName, visit: Visit<'_>) {
    visit(&mut name.qualified, Once);
    if let NameNamespace::Given(namespace) = &mut name.namespace {
        visit(namespace, Once);
    }
}

fn visit_sort_keys(keys: &mut [SortKey], visit: Visit<'_>) {
    for key in keys {
        visit(&mut key.value, Focused);
        visit(&mut key.order, Once);
        visit(&mut key.data_type, Once);
        visit(&mut key.collation, Once);
    }
}
