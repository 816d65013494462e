//! Validation of trees in memory.

use super::scope::Scope;
use super::vocabulary::{Kind, Lease, Vocabulary};
use super::walk::Event;
use super::{Attribute, Element, Error, Node, Step};
use crate::validate::Root;
use crate::xml::is_ncname;
use crate::{Diagnostic, Diagnostics, Limits, Span};

/// Takes the events of a document, and finds what the grammar forbids and what XML cannot carry.
pub(super) struct Checker {
    /// Foreign elements have no grammar.
    validator: Option<Lease>,
    scope: Scope,
    /// The place of the latest tag, which is the nearest that a tree knows for any fault.
    place: Span,
    diagnostics: Diagnostics,
}

impl Checker {
    fn new(validator: Option<Lease>, scope: Scope) -> Self {
        Self {
            validator,
            scope,
            place: Span::default(),
            diagnostics: Diagnostics::default(),
        }
    }

    pub(super) fn of_document(vocabulary: &'static Vocabulary) -> Self {
        Self::new(
            Some(vocabulary.begin(Root::Start, true, false, &Limits::DEFAULT)),
            Scope::default(),
        )
    }

    pub(super) fn check_ids(&mut self, on: bool) {
        self.validator
            .iter_mut()
            .for_each(|validator| validator.check_ids(on));
    }

    fn event(&mut self, event: Event<'_>) {
        if let Event::Open(element) | Event::Close(element) = event {
            self.place = element.span();
        }
        if let Event::Open(element) = event {
            self.scope.enter(element);
        }
        if let Some(why) = unwritable(event) {
            self.diagnostics
                .push(Diagnostic::error("unwritable", self.place.clone(), why));
        }
        if let Some(validator) = &mut self.validator {
            match event {
                Event::Open(element) => open(validator, element, element.attributes(), &self.scope),
                Event::Close(_) => validator.close(&self.scope),
                Event::Text(text) if !text.is_empty() => validator.characters(text),
                _ => {}
            }
            if validator.has_diagnostics() {
                let found = validator.take_diagnostics().into_iter();
                self.diagnostics
                    .extend(found.map(|diagnostic| diagnostic.with_span(self.place.clone())));
            }
        }
        if let Event::Close(_) = event {
            self.scope.leave();
        }
    }

    /// Takes events, up to the limit on errors.
    pub(super) fn check<'a>(
        &mut self,
        events: impl Iterator<Item = Event<'a>>,
    ) -> Result<(), Error> {
        for event in events {
            if self.diagnostics.len() >= Limits::DEFAULT.max_errors {
                break;
            }
            self.event(event);
        }
        Error::check(std::mem::take(&mut self.diagnostics))
    }

    /// The faults that show only at the end of a document: references to IDs that are not in it.
    pub(super) fn finish(&mut self) -> Result<(), Error> {
        self.validator
            .take()
            .map_or(Ok(()), |mut validator| Error::check(validator.finish()))
    }
}

/// Checks a node that stands before or after the root.
pub(super) fn outside_root(node: &Node) -> Result<(), Error> {
    let why = match node {
        Node::Comment(_) | Node::Instruction(_) => unwritable(Step::of(node).into()),
        _ if node.is_space() => None,
        _ => Some(
            "only comments and processing instructions can stand outside the root element".into(),
        ),
    };
    why.map_or(Ok(()), |why| Err(Error::new("unwritable", why)))
}

fn open(validator: &mut Lease, element: &Element, attributes: &[Attribute], scope: &Scope) {
    let mut attributes = attributes
        .iter()
        .map(|Attribute { name, value }| (name.namespace(), name.local(), value.as_str()));
    validator.open(
        element.tag_name().namespace(),
        element.tag_name().local(),
        &mut attributes,
        scope,
    );
}

/// Checks that `element`, standing in `scope`, is valid as `kind`, leaving IDs aside.
pub(super) fn as_kind(element: &Element, kind: &'static Kind, scope: &Scope) -> Result<(), Error> {
    Checker::new(
        Some(
            kind.vocabulary
                .begin(kind.root(), false, false, &Limits::DEFAULT),
        ),
        scope.clone(),
    )
    .check(element.events())
}

/// Checks that the schema lets `element` have `attribute`, whatever else it has.
pub(super) fn attribute(element: &Element, attribute: &Attribute) -> Result<(), Error> {
    let Some(kind) = element.kind else {
        return Ok(());
    };
    let mut scope = Scope::default();
    scope.enter(element);
    let mut validator = kind
        .vocabulary
        .begin(kind.root(), false, true, &Limits::DEFAULT);
    open(
        &mut validator,
        element,
        std::slice::from_ref(attribute),
        &scope,
    );
    Error::check(validator.take_diagnostics())
}

/// Why XML 1.0 cannot carry this event, if it cannot.
pub(super) fn unwritable(event: Event<'_>) -> Option<String> {
    let within = |text: &str, what: &dyn std::fmt::Display| {
        let is_forbidden = |c: &char| matches!(c, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}');
        let code = u32::from(text.chars().find(is_forbidden)?);
        let start: String = text.chars().take(40).collect();
        Some(format!(
            "XML cannot carry the character U+{code:04X}, in {what} {start:?}"
        ))
    };
    match event {
        Event::Open(element) => {
            let names = element
                .attributes()
                .iter()
                .map(Attribute::name)
                .chain([element.tag_name()]);
            let namespaces = names
                .map(|name| name.namespace())
                .chain(element.declarations().iter().map(|(_, uri)| &**uri));
            let in_value = |a: &Attribute| {
                within(
                    a.value(),
                    &format_args!("the attribute {} with the value", a.name()),
                )
            };
            element
                .attributes()
                .iter()
                .find_map(in_value)
                .or_else(|| { namespaces }.find_map(|uri| within(uri, &"the namespace")))
        }
        Event::Close(_) => None,
        Event::Text(text) => within(text, &"the text"),
        Event::Comment(text) if text.contains("--") || text.ends_with('-') => Some(format!(
            "a comment cannot hold \"--\" or end with \"-\": {text:?}"
        )),
        Event::Comment(text) => within(text, &"the comment"),
        Event::Instruction(instruction) => match (instruction.target(), instruction.data()) {
            (target, _) if !is_ncname(target) || target.eq_ignore_ascii_case("xml") => Some(
                format!("{target:?} cannot be the target of a processing instruction"),
            ),
            (_, data) if data.contains("?>") => Some(format!(
                "a processing instruction cannot hold \"?>\": {data:?}"
            )),
            (_, data) => within(data, &"the processing instruction"),
        },
    }
}

impl Element {
    /// Checks that it is valid under the grammar, that no ID occurs twice in it, and that XML can
    /// carry it. References to IDs are checked on a whole [`Document`](super::Document).
    pub fn validate(&self) -> Result<(), Error> {
        let validator = self.kind.map(|kind| {
            kind.vocabulary
                .begin(kind.root(), true, false, &Limits::DEFAULT)
        });
        Checker::new(validator, Scope::default()).check(self.events())
    }
}

#[cfg(test)]
mod tests {
    use super::super::{AnyElement, Comment, Instruction};
    use super::*;

    #[test]
    fn what_xml_cannot_carry_is_an_error() {
        for node in [
            Node::Text("a\u{0}b".into()),
            Node::Text("\u{FFFF}".into()),
            Node::Comment(Comment::new("a--b")),
            Node::Comment(Comment::new("a-")),
            Node::Instruction(Instruction::new("XML", "")),
            Node::Instruction(Instruction::new("a b", "")),
            Node::Instruction(Instruction::new("a", "?>")),
            Node::Element(AnyElement::new("{urn:\u{1}}b").unwrap()),
        ] {
            let mut element = AnyElement::new("a").unwrap();
            element.nodes_mut().push(node);
            let mut output = Vec::new();
            let error = element.write_to(&mut output).unwrap_err();
            assert_eq!(error.diagnostics()[0].code(), "unwritable");
            assert!(output.is_empty());
        }
    }
}
