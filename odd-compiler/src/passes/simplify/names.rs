//! Names as numbers, and the rules for name classes.

use indexmap::IndexSet;
use odd_runtime::Diagnostic;
use rustc_hash::FxBuildHasher;

use crate::forms::grammar::{NameClass, NameClassKind, ns};

/// An index into [`Names`].
pub(super) type NameId = usize;

/// A namespace or local name that no schema can spell, to stand for "any other".
const UNSPELLABLE: &str = "\0";

/// Every name that some element or attribute lists.
#[derive(Default)]
pub(super) struct Names<'g> {
    /// Each is a namespace and a local name.
    known: IndexSet<(&'g str, &'g str), FxBuildHasher>,
}

impl<'g> Names<'g> {
    pub(super) fn len(&self) -> usize {
        self.known.len()
    }

    /// The namespace and the local name.
    pub(super) fn get(&self, id: NameId) -> (&'g str, &'g str) {
        self.known[id]
    }

    /// Adds to `listed` the names that `class` lists, and tells whether it also has a wildcard.
    pub(super) fn add(&mut self, class: &'g NameClass, listed: &mut Vec<NameId>) -> bool {
        match &class.kind {
            NameClassKind::Name(name) => {
                let (id, _) = self.known.insert_full((&name.ns, &name.local));
                listed.push(id);
                false
            }
            NameClassKind::Choice(members) => {
                let mut has_wildcard = false;
                for member in members {
                    has_wildcard |= self.add(member, listed);
                }
                has_wildcard
            }
            NameClassKind::AnyName { .. } | NameClassKind::NsName { .. } => true,
        }
    }
}

/// Whether some name is in both classes. It is enough to try one name for each part of either.
pub(super) fn overlap(a: &NameClass, b: &NameClass) -> bool {
    has_witness(a, a, b) || has_witness(b, a, b)
}

/// Whether the name that stands for `part`, or for a part of it, is in both `a` and `b`.
fn has_witness(part: &NameClass, a: &NameClass, b: &NameClass) -> bool {
    let (ns, local) = match &part.kind {
        NameClassKind::Name(name) => (&*name.ns, &*name.local),
        NameClassKind::NsName { ns, .. } => (&**ns, UNSPELLABLE),
        NameClassKind::AnyName { .. } | NameClassKind::Choice(_) => (UNSPELLABLE, UNSPELLABLE),
    };

    let is_witness = a.contains(ns, local) && b.contains(ns, local);
    is_witness || part.children().iter().any(|child| has_witness(child, a, b))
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
        let error = Diagnostic::error("bad-name-class", class.span.clone(), message);
        return Err(error.with_help("remove it: namespace declarations are allowed everywhere"));
    }

    class.children().iter().try_for_each(check_attribute_name)
}
