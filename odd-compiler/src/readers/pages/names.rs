//! The names that a page uses, and what to say of those that nothing defines.

use odd_runtime::Setting;
use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::{Diagnostic, Span};

use super::compact::UNSTATED;
use super::declared::{Declared, Part};
use crate::forms::specs::{Content, Index, RefKind, SpecKind};

/// The longest name that a run of glued names is searched for.
const LONGEST_NAME: usize = 64;

/// Whether the schema has `name`, or knowingly leaves it out.
pub(super) fn is_known(name: &str, index: &Index<'_>) -> bool {
    name == UNSTATED
        || index.resolve_name(name, RefKind::Pattern).is_some()
        || index.specs.leaves_out(name)
}

/// The names in `declared` that nothing defines.
pub(super) fn unknown_in(declared: &Declared, index: &Index<'_>) -> Vec<(String, Span)> {
    let values = declared.values();
    let in_models = values
        .iter()
        .chain([&declared.content])
        .flat_map(Content::references);
    let parts = Part::leaves(declared.attributes.as_deref().unwrap_or_default());
    let in_parts = parts.into_iter().filter_map(|part| match part {
        Part::Ref(name, span) => Some((name, span)),
        _ => None,
    });
    let all = in_parts.chain(in_models.map(|(reference, span)| (&reference.key, span)));
    all.filter(|(name, _)| !is_known(name, index))
        .map(|(name, span)| (name.clone(), span.clone()))
        .collect()
}

/// Whether `name` is several words, each of which `is_word`, with nothing between them.
pub(super) fn is_glued(name: &str, is_word: impl Fn(&str) -> bool) -> bool {
    let mut reached = vec![false; name.len() + 1];
    reached[0] = true;
    for start in 0..name.len() {
        for end in (start + 1..=name.len().min(start + LONGEST_NAME))
            .filter(|_| reached[start])
            .collect::<Vec<_>>()
        {
            reached[end] |= end - start < name.len() && name.get(start..end).is_some_and(&is_word);
        }
    }
    reached[name.len()]
}

pub(super) fn unknown(name: &str, span: Span, index: &Index<'_>) -> Diagnostic {
    let mut known: Vec<_> = index.specs.specs.keys().cloned().collect();
    for class in index
        .specs
        .of_kind(SpecKind::AttClass)
        .filter(|_| name.contains(".attr"))
    {
        known.push(format!("{}.attributes", class.ident));
        let own = index
            .attributes(class)
            .filter(|attribute| attribute.owner.ident == class.ident);
        known.extend(own.map(|it| {
            format!(
                "{}.attribute.{}",
                class.ident,
                it.def.ident.replace(':', "")
            )
        }));
    }
    let help = did_you_mean(name, known.iter().map(String::as_str)).unwrap_or_else(|| {
        format!(
            "add a page or an ODD that declares it, or name in {} a source that has it",
            Setting::Source
        )
    });
    Diagnostic::error("unknown-name", span, format!("nothing defines `{name}`")).with_help(help)
}

#[cfg(test)]
mod tests {
    #[test]
    fn glued_names_are_two_or_more() {
        let is_word = |word: &str| ["model.g", "def", "de"].contains(&word);
        assert!(super::is_glued("model.gdefde", is_word));
        assert!(!super::is_glued("def", is_word));
        assert!(!super::is_glued("defx", is_word));
    }
}
