//! From name classes to the wildcards of XML Schema, which tell only namespaces apart.

use indexmap::IndexSet;
use odd_runtime::tables::{NameClass, NameClassId, Tables};

use super::{XS, XSI};
use crate::analyses::content::Name;

/// The names that one `xs:any` or `xs:anyAttribute` allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Wildcard<'t> {
    /// `##any`.
    All,
    /// One namespace; the empty one is `##local`.
    In(&'t str),
    /// `##other` in the file of this namespace: any other namespace, but not the lack of one.
    Other(&'t str),
}

impl Wildcard<'_> {
    pub(super) fn covers(self, namespace: &str) -> bool {
        match self {
            Self::All => true,
            Self::In(own) => own == namespace,
            Self::Other(own) => own != namespace && !namespace.is_empty(),
        }
    }
}

/// The namespaces that the wildcards of some name classes reach.
#[derive(Default)]
pub(super) struct Namespaces<'t> {
    listed: IndexSet<&'t str>,
    /// If there is an `anyName`, the namespaces that it leaves out whole.
    excluded: Option<IndexSet<&'t str>>,
    /// The single names that are left out.
    pub(super) excluded_names: Vec<Name<'t>>,
    /// Whether the wildcards that were made of this allow further names than those.
    pub(super) is_widened: bool,
}

impl<'t> Namespaces<'t> {
    pub(super) fn of(tables: &'t Tables, classes: impl IntoIterator<Item = NameClassId>) -> Self {
        let mut namespaces = Self::default();
        for class in classes {
            for alternative in tables.alternatives(class) {
                namespaces.add(tables, alternative);
            }
        }

        if let Some(excluded) = &mut namespaces.excluded {
            let before = excluded.len();
            excluded.retain(|namespace| !matches!(*namespace, XS | XSI));
            namespaces.is_widened |= excluded.len() < before;

            excluded.retain(|namespace| !namespaces.listed.contains(namespace));
        }
        namespaces
    }

    fn add(&mut self, tables: &'t Tables, class: NameClass) {
        match class {
            NameClass::NsName(namespace, except) => {
                self.exceptions(tables, except);
                let namespace = tables.string(namespace);

                // A list of namespaces could not hold this one.
                if namespace.contains(char::is_whitespace) || namespace.starts_with("##") {
                    self.is_widened = true;
                    self.excluded = Some(IndexSet::new());
                }
                self.listed.insert(namespace);
            }
            NameClass::AnyName(except) => {
                let mut excluded = self.exceptions(tables, except);
                if let Some(earlier) = &self.excluded {
                    excluded.retain(|namespace| earlier.contains(namespace));
                }
                self.excluded = Some(excluded);
            }
            NameClass::Name(..) | NameClass::Choice(_) => {}
        }
    }

    /// Notes the single names of an `except`, and returns its whole namespaces.
    fn exceptions(&mut self, tables: &'t Tables, except: Option<NameClassId>) -> IndexSet<&'t str> {
        let mut whole = IndexSet::new();
        for class in except.into_iter().flat_map(|id| tables.alternatives(id)) {
            match class {
                NameClass::Name(namespace, local) => self.excluded_names.push(Name {
                    local: tables.string(local),
                    namespace: tables.string(namespace),
                }),
                NameClass::NsName(namespace, None) => {
                    whole.insert(tables.string(namespace));
                }
                _ => self.is_widened = true,
            }
        }
        whole
    }

    /// Wildcards that do not overlap, for a choice. `main` is the namespace of the main file.
    pub(super) fn for_elements(&mut self, main: &'t str) -> Vec<Wildcard<'t>> {
        let Some(excluded) = &self.excluded else {
            return self.listed.iter().copied().map(Wildcard::In).collect();
        };
        let excludes_local = excluded.contains("");

        match self.one_to_exclude(main) {
            Some(other) if excludes_local => vec![Wildcard::Other(other)],
            Some(other) => vec![Wildcard::Other(other), Wildcard::In("")],
            None if !excludes_local => vec![Wildcard::All],
            None if main.is_empty() => vec![Wildcard::Other(main)],
            None => vec![Wildcard::Other(main), Wildcard::In(main)],
        }
    }

    /// A type has one `xs:anyAttribute`, so several wildcards are always of the kind `In`.
    pub(super) fn for_attributes(&mut self, main: &'t str) -> Vec<Wildcard<'t>> {
        let Some(excluded) = &self.excluded else {
            return self.listed.iter().copied().map(Wildcard::In).collect();
        };

        if excluded.contains("") {
            let other = self.one_to_exclude(main).unwrap_or_default();
            return vec![Wildcard::Other(other)];
        }
        self.is_widened |= !excluded.is_empty();
        vec![Wildcard::All]
    }

    /// XML Schema 1.0 can leave out only one namespace.
    fn one_to_exclude(&mut self, main: &'t str) -> Option<&'t str> {
        let excluded = self.excluded.iter().flatten().copied();
        let named: Vec<_> = excluded.filter(|namespace| !namespace.is_empty()).collect();
        self.is_widened |= named.len() > 1;

        if named.contains(&main) {
            return Some(main);
        }
        named.first().copied()
    }
}
