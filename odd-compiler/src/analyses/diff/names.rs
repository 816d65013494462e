//! The alphabet of the comparison: finitely many names that stand for all.
//!
//! Wildcards match infinitely many names, but no name class can tell apart two names of a
//! namespace that neither grammar mentions. So it is enough to take the names that are mentioned,
//! a fresh name in the namespace of each `nsName`, and a fresh name in a fresh namespace.

use indexmap::IndexSet;
use odd_runtime::tables::{NameClass, NameClassId, Tables};
use odd_runtime::xml::XML_NAMESPACE;
use rustc_hash::FxBuildHasher;

/// An index into [`Names`].
pub(super) type Symbol = usize;

/// The fresh name in the fresh namespace.
const IN_FRESH_NAMESPACE: Symbol = 0;

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Name {
    pub(super) namespace: String,
    pub(super) local: String,
}

impl Name {
    fn new(namespace: &str, local: &str) -> Self {
        Self {
            namespace: namespace.to_owned(),
            local: local.to_owned(),
        }
    }
}

pub(super) struct Names {
    all: IndexSet<Name, FxBuildHasher>,
    /// A local name that neither grammar mentions.
    fresh_local: String,
}

impl Names {
    pub(super) fn new(grammars: [&Tables; 2]) -> Self {
        let fresh_local = fresh_string("other", grammars);
        let fresh_namespace = fresh_string("urn:example:other", grammars);

        let mut all = IndexSet::from_iter([Name::new(&fresh_namespace, &fresh_local)]);
        for tables in grammars {
            for class in tables.name_classes.iter() {
                let (namespace, local) = match *class {
                    NameClass::Name(namespace, local) => (namespace, tables.string(local)),
                    NameClass::NsName(namespace, _) => (namespace, fresh_local.as_str()),
                    _ => continue,
                };
                all.insert(Name::new(tables.string(namespace), local));
            }
        }

        Self { all, fresh_local }
    }

    pub(super) fn count(&self) -> usize {
        self.all.len()
    }

    pub(super) fn get(&self, symbol: Symbol) -> &Name {
        &self.all[symbol]
    }

    /// The symbols in a name class, in ascending order.
    pub(super) fn in_class(&self, tables: &Tables, class: NameClassId) -> Vec<Symbol> {
        if let NameClass::Name(namespace, local) = tables.name_classes[class as usize] {
            let name = Name::new(tables.string(namespace), tables.string(local));
            return vec![self.all.get_index_of(&name).expect("every name is listed")];
        }

        let is_member = |&symbol: &Symbol| {
            let name = self.get(symbol);
            tables.contains(class, &name.namespace, &name.local)
        };
        (0..self.count()).filter(is_member).collect()
    }

    /// A name as reports show it: without its namespace if that is the usual one, and with `*` for
    /// the fresh local name.
    pub(super) fn show(&self, symbol: Symbol, usual_namespace: &str) -> String {
        let Name { namespace, local } = self.get(symbol);
        let local = if *local == self.fresh_local {
            "*"
        } else {
            local
        };

        if namespace == usual_namespace || symbol == IN_FRESH_NAMESPACE {
            local.to_owned()
        } else if namespace == XML_NAMESPACE {
            format!("xml:{local}")
        } else {
            format!("{{{namespace}}}{local}")
        }
    }
}

/// `stem`, with a number added if either grammar has that string.
fn fresh_string(stem: &str, grammars: [&Tables; 2]) -> String {
    let is_used = |text: &String| {
        let mut strings = grammars.iter().flat_map(|tables| tables.strings.iter());
        strings.any(|used| used == text)
    };

    let mut text = stem.to_owned();
    let mut number = 1;
    while is_used(&text) {
        number += 1;
        text = format!("{stem}{number}");
    }
    text
}
