//! Walks the syntax tree of a file, and works out its faults, the edits that mend them, and the
//! doubts that they leave.

use std::ops::Range;

use odd_runtime::Diagnostic;

use super::Objections;
use crate::editor::findings::doubts::Doubts;
use crate::editor::syntax::{Attribute, Content, Element, Markup, MarkupKind, is_name_char};
use crate::editor::{Edit, Source};

/// What came of the walk.
#[derive(Default)]
pub(super) struct Survey {
    pub(super) faults: Vec<Diagnostic>,
    /// In the order of the text.
    pub(super) edits: Vec<Edit>,
    pub(super) doubts: Doubts,
}

struct Surveyor<'a> {
    source: &'a Source,
    objections: &'a Objections,
    survey: Survey,
}

impl Survey {
    pub(super) fn of(source: &Source, objections: &Objections) -> Self {
        let mut surveyor = Surveyor {
            source,
            objections,
            survey: Self::default(),
        };

        if !surveyor.lacks_root() {
            surveyor.walk();
            surveyor.stray_end_tags();
            surveyor.stretches();
        }

        // The sort is stable, so that end tags which are added at one place keep their order.
        let mut survey = surveyor.survey;
        survey.edits.sort_by_key(|edit| edit.range.start);
        survey
    }
}

impl Surveyor<'_> {
    /// Without the start tag of its root, a document has no namespace, and nothing in it is right.
    fn lacks_root(&mut self) -> bool {
        let tree = self.source.tree();
        let Some(last) = tree.stray_end_tags().last() else {
            return false;
        };
        if tree
            .roots()
            .last()
            .is_some_and(|root| root.range().end > last.start)
            || tree.roots().any(|root| root.attribute("xmlns").is_some())
            || tree.roots().count() < 2
        {
            return false;
        }

        let whole = 0..self.source.text().len();
        self.stray_end_tag(last);
        self.survey.edits.clear();
        self.replace(whole.clone(), "<root/>");
        self.survey.doubts.damaged.push(whole);
        true
    }

    fn walk(&mut self) {
        for content in self.source.tree().content() {
            let Some(root) = self.visit(content, None) else {
                continue;
            };

            let mut open = vec![(root, root.content())];
            while let Some((element, contents)) = open.last_mut() {
                let element = *element;

                match contents.next() {
                    Some(content) => {
                        let child = self.visit(content, Some(element));
                        open.extend(child.map(|child| (child, child.content())));
                    }
                    None => {
                        self.end_tag(element);
                        open.pop();
                    }
                }
            }
        }
    }

    /// Returns the element to go into, if it is one.
    fn visit<'t>(
        &mut self,
        content: Content<'t>,
        parent: Option<Element<'t>>,
    ) -> Option<Element<'t>> {
        match content {
            Content::Element(element) => return self.start_tag(element).then_some(element),
            Content::Text(range) => self.text(range, parent),
            Content::Markup(markup) if !markup.is_terminated => self.open_markup(markup, parent),
            Content::Markup(_) => {}
        }
        None
    }

    fn text(&mut self, range: Range<usize>, parent: Option<Element<'_>>) {
        let text = &self.source.text()[range.clone()];

        for offset in memchr::memchr2_iter(b'<', b'&', text.as_bytes()) {
            let Some(length) = bare_delimiter(&text[offset..]) else {
                continue;
            };

            let start = range.start + offset;
            let (message, help) = match text.as_bytes()[offset] {
                b'<' => (
                    "this `<` starts no tag",
                    "write `&lt;` for the character itself",
                ),
                _ => (
                    "this `&` starts no reference",
                    "write `&amp;` for the character itself, or end the reference with `;`",
                ),
            };
            self.fault(start..start + length, message, Some(help));
            self.leave_out(start..start + length, parent);

            // The words after it may be the rest of a tag.
            self.survey
                .doubts
                .loose_texts
                .insert(range.start, range.end);
        }
    }

    fn open_markup(&mut self, markup: Markup, parent: Option<Element<'_>>) {
        let (what, opener, closer) = match markup.kind {
            MarkupKind::Comment => ("comment", "<!--", "-->"),
            MarkupKind::Instruction => ("processing instruction", "<?", "?>"),
            MarkupKind::CData => ("CDATA section", "<![CDATA[", "]]>"),
            MarkupKind::Doctype => ("DOCTYPE", "<!DOCTYPE", ">"),
        };

        let start = markup.range.start;
        let message = format!("this {what} is never closed");
        let help = format!("end it with `{closer}`");
        self.fault(start..start + opener.len(), &message, Some(&help));
        self.leave_out(markup.range, parent);
    }

    /// False if the element has no content left to look at.
    fn start_tag(&mut self, element: Element<'_>) -> bool {
        let tag = element.start_tag();
        if self.objections.elements.contains(&tag.start) {
            self.survey.doubts.has_lost_ids = true;
            self.leave_out(element.range(), element.parent());
            return false;
        }

        if !self.report_start_tag(element) && !self.objections.tags.contains(&tag.start) {
            return true;
        }

        // A tag that is only just begun is no element yet.
        let is_begun = !element.is_terminated() && element.end_tag().is_none();
        if is_begun
            && element
                .attributes()
                .all(|attribute| attribute.value_range.is_none())
        {
            self.leave_out(tag, element.parent());
            return false;
        }

        let closer = if is_begun || element.is_empty_tag() {
            "/>"
        } else {
            ">"
        };
        self.keep_only_attributes(element, closer);
        if !element.is_terminated() {
            self.survey.doubts.damaged.push(tag);
            self.survey.doubts.add_incomplete(Some(element));
            self.survey.doubts.add_incomplete(element.parent());
        }
        !is_begun
    }

    /// Reports the first fault of a start tag. False if it has none.
    fn report_start_tag(&mut self, element: Element<'_>) -> bool {
        let mut attributes = element.attributes();

        match attributes.find(|attribute| !attribute.has_closing_quote()) {
            Some(attribute) if attribute.value_range.is_some() => {
                let help =
                    "add the quotation mark that ends it; a `<` in a value is written `&lt;`";
                self.fault(attribute.range, "this value is never closed", Some(help));
            }
            _ if !element.is_terminated() => {
                let message = format!("the tag `<{}` lacks its `>`", element.name());
                self.fault(
                    element.start_tag().start..element.name_range().end,
                    &message,
                    None,
                );
            }
            Some(attribute) => {
                let name = attribute.name();
                let message =
                    format!("the attribute `{name}` has no value in straight quotation marks");
                self.fault(
                    attribute.range,
                    &message,
                    Some(&format!("write `{name}=\"…\"`")),
                );
            }
            None => return false,
        }
        true
    }

    /// Leaves out all of a start tag but its name and the attributes that have a value.
    fn keep_only_attributes(&mut self, element: Element<'_>, closer: &str) {
        let mut kept_to = element.name_range().end;
        self.survey
            .doubts
            .lacking_attributes
            .insert(element.start_tag().start);

        for attribute in element.attributes() {
            let is_faulty = self.objections.attributes.contains(&attribute.range.start);
            let is_kept = attribute.value_range.is_some() && !is_faulty;
            if !is_kept || !attribute.has_closing_quote() {
                self.survey.doubts.has_lost_ids |= attribute.name().ends_with("id");
            }
            if !is_kept {
                continue;
            }

            self.replace(kept_to..attribute.range.start, " ");
            kept_to = attribute.range.end;
            if !attribute.has_closing_quote() {
                self.close_value(&attribute);
            }
        }
        self.replace(kept_to..element.start_tag().end, closer);
    }

    fn close_value(&mut self, attribute: &Attribute<'_>) {
        let value = attribute.value_range.clone().unwrap_or_default();
        let quote = &self.source.text()[value.start - 1..value.start];

        self.replace(value.end..value.end, quote);
        self.survey.doubts.damaged.push(attribute.range.clone());
    }

    fn end_tag(&mut self, element: Element<'_>) {
        if element.is_empty_tag() {
            return;
        }

        let name = element.name();
        let Some((tag, name_range)) = element.end_tag().zip(element.end_name_range()) else {
            return self.unclosed(element);
        };

        let text = self.source.text();
        let written = &text[name_range];
        if written != name {
            let message = format!("expected `</{name}>`, but found `{}`", &text[tag.clone()]);
            let start_tag = self.source.span(element.start_tag());
            let fault = Diagnostic::error("ill-formed", self.source.span(tag.clone()), message);
            self.survey
                .faults
                .push(fault.with_related(start_tag, "the element starts here"));
        } else if !text[tag.clone()].ends_with('>') {
            self.fault(
                tag.clone(),
                &format!("the tag `</{name}` lacks its `>`"),
                None,
            );
        } else {
            return;
        }
        self.replace(tag, &format!("</{name}>"));
    }

    fn unclosed(&mut self, element: Element<'_>) {
        let name = element.name();
        let range = element.range();
        let end_tag = format!("</{name}>");

        let message = format!("the element `{name}` is never closed");
        let help = format!("add `{end_tag}`");
        self.fault(range.start..element.name_range().end, &message, Some(&help));
        self.replace(range.end..range.end, &end_tag);

        // Where it ends is a guess, so its children may be those of its parent.
        let doubts = &mut self.survey.doubts;
        doubts.add_incomplete(Some(element));
        doubts.add_incomplete(element.parent());
        if element.parent().is_some() {
            doubts.misnested.insert(range.start, range.end);
        }
    }

    fn stray_end_tags(&mut self) {
        for tag in self.source.tree().stray_end_tags() {
            self.stray_end_tag(tag);
        }
    }

    fn stray_end_tag(&mut self, tag: Range<usize>) {
        let written = &self.source.text()[tag.clone()];
        self.fault(tag.clone(), &format!("`{written}` has no start tag"), None);

        // What comes before it may be the content of the element that is missing.
        let parent = self.source.tree().element_at(tag.start);
        if let Some(parent) = parent {
            let misnested = &mut self.survey.doubts.misnested;
            misnested.insert(parent.start_tag().start, tag.start);
        }
        self.leave_out(tag, parent);
    }

    fn stretches(&mut self) {
        for stretch in &self.objections.stretches {
            let parent = self.source.tree().element_at(stretch.start);
            self.leave_out(stretch.clone(), parent);
        }
    }

    fn leave_out(&mut self, range: Range<usize>, parent: Option<Element<'_>>) {
        self.survey.doubts.add_incomplete(parent);
        self.replace(range, "");
    }

    fn replace(&mut self, range: Range<usize>, text: &str) {
        let text = text.to_owned();
        self.survey.edits.push(Edit { range, text });
    }

    fn fault(&mut self, range: Range<usize>, message: &str, help: Option<&str>) {
        let fault = Diagnostic::error("ill-formed", self.source.span(range), message);
        self.survey
            .faults
            .push(fault.with_optional_help(help.map(str::to_owned)));
    }
}

/// If `text` starts with a `<` or an `&` that is no markup, the length of that with its word.
fn bare_delimiter(text: &str) -> Option<usize> {
    let Some(name) = text.strip_prefix('&') else {
        return Some(1);
    };

    let name = name.strip_prefix('#').unwrap_or(name);
    let rest = name.trim_start_matches(is_name_char);
    let is_reference = rest.len() < name.len() && rest.starts_with(';');
    (!is_reference).then_some(text.len() - rest.len())
}
