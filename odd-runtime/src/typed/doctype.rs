//! The document type declaration, and what its DTD will make of the output when that is read back.
//!
//! A reader adds the DTD's default attributes to every tag that lacks them. So a tree that is valid
//! in memory may not be valid as a file.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use super::read::{Expected, Piece, Pieces, Wanted};
use super::scope::Scope;
use super::{Element, Error, Input, Text};
use crate::Diagnostic;
use crate::datatype::Context;
use crate::xml::{DeclaredAttribute, DeclaredAttributes, collapse};

#[derive(Clone)]
pub(super) struct Doctype {
    /// As it was written.
    pub(super) declaration: Text,
    /// From the parts of the DTD that were read; `None` if they change no attribute.
    pub(super) attributes: Option<Arc<DeclaredAttributes>>,
}

impl Doctype {
    /// The same declaration as [`Input::open`] would take it in a file at `path`. If a part of the
    /// DTD is not to be had there, what was read before is the better guess.
    pub(super) fn at_path(&self, path: &Path) -> Result<Self, Error> {
        let xml = format!("{}<_/>", self.declaration);
        let input = Input::text(&xml).at_path(path);
        let (pieces, warnings) =
            match Pieces::new(input, Expected::Foreign, Wanted::Root).all_lenient() {
                Ok(read) => read,
                Err(error) if lacks_file(error.diagnostics()) => return Ok(self.clone()),
                Err(error) => return Err(error),
            };

        match pieces.into_iter().next() {
            Some(Piece::Doctype(doctype)) if !lacks_file(&warnings) => Ok(doctype),
            _ => Ok(self.clone()),
        }
    }
}

fn lacks_file(findings: &[Diagnostic]) -> bool {
    findings
        .iter()
        .any(|finding| finding.code() == "unread-dtd")
}

/// What `dtd` declares for an element.
pub(super) fn declared_on<'a>(
    dtd: &'a DeclaredAttributes,
    element: &Element,
) -> &'a [DeclaredAttribute] {
    match element.name.prefix() {
        "" => dtd.on(element.name.local()),
        _ => dtd.on(&element.name.to_string()),
    }
}

/// An attribute as a reader will give it.
pub(super) struct ReadAttribute<'a> {
    pub(super) namespace: &'a str,
    pub(super) local: &'a str,
    pub(super) value: Cow<'a, str>,
}

/// The attributes that a reader will give `element`, which `scope` has entered: its own, and then
/// the defaults. It fails with the reason if the tag will not be well-formed.
pub(super) fn read_back<'a>(
    element: &'a Element,
    declared: &'a [DeclaredAttribute],
    scope: &'a Scope,
) -> Result<Vec<ReadAttribute<'a>>, String> {
    let own = element.attributes();
    let mut attributes = Vec::new();
    for attribute in own {
        attributes.push(ReadAttribute {
            namespace: attribute.name.namespace(),
            local: attribute.name.local(),
            value: attribute.value().into(),
        });
    }

    for declaration in declared {
        let prefix = declaration.prefix();
        let local = declaration.local();

        // A DTD knows no namespaces, and goes by the name as it is written.
        let written = own.iter().position(|attribute| {
            attribute.name.local() == local
                && scope.prefix_of_attribute(&attribute.name) == Some(prefix)
        });
        if let Some(index) = written {
            if declaration.is_tokenized {
                attributes[index].value = collapse(own[index].value()).into();
            }
            continue;
        }

        // The scope has seen to the defaults that declare namespaces.
        let Some(default) = &declaration.default else {
            continue;
        };
        if declaration.bound_prefix().is_some() {
            continue;
        }

        let refusal = |why: &str| {
            let name = &element.name;
            format!("the DTD gives `{name}` the default attribute `{prefix}:{local}`, {why}")
        };
        let namespace = match prefix {
            "" => "",
            _ => scope
                .namespace(prefix)
                .ok_or_else(|| refusal("whose prefix is not declared"))?,
        };
        let is_same =
            |other: &ReadAttribute<'_>| other.local == local && other.namespace == namespace;
        if attributes.iter().any(is_same) {
            return Err(refusal("which it has under another prefix"));
        }

        attributes.push(ReadAttribute {
            namespace,
            local,
            value: default.into(),
        });
    }
    Ok(attributes)
}
