//! Changes to many nodes of a tree at once.

use std::mem;

use super::{AnyElement, Element, Node, Select, Typed};

impl Element {
    /// Calls `change` on each element of this type at any depth below it, parents first.
    ///
    /// Elements that `change` adds are passed over, even if they are copies. Those that it moves
    /// within the element that it was given are still visited.
    pub fn for_each_mut<T: Typed>(&mut self, mut change: impl FnMut(&mut T)) {
        self.change_each(AnyElement::is::<T>, &mut |element| {
            if let Some(typed) = element.cast_mut() {
                change(typed);
            }
        });
    }

    /// As [`for_each_mut`](Self::for_each_mut), for elements of every type and of none. `change`
    /// may put another element in the place of one.
    pub fn for_each_element_mut(&mut self, mut change: impl FnMut(&mut AnyElement)) {
        self.change_each(|_| true, &mut change);
    }

    /// As [`for_each_mut`](Self::for_each_mut), up to the first error.
    pub fn try_for_each_mut<T: Typed, E>(
        &mut self,
        mut change: impl FnMut(&mut T) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut outcome = Ok(());
        self.for_each_mut(|element| {
            if outcome.is_ok() {
                outcome = change(element);
            }
        });
        outcome
    }

    /// As [`for_each_element_mut`](Self::for_each_element_mut), up to the first error.
    pub fn try_for_each_element_mut<E>(
        &mut self,
        mut change: impl FnMut(&mut AnyElement) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut outcome = Ok(());
        self.for_each_element_mut(|element| {
            if outcome.is_ok() {
                outcome = change(element);
            }
        });
        outcome
    }

    /// Removes the child elements, of any type or of none, for which `keep` is false.
    pub fn retain_elements(&mut self, mut keep: impl FnMut(&AnyElement) -> bool) {
        self.extract(&mut |child| !keep(child));
    }

    /// Removes its children of this type or model class; with [`AnyElement`], all child elements.
    pub fn clear_children<S: Select>(&mut self) {
        self.extract(&mut AnyElement::is::<S>);
    }

    /// Removes the text that stands directly in it. Its child elements keep theirs.
    pub fn clear_text(&mut self) {
        self.nodes.retain(|node| !matches!(node, Node::Text(_)));
    }

    fn change_each(
        &mut self,
        is_wanted: fn(&AnyElement) -> bool,
        change: &mut dyn FnMut(&mut AnyElement),
    ) {
        self.descend(&mut |outermost| {
            if !is_wanted(outermost) {
                return true;
            }

            // `change` can add elements only inside this one. Those that are there already get a
            // mark, which moves with them.
            let mut has_inner = false;
            outermost.descend(&mut |inner| {
                if is_wanted(inner) {
                    inner.rare.get_or_insert_default().pending_visits += 1;
                    has_inner = true;
                }
                true
            });

            change(outermost);

            if has_inner {
                outermost.descend(&mut |inner| {
                    if is_wanted(inner) && inner.take_pending_visit() {
                        change(inner);
                    }
                    true
                });
            }
            false
        });
    }

    fn take_pending_visit(&mut self) -> bool {
        let Some(rare) = self.rare.as_mut().filter(|rare| rare.pending_visits > 0) else {
            return false;
        };

        rare.pending_visits -= 1;
        if rare.pending_visits == 0 && self.declarations().is_empty() {
            self.rare = None;
        }
        true
    }

    /// Gives `enter` the elements below it in document order. It says whether to go inside each.
    fn descend(&mut self, enter: &mut dyn FnMut(&mut AnyElement) -> bool) {
        let mut rest = self.nodes.iter_mut();
        // For each open element, its later siblings.
        let mut open = Vec::new();

        loop {
            match rest.next() {
                Some(Node::Element(element)) => {
                    if enter(element) {
                        open.push(mem::replace(&mut rest, element.nodes.iter_mut()));
                    }
                }
                Some(_) => {}
                None => match open.pop() {
                    Some(later_siblings) => rest = later_siblings,
                    None => return,
                },
            }
        }
    }
}
