//! The names that a name class lists.

use odd_runtime::tables::{NameClass, NameClassId};

use super::ContentModels;

/// The name of an element or attribute. Names sort by their local part first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Name<'t> {
    pub(crate) local: &'t str,
    /// Empty for none.
    pub(crate) namespace: &'t str,
}

/// The members of a name class.
pub(crate) struct Names<'t> {
    pub(crate) listed: Vec<Name<'t>>,
    /// Whether it has an `anyName` or an `nsName` too.
    pub(crate) has_wildcard: bool,
}

impl<'t> ContentModels<'t> {
    pub(crate) fn names(&self, class: NameClassId) -> Names<'t> {
        let mut names = Names {
            listed: Vec::new(),
            has_wildcard: false,
        };

        for alternative in self.tables.alternatives(class) {
            match alternative {
                NameClass::Name(namespace, local) => names.listed.push(Name {
                    local: self.tables.string(local),
                    namespace: self.tables.string(namespace),
                }),
                _ => names.has_wildcard = true,
            }
        }

        names
    }

    /// What a message calls an element or attribute of this name class.
    pub(crate) fn label(&self, class: NameClassId) -> &'t str {
        let names = self.names(class);
        names.listed.first().map_or("*", |name| name.local)
    }
}
