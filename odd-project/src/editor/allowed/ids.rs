//! The IDs that a pointer may name.

use std::borrow::Cow;

use odd_runtime::internal::chars::is_ncname;
use odd_runtime::xml::XML_NAMESPACE;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::editor::syntax::Element;
use crate::editor::{Document, Source};

/// How many characters of an element's text tell it from others.
const EXCERPT_LENGTH: usize = 60;

pub(in crate::editor) struct Id<'a> {
    pub(in crate::editor) name: Cow<'a, str>,
    pub(in crate::editor) element: Element<'a>,
}

impl Id<'_> {
    /// The first words in its element.
    pub(in crate::editor) fn excerpt(&self) -> Option<String> {
        let mut excerpt = String::new();
        for word in self.element.words() {
            if excerpt.len() + word.len() > EXCERPT_LENGTH {
                excerpt.extend(
                    word.chars()
                        .take(EXCERPT_LENGTH.saturating_sub(excerpt.len())),
                );
                excerpt.push('…');
                return Some(excerpt);
            }
            excerpt.extend([word, " "]);
        }
        excerpt.pop().map(|_| excerpt)
    }
}

/// The IDs of the document, and then of the other files of the same whole, each once.
pub(in crate::editor) fn ids<'a>(document: &Document<'a>) -> Vec<Id<'a>> {
    let others = document.others.iter().map(|other| &**other);
    let sources: Vec<&Source> = [document.source].into_iter().chain(others).collect();

    let mut ids = Vec::new();
    let mut seen = FxHashSet::default();
    let mut id_attributes = FxHashMap::default();
    for element in sources
        .into_iter()
        .flat_map(|source| source.tree().elements())
    {
        for attribute in element.attributes() {
            let name = (element.namespace_of(&attribute), attribute.local_name());
            let declared = id_attributes.entry(element.name()).or_insert_with(|| {
                let schemas = document.grammars.iter().map(|it| it.validator.schema());
                let of =
                    schemas.flat_map(|it| it.ids_of(element.namespace(), element.local_name()));
                of.collect::<Vec<_>>()
            });
            if name != (XML_NAMESPACE, "id") && !declared.contains(&name) {
                continue;
            }

            let name = attribute.value();
            if is_ncname(&name) && seen.insert(name.clone()) {
                ids.push(Id { name, element });
            }
        }
    }
    ids
}
