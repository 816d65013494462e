//! Parses XPointer, as far as it can be followed in one pass: an ID, `element()`, and simple paths
//! in `xpointer()`. All three become paths of steps, which [`search`](super::search) follows.

use crate::xml::XML_NAMESPACE;
use crate::xml::chars::{is_ncname, is_space, leading_name};

/// One part of a pointer: the union of some paths from the root.
pub(super) struct PointerPart {
    pub(super) paths: Vec<Vec<Step>>,
    /// Whether it names one element at most.
    pub(super) is_single: bool,
}

impl PointerPart {
    fn single(path: Vec<Step>) -> Self {
        Self {
            paths: vec![path],
            is_single: true,
        }
    }
}

/// A step to the children or the descendants that pass some tests.
#[derive(Default)]
pub(super) struct Step {
    /// Whether it follows `//`.
    pub(super) is_deep: bool,
    pub(super) tests: Vec<Test>,
    /// Which of the siblings that pass the tests is meant, from 1.
    pub(super) position: Option<usize>,
}

impl Step {
    /// The step to the element that has this ID; `None` if it cannot be one.
    fn to_id(id: &str) -> Option<Self> {
        is_ncname(id).then(|| Self {
            is_deep: true,
            tests: vec![Test::Id(id.to_owned())],
            position: None,
        })
    }
}

pub(super) enum Test {
    Name(ExpandedName),
    /// The element has the attribute, with this value if one is given.
    Attribute {
        name: ExpandedName,
        value: Option<String>,
    },
    Id(String),
}

pub(super) struct ExpandedName {
    pub(super) namespace: String,
    pub(super) local: String,
}

/// The prefixes and namespaces that `xmlns()` has bound so far, the latest last.
type Prefixes<'a> = [(&'a str, &'a str)];

/// The parts, in order. `None` if the text is no pointer, or if following it takes all of XPath.
pub(super) fn parse(text: &str) -> Option<Vec<PointerPart>> {
    // A shorthand pointer (XPointer Framework 3.2).
    if let Some(step) = Step::to_id(text) {
        return Some(vec![PointerPart::single(vec![step])]);
    }

    let mut parts = Vec::new();
    let mut prefixes = vec![("xml", XML_NAMESPACE), ("", "")];
    let mut rest = text;

    while !rest.is_empty() {
        let (scheme, inside) = rest.split_once('(')?;
        let end = closing_parenthesis(inside)?;
        let data = inside[..end].trim_ascii();

        match scheme {
            "xmlns" => {
                let (prefix, namespace) = data.split_once('=')?;
                prefixes.push((prefix.trim_ascii(), namespace.trim_ascii()));
            }
            "element" => parts.push(PointerPart::single(child_sequence(data)?)),
            "xpointer" => parts.push(union(data, &prefixes)?),
            // A part in an unknown scheme is skipped (XPointer Framework 3.3).
            _ => {}
        }
        rest = inside[end + 1..].trim_start_matches(is_space);
    }
    Some(parts)
}

/// The offset of the `)` that ends a scheme's data, in which `^` escapes the next character.
fn closing_parenthesis(text: &str) -> Option<usize> {
    let mut depth = 0;
    let mut characters = text.char_indices();

    while let Some((at, c)) = characters.next() {
        match c {
            '^' => {
                characters.next();
            }
            '(' => depth += 1,
            ')' if depth == 0 => return Some(at),
            ')' => depth -= 1,
            _ => {}
        }
    }
    None
}

/// The data of `element()`, such as `id/1/2` or `/1/2`.
fn child_sequence(text: &str) -> Option<Vec<Step>> {
    let mut steps = Vec::new();
    let mut fields = text.split('/');

    let id = fields.next()?;
    if !id.is_empty() {
        steps.push(Step::to_id(id)?);
    }
    for field in fields {
        steps.push(Step {
            position: Some(field.parse().ok()?),
            ..Step::default()
        });
    }

    (!steps.is_empty()).then_some(steps)
}

/// The data of `xpointer()`: paths with `|` between them.
fn union(text: &str, prefixes: &Prefixes<'_>) -> Option<PointerPart> {
    let mut paths = Vec::new();
    for alternative in text.split('|') {
        paths.push(path(alternative.trim_ascii(), prefixes)?);
    }
    Some(PointerPart {
        paths,
        is_single: false,
    })
}

/// A path such as `id('a')/*` or `//t:spec[@ident='p'][1]`.
fn path(mut rest: &str, prefixes: &Prefixes<'_>) -> Option<Vec<Step>> {
    let mut steps = Vec::new();

    if let Some((literal, after)) = enclosed(rest, "id(", ')') {
        steps.push(Step::to_id(unquote(literal)?)?);
        rest = after;
    }
    while !rest.is_empty() {
        let (step, after) = step(rest, prefixes)?;
        steps.push(step);
        rest = after;
    }

    (!steps.is_empty()).then_some(steps)
}

/// The step that `text` starts with, slashes included, and what follows it.
fn step<'t>(text: &'t str, prefixes: &Prefixes<'_>) -> Option<(Step, &'t str)> {
    let mut step = Step {
        is_deep: text.starts_with("//"),
        ..Step::default()
    };
    let mut rest = text.strip_prefix("//").or(text.strip_prefix('/'))?;

    if let Some(after) = rest.strip_prefix('*') {
        rest = after;
    } else {
        let name = leading_name(rest);
        step.tests.push(Test::Name(expand(name, prefixes)?));
        rest = &rest[name.len()..];
    }

    // A position must be the last predicate, because it counts the siblings that pass all tests.
    while step.position.is_none()
        && let Some((predicate, after)) = enclosed(rest, "[", ']')
    {
        let predicate = predicate.trim_ascii();
        match predicate.strip_prefix('@') {
            Some(test) => step.tests.push(attribute_test(test, prefixes)?),
            None => step.position = Some(predicate.parse().ok()?),
        }
        rest = after;
    }
    Some((step, rest))
}

/// What follows the `@` of a predicate: `name` or `name='value'`.
fn attribute_test(text: &str, prefixes: &Prefixes<'_>) -> Option<Test> {
    let (name, value) = match text.split_once('=') {
        Some((name, literal)) => (name, Some(unquote(literal)?.to_owned())),
        None => (text, None),
    };
    Some(Test::Attribute {
        name: expand(name.trim_ascii(), prefixes)?,
        value,
    })
}

/// `None` if `name` is no qualified name, or if its prefix is not bound.
fn expand(name: &str, prefixes: &Prefixes<'_>) -> Option<ExpandedName> {
    let (prefix, local) = name.split_once(':').unwrap_or(("", name));
    let &(_, namespace) = prefixes.iter().rfind(|(bound, _)| *bound == prefix)?;

    is_ncname(local).then(|| ExpandedName {
        namespace: namespace.to_owned(),
        local: local.to_owned(),
    })
}

/// The content of a string literal; `None` if `text` is anything else.
fn unquote(text: &str) -> Option<&str> {
    let text = text.trim_ascii();
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let (content, after) = text[1..].split_once(quote)?;
    after.is_empty().then_some(content)
}

/// If `text` starts with `open`: what stands between that and the next `close`, and what follows.
fn enclosed<'t>(text: &'t str, open: &str, close: char) -> Option<(&'t str, &'t str)> {
    text.strip_prefix(open)?.split_once(close)
}
