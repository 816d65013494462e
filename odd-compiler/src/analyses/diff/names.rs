//! Finitely many names that stand for all: those that either grammar mentions, and a stranger for each wildcard.

use indexmap::IndexSet;
use odd_runtime::tables::{NameClass, NameClassId, Tables};
use odd_runtime::xml::XML_NAMESPACE;
use rustc_hash::FxBuildHasher;

/// An index into [`Names`].
pub(super) type Symbol = usize;

pub(super) struct Names {
    all: IndexSet<(String, String), FxBuildHasher>,
    /// The local name that no grammar mentions.
    stranger: String,
}

impl Names {
    pub(super) fn new(grammars: [&Tables; 2]) -> Self {
        let is_unused = |text: &String| {
            grammars
                .iter()
                .all(|tables| tables.strings.iter().all(|used| used != text))
        };
        let unused = |stem: &str| {
            std::iter::once(stem.to_owned())
                .chain((2..).map(|n| format!("{stem}{n}")))
                .find(is_unused)
        };
        let (stranger, elsewhere) = (
            unused("other").unwrap_or_default(),
            unused("urn:example:other").unwrap_or_default(),
        );
        let mut all = IndexSet::from_iter([(elsewhere, stranger.clone())]);
        for tables in grammars {
            all.extend(tables.name_classes.iter().filter_map(|class| match *class {
                NameClass::Name(ns, local) => Some((
                    tables.string(ns).to_owned(),
                    tables.string(local).to_owned(),
                )),
                NameClass::NsName(ns, _) => Some((tables.string(ns).to_owned(), stranger.clone())),
                _ => None,
            }));
        }
        Self { all, stranger }
    }

    pub(super) fn count(&self) -> usize {
        self.all.len()
    }

    /// The namespace and the local name.
    pub(super) fn get(&self, symbol: Symbol) -> (&str, &str) {
        (&self.all[symbol].0, &self.all[symbol].1)
    }

    /// For each name class, the symbols in it, in order.
    pub(super) fn members(&self, tables: &Tables) -> Vec<Vec<Symbol>> {
        let members = |(id, class): (usize, &NameClass)| match *class {
            NameClass::Name(ns, local) => Vec::from_iter(self.all.get_index_of(&(
                tables.string(ns).to_owned(),
                tables.string(local).to_owned(),
            ))),
            _ => (0..self.all.len())
                .filter(|&it| tables.contains(id as NameClassId, self.get(it).0, self.get(it).1))
                .collect(),
        };
        tables
            .name_classes
            .iter()
            .enumerate()
            .map(members)
            .collect()
    }

    /// As reports show it: without its namespace if that is the usual one, and with `*` for a stranger.
    pub(super) fn show(&self, symbol: Symbol, usual: &str) -> String {
        let (ns, local) = self.get(symbol);
        let local = if local == self.stranger { "*" } else { local };
        match ns {
            _ if ns == usual || symbol == 0 => local.to_owned(),
            XML_NAMESPACE => format!("xml:{local}"),
            _ => format!("{{{ns}}}{local}"),
        }
    }
}
