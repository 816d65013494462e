//! Evaluates expressions by walking their trees.

mod machine;
mod matching;
mod operators;
mod path;
mod search;

use smallvec::SmallVec;

pub(crate) use machine::Machine;
use search::Index;

use super::ast::{Binary, Binder, Binding, Expr, Kind, Uses, Yields};
use super::error::{Error, Result};
use super::functions::{Arguments, Function};
use super::tree::Node;
use super::value::{Item, Seq};

/// The steps that it costs to put one item in a sequence.
pub(super) const ITEM_COST: usize = 8;

/// The context item, position and size.
#[derive(Clone, Copy)]
struct Focus<'f, 'a> {
    item: Option<&'f Item<'a>>,
    position: usize,
    size: usize,
}

impl<'f, 'a> Focus<'f, 'a> {
    const ABSENT: Self = Self {
        item: None,
        position: 0,
        size: 0,
    };

    fn on(item: &'f Item<'a>) -> Self {
        Self {
            item: Some(item),
            position: 1,
            size: 1,
        }
    }

    /// The focus on each of `items` in turn.
    fn each(items: &'f [Item<'a>]) -> impl Iterator<Item = Self> {
        (1..).zip(items).map(|(position, item)| Self {
            item: Some(item),
            position,
            size: items.len(),
        })
    }

    fn item(self) -> Result<&'f Item<'a>> {
        self.item
            .ok_or_else(|| Error::new("XPDY0002", "a function has no context item"))
    }

    #[inline]
    fn node(self) -> Result<Node<'a>> {
        match self.item()? {
            Item::Node(node) => Ok(*node),
            other => Err(Error::new(
                "XPTY0020",
                format!("a path cannot start from {}", other.describe()),
            )),
        }
    }
}

impl<'a> Machine<'a> {
    fn eval(&mut self, expr: &'a Expr, focus: Focus<'_, 'a>) -> Result<Seq<'a>> {
        self.spend(1)?;
        match &expr.kind {
            Kind::Sequence(parts) => self.concatenate(parts, focus),
            Kind::Variable(index, _) => self.variable(*index),
            Kind::Bind(binding) => self.binding(binding, focus),
            Kind::If(parts) => {
                let branch = if self.truth(&parts[0], focus)? { 1 } else { 2 };
                self.eval(&parts[branch], focus)
            }
            Kind::Or(_) | Kind::And(_) | Kind::Not(_) | Kind::Exists(_) => {
                self.truth(expr, focus).map(Seq::from)
            }
            Kind::Union(operands) => self.union(operands, focus),
            Kind::Binary(Binary::Path, both) => self.path(both, focus),
            Kind::Binary(Binary::Map, both) => self.map(both, focus),
            Kind::Binary(operator, both) => self.binary(*operator, both, focus),
            Kind::Step(step) => self.step(step, focus),
            Kind::Filter(base, predicates) => self.filter(base, predicates, focus),
            Kind::Call(function, arguments) => self.call(function, arguments, focus),
            Kind::UserCall(index, arguments) => self.call_user(*index, arguments, focus),
            Kind::Unary(operator, operand) => self.unary(operator, operand, focus),
            Kind::Cached(slot, inner) => self.cached(*slot, inner, focus),
            Kind::Kept(slot, inner) => self.kept(*slot, inner, focus),
            Kind::Local(slot) => Ok(self.frame.locals[*slot].clone()),
            leaf => self.leaf(leaf, focus).map(Seq::One),
        }
    }

    fn leaf(&mut self, leaf: &'a Kind, focus: Focus<'_, 'a>) -> Result<Item<'a>> {
        Ok(match leaf {
            Kind::String(text) => Item::string(&**text),
            Kind::Number(number) => Item::Number(*number),
            Kind::Tree(document) => Item::Node(self.adopt(document)),
            Kind::ContextItem => focus.item()?.clone(),
            Kind::Position => focus.item().map(|_| Item::count(focus.position))?,
            Kind::Last => focus.item().map(|_| Item::count(focus.size))?,
            Kind::Root => Item::Node(focus.node()?.root()),
            Kind::Current => Item::Node(
                self.frame
                    .current
                    .ok_or_else(|| Error::new("XTDE1360", "a function has no `current()`"))?,
            ),
            _ => unreachable!("`eval` handles what has operands"),
        })
    }

    /// The effective boolean value, with no more evaluated than it takes.
    fn truth(&mut self, expr: &'a Expr, focus: Focus<'_, 'a>) -> Result<bool> {
        match &expr.kind {
            Kind::Or(operands) => {
                self.any(operands, |machine, operand| machine.truth(operand, focus))
            }
            Kind::And(operands) => self.all_hold(operands, focus),
            Kind::Not(operand) => Ok(!self.truth(operand, focus)?),
            Kind::Exists(operand) => self.exists(operand, focus),
            _ if expr.yields == Yields::Nodes => self.exists(expr, focus),
            _ => self.eval(expr, focus)?.truth(),
        }
    }

    #[inline]
    fn all_hold(&mut self, conditions: &'a [Expr], focus: Focus<'_, 'a>) -> Result<bool> {
        Ok(!self.any(conditions, |machine, condition| {
            Ok(!machine.truth(condition, focus)?)
        })?)
    }

    fn exists(&mut self, expr: &'a Expr, focus: Focus<'_, 'a>) -> Result<bool> {
        match &expr.kind {
            Kind::Step(step) => self.select(step, focus.node()?, &mut |_, _| Ok(true)),
            Kind::Kept(_, inner) if !search::is_large(focus.node()?) => self.exists(inner, focus),
            Kind::Union(operands)
                if operands
                    .iter()
                    .all(|operand| operand.yields == Yields::Nodes) =>
            {
                self.any(operands, |machine, operand| machine.exists(operand, focus))
            }
            Kind::Binary(Binary::Path, both) if !both[1].uses.any_of(Uses::POSITION) => {
                let mut leads_on = |machine: &mut Self, node| {
                    machine.exists(&both[1], Focus::on(&Item::Node(node)))
                };
                if let Kind::Step(step) = &both[0].kind {
                    return self.select(step, focus.node()?, &mut leads_on);
                }
                let starts = self.eval(&both[0], focus)?;
                self.any(starts.iter(), |machine, start| {
                    leads_on(machine, path::start_of_path(start)?)
                })
            }
            _ => Ok(!self.eval(expr, focus)?.is_empty()),
        }
    }

    /// Whether `test` holds for any of `items`; it stops at the first.
    #[inline]
    fn any<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Self, T) -> Result<bool>,
    ) -> Result<bool> {
        for item in items {
            self.spend(1)?;
            if test(self, item)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The values that `value` gives for each of `items`, end to end.
    fn gather<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut value: impl FnMut(&mut Self, T) -> Result<Seq<'a>>,
    ) -> Result<Seq<'a>> {
        // A single part is returned as it is, which keeps its index.
        let (mut first, mut all) = (Seq::Empty, Vec::new());
        for item in items {
            let part = value(self, item)?;
            if first.is_empty() {
                first = part;
            } else if !part.is_empty() {
                let earlier: &[Item<'a>] = if all.is_empty() { &first } else { &[] };
                self.spend((earlier.len() + part.len()) * ITEM_COST)?;
                all.extend(earlier.iter().chain(part.iter()).cloned());
            }
        }
        Ok(if all.is_empty() { first } else { all.into() })
    }

    fn concatenate(&mut self, parts: &'a [Expr], focus: Focus<'_, 'a>) -> Result<Seq<'a>> {
        self.gather(parts, |machine, part| machine.eval(part, focus))
    }

    fn map(&mut self, [left, right]: &'a [Expr; 2], focus: Focus<'_, 'a>) -> Result<Seq<'a>> {
        let items = self.eval(left, focus)?;
        self.gather(Focus::each(&items), |machine, focus| {
            machine.eval(right, focus)
        })
    }

    fn binding(&mut self, binding: &'a Binding, focus: Focus<'_, 'a>) -> Result<Seq<'a>> {
        let Binding {
            binder,
            slot,
            value,
            body,
            ..
        } = binding;
        let value = self.eval(value, focus)?;
        match binder {
            Binder::Let => {
                self.bind(*slot, value);
                self.eval(body, focus)
            }
            Binder::For => self.gather(value.iter(), |machine, item| {
                machine.bind(*slot, item.clone().into());
                machine.eval(body, focus)
            }),
            Binder::Some | Binder::Every => {
                let (is_some, items) = (
                    *binder == Binder::Some,
                    self.narrow_binding(binding, value, focus)?,
                );
                let decided = self.any(items.iter(), |machine, item| {
                    machine.bind(*slot, item.clone().into());
                    Ok(machine.truth(body, focus)? == is_some)
                })?;
                Ok((decided == is_some).into())
            }
        }
    }

    fn call(
        &mut self,
        function: &'static Function,
        arguments: &'a [Expr],
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        if let (
            "count",
            [
                Expr {
                    kind: Kind::Step(step),
                    ..
                },
            ],
        ) = (function.name, arguments)
            && let Some(count) = search::count(step, focus.node()?)
        {
            return Ok(Item::count(count).into());
        }
        let mut values = SmallVec::<[Seq<'a>; 3]>::new();
        for argument in arguments {
            values.push(self.eval(argument, focus)?);
        }
        if function.reads_arguments {
            self.spend(values.iter().map(|value| cost_of_reading(value)).sum())?;
        }
        let arguments = Arguments {
            function,
            values: &values,
            is_legacy: self.is_legacy(),
        };
        (function.run)(self, arguments)
    }
}

/// The steps that it takes to go through the typed values of `items`.
fn cost_of_reading(items: &[Item<'_>]) -> usize {
    let cost = |item: &Item<'_>| match item {
        Item::Node(node) => (node.dom().end() - node.id) as usize + node.dom().value().len() / 8,
        Item::Text(text, _) => 1 + text.len() / 8,
        _ => 1,
    };
    items.iter().map(cost).sum()
}
