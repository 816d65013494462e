//! Puts a child where the schema wants it.

use std::ptr;

use rustc_hash::FxHashMap;

use crate::Diagnostic;
use crate::typed::pool::Checks;
use crate::typed::scope::Scope;
use crate::typed::vocabulary::Kind;
use crate::typed::{AnyElement, Attribute, ChildOf, Element, Error, Node, Typed};
use crate::validate::placement::{Item, Order};

/// Puts a child where the schema wants it. Every element type has these methods.
///
/// They also work while other children are missing or out of place, and move none of those. If the
/// children are indented, so is the new one.
// They are not methods of `Typed`, where they would clash with the setter of an attribute `child`.
pub trait InOrder: Typed {
    /// Adds a child at the last place where the schema allows it.
    ///
    /// It fails, and changes nothing, if there is no room for it beside the other children.
    fn insert_in_order(&mut self, child: impl ChildOf<Self>) -> Result<(), Error> {
        insert(self, Self::kind(), child.into_element())
    }

    /// Makes `child` the only child of its type, and returns those that it replaces.
    ///
    /// Where the schema has a choice between `child` and one that is there, it replaces that one.
    /// It fails, and changes nothing, if more than one would have to go, or if it is unclear which.
    fn set_child(&mut self, child: impl ChildOf<Self>) -> Result<Vec<AnyElement>, Error> {
        let change = plan_to_set(self, Self::kind(), child.as_ref())?;
        Ok(change.apply(self, child.into_element()))
    }
}

impl<T: Typed> InOrder for T {}

/// What to do with the nodes of an element, to give it a new child.
pub(super) struct Change {
    /// The node that the child goes before, or the number of nodes.
    before: usize,
    /// The children that go, in ascending order. If `before` is one, the child takes its place.
    removed: Vec<usize>,
}

impl Change {
    /// Returns the children that go.
    pub(super) fn apply(mut self, parent: &mut Element, child: AnyElement) -> Vec<AnyElement> {
        let mut gone = Vec::new();

        if let Some(at) = self.removed.iter().position(|&node| node == self.before) {
            self.removed.remove(at);
            gone.extend(parent.replace_indented(self.before, child));
        } else {
            let added = parent.insert_indented(self.before, child);
            for node in self.removed.iter_mut().filter(|node| **node > self.before) {
                *node += added;
            }
        }

        gone.extend(parent.remove_indented(&self.removed));
        gone
    }
}

/// The content of an element as its content model sees it.
#[derive(Default)]
struct Content<'a> {
    /// Each once. The first is [`NEW`].
    items: Vec<Item<'a>>,
    by_item: FxHashMap<Item<'a>, usize>,
    /// The item of each type. To compare a few types is much quicker than to look up a name.
    by_kind: Vec<(&'static Kind, usize)>,
    /// The child elements and the text, as indices into `items`.
    children: Vec<usize>,
    /// For each of `children` the index of its node, and then the number of nodes.
    nodes: Vec<usize>,
}

/// The item of the new child.
const NEW: usize = 0;

impl<'a> Content<'a> {
    fn new(parent: &'a Element, new: &'a Element) -> Self {
        let mut content = Self::default();
        content.item_of(new);

        for (index, node) in parent.nodes.iter().enumerate() {
            let item = match node {
                Node::Element(child) => content.item_of(child),
                Node::Text(_) if !node.is_space() => content.index_of(Item::Text),
                _ => continue,
            };
            content.children.push(item);
            content.nodes.push(index);
        }

        content.nodes.push(parent.nodes.len());
        content
    }

    fn item_of(&mut self, child: &'a Element) -> usize {
        if let Some(kind) = child.kind {
            for &(known, index) in &self.by_kind {
                if ptr::eq(known, kind) {
                    return index;
                }
            }
        }

        let index = self.index_of(Item::Element {
            namespace: child.name.namespace(),
            local: child.name.local(),
        });
        self.by_kind.extend(child.kind.map(|kind| (kind, index)));
        index
    }

    fn index_of(&mut self, item: Item<'a>) -> usize {
        *self.by_item.entry(item).or_insert_with(|| {
            self.items.push(item);
            self.items.len() - 1
        })
    }

    /// Takes out the children that are `item`, and returns their nodes.
    fn remove(&mut self, item: usize) -> Vec<usize> {
        let mut children = self.children.iter();
        let is_removed = |_: &mut usize| children.next() == Some(&item);
        let removed = self.nodes.extract_if(.., is_removed).collect();

        self.children.retain(|&child| child != item);
        removed
    }

    /// The change that puts the new child among the others.
    fn insertion(&self, order: &mut Order<'_, '_>) -> Option<Change> {
        let placement = order.place(&self.children, NEW)?;
        Some(Change {
            before: self.nodes[placement.index],
            removed: Vec::new(),
        })
    }

    /// The change that puts the new child for the children at the nodes `removed`, which have been
    /// taken out. It has the place of the first of them, unless another is better.
    fn replacement(&self, order: &mut Order<'_, '_>, removed: Vec<usize>) -> Change {
        let mut before = removed[0];

        let mut children = self.children.clone();
        children.insert(self.nodes.partition_point(|&node| node < before), NEW);
        if let Some(best) = order.place(&self.children, NEW)
            && best.faults < order.faults(&children)
        {
            before = self.nodes[best.index];
        }
        Change { before, removed }
    }

    /// The item of the one child without which the new one would fit.
    fn rival(&self, order: &mut Order<'_, '_>) -> Option<usize> {
        let is_rival = |&item: &usize| {
            let mut others = self.children.clone();
            others.retain(|&child| child != item);

            self.items[item] != Item::Text
                && others.len() + 1 == self.children.len()
                && order.place(&others, NEW).is_some()
        };

        let mut rivals = (0..self.items.len()).filter(is_rival);
        rivals.next().filter(|_| rivals.next().is_none())
    }
}

/// Lets `decide` choose the change that gives `parent`, whose type is `kind`, a new child.
fn plan(
    parent: &Element,
    kind: &'static Kind,
    child: &Element,
    decide: fn(Content<'_>, &mut Order<'_, '_>) -> Option<Change>,
) -> Result<Change, Error> {
    let mut scope = Scope::default();
    scope.enter(parent);

    // The attributes may settle which content model applies.
    let mut validator = kind.begin(Checks::WITHOUT_IDS);
    let mut attributes = parent
        .attributes()
        .iter()
        .map(|Attribute { name, value }| (name.namespace(), name.local(), value.as_str()));
    validator.open(kind.namespace, kind.local, &mut attributes, &scope);

    let content = Content::new(parent, child);
    let mut order = validator.order(kind.definitions(), &content.items, NEW);
    decide(content, &mut order).ok_or_else(|| no_room(parent, child))
}

fn insert(parent: &mut Element, kind: &'static Kind, child: AnyElement) -> Result<(), Error> {
    let change = plan(parent, kind, &child, |content, order| {
        content.insertion(order)
    })?;
    change.apply(parent, child);
    Ok(())
}

/// The change that [`InOrder::set_child`] makes.
pub(super) fn plan_to_set(
    parent: &Element,
    kind: &'static Kind,
    child: &Element,
) -> Result<Change, Error> {
    plan(parent, kind, child, |mut content, order| {
        let mut removed = content.remove(NEW);
        if removed.is_empty() {
            if let Some(change) = content.insertion(order) {
                return Some(change);
            }
            removed = content.remove(content.rival(order)?);
        }
        Some(content.replacement(order, removed))
    })
}

fn no_room(parent: &Element, child: &Element) -> Error {
    let has_one = parent.elements().any(|other| other.name == child.name);
    let article = if has_one { "another " } else { "" };
    let message = format!(
        "`{}` has no room for {article}`{}` beside its other children",
        parent.name, child.name
    );

    let help = has_one.then(|| "`set_child` replaces what is there".to_owned());
    Diagnostic::error("unexpected-element", parent.span(), message)
        .with_optional_help(help)
        .into()
}
