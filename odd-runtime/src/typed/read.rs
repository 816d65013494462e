//! Turns the reader's events into trees, validating on the way.

use std::collections::VecDeque;

use super::scope::Scope;
use super::vocabulary::{Kind, Lease, Vocabulary};
use super::{
    AnyElement, Attribute, Comment, Element, Error, Input, Instruction, Name, Node, Text, check,
};
use crate::validate::Root;
use crate::xml::{self, Progress, Reader, Sink};

/// Which elements are gathered into trees.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    /// The root, whatever it is.
    Root,
    /// The outermost elements of one type.
    Each(&'static Kind),
}

/// A part of a document.
pub(super) enum Piece {
    /// A wanted element, whole and valid.
    Tree(Element),
    /// The start tag of an element around the wanted ones.
    Open(Element),
    /// Its end tag.
    Close,
    /// Text, a comment or a processing instruction outside the wanted elements.
    Node(Node),
    Doctype(Text),
}

/// The pieces of a document in order, with its faults between them.
pub(super) struct Pieces<'a> {
    /// `None` once the document has ended.
    reader: Option<Reader<'a>>,
    sink: Gatherer,
}

impl<'a> Pieces<'a> {
    /// With `root` set, reads one element of that type instead of a document.
    pub(super) fn new(
        input: Input<'a>,
        vocabulary: Option<&'static Vocabulary>,
        root: Option<&'static Kind>,
        wanted: Wanted,
    ) -> Self {
        let start = root.map_or(Root::Start, Kind::root);
        let sink = Gatherer {
            vocabulary,
            validator: vocabulary
                .map(|vocabulary| vocabulary.begin(start, input.check_ids, false, &input.limits)),
            is_document: root.is_none(),
            root_is_closed: root.is_some()
                || vocabulary.is_some_and(|vocabulary| !vocabulary.has_wildcard),
            wanted,
            keeps_envelope: true,
            has_failed: false,
            names: Vec::new(),
            scope: Scope::default(),
            open: Vec::new(),
            envelope: 0,
            nodes: Vec::new(),
            text: String::new(),
            ready: VecDeque::new(),
        };
        Self {
            reader: Some(input.reader),
            sink,
        }
    }

    /// Leaves out all but trees and faults.
    pub(super) fn without_envelope(mut self) -> Self {
        self.sink.keeps_envelope = false;
        self
    }

    /// All the pieces, or all the faults.
    pub(super) fn all(self) -> Result<Vec<Piece>, Error> {
        let (mut pieces, mut faults) = (Vec::new(), crate::Diagnostics::default());
        for piece in self {
            match piece {
                Ok(piece) => pieces.push(piece),
                Err(error) => faults.extend(error.diagnostics().iter().cloned()),
            }
        }
        Error::check(faults).map(|()| pieces)
    }
}

impl Iterator for Pieces<'_> {
    type Item = Result<Piece, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.sink.ready.is_empty() {
            let fatal = match self.reader.as_mut()?.run(&mut self.sink) {
                Ok(Progress::Paused) => continue,
                Ok(Progress::Done) => None,
                Err(fatal) => Some(fatal),
            };
            let mut faults = match &mut self.sink.validator {
                Some(validator) if fatal.is_none() && self.sink.is_document => validator.finish(),
                Some(validator) => validator.take_diagnostics(),
                None => crate::Diagnostics::default(),
            };
            faults.extend(fatal);
            self.sink.ready.extend(Error::check(faults).err().map(Err));
            self.reader = None;
        }
        self.sink.ready.pop_front()
    }
}

/// An element whose end tag is still to come.
struct Frame {
    element: Element,
    /// Where its nodes start in [`Gatherer::nodes`].
    first_node: usize,
    /// Whether its children can only be what their names say, with no wildcard to match instead.
    is_closed: bool,
    /// The type that its name suggests, where it may have matched a wildcard instead.
    doubt: Option<&'static Kind>,
}

struct Gatherer {
    vocabulary: Option<&'static Vocabulary>,
    validator: Option<Lease>,
    is_document: bool,
    /// As [`Frame::is_closed`], for the place of the root.
    root_is_closed: bool,
    wanted: Wanted,
    keeps_envelope: bool,
    has_failed: bool,
    /// By the reader's name id.
    names: Vec<Option<(Name, Option<&'static Kind>)>>,
    /// The namespaces of the envelope.
    scope: Scope,
    open: Vec<Frame>,
    /// How many of `open` are around the wanted elements, rather than in one.
    envelope: usize,
    /// The nodes of all open elements, so that each gets a list of just the right size.
    nodes: Vec<Node>,
    /// The run of text so far.
    text: String,
    ready: VecDeque<Result<Piece, Error>>,
}

impl Gatherer {
    fn is_gathering(&self) -> bool {
        self.open.len() > self.envelope
    }

    fn name(&mut self, name: xml::Name<'_>) -> (Name, Option<&'static Kind>) {
        let index = name.id().index();
        if self.names.len() <= index {
            self.names.resize(index + 1, None);
        }
        let look_up = || {
            let prefix = name
                .qualified()
                .split_once(':')
                .map_or("", |(prefix, _)| prefix);
            let kind = self
                .vocabulary
                .and_then(|vocabulary| vocabulary.kind(name.namespace(), name.local()));
            (Name::new(name.namespace(), prefix, name.local()), kind)
        };
        self.names[index].get_or_insert_with(look_up).clone()
    }

    fn add(&mut self, node: Node) {
        if self.is_gathering() {
            self.nodes.push(node);
        } else {
            self.add_to_envelope(Piece::Node(node));
        }
    }

    fn add_to_envelope(&mut self, piece: Piece) {
        if self.keeps_envelope {
            self.ready.push_back(Ok(piece));
        }
    }

    #[inline]
    fn end_text(&mut self) {
        if !self.text.is_empty() {
            self.add(Node::Text(self.text.as_str().into()));
            self.text.clear();
        }
    }

    /// Queues the faults found since the last call, and says whether there were any.
    fn report(&mut self) -> bool {
        let faults = self
            .validator
            .as_mut()
            .filter(|validator| validator.has_diagnostics());
        let Some(Err(error)) = faults.map(|validator| Error::check(validator.take_diagnostics()))
        else {
            return false;
        };
        self.ready.push_back(Err(error));
        self.has_failed = true;
        true
    }

    /// Hands over a wanted element, or its faults.
    fn deliver(&mut self, mut tree: Element) {
        if self.report() {
            return;
        }
        if let (Wanted::Each(_), Some(kind)) = (self.wanted, tree.kind) {
            // Recovering from an earlier fault, the validator may have passed over this element.
            if self.has_failed
                && let Err(error) = check::as_kind(&tree, kind, &self.scope)
            {
                return self.ready.push_back(Err(error));
            }
        }
        // Values may use the prefixes of the envelope, so they go along.
        let own = tree.declarations();
        let inherited = self.scope.visible().filter(|(prefix, namespace)| {
            (prefix.as_str(), namespace.as_str()) != (tree.name.prefix(), tree.name.namespace())
                && own.iter().all(|declaration| declaration.0 != *prefix)
        });
        tree.set_declarations(inherited.chain(own).cloned().collect());
        self.ready.push_back(Ok(Piece::Tree(tree)));
    }

    /// Whether an element that has just ended is valid as `kind`.
    fn is_valid_as(&self, element: &Element, kind: &'static Kind) -> bool {
        let mut scope = self.scope.clone();
        self.open[self.envelope..]
            .iter()
            .for_each(|frame| scope.enter(&frame.element));
        check::as_kind(element, kind, &scope).is_ok()
    }
}

impl Sink for Gatherer {
    fn start(&mut self, tag: &xml::StartTag<'_>) {
        self.end_text();
        let (name, named) = self.name(tag.name());
        let is_wanted = match self.wanted {
            Wanted::Root => true,
            Wanted::Each(kind) => named.is_some_and(|named| std::ptr::eq(named, kind)),
        };
        let was_gathering = self.is_gathering();
        if !was_gathering {
            self.report();
        }
        if let Some(validator) = &mut self.validator {
            validator.start(tag);
        }
        let parent_is_closed = self
            .open
            .last()
            .map_or(self.root_is_closed, |parent| parent.is_closed);
        let doubt = named.filter(|kind| !parent_is_closed && kind.matches_wildcard());
        let kind = named.filter(|_| doubt.is_none());
        let attribute = |a: xml::Attribute<'_>| Attribute {
            name: self.name(a.name()).0,
            value: a.value().into(),
        };
        let attributes = if tag.attributes().len() == 0 {
            Box::default()
        } else {
            tag.attributes().map(attribute).collect()
        };
        let position = tag.position();
        let mut element = Element {
            name,
            kind,
            attributes,
            declarations: None,
            nodes: Vec::new(),
            position,
        };
        if tag.declarations().next().is_some() {
            element.set_declarations(
                tag.declarations()
                    .map(|(prefix, uri)| (prefix.into(), uri.into()))
                    .collect(),
            );
        }
        if !was_gathering && !is_wanted {
            self.envelope += 1;
            self.scope.enter(&element);
            if !self.report() && self.keeps_envelope {
                self.add_to_envelope(Piece::Open(element.shell()));
            }
        }
        let is_closed = kind.is_some_and(|kind| !kind.has_wildcard);
        self.open.push(Frame {
            element,
            first_node: self.nodes.len(),
            is_closed,
            doubt,
        });
    }

    fn end(&mut self, tag: &xml::EndTag<'_>) {
        self.end_text();
        if let Some(validator) = &mut self.validator {
            validator.end(tag);
        }
        let was_gathering = self.is_gathering();
        let Some(Frame {
            mut element,
            first_node,
            doubt,
            ..
        }) = self.open.pop()
        else {
            return;
        };
        if !was_gathering {
            self.envelope -= 1;
            self.scope.leave();
            self.report();
            return self.add_to_envelope(Piece::Close);
        }
        element.nodes = self.nodes.split_off(first_node);
        if let Some(kind) = doubt {
            element.kind = self.is_valid_as(&element, kind).then_some(kind);
        }
        if self.is_gathering() {
            self.nodes.push(Node::Element(AnyElement::of(element)))
        } else {
            self.deliver(element)
        }
    }

    fn text(&mut self, text: &xml::Text<'_>) {
        if let Some(validator) = &mut self.validator {
            validator.text(text);
        }
        if self.keeps_envelope || self.is_gathering() {
            self.text.push_str(text.as_str());
        }
    }

    fn comment(&mut self, comment: &xml::Comment<'_>) {
        self.end_text();
        self.add(Node::Comment(Comment::new(comment.as_str())));
    }

    fn instruction(&mut self, instruction: &xml::Instruction<'_>) {
        self.end_text();
        self.add(Node::Instruction(Instruction::new(
            instruction.target(),
            instruction.data(),
        )));
    }

    fn doctype(&mut self, declaration: &str) {
        self.add_to_envelope(Piece::Doctype(declaration.into()));
    }

    fn wants_pause(&self) -> bool {
        !self.ready.is_empty()
    }
}

/// Reads one element of the type `kind`, or any foreign element.
pub(super) fn element(input: Input<'_>, kind: Option<&'static Kind>) -> Result<Element, Error> {
    let pieces = Pieces::new(input, kind.map(|kind| kind.vocabulary), kind, Wanted::Root)
        .without_envelope()
        .all()?;
    match pieces.into_iter().next() {
        Some(Piece::Tree(element)) => Ok(element),
        _ => Err(Error::new(
            "internal",
            "a well-formed document gave no root element",
        )),
    }
}
