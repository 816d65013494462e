//! The trees of a run: the document being checked, and those that expressions open or contain.
//!
//! Every file is opened here, through the caller's resolver.

use std::fmt::Display;
use std::io::{ErrorKind, Read};

use odd_runtime::Resolver;
use odd_runtime::dom::Document;
use odd_runtime::internal::uri;
use odd_runtime::xml::Reader;

use super::Machine;
use crate::xpath::error::{Error, Result, UNREADABLE};
use crate::xpath::tree::{Node, Tree};

impl<'a> Machine<'a> {
    /// The document node of a tree that is written out in the schema.
    pub(super) fn literal_tree(&mut self, document: &Document) -> Node<'a> {
        let mut roots = self.trees.iter().map(|tree| tree.node(0));
        let known = roots.find(|root| root.dom().document() == document);
        known.unwrap_or_else(|| self.add_tree(document.clone()))
    }

    fn add_tree(&mut self, document: Document) -> Node<'a> {
        let tree = Tree::new(document, self.trees.len(), self.program);
        let (tree, rest) = self.arena.store(tree);
        self.arena = rest;
        self.trees.push(tree);
        tree.node(0)
    }

    /// The document at a location. Each is read once, whether by a relative or an absolute path.
    pub(crate) fn open(&mut self, location: &str) -> Result<Node<'a>> {
        let absolute = uri::absolute(location);
        if let Some(known) = self.opened.get(&absolute) {
            return known.clone();
        }

        let opened = self.read(location).map(|document| self.add_tree(document));
        self.opened.insert(absolute, opened.clone());
        opened
    }

    fn read(&self, location: &str) -> Result<Document> {
        let mut reader = Reader::new(self.input(location)?)
            .location(location)
            .resolver(self.resolver_for(location)?)
            .limits(self.program.limits);

        Document::read(&mut reader).map_err(|error| {
            let message = format!("cannot read {}: {}", error.span(), error.message());
            Error::new(UNREADABLE, message)
        })
    }

    /// Opens a file under the caller's policy.
    pub(in crate::xpath) fn input(&self, location: &str) -> Result<Box<dyn Read + Send>> {
        self.resolver_for(location)?
            .open(location)
            .map_err(|error| {
                let message = cannot_read(location, &error);
                match error.kind() {
                    ErrorKind::PermissionDenied => Error::refused(message),
                    _ => Error::new(UNREADABLE, message),
                }
            })
    }

    /// The resolver, or the refusal to open `location` without one.
    fn resolver_for(&self, location: &str) -> Result<&'a dyn Resolver> {
        let why = "no resolver was given to open files";
        self.resolver
            .ok_or_else(|| Error::refused(cannot_read(location, why)))
    }
}

fn cannot_read(location: &str, why: impl Display) -> String {
    format!("cannot read `{location}`: {why}")
}
