//! What all the expressions of a schema share, and no document changes.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use odd_runtime::Limits;
use rustc_hash::FxHashMap;

use super::ast::{Expr, Signature};
use super::error::Result;
use super::functions::Regexes;
use super::pattern::Pattern;

/// Stands for a name that some expression tests for, so that a name test compares two numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NameSlot(u32);

impl NameSlot {
    /// For the names in a document that no expression mentions.
    pub const UNKNOWN: Self = Self(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A namespace and a local name.
#[derive(Debug)]
pub struct ExpandedName {
    pub namespace: Box<str>,
    pub local: Box<str>,
}

/// Tells one [`Program`] from every other of this process.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ProgramId(u64);

impl Default for ProgramId {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// The tables that compiled expressions refer to by index.
#[derive(Debug, Default)]
pub struct Program {
    pub(crate) id: ProgramId,
    /// By slot.
    names: Vec<ExpandedName>,
    slots_by_local: FxHashMap<Box<str>, Vec<NameSlot>>,
    pub variables: Vec<Variable>,
    pub keys: Vec<Key>,
    pub functions: Vec<UserFunction>,
    /// How many cache slots the expressions use.
    pub(crate) cache_slots: usize,
    /// The slots that equal expressions have in common, by their structure.
    pub(crate) shared_slots: FxHashMap<String, usize>,
    pub(crate) regexes: Regexes,
    pub limits: Limits,
}

impl Program {
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            ..Self::default()
        }
    }

    /// The slot of a name, which is added if it is new.
    pub(crate) fn intern(&mut self, namespace: &str, local: &str) -> NameSlot {
        if let Some(slot) = self.slot(namespace, local) {
            return slot;
        }

        let slot = NameSlot(self.names.len() as u32);
        self.names.push(ExpandedName {
            namespace: namespace.into(),
            local: local.into(),
        });
        self.slots_by_local
            .entry(local.into())
            .or_default()
            .push(slot);
        slot
    }

    pub(crate) fn slot(&self, namespace: &str, local: &str) -> Option<NameSlot> {
        self.slots_by_local
            .get(local)?
            .iter()
            .copied()
            .find(|slot| *self.name(*slot).namespace == *namespace)
    }

    /// The namespace and local name in a slot.
    pub fn name(&self, slot: NameSlot) -> &ExpandedName {
        &self.names[slot.index()]
    }

    pub fn name_count(&self) -> usize {
        self.names.len()
    }
}

/// The part of the static context that evaluation needs too.
#[derive(Debug, Default)]
pub struct Environment {
    /// Declared namespaces by prefix.
    pub namespaces: FxHashMap<Box<str>, Box<str>>,
    /// XPath 1.0 compatibility mode.
    pub legacy: bool,
}

/// An expression that is ready to run.
#[derive(Debug, Clone)]
pub struct Expression {
    pub(crate) expr: Expr,
    pub(crate) environment: Arc<Environment>,
    /// The file that it was written in, which is the base of its relative URIs.
    pub file: Option<Arc<str>>,
}

/// A `let` of the schema. Its value is computed when it is first needed.
#[derive(Debug)]
pub struct Variable {
    pub name: Box<str>,
    /// Whether its context is the document, rather than the node that a rule fired on.
    pub is_global: bool,
    /// `None` until it is compiled, which for a global may be after its first use.
    pub value: Option<Result<Expression>>,
}

impl Variable {
    /// Whether it has to be computed anew for each node that its rule fires on.
    pub fn varies(&self) -> bool {
        !self.is_global && !matches!(&self.value, Some(Ok(value)) if value.expr.is_constant())
    }
}

/// An `xsl:key`. Several may have one name.
#[derive(Debug)]
pub struct Key {
    pub name: Box<str>,
    pub nodes: Pattern,
    pub value: Expression,
}

/// An `xsl:function`. Its parameters are its first local variables.
#[derive(Debug)]
pub struct UserFunction {
    pub namespace: Box<str>,
    pub local: Box<str>,
    pub arity: usize,
    /// The types that it declares. Its body checks them; these serve `instance of function(…)`.
    pub types: Option<Signature>,
    /// `None` until it is compiled, which may be after its first use.
    pub body: Option<Result<Expression>>,
}

impl UserFunction {
    pub(crate) fn is_named(&self, namespace: &str, local: &str) -> bool {
        *self.namespace == *namespace && *self.local == *local
    }
}
