//! Whether two content models, however they are written, allow the same sequences of the things they name.

use std::collections::BTreeSet;
use std::fmt;

use rustc_hash::FxHashSet;

use crate::forms::specs::{
    Content, ContentKind, Expand, Filter, Index, Occurs, Spec, SpecKind, Target,
};

/// How many nodes one comparison may build.
const BUDGET: usize = 2_000_000;

/// A regular expression over names, values and datatypes, in a normal form.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Shape {
    Empty,
    Atom(String),
    Sequence(Vec<Shape>),
    /// Without members, it allows nothing.
    Choice(BTreeSet<Shape>),
    Interleave(Vec<Shape>),
    Repeat(Box<Shape>, u32, Option<u32>),
}

/// What a comparison looks at.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Everything,
    /// What survives when a generator of pages turns ODD into RELAX NG: no attributes in the content, no
    /// facet but the pattern, and no difference between text and the element of that name.
    Published,
}

const NOT_ALLOWED: Shape = Shape::Choice(BTreeSet::new());

impl Shape {
    /// The shape of `content`, less what the schema leaves out.
    pub(super) fn of(content: &Content, index: &Index, detail: Detail) -> Self {
        Self::build(&index.pruned(content), index, detail)
    }

    fn build(content: &Content, index: &Index, detail: Detail) -> Self {
        let one = |inner: &Content| Self::build(inner, index, detail);
        let all = || content.children().iter().map(one);
        let is_published = detail == Detail::Published;
        let text = || Self::Atom("text".to_owned()).repeated(0, None);
        match &content.kind {
            ContentKind::Empty => Self::Empty,
            ContentKind::Text => text(),
            ContentKind::NotAllowed => NOT_ALLOWED,
            ContentKind::Sequence(_) => Self::sequence(all()),
            ContentKind::Alternate(_) => Self::choice(all()),
            ContentKind::Interleave(_) => Self::interleave(all()),
            ContentKind::Repeat(inner, Occurs { min, max }) => one(inner).repeated(*min, *max),
            ContentKind::Ref(reference) => match index.resolve(reference) {
                Some(Target::Spec(spec, _) | Target::Attribute(spec, _))
                    if is_published && spec.kind == SpecKind::AttClass =>
                {
                    Self::Empty
                }
                Some(Target::Spec(spec, _)) if is_published && spec.ident == "text" => text(),
                Some(Target::Spec(spec, Expand::Alternation))
                    if reference.filter == Filter::All =>
                {
                    Self::Atom(spec.ident.clone())
                }
                Some(Target::Spec(class, expand))
                    if reference.filter != Filter::All && class.kind == SpecKind::ModelClass =>
                {
                    Self::members(class, expand, &reference.filter, index)
                }
                Some(Target::Spec(spec, expand)) => {
                    Self::Atom(format!("{}_{}", spec.ident, expand.as_str()))
                }
                _ => Self::Atom(reference.key.clone()),
            },
            ContentKind::AnyElement { .. } => Self::Atom("anyElement".to_owned()),
            ContentKind::Data(data) => {
                let kept = data
                    .facets
                    .iter()
                    .filter(|(name, _)| !is_published || name == "pattern");
                let facets: BTreeSet<_> = kept
                    .map(|(name, value)| format!(" {{ {name} = \"{value}\" }}"))
                    .collect();
                let except = data
                    .except
                    .as_ref()
                    .map(|except| format!(" - {}", one(except)))
                    .unwrap_or_default();
                Self::Atom(format!(
                    "xsd:{}{}{except}",
                    data.name,
                    String::from_iter(facets)
                ))
            }
            ContentKind::Value(value) => {
                Self::Atom(format!("xsd:{} {:?}", value.datatype.name, value.text))
            }
            ContentKind::Values(list) => Self::choice(list.items.iter().map(|item| {
                Self::Atom(format!(
                    "{:?}",
                    index.specs.renamed(&item.docs).unwrap_or(&item.ident)
                ))
            })),
            ContentKind::List(inner) => Self::Atom(format!("list {{ {} }}", one(inner))),
            ContentKind::Element(name, _) if name.as_name().is_none() && is_published => {
                Self::Atom("anyElement".to_owned())
            }
            ContentKind::Element(name, inner) => {
                Self::Atom(format!("element {} {{ {} }}", local(name), one(inner)))
            }
            ContentKind::Attribute(..) if is_published => Self::Empty,
            ContentKind::Attribute(name, inner) => {
                Self::Atom(format!("attribute {} {{ {} }}", local(name), one(inner)))
            }
            ContentKind::Grammar(_) => Self::Atom("grammar".to_owned()),
        }
    }

    /// A grammar spells out the members that `classRef/@include` or `@except` leaves.
    fn members(class: &Spec, expand: Expand, filter: &Filter, index: &Index) -> Self {
        let is_chosen = |element: &&Spec| {
            let is_listed = index
                .superclasses(element)
                .iter()
                .chain([element])
                .any(|it| filter.names().contains(&it.ident));
            is_listed == matches!(filter, Filter::Include(_))
        };
        let members = index
            .elements(class)
            .into_iter()
            .filter(is_chosen)
            .map(|it| Self::Atom(it.ident.clone()));
        let (min, max) = match expand {
            Expand::Alternation => return Self::choice(members),
            Expand::Sequence => (1, Some(1)),
            Expand::SequenceOptional => (0, Some(1)),
            Expand::SequenceOptionalRepeatable => (0, None),
            Expand::SequenceRepeatable => (1, None),
        };
        Self::sequence(members.map(|member| member.repeated(min, max)))
    }

    fn sequence(items: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for item in items {
            match item {
                Self::Empty => {}
                Self::Sequence(items) => flat.extend(items),
                _ if item == NOT_ALLOWED => return item,
                _ => flat.push(item),
            }
        }
        if flat.len() > 1 {
            Self::Sequence(flat)
        } else {
            flat.pop().unwrap_or(Self::Empty)
        }
    }

    fn interleave(items: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for item in items {
            match item {
                Self::Empty => {}
                Self::Interleave(items) => flat.extend(items),
                _ if item == NOT_ALLOWED => return item,
                _ => flat.push(item),
            }
        }
        flat.sort();
        if flat.len() > 1 {
            Self::Interleave(flat)
        } else {
            flat.pop().unwrap_or(Self::Empty)
        }
    }

    fn choice(items: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = BTreeSet::new();
        for item in items {
            match item {
                Self::Choice(items) => flat.extend(items),
                _ => drop(flat.insert(item)),
            }
        }
        if flat.len() == 1 {
            flat.pop_first().unwrap_or(NOT_ALLOWED)
        } else {
            Self::Choice(flat)
        }
    }

    fn repeated(self, min: u32, max: Option<u32>) -> Self {
        match (min, max) {
            _ if self == Self::Empty || max == Some(0) || min == 0 && self == NOT_ALLOWED => {
                Self::Empty
            }
            _ if self == NOT_ALLOWED || (min, max) == (1, Some(1)) => self,
            _ => Self::Repeat(Box::new(self), min, max),
        }
    }

    fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Empty | Self::Atom(_) => Vec::new(),
            Self::Sequence(items) | Self::Interleave(items) => items.iter().collect(),
            Self::Choice(items) => items.iter().collect(),
            Self::Repeat(item, ..) => vec![item],
        }
    }

    /// The names, values and datatypes in it.
    pub(super) fn atoms(&self) -> BTreeSet<&str> {
        match self {
            Self::Atom(atom) => BTreeSet::from([&**atom]),
            _ => self.parts().into_iter().flat_map(Self::atoms).collect(),
        }
    }

    fn is_nullable(&self) -> bool {
        match self {
            Self::Empty => true,
            Self::Atom(_) => false,
            Self::Sequence(items) | Self::Interleave(items) => items.iter().all(Self::is_nullable),
            Self::Choice(items) => items.iter().any(Self::is_nullable),
            Self::Repeat(item, min, _) => *min == 0 || item.is_nullable(),
        }
    }

    fn size(&self) -> usize {
        1 + self.parts().into_iter().map(Self::size).sum::<usize>()
    }

    /// What may follow `atom`; `None` once the budget is spent.
    fn after(&self, atom: &str, budget: &mut usize) -> Option<Self> {
        *budget = budget.checked_sub(1)?;
        let mut options = Vec::new();
        match self {
            Self::Atom(own) if own == atom => return Some(Self::Empty),
            Self::Empty | Self::Atom(_) => {}
            Self::Choice(items) => {
                options = items
                    .iter()
                    .map(|item| item.after(atom, budget))
                    .collect::<Option<_>>()?
            }
            Self::Sequence(items) | Self::Interleave(items) => {
                let is_ordered = matches!(self, Self::Sequence(_));
                for (at, item) in items.iter().enumerate() {
                    let rest = item.after(atom, budget)?;
                    if rest != NOT_ALLOWED {
                        *budget = budget.checked_sub(self.size())?;
                        let rest = [rest].into_iter().chain(items[at + 1..].iter().cloned());
                        options.push(if is_ordered {
                            Self::sequence(rest)
                        } else {
                            Self::interleave(rest.chain(items[..at].iter().cloned()))
                        });
                    }
                    if is_ordered && !item.is_nullable() {
                        break;
                    }
                }
            }
            Self::Repeat(item, min, max) => {
                let rest = item.after(atom, budget)?;
                if rest != NOT_ALLOWED {
                    *budget = budget.checked_sub(self.size())?;
                    let again = (**item)
                        .clone()
                        .repeated(min.saturating_sub(1), max.map(|max| max.saturating_sub(1)));
                    options.push(Self::sequence([rest, again]));
                }
            }
        }
        Some(Self::choice(options))
    }

    /// Whether both allow the same; `None` if they are too intricate to tell.
    pub(super) fn same_as(&self, other: &Self) -> Option<bool> {
        let atoms: BTreeSet<_> = self.atoms().into_iter().chain(other.atoms()).collect();
        let (mut budget, mut seen) = (BUDGET, FxHashSet::default());
        let mut pending = vec![(self.clone(), other.clone())];
        while let Some((left, right)) = pending.pop() {
            if left.is_nullable() != right.is_nullable() {
                return Some(false);
            }
            if left != right && seen.insert((left.clone(), right.clone())) {
                for atom in &atoms {
                    pending.push((
                        left.after(atom, &mut budget)?,
                        right.after(atom, &mut budget)?,
                    ));
                }
            }
        }
        Some(true)
    }
}

/// A name class without its prefix, which notations need not agree on.
fn local(name: &crate::forms::grammar::NameClass) -> String {
    name.as_name()
        .map_or_else(|| name.to_string(), |name| name.local.to_string())
}

/// Writes it much as the compact syntax does.
impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separator = match self {
            Self::Empty => return f.write_str("empty"),
            Self::Atom(atom) => return f.write_str(atom),
            Self::Choice(items) if items.is_empty() => return f.write_str("notAllowed"),
            Self::Repeat(item, 0, None) if matches!(&**item, Self::Atom(atom) if atom == "text") => {
                return item.fmt(f);
            }
            Self::Repeat(item, 0, None) => return write!(f, "{item}*"),
            Self::Repeat(item, 1, None) => return write!(f, "{item}+"),
            Self::Repeat(item, 0, Some(1)) => return write!(f, "{item}?"),
            Self::Repeat(item, min, None) => return write!(f, "{item}{{{min},}}"),
            Self::Repeat(item, min, Some(max)) => return write!(f, "{item}{{{min},{max}}}"),
            Self::Sequence(_) => ", ",
            Self::Choice(_) => " | ",
            Self::Interleave(_) => " & ",
        };
        write!(
            f,
            "({})",
            self.parts()
                .iter()
                .map(ToString::to_string)
                .collect::<Vec<_>>()
                .join(separator)
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn compares_languages_and_not_spellings() {
        let [a, b] = ["a", "b"].map(|name| move || Shape::Atom(name.to_owned()));
        let twice_or_more = a().repeated(2, None);
        assert_eq!(
            twice_or_more.same_as(&Shape::sequence([a(), a().repeated(1, None)])),
            Some(true)
        );
        assert_eq!(twice_or_more.same_as(&a().repeated(1, None)), Some(false));
        let either_order =
            Shape::choice([Shape::sequence([a(), b()]), Shape::sequence([b(), a()])]);
        assert_eq!(
            Shape::interleave([a(), b()]).same_as(&either_order),
            Some(true)
        );
        assert_eq!(
            Shape::sequence([a(), b()]).same_as(&either_order),
            Some(false)
        );
    }
}
