//! Brings a validator to a place in a text that may be ill-formed.
//!
//! Its state there depends only on the ancestors and on their earlier children, and mostly only on
//! the names of those. So the rest of the document is not looked at.

use odd_runtime::Validator;
use odd_runtime::internal::datatype::Context;
use odd_runtime::validate::Root;

use super::expansion::Expander;
use super::{Tag, ask_each};
use crate::editor::Document;
use crate::editor::syntax::{Content, Element, MarkupKind, Tree, has_entity_reference, unescape};

const XINCLUDE_NAMESPACE: &str = "http://www.w3.org/2001/XInclude";

/// Brings the validators to `offset`, which lies directly in `parent`, or else outside the root.
pub(in crate::editor) fn go_to(
    document: &mut Document<'_>,
    parent: Option<Element<'_>>,
    offset: usize,
) {
    let source = document.source;
    let includers = document.includers;
    let resolver = document.resolver;
    let settings = document.settings;
    let root = if document.is_included && includers.is_empty() {
        Root::Any
    } else {
        Root::Start
    };

    ask_each(document.grammars, |validator, _| {
        validator.begin_quietly(root);
        let mut replay = |source, parent, offset| {
            let expander = Expander::new(source, resolver, settings);
            Replay {
                validator,
                tree: source.tree(),
                follows_inclusions: settings.xinclude,
                expander,
            }
            .go_to(parent, offset);
        };

        // An included file goes on where the one that includes it leaves off.
        for includer in includers {
            if let Some(inclusion) = includer.source.tree().element_at(includer.offset) {
                replay(
                    &includer.source,
                    inclusion.parent(),
                    inclusion.start_tag().start,
                );
            }
        }
        replay(source, parent, offset);
    });
}

/// Gets the validators ready for questions about a start tag, even one that is out of place.
pub(in crate::editor) fn go_to_tag(document: &mut Document<'_>, element: Element<'_>) {
    go_to(document, element.parent(), element.start_tag().start);
    ask_each(document.grammars, |validator, _| {
        validator.isolate(element.namespace(), element.local_name());
    });
}

/// Whether it is `xi:include`.
pub(in crate::editor) fn is_inclusion(element: Element<'_>) -> bool {
    element.local_name() == "include" && element.namespace() == XINCLUDE_NAMESPACE
}

/// Gives a validator the start tag of an element.
pub(in crate::editor) fn open(validator: &mut Validator<'_>, element: Element<'_>) {
    let tag = Tag::new(element, None);
    let attributes = tag.attributes.iter();
    let mut attributes = attributes.map(|it| (it.namespace, it.local, it.value.as_str()));
    validator.open(
        element.namespace(),
        element.local_name(),
        &mut attributes,
        &element,
    );
}

impl Context for Element<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.resolve(prefix)
    }

    /// The DTD is not read, so a name is taken to be right.
    fn is_unparsed_entity(&self, _name: &str) -> bool {
        true
    }
}

/// One validator on its way through one file.
struct Replay<'a, 's> {
    validator: &'a mut Validator<'s>,
    tree: &'a Tree,
    follows_inclusions: bool,
    expander: Expander<'a>,
}

impl<'a> Replay<'a, '_> {
    fn go_to(mut self, parent: Option<Element<'a>>, offset: usize) {
        let ancestors = parent.into_iter().flat_map(Element::ancestors_or_self);
        let ancestors: Vec<_> = ancestors.collect();

        let mut outer = None;
        for &ancestor in ancestors.iter().rev() {
            self.pass_content(outer, ancestor.start_tag().start);
            self.enter(ancestor);
            outer = Some(ancestor);
        }
        self.pass_content(parent, offset);
    }

    fn enter(&mut self, ancestor: Element<'a>) {
        // What `xi:fallback` holds stands in the place of its `xi:include`.
        if self.follows_inclusions && ancestor.namespace() == XINCLUDE_NAMESPACE {
            return;
        }
        open(self.validator, ancestor);

        // An element that can hold nothing lacks only the slash of `<name/>`.
        if ancestor.is_unclosed() {
            let point = self.validator.point();
            let holds_nothing = self.validator.after_text(point).is_none() && {
                let expected = self.validator.expected();
                expected.elements.is_empty() && expected.values.is_empty()
            };
            if holds_nothing && self.validator.may_end_at(point) && ancestor.parent().is_some() {
                self.validator.close(&ancestor);
            }
        }
    }

    /// Moves past what `parent` holds before `end`.
    fn pass_content(&mut self, parent: Option<Element<'a>>, end: usize) {
        let Some(parent) = parent else {
            return self.pass_roots(end);
        };

        // The children whose content must be read too are a stack, since they may nest deeply.
        let mut open = vec![(parent, parent.content())];
        while let Some((element, rest)) = open.last_mut() {
            let element = *element;
            match rest.next().filter(|content| content.range().start < end) {
                Some(Content::Element(child)) => {
                    if !self.pass_element(child) {
                        open.push((child, child.content()));
                    }
                }
                Some(Content::Text(range)) => {
                    self.pass_text(element, &self.tree.text()[range.start..range.end.min(end)]);
                }
                Some(Content::Markup(markup)) if markup.kind == MarkupKind::CData => {
                    let section = &self.tree.text()[markup.range];
                    let text = &section["<![CDATA[".len()..];
                    self.validator
                        .characters(text.strip_suffix("]]>").unwrap_or(text));
                }
                Some(Content::Markup(_)) => {}
                None => {
                    open.pop();
                    if !open.is_empty() {
                        self.validator.close(&element);
                    }
                }
            }
        }
    }

    /// Nothing may follow the root. A tag that lacks its `>` is no root yet.
    fn pass_roots(&mut self, end: usize) {
        let mut roots = self
            .tree
            .roots()
            .take_while(|root| root.start_tag().start < end);
        if roots.any(|root| !root.is_unclosed()) {
            self.validator.begin_quietly(Root::Elements(&[]));
        }
    }

    /// Moves past an element. If its content decides what it is, this only opens it, and is false.
    fn pass_element(&mut self, element: Element<'a>) -> bool {
        if self.follows_inclusions && is_inclusion(element) {
            self.expander.pass_inclusion(self.validator, element);
            return true;
        }
        if self
            .validator
            .pass_element(element.namespace(), element.local_name())
        {
            return true;
        }

        open(self.validator, element);
        let is_decided = self.validator.open_definitions().len() <= 1;
        if is_decided {
            self.validator.close(&element);
        }
        is_decided
    }

    fn pass_text(&mut self, parent: Element<'a>, text: &str) {
        if has_entity_reference(text) {
            self.expander.pass_text(self.validator, parent, text);
        } else {
            self.validator.characters(&unescape(text));
        }
    }
}
