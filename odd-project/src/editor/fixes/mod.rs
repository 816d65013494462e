//! Changes that mend a finding, or wrap the selection in an element.

mod missing;
mod slips;
mod wrap;

use std::ops::Range;
use std::path::Path;

use odd_runtime::internal::chars::is_space;

use super::syntax::{Cursor, Element};
use super::{Document, Edit, Finding, Fix};
pub(super) use wrap::wrappings;

/// More ways to mend one finding than this are no help in a menu.
const MAX_ALTERNATIVES: usize = 8;

pub(super) fn fixes(document: &mut Document<'_>, finding: &Finding) -> Vec<Fix> {
    // A finding may be about another file, and only be shown in this one.
    let file = finding.diagnostic.span().file.as_deref();
    if file.is_some_and(|file| document.source.file() != Path::new(file)) {
        return Vec::new();
    }

    let mut fixes = for_code(document, finding.diagnostic.code(), &finding.range);
    for fix in &mut fixes {
        fix.finding = Some(finding.clone());
    }
    fixes
}

fn for_code(document: &mut Document<'_>, code: &str, range: &Range<usize>) -> Vec<Fix> {
    let tree = document.source.tree();
    let is_tag = tree.text()[range.start..].starts_with('<');

    match tree.cursor(range.start + usize::from(is_tag)) {
        Cursor::StartTagName(element) => at_start_tag(document, code, element),
        Cursor::EndTag {
            element: Some(element),
            ..
        }
        | Cursor::Content(Some(element)) => at_content(document, code, element),
        Cursor::AttributeName(element, attribute) | Cursor::AttributeValue(element, attribute) => {
            match code {
                "unexpected-attribute" => slips::attribute(document, element, &attribute),
                "invalid-value" | "missing-id" => {
                    slips::attribute_value(document, element, &attribute)
                }
                _ => Vec::new(),
            }
        }
        _ => Vec::new(),
    }
}

fn at_start_tag(document: &mut Document<'_>, code: &str, element: Element<'_>) -> Vec<Fix> {
    let fixes = match code {
        "unexpected-element" => {
            let mut fixes = Vec::from_iter(slips::element(document, element));
            fixes.extend(wrap::misplaced(document, element));
            fixes
        }
        "missing-element" => missing::children_before(document, element),
        "missing-attribute" => missing::attributes(document, element),
        _ => Vec::new(),
    };

    // An empty-element tag is an end tag too.
    if fixes.is_empty() {
        return at_content(document, code, element);
    }
    fixes
}

/// For a finding in the text of an element, or at its end.
fn at_content(document: &mut Document<'_>, code: &str, element: Element<'_>) -> Vec<Fix> {
    match code {
        "missing-element" => missing::children_of(document, element),
        "invalid-value" => slips::content(document, element),
        "ill-formed" => tags(element),
        _ => Vec::new(),
    }
}

/// Gives content to an element that is written `<name/>`.
fn fill(element: Element<'_>, content: &str) -> Edit {
    let end = element.start_tag().end;
    let before_slash = &element.tree().text()[..end - "/>".len()];
    let start = before_slash.trim_end_matches(is_space).len();
    edit(start..end, format!(">{content}</{}>", element.name()))
}

/// For an element whose tags differ in their names.
fn tags(element: Element<'_>) -> Vec<Fix> {
    let text = element.tree().text();
    let Some(end) = element
        .end_name_range()
        .filter(|end| text[end.clone()] != *element.name())
    else {
        return Vec::new();
    };

    let title = format!("Change the end tag to </{}>", element.name());
    let mut fixes = vec![fix(title, vec![edit(end.clone(), element.name())])];
    if !end.is_empty() {
        let title = format!("Change the start tag to <{}>", &text[end.clone()]);
        fixes.push(fix(title, vec![edit(element.name_range(), &text[end])]));
    }
    fixes
}

fn fix(title: String, edits: Vec<Edit>) -> Fix {
    Fix {
        title,
        edits,
        finding: None,
        is_preferred: false,
    }
}

fn preferred(fix: Fix) -> Fix {
    Fix {
        is_preferred: true,
        ..fix
    }
}

/// Marks a fix that has no rival as the one to take.
fn prefer_sole(mut fixes: Vec<Fix>) -> Vec<Fix> {
    if let [sole] = &mut fixes[..] {
        sole.is_preferred = true;
    }
    fixes
}

fn edit(range: Range<usize>, text: impl Into<String>) -> Edit {
    Edit {
        range,
        text: text.into(),
    }
}
