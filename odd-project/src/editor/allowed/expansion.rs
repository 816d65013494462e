//! Moves a validator past what entity references and `xi:include` stand for.
//!
//! The strict reader expands them, in a small document that holds nothing else. What it cannot
//! expand may be anything, so afterwards the validator requires nothing more of the parent.

use odd_runtime::internal::escape::{Place, escape};
use odd_runtime::xml::{EndTag, Reader, Sink, StartTag, Text};
use odd_runtime::{Resolver, Validator};
use rustc_hash::FxHashSet;

use crate::Settings;
use crate::editor::Source;
use crate::editor::syntax::{Content, Element, MarkupKind};

/// How many times one question lets the reader expand something in one file. Each time takes a look
/// at the disk, and in a long list the first few are those that change the state.
const MAX_EXPANSIONS: usize = 40;

pub(super) struct Expander<'a> {
    source: &'a Source,
    resolver: &'a dyn Resolver,
    settings: &'a Settings,
    expansions: usize,
}

impl<'a> Expander<'a> {
    pub(super) fn new(
        source: &'a Source,
        resolver: &'a dyn Resolver,
        settings: &'a Settings,
    ) -> Self {
        Self {
            source,
            resolver,
            settings,
            expansions: 0,
        }
    }

    /// Passes text of `parent` that has references to entities.
    pub(super) fn pass_text(
        &mut self,
        validator: &mut Validator<'_>,
        parent: Element<'_>,
        text: &str,
    ) {
        self.pass(validator, Some(parent), text, false);
    }

    pub(super) fn pass_inclusion(&mut self, validator: &mut Validator<'_>, element: Element<'_>) {
        let has_one_element = element
            .attributes()
            .all(|attribute| !matches!(attribute.name(), "xpointer" | "fragid" | "parse"));
        let has_one_element = has_one_element && element.children().next().is_none();

        let markup = &self.source.text()[element.range()];
        self.pass(validator, element.parent(), markup, has_one_element);
    }

    fn pass(
        &mut self,
        validator: &mut Validator<'_>,
        parent: Option<Element<'_>>,
        markup: &str,
        has_one_element: bool,
    ) {
        if validator.is_indifferent() {
            return;
        }
        self.expansions += 1;
        if self.expansions > MAX_EXPANSIONS {
            return validator.pass_unknown();
        }

        let wrappers = wrappers(parent);
        let doctype = markup.contains('&').then(|| self.doctype()).flatten();
        let document = [
            doctype.unwrap_or_default(),
            &wrappers.concat(),
            markup,
            &"</w>".repeat(wrappers.len()),
        ]
        .concat();

        let mut reader = Reader::from_text(&document)
            .location(self.source.file().to_string_lossy())
            .resolver(self.resolver)
            .limits(self.settings.limits)
            .xinclude(self.settings.xinclude);
        let mut feeder = Feeder {
            validator,
            wrappers: wrappers.len(),
            open: 0,
            skipped: 0,
            has_one_element,
        };
        let outcome = reader.run(&mut feeder);

        for _ in 0..feeder.open {
            validator.close(&());
        }
        if outcome.is_err() {
            validator.pass_unknown();
        }
    }

    fn doctype(&self) -> Option<&'a str> {
        let mut prolog = self
            .source
            .tree()
            .content()
            .map_while(|content| match content {
                Content::Element(_) => None,
                other => Some(other),
            });
        prolog.find_map(|content| match content {
            Content::Markup(markup) if markup.kind == MarkupKind::Doctype => {
                Some(&self.source.text()[markup.range])
            }
            _ => None,
        })
    }
}

/// The start tags that give markup the base and the namespaces that it has in `parent`.
fn wrappers(parent: Option<Element<'_>>) -> Vec<String> {
    let attribute = |tag: &mut String, name: &str, value: &str| {
        tag.extend([" ", name, "=\""]);
        escape(tag, value, Place::Attribute);
        tag.push('"');
    };

    let mut innermost = "<w".to_owned();
    let mut seen = FxHashSet::default();
    for (prefix, namespace) in parent.into_iter().flat_map(Element::bindings) {
        if seen.insert(prefix) {
            let name = format!("xmlns:{prefix}");
            attribute(&mut innermost, name.trim_end_matches(':'), namespace);
        }
    }

    let mut tags = vec![innermost + ">"];
    for ancestor in parent.into_iter().flat_map(Element::ancestors_or_self) {
        if let Some(base) = ancestor.attribute("xml:base") {
            let mut tag = "<w".to_owned();
            attribute(&mut tag, "xml:base", &base.value());
            tags.push(tag + ">");
        }
    }
    tags.reverse();
    tags
}

/// Gives a validator what the wrappers hold, and as little of each element as will do.
struct Feeder<'v, 's> {
    validator: &'v mut Validator<'s>,
    /// How many wrappers are still to start.
    wrappers: usize,
    /// How many elements it has opened in the validator.
    open: usize,
    /// How deep it is in an element that the validator has passed by its name.
    skipped: usize,
    /// Whether there is nothing to read after the first element.
    has_one_element: bool,
}

impl Sink for Feeder<'_, '_> {
    fn start(&mut self, tag: &StartTag<'_>) {
        let name = tag.name();
        if self.wrappers > 0 {
            self.wrappers -= 1;
        } else if self.skipped > 0 || self.validator.pass_element(name.namespace(), name.local()) {
            self.skipped += 1;
        } else {
            let mut attributes = tag.attributes().map(|attribute| {
                (
                    attribute.name().namespace(),
                    attribute.name().local(),
                    attribute.value(),
                )
            });
            self.validator.open(
                name.namespace(),
                name.local(),
                &mut attributes,
                &tag.scope(),
            );
            self.open += 1;
        }
    }

    fn end(&mut self, tag: &EndTag<'_>) {
        if self.skipped > 0 {
            self.skipped -= 1;
        } else if self.open > 0 {
            self.validator.close(&tag.scope());
            self.open -= 1;
        }
    }

    fn text(&mut self, text: &Text<'_>) {
        if self.skipped == 0 {
            self.validator.characters(text.as_str());
        }
    }

    fn wants_pause(&self) -> bool {
        self.has_one_element && self.skipped > 0 && self.open == 0
    }
}
