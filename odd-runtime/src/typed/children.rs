//! Finds, changes and removes the children of an element by their type.
//!
//! The getters for children in generated crates call these methods.

use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::{mem, slice};

use super::{AnyElement, Element, Node, Select, Typed};

/// The children of one type or model class. See [`Element::children`].
#[derive(Debug)]
#[must_use = "iterators are lazy"]
pub struct Children<'a, S> {
    nodes: slice::Iter<'a, Node>,
    yields: PhantomData<fn() -> S>,
}

impl<S> Clone for Children<'_, S> {
    fn clone(&self) -> Self {
        Self {
            nodes: self.nodes.clone(),
            yields: PhantomData,
        }
    }
}

impl<'a, S: Select> Iterator for Children<'a, S> {
    type Item = S::Ref<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        self.nodes.find_map(|node| node.as_element()?.cast::<S>())
    }
}

impl<S: Select> DoubleEndedIterator for Children<'_, S> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let mut backwards = self.nodes.by_ref().rev();
        backwards.find_map(|node| node.as_element()?.cast::<S>())
    }
}

impl<S: Select> FusedIterator for Children<'_, S> {}

/// The children of one type, to change. See [`Element::children_mut`].
#[derive(Debug)]
#[must_use = "iterators are lazy"]
pub struct ChildrenMut<'a, T> {
    nodes: slice::IterMut<'a, Node>,
    yields: PhantomData<fn() -> T>,
}

impl<'a, T: Typed> Iterator for ChildrenMut<'a, T> {
    type Item = &'a mut T;

    fn next(&mut self) -> Option<&'a mut T> {
        self.nodes
            .find_map(|node| node.as_element_mut()?.cast_mut())
    }
}

impl<T: Typed> DoubleEndedIterator for ChildrenMut<'_, T> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let mut backwards = self.nodes.by_ref().rev();
        backwards.find_map(|node| node.as_element_mut()?.cast_mut())
    }
}

impl<T: Typed> FusedIterator for ChildrenMut<'_, T> {}

impl Element {
    /// Its child elements, of any type.
    pub fn elements(&self) -> impl DoubleEndedIterator<Item = &AnyElement> + Clone {
        self.nodes.iter().filter_map(Node::as_element)
    }

    /// Its children of this type or model class.
    pub fn children<S: Select>(&self) -> Children<'_, S> {
        Children {
            nodes: self.nodes.iter(),
            yields: PhantomData,
        }
    }

    /// Its children of this type, to change.
    pub fn children_mut<T: Typed>(&mut self) -> ChildrenMut<'_, T> {
        ChildrenMut {
            nodes: self.nodes.iter_mut(),
            yields: PhantomData,
        }
    }

    /// Takes out all its children of this type.
    pub fn take_children<T: Typed>(&mut self) -> Vec<T> {
        self.extract(&mut |child| child.is::<T>())
            .into_iter()
            .filter_map(|child| child.downcast().ok())
            .collect()
    }

    /// Removes the children of this type for which `keep` is false.
    pub fn retain_children<T: Typed>(&mut self, mut keep: impl FnMut(&T) -> bool) {
        self.extract(&mut |child| child.cast::<T>().is_some_and(|child| !keep(child)));
    }

    /// Takes out the child elements that `wanted` picks, with the indentation before each.
    pub(super) fn extract(
        &mut self,
        wanted: &mut dyn FnMut(&AnyElement) -> bool,
    ) -> Vec<AnyElement> {
        let space_is_layout = self.has_only_elements();
        let mut taken = Vec::new();

        for node in mem::take(&mut self.nodes) {
            match node {
                Node::Element(child) if wanted(&child) => {
                    if space_is_layout {
                        self.nodes.pop_if(|previous| previous.is_space());
                    }
                    taken.push(child);
                }
                other => self.nodes.push(other),
            }
        }

        taken
    }
}
