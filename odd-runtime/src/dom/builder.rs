//! Builds a [`Document`] from a reader's events, or call by call.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Document, Kind, Node, Record, Spelling, Tree};
use crate::span::Mark;
use crate::xml::{Comment, EndTag, Instruction, Name, Sink, StartTag, Text};
use crate::{Diagnostic, Span};

/// A [`Sink`] that keeps what one reader gives it.
pub struct Builder {
    tree: Tree,
    /// The innermost open element, or the document node.
    open: u32,
    /// By namespace, then qualified name.
    spellings: FxHashMap<Box<str>, FxHashMap<Box<str>, u32>>,
    /// The spelling for each of the reader's name ids; 0 until it is seen.
    by_reader_id: Vec<u32>,
    /// Whether the last node is text whose span is final, because it is more than white space.
    text_is_placed: bool,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    /// An empty document.
    pub fn new() -> Self {
        let root = Record {
            kind: Kind::Document,
            marked: false,
            span_length: 0,
            name: 0,
            parent: 0,
            end: 1,
            start: 0,
            value_length: 0,
            line: 0,
            column: 0,
        };
        let tree = Tree {
            nodes: vec![root],
            names: vec![Spelling::default()],
            expanded_count: 1,
            ..Tree::default()
        };
        Self {
            tree,
            open: 0,
            spellings: FxHashMap::default(),
            by_reader_id: Vec::new(),
            text_is_placed: false,
        }
    }

    /// Closes what is open. Fails if the text or the nodes outgrew the tree's 32-bit indexes.
    pub fn finish(mut self) -> Result<Document, Diagnostic> {
        if u32::try_from(self.tree.text.len().max(self.tree.nodes.len())).is_err() {
            let file = self.tree.files.first().and_then(|(_, file)| file.clone());
            let error = Diagnostic::error(
                "limit",
                Span::new(file, 0, 0, 0),
                "the document has over 4 GB of text, too much to hold as a tree",
            );
            return Err(error.with_help("split it, or check the grammar alone with --no-rules"));
        }
        while self.open != 0 {
            self.end_element();
        }
        self.end_element();
        Ok(Document(Arc::new(self.tree)))
    }

    /// Opens an element. `qualified` is its name with the prefix, which is not declared for it.
    #[doc(hidden)]
    pub fn start_element(&mut self, namespace: &str, qualified: &str, span: Span) {
        let name = self.spelling(namespace, qualified);
        self.open_element(name, (&span).into());
    }

    /// Declares a namespace on the element just opened.
    #[doc(hidden)]
    pub fn declare(&mut self, prefix: &str, uri: &str) {
        self.tree.nodes[self.open as usize].marked = true;
        self.tree
            .declarations
            .push((self.open, prefix.into(), uri.into()));
    }

    /// Gives an attribute to the element just opened, before any content.
    #[doc(hidden)]
    pub fn add_attribute(&mut self, namespace: &str, qualified: &str, value: &str, span: Span) {
        let name = self.spelling(namespace, qualified);
        self.push_attribute(name, value, (&span).into());
    }

    /// Adds text, joining it to text just before it.
    #[doc(hidden)]
    pub fn add_text(&mut self, text: &str, span: Span) {
        if !text.is_empty() && !self.extend_text(text) {
            self.push(Kind::Text, 0, text, (&span).into());
        }
    }

    /// Adds a comment.
    #[doc(hidden)]
    pub fn add_comment(&mut self, text: &str, span: Span) {
        self.push(Kind::Comment, 0, text, (&span).into());
    }

    /// Adds a copy of a node, with its spans; a copied element declares the namespaces in its scope.
    #[doc(hidden)]
    pub fn add_copy(&mut self, top: Node<'_>) {
        let mut open = Vec::new();
        for node in (top.id()..top.end()).map(|id| top.document().node(id)) {
            while open.pop_if(|end| *end <= node.id()).is_some() {
                self.end_element();
            }
            match node.kind() {
                Kind::Document => {}
                Kind::Element => {
                    self.start_element(node.namespace(), node.qualified(), node.span());
                    let declared = if node == top {
                        node.namespaces()
                    } else {
                        node.declarations().collect()
                    };
                    declared
                        .into_iter()
                        .for_each(|(prefix, uri)| self.declare(prefix, uri));
                    open.push(node.end());
                }
                Kind::Attribute => self.add_attribute(
                    node.namespace(),
                    node.qualified(),
                    node.value(),
                    node.span(),
                ),
                Kind::Text => self.add_text(node.value(), node.span()),
                Kind::Comment => self.push(Kind::Comment, 0, node.value(), (&node.span()).into()),
                Kind::Instruction => self.push_instruction(node.local(), node.value(), node.span()),
            }
        }
        open.iter().for_each(|_| self.end_element());
    }

    /// Closes the innermost open element.
    #[doc(hidden)]
    #[inline]
    pub fn end_element(&mut self) {
        let end = self.next_id();
        let element = &mut self.tree.nodes[self.open as usize];
        element.end = end;
        self.open = element.parent;
    }

    #[inline]
    fn next_id(&self) -> u32 {
        self.tree.nodes.len() as u32
    }

    #[inline]
    fn open_element(&mut self, name: u32, mark: Mark<'_>) {
        let id = self.next_id();
        self.push(Kind::Element, name, "", mark);
        self.tree.nodes[id as usize].start = id.wrapping_add(1);
        self.open = id;
    }

    #[inline]
    fn push_attribute(&mut self, name: u32, value: &str, mark: Mark<'_>) {
        self.push(Kind::Attribute, name, value, mark);
        self.tree.nodes[self.open as usize].start = self.next_id();
    }

    fn push_instruction(&mut self, target: &str, data: &str, span: Span) {
        let name = self.spelling("", target);
        self.push(Kind::Instruction, name, data, (&span).into());
    }

    #[inline]
    fn extend_text(&mut self, text: &str) -> bool {
        match self.tree.nodes.last_mut() {
            Some(last) if last.kind == Kind::Text && last.parent == self.open => {
                last.value_length = last.value_length.wrapping_add(text.len() as u32);
                self.tree.text.push_str(text);
                true
            }
            _ => false,
        }
    }

    #[inline]
    fn push(&mut self, kind: Kind, name: u32, value: &str, mark: Mark<'_>) {
        let id = self.next_id();
        let Mark {
            file,
            line,
            column,
            length,
        } = mark;
        let address = |file: &Option<Arc<str>>| file.as_ref().map(|file| file.as_ptr());
        match self.tree.files.last() {
            Some((_, current)) if address(current) == address(file) => {}
            Some(_) => self.tree.files.push((id, file.clone())),
            None => self.tree.files.push((0, file.clone())),
        }
        self.tree.nodes.push(Record {
            kind,
            marked: false,
            span_length: u16::try_from(length).unwrap_or(u16::MAX),
            name,
            parent: self.open,
            end: id.wrapping_add(1),
            start: self.tree.text.len() as u32,
            value_length: value.len() as u32,
            line,
            column,
        });
        self.tree.text.push_str(value);
    }

    #[inline]
    fn read_name(&mut self, name: Name<'_>) -> u32 {
        match self.by_reader_id.get(name.id().index()) {
            Some(&known) if known != 0 => known,
            _ => self.learn_name(name),
        }
    }

    #[cold]
    fn learn_name(&mut self, name: Name<'_>) -> u32 {
        let (index, spelling) = (
            name.id().index(),
            self.spelling(name.namespace(), name.qualified()),
        );
        self.by_reader_id
            .resize(self.by_reader_id.len().max(index + 1), 0);
        self.by_reader_id[index] = spelling;
        spelling
    }

    fn spelling(&mut self, namespace: &str, qualified: &str) -> u32 {
        if let Some(&known) = self
            .spellings
            .get(namespace)
            .and_then(|names| names.get(qualified))
        {
            return known;
        }
        let tree = &mut self.tree;
        let local = qualified
            .split_once(':')
            .map_or(qualified, |(_, local)| local);
        let expanded = *tree
            .expanded
            .entry(namespace.into())
            .or_default()
            .entry(local.into())
            .or_insert_with(|| {
                tree.expanded_count += 1;
                tree.expanded_count - 1
            });
        let id = tree.names.len() as u32;
        tree.names.push(Spelling {
            namespace: namespace.into(),
            qualified: qualified.into(),
            local: local.into(),
            expanded,
        });
        self.spellings
            .entry(namespace.into())
            .or_default()
            .insert(qualified.into(), id);
        id
    }
}

impl Sink for Builder {
    fn start(&mut self, tag: &StartTag<'_>) {
        let name = self.read_name(tag.name());
        self.open_element(name, tag.mark());
        tag.declarations()
            .for_each(|(prefix, uri)| self.declare(prefix, uri));
        for attribute in tag.attributes() {
            let (name, mark) = (self.read_name(attribute.name()), attribute.mark());
            let id = self.tree.nodes.len();
            self.push_attribute(name, attribute.value(), mark);
            self.tree.nodes[id].marked = attribute.is_declared_id();
        }
    }

    fn end(&mut self, _: &EndTag<'_>) {
        self.end_element();
    }

    fn text(&mut self, text: &Text<'_>) {
        if !self.extend_text(text.as_str()) {
            self.push(Kind::Text, 0, text.as_str(), text.mark());
            self.text_is_placed = !text.is_space();
        } else if !self.text_is_placed && !text.is_space() {
            let (span, last) = (text.mark(), self.tree.nodes.len() - 1);
            (self.tree.nodes[last].line, self.tree.nodes[last].column) = (span.line, span.column);
            self.text_is_placed = true;
        }
    }

    fn comment(&mut self, comment: &Comment<'_>) {
        self.push(Kind::Comment, 0, comment.as_str(), (&comment.span()).into());
    }

    fn instruction(&mut self, instruction: &Instruction<'_>) {
        self.push_instruction(instruction.target(), instruction.data(), instruction.span());
    }
}
