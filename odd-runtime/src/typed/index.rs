//! Goes up and across a tree: to parents, and to the elements that IDs and pointers name.
//!
//! An element knows only its children, which keeps trees small and lets them be moved about. An
//! index borrows a whole tree and knows each element by its address.

use std::collections::hash_map::Entry;
use std::{fmt, iter, ptr};

use rustc_hash::FxHashMap;

use super::any::Holder;
use super::vocabulary::Kind;
use super::{AnyElement, AnyElementRef, Document, Element, Error, Owned, Select, Step};
use crate::Diagnostic;
use crate::datatype::lexical::{tokens, trim};
use crate::internal::uri::percent_decode;
use crate::xml::{XML_NAMESPACE, is_ncname};

/// The parents and IDs of all the elements in a tree.
///
/// It borrows the tree, so the tree cannot change while the index is in use. Its methods take
/// elements of that very tree: a copy of one, or one of another tree, has no parent here.
pub struct DocumentIndex<'a> {
    root: &'a (dyn Root + Sync),
    /// By the address of the child.
    parents: FxHashMap<usize, Place<'a>>,
    ids: FxHashMap<&'a str, Target<'a>>,
}

/// The root of a tree, whatever its type.
trait Root {
    fn as_holder(&self) -> &dyn Holder;
}

impl<T: Owned> Root for T {
    fn as_holder(&self) -> &dyn Holder {
        T::holder(self)
    }
}

#[derive(Clone, Copy)]
enum Place<'a> {
    Root,
    Below(&'a AnyElement),
}

/// The first element that has an ID.
struct Target<'a> {
    place: Place<'a>,
    /// Whether a later one has it too, which a valid tree rules out.
    is_ambiguous: bool,
}

/// For each type, by its address, the namespaces and local names of its ID attributes.
type IdAttributes = FxHashMap<*const Kind, Vec<(&'static str, &'static str)>>;

fn address(element: &Element) -> usize {
    ptr::from_ref(element).addr()
}

impl<'a> DocumentIndex<'a> {
    /// Indexes a document, in one walk.
    pub fn new<T: Owned + Sync>(document: &'a Document<T>) -> Self {
        Self::of_element(document.root())
    }

    /// Indexes an element and all that it holds, such as one from a stream.
    pub fn of_element<T: Owned + Sync>(root: &'a T) -> Self {
        Self::of(root)
    }

    fn of(root: &'a (dyn Root + Sync)) -> Self {
        let mut index = Self {
            root,
            parents: FxHashMap::default(),
            ids: FxHashMap::default(),
        };
        let mut id_attributes = IdAttributes::default();
        index.add_ids(Place::Root, &mut id_attributes);

        let mut open = Vec::new();
        for step in index.at(Place::Root).element().walk() {
            match step {
                Step::Enter(element) => {
                    let parent = open.last().copied().unwrap_or(Place::Root);
                    index.parents.insert(address(element), parent);
                    index.add_ids(Place::Below(element), &mut id_attributes);
                    open.push(Place::Below(element));
                }
                Step::Leave(_) => {
                    open.pop();
                }
                _ => {}
            }
        }
        index
    }

    fn add_ids(&mut self, place: Place<'a>, id_attributes: &mut IdAttributes) {
        let element = self.at(place).element();

        for attribute in element.attributes() {
            let name = (attribute.name.namespace(), attribute.name.local());
            let is_declared_id = |kind: &'static Kind| {
                let look_up = || {
                    kind.vocabulary()
                        .schema()
                        .id_attributes(kind.namespace, kind.local)
                };
                id_attributes
                    .entry(kind)
                    .or_insert_with(look_up)
                    .contains(&name)
            };
            if name != (XML_NAMESPACE, "id") && !element.kind.is_some_and(is_declared_id) {
                continue;
            }

            match self.ids.entry(trim(attribute.value())) {
                Entry::Occupied(first) => first.into_mut().is_ambiguous = true,
                Entry::Vacant(entry) => {
                    entry.insert(Target {
                        place,
                        is_ambiguous: false,
                    });
                }
            }
        }
    }

    fn at(&self, place: Place<'a>) -> AnyElementRef<'a> {
        let holder = match place {
            Place::Root => self.root.as_holder(),
            Place::Below(element) => &*element.holder,
        };
        AnyElementRef { holder }
    }

    /// The element that holds `element`. [`cast`](AnyElementRef::cast) gives it as its type.
    pub fn parent(&self, element: &Element) -> Option<AnyElementRef<'a>> {
        let place = self.parents.get(&address(element))?;
        Some(self.at(*place))
    }

    /// The elements around `element`, from its parent to the root.
    pub fn ancestors<'i>(
        &'i self,
        element: &Element,
    ) -> impl Iterator<Item = AnyElementRef<'a>> + use<'a, 'i> {
        iter::successors(self.parent(element), |ancestor| self.parent(ancestor))
    }

    /// The nearest of its [`ancestors`](Self::ancestors) that is of this type or model class.
    pub fn ancestor<S: Select>(&self, element: &Element) -> Option<S::Ref<'a>> {
        self.ancestors(element).find_map(AnyElementRef::cast::<S>)
    }

    /// The element that has this ID, if it is of this type or model class; [`AnyElement`] takes any.
    ///
    /// An ID is the value of `xml:id`, or of an attribute to which the schema gives the type `ID`.
    /// If several elements have the same, the first counts.
    pub fn by_id<S: Select>(&self, id: &str) -> Option<S::Ref<'a>> {
        self.at(self.ids.get(id)?.place).cast::<S>()
    }

    /// The element that a pointer such as `#anna` names.
    ///
    /// It fails if the pointer leads out of the document, to no element, to several, or to one of
    /// another type. The error is at the line of `from`, the element that has the pointer.
    pub fn resolve<S: Select>(&self, from: &Element, pointer: &str) -> Result<S::Ref<'a>, Error> {
        let target = self.target(from, trim(pointer))?;

        target.cast::<S>().ok_or_else(|| {
            let message = format!(
                "{pointer:?} points to the element `{}`, which is not of the type {}",
                target.tag_name(),
                short_type_name::<S>()
            );
            let mut error = Diagnostic::error("unexpected-element", from.span(), message);
            if target.line_and_column().is_some() {
                error = error.with_related(target.span(), "the element is here");
            }
            error.into()
        })
    }

    /// [Resolves](Self::resolve) each pointer of a list. The error has all that fail.
    ///
    /// It takes what the getter of a list gives, an `Option`, or any strings. Each may hold several
    /// pointers with spaces between them.
    pub fn resolve_all<S: Select>(
        &self,
        from: &Element,
        pointers: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<Vec<S::Ref<'a>>, Error> {
        let mut targets = Vec::new();
        let mut faults = crate::Diagnostics::default();

        for list in pointers {
            for pointer in tokens(list.as_ref()) {
                match self.resolve::<S>(from, pointer) {
                    Ok(target) => targets.push(target),
                    Err(error) => faults.extend(error.into_diagnostics()),
                }
            }
        }

        Error::check(faults)?;
        Ok(targets)
    }

    fn target(&self, from: &Element, pointer: &str) -> Result<AnyElementRef<'a>, Diagnostic> {
        let id = pointer.strip_prefix('#').map(percent_decode);
        let Some(id) = id.filter(|id| is_ncname(id)) else {
            let message = format!("{pointer:?} is not a pointer to an ID of this document");
            let has_no_hash = self.ids.contains_key(pointer);
            let help = has_no_hash.then(|| format!("did you mean \"#{pointer}\"?"));
            let error = Diagnostic::error("missing-id", from.span(), message);
            return Err(error.with_optional_help(help));
        };

        match self.ids.get(&*id) {
            Some(target) if target.is_ambiguous => {
                let message = format!("{pointer:?} points to an ID that is used more than once");
                Err(Diagnostic::error("duplicate-id", from.span(), message))
            }
            Some(target) => Ok(self.at(target.place)),
            None => {
                let message = format!("no element has the ID {id:?}");
                Err(Diagnostic::error("missing-id", from.span(), message))
            }
        }
    }
}

/// The name of a type, without its path and lifetime.
fn short_type_name<T>() -> &'static str {
    let name = std::any::type_name::<T>();
    let path = name.split('<').next().unwrap_or(name);
    path.rsplit("::").next().unwrap_or(path)
}

impl fmt::Debug for DocumentIndex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DocumentIndex")
            .field("elements", &(self.parents.len() + 1))
            .field("ids", &self.ids.len())
            .finish()
    }
}
