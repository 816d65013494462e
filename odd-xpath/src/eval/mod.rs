//! Evaluates expressions by walking their trees.
//!
//! All the files here add methods to [`Machine`]. Beside `eval`, which computes a whole value, it
//! has `truth` and `exists`, which stop as soon as the answer is known. Work is counted in steps,
//! and fails past the limit `max_xpath_steps`.

mod cache;
mod calls;
mod compound;
mod files;
mod index;
mod instructions;
mod machine;
mod matching;
mod operators;
mod path;
mod pool;
mod pooled_search;
mod search;
mod shortcuts;
mod types;

use smallvec::SmallVec;

pub(crate) use instructions::{Name, TreeBuilder};
pub use machine::Machine;
pub use pool::DocumentPool;
pub(crate) use pool::Member;

use super::ast::{Binary, Binder, Binding, Expr, Kind, Operands, Uses, Yields};
use super::error::{Error, Result};
use super::functions::{Arguments, Function};
use super::tree::Node;
use super::value::{Item, Seq};

/// The steps that it costs to put one item in a sequence.
pub(super) const ITEM_COST: usize = 8;
/// How many bytes of text are read in one step.
const BYTES_PER_STEP: usize = 8;

/// The context item, position and size.
#[derive(Clone, Copy)]
struct Focus<'f, 'a> {
    item: Option<&'f Item<'a>>,
    position: usize,
    size: usize,
}

impl<'f, 'a> Focus<'f, 'a> {
    /// The focus inside a function, which has none.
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
            Kind::If(conditional) => {
                let branch = if self.truth(&conditional.test, focus)? {
                    &conditional.then
                } else {
                    &conditional.otherwise
                };
                self.eval(branch, focus)
            }
            Kind::Or(_) | Kind::And(_) | Kind::Not(_) | Kind::Exists(_) => {
                self.truth(expr, focus).map(Seq::from)
            }
            Kind::Union(operands) => self.union(operands, focus),
            Kind::Binary(Binary::Path, operands) => self.path(operands, focus),
            Kind::Binary(Binary::Map, operands) => self.map(operands, focus),
            Kind::Binary(Binary::Lookup, operands) => self.lookup(operands, focus),
            Kind::Binary(Binary::FunctionLookup, operands) => self.function_lookup(operands, focus),
            Kind::Binary(operator, operands) => self.binary(*operator, operands, focus),
            Kind::Step(step) => self.step(step, focus),
            Kind::Filter(base, predicates) => self.filter(base, predicates, focus),
            Kind::Call(function, arguments) => self.call(function, arguments, focus),
            Kind::UserCall(index, arguments) => self.call_user(*index, arguments, focus),
            Kind::Map(entries) => self.map_constructor(entries, focus),
            Kind::Array(members) => self.square_array(members, focus),
            Kind::InlineFunction(function) => self.inline_function(function, expr.uses),
            Kind::NamedFunction(function) => self.named_function(*function, focus),
            Kind::DynamicCall(call) => self.dynamic_call(call, focus),
            Kind::Instruction(instruction) => self.instruction(instruction, focus),
            Kind::Unary(operator, operand) => self.unary(operator, operand, focus),
            Kind::Cached(slot, inner) => self.cached(*slot, inner, focus),
            Kind::CachedPerAncestor(slot, inner) => self.cached_per_ancestor(*slot, inner, focus),
            Kind::CachedPerName(slot, test) => {
                self.cached_per_name(*slot, test, focus).map(Seq::from)
            }
            Kind::Memoized(memoized) => self.memoized(memoized, focus),
            Kind::Local(slot) => Ok(self.frame.locals[*slot].clone()),
            leaf => self.leaf(leaf, focus).map(Seq::One),
        }
    }

    fn leaf(&mut self, leaf: &'a Kind, focus: Focus<'_, 'a>) -> Result<Item<'a>> {
        Ok(match leaf {
            Kind::String(text) => Item::string(&**text),
            Kind::Number(number) => Item::Number(*number),
            Kind::ContextItem => focus.item()?.clone(),
            Kind::Position => focus.item().map(|_| Item::count(focus.position))?,
            Kind::Last => focus.item().map(|_| Item::count(focus.size))?,
            Kind::Root => Item::Node(focus.node()?.document_node()?),
            Kind::Current => match self.frame.current {
                Some(node) => Item::Node(node),
                None => return Err(Error::new("XTDE1360", "a function has no `current()`")),
            },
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
            Kind::CachedPerName(slot, test) => self.cached_per_name(*slot, test, focus),
            _ if expr.yields == Yields::Nodes => self.exists(expr, focus),
            _ => self.eval(expr, focus)?.truth(),
        }
    }

    #[inline]
    fn all_hold(&mut self, conditions: &'a [Expr], focus: Focus<'_, 'a>) -> Result<bool> {
        for condition in conditions {
            self.spend(1)?;
            if !self.truth(condition, focus)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the value has any item, with no more evaluated than it takes.
    fn exists(&mut self, expr: &'a Expr, focus: Focus<'_, 'a>) -> Result<bool> {
        let yields_nodes = |operand: &Expr| operand.yields == Yields::Nodes;

        match &expr.kind {
            Kind::Step(step) => self.select(step, focus.node()?, &mut |_, _| Ok(true)),
            Kind::CachedPerAncestor(_, inner) if !search::is_large(focus.node()?) => {
                self.exists(inner, focus)
            }
            Kind::Union(operands) if operands.iter().all(yields_nodes) => {
                self.any(operands, |machine, operand| machine.exists(operand, focus))
            }
            Kind::Binary(Binary::Path, operands) if path::leads_nowhere(operands, focus) => {
                Ok(false)
            }
            Kind::Binary(Binary::Path, operands) if !operands.right.uses.any_of(Uses::POSITION) => {
                let Operands { left, right } = &**operands;
                let mut leads_on =
                    |machine: &mut Self, node| machine.exists(right, Focus::on(&Item::Node(node)));

                // The nodes of a step are tried as they are found, without making a list of them.
                if let Kind::Step(step) = &left.kind {
                    return self.select(step, focus.node()?, &mut leads_on);
                }
                let starts = self.eval(left, focus)?;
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

    /// Whether `test` holds for all of `items`; it stops at the first that fails.
    fn all<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Self, T) -> Result<bool>,
    ) -> Result<bool> {
        Ok(!self.any(items, |machine, item| Ok(!test(machine, item)?))?)
    }

    /// The values that `value` gives for each of `items`, end to end.
    pub(crate) fn flat_map<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut value: impl FnMut(&mut Self, T) -> Result<Seq<'a>>,
    ) -> Result<Seq<'a>> {
        // A single part is returned as it is, which keeps its index. So the first part is copied
        // into `all` only when a second one comes.
        let mut first = Seq::Empty;
        let mut all = Vec::new();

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
        self.flat_map(parts, |machine, part| machine.eval(part, focus))
    }

    /// `left ! right`
    fn map(&mut self, operands: &'a Operands, focus: Focus<'_, 'a>) -> Result<Seq<'a>> {
        let items = self.eval(&operands.left, focus)?;
        self.flat_map(Focus::each(&items), |machine, focus| {
            machine.eval(&operands.right, focus)
        })
    }

    fn binding(&mut self, binding: &'a Binding, focus: Focus<'_, 'a>) -> Result<Seq<'a>> {
        let value = self.eval(&binding.value, focus)?;

        match binding.binder {
            Binder::Let => {
                self.bind(binding.slot, value);
                self.eval(&binding.body, focus)
            }
            Binder::For => self.flat_map(value.iter(), |machine, item| {
                machine.bind(binding.slot, item.clone().into());
                machine.eval(&binding.body, focus)
            }),
            Binder::Some | Binder::Every => {
                // One true item makes `some` true, and one false item makes `every` false.
                let decisive = binding.binder == Binder::Some;
                let items = self.narrow_binding(binding, value, focus)?;
                let is_found = self.any(items.iter(), |machine, item| {
                    machine.bind(binding.slot, item.clone().into());
                    Ok(machine.truth(&binding.body, focus)? == decisive)
                })?;
                Ok(Seq::from(if is_found { decisive } else { !decisive }))
            }
        }
    }

    fn call(
        &mut self,
        function: &'static Function,
        arguments: &'a [Expr],
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        // An index may count the nodes of a step without visiting them.
        if function.name == "count"
            && let [argument] = arguments
            && let Kind::Step(step) = &argument.kind
            && let Some(count) = search::count(step, focus.node()?)
        {
            return Ok(Item::count(count).into());
        }

        if let Some(Item::Node(node)) = focus.item
            && let Some(text) = shortcuts::call(function, arguments, *node)
        {
            return Ok(Item::string(text).into());
        }

        let mut values = SmallVec::<[Seq<'a>; 3]>::new();
        for argument in arguments {
            values.push(self.eval(argument, focus)?);
        }
        self.run(function, &mut values)
    }

    /// Runs a function of the library on the values of its arguments.
    #[inline]
    fn run(&mut self, function: &'static Function, values: &mut [Seq<'a>]) -> Result<Seq<'a>> {
        for (index, value) in values.iter_mut().enumerate() {
            if !function.keeps(index) && value.has_functions() {
                *value = self.atomize(value.clone())?;
            }
        }
        if function.reads_arguments {
            self.spend(values.iter().map(|value| cost_of_reading(value)).sum())?;
        }

        let arguments = Arguments {
            function,
            values,
            is_legacy: self.is_legacy(),
        };
        (function.run)(self, arguments)
    }
}

/// The steps that it takes to go through the typed values of `items`.
pub(crate) fn cost_of_reading(items: &[Item<'_>]) -> usize {
    let cost = |item: &Item<'_>| match item {
        Item::Node(node) => {
            let subtree_size = (node.dom().end() - node.id) as usize;
            subtree_size + node.dom().value().len() / BYTES_PER_STEP
        }
        Item::Text(text, _) => 1 + text.len() / BYTES_PER_STEP,
        _ => 1,
    };
    items.iter().map(cost).sum()
}
