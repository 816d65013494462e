//! The files that a text names as its parts or its schemas, found even if it is ill-formed.

use std::ops::Range;

use odd_runtime::resolve::join;

use super::Source;
use super::head::{Kind, mentions};
use super::syntax::{Element, Tree};
use crate::xml_model::{RELAX_NG, SCHEMATRON, TEI};

const XINCLUDE: &str = "http://www.w3.org/2001/XInclude";

/// A place where one file names another.
#[derive(Clone)]
pub(super) struct Reference {
    pub(super) target: Target,
    pub(super) range: Range<usize>,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Target {
    pub(super) location: String,
    pub(super) role: Role,
}

/// What a file is to the one that names it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// An `xi:include` takes all of it.
    Included,
    /// An `xi:include` takes what a pointer selects from it.
    Selected,
    /// An external entity.
    Entity,
    /// A part that a schema brings in by the means of its own language.
    Module,
    /// A schema that a document names.
    Schema,
}

impl Role {
    /// Whether the reader of XML puts it in the other's place.
    pub(super) fn is_expanded(self) -> bool {
        matches!(self, Self::Included | Self::Selected | Self::Entity)
    }
}

pub(super) fn references(source: &Source) -> Vec<Reference> {
    let base = source.file().to_string_lossy();
    let kind = source.kind();
    let text = source.text();

    let mut found = Vec::new();
    if kind == Kind::Rnc {
        in_compact_syntax(text, &base, &mut found);
    }
    if !kind.is_xml() {
        return found;
    }

    for model in &source.head().models {
        let tag = Tree::parse(&format!("<model {}/>", model.data));
        if let Some(href) = tag.roots().next().and_then(|tag| tag.attribute("href")) {
            found.push(reference(
                &base,
                &href.value(),
                Role::Schema,
                model.range.clone(),
            ));
        }
    }

    if let Some(doctype) = &source.head().doctype {
        in_doctype(text, doctype, &base, &mut found);
    }

    // Most documents are spared the tree.
    if kind != Kind::Document || mentions(text, XINCLUDE) {
        let elements = source.tree().elements();
        found.extend(elements.filter_map(|element| in_element(element, &base)));
    }
    found
}

fn reference(base: &str, href: &str, role: Role, range: Range<usize>) -> Reference {
    let file = href.split('#').next().unwrap_or_default();
    let location = join(base, file.trim());

    Reference {
        target: Target { location, role },
        range,
    }
}

fn in_element(element: Element<'_>, base: &str) -> Option<Reference> {
    let name = element.local_name();
    let attribute = match name {
        "include" | "externalRef" | "extends" => "href",
        "moduleRef" => "url",
        "specGrpRef" => "target",
        _ => return None,
    };
    let value = |name| element.attribute(name).map(|attribute| attribute.value());

    let role = match element.namespace() {
        XINCLUDE if value("parse").is_some_and(|parse| parse == "text") => return None,
        XINCLUDE if value("xpointer").or(value("fragid")).is_some() => Role::Selected,
        XINCLUDE => Role::Included,
        RELAX_NG | TEI => Role::Module,
        other if SCHEMATRON.contains(&other) => Role::Module,
        _ => return None,
    };
    let href = value(attribute).filter(|href| !href.is_empty() && !href.starts_with('#'))?;

    let outer_bases: Vec<_> = element
        .ancestors_or_self()
        .filter_map(|outer| outer.attribute("xml:base"))
        .collect();
    let mut base = base.to_owned();
    for outer in outer_bases.iter().rev() {
        base = join(&base, &outer.value());
    }

    Some(reference(&base, &href, role, element.start_tag()))
}

/// The external general entities that the internal subset declares.
fn in_doctype(text: &str, doctype: &Range<usize>, base: &str, found: &mut Vec<Reference>) {
    for (offset, keyword) in text[doctype.clone()].match_indices("<!ENTITY") {
        let start = doctype.start + offset;
        let declaration = text[start..doctype.end]
            .split('>')
            .next()
            .unwrap_or_default();

        // The system identifier is the last literal.
        let mut words = declaration[keyword.len()..].split_ascii_whitespace();
        if matches!(words.nth(1), Some("SYSTEM" | "PUBLIC"))
            && let Some(rest) = declaration.trim_end().strip_suffix(['"', '\''])
            && let Some((_, href)) = rest.rsplit_once(['"', '\''])
        {
            found.push(reference(
                base,
                href,
                Role::Entity,
                start..start + declaration.len(),
            ));
        }
    }
}

fn in_compact_syntax(text: &str, base: &str, found: &mut Vec<Reference>) {
    for keyword in ["include", "external"] {
        for (start, _) in text.match_indices(keyword) {
            let line = text[..start]
                .rsplit(['\n', '\r'])
                .next()
                .unwrap_or_default();
            let rest = text[start + keyword.len()..].trim_start();

            if !line.contains('#')
                && let Some(literal) = rest.strip_prefix(['"', '\''])
                && let Some((href, after)) = literal.split_once(['"', '\''])
            {
                found.push(reference(
                    base,
                    href,
                    Role::Module,
                    start..text.len() - after.len(),
                ));
            }
        }
    }
}
