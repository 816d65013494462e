//! The places in attributes that give an element an ID, or point to one.

use std::borrow::Cow;
use std::ops::Range;
use std::path::PathBuf;

use odd_runtime::internal::chars::{is_ncname, is_space};
use odd_runtime::internal::uri::percent_decode;
use odd_runtime::resolve::join;

use super::id_types::{IdType, IdTypes};
use super::touches;
use crate::editor::Source;
use crate::editor::syntax::{Attribute, Cursor, Element, unescape};

const XINCLUDE: &str = "http://www.w3.org/2001/XInclude";

/// One place that names an ID.
pub(super) struct Mention {
    pub(super) id: String,
    /// Where the ID is written, without any `#`.
    pub(super) range: Range<usize>,
    pub(super) is_definition: bool,
    /// The file before the `#`. Without one, the ID is in the same document.
    pub(super) file: Option<PathBuf>,
}

/// The mention at `offset`, which may also be on the `#` or the file's name.
pub(super) fn at(source: &Source, types: &IdTypes, offset: usize) -> Option<Mention> {
    let Cursor::AttributeValue(element, attribute) = source.tree().cursor(offset) else {
        return None;
    };

    let word = words(source, &attribute).find(|word| touches(word, offset))?;
    read(source, types, element, &attribute, word)
}

/// The mentions of `id`, in the order of the text.
pub(super) fn all(source: &Source, types: &IdTypes, id: &str) -> Vec<Mention> {
    // An ID may be written with character references or percent escapes.
    let has_escape = |text: &str| text.contains(['&', '%']);
    let may_mention = |word: &Range<usize>| {
        let word = &source.text()[word.clone()];
        word == id || word.contains(['#', '(']) || has_escape(word)
    };
    let mut mentions = Vec::new();

    for element in source.tree().elements() {
        let tag = &source.text()[element.start_tag()];
        if !tag.contains(id) && !has_escape(tag) {
            continue;
        }

        for attribute in element.attributes() {
            let found = words(source, &attribute)
                .filter(may_mention)
                .filter_map(|word| read(source, types, element, &attribute, word));
            mentions.extend(found.filter(|mention| mention.id == id));
        }
    }
    mentions
}

/// The words of a value.
fn words(source: &Source, attribute: &Attribute<'_>) -> impl Iterator<Item = Range<usize>> {
    let value = attribute.value_range.clone().unwrap_or_default();
    let mut start = value.start;

    // Each character of XML's white space is one byte.
    source.text()[value]
        .split(is_space)
        .filter_map(move |word| {
            let range = start..start + word.len();
            start = range.end + 1;
            Some(range).filter(|range| !range.is_empty())
        })
}

/// What one word of a value mentions.
fn read(
    source: &Source,
    types: &IdTypes,
    element: Element<'_>,
    attribute: &Attribute<'_>,
    word: Range<usize>,
) -> Option<Mention> {
    if attribute.declared_prefix().is_some() {
        return None;
    }
    let text = &source.text()[word.clone()];

    if let Some(hash) = fragment_mark(text) {
        let file = locate(source, element, &unescape(&text[..hash]));
        return mention(source, word.start + hash + 1..word.end, false, file);
    }

    if attribute.name() == "xpointer" && element.namespace() == XINCLUDE {
        let href = element.attribute("href").map(|href| href.value());
        let file = locate(source, element, &href.unwrap_or_default());
        return mention(source, id_in_xpointer(text, word.start), false, file);
    }

    let id_type = types.of(element, attribute)?;
    mention(source, word, id_type == IdType::Id, None)
}

fn mention(
    source: &Source,
    range: Range<usize>,
    is_definition: bool,
    file: Option<PathBuf>,
) -> Option<Mention> {
    let written = unescape(&source.text()[range.clone()]);
    let id = percent_decode(&written).into_owned();

    is_ncname(&id).then_some(Mention {
        id,
        range,
        is_definition,
        file,
    })
}

/// The offset of the first `#` that is not part of a character reference.
fn fragment_mark(word: &str) -> Option<usize> {
    let mut marks = word.match_indices('#').map(|(offset, _)| offset);
    marks.find(|&offset| !word[..offset].ends_with('&'))
}

/// The ID in the pointer `id` or `element(id/2)`, which stands at `start`.
fn id_in_xpointer(pointer: &str, start: usize) -> Range<usize> {
    const SCHEME: &str = "element(";

    let Some(rest) = pointer.strip_prefix(SCHEME) else {
        return start..start + pointer.len();
    };
    let start = start + SCHEME.len();
    start..start + rest.find(['/', ')']).unwrap_or(rest.len())
}

/// The file that `href` names in an attribute of `element`. The empty one is the same document.
fn locate(source: &Source, element: Element<'_>, href: &str) -> Option<PathBuf> {
    if href.is_empty() {
        return None;
    }

    let base_of = |element: Element<'_>| Some(element.attribute("xml:base")?.value().into_owned());
    let bases: Vec<_> = element.ancestors_or_self().filter_map(base_of).collect();

    let mut base = source.file().to_string_lossy();
    for inner in bases.iter().rev() {
        base = Cow::Owned(join(&base, inner));
    }
    Some(join(&base, href).into())
}
