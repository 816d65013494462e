//! Carries out the instructions of XSLT.
//!
//! An instruction writes its result to an [`Output`]. So the content of an element goes straight
//! into its tree, and only a node without a parent becomes a tree of its own.

mod builder;
mod catching;
mod loops;
mod memory;
mod nodes;
mod output;
mod sorting;
mod variables;

pub(crate) use builder::{Name, TreeBuilder};
use loops::Ending;
use memory::BuiltBytes;
use output::Output;
use variables::LazyVariable;

use super::machine::Frame;
use super::{Focus, Machine};
use crate::ast::{Binary, Binder, Branch, Expr, Instruction, Kind};
use crate::error::{Error, Result, quoted};
use crate::value::{Item, Seq, Text, normalize_space};

/// What the instructions keep in the [`Machine`].
#[derive(Default)]
pub(super) struct State<'a> {
    /// The variables of all the blocks that are running, outermost first.
    variables: Vec<LazyVariable<'a>>,
    /// The outermost of them that could not be computed, since the innermost `xsl:try` began.
    failed_variable: Option<usize>,
    /// How the round of a loop has just ended.
    ending: Option<Ending>,
    built: BuiltBytes,
}

impl<'a> Machine<'a> {
    pub(super) fn instruction(
        &mut self,
        instruction: &'a Instruction,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        match instruction {
            Instruction::Variable(slot) => self.lazy_variable(*slot),
            Instruction::TreeRoot => Ok(Item::Node(focus.node()?.root()).into()),
            Instruction::Atomized(value) => self.atoms(value, focus),
            _ => {
                let mut out = Output::items();
                self.carry_out(instruction, focus, &mut out)?;
                Ok(out.into_items())
            }
        }
    }

    /// Writes the value of any expression.
    fn write(&mut self, expr: &'a Expr, focus: Focus<'_, 'a>, out: &mut Output<'a>) -> Result<()> {
        self.spend(1)?;

        match &expr.kind {
            Kind::Instruction(instruction) => self.carry_out(instruction, focus, out),
            Kind::Sequence(parts) => parts
                .iter()
                .try_for_each(|part| self.write(part, focus, out)),
            Kind::Binary(Binary::Map, operands) => {
                let items = self.eval(&operands.left, focus)?;
                Focus::each(&items).try_for_each(|focus| self.write(&operands.right, focus, out))
            }
            Kind::Bind(binding) if binding.binder == Binder::Let => {
                self.assign_local(binding.slot, &binding.value, focus)?;
                self.write(&binding.body, focus, out)
            }
            // A new node is never taken from the cache, so it need not be a tree of its own first.
            Kind::Cached(_, inner) if is_constructor(inner) => self.write(inner, focus, out),
            _ => {
                let value = self.eval(expr, focus)?;
                self.write_value(value, out)
            }
        }
    }

    // Functions recurse through here, so each arm is a call, and its variables take no stack.
    fn carry_out(
        &mut self,
        instruction: &'a Instruction,
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        match instruction {
            Instruction::Block(statements) => self.block(statements, focus, out),
            Instruction::Choose(branches) => self.choose(branches, focus, out),
            Instruction::Build(constructor) => self.build(constructor, focus, out),
            Instruction::Copy(copying) => self.copy(copying, focus, out),
            Instruction::CopyOf(copying) => self.copy_of(copying, focus, out),
            Instruction::SimpleContent { value, separator } => {
                self.simple_content(value, separator, focus, out)
            }
            Instruction::Sort { items, keys } => self.perform_sort(items, keys, focus, out),
            Instruction::ForEachGroup(grouping) => self.for_each_group(grouping, focus, out),
            Instruction::AnalyzeString(analysis) => self.analyze_string(analysis, focus, out),
            Instruction::Iterate(iteration) => self.iterate(iteration, focus, out),
            Instruction::Repeat(body) => self.repeat(body, focus, out),
            Instruction::NextIteration { values, .. } => self.next_iteration(values, focus),
            Instruction::Break { value, .. } => self.break_iteration(value, focus, out),
            Instruction::Try { body, catches } => self.try_catch(body, catches, focus, out),
            Instruction::CallTemplate { index, arguments } => {
                self.call_template(*index, arguments, focus, out)
            }
            Instruction::Terminate { condition, text } => self.terminate(condition, text, focus),
            Instruction::Variable(_) | Instruction::TreeRoot | Instruction::Atomized(_) => self
                .instruction(instruction, focus)
                .and_then(|value| self.write_value(value, out)),
        }
    }

    #[inline(never)]
    fn assign_local(&mut self, slot: usize, value: &'a Expr, focus: Focus<'_, 'a>) -> Result<()> {
        let value = self.eval(value, focus)?;
        self.bind(slot, value);
        Ok(())
    }

    /// The value of an expression that gives one string, such as an attribute value template.
    fn string_of(&mut self, expr: &'a Expr, focus: Focus<'_, 'a>) -> Result<Text<'a>> {
        let value = self.eval(expr, focus)?;
        Ok(value.first().map_or(Text::EMPTY, Item::text))
    }

    /// The value of an expression, in which a new node without children is its typed value.
    fn atoms(&mut self, expr: &'a Expr, focus: Focus<'_, 'a>) -> Result<Seq<'a>> {
        let mut out = Output::atoms();
        self.write(expr, focus, &mut out)?;
        Ok(out.into_items())
    }

    fn choose(
        &mut self,
        branches: &'a [Branch],
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        for Branch { test, body } in branches {
            self.spend(1)?;
            let is_chosen = match test {
                Some(test) => self.truth(test, focus)?,
                None => true,
            };
            if is_chosen {
                return self.write(body, focus, out);
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn call_template(
        &mut self,
        index: usize,
        arguments: &'a [Expr],
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        let body = match &self.program.functions[index].body {
            Some(Ok(body)) => body,
            Some(Err(fault)) => return Err(fault.clone()),
            None => unreachable!("every template is compiled before the program runs"),
        };

        let mut frame = Frame::new(body, self.main());
        frame.current = None;
        for argument in arguments {
            frame.locals.push(self.eval(argument, focus)?);
        }
        self.within(frame, |machine| machine.write(&body.expr, focus, out))
    }

    #[cold]
    fn terminate(
        &mut self,
        condition: &'a Expr,
        text: &'a Expr,
        focus: Focus<'_, 'a>,
    ) -> Result<()> {
        match self.string_of(condition, focus)?.trim_ascii() {
            "yes" | "true" | "1" => {}
            "no" | "false" | "0" => return Ok(()),
            other => return Err(invalid_setting("terminate", other)),
        }

        let text = self.string_of(text, focus)?;
        let message = format!("<xsl:message> stops with: {}", normalize_space(&text));
        Err(Error::new("XTMM9000", message))
    }
}

/// The error for an attribute whose value template gives what the attribute cannot be.
fn invalid_setting(attribute: &str, value: &str) -> Error {
    let message = format!("`{attribute}` cannot be {}", quoted(value));
    Error::new("XTDE0030", message)
}

fn is_constructor(expr: &Expr) -> bool {
    matches!(&expr.kind, Kind::Instruction(it) if matches!(**it, Instruction::Build(_)))
}
