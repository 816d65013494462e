//! Conflicting ID-types (RELAX NG DTD Compatibility, section 4).
//!
//! That specification wants the names of an element and an attribute to tell whether the attribute
//! is an ID. A wildcard beside `xml:id` breaks the rule, and Jing then refuses the whole schema.
//! Our validator does not need the rule, so here it is only a warning.

use odd_runtime::Diagnostic;
use odd_runtime::internal::datatype::IdType;
use rustc_hash::FxHashMap;

use super::draft::{Declaration, Draft, Id, Kind, LeafSearch};
use super::names::NameId;

/// An attribute pattern in the content of an element pattern.
#[derive(Clone, Copy)]
struct Use<'d, 'g> {
    element: &'d Declaration<'g>,
    attribute: &'d Declaration<'g>,
    node: Id,
    id_type: Option<IdType>,
}

/// A warning about the first conflict, if there is one.
pub(super) fn conflict(draft: &Draft<'_>) -> Option<Diagnostic> {
    let uses = relevant_uses(draft);
    let (wildcards, plain): (Vec<Use<'_, '_>>, Vec<_>) = uses
        .iter()
        .partition(|used| used.element.has_wildcard || used.attribute.has_wildcard);
    let mut typed: FxHashMap<(NameId, NameId), Use<'_, '_>> = FxHashMap::default();
    for &used in uses.iter().filter(|used| used.id_type.is_some()) {
        for names in name_pairs(used) {
            typed.entry(names).or_insert(used);
            let ((element_ns, element), (attribute_ns, attribute)) =
                (draft.names.get(names.0), draft.names.get(names.1));
            let rival = wildcards.iter().find(|other| {
                other.id_type != used.id_type
                    && other.attribute.class.contains(attribute_ns, attribute)
                    && other.element.class.contains(element_ns, element)
            });
            if let Some(&rival) = rival {
                return Some(warning(draft, used, rival));
            }
        }
    }
    plain.into_iter().find_map(|used| {
        let first = name_pairs(used)
            .filter_map(|names| typed.get(&names))
            .find(|first| first.id_type != used.id_type)?;
        Some(warning(draft, *first, used))
    })
}

fn name_pairs<'d>(used: Use<'d, '_>) -> impl Iterator<Item = (NameId, NameId)> + 'd {
    let (elements, attributes): (&[NameId], &[NameId]) =
        (&used.element.names, &used.attribute.names);
    elements.iter().flat_map(move |&element| {
        attributes
            .iter()
            .map(move |&attribute| (element, attribute))
    })
}

fn id_type(draft: &Draft<'_>, attribute: &Declaration<'_>) -> Option<IdType> {
    match draft.kind(attribute.content) {
        Kind::Data(datatype) | Kind::Value(datatype, _) => draft.datatypes.get(datatype).id_type(),
        _ => None,
    }
}

/// The uses of those attributes that may have a name which has an ID-type somewhere.
fn relevant_uses<'d, 'g>(draft: &'d Draft<'g>) -> Vec<Use<'d, 'g>> {
    let attribute_at = |id: Id| match draft.kind(id) {
        Kind::Attribute(index) => Some(&draft.declarations[index]),
        _ => None,
    };
    let mut is_typed = vec![false; draft.names.len()];
    for attribute in draft
        .live
        .iter()
        .filter_map(|&id| attribute_at(id))
        .filter(|attribute| id_type(draft, attribute).is_some())
    {
        attribute
            .names
            .iter()
            .for_each(|&name| is_typed[name] = true);
    }
    let mut is_relevant = vec![false; draft.len()];
    for &id in &draft.live {
        is_relevant[id] = match attribute_at(id) {
            Some(attribute) => {
                attribute.has_wildcard || attribute.names.iter().any(|&name| is_typed[name])
            }
            None => draft
                .operands(id)
                .iter()
                .any(|&operand| is_relevant[operand]),
        };
    }
    let (mut search, mut found, mut uses) = (LeafSearch::new(draft), Vec::new(), Vec::new());
    for (_, element) in draft.elements() {
        search.declarations(draft, element.content, |id| is_relevant[id], &mut found);
        uses.extend(found.iter().filter_map(|&node| {
            let attribute = attribute_at(node)?;
            Some(Use {
                element,
                attribute,
                node,
                id_type: id_type(draft, attribute),
            })
        }));
    }
    uses
}

fn warning(draft: &Draft<'_>, typed: Use<'_, '_>, rival: Use<'_, '_>) -> Diagnostic {
    let (attribute, element) = (typed.attribute.class, typed.element.class);
    let message = format!(
        "conflicting ID-types for attribute `{attribute}` of element `{element}`: this pattern matches it too"
    );
    Diagnostic::warning("conflicting-id-types", draft.span(rival.node), message)
        .with_related(draft.span(typed.node), "it has another ID-type here")
        .with_help("IDs are still checked, but Jing refuses such a schema unless it is run with -i")
}
