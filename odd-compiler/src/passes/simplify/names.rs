//! Names as numbers, and the rules for name classes.

use indexmap::IndexSet;
use odd_runtime::Diagnostic;
use rustc_hash::FxBuildHasher;

use crate::forms::grammar::{NameClass, NameClassKind, ns};

/// An index into [`Names`].
pub(super) type NameId = usize;

/// A namespace or local name that no schema can spell, to stand for "any other".
const UNSPELLABLE: &str = "\0";

/// Every (namespace, local name) that some element or attribute lists.
#[derive(Default)]
pub(super) struct Names<'g>(IndexSet<(&'g str, &'g str), FxBuildHasher>);

impl<'g> Names<'g> {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn get(&self, id: NameId) -> (&'g str, &'g str) {
        self.0[id]
    }

    /// Adds to `listed` the names that `class` lists, and tells whether it also has a wildcard.
    pub(super) fn add(&mut self, class: &'g NameClass, listed: &mut Vec<NameId>) -> bool {
        match &class.kind {
            NameClassKind::Name(name) => {
                listed.push(self.0.insert_full((&name.ns, &name.local)).0);
                false
            }
            NameClassKind::Choice(members) => members
                .iter()
                .fold(false, |wild, member| self.add(member, listed) | wild),
            NameClassKind::AnyName { .. } | NameClassKind::NsName { .. } => true,
        }
    }
}

/// Whether some name is in both classes. It is enough to try one name for each part of either.
pub(super) fn overlap(a: &NameClass, b: &NameClass) -> bool {
    fn has_witness(part: &NameClass, a: &NameClass, b: &NameClass) -> bool {
        let (ns, local) = match &part.kind {
            NameClassKind::Name(name) => (&*name.ns, &*name.local),
            NameClassKind::NsName { ns, .. } => (&**ns, UNSPELLABLE),
            NameClassKind::AnyName { .. } | NameClassKind::Choice(_) => (UNSPELLABLE, UNSPELLABLE),
        };
        a.contains(ns, local) && b.contains(ns, local)
            || part.children().iter().any(|child| has_witness(child, a, b))
    }
    has_witness(a, a, b) || has_witness(b, a, b)
}

/// RELAX NG 4.16: no attribute is named as a namespace declaration is.
pub(super) fn check_attribute_name(class: &NameClass) -> Result<(), Diagnostic> {
    let is_declaration = match &class.kind {
        NameClassKind::Name(name) => name.is("", "xmlns") || &*name.ns == ns::XMLNS,
        NameClassKind::NsName { ns, .. } => &**ns == ns::XMLNS,
        NameClassKind::AnyName { .. } | NameClassKind::Choice(_) => false,
    };
    if is_declaration {
        let message = format!("`{class}` names a namespace declaration, which is not an attribute");
        return Err(
            Diagnostic::error("bad-name-class", class.span.clone(), message)
                .with_help("remove it: namespace declarations are allowed everywhere"),
        );
    }
    class.children().iter().try_for_each(check_attribute_name)
}
