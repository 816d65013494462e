//! The state of one run: variables, caches, other documents, and the work that is left.

use std::sync::Arc;
use std::time::SystemTime;

use odd_runtime::dom::Document;
use odd_runtime::internal::{interrupt, uri};
use odd_runtime::{Resolver, Setting};
use rustc_hash::FxHashMap;

use super::index::{Indexes, SlotInTree};
use super::pool::{DocumentPool, PooledIndexes};
use super::{Focus, instructions};
use crate::ast::Expr;
use crate::error::{Error, Result};
use crate::functions::RegexCache;
use crate::program::{Expression, Program};
use crate::tree::{Node, Tree, TreeArena};
use crate::value::{Captured, Item, Seq};

/// The bytes of stack that each level of `max_xpath_depth` grants to functions and variables that
/// use each other. It is little enough for a thread with the usual stack. WebAssembly also uses
/// the small stack of JavaScript, which cannot be measured, so it gets less.
const STACK_PER_LEVEL: usize = if cfg!(target_family = "wasm") {
    5 * 1024
} else {
    10 * 1024
};
/// The most bytes of stack that they are granted, however high the limit is.
const MAX_STACK: usize = 512 * 1024 * 1024;

/// How many steps are taken before it is asked again whether the run is to stop.
const STEPS_PER_CHECKPOINT: usize = 1 << 16;

const NANOSECONDS_PER_MILLISECOND: i128 = 1_000_000;

/// Evaluates the expressions of one [`Program`] for one document.
pub struct Machine<'a> {
    pub program: &'a Program,
    pub(super) resolver: Option<&'a dyn Resolver>,
    /// The files that the checks of other documents have opened.
    pub pool: Option<&'a DocumentPool>,

    /// The document being checked, which is the context of global variables.
    main: Node<'a>,
    /// Where the next tree goes.
    pub(super) arena: &'a TreeArena,
    pub(super) trees: Vec<&'a Tree>,
    /// The outcome of opening each document, by its absolute URI.
    pub(super) opened: FxHashMap<String, Result<Node<'a>>>,
    /// For the trees that come from the pool, by their numbers.
    pub(super) pooled: FxHashMap<usize, Arc<PooledIndexes>>,

    pub(super) frame: Frame<'a>,
    /// One for each of the program's variables.
    variables: Vec<VariableState<'a>>,
    /// The values of the expressions that are the same for all the nodes of a tree.
    pub(super) cache: FxHashMap<SlotInTree, Result<Seq<'a>>>,
    pub(super) indexes: Indexes<'a>,
    pub regexes: RegexCache<'a>,
    pub(super) xslt: instructions::State<'a>,

    /// The steps that may be taken before the next checkpoint. Never more than the limit.
    steps_at_hand: usize,
    /// The further steps that the running expression may take.
    steps_in_reserve: usize,
    /// Where the stack stood at the start of the run, to measure how much of it is in use.
    stack_base: usize,
    /// How many bytes of it functions and variables may use.
    pub stack_allowance: usize,
    /// Nanoseconds since 1970, in whole milliseconds, and the same throughout the run.
    pub now: i128,
    /// What went wrong without making an expression fail.
    pub warnings: Vec<String>,
}

/// What belongs to the evaluation of one [`Expression`].
#[derive(Default)]
pub(super) struct Frame<'a> {
    pub(super) expression: Option<&'a Expression>,
    /// The value of `current()`, which a function does not have.
    pub(super) current: Option<Node<'a>>,
    /// The local variables, by slot.
    pub(super) locals: Vec<Seq<'a>>,
}

impl<'a> Frame<'a> {
    pub(super) fn new(expression: &'a Expression, current: Node<'a>) -> Self {
        Self {
            expression: Some(expression),
            current: Some(current),
            locals: Vec::new(),
        }
    }

    /// The frame for a call of a function item.
    pub(super) fn of(captured: &Captured<'a>) -> Self {
        Self {
            expression: captured.expression,
            current: captured.current,
            locals: captured.locals.clone(),
        }
    }
}

#[derive(Clone)]
enum VariableState<'a> {
    Unknown,
    BeingComputed,
    Known(Result<Seq<'a>>),
}

impl<'a> Machine<'a> {
    /// `arena` must be empty.
    pub fn new(
        program: &'a Program,
        arena: &'a TreeArena,
        document: &Document,
        resolver: Option<&'a dyn Resolver>,
        now: SystemTime,
    ) -> Self {
        let tree = Tree::new(document.clone(), 0, program, Arc::default());
        let (tree, arena) = arena.store(tree);
        let main = tree.node(0);

        // `doc()` of the document's own location gives the very same nodes.
        let mut opened = FxHashMap::default();
        if let Some(location) = document.location() {
            opened.insert(uri::absolute(location), Ok(main));
        }

        let levels = program.limits.max_xpath_depth;
        let since_1970 = now
            .duration_since(SystemTime::UNIX_EPOCH)
            .unwrap_or_default();
        Self {
            program,
            resolver,
            pool: None,
            main,
            arena,
            trees: vec![tree],
            opened,
            pooled: FxHashMap::default(),
            frame: Frame::default(),
            variables: vec![VariableState::Unknown; program.variables.len()],
            cache: FxHashMap::default(),
            indexes: Indexes::default(),
            regexes: RegexCache::default(),
            xslt: instructions::State::default(),
            steps_at_hand: 0,
            steps_in_reserve: 0,
            stack_base: stack_position(),
            stack_allowance: levels.saturating_mul(STACK_PER_LEVEL).min(MAX_STACK),
            now: since_1970.as_millis() as i128 * NANOSECONDS_PER_MILLISECOND,
            warnings: Vec::new(),
        }
    }

    /// The document node of the document being checked.
    pub fn main(&self) -> Node<'a> {
        self.main
    }

    pub fn evaluate(&mut self, expression: &'a Expression, node: Node<'a>) -> Result<Seq<'a>> {
        self.start(expression, node);
        self.eval(&expression.expr, Focus::on(&Item::Node(node)))
    }

    /// The effective boolean value.
    pub fn holds(&mut self, expression: &'a Expression, node: Node<'a>) -> Result<bool> {
        self.start(expression, node);
        self.truth(&expression.expr, Focus::on(&Item::Node(node)))
    }

    /// Prepares to evaluate an expression of a rule, which gets the full number of steps.
    #[inline]
    pub(super) fn start(&mut self, expression: &'a Expression, node: Node<'a>) {
        self.steps_in_reserve = self.program.limits.max_xpath_steps - self.steps_at_hand;
        self.frame.expression = Some(expression);
        self.frame.current = Some(node);
    }

    /// Makes a variable be computed anew, because its rule has fired on another node.
    pub fn forget(&mut self, variable: usize) {
        self.variables[variable] = VariableState::Unknown;
    }

    /// Gives a variable a value, which it keeps until it is forgotten.
    pub fn assign(&mut self, variable: usize, value: Seq<'a>) {
        self.variables[variable] = VariableState::Known(Ok(value));
    }

    /// Drops all that was computed, because rules are about to fire in another document.
    pub fn forget_all(&mut self) {
        self.variables.fill(VariableState::Unknown);
        self.cache.clear();
        self.indexes = Indexes::default();
    }

    /// Counts work against the limit. Building a value costs in proportion to its size, so this
    /// bounds memory too.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        match self.steps_at_hand.checked_sub(steps) {
            Some(left) => self.steps_at_hand = left,
            None => return self.spend_from_reserve(steps),
        }
        Ok(())
    }

    pub fn steps_left(&self) -> usize {
        self.steps_at_hand + self.steps_in_reserve
    }

    #[cold]
    fn spend_from_reserve(&mut self, steps: usize) -> Result<()> {
        interrupt::checkpoint();

        let Some(left) = self.steps_left().checked_sub(steps) else {
            let limit = self.program.limits.max_xpath_steps;
            let message = format!("the expression takes more than {limit} steps");
            return Err(Error::limit(message, Setting::MaxXpathSteps));
        };

        self.steps_at_hand = left.min(STEPS_PER_CHECKPOINT);
        self.steps_in_reserve = left - self.steps_at_hand;
        Ok(())
    }

    /// The namespace of a prefix in the running expression.
    pub fn namespace(&self, prefix: &str) -> Option<&'a str> {
        if let Some(expression) = self.frame.expression
            && let Some(namespace) = expression.environment.namespaces.get(prefix)
        {
            return Some(namespace);
        }
        crate::conventional_namespace(prefix)
    }

    /// Whether the running expression is in XPath 1.0 compatibility mode.
    pub fn is_legacy(&self) -> bool {
        self.frame
            .expression
            .is_some_and(|expression| expression.environment.legacy)
    }

    /// The file that the running expression is written in.
    pub fn static_base(&self) -> Option<&'a str> {
        self.frame.expression?.file.as_deref()
    }

    /// Runs `job` in the frame of another expression. Only here can evaluation recurse deeper than
    /// one expression nests, so this is where the use of the stack is checked.
    pub(super) fn within<T>(
        &mut self,
        frame: Frame<'a>,
        job: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.stack_base.abs_diff(stack_position()) > self.stack_allowance {
            let message = "functions, variables or keys use each other too deeply";
            return Err(Error::limit(message, Setting::MaxXpathDepth));
        }

        let outer = std::mem::replace(&mut self.frame, frame);
        let result = job(self);
        self.frame = outer;
        result
    }

    /// Evaluates another expression in the midst of the running one.
    pub(super) fn evaluate_within(
        &mut self,
        expression: &'a Expression,
        node: Node<'a>,
    ) -> Result<Seq<'a>> {
        self.within(Frame::new(expression, node), |machine| {
            machine.eval(&expression.expr, Focus::on(&Item::Node(node)))
        })
    }

    /// The value of a variable of the schema, which is computed when it is first needed.
    pub(super) fn variable(&mut self, index: usize) -> Result<Seq<'a>> {
        let variable = &self.program.variables[index];
        match &self.variables[index] {
            VariableState::Known(value) => return value.clone(),
            VariableState::BeingComputed => {
                let message = format!("the variable `${}` depends on itself", variable.name);
                return Err(Error::new("XTDE0640", message));
            }
            VariableState::Unknown => self.variables[index] = VariableState::BeingComputed,
        }

        let context = match self.frame.current {
            Some(current) if !variable.is_global => current,
            _ => self.main,
        };
        let value = match &variable.value {
            Some(Ok(expression)) => self.evaluate_within(expression, context),
            Some(Err(fault)) => Err(fault.clone()),
            None => unreachable!("every variable is compiled before the program runs"),
        };

        self.variables[index] = VariableState::Known(value.clone());
        value
    }

    /// Calls the `xsl:function` at `index` in the program.
    pub(super) fn call_user(
        &mut self,
        index: usize,
        arguments: &'a [Expr],
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let arguments = self.eval_each(arguments, focus)?;
        self.run_user(index, arguments)
    }

    /// Runs an `xsl:function` on the values of its arguments, which are its first `locals`.
    pub(super) fn run_user(&mut self, index: usize, locals: Vec<Seq<'a>>) -> Result<Seq<'a>> {
        let body = match &self.program.functions[index].body {
            Some(Ok(body)) => body,
            Some(Err(fault)) => return Err(fault.clone()),
            None => unreachable!("every function is compiled before the program runs"),
        };

        let frame = Frame {
            expression: Some(body),
            current: None,
            locals,
        };
        self.within(frame, |machine| machine.eval(&body.expr, Focus::ABSENT))
    }

    /// Sets a local variable.
    pub(super) fn bind(&mut self, slot: usize, value: Seq<'a>) {
        if self.frame.locals.len() <= slot {
            self.frame.locals.resize(slot + 1, Seq::Empty);
        }
        self.frame.locals[slot] = value;
    }
}

/// An address in the current stack frame.
#[inline(never)]
fn stack_position() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}
