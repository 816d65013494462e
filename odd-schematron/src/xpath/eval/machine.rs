//! The state of one run: variables, caches, other documents, and the work that is left.

use std::rc::Rc;
use std::time::SystemTime;

use odd_runtime::Setting;
use odd_runtime::dom::Document;
use odd_runtime::internal::uri;
use odd_runtime::xml::Reader;
use odd_runtime::{Diagnostic, Resolver};
use rustc_hash::FxHashMap;

use super::Focus;
use super::search::Indexes;
use crate::xpath::ast::{Expr, Uses};
use crate::xpath::error::{Error, Result};
use crate::xpath::functions::RegexCache;
use crate::xpath::program::{Expression, Program};
use crate::xpath::tree::{Forest, Node, Tree};
use crate::xpath::value::{Item, Seq};

/// The bytes of stack that each level of `max_xpath_depth` grants to functions and variables that use each other.
const STACK_PER_LEVEL: usize = 10 * 1024;

/// Evaluates the expressions of one [`Program`] for one document.
pub(crate) struct Machine<'a> {
    pub(in crate::xpath) program: &'a Program,
    pub(in crate::xpath) resolver: Option<&'a dyn Resolver>,
    /// The document being checked, which is the context of global variables.
    main: Node<'a>,
    /// Where the next tree goes.
    forest: &'a Forest,
    trees: Vec<&'a Tree>,
    opened: FxHashMap<String, Result<Node<'a>>>,
    pub(super) frame: Frame<'a>,
    variables: Vec<Value<'a>>,
    /// By slot and tree.
    cache: FxHashMap<(usize, usize), Result<Seq<'a>>>,
    pub(super) indexes: Indexes<'a>,
    pub(in crate::xpath) regexes: RegexCache<'a>,
    steps_left: usize,
    stack_base: usize,
    /// Nanoseconds since 1970, the same throughout the run.
    pub(in crate::xpath) now: i128,
    /// What went wrong without making an expression fail.
    pub(crate) warnings: Vec<String>,
}

/// What belongs to the evaluation of one [`Expression`].
#[derive(Default)]
pub(super) struct Frame<'a> {
    pub(super) expression: Option<&'a Expression>,
    pub(super) current: Option<Node<'a>>,
    pub(super) locals: Vec<Seq<'a>>,
}

#[derive(Clone)]
enum Value<'a> {
    Unknown,
    BeingComputed,
    Known(Result<Seq<'a>>),
}

impl<'a> Machine<'a> {
    /// `forest` is empty.
    pub(crate) fn new(
        program: &'a Program,
        forest: &'a Forest,
        document: &Document,
        resolver: Option<&'a dyn Resolver>,
        now: SystemTime,
    ) -> Self {
        let (tree, forest) = forest.plant(Tree::new(document.clone(), 0, program));
        let main = tree.node(0);
        let now = now
            .duration_since(SystemTime::UNIX_EPOCH)
            .unwrap_or_default();
        Self {
            program,
            resolver,
            main,
            forest,
            trees: vec![tree],
            opened: document
                .location()
                .map(|location| (identity(location), Ok(main)))
                .into_iter()
                .collect(),
            frame: Frame::default(),
            variables: vec![Value::Unknown; program.variables.len()],
            cache: FxHashMap::default(),
            indexes: Indexes::default(),
            regexes: RegexCache::default(),
            steps_left: 0,
            stack_base: stack_position(),
            now: now.as_millis() as i128 * 1_000_000,
            warnings: Vec::new(),
        }
    }

    /// The document node of the document being checked.
    pub(crate) fn main(&self) -> Node<'a> {
        self.main
    }

    pub(crate) fn evaluate(
        &mut self,
        expression: &'a Expression,
        node: Node<'a>,
    ) -> Result<Seq<'a>> {
        self.start(expression, node);
        self.eval(&expression.expr, Focus::on(&Item::Node(node)))
    }

    /// The effective boolean value.
    pub(crate) fn holds(&mut self, expression: &'a Expression, node: Node<'a>) -> Result<bool> {
        self.start(expression, node);
        self.truth(&expression.expr, Focus::on(&Item::Node(node)))
    }

    #[inline]
    pub(super) fn start(&mut self, expression: &'a Expression, node: Node<'a>) {
        self.steps_left = self.program.limits.max_xpath_steps;
        (self.frame.expression, self.frame.current) = (Some(expression), Some(node));
    }

    /// Makes a variable be computed anew, because its rule has fired on another node.
    pub(crate) fn forget(&mut self, variable: usize) {
        self.variables[variable] = Value::Unknown;
    }

    /// Drops all that was computed, because rules are about to fire in another document.
    pub(crate) fn forget_all(&mut self) {
        self.variables.fill(Value::Unknown);
        self.cache.clear();
        self.indexes = Indexes::default();
    }

    /// Counts work against the limit. Building a value costs in proportion to its size, so this bounds memory too.
    #[inline]
    pub(in crate::xpath) fn spend(&mut self, steps: usize) -> Result<()> {
        match self.steps_left.checked_sub(steps) {
            Some(left) => self.steps_left = left,
            None => return Err(self.exhausted()),
        }
        Ok(())
    }

    pub(in crate::xpath) fn steps_left(&self) -> usize {
        self.steps_left
    }

    #[cold]
    fn exhausted(&self) -> Error {
        let limit = self.program.limits.max_xpath_steps;
        Error::limit(
            format!("the expression takes more than {limit} steps"),
            Setting::MaxXpathSteps,
        )
    }

    /// The namespace of a prefix in the running expression.
    pub(in crate::xpath) fn namespace(&self, prefix: &str) -> Option<&'a str> {
        let declared = self
            .frame
            .expression
            .and_then(|expression| expression.environment.namespaces.get(prefix));
        declared
            .map(|namespace| &**namespace)
            .or(crate::xpath::conventional_namespace(prefix))
    }

    /// Whether the running expression is in XPath 1.0 compatibility mode.
    pub(in crate::xpath) fn is_legacy(&self) -> bool {
        self.frame
            .expression
            .is_some_and(|expression| expression.environment.legacy)
    }

    /// The file that the running expression is written in.
    pub(in crate::xpath) fn static_base(&self) -> Option<&'a str> {
        self.frame.expression?.file.as_deref()
    }

    /// Runs `job` for another expression. Only this lets evaluation recur deeper than one expression nests.
    pub(super) fn within<T>(
        &mut self,
        frame: Frame<'a>,
        job: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let allowed = self
            .program
            .limits
            .max_xpath_depth
            .saturating_mul(STACK_PER_LEVEL)
            .min(1 << 29);
        if self.stack_base.abs_diff(stack_position()) > allowed {
            return Err(Error::limit(
                "functions, variables or keys use each other too deeply",
                Setting::MaxXpathDepth,
            ));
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
        let frame = Frame {
            expression: Some(expression),
            current: Some(node),
            locals: Vec::new(),
        };
        self.within(frame, |machine| {
            machine.eval(&expression.expr, Focus::on(&Item::Node(node)))
        })
    }

    pub(super) fn variable(&mut self, index: usize) -> Result<Seq<'a>> {
        let variable = &self.program.variables[index];
        match &self.variables[index] {
            Value::Known(value) => return value.clone(),
            Value::BeingComputed => {
                return Err(Error::new(
                    "XTDE0640",
                    format!("the variable `${}` depends on itself", variable.name),
                ));
            }
            Value::Unknown => self.variables[index] = Value::BeingComputed,
        }
        let node = self
            .frame
            .current
            .filter(|_| !variable.is_global)
            .unwrap_or(self.main);
        let value = match variable
            .value
            .as_ref()
            .expect("every variable is compiled before the program runs")
        {
            Ok(expression) => self.evaluate_within(expression, node),
            Err(fault) => Err(fault.clone()),
        };
        self.variables[index] = Value::Known(value.clone());
        value
    }

    pub(super) fn call_user(
        &mut self,
        index: usize,
        arguments: &'a [Expr],
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let locals = arguments
            .iter()
            .map(|argument| self.eval(argument, focus))
            .collect::<Result<_>>()?;
        let body = self.program.functions[index]
            .body
            .as_ref()
            .expect("every function is compiled before the program runs");
        let body = body.as_ref().map_err(Error::clone)?;
        self.within(
            Frame {
                expression: Some(body),
                current: None,
                locals,
            },
            |machine| machine.eval(&body.expr, Focus::ABSENT),
        )
    }

    pub(super) fn bind(&mut self, slot: usize, value: Seq<'a>) {
        if self.frame.locals.len() <= slot {
            self.frame.locals.resize(slot + 1, Seq::Empty);
        }
        self.frame.locals[slot] = value;
    }

    pub(super) fn cached(
        &mut self,
        slot: usize,
        expr: &'a Expr,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let tree = match focus.item {
            _ if !expr.uses.any_of(Uses::ROOT) => 0,
            Some(Item::Node(node)) => node.tree.number,
            _ => return self.eval(expr, focus),
        };
        if let Some(value) = self.cache.get(&(slot, tree)) {
            return value.clone();
        }
        let value = self.eval(expr, focus);
        self.cache.insert((slot, tree), value.clone());
        value
    }

    /// The document node of a tree that the schema spells out.
    pub(super) fn adopt(&mut self, document: &Document) -> Node<'a> {
        let known = self
            .trees
            .iter()
            .map(|tree| tree.node(0))
            .find(|root| root.dom().document() == document);
        known.unwrap_or_else(|| self.plant(document.clone()))
    }

    fn plant(&mut self, document: Document) -> Node<'a> {
        let (tree, rest) = self
            .forest
            .plant(Tree::new(document, self.trees.len(), self.program));
        self.forest = rest;
        self.trees.push(tree);
        tree.node(0)
    }

    /// The document at a location. Each is read once.
    pub(crate) fn open(&mut self, location: &str) -> Result<Node<'a>> {
        let identity = identity(location);
        if let Some(known) = self.opened.get(&identity) {
            return known.clone();
        }
        let opened = self.read(location).map(|document| self.plant(document));
        self.opened.insert(identity, opened.clone());
        opened
    }

    fn read(&self, location: &str) -> Result<Document> {
        let (resolver, input) = self.input(location)?;
        let mut reader = Reader::new(input)
            .location(location)
            .resolver(resolver)
            .limits(self.program.limits);
        Document::read(&mut reader).map_err(|error| ill_formed(&error))
    }

    /// Opens a file under the caller's policy.
    pub(in crate::xpath) fn input(
        &self,
        location: &str,
    ) -> Result<(&'a dyn Resolver, Box<dyn std::io::Read + Send>)> {
        let message = |why: &dyn std::fmt::Display| format!("cannot read `{location}`: {why}");
        let resolver = self
            .resolver
            .ok_or_else(|| Error::refused(message(&"no resolver was given to open files")))?;
        let input = resolver
            .open(location)
            .map_err(|error| match error.kind() {
                std::io::ErrorKind::PermissionDenied => Error::refused(message(&error)),
                _ => Error::new("FODC0002", message(&error)),
            })?;
        Ok((resolver, input))
    }

    /// The nodes that the keys of this name give for each string, in the tree of `node`.
    pub(in crate::xpath) fn key(
        &mut self,
        name: &str,
        node: Node<'a>,
    ) -> Result<Rc<super::Index<'a>>> {
        let named = || self.program.keys.iter().filter(|key| *key.name == *name);
        let Some(first) = self.program.keys.iter().position(|key| *key.name == *name) else {
            return Err(Error::new("XTDE1260", format!("there is no key `{name}`")));
        };
        if let Some(index) = self.indexes.keys.get(&(first, node.tree.number)) {
            return Ok(index.clone());
        }
        let (keys, mut index): (Vec<_>, _) = (named().collect(), super::Index::default());
        for node in node.tree.nodes() {
            for key in &keys {
                let frame = Frame {
                    expression: Some(&key.nodes.expression),
                    current: Some(node),
                    locals: Vec::new(),
                };
                if self.within(frame, |machine| machine.matches_here(&key.nodes, node))? {
                    self.evaluate_within(&key.value, node)?
                        .iter()
                        .for_each(|value| index.insert(value.text(), node.id));
                }
            }
        }
        Ok(self
            .indexes
            .keys
            .entry((first, node.tree.number))
            .or_insert(Rc::new(index))
            .clone())
    }
}

fn ill_formed(error: &Diagnostic) -> Error {
    Error::new(
        "FODC0002",
        format!("cannot read {}: {}", error.span(), error.message()),
    )
}

/// The same for a relative and an absolute path to one file.
fn identity(location: &str) -> String {
    uri::absolute(location)
}

/// An address in the current stack frame.
#[inline(never)]
fn stack_position() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}
