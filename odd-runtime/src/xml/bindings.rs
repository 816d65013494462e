//! The namespace declarations in scope.

use super::names::{Atom, EMPTY, XML, XML_URI, XMLNS, XMLNS_URI};

const UNBOUND: Atom = Atom::MAX;

pub(super) struct Bindings {
    /// The namespace of each prefix, and the index in `declared` that says so.
    current: Vec<(Atom, usize)>,
    /// Each declaration in scope: its prefix, and what that stood for before.
    declared: Vec<(Atom, (Atom, usize))>,
}

impl Bindings {
    /// The index of the first declaration that is written. The one before it says that there is no default.
    pub(super) const WRITTEN: usize = 1;

    pub(super) fn new() -> Self {
        Self {
            current: vec![(EMPTY, 0), (XML_URI, usize::MAX)],
            declared: vec![(EMPTY, (EMPTY, 0))],
        }
    }

    #[inline(always)]
    pub(super) fn lookup(&self, prefix: Atom) -> Option<Atom> {
        self.current
            .get(prefix as usize)
            .map(|it| it.0)
            .filter(|&namespace| namespace != UNBOUND)
    }

    #[inline(always)]
    pub(super) fn mark(&self) -> usize {
        self.declared.len()
    }

    /// Declares a prefix on the tag that began at `mark`. The error is a message.
    pub(super) fn declare(
        &mut self,
        prefix: Atom,
        namespace: Atom,
        mark: usize,
    ) -> Result<(), &'static str> {
        if prefix == XMLNS || namespace == XMLNS_URI {
            return Err("the prefix `xmlns` and its namespace may not be declared");
        }
        if (prefix == XML) != (namespace == XML_URI) {
            return Err("the prefix `xml` and its namespace belong to each other only");
        }
        if prefix != EMPTY && namespace == EMPTY {
            return Err("a prefix cannot stand for the empty namespace");
        }
        self.current.resize(
            self.current.len().max(prefix as usize + 1),
            (UNBOUND, usize::MAX),
        );
        let current = &mut self.current[prefix as usize];
        if (mark..self.declared.len()).contains(&current.1) {
            return Err("the tag has this declaration twice");
        }
        self.declared.push((
            prefix,
            std::mem::replace(current, (namespace, self.declared.len())),
        ));
        Ok(())
    }

    #[inline(always)]
    pub(super) fn restore(&mut self, mark: usize) {
        while self.declared.len() > mark
            && let Some((prefix, before)) = self.declared.pop()
        {
            self.current[prefix as usize] = before;
        }
    }

    /// The prefixes and namespaces that were declared since `mark`, and still hold.
    pub(super) fn since(&self, mark: usize) -> impl Iterator<Item = (Atom, Atom)> {
        (mark..self.declared.len()).filter_map(|index| {
            let prefix = self.declared[index].0;
            let (namespace, holder) = self.current[prefix as usize];
            (holder == index).then_some((prefix, namespace))
        })
    }
}
