//! Turns the reader's events into the [`Piece`]s of a document, validating on the way.
//!
//! An element gets its generated type by its name. The exception is a place where the schema has a
//! wildcard: an element there may bear the name of a type without being valid as one, so it gets
//! the type only if it passes a check of its own.

use std::collections::VecDeque;
use std::ptr;
use std::sync::Arc;

use super::doctype::Doctype;
use super::element::{Declaration, Position};
use super::name::is_same_file;
use super::pool::{Checks, PooledValidator};
use super::read::{Expected, Piece, Wanted};
use super::scope::Scope;
use super::vocabulary::{Kind, Vocabulary};
use super::{AnyElement, Attribute, Comment, Element, Error, Instruction, Name, Node, check};
use crate::validate::Root;
use crate::xml::{self, Sink};
use crate::{Diagnostic, Diagnostics};

/// An element whose end tag is still to come.
struct OpenElement {
    element: Element,
    /// Where its nodes start in [`Gatherer::nodes`].
    first_node: usize,
    /// Whether a child may match a wildcard, so that its name does not settle its type.
    has_wildcard: bool,
    /// The type that its name suggests, if it may have matched a wildcard instead.
    unconfirmed_kind: Option<&'static Kind>,
}

/// A name of the document, with the generated type that has this name.
#[derive(Clone)]
struct KnownName {
    name: Name,
    kind: Option<&'static Kind>,
}

/// The reader's sink. It queues pieces and faults in [`Self::ready`].
pub(super) struct Gatherer {
    vocabulary: Option<&'static Vocabulary>,
    validator: Option<PooledValidator>,
    /// Whether references to IDs are checked at the end, which needs a whole document.
    is_document: bool,
    /// Whether the root may match a wildcard.
    root_has_wildcard: bool,
    wanted: Wanted,
    /// Whether the markup around the wanted elements is queued too.
    pub(super) keeps_envelope: bool,
    /// Whether the validator has found any fault so far.
    has_failed: bool,
    /// Indexed by the reader's name ID, so that each name is allocated and looked up once.
    names: Vec<Option<KnownName>>,
    /// The file that those names were read from.
    file: Option<Arc<str>>,
    /// The namespaces of the envelope.
    scope: Scope,
    /// Outermost first.
    open: Vec<OpenElement>,
    /// How many of `open` are around the wanted elements, rather than in one.
    envelope_depth: usize,
    /// The nodes of all open elements, so that each gets a list of just the right size.
    nodes: Vec<Node>,
    /// The run of text so far, which the reader may give in several parts.
    text: String,
    pub(super) ready: VecDeque<Result<Piece, Error>>,
}

impl Gatherer {
    pub(super) fn new(expected: Expected, wanted: Wanted, checks: Checks) -> Self {
        let vocabulary = match expected {
            Expected::Document(vocabulary) => Some(vocabulary),
            Expected::Element(kind) => Some(kind.vocabulary()),
            Expected::Foreign => None,
        };
        let validator = match expected {
            Expected::Document(vocabulary) => Some(vocabulary.begin(Root::Start, checks)),
            Expected::Element(kind) => Some(kind.begin(checks)),
            Expected::Foreign => None,
        };
        let root_has_wildcard = match expected {
            Expected::Document(vocabulary) => vocabulary.has_wildcard,
            Expected::Element(_) => false,
            Expected::Foreign => true,
        };

        Self {
            vocabulary,
            validator,
            is_document: matches!(expected, Expected::Document(_)),
            root_has_wildcard,
            wanted,
            keeps_envelope: true,
            has_failed: false,
            names: Vec::new(),
            file: None,
            scope: Scope::default(),
            open: Vec::new(),
            envelope_depth: 0,
            nodes: Vec::new(),
            text: String::new(),
            ready: VecDeque::new(),
        }
    }

    /// Queues the last faults. `fatal` is what stopped the reader, unless it came to the end.
    pub(super) fn finish(&mut self, fatal: Option<Diagnostic>) {
        let mut faults = match &mut self.validator {
            Some(validator) if fatal.is_none() && self.is_document => validator.finish(),
            Some(validator) => validator.take_diagnostics(),
            None => Diagnostics::default(),
        };

        match fatal {
            Some(fatal) => {
                faults.push(fatal);
                self.ready.push_back(Err(faults.into()));
            }
            None => self.report(faults),
        }
    }

    /// Queues findings that belong to no wanted element.
    pub(super) fn report(&mut self, findings: Diagnostics) {
        if !findings.is_empty() {
            self.ready.push_back(Ok(Piece::Findings(findings)));
        }
    }

    /// Whether the reader is inside a wanted element.
    fn is_gathering(&self) -> bool {
        self.open.len() > self.envelope_depth
    }

    fn is_wanted(&self, named_kind: Option<&'static Kind>) -> bool {
        match self.wanted {
            Wanted::Root => true,
            Wanted::Each(wanted) => named_kind.is_some_and(|kind| ptr::eq(kind, wanted)),
        }
    }

    /// Whether the element that starts next may match a wildcard.
    fn parent_has_wildcard(&self) -> bool {
        match self.open.last() {
            Some(parent) => parent.has_wildcard,
            None => self.root_has_wildcard,
        }
    }

    /// Starts anew with the names, since each says which file it is from.
    #[cold]
    fn change_file(&mut self, file: &Option<Arc<str>>) {
        self.file.clone_from(file);
        self.names.clear();
    }

    fn known_name(&mut self, name: xml::Name<'_>) -> KnownName {
        let index = name.id().index();
        if self.names.len() <= index {
            self.names.resize(index + 1, None);
        }

        let look_up = || {
            let (prefix, _) = name.qualified().split_once(':').unwrap_or_default();
            let kind = self
                .vocabulary
                .and_then(|vocabulary| vocabulary.kind(name.namespace(), name.local()));
            let name = Name::in_file(name.namespace(), prefix, name.local(), self.file.clone());
            KnownName { name, kind }
        };
        self.names[index].get_or_insert_with(look_up).clone()
    }

    /// The element that `tag` starts, so far without nodes.
    #[inline]
    fn new_element(
        &mut self,
        tag: &xml::StartTag<'_>,
        name: Name,
        kind: Option<&'static Kind>,
    ) -> Element {
        let convert = |attribute: xml::Attribute<'_>| Attribute {
            name: self.known_name(attribute.name()).name,
            value: attribute.value().into(),
        };
        let attributes = if tag.attributes().len() == 0 {
            Box::default()
        } else {
            let mut attributes: Box<[_]> = tag.attributes().map(convert).collect();
            if tag.is_default(attributes.len() - 1) {
                mark_defaults(&mut attributes, tag);
            }
            attributes
        };

        let (line, column) = tag.position();
        let mut element = Element {
            name,
            kind,
            attributes,
            rare: None,
            nodes: Vec::new(),
            position: Position { line, column },
        };

        if tag.declarations().next().is_some() {
            let declarations = tag
                .declarations()
                .map(|(prefix, namespace)| Declaration::new(prefix, namespace));
            element.set_declarations(declarations.collect());
        }
        element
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

    fn open_envelope(&mut self, element: &Element) {
        self.envelope_depth += 1;
        self.scope.enter(element);

        self.report_faults();
        if self.keeps_envelope {
            self.add_to_envelope(Piece::Open(element.without_nodes()));
        }
    }

    fn close_envelope(&mut self) {
        self.envelope_depth -= 1;
        self.scope.leave();

        self.report_faults();
        self.add_to_envelope(Piece::Close);
    }

    /// Makes a node of the text so far.
    #[inline]
    fn end_text(&mut self) {
        if !self.text.is_empty() {
            self.add(Node::Text(self.text.as_str().into()));
            self.text.clear();
        }
    }

    /// The faults found since the last call.
    fn take_faults(&mut self) -> Diagnostics {
        if let Some(validator) = &mut self.validator
            && validator.has_diagnostics()
        {
            self.has_failed = true;
            return validator.take_diagnostics();
        }

        Diagnostics::default()
    }

    /// Queues the faults of the envelope so far.
    fn report_faults(&mut self) {
        let faults = self.take_faults();
        self.report(faults);
    }

    /// Queues a wanted element with its faults.
    fn deliver(&mut self, mut tree: Element) {
        let mut faults = self.take_faults();

        // Recovering from an earlier fault, the validator may have passed over this element.
        if self.has_failed
            && faults.is_empty()
            && let Wanted::Each(_) = self.wanted
            && let Some(kind) = tree.kind
            && let Err(error) = check::as_kind(&tree, kind, &self.scope)
        {
            faults = error.into_diagnostics();
        }

        self.inherit_declarations(&mut tree);
        self.ready.push_back(Ok(Piece::Tree(tree, faults)));
    }

    /// Declares the prefixes of the envelope on `tree`, since values in it may use them.
    fn inherit_declarations(&self, tree: &mut Element) {
        let own = tree.declarations();
        let is_needed = |outer: &&Declaration| {
            // The writer declares the prefix of an element's own name in any case.
            let is_of_name =
                outer.prefix == tree.name.prefix() && outer.namespace == tree.name.namespace();
            !is_of_name && own.iter().all(|inner| inner.prefix != outer.prefix)
        };

        let inherited = self.scope.visible().filter(is_needed);
        tree.set_declarations(inherited.chain(own).cloned().collect());
    }

    /// Whether an element that has just ended is valid as `kind`.
    fn is_valid_as(&self, element: &Element, kind: &'static Kind) -> bool {
        let mut scope = self.scope.clone();
        for ancestor in &self.open[self.envelope_depth..] {
            scope.enter(&ancestor.element);
        }

        check::as_kind(element, kind, &scope).is_ok()
    }
}

/// Notes which attributes the DTD has added, so that later messages can say so.
#[cold]
fn mark_defaults(attributes: &mut [Attribute], tag: &xml::StartTag<'_>) {
    for (index, attribute) in attributes.iter_mut().enumerate() {
        if tag.is_default(index) {
            attribute.name = attribute.name.of_default();
        }
    }
}

impl Sink for Gatherer {
    fn start(&mut self, tag: &xml::StartTag<'_>) {
        self.end_text();

        // Faults in the envelope so far must not be counted against the element that starts here.
        let was_gathering = self.is_gathering();
        if !was_gathering {
            self.report_faults();
        }
        if let Some(validator) = &mut self.validator {
            validator.start(tag);
        }

        if !is_same_file(&self.file, tag.file()) {
            self.change_file(tag.file());
        }

        // The name settles the type, unless the element may have matched a wildcard.
        let known = self.known_name(tag.name());
        let unconfirmed_kind = known
            .kind
            .filter(|kind| self.parent_has_wildcard() && kind.matches_wildcard());
        let kind = known.kind.filter(|_| unconfirmed_kind.is_none());

        let element = self.new_element(tag, known.name, kind);
        if !was_gathering && !self.is_wanted(known.kind) {
            self.open_envelope(&element);
        }

        self.open.push(OpenElement {
            element,
            first_node: self.nodes.len(),
            has_wildcard: kind.is_none_or(|kind| kind.has_wildcard),
            unconfirmed_kind,
        });
    }

    fn end(&mut self, tag: &xml::EndTag<'_>) {
        self.end_text();
        if let Some(validator) = &mut self.validator {
            validator.end(tag);
        }

        let was_gathering = self.is_gathering();
        let Some(ended) = self.open.pop() else {
            return;
        };
        if !was_gathering {
            self.close_envelope();
            return;
        }

        let mut element = ended.element;
        element.nodes = self.nodes.split_off(ended.first_node);
        if let Some(kind) = ended.unconfirmed_kind
            && self.is_valid_as(&element, kind)
        {
            element.kind = Some(kind);
        }

        if self.is_gathering() {
            self.nodes.push(Node::Element(AnyElement::of(element)));
        } else {
            self.deliver(element);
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
        let instruction = Instruction::new(instruction.target(), instruction.data());
        self.add(Node::Instruction(instruction));
    }

    fn doctype(&mut self, declaration: &str) {
        self.add_to_envelope(Piece::Doctype(Doctype {
            declaration: declaration.into(),
            attributes: None,
        }));
    }

    fn wants_pause(&self) -> bool {
        !self.ready.is_empty()
    }
}
