//! The trees of a run: the document being checked, and those that expressions open or build.
//!
//! Every file is opened here, through the caller's resolver.

use std::fmt::Display;
use std::io::{self, ErrorKind, Read};
use std::sync::Arc;

use odd_runtime::Resolver;
use odd_runtime::dom::Document;
use odd_runtime::internal::uri;
use odd_runtime::xml::Reader;

use super::Machine;
use super::index::Index;
use super::pool::{Indexed, PooledFile, RecordingResolver};
use crate::ast::Expr;
use crate::error::{Error, Result, UNREADABLE};
use crate::tree::{Node, Tree, TreeIndexes};

impl<'a> Machine<'a> {
    pub(super) fn add_tree(&mut self, document: Document, indexes: Arc<TreeIndexes>) -> Node<'a> {
        let tree = Tree::new(document, self.trees.len(), self.program, indexes);
        let (tree, rest) = self.arena.store(tree);
        self.arena = rest;
        self.trees.push(tree);
        tree.node(0)
    }

    /// The document at a location. Each is read once, whether by a relative or an absolute path.
    pub fn open(&mut self, location: &str) -> Result<Node<'a>> {
        self.open_as(location, &uri::absolute(location))
    }

    /// [`Self::open`], for a location whose absolute URI is known.
    pub(crate) fn open_as(&mut self, location: &str, absolute: &str) -> Result<Node<'a>> {
        if let Some(known) = self.opened.get(absolute) {
            return known.clone();
        }

        let opened = match self.pooled_file(location, absolute) {
            Some(file) => Ok(self.add_pooled_tree(&file)),
            None => self.read_for_this_run(location),
        };
        self.opened.insert(absolute.to_owned(), opened.clone());
        opened
    }

    /// The pool's copy of a file, if this document may read all that went into it.
    fn pooled_file(&self, location: &str, absolute: &str) -> Option<Arc<PooledFile>> {
        let pool = self.pool?;
        if let Some(file) = pool.get_allowed(absolute) {
            return Some(file);
        }

        let resolver = self.resolver?;
        let input = resolver.open(location).ok()?;
        let file = pool.get_or_parse(absolute, || {
            let recording = RecordingResolver::new(resolver);
            let document = self.parse(input, location, &recording).ok()?;
            Some(PooledFile::new(document, recording.parts()))
        })?;

        if !file.is_same_through(resolver) {
            return None;
        }
        pool.allow(absolute);
        Some(file)
    }

    fn add_pooled_tree(&mut self, file: &PooledFile) -> Node<'a> {
        let indexes = file.indexes_for(self.program);
        let root = self.add_tree(file.document.clone(), indexes.tree.clone());

        self.pooled.insert(root.tree.number, indexes);
        root
    }

    fn read_for_this_run(&mut self, location: &str) -> Result<Node<'a>> {
        let input = self.input(location)?;
        let document = self.parse(input, location, self.resolver_for(location)?)?;

        Ok(self.add_tree(document, Arc::default()))
    }

    fn parse(&self, input: impl Read, location: &str, resolver: &dyn Resolver) -> Result<Document> {
        let mut reader = Reader::new(input)
            .location(location)
            .resolver(resolver)
            .limits(self.program.limits);

        Document::read(&mut reader).map_err(|error| {
            let message = format!("cannot read {}: {}", error.span(), error.message());
            Error::new(UNREADABLE, message)
        })
    }

    /// The index that `build` makes of a tree by evaluating `expressions`. For a file of the pool it
    /// is built once, unless they could give other values for another checked document.
    pub(super) fn pooled_index(
        &mut self,
        indexed: Indexed,
        tree: &Tree,
        expressions: &[&Expr],
        build: impl FnOnce(&mut Self) -> Result<Index<'a>>,
    ) -> Result<Arc<Index<'a>>> {
        let Some(pooled) = self.pooled.get(&tree.number).cloned() else {
            return build(self).map(Arc::new);
        };
        if let Some(index) = pooled.get(&indexed) {
            return Ok(index);
        }

        let index = build(self)?;
        if !expressions.iter().all(|expr| expr.is_self_contained()) {
            return Ok(Arc::new(index));
        }

        let index = Arc::new(index.into_owned());
        pooled.insert(indexed, index.clone());
        Ok(index)
    }

    /// Opens a file under the caller's policy.
    pub fn input(&self, location: &str) -> Result<Box<dyn Read + Send>> {
        let opened = self.resolver_for(location)?.open(location);
        opened.map_err(|error| unreadable(location, &error))
    }

    /// The files in a folder and below it, under the caller's policy; `None` if it is no folder.
    pub(crate) fn list(&self, location: &str) -> Result<Option<Vec<String>>> {
        let listed = self.resolver_for(location)?.list(location).transpose();
        listed.map_err(|error| unreadable(location, &error))
    }

    /// The resolver, or the refusal to open `location` without one.
    fn resolver_for(&self, location: &str) -> Result<&'a dyn Resolver> {
        let why = "no resolver was given to open files";
        self.resolver
            .ok_or_else(|| Error::refused(cannot_read(location, why)))
    }
}

fn unreadable(location: &str, error: &io::Error) -> Error {
    let message = cannot_read(location, error);

    match error.kind() {
        ErrorKind::PermissionDenied => Error::refused(message),
        _ => Error::new(UNREADABLE, message),
    }
}

fn cannot_read(location: &str, why: impl Display) -> String {
    format!("cannot read `{location}`: {why}")
}
