//! Copies a tree into the types of another generated crate.
//!
//! Each element gets its type as it would if it were read: see [`gather`](super::gather).

use super::scope::Scope;
use super::vocabulary::Kind;
use super::{AnyElement, Element, Error, Node, Typed, check};
use crate::Diagnostics;

/// A copy that is being filled.
struct OpenCopy<'a> {
    copy: Element,
    /// The nodes that it still lacks.
    rest: std::slice::Iter<'a, Node>,
    /// The type that its name suggests, if it may match a wildcard instead.
    unconfirmed_kind: Option<&'static Kind>,
}

impl<'a> OpenCopy<'a> {
    fn new(original: &'a Element, kind: Option<&'static Kind>) -> Self {
        let mut copy = original.without_nodes();
        copy.kind = kind;
        copy.nodes.reserve_exact(original.nodes.len());

        Self {
            copy,
            rest: original.nodes.iter(),
            unconfirmed_kind: None,
        }
    }

    /// Starts the copy of a child, whose name is that of the type `named`.
    fn child(&self, original: &'a Element, named: Option<&'static Kind>) -> Self {
        let has_wildcard = self.copy.kind.is_none_or(|kind| kind.has_wildcard);

        if has_wildcard && named.is_some_and(Kind::matches_wildcard) {
            Self {
                unconfirmed_kind: named,
                ..Self::new(original, None)
            }
        } else {
            Self::new(original, named)
        }
    }

    /// The whole copy, which stands in `scope`.
    fn finish(mut self, scope: &Scope) -> AnyElement {
        if let Some(kind) = self.unconfirmed_kind
            && check::as_kind(&self.copy, kind, scope).is_ok()
        {
            self.copy.kind = Some(kind);
        }
        AnyElement::of(self.copy)
    }
}

impl Element {
    /// A copy as a type of another generated crate, validated by that crate's schema.
    ///
    /// Nothing is renamed, added or dropped. The copy keeps the files and lines of the original, so
    /// errors point there.
    pub fn convert<T: Typed>(&self) -> Result<T, Error> {
        let copy = self.retyped(T::kind())?;
        copy.validate()?;
        Ok(T::wrap(copy))
    }

    /// As [`convert`](Self::convert), but gives a copy that is not valid too, with its faults. It
    /// fails only if the element does not have the name of `T`.
    pub fn convert_lenient<T: Typed>(&self) -> Result<(T, Diagnostics), Error> {
        let copy = self.retyped(T::kind())?;
        let faults = copy.validate().err().map(Error::into_diagnostics);
        Ok((T::wrap(copy), faults.unwrap_or_default()))
    }

    /// A copy of the type `kind`, in which all elements have the types of that one's crate.
    pub(super) fn retyped(&self, kind: &'static Kind) -> Result<Self, Error> {
        let kind_of = |element: &Self| {
            let name = &element.name;
            kind.vocabulary().kind(name.namespace(), name.local())
        };

        let mut current = OpenCopy::new(self, kind_of(self));
        kind.check_root(&current.copy)?;

        let mut ancestors = Vec::new();
        let mut scope = Scope::default();
        scope.enter(self);

        loop {
            match current.rest.next() {
                Some(Node::Element(child)) => {
                    scope.enter(child);
                    let copy = current.child(child, kind_of(child));
                    ancestors.push(std::mem::replace(&mut current, copy));
                }
                Some(other) => current.copy.nodes.push(other.clone()),
                None => {
                    let Some(mut parent) = ancestors.pop() else {
                        return Ok(current.copy);
                    };
                    scope.leave();
                    parent
                        .copy
                        .nodes
                        .push(Node::Element(current.finish(&scope)));
                    current = parent;
                }
            }
        }
    }
}
